"""Runs the named benchmarks, or all of them, on the published binaries."""
import os
import re
import sys
import tempfile
from pathlib import Path

import identifying
import instructions
import latency
import logs_and_reports
import real_air
import registers
import samples
import sweeps
import with_internals

BENCHMARKS = {
    "samples": samples.main,
    "instructions": instructions.main,
    "sweeps": sweeps.main,
    "retunes": sweeps.retunes,
    "needs": sweeps.needs,
    "air": real_air.main,
    "identify": identifying.main,
    "reports": logs_and_reports.main,
    "registers": registers.main,
    "year": with_internals.year,
    "fleet": with_internals.fleet,
    "latency": latency.main,
}

if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
    raise SystemExit(f"There is no benchmark {unknown.pop()}. They are {', '.join(BENCHMARKS)}.")
model = re.search(r"(?:model name|Model)\s*: (.*)", Path("/proc/cpuinfo").read_text())
print(f"{model[1] if model else 'Unknown processor'}, {os.cpu_count()} cores", flush=True)
for name in sys.argv[1:] or BENCHMARKS:
    # Not /tmp, which may be in memory. PostgreSQL runs as another user, who must be able to pass through.
    with tempfile.TemporaryDirectory(dir="/var/tmp") as scratch:
        os.chmod(scratch, 0o711)
        BENCHMARKS[name](Path(scratch))
