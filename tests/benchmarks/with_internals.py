"""Benchmarks that need the product's internals, and so are written in C#."""
import os
import subprocess
from pathlib import Path

from timing import ROOT


def run_class(name: str, scratch: Path) -> None:
    tests = ROOT / "artifacts/build/bin/EdgeOccupancy.Benchmarks/release/EdgeOccupancy.Benchmarks.dll"
    subprocess.run(
        ["dotnet", tests, "-class", f"*.{name}", "-explicit", "only", "-reporter", "quiet", "-noLogo"],
        env={**os.environ, "TMPDIR": str(scratch)},
        check=True,
    )


def year(scratch: Path) -> None:
    run_class("YearBenchmark", scratch)


def fleet(scratch: Path) -> None:
    run_class("FleetBenchmark", scratch)
    run_class("HubYearBenchmark", scratch)
