"""System updates through the real U-Boot, RAUC, broker and hub. The board's clock is wrong throughout."""
import re
import time
from pathlib import Path

import bundles
from checks import ROOT, check
from emulator import run, until
from outpost import NODE, Outpost

EXT4_MARK = b"\x53\xef"
# With it the node mostly retunes, and leaves the emulated processor time for the update.
SECOND_HOP = '[[band]]\nname = "Other"\nfirst = "150M"\nlast = "150.1M"\nstep = "12.5k"\n'


def owned(name, stack):
    post = Outpost(name, stack, SECOND_HOP)
    post.card.put(bundles.keys("owner") / "edgeocc-update.pem")
    return post


def check_outcome(post, claim, state, reason=""):
    row = post.outcome(state)
    check(claim, row["update_state"] == state and re.search(reason, row["update_reason"] or ""), row)
    return row


def running(post):
    return post.ssh("cat /usr/lib/edgeocc/system-version")


def installs(board):
    """The installer's lines. The node repeats each, with a full stop."""
    return len(re.findall(r"Update \S+: pending$", board.console(), re.M))


def refusals(stack):
    post = Outpost("refusals", stack, SECOND_HOP)
    owner, small = bundles.keys("owner"), bundles.small_system()
    good = bundles.bundle(small, owner)
    old = bundles.bundle(small, owner, SYSTEM_VERSION="20200101.1")

    def refused(what, bundle, reason):
        post.send(bundle)
        check_outcome(post, f"{what} is refused, with the reason at the hub", "refused", reason)

    with post.boot() as board:
        board.says("Started ssh.service")
        refused("any bundle for a node with no certificate", good, "no certificate")
        post.ssh("sync")
    post.card.put(owner / "edgeocc-update.pem")
    with post.boot() as board:
        board.says("Started ssh.service")
        unsigned = post.hub("update", bundles.unsigned(good), "--group", "all")
        check("the hub refuses an unsigned bundle", "has no signature" in unsigned.stderr, unsigned.stderr)
        refused("a bundle that a stranger signed", bundles.bundle(small, bundles.keys("stranger")), "not signed with")
        refused("a bundle with altered content", bundles.altered(good, at=200), "altered or damaged")
        manifest_at = good.read_bytes().rindex(b"version=2099")
        refused("a bundle with an altered manifest", bundles.altered(good, at=manifest_at + 9), "damaged or altered")
        refused("a bundle for another board", bundles.bundle(small, owner, COMPATIBLE="other"), "another kind of board")
        refused("an older bundle", old, "older than this system")
        as_node = "setpriv --reuid=edgeocc --regid=edgeocc --clear-groups"
        seen = post.ssh(f"{as_node} rauc status mark-bad booted 2>&1 || true; fw_printenv -n BOOT_ORDER")
        check("the node's user cannot command RAUC", "Rejected send message" in seen and seen.endswith("A"), seen)
        check("the node has measured through all that", post.measures() and board.console().count("Linux version") == 1)
    post.card.save_settings(post.settings + "[update]\nallow_older = true\n")
    with post.boot() as board:
        post.send(old)
        check_outcome(post, "an older bundle is installed once the card allows it", "pending")
        # That bundle has no kernel at all.
        check_outcome(post, "a system with no kernel rolls back", "reverted", "did not start in three attempts")


def through_power_cuts(stack):
    post = owned("cuts", stack)
    card = post.card
    bundle = bundles.bundle(bundles.system_with_another_program(), "owner", level=15)

    def comes_up(board, after):
        board.says("Started edgeocc.service")
        check(f"after a cut during {after}, the node comes up measuring", post.measures())

    def kept_mb():
        time.sleep(3)
        return int(post.ssh("du -sm /var/lib/edgeocc/update 2>/dev/null || echo 0").split()[0])

    # The node is offline when the update is sent.
    post.send(bundle)
    with post.boot() as board:
        board.says("Started ssh.service")
        check(
            "the board's clock is before the certificate's first day", int(post.ssh("date +%s")) < time.time() - 86400
        )
        until(lambda: kept_mb() >= 2, "the download")
    with post.boot() as board:
        comes_up(board, "the download")
        post.broker.kill()
        time.sleep(20)
        post.start_broker()
        slot_b = 512 * card.partitions()[2]["start"]
        until(lambda: card.bytes_at(slot_b + 1080, 2) == EXT4_MARK, "the write")
        # The stand-in dongle may fall behind while the emulator is this busy, so the figures are not judged here.
        sent = len(post.summaries())
        until(lambda: len(post.summaries()) >= sent + 2, "records")
        check("measuring goes on during the install", post.at_hub()["update_state"] == "downloading")
    with post.boot() as board:
        comes_up(board, "the write")
        board.next_says("Switching to slot B")
        until(lambda: b"BOOT_TRIAL=B" in card.bytes_at(card.newer_state_at(), 4096), "the switch")
    fetched = post.bytes_sent_to_node()
    # As if the cut had torn the write.
    card.overwrite(card.newer_state_at() + 5, bytes(500))
    with post.boot() as board:
        comes_up(board, "the switch of slots")
        board.next_says("Starting slot B")
        board.next_says(": trying")
    before = post.summaries()
    with post.boot() as board:
        comes_up(board, "the first boot")
        row = check_outcome(post, "the update ends as applied", "applied")
        check("the new version reports", row["system_version"] == bundles.version_of(bundle) == running(post), row)
        check(f"none of {len(before)} records is missing from the card", not (seen := post.unstored(before)), seen)
        on_card = post.ssh("edgeocc export --data /var/lib/edgeocc --per interval").splitlines()
        post.measures()
        at_hub = post.hub("export", "--node", NODE, "--per", "interval").stdout.splitlines()
        # The last interval may have been open.
        check("the hub has all that the card has", not (seen := set(on_card[:-25]) - set(at_hub)), seen)
        check("no unit has failed", (seen := post.ssh("systemctl --failed --no-legend")) == "", seen)
        check(
            f"a change to the program alone took {fetched / 1e6:.1f} MB of {bundle.stat().st_size / 1e6:.0f}",
            0 < fetched < 30e6,
        )


