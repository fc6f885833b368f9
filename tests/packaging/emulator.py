"""A card image, and the emulated boards that boot it."""
import json
import re
import socket
import subprocess
import time
from pathlib import Path
from typing import Callable


def run(*command: object, text_in: str | None = None) -> str:
    done = subprocess.run(
        [*map(str, command)], input=text_in or "", capture_output=True, text=True, errors="replace", check=False
    )
    if done.returncode != 0:
        raise subprocess.SubprocessError(f"{command} gave {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout


def until(condition: Callable[[], object], what: str, seconds: int = 600) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited in vain for {what}")
        time.sleep(1)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


class Card:
    def __init__(self, compressed: Path, path: Path) -> None:
        self.path = path
        with path.open("wb") as card:
            subprocess.run(["xz", "--decompress", "--stdout", compressed], stdout=card, check=True)
            # qemu's SD card must be a power of two.
            card.truncate(4 << 30)
        boot, root, _ = self.partitions()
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

    def in_root(self, *commands: str) -> str:
        return run("/usr/sbin/debugfs", "-w", "-f", "-", self.root, text_in="\n".join(commands))


class Board:
    """qemu cannot run the Pi's firmware, so it is given the kernel and command line that the firmware would load."""

    def __init__(self, card: Card, log: Path, arguments: str, *machine: object) -> None:
        self.log = log
        line = re.sub(r"console=\S+", "", card.read("cmdline.txt").strip())
        log.write_text("")
        self.process = subprocess.Popen(
            [
                *map(
                    str,
                    [
                        "qemu-system-aarch64",
                        *machine,
                        "-display",
                        "none",
                        "-no-reboot",
                        "-serial",
                        f"file:{log}",
                        "-kernel",
                        card.fetch("vmlinuz.*"),
                        "-initrd",
                        card.fetch("initrd.*"),
                        "-append",
                        f"{line} {arguments} systemd.journald.forward_to_console=1 systemd.default_device_timeout_sec=600 systemd.default_timeout_start_sec=600",
                    ],
                )
            ]
        )

    def __enter__(self) -> "Board":
        return self

    def __exit__(self, *_: object) -> None:
        """As a power cut."""
        self.process.kill()
        self.process.wait()

    def console(self) -> str:
        return re.sub(r"\x1b\[[0-9;:]*m", "", self.log.read_text(errors="replace"))

    def says(self, text: str) -> bool:
        until(lambda: text in self.console() or self.process.poll() is not None, f"{text} in {self.log}")
        return text in self.console()
