"""The card as it is flashed: what is on it, and how it runs."""
import re
from pathlib import Path

from checks import IMAGE, ROOT, check
from emulator import Board, Card, debugfs, kernel_arguments, run, until, write
from outpost import Outpost, add_stand_in


def inspect(card):
    Path("root").mkdir()
    debugfs(card.root, "rdump /etc /var /root /usr/bin/edgeocc root")
    mirrors = set(re.findall(r"//([^/]+)", run("apt-get", "indextargets", "--format", "$(REPO_URI)")))
    traces = [*mirrors, str(ROOT), "/tmp/mmdebstrap", "/var/tmp/tmp."]
    files = [path for path in Path("root").rglob("*") if path.is_file() and not path.is_symlink()]
    found = [(path, trace) for path in files for trace in traces if trace.encode() in path.read_bytes()]
    check("no mirror or path of this machine is in /etc, /var, /root or the program", files and not found, found)
    check(
        "no account has a password",
        all(line.split(":")[1][:1] in ("*", "!") for line in Path("root/etc/shadow").read_text().splitlines()),
    )
    check(
        "there is no host key or machine id",
        not list(Path("root/etc/ssh").glob("ssh_host*")) and not Path("root/etc/machine-id").read_text(),
    )
    check(
        "there is no key or certificate for updates",
        not [name for name in card.names() if name.endswith((".pem", ".key"))]
        and not [path for path in files if b"PRIVATE KEY-----\n" in path.read_bytes()],
    )
    check(
        "the boot files of Pi 3, Zero 2 W and 4 are there",
        {
            "bootcode.bin",
            "start.elf",
            "start4.elf",
            "bcm2837-rpi-3-b.dtb",
            "bcm2837-rpi-zero-2-w.dtb",
            "bcm2711-rpi-4-b.dtb",
        }
        <= set(card.names()),
        card.names(),
    )


def pi_3(card, log, *more):
    tree = card.fetch("bcm2837-rpi-3-b.dtb")
    run("fdtput", "-t", "s", tree, "/", "serial-number", "00000000c0ffee42")
    # qemu's Pi has the console on the UART that Bluetooth claims, and resets as soon as its watchdog is armed.
    # With a thread for each of its four cores, it hangs on a host that has fewer.
    run("fdtput", "-r", tree, "/soc/serial@7e201000/bluetooth")
    return Board(
        IMAGE.with_name(log),
        *["-M", "raspi3b", "-accel", "tcg,thread=single", "-kernel", card.fetch("u-boot.bin"), "-dtb", tree],
        *["-append", kernel_arguments(card, "initcall_blacklist=bcm2835_pm_driver_init")],
        *["-drive", f"file={card.path},if=sd,format=raw", *more],
    )


def unedited_on_a_pi_3(_):
    card = Card(IMAGE, Path("card").resolve())
    check("the checksum holds", run("sha256sum", IMAGE).split()[0] == Path(f"{IMAGE}.sha256").read_text().split()[0])
    inspect(card)
    add_stand_in(card.root)
    card.set_slots(BOOT_ORDER="A", BOOT_A_LEFT=3, BOOT_B_LEFT=0, BOOT_TRIAL="A")
    with pi_3(card, "pi3-trial.log", "-no-reboot") as board:
        check(
            "Pi 3: U-Boot counts the attempt of a slot on trial, and arms the watchdog, at which qemu resets",
            not board.says("Linux version") and b"BOOT_A_LEFT=2" in card.bytes_at(card.newer_state_at(), 4096),
        )
    card.set_slots(BOOT_ORDER="A", BOOT_A_LEFT=9, BOOT_B_LEFT=0)
    with pi_3(card, "pi3.log", "-no-reboot") as board:
        check("Pi 3: the node tells systemd that it is ready", board.says("Started edgeocc.service"))
        check(
            "Pi 3: unedited, it measures the default band through SoapySDR",
            board.says("Measuring 16 channels in 1 hop with RTLSDR"),
        )
        check("Pi 3: its name comes from the board's serial number", board.says("pi-c0ffee42"))
        check(
            "Pi 3: the LED's and the button's pins open inside the sandbox",
            board.says("vouches for the time") and "cannot be used" not in board.console(),
        )
        check(
            "Pi 3: SSH is off",
            board.says("Reached target multi-user.target") and "Started ssh.service" not in board.console(),
        )
    data = card.partitions()[3]
    check(
        "the data partition has grown to the end of the card",
        512 * (data["start"] + data["size"]) == card.path.stat().st_size,
        data,
    )


