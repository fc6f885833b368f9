"""Writes the invented files of files.md into the current directory. They are the same every time."""
import cmath
import math
import random
from datetime import datetime, timedelta
from pathlib import Path

CHANNEL_HZ = 12_500
STEP_HZ = 3125
LOW_HZ = 445_950_000
STEPS = 96
NOISE_DB = -60
RATE_HZ = 250_000
CENTRE_HZ = 446_100_000

chance = random.Random(1793)


def pmr_hz(channel: int) -> int:
    return 446_006_250 + CHANNEL_HZ * (channel - 1)


def peak(hour: float, at_hour: float, width_hours: float) -> float:
    return math.exp(-((math.remainder(hour - at_hour, 24) / width_hours) ** 2) / 2)


# The channel, its level in dB, and the share of each hour in which it is busy.
USERS = [
    (1, -30, lambda hour: 0.6 * peak(hour, 10, 2) + 0.4 * peak(hour, 15, 1.5)),
    (3, -25, lambda hour: 0.4 * peak(hour, 12, 4)),
    (6, -38, lambda hour: 0.4 * peak(hour, 1, 2.5)),
    (8, -28, lambda hour: 0.8 * peak(hour, 7.5, 1) + 0.8 * peak(hour, 17, 1)),
    (14, -35, lambda hour: 0.7 * peak(hour, 21, 1.2)),
]


def sweep_levels_db(hour: float) -> list[float]:
    on_air = [(pmr_hz(channel), level_db) for channel, level_db, share in USERS if chance.random() < share(hour)]
    levels_db = []
    for step in range(STEPS):
        step_hz = LOW_HZ + step * STEP_HZ
        power = 10 ** (chance.gauss(NOISE_DB, 0.4) / 10)
        for centre_hz, level_db in on_air:
            power += 10 ** (level_db / 10) * math.exp(-(((step_hz - centre_hz) / 1500) ** 2) / 2)
        levels_db.append(10 * math.log10(power))
    return levels_db


def write_log() -> None:
    """One day as rtl_power writes it, with its last step twice. The logger was off from 03:00 to 04:00."""
    rows = []
    for minute in [*range(180), *range(240, 1440)]:
        time = datetime(2026, 3, 2) + timedelta(minutes=minute)
        cells = [f"{level_db:.2f}" for level_db in sweep_levels_db(minute / 60)]
        head = f"{time:%Y-%m-%d, %H:%M:%S}, {LOW_HZ}, {LOW_HZ + STEPS * STEP_HZ}, {STEP_HZ:.2f}, 4096"
        rows.append(", ".join([head, *cells, cells[-1]]) + "\n")
    Path("sweep.csv").write_text("".join(rows))


def keyed_fm(time_s: float, channel: int, tone_hz: float) -> complex:
    """A whistle stands for the speech."""
    phase = math.tau * (pmr_hz(channel) - CENTRE_HZ) * time_s
    phase += 400 / tone_hz * math.sin(math.tau * tone_hz * time_s)
    phase += 1.5 * math.sin(math.tau * 900 * time_s)
    return cmath.rect(20, phase)


def write_recording() -> None:
    """Two groups take turns on channel 3, each with its own CTCSS tone."""
    turns = [(0.2, 1.4, 88.5), (1.9, 2.9, 123.0)]
    samples = bytearray()
    for index in range(3 * RATE_HZ):
        time_s = index / RATE_HZ
        value = complex(chance.gauss(127.5, 2), chance.gauss(127.5, 2))
        for start_s, end_s, tone_hz in turns:
            if start_s <= time_s < end_s:
                value += keyed_fm(time_s, 3, tone_hz)
        samples += bytes([round(value.real), round(value.imag)])
    Path("clip_446.1M_250k.cu8").write_bytes(samples)


write_log()
write_recording()
print("Wrote sweep.csv and clip_446.1M_250k.cu8.")
