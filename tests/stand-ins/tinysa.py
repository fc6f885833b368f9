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


class Analyser:
    """It starts as its last user left it."""

    def __init__(self) -> None:
        self.filter_hz = 600e3
        self.attenuation_db = 30
        self.external_gain_db = 12
        self.has_lna_on = MODEL == "ultra"
        self.is_paused = False

    def point(self, hz: float) -> bytes:
        # The firmware makes up for the attenuator, which therefore only raises the noise.
        noise_dbm = -110 + self.attenuation_db
        # The LNA is overloaded by strong signals.
        carrier_dbm = CARRIER_DBM - 6 * self.has_lna_on
        if any(abs(hz - carrier) < self.filter_hz / 2 for carrier in CARRIERS_HZ):
            return b"x" + struct.pack("<H", 32 * (carrier_dbm - self.external_gain_db + OFFSET_DB))
        # The low byte of noise is always one of the protocol's own marks.
        return b"x" + bytes([random.choice(b"x{}c"), 32 * (noise_dbm - self.external_gain_db + OFFSET_DB) >> 8])

    def scan(self, start_hz: int, stop_hz: int, points: int) -> bytes:
        # A command waits for the sweep on the screen to end.
        time.sleep(0.002 * points + (0 if self.is_paused else 3))
        step_hz = (stop_hz - start_hz) / points
        return b"{" + b"".join(self.point(start_hz + k * step_hz) for k in range(points)) + b"}"

    def answer(self, words: list[str]) -> bytes:
        match words:
            case ["version"]:
                return b"tinySA4_v1.4-156\r\n" if MODEL == "ultra" else b"tinySA_v1.4-100\r\n"
            case ["zero"]:
                return b"usage: zero {level}\r\n%ddBm\r\n" % OFFSET_DB
            case ["attenuate"]:
                return b"usage: attenuate 0..31|auto\r\n%4.2f\r\n" % self.attenuation_db
            case ["scanraw", start, stop, points]:
                return self.scan(int(start), int(stop), int(points))
            case ["rbw", khz]:
                self.filter_hz = 1000 * float(khz)
            case ["attenuate", db]:
                self.attenuation_db = int(db)
            case ["ext_gain", db]:
                self.external_gain_db = int(db)
            case ["lna", state]:
                self.has_lna_on = state == "on"
            case ["pause"]:
                self.is_paused = True
            case ["resume"] | ["mode", *_]:
                self.is_paused = False
        return b""


def main() -> None:
    random.seed(1)
    port, other_end = pty.openpty()
    os.symlink(os.ttyname(other_end), LINK + ".new")
    os.replace(LINK + ".new", LINK)
    print("ready", file=sys.stderr, flush=True)
    analyser, typed = Analyser(), b""
    while True:
        typed += os.read(port, 1)
        if typed.endswith(b"\r"):
            os.write(port, typed + b"\n" + analyser.answer(typed.decode().split()) + b"ch> ")
            typed = b""


main()
