"""Runs the named benchmarks, or all of them, on the published binary."""
import importlib
import os
import re
import sys
import tempfile
from pathlib import Path

from timing import ROOT

model = re.search(r"(?:model name|Model)\s*: (.*)", Path("/proc/cpuinfo").read_text())
print(f"{model[1] if model else 'Unknown processor'}, {os.cpu_count()} cores")
for name in sys.argv[1:] or ["logs_and_reports", "year"]:
    # Not /tmp, which may be in memory.
    with tempfile.TemporaryDirectory(dir=ROOT / "artifacts") as scratch:
        importlib.import_module(name).main(Path(scratch))
