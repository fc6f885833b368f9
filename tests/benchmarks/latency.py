"""Hub and node with a round trip of 50 ms to their broker.

The link is two tun devices in two network namespaces, and this process holds each packet back between them. That needs
no netem, which some kernels lack. A TCP proxy would not do: it acknowledges for itself, and so hides small buffers.
"""
import fcntl
import os
import select
import shutil
import struct
import subprocess
import time
from collections import deque
from contextlib import ExitStack
from pathlib import Path

from timing import ROOT

ONE_WAY_S = 0.025

# From linux/if_tun.h.
TUNSETIFF = 0x400454CA
IFF_TUN = 0x0001
IFF_NO_PI = 0x1000

# Ranges that are reserved for documentation. Nothing leads out of the two namespaces.
SLOW_NET = "192.0.2"
DIRECT_NET = "198.51.100"


def ip(arguments: str) -> None:
    subprocess.run(["ip", *arguments.split()], check=True)


def make_namespace(name: str, cleanup: ExitStack) -> None:
    ip(f"netns add {name}")
    cleanup.callback(ip, f"netns delete {name}")
    ip(f"-n {name} link set lo up")


def make_tun(namespace: str, host: int, cleanup: ExitStack) -> int:
    tun = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
    cleanup.callback(os.close, tun)
    name = f"slow{os.getpid()}"
    fcntl.ioctl(tun, TUNSETIFF, struct.pack("16sH22x", name.encode(), IFF_TUN | IFF_NO_PI))
    ip(f"link set {name} netns {namespace}")
    ip(f"-n {namespace} address add {SLOW_NET}.{host}/24 dev {name}")
    # A long queue, so that no packet is lost while this process waits for a core.
    ip(f"-n {namespace} link set {name} txqueuelen 10000 up")
    return tun


def link_directly(near: str, far: str) -> None:
    ip(f"-n {near} link add direct type veth peer name direct netns {far}")
    for host, namespace in enumerate([near, far], start=1):
        ip(f"-n {namespace} address add {DIRECT_NET}.{host}/24 dev direct")
        ip(f"-n {namespace} link set direct up")


def waiting_packets(tun: int) -> list[bytes]:
    packets: list[bytes] = []
    try:
        while len(packets) < 256:
            packets.append(os.read(tun, 2048))
    except BlockingIOError:
        pass
    return packets


def carry(near_tun: int, far_tun: int, benchmark: subprocess.Popen[bytes]) -> None:
    """Passes packets both ways, each after its delay, until the benchmark ends."""
    other_end = {near_tun: far_tun, far_tun: near_tun}
    under_way: deque[tuple[float, int, bytes]] = deque()
    while benchmark.poll() is None:
        wait_s = max(0, under_way[0][0] - time.monotonic()) if under_way else 0.1
        readable, _, _ = select.select(other_end, [], [], wait_s)
        for tun in readable:
            packets = waiting_packets(tun)
            due_s = time.monotonic() + ONE_WAY_S
            under_way.extend((due_s, other_end[tun], packet) for packet in packets)
        now_s = time.monotonic()
        while under_way and under_way[0][0] <= now_s:
            _, tun, packet = under_way.popleft()
            os.write(tun, packet)


def main(scratch: Path) -> None:
    if os.geteuid() != 0 or not shutil.which("ip"):
        print("latency: skipped, since network namespaces need root and iproute2.", flush=True)
        return
    print(f"with a round trip of {2e3 * ONE_WAY_S:.0f} ms to the broker:", flush=True)
    near = f"edgeocc-near-{os.getpid()}"
    far = f"edgeocc-far-{os.getpid()}"
    tests = ROOT / "artifacts/build/bin/EdgeOccupancy.Benchmarks/release/EdgeOccupancy.Benchmarks.dll"
    options = ["-class", "*LatencyBenchmark", "-explicit", "only", "-reporter", "quiet", "-noLogo"]
    settings = {
        "TMPDIR": str(scratch),
        "BROKER_NAMESPACE": far,
        "BROKER_SLOW": f"{SLOW_NET}.2",
        "BROKER_DIRECT": f"{DIRECT_NET}.2",
    }
    with ExitStack() as cleanup:
        make_namespace(near, cleanup)
        make_namespace(far, cleanup)
        near_tun = make_tun(near, 1, cleanup)
        far_tun = make_tun(far, 2, cleanup)
        link_directly(near, far)
        command = ["ip", "netns", "exec", near, "dotnet", tests, *options]
        with subprocess.Popen(command, env={**os.environ, **settings}) as benchmark:
            carry(near_tun, far_tun, benchmark)
    if benchmark.returncode != 0:
        raise SystemExit("The latency benchmark failed.")
