"""A tinySA on a pseudo-terminal. Usage: tinysa.py LINK basic|ultra CARRIER_HZ..."""
import os
import pty
import random
import struct
import sys
import time

LINK, MODEL = sys.argv[1:3]
CARRIERS_HZ = [float(hz) for hz in sys.argv[3:]]
OFFSET_DB = 174 if MODEL == "ultra" else 128
CARRIER_DBM = -60


def point(hz: float, filter_hz: float) -> bytes:
    if any(abs(hz - carrier) < filter_hz / 2 for carrier in CARRIERS_HZ):
        return b"x" + struct.pack("<H", 32 * (CARRIER_DBM + OFFSET_DB))
    # Noise near -110 dBm, whose low byte is always one of the protocol's own marks.
    return b"x" + bytes([random.choice(b"x{}c"), 32 * (OFFSET_DB - 110) >> 8])


def main() -> None:
    random.seed(1)
    port, other_end = pty.openpty()
    os.symlink(os.ttyname(other_end), LINK + ".new")
    os.replace(LINK + ".new", LINK)
    print("ready", file=sys.stderr, flush=True)
    filter_hz, typed = 600e3, b""
    while True:
        typed += os.read(port, 1)
        if not typed.endswith(b"\r"):
            continue
        answer = b""
        match typed.decode().split():
            case ["version"]:
                answer = b"tinySA4_v1.4-156\r\n" if MODEL == "ultra" else b"tinySA_v1.4-100\r\n"
            case ["zero"]:
                answer = b"usage: zero {level}\r\n%ddBm\r\n" % OFFSET_DB
            case ["rbw", khz]:
                filter_hz = 1000 * float(khz)
            case ["scanraw", start, stop, points]:
                time.sleep(0.002 * int(points))
                step_hz = (int(stop) - int(start)) / int(points)
                answer = b"{" + b"".join(point(int(start) + k * step_hz, filter_hz) for k in range(int(points))) + b"}"
        os.write(port, typed + b"\n" + answer + b"ch> ")
        typed = b""


main()