def on_a_network(stack):
    post = Outpost("network", stack)
    card, ssh, summaries = post.card, post.ssh, post.summaries
    with post.boot() as board:
        board.says("Started ssh.service")
        until(lambda: len(summaries()) >= 6, "six records")
        check(
            "records reach Mosquitto, with the carrier busy and its neighbours idle",
            any(each["occupancy_pct"][3:6] == [0, 100, 0] for each in summaries()),
            summaries(),
        )
        check("no unit has failed", (seen := ssh("systemctl --failed --no-legend")) == "", seen)
        check(
            "root and FAT are read-only",
            (seen := ssh("findmnt -no VFS-OPTIONS /; findmnt -no VFS-OPTIONS /boot/firmware")).count("ro,") == 2,
            seen,
        )
        check(
            "the records have the grown file system",
            int(seen := ssh("df --output=size -m /var/lib/edgeocc | tail -1")) > 800,
            seen,
        )
        check(
            "the hardware watchdog is armed",
            "Watchdog running with a hardware timeout of 14s" in board.console()
            or "hardware timeout of 14s" in ssh("journalctl -b"),
        )
        check("it answers to its name", "10.0.2.15" in (seen := ssh("resolvectl query site-07.local || true")), seen)
        check("time sync runs", ssh("systemctl is-active systemd-timesyncd") == "active")
        check(
            "the node's unit has an exposure of 3.0 or less",
            float(re.findall(r"\d+\.\d", seen := ssh("systemd-analyze security edgeocc | tail -1"))[0]) <= 3,
            seen,
        )
        check(
            "USB, serial, GPIO and I2C are known to its sandbox",
            all(name in (seen := ssh("cat /proc/devices")) for name in ["usb_device", "ttyACM", "gpiochip", "i2c"]),
            seen,
        )
    before = summaries()

    card.save_settings(post.settings.replace('preset = "PMR446"', 'preset = "PMR466"'))
    run("dpkg-deb", "--raw-extract", next(ROOT.glob("artifacts/deb/edgeocc_*_arm64.deb")), "next")
    write("next/DEBIAN/control", re.sub(r"Version: .*", "Version: 99", Path("next/DEBIAN/control").read_text()))
    run("dpkg-deb", "--root-owner-group", "-Zgzip", "--build", "next", "edgeocc_99_arm64.deb")
    card.put(Path("edgeocc_99_arm64.deb"))
    card.put(next(ROOT.glob("artifacts/deb/edgeocc-hub_*_arm64.deb")))
    run("/usr/sbin/mkfs.vfat", "-C", "stick", 65536)
    with post.boot("stick") as board:
        board.says("Started ssh.service")
        until(lambda: len(summaries()) >= len(before) + 2, "records after the cut")
        check(
            f"after the cut, all {len(before)} records that were sent are still stored, and the host key is the same",
            not (seen := post.unstored(before)),
            seen,
        )
        check(
            "a mistake is explained beside the file, and the last good settings hold",
            re.search(
                r"edgeocc.toml, line \d+: .*PMR446.*last settings", seen := card.read("edgeocc-problem.txt"), re.DOTALL
            ),
            seen,
        )
        check(
            "a package on the FAT partition is installed, and the root is read-only again",
            (seen := ssh("dpkg-query -W edgeocc; findmnt -no VFS-OPTIONS /")).startswith("edgeocc\t99\nro,"),
            seen,
        )
        board.says("Finished edgeocc-stick@")
        check(
            "the USB stick has the report and the CSV",
            all(
                name in (seen := run("mdir", "-/", "-b", "-i", "stick"))
                for name in ["/complete.txt", "report.html", "channels.csv", "intervals.csv"]
            ),
            seen,
        )
        check(
            "its CSV has the carrier",
            re.search(
                r"^446056250,[^,]*,[^,]*,(\d+),\1,100,",
                seen := run("mtype", "-i", "stick", "::site-07-*/channels.csv"),
                re.MULTILINE,
            ),
            seen,
        )
        ssh("cp /boot/firmware/edgeocc_*.deb /tmp && edgeocc-upgrade /tmp/*.deb")
        check(
            "an upgrade over SSH restarts the node",
            ssh("systemctl is-active edgeocc") == "active" and board.console().count("Started edgeocc.service") == 2,
        )
        ssh(
            "edgeocc-upgrade /boot/firmware/edgeocc-hub_*.deb && mount -t tmpfs tmpfs /var/lib/edgeocc-hub && mount -o remount,rw / "
            "&& sed -i s/127.0.0.1:1883/10.0.2.100:1883/ /etc/edgeocc-hub/*.toml "
            '&& printf \'username = "hub"\\npassword = "a secret"\\n\' >> /etc/edgeocc-hub/edgeocc-hub.toml '
            "&& systemctl start edgeocc-hub"
        )
        until(lambda: "446056250," in ssh("edgeocc-hub export --node site-07 || true"), "the hub's first record")
        check(
            "the hub collects inside its own unit's sandbox",
            ssh("systemctl is-active edgeocc-hub") == "active" and board.says("The page is at"),
        )
        ssh("sed -i 's/gain_db = 30/gain_db = 70/' /etc/edgeocc/edgeocc.toml; systemctl restart edgeocc")
        board.says("Finished edgeocc-explain")
        check(
            "a gain that the dongle lacks is explained too, with no restart",
            "gain_db" in (seen := card.read("edgeocc-problem.txt"))
            and "failed" in ssh("systemctl show -P ActiveState edgeocc"),
            seen,
        )
        ssh(
            "sed -i 's/gain_db = 70/gain_db = 30/' /etc/edgeocc/edgeocc.toml; systemctl start edgeocc; systemctl --no-block reload edgeocc"
        )
        check("the node's sandbox may switch the board off", board.says("reboot: Power down"))
