"""Channel occupancy of a cu8 recording by SciPy's spectrogram, as an independent check on edgeocc.

Usage: occupancy_from_iq.py FILE RATE_HZ OBSERVATION_S THRESHOLD_DB WIDTH_HZ OFFSET_HZ...
Prints, for each offset: observations, occupancy in percent, highest level in dBFS.
"""
import sys

import numpy as np
from scipy import signal


def channel_levels_db(iq: np.ndarray, rate_hz: float, block: int, width_hz: float, offsets_hz: list[float]) -> np.ndarray:
    blocks = iq[: len(iq) // block * block].reshape(-1, block)
    segment = 2 ** int(np.ceil(np.log2(max(256, 8 * rate_hz / width_hz))))
    padded = 16 * segment
    hz, density = signal.welch(blocks, rate_hz, nperseg=segment, noverlap=segment * 7 // 8, nfft=padded, detrend=False, return_onesided=False)
    powers = [density[:, np.abs(hz - offset) < width_hz / 2].sum(axis=1) * rate_hz / padded for offset in offsets_hz]
    return 10 * np.log10(np.array(powers))


def main() -> None:
    rate_hz, observation_s, threshold_db, width_hz, *offsets_hz = map(float, sys.argv[2:])
    raw = (np.fromfile(sys.argv[1], np.uint8) - 127.5) / 128
    iq = raw[0::2] + 1j * raw[1::2]
    iq -= iq.mean()
    for levels_db in channel_levels_db(iq, rate_hz, round(observation_s * rate_hz), width_hz, offsets_hz):
        print(len(levels_db), 100 * np.mean(levels_db > threshold_db), levels_db.max())


main()
