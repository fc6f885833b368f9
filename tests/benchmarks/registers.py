"""Licence registers of 500,000 rows, as wide as the real ones, held against a small log."""
import random
from pathlib import Path
from typing import Callable

from timing import EDGEOCC, run, show

ROWS = 500_000


def ofcom(path: Path, frequency_hz: Callable[[int], int]) -> Path:
    chance = random.Random(16)
    others = ",".join(f"Antenna detail {k}" for k in range(35))
    with path.open("w") as out:
        out.write(f"Licence Number,Frequency (Hz),Channel Width (Hz),{others},Emission Code,Licencee Company,")
        out.write("Product Description,Latitude(Deg),Longitude(Deg)\n")
        for row in range(ROWS):
            place = f"{chance.uniform(50, 58):.8f},{chance.uniform(-6, 1):.8f}"
            out.write(f"{row}/1,{frequency_hz(row)},12500,{'12.34,' * 35}11K0G3EJN,")
            out.write(f'"Company number {row // 5}, Limited",Business radio,{place}\n')
    return path


def fcc(folder: Path) -> Path:
    folder.mkdir()
    licences = range(ROWS // 5)
    rows = [(row // 5, 450 + 0.00625 * (row % 3200)) for row in range(ROWS)]
    files = {
        "HD": (f"{k}|||W{k}|A|IG{'|' * 50}" for k in licences),
        "EN": (f"{k}|||W{k}|L|L{k}|Company number {k}{'|' * 20}" for k in licences),
        "LO": (f"{k}|||W{k}||F|T|1{'|' * 11}{50 + k % 8}|{k % 60}|0.0|N|{k % 6}|0|0.0|W{'|' * 24}" for k in licences),
        "EM": (f"{k}|||W{k}|1|1|{mhz:.8f}||11K2F3E||||||" for k, mhz in rows),
        "FR": (f"{k}|||W{k}||1|1|FB2||{mhz:.8f}{'|' * 19}" for k, mhz in rows),
    }
    for kind, lines in files.items():
        (folder / f"{kind}.dat").write_text("".join(f"{kind}|{line}\n" for line in lines))
    return folder


def main(scratch: Path) -> None:
    log = scratch / "log.csv"
    log.write_text(f"2026-03-04, 13:13:00, 456000000, 456400000, 12500.00, 1280{', -40.0' * 33}\n")
    shared = ofcom(scratch / "shared.csv", lambda row: 440_000_000 + 6250 * (row % 20_000))
    registers = {
        "Ofcom, on 20,000 frequencies": [shared],
        "the same, within 30 km": [shared, "--near", "51.5,-0.1,30"],
        "Ofcom, each on its own frequency": [ofcom(scratch / "own.csv", lambda row: 440_000_000 + 6250 * row)],
        "the FCC's five files": [fcc(scratch / "fcc")],
    }
    for name, arguments in registers.items():
        cost = run(EDGEOCC, "analyze", log, "--per", "assignment", "--format", "csv", "--assignments", *arguments)
        show(f"500,000 licences, {name}: time", cost.wall_s, "s", "under 5")
        show(f"500,000 licences, {name}: memory", cost.peak_mb, "MB", "under 200")
