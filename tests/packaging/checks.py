"""What the parts of the image test share."""
import platform
import sys
from pathlib import Path

IMAGE = Path(sys.argv[1]).resolve()
ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = ROOT / "artifacts" / ("linux-arm64" if platform.machine() == "aarch64" else "linux-x64")
results = []


def check(claim, holds, seen=""):
    results.append(bool(holds))
    print(f"ok    {claim}" if holds else f"FAIL  {claim}\n{seen}", flush=True)
