"""A card on an emulated board with a network, and the broker and hub that it reports to."""
import csv
import json
import os
import re
import subprocess
import urllib.request
from pathlib import Path

from checks import IMAGE, PROGRAMS, ROOT
from emulator import Board, Card, debugfs, free_port, kernel_arguments, run, until, write

NODE = "site-07"
MACHINE = ["-cpu", "cortex-a53", "-smp", 1, "-m", 512]


def add_stand_in(system):
    """Gives a system the dongle, and a shorter trial."""
    if not Path("librtlsdr.so.0").exists():
        Path("include").mkdir()
        run("cp", *Path("/usr/include").glob("rtl-sdr*.h"), "include")
        compiler = "aarch64-linux-gnu-gcc -O2 -shared -fPIC -Iinclude -Wl,-soname,librtlsdr.so.0 -o librtlsdr.so.0"
        run(*compiler.split(), *ROOT.glob("tests/stand-ins/dongle/*.c"), "-lm")
    write("scene", "emitter 446056250 -30 0\nretune_s 0.1\n")
    # The reload stands for the button: it asks to power off from inside the unit's sandbox.
    write(
        "node.conf",
        "[Service]\nEnvironment=LD_LIBRARY_PATH=/opt STANDIN_SCENE=/opt/scene\n"
        "ExecReload=systemctl --no-ask-password --no-block poweroff\n",
    )
    write("trial.conf", "[Service]\nEnvironment=EDGEOCC_TRIAL_SPARE_S=120\n")
    debugfs(
        system,
        "cd /opt",
        "write librtlsdr.so.0 librtlsdr.so.0",
        "write scene scene",
        "cd /etc/systemd/system/edgeocc.service.d",
        "write node.conf test.conf",
        # Each login would start a service manager of its own, which takes the emulator a quarter of a minute.
        "symlink /etc/systemd/system/user@.service /dev/null",
        "mkdir /etc/systemd/system/edgeocc-trial.service.d",
        "cd /etc/systemd/system/edgeocc-trial.service.d",
        "write trial.conf test.conf",
    )


