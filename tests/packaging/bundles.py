"""Bundles for the tests, good and bad, made by the project's own scripts."""
import itertools
import random
import struct
from pathlib import Path

from checks import IMAGE, ROOT
from emulator import debugfs, run
from outpost import add_stand_in

_versions = (f"20990101.{number}" for number in itertools.count(1))


def keys(name):
    run(ROOT / "image/make-keys", name)
    return Path(name)


def version_of(bundle):
    return bundle.stem.removeprefix("edgeocc-")


def system(*changes, original=IMAGE.with_name("system.ext4")):
    run("cp", "--sparse=always", original, "system.ext4")
    add_stand_in("system.ext4")
    debugfs("system.ext4", *changes)
    return Path("system.ext4")


def small_system():
    """For bundles that are refused before anything is written."""
    Path("small/usr/lib/edgeocc").mkdir(parents=True, exist_ok=True)
    Path("small/noise").write_bytes(random.Random(1).randbytes(100_000))
    run("/usr/sbin/mke2fs", "-q", "-F", "-t", "ext4", "-b", 4096, "-d", "small", "small.ext4", "8M")
    return Path("small.ext4")


def system_with_another_program():
    """
    A whole new build of the image. Its program ends in a copy of itself that lies one byte further on. Like a program
    that was compiled anew, that has no block in common with the old one.
    """
    run("dpkg-deb", "--raw-extract", next(ROOT.glob("artifacts/deb/edgeocc_*_arm64.deb")), "package")
    program = Path("package/usr/bin/edgeocc")
    program.write_bytes(program.read_bytes() + b"\0" + program.read_bytes())
    run("dpkg-deb", "--root-owner-group", "-Znone", "--build", "package", "package.deb")
    Path("next").mkdir()
    run("env", "XZ_LEVEL=0", ROOT / "image/card/build", IMAGE.with_name("base.tar"), "package.deb", "next/card.img.xz")
    return system(original="next/system.ext4")


def bundle(content, signed_with, next_keys="", level=1, **settings):
    settings = {"SYSTEM_VERSION": next(_versions), "ZSTD_LEVEL": level, **settings}
    environment = [f"{name}={value}" for name, value in settings.items()]
    return Path(run("env", *environment, ROOT / "image/build-bundle", content, ".", signed_with, next_keys).strip())


def unsigned(signed):
    whole = signed.read_bytes()
    (signature_bytes,) = struct.unpack(">Q", whole[-8:])
    Path("unsigned.raucb").write_bytes(whole[: -8 - signature_bytes])
    return Path("unsigned.raucb")


def altered(signed, at):
    whole = bytearray(signed.read_bytes())
    whole[at] ^= 1
    Path("altered.raucb").write_bytes(whole)
    return Path("altered.raucb")
