"""The arm64 instructions for each sample, beside C on FFTW's NEON build. qemu counts them, and says nothing of time."""
import os
import re
import subprocess
from collections import Counter
from pathlib import Path

from samples import BAND, FFTW, RATE_HZ, record
from timing import ROOT, show

QEMU: list[object] = ["qemu-aarch64-static", "-cpu", "cortex-a53", "-L", "/usr/aarch64-linux-gnu"]
SHORT_S, LONG_S = 1, 2


def count(scratch: Path, *command: object) -> int:
    """qemu logs each block of instructions when it translates it, and again each time that it runs it."""
    log = scratch / "qemu.log"
    log.unlink(missing_ok=True)
    os.mkfifo(log)
    sizes: dict[bytes, int] = {}
    runs: Counter[bytes] = Counter()
    traced = [*QEMU, "-d", "op,exec,nochain", "-D", log, *command]
    with subprocess.Popen([*map(str, traced)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as qemu:
        with log.open("rb") as lines:
            block = None
            for line in lines:
                if line.startswith(b"Trace"):
                    runs[line.split(b"/")[1]] += 1
                elif line.startswith(b"OP:"):
                    block = None
                elif instruction := re.match(rb" ---- ([0-9a-f]{16})", line):
                    sizes[block or instruction[1]] = 1 if block is None else sizes[block] + 1
                    block = block or instruction[1]
    if qemu.returncode != 0:
        raise SystemExit(f"{command[0]} failed under qemu.")
    return sum(sizes[block] * times for block, times in runs.items())


def main(scratch: Path) -> None:
    peer = scratch / "fftw-arm64"
    source = ROOT / "tests/benchmarks/fftw_power.c"
    # Timing its plans under qemu would lead FFTW to avoid NEON, which is slow to emulate.
    flags = ["-O3", "-DPLANNING=FFTW_ESTIMATE", "-idirafter", "/usr/include"]
    subprocess.run(["aarch64-linux-gnu-gcc", *flags, "-o", peer, source, FFTW / "arm64.a", "-lm"], check=True)
    short, long = (record(scratch / f"{seconds}s_446M_2400k.cu8", seconds) for seconds in (SHORT_S, LONG_S))
    wisdom = scratch / "wisdom"
    subprocess.run([*map(str, [*QEMU, peer, short, wisdom])], stdout=subprocess.DEVNULL, check=True)

    def for_each_sample(before: list[object], after: list[object]) -> float:
        """Two lengths, so that starting and ending cancel out."""
        more = count(scratch, *before, long, *after) - count(scratch, *before, short, *after)
        return more / (RATE_HZ * (LONG_S - SHORT_S))

    ours = for_each_sample([ROOT / "artifacts/linux-arm64/edgeocc", "analyze"], [*BAND, "--format", "csv"])
    theirs = for_each_sample([peer], [wisdom])
    show("arm64: edgeocc analyze, 152 channels", ours, "", "instructions a sample")
    show("arm64: C on FFTW with NEON", theirs, "", "instructions a sample")
