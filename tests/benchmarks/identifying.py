"""What the transmission log and the identification cost, on one continuous hop with five active channels."""

import time
from pathlib import Path

from sweeps import FIRST_HZ, STEP_HZ, cpu_s, node, raster
from timing import show

KINDS = ["ctcss:67.0", "dcs:023", "dmr:5", "p25:293", "am"]
SECONDS = 20


def core_pct(scratch: Path, name: str, keys: str) -> float:
    with node(scratch, name, f'[measurement]\ninterval = "10s"\n{raster(120)}{keys}') as pid:
        before_s = cpu_s(pid)
        time.sleep(SECONDS)
        return 100 * (cpu_s(pid) - before_s) / SECONDS


def main(scratch: Path) -> None:
    lines = [f"signal {kind} {FIRST_HZ + STEP_HZ * (7 + 23 * k)} -28 {STEP_HZ} 0\n" for k, kind in enumerate(KINDS)]
    (scratch / "scene").write_text("".join(lines))
    show("five active channels: CPU", core_pct(scratch, "off", ""), "%")
    all_on = "log_transmissions = true\nidentify = true\n"
    show("with log_transmissions and identify", core_pct(scratch, "on", all_on), "%", "at most 10")
