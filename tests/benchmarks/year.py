"""A simulated year of the store. It needs the product's internals, so it is written in C#, beside the unit tests."""
import os
import subprocess
from pathlib import Path

from timing import ROOT


def main(scratch: Path) -> None:
    tests = ROOT / "artifacts/build/bin/EdgeOccupancy.UnitTests/release/EdgeOccupancy.UnitTests.dll"
    subprocess.run(["dotnet", tests, "-class", "*YearBenchmark", "-explicit", "only", "-reporter", "quiet", "-noLogo"], env={**os.environ, "TMPDIR": str(scratch)}, check=True)
