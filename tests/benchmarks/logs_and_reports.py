"""Reading a large log, and making reports of one week and of ten."""
import subprocess
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from timing import EDGEOCC, ROOT, run, show

HOPS, STEPS, SWEEP_S, VARIANTS = 10, 200, 9, 1000


def row_pool(random: np.random.Generator) -> list[list[bytes]]:
    """For each hop, rows without their stamps. A tenth of the channels are busy at times, with fading."""
    pool = []
    for hop in range(HOPS):
        low_hz = 440_000_000 + hop * STEPS * 12_500
        duty = random.uniform(0.05, 0.7, STEPS) * (np.arange(STEPS) % 10 == 3)
        signal_db = random.uniform(-45, -15, STEPS) + random.normal(0, 3, (VARIANTS, STEPS))
        levels = np.where(random.random((VARIANTS, STEPS)) < duty, signal_db, random.normal(-60, 1, (VARIANTS, STEPS)))
        head = f", {low_hz}, {low_hz + STEPS * 12_500}, 12500.00, 20, "
        pool.append([(head + ", ".join(f"{level:.2f}" for level in [*row, row[-1]]) + "\n").encode() for row in levels])
    return pool


def write_week(path: Path, week: int, pool: list[list[bytes]], random: np.random.Generator) -> None:
    start = datetime(2026, 3, 2) + timedelta(weeks=week)
    with path.open("wb") as log:
        for sweep, picks in enumerate(random.integers(VARIANTS, size=(7 * 86_400 // SWEEP_S, HOPS)).tolist()):
            stamp = f"{start + timedelta(seconds=sweep * SWEEP_S):%Y-%m-%d, %H:%M:%S}".encode()
            log.write(b"".join(stamp + rows[pick] for rows, pick in zip(pool, picks)))


def report(scratch: Path, name: str, targets: tuple[str, str, str, str]) -> None:
    page = scratch / "report.html"
    cost = run(EDGEOCC, "report", "--data", scratch / "data", "--out", page)
    drawn_s = float(subprocess.check_output(["node", ROOT / "tests/benchmarks/draw.js", page]))
    figures = [
        ("time", cost.wall_s, "s"),
        ("memory", cost.peak_mb, "MB"),
        ("file", page.stat().st_size / 1e6, "MB"),
        ("drawn in Chromium", drawn_s, "s"),
    ]
    for (what, value, unit), target in zip(figures, targets):
        show(f"report of {name} of 2,000 channels: {what}", value, unit, target)


def main(scratch: Path) -> None:
    random = np.random.default_rng(1793)
    pool, log = row_pool(random), scratch / "week.csv"
    for week in range(10):
        write_week(log, week, pool, random)
        if week == 0:
            cost = run(EDGEOCC, "analyze", log, "--format", "csv")
            show(
                f"analyze a log of {log.stat().st_size / 1e9:.2f} GB: speed",
                log.stat().st_size / 1e6 / cost.wall_s,
                "MB/s",
                "150 or more",
            )
            show("analyze that log: memory", cost.peak_mb, "MB", "under 100")
        run(EDGEOCC, "analyze", log, "--format", "csv", "--data", scratch / "data")
        if week == 0:
            report(scratch, "a week", ("under 5", "under 300", "under 25", "under 2"))
    log.unlink()
    report(scratch, "ten weeks", ("at most ten times a week's", "fits 512", "", ""))
