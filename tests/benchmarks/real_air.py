"""The node on a scene with every fault of a cheap dongle: with the cross-check, without it, and beside rtl_power."""

import csv
import re
import statistics
import subprocess
import sys
import time
from pathlib import Path

from sweeps import CHANNELS, FIRST_HZ, STEP_HZ, Keyings, node, raster, rtl_power_occupancy
from timing import EDGEOCC, ROOT, show

SEED, SECONDS, LEARNING_S, INTERVAL_S = 301, 80, 20, 10
CAUSES = {"spill", "ghost", "intermod"}


def write_scene(path: Path) -> Keyings:
    maker = ROOT / "tests/stand-ins/dongle/make_scene.py"
    path.write_bytes(subprocess.check_output([sys.executable, "-B", maker, f"--seed={SEED}", "--masts"]))
    keyings = {}
    for words in (line.split() for line in path.read_text().splitlines() if line.startswith("signal")):
        channel = round((float(words[2]) - FIRST_HZ) / STEP_HZ)
        times_s = [float(word) for word in words[6:]]
        if channel < CHANNELS:
            keyings[FIRST_HZ + STEP_HZ * channel] = list(zip(times_s[::2], times_s[1::2]))
    return keyings


def retune_times_s(scratch: Path) -> list[float]:
    return [float(at) for at in re.findall(r"([\d.]+) tune", (scratch / "dongle.log").read_text())]


def judge(name: str, keyings: Keyings, use_pct: dict[int, float], from_s: float, to_s: float) -> None:
    def true_pct(keying: list[tuple[float, float]]) -> float:
        return 100 * sum(max(0, min(off, to_s) - max(on, from_s)) for on, off in keying) / (to_s - from_s)

    errors = [use_pct[hz] - true_pct(keying) for hz, keying in keyings.items()]
    false_users = sum(pct > 1 for hz, pct in use_pct.items() if hz not in keyings)
    show(f"{name}: empty channels over 1 % of own use", false_users, "", "at most 3, aim 0")
    show(f"{name}: mean error", statistics.mean(map(abs, errors)), "points", "at most 1, aim 0.3")
    show(f"{name}: worst loss", max(0, -min(errors)), "points", "at most 5")


def export(data: Path, *options: str) -> list[dict[str, str]]:
    table = subprocess.run([EDGEOCC, "export", "--data", data, *options], capture_output=True, text=True, check=True)
    return list(csv.DictReader(table.stdout.splitlines()))


def measure(name: str, scratch: Path, keyings: Keyings, setting: str) -> tuple[float, float]:
    """Returns the revisit time, and the mean size of a record in bytes."""
    with node(scratch, name, f'[measurement]\ninterval = "{INTERVAL_S}s"\n{setting}\n{raster(CHANNELS)}'):
        time.sleep(SECONDS - 2)
    intervals = [row for row in export(scratch / name, "--per", "interval") if row["frequency_hz"] == str(FIRST_HZ)]
    covered_s = [float(row["covered_s"]) for row in intervals]
    skipped = next(count for count in range(len(covered_s)) if sum(covered_s[:count]) >= LEARNING_S - INTERVAL_S / 2)
    rows = export(scratch / name, "--from", intervals[skipped]["start_utc"])

    first_s = retune_times_s(scratch)[0]
    # A channel that was masked all the time has no figure. For a user of it, that counts as a loss.
    own_pct = {int(row["frequency_hz"]): float(row["own_pct"] or 0) for row in rows}
    judge(name, keyings, own_pct, first_s + sum(covered_s[:skipped]), first_s + sum(covered_s))
    empty = [row for row in rows if int(row["frequency_hz"]) not in keyings]
    unexplained = sum(float(row["occupancy_pct"] or 0) > 1 and not CAUSES & set(row["flags"].split()) for row in empty)
    show(f"{name}: empty channels over 1 % busy with no flag", unexplained, "", "at most 3, aim 0")
    return min(float(row["revisit_s"]) for row in rows), mean_record_bytes(scratch / name, len(intervals))


def mean_record_bytes(data: Path, records: int) -> float:
    """Of the store's files, in which LiteDB leaves unused room as zeros."""
    stored = b"".join(path.read_bytes() for path in data.glob("streams/*/*.db"))
    return (len(stored) - stored.count(0)) / records


def main(scratch: Path) -> None:
    keyings = write_scene(scratch / "scene")
    occupancy_pct, _ = rtl_power_occupancy(scratch)
    times_s = retune_times_s(scratch)
    judge("rtl_power", keyings, occupancy_pct, times_s[0], times_s[-1])
    plain_s, plain_bytes = measure("no cross-check", scratch, keyings, "cross_check = false")
    checked_s, checked_bytes = measure("cross-check", scratch, keyings, "")
    show("the cross-check's revisit time", checked_s / plain_s, "x", "at most 1.1")
    show("the cross-check's records", checked_bytes / plain_bytes, "x", "at most 1.25")
