"""Channel occupancy of a cu8 recording through an ideal band-pass filter, as an independent check on edgeocc.

Usage: occupancy_from_iq.py FILE RATE_HZ OBSERVATION_S THRESHOLD_DB WIDTH_HZ OFFSET_HZ...
Prints, for each offset: observations, percent above the threshold plus and minus 0.5 dB, and the highest level in dBFS.
"""
import sys

import numpy as np


def main() -> None:
    rate_hz, observation_s, threshold_db, width_hz, *offsets_hz = map(float, sys.argv[2:])
    raw = (np.fromfile(sys.argv[1], np.uint8) - 127.5) / 128
    iq = raw[0::2] + 1j * raw[1::2]
    spectrum = np.fft.fft(iq - iq.mean())
    hz = np.fft.fftfreq(len(iq), 1 / rate_hz)
    block = round(observation_s * rate_hz)
    for offset_hz in offsets_hz:
        power = np.abs(np.fft.ifft(spectrum * (np.abs(hz - offset_hz) < width_hz / 2))) ** 2
        levels_db = 10 * np.log10(power[: len(iq) // block * block].reshape(-1, block).mean(axis=1))
        print(
            len(levels_db), *(100 * np.mean(levels_db > threshold_db + slack) for slack in (0.5, -0.5)), levels_db.max()
        )


main()
