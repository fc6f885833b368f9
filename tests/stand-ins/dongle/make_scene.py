"""Prints a scene for the stand-in dongle, made from a seed. Its `signal` lines are the truth."""

import argparse
import math
import random
from typing import Iterator

STEP_HZ = 12_500
# In one channel. It leaves the converter room for a signal 55 dB over it.
NOISE_DBFS = -61.7
# An intercept point of -15 dBm, where the noise in a channel is -128 dBm.
INTERCEPT_DBFS = NOISE_DBFS + 113


def keying(chance: random.Random, seconds: float, on_s: tuple[float, float], off_s: tuple[float, float]) -> str:
    times_s = [chance.uniform(0, off_s[1] * 0.75)]
    while times_s[-1] < seconds or len(times_s) % 2 == 1:
        times_s.append(times_s[-1] + chance.uniform(*(on_s if len(times_s) % 2 == 1 else off_s)))
    return " ".join(f"{time_s:.3f}" for time_s in times_s)


def users(chance: random.Random, options: argparse.Namespace) -> Iterator[str]:
    """From 15 dB over the noise upwards, each a little off its channel. A third of the stronger ones fade."""
    channels: list[int] = []
    while len(channels) < options.users:
        channel = chance.randrange(options.channels)
        if all(abs(channel - other) > 2 for other in channels):
            channels.append(channel)
    for k, channel in enumerate(channels):
        over_noise_db = 15 + (options.strongest - 15) * (k / max(1, options.users - 1)) ** 2
        hz = (options.first + STEP_HZ * channel) * (1 + chance.gauss(0, 0.4e-6))
        kind = chance.choice(["voice", "voice", "fsk", "fsk", "psk"])
        fading_hz = chance.uniform(1, 20) if 25 < over_noise_db < 45 and k % 3 == 0 else 0
        times = keying(chance, options.seconds, (1, 4), (2, 8))
        yield f"signal {kind} {hz:.0f} {NOISE_DBFS + over_noise_db:.1f} {STEP_HZ} {fading_hz:.1f} {times}"


def strangers(chance: random.Random, options: argparse.Namespace) -> Iterator[str]:
    """On no raster and of all kinds, from 20 dB over the noise in their own width. A third are always on."""
    kinds = [("carrier", 12_500), ("am", 12_500), ("voice", 12_500), ("voice", 25_000), ("voice", 200_000)]
    kinds += [("speech:120", 12_500), ("fsk", 6_250), ("fsk", 12_500), ("tdma", 12_500), ("pager", 12_500)]
    kinds += [("psk", 25_000), ("psk", 100_000), ("psk", 200_000)]
    placed: list[tuple[float, float]] = []
    while len(placed) < options.users:
        kind, width_hz = chance.choice(kinds)
        hz = options.first + chance.uniform(width_hz, STEP_HZ * options.channels - width_hz)
        if all(abs(hz - other_hz) > (width_hz + other_width_hz) / 2 + 15_000 for other_hz, other_width_hz in placed):
            placed.append((hz, width_hz))
            weakest_db = 20 + max(0, 10 * math.log10(width_hz / STEP_HZ))
            dbfs = NOISE_DBFS + weakest_db + (options.strongest - weakest_db) * chance.random() ** 2
            times = keying(chance, options.seconds, (1, 4), (2, 8)) if len(placed) % 3 else ""
            yield f"signal {kind} {hz:.0f} {dbfs:.1f} {width_hz} {chance.choice([0, 0, 5])} {times}"


def masts(chance: random.Random, options: argparse.Namespace) -> Iterator[str]:
    """Four, just above the band. Two are always on."""
    last_hz = options.first + STEP_HZ * options.channels
    for k in range(4):
        hz = last_hz + STEP_HZ * chance.randrange(125 + 90 * k, 200 + 90 * k)
        times = keying(chance, options.seconds, (3, 10), (1, 4)) if k % 2 else ""
        kind = chance.choice(["voice", "fsk"])
        yield f"signal {kind} {hz} {NOISE_DBFS + chance.uniform(77, 81):.1f} {STEP_HZ} 0 {times}"


def front_end(chance: random.Random, options: argparse.Namespace) -> Iterator[str]:
    yield from ["noise_lsb 0.92", "back_noise_lsb 0.38", "droop_db 2.2", "stop_band_db 50", "phase_noise_dbc -98"]
    yield "mirror_db 35" if options.zero_if else "image_db 65"
    yield f"intercept_dbfs {INTERCEPT_DBFS:.1f}"
    for _ in range(2):
        yield f"spur {chance.choice([-1, 1]) * chance.uniform(60e3, 550e3):.0f} {NOISE_DBFS + 9:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--first", type=int, default=440_000_000, help="the lowest channel, in Hz")
    parser.add_argument("--channels", type=int, default=2000)
    parser.add_argument("--users", type=int, default=60)
    parser.add_argument("--strongest", type=float, default=55, help="in dB over the noise")
    parser.add_argument("--seconds", type=float, default=130)
    parser.add_argument("--ppm", type=float, default=0)
    parser.add_argument("--masts", action="store_true")
    parser.add_argument("--zero-if", action="store_true")
    parser.add_argument("--no-raster", action="store_true")
    options = parser.parse_args()
    chance = random.Random(options.seed)
    print(f"seed {options.seed}\nppm {options.ppm}")
    transmitters = strangers if options.no_raster else users
    print(*front_end(chance, options), *transmitters(chance, options), sep="\n")
    if options.masts:
        print(*masts(chance, options), sep="\n")


if __name__ == "__main__":
    main()
