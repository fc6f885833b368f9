"""A card image, and the emulated boards that boot it."""
import json
import re
import socket
import subprocess
import time
from pathlib import Path
from typing import Callable

STATE_OFFSETS = (1 << 20, 2 << 20)


def run(*command: object, text_in: str | None = None) -> str:
    done = subprocess.run(
        [*map(str, command)], input=text_in or "", capture_output=True, text=True, errors="replace", check=False
    )
    if done.returncode != 0:
        raise subprocess.SubprocessError(f"{command} gave {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout


def until(condition: Callable[[], object], what: str, seconds: int = 1500) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited in vain for {what}")
        time.sleep(0.2)


def write(name: str, text: str) -> Path:
    Path(name).write_text(text, encoding="utf-8")
    return Path(name)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def debugfs(system: object, *commands: str) -> str:
    return run("/usr/sbin/debugfs", "-w", "-f", "-", system, text_in="\n".join(commands))


class Card:
    def __init__(self, compressed: Path, path: Path) -> None:
        self.path = path
        with path.open("wb") as card:
            subprocess.run(["xz", "--decompress", "--stdout", compressed], stdout=card, check=True)
            # qemu's SD card must be a power of two.
            card.truncate(4 << 30)
        boot, root, *_ = self.partitions()
        self.fat, self.root = f"{path}@@{512 * boot['start']}", f"{path}?offset={512 * root['start']}"

    def partitions(self) -> list[dict[str, int]]:
        return list(json.loads(run("/usr/sbin/sfdisk", "--json", self.path))["partitiontable"]["partitions"])

    def names(self) -> list[str]:
        return run("mdir", "-b", "-i", self.fat, "::").replace("::/", "").split()

    def read(self, name: str) -> str:
        return run("mtype", "-i", self.fat, f"::{name}")

    def fetch(self, pattern: str) -> Path:
        target = self.path.parent / next(name for name in self.names() if re.fullmatch(pattern, name))
        run("mcopy", "-n", "-i", self.fat, f"::{target.name}", target)
        return target

    def put(self, file: Path) -> None:
        run("mcopy", "-o", "-i", self.fat, file, "::")

    def save_settings(self, text: str) -> None:
        """As Notepad does."""
        Path("edgeocc.toml").write_text(text, encoding="utf-8-sig", newline="\r\n")
        self.put(Path("edgeocc.toml"))

    def bytes_at(self, offset: int, length: int) -> bytes:
        with self.path.open("rb") as card:
            card.seek(offset)
            return card.read(length)

    def overwrite(self, offset: int, content: bytes) -> None:
        with self.path.open("r+b") as card:
            card.seek(offset)
            card.write(content)

    def newer_state_at(self) -> int:
        """Of the two copies of the slots' state, the one with more writes."""
        return max(STATE_OFFSETS, key=lambda offset: self.bytes_at(offset + 4, 1))

    def set_slots(self, **variables: object) -> None:
        listed = write("slots.txt", "".join(f"{name}={value}\n" for name, value in variables.items()))
        run("mkenvimage", "-r", "-p", 0, "-s", 4096, "-o", "slots.env", listed)
        for offset in STATE_OFFSETS:
            self.overwrite(offset, Path("slots.env").read_bytes())


def kernel_arguments(card: Card, more: str = "") -> str:
    """What the Pi's firmware would hand to U-Boot, with a console and the patience that an emulator needs."""
    return (
        f"{re.sub(r'console=[^ ]+', '', card.read('cmdline.txt').strip())} console=ttyAMA0 {more} "
        # Switching page tables at each system call is slow under emulation, and this processor does not need it.
        "kpti=0 "
        "systemd.show_status=0 systemd.journald.forward_to_console=1 systemd.default_device_timeout_sec=600 "
        "systemd.default_timeout_start_sec=600"
    )


class Board:
    """qemu cannot run the Pi's firmware, so it starts U-Boot itself. Leaving the block cuts the power."""

    def __init__(self, log: Path, *machine: object) -> None:
        self.log = log
        self._read_up_to = 0
        log.write_text("")
        command = ["qemu-system-aarch64", *machine, "-display", "none", "-serial", f"file:{log}"]
        self.process = subprocess.Popen([*map(str, command)])

    def __enter__(self) -> "Board":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()

    def console(self) -> str:
        return re.sub(r"\x1b\[[0-9;:]*m", "", self.log.read_text(errors="replace"))

    def says(self, text: str) -> bool:
        until(lambda: text in self.console() or self.process.poll() is not None, f"{text} in {self.log}")
        return text in self.console()

    def next_says(self, pattern: str, seconds: int = 1500) -> str:
        """Waits for a match that comes after the last one, and gives it."""
        until(lambda: re.search(pattern, self.console()[self._read_up_to :]), f"{pattern} in {self.log}", seconds)
        found = re.compile(pattern).search(self.console(), self._read_up_to)
        assert found
        self._read_up_to = found.end()
        return found.group()
