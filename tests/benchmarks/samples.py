"""Samples per CPU second of the whole analyze process, beside C on FFTW; and how time and memory grow."""
import platform
import subprocess
from pathlib import Path

import numpy as np

from timing import EDGEOCC, ROOT, Cost, run, show

RATE_HZ, SECONDS, REPEATS = 2_400_000, 400, 5
BAND = ["--band", "445.05625M:446.94375M:12.5k", "--observation", "10ms"]
FFTW = ROOT / "artifacts/fftw"


def record(path: Path, seconds: int) -> Path:
    random = np.random.default_rng(1793)
    tone = 20 * np.exp(2j * np.pi * 31_250 / RATE_HZ * np.arange(RATE_HZ)) * (np.arange(RATE_HZ) < RATE_HZ / 4)
    second = (127.5 + tone.view(np.float64) + random.normal(0, 3, 2 * RATE_HZ)).round().astype(np.uint8).tobytes()
    with path.open("wb") as file:
        file.writelines([second] * seconds)
    return path


def least(*commands: list[object]) -> list[Cost]:
    """In turns, so that a slow spell of the machine falls on all alike."""
    return [
        min(costs, key=lambda cost: cost.cpu_s)
        for costs in zip(*([run(*command) for command in commands] for _ in range(REPEATS)))
    ]


def compare(name: str, program: Path, flags: list[object], recording: Path, target: str) -> None:
    peer = recording.with_name(f"fftw {name}")
    source = ROOT / "tests/benchmarks/fftw_power.c"
    subprocess.run([*map(str, ["gcc", "-O3", "-o", peer, source, *flags, "-l:libfftw3f.a", "-lm"])], check=True)
    ours, theirs = least([program, "analyze", recording, *BAND, "--format", "csv"], [peer, recording, f"{peer}.wisdom"])
    show(f"{name}: edgeocc analyze, 152 channels", RATE_HZ * SECONDS / 1e6 / ours.cpu_s, "MS/CPU s")
    show(f"{name}: C on FFTW", RATE_HZ * SECONDS / 1e6 / theirs.cpu_s, "MS/CPU s")
    show(f"{name}: ratio", theirs.cpu_s / ours.cpu_s, "x", target)


def main(scratch: Path) -> None:
    recording = record(scratch / "x_446M_2400k.cu8", SECONDS)
    if platform.machine() == "x86_64":
        sse: list[object] = ["-march=x86-64-v2", "-DONLY_128_BITS"]
        fused: list[object] = ["-march=x86-64-v3", "-mprefer-vector-width=128", "-DONLY_128_BITS", FFTW / "fma.a"]
        compare("AVX2", EDGEOCC, ["-march=x86-64-v3"], recording, "at least 1.1, aim 1.5")
        compare("128 bits", ROOT / "artifacts/128-bit/edgeocc", sse, recording, "at least 1, aim 1.3")
        compare("128 bits with FMA", ROOT / "artifacts/128-bit-fma/edgeocc", fused, recording, "")
    else:
        compare("NEON", EDGEOCC, [], recording, "")
    short = record(scratch / "short_446M_2400k.cu8", SECONDS // 10)
    analyze: list[object] = [EDGEOCC, "analyze", "--format", "csv", "--interval", "10s"]
    narrow = ["--band", "445.05M:446.94875M:1.25k", "--observation", "100ms"]
    usual, longer, more = least([*analyze, short, *BAND], [*analyze, recording, *BAND], [*analyze, short, *narrow])
    show("ten times the samples: CPU time", longer.cpu_s / usual.cpu_s, "x", "about 10")
    show("ten times the samples: memory", longer.peak_mb / usual.peak_mb, "x", "about 1")
    show("ten times the channels in the same samples: CPU time", more.cpu_s / usual.cpu_s, "x", "under 10")