def roll_backs(stack):
    post = owned("roll-backs", stack)
    broken_node = bundles.bundle(bundles.system("rm /usr/bin/edgeocc", "symlink /usr/bin/edgeocc false"), "owner")
    # Without its initrd the kernel finds no root, and panics.
    broken_kernel = bundles.bundle(bundles.system("rm /initrd.img", "symlink /initrd.img etc/fstab"), "owner")
    with post.boot() as board:
        board.says("Started ssh.service")
        original = running(post)
        post.send(broken_node)
        check_outcome(post, "a system whose node cannot start rolls back", "reverted", "The node did not start")
        check("the old system measures again", post.measures() and post.at_hub()["system_version"] == original)
        post.send(broken_kernel)
        check_outcome(post, "a system whose kernel cannot boot rolls back", "reverted", "did not start in three")
        check(
            "the old system measures again, after three panics",
            post.measures() and board.console().count("Kernel panic - not syncing") == 3,
        )


def with_the_broker_down(stack):
    post = owned("broker", stack)
    bundle = bundles.bundle(bundles.system(), "owner")
    with post.boot() as board:
        post.send(bundle)
        board.next_says("Starting slot B")
        post.broker.kill()
        board.next_says(": retrying")
        check("a new system that cannot reach the broker goes back", board.next_says("Starting slot .").endswith("A"))
        post.start_broker()
        check_outcome(post, "the hub is told that it will be tried again", "retrying", "broker was not reached")
        check_outcome(post, "it is applied once the broker is back", "applied")
        check("that took no second install", installs(board) == 1)


def with_no_network(stack):
    post = owned("offline", stack)
    card = post.card
    card.save_settings(post.settings[: post.settings.rindex("[mqtt]")])
    successor = bundles.keys("successor")
    rotating = bundles.bundle(bundles.system(), "owner", next_keys=successor)
    later = bundles.bundle(Path("system.ext4"), successor)
    run("/usr/sbin/mkfs.vfat", "-C", "stick", 1 << 20)
    run("mcopy", "-i", "stick", rotating, "::")
    run("mcopy", "-s", "-i", "stick", ROOT / "tests/fixtures/store-1", "::edgeocc-restore")
    with post.boot("stick") as board:
        board.next_says("Starting slot B")
        board.next_says(": applied")
        check("a bundle on a stick is applied", running(post) == bundles.version_of(rotating))
        seen = post.ssh("cat /boot/firmware/edgeocc-update.pem")
        check("it has brought the next certificate", seen == (successor / "edgeocc-update.pem").read_text().strip())
        export = "export --per interval --from 2026-03-16T00:00:00Z --to 2026-03-17T00:00:00Z --data"
        expected = run(ROOT / "artifacts/released/f88e745/edgeocc", *export.split(), ROOT / "tests/fixtures/store-1")
        seen = post.ssh(f"edgeocc {export} /var/lib/edgeocc").splitlines()
        check(
            "the records of a released card are on the new one",
            len(seen) > 1
            and [row.split(",")[:8] for row in seen] == [row.split(",")[:8] for row in expected.splitlines()],
            (seen, expected),
        )
        post.ssh("sync")
    card.put(later)
    with post.boot("stick") as board:
        board.next_says("Starting slot A")
        board.next_says(": applied")
        check("a bundle beside edgeocc.toml is applied, with the next key", running(post) == bundles.version_of(later))
        until(lambda: "applied" in post.ssh("cat /boot/firmware/edgeocc-update.txt"), "the note on the card")
        check("the one that was left on the stick is not installed again", installs(board) == 1)