class Outpost:
    """The broker's access rules are those that the first release writes. The guest reaches nothing but the broker."""

    def __init__(self, name, stack, more_settings=""):
        self.name, self._stack, self._boots = name, stack, 0
        self._broker_port, self._ssh_port, self._page_port = free_port(), free_port(), free_port()
        self.card = Card(IMAGE, Path("card").resolve())
        add_stand_in(self.card.root)
        write(
            "edgeocc-hub.toml",
            f'[hub]\ndata_dir = "hub"\nlisten = "127.0.0.1:{self._page_port}"\n'
            f'[mqtt]\nurl = "mqtt://127.0.0.1:{self._broker_port}"\nusername = "hub"\npassword = "a secret"\n',
        )
        released = ROOT / "artifacts/released/f88e745/edgeocc-hub"
        enrolled = run(released, "enroll", NODE, "--mosquitto", ".", "--url", "mqtt://10.0.2.100:1883")
        run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", "key")
        self.settings = (
            self.card.read("edgeocc.toml")
            .replace(f'# id = "{NODE}"', f'id = "{NODE}"')
            .replace('"15m"', '"5s"')
            .replace("[receiver]", '[receiver]\nsample_rate = "250k"')
            + more_settings
            + f'[ssh]\nkey = "{Path("key.pub").read_text().strip()}"\n'
            + '[wifi]\nssid = "Office"\npassword = "a long secret"\ncountry = "DE"\n'
            + enrolled[enrolled.index("[mqtt]") :]
        )
        self.card.save_settings(self.settings)
        self.start_broker()
        login = ["-p", self._broker_port, "-u", "hub", "-P", "a secret"]
        self._start("summaries", "mosquitto_sub", "-h", "127.0.0.1", *login, "-t", f"edgeocc/v1/{NODE}/summary")
        # Only the node's login may read its commands.
        password = re.search(r'password = "(.*)"', enrolled)[1]
        as_node = ["-p", self._broker_port, "-u", NODE, "-P", password]
        self._start(
            "commands", "mosquitto_sub", "-h", "127.0.0.1", *as_node, "-F", "%l", "-t", f"edgeocc/v1/{NODE}/command"
        )
        self._start(IMAGE.with_name(f"{name}-hub.log"), PROGRAMS / "edgeocc-hub", "run")

    def start_broker(self):
        settings = write(
            "broker.conf",
            f"user {run('id', '-un').strip()}\nlistener {self._broker_port} 127.0.0.1\n"
            f"password_file {os.getcwd()}/passwd\nacl_file {os.getcwd()}/acl\n",
        )
        self.broker = self._start("broker.log", "/usr/sbin/mosquitto", "-c", settings)
        until(lambda: "running" in Path("broker.log").read_text(), "the broker")

    def boot(self, stick=None):
        """With no time server, its clock stays at the date of Debian's systemd, before any certificate's."""
        self._boots += 1
        run("qemu-system-aarch64", "-M", "virt,acpi=off,dumpdtb=virt.dtb", *MACHINE, "-nic", "none", "-display", "none")
        run("fdtput", "-t", "s", "virt.dtb", "/chosen", "bootargs", kernel_arguments(self.card))
        network = (
            f"user,id=n,restrict=on,hostfwd=tcp:127.0.0.1:{self._ssh_port}-:22,"
            f"guestfwd=tcp:10.0.2.100:1883-cmd:nc 127.0.0.1 {self._broker_port}"
        )
        usb = [
            "-device",
            "qemu-xhci",
            "-drive",
            f"file={stick},if=none,id=s,format=raw",
            "-device",
            "usb-storage,drive=s",
        ]
        return Board(
            IMAGE.with_name(f"{self.name}-{self._boots}.log"),
            *["-M", "virt,acpi=off", *MACHINE, "-rtc", "base=2001-01-01", "-device", "i6300esb"],
            *["-bios", IMAGE.with_name("u-boot-qemu.bin"), "-dtb", "virt.dtb"],
            *["-drive", f"file={self.card.path},if=virtio,format=raw,cache=unsafe"],
            *["-netdev", network, "-device", "virtio-net-pci,netdev=n,romfile="],
            *(usb if stick else []),
        )

    def ssh(self, command):
        options = "-F none -i key -o BatchMode=yes -o UserKnownHostsFile=hosts -o StrictHostKeyChecking=accept-new"
        return run("ssh", *options.split(), "-p", self._ssh_port, "root@127.0.0.1", command).strip()

    def summaries(self):
        lines = Path("summaries").read_text().split("\n")[:-1]
        return [json.loads(line) for line in lines if line.startswith("{") and "PMR446" in line]

    def bytes_sent_to_node(self):
        return sum(int(line) for line in Path("commands").read_text().splitlines() if line.isdigit())

    def measures(self):
        """Waits until two more records have come, and says whether the last has the carrier and its idle neighbours."""
        before = len(self.summaries())

        def shows_carrier():
            later = self.summaries()[before:]
            return len(later) >= 2 and later[-1]["occupancy_pct"][3:6] == [0, 100, 0]

        try:
            until(shows_carrier, "records")
        except TimeoutError:
            return False
        return True

    def unstored(self, summaries):
        """The figures among these that the card does not hold."""
        exported = self.ssh("edgeocc export --data /var/lib/edgeocc --per interval").splitlines()
        stored = {
            (row["start_utc"], int(row["frequency_hz"])) for row in csv.DictReader(exported) if row["occupancy_pct"]
        }
        sent = {
            (each["start_utc"], hz)
            for each in summaries
            for hz, pct in zip(each["frequency_hz"], each["occupancy_pct"])
            if pct is not None
        }
        assert sent
        return sent - stored

    def hub(self, *arguments):
        command = [PROGRAMS / "edgeocc-hub", *arguments]
        return subprocess.run([*map(str, command)], capture_output=True, text=True, check=False)

    def at_hub(self):
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"http://127.0.0.1:{self._page_port}/api/v1/nodes") as answer:
            return json.load(answer)[0]

    def send(self, bundle):
        sent = self.hub("update", bundle, "--node", NODE, "--wait", "1s")
        assert re.search(NODE, sent.stdout), sent

    def outcome(self, *states):
        """The hub's row for the node, once its update is in one of these states or has ended."""
        until(lambda: self.at_hub()["update_state"] in ("applied", "refused", "reverted", *states), "an outcome", 2400)
        return self.at_hub()

    def _start(self, output, *command):
        file = self._stack.enter_context(open(output, "w", encoding="utf-8"))
        process = self._stack.enter_context(subprocess.Popen([*map(str, command)], stdout=file, stderr=file))
        self._stack.callback(process.kill)
        return process
