"""Runs programs, and reports what they cost."""
import os
import platform
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EDGEOCC = ROOT / f"artifacts/linux-{'arm64' if platform.machine() == 'aarch64' else 'x64'}/edgeocc"


@dataclass
class Cost:
    wall_s: float
    cpu_s: float
    peak_mb: float


def run(*command: object, env: dict[str, str] | None = None) -> Cost:
    # Through time(1): a child forked from this process would count its memory too.
    began = time.monotonic()
    done = subprocess.run(
        ["/usr/bin/time", "-f", "%U %S %M", *map(str, command)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        env={**os.environ, "TZ": "UTC", **(env or {})},
        check=False,
    )
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    user_s, system_s, peak_kb = map(float, done.stderr.split()[-3:])
    return Cost(time.monotonic() - began, user_s + system_s, peak_kb * 1024 / 1e6)


def show(measure: str, value: float, unit: str, target: str = "") -> None:
    print(f"{measure:<62}{value:>9.2f} {unit:<8}{target}", flush=True)
