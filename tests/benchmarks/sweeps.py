"""The whole node on the stand-in dongle, through SoapySDR, beside rtl_power on the same scene."""
import csv
import os
import random
import re
import socket
import statistics
import subprocess
import time
import urllib.request
from collections import Counter, defaultdict
from contextlib import contextmanager
from pathlib import Path
from typing import Iterator

from timing import EDGEOCC, ROOT, Cost, run, show

FIRST_HZ, STEP_HZ, CHANNELS, SECONDS, NOISE_DBFS = 440_000_000, 12_500, 2000, 60, -55.9
Keyings = dict[int, list[tuple[float, float]]]


def write_scene(path: Path, retune_s: float = 0.010) -> Keyings:
    """Sixty transmitters, 15 to 40 dB over the noise, on for 1 to 4 s at a time."""
    chance, keyings, lines = random.Random(1793), {}, [f"retune_s {retune_s}\n"]
    for k, channel in enumerate(chance.sample(range(CHANNELS), 60)):
        keying, start_s = [], chance.uniform(0, 6)
        while start_s < 2 * SECONDS:
            keying.append((start_s, start_s + chance.uniform(1, 4)))
            start_s = keying[-1][1] + chance.uniform(2, 8)
        keyings[FIRST_HZ + STEP_HZ * channel] = keying
        lines.append(
            f"emitter {FIRST_HZ + STEP_HZ * channel} {NOISE_DBFS + 40 - 25 * k / 59} 1500 {' '.join(f'{on:.3f} {off:.3f}' for on, off in keying)}\n"
        )
    path.write_text("".join(lines))
    return keyings


def stand_in(scratch: Path) -> dict[str, str]:
    (scratch / "dongle.log").write_text("")
    return {
        "LD_LIBRARY_PATH": str(ROOT / "artifacts/stand-in-dongle"),
        "STANDIN_SCENE": str(scratch / "scene"),
        "STANDIN_LOG": str(scratch / "dongle.log"),
        "STANDIN_FAULT": str(scratch / "fault"),
    }


def judge(
    name: str, scratch: Path, keyings: Keyings, occupancy_pct: dict[int, float], targets: tuple[str, str, str]
) -> float:
    """Timing comes from the dongle's own log, alike for both programs. Returns the time of a sweep."""
    tunes = [(float(at), hz) for at, hz in re.findall(r"([\d.]+) tune (\d+)", (scratch / "dongle.log").read_text())]
    hops = [hz for hz, count in Counter(hz for _, hz in tunes).items() if count > 10]
    times = [at for at, hz in tunes if hz == hops[0]]
    sweep_s, from_s, to_s = (times[-1] - times[1]) / (len(times) - 2), times[0], tunes[-1][0]
    truth_pct = {
        hz: 100 * sum(max(0, min(off, to_s) - max(on, from_s)) for on, off in keying) / (to_s - from_s)
        for hz, keying in keyings.items()
    }
    show(f"{name}: a sweep of 25 MHz in {len(hops)} hops", 1000 * sweep_s, "ms", targets[0])
    show(
        f"{name}: mean occupancy error",
        statistics.mean(abs(occupancy_pct[hz] - pct) for hz, pct in truth_pct.items()),
        "points",
        targets[1],
    )
    show(
        f"{name}: empty channels that read over 1 % busy",
        sum(pct > 1 for hz, pct in occupancy_pct.items() if hz not in keyings),
        "",
        targets[2],
    )
    return sweep_s


def rtl_power_occupancy(scratch: Path) -> tuple[dict[int, float], Cost]:
    log = scratch / "rtl_power.csv"
    cost = run(
        "rtl_power",
        "-f",
        "439.99375M:464.99375M:3k",
        "-c",
        "20%",
        "-w",
        "blackman-harris",
        "-g",
        30,
        "-i",
        1,
        "-e",
        SECONDS,
        log,
        env=stand_in(scratch),
    )
    busy: dict[int, list[bool]] = defaultdict(list)
    for row in csv.reader(log.read_text().splitlines()):
        low_hz, high_hz, step_hz, levels = (
            float(row[2]),
            float(row[3]),
            float(row[4]),
            [float(level) for level in row[6:-1]],
        )
        threshold_db = statistics.median(levels) + 5
        for hz in range(FIRST_HZ + STEP_HZ * int((low_hz - FIRST_HZ) // STEP_HZ + 1), int(high_hz), STEP_HZ):
            busy[hz].append(
                levels[min(len(levels) - 1, round((hz - (low_hz + high_hz) / 2) / step_hz + len(levels) / 2))]
                > threshold_db
            )
    return {hz: 100 * statistics.mean(each) for hz, each in busy.items()}, cost


def rtl_power(scratch: Path, keyings: Keyings) -> float:
    occupancy_pct, cost = rtl_power_occupancy(scratch)
    sweep_s = judge("rtl_power", scratch, keyings, occupancy_pct, ("", "", ""))
    show("rtl_power: memory", cost.peak_mb, "MB")
    return sweep_s


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def wait_for_listener(port: int) -> None:
    for _ in range(300):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)


@contextmanager
def node(scratch: Path, data: str, tables: str) -> Iterator[int]:
    """With uplink and page on. Yields its process id."""
    broker_port, page_port, config = free_port(), free_port(), scratch / "node.toml"
    config.write_text(
        f'[node]\nid = "bench"\ndata_dir = "{data}"\n[mqtt]\nurl = "mqtt://127.0.0.1:{broker_port}"\n[web]\nlisten = "127.0.0.1:{page_port}"\n{tables}'
    )
    with subprocess.Popen(
        ["/usr/sbin/mosquitto", "-p", str(broker_port)], stderr=subprocess.DEVNULL
    ) as broker, subprocess.Popen(
        [EDGEOCC, "run", "--config", config], env={**os.environ, **stand_in(scratch)}, stderr=subprocess.DEVNULL
    ) as running:
        try:
            wait_for_listener(page_port)
            time.sleep(2)
            for route in ["", "api/v1/status", "api/v1/live"]:
                urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                    f"http://127.0.0.1:{page_port}/{route}"
                ).read()
            yield running.pid
        finally:
            running.terminate()
            running.wait()
            broker.terminate()


def memory_mb(pid: int, kind: str) -> float:
    return int(Path(f"/proc/{pid}/status").read_text().split(f"{kind}:")[1].split()[0]) * 1024 / 1e6


def cpu_s(pid: int) -> float:
    """Of all threads but the one in which the stand-in makes up its samples."""
    return (
        sum(
            int((thread / "schedstat").read_text().split()[0])
            for thread in Path(f"/proc/{pid}/task").iterdir()
            if (thread / "comm").read_text() != "stand-in\n"
        )
        / 1e9
    )


def raster(channels: int) -> str:
    return f"[[band]]\nfirst = {FIRST_HZ}\nlast = {FIRST_HZ + STEP_HZ * (channels - 1)}\nstep = {STEP_HZ}\n"


def exported(data: Path, column: str) -> dict[int, float]:
    table = subprocess.run([EDGEOCC, "export", "--data", data], capture_output=True, text=True, check=True).stdout
    return {int(row["frequency_hz"]): float(row[column]) for row in csv.DictReader(table.splitlines())}


def sweep(name: str, scratch: Path, keyings: Keyings, peer_s: float, receiver: str) -> None:
    """Like for like: rtl_power makes no cross-check. real_air.py has its cost."""
    with node(
        scratch,
        name,
        f'[receiver]\n{receiver}\n[measurement]\ninterval = "10s"\ncross_check = false\n{raster(CHANNELS)}',
    ) as pid:
        time.sleep(SECONDS)
        peak_mb, own_mb = memory_mb(pid, "VmHWM"), memory_mb(pid, "RssAnon")
    sweep_s = judge(
        name,
        scratch,
        keyings,
        exported(scratch / name, "occupancy_pct"),
        ("", "at most 1, aim 0.5", "none"),
    )
    show(f"{name}: sweep time over rtl_power's", sweep_s / peer_s, "x", "at most 1")
    show(
        f"{name}: resident memory, uplink and page on",
        peak_mb,
        "MB",
        f"at most 50, aim 35; {own_mb:.0f} are not mapped files",
    )


def resuming_s(scratch: Path, absent_s: float) -> float:
    (scratch / "fault").write_text("absent")
    time.sleep(absent_s)
    (scratch / "dongle.log").write_text("")
    (scratch / "fault").write_text("")
    began = time.monotonic()
    while "tune" not in (scratch / "dongle.log").read_text().partition("start")[2] and time.monotonic() - began < 60:
        time.sleep(0.02)
    return time.monotonic() - began


def retunes(scratch: Path) -> None:
    for retune_ms in (10, 50):
        print(f"with a retune of {retune_ms} ms:", flush=True)
        keyings = write_scene(scratch / "scene", retune_ms / 1000)
        sweep(f"edgeocc at {retune_ms} ms", scratch, keyings, rtl_power(scratch, keyings), "")


def checked_sweep(scratch: Path, peer_s: float) -> None:
    """With default settings. The centres then change from sweep to sweep, so the time is that of the records."""
    with node(scratch, "checked", f'[measurement]\ninterval = "10s"\n{raster(CHANNELS)}') as pid:
        time.sleep(SECONDS)
        peak_mb, now_mb = memory_mb(pid, "VmHWM"), memory_mb(pid, "VmRSS")
    sweep_s = statistics.median(exported(scratch / "checked", "revisit_s").values())
    show("with the cross-check: sweep time over rtl_power's", sweep_s / peer_s, "x", "at most 1.05")
    show("with the cross-check: peak resident memory", peak_mb, "MB", f"at most 50; {now_mb:.0f} at the end")


def needs(scratch: Path) -> None:
    write_scene(scratch / "scene", retune_s=0.030)
    urgent = '[[band]]\npreset = "LPD433"\nshortest_transmission = "400ms"\n'
    with node(scratch, "needs", f'[measurement]\ninterval = "10s"\n{raster(CHANNELS)}{urgent}'):
        time.sleep(SECONDS)
    revisits_s = exported(scratch / "needs", "revisit_s")
    show("LPD433 with a need of 0.2 s: revisit time", revisits_s[min(revisits_s)], "s", "at most 0.2")
    show("25 MHz beside it: revisit time", statistics.median(revisits_s.values()), "s", "at most 0.85")


def main(scratch: Path) -> None:
    keyings = write_scene(scratch / "scene")
    peer_s = rtl_power(scratch, keyings)
    sweep("edgeocc", scratch, keyings, peer_s, "")
    checked_sweep(scratch, peer_s)
    (scratch / "scene").write_text(f"emitter {FIRST_HZ + 10 * STEP_HZ} -20 0\n")
    advice = subprocess.run(
        [
            EDGEOCC,
            "calibrate",
            "--config",
            scratch / "node.toml",
            "--settle",
            "--frequency",
            str(FIRST_HZ + 10 * STEP_HZ),
        ],
        env={**os.environ, **stand_in(scratch)},
        capture_output=True,
        text=True,
        check=True,
    )
    settle = re.findall(r"settle = .*", advice.stdout)[0]
    sweep(f"with {settle.split(chr(34))[1]} measured", scratch, write_scene(scratch / "scene"), peer_s, settle)

    (scratch / "scene").write_text("")
    with node(scratch, "one hop", raster(152)) as pid:
        before_s = cpu_s(pid)
        time.sleep(20)
        show("one continuous hop of 152 channels: CPU", 100 * (cpu_s(pid) - before_s) / 20, "%", "at most 2, aim 1")
    with node(scratch, "unplugged", raster(CHANNELS)):
        show(
            "measuring again after the dongle is back, at worst",
            max(resuming_s(scratch, absent_s) for absent_s in (0.5, 3, 6.5, 11)),
            "s",
            "at most 10",
        )
    with node(scratch, "ten times", f'[measurement]\ninterval = "5s"\n{raster(10 * CHANNELS)}') as pid:
        for minutes in (1, 2, 3):
            time.sleep(60)
            show(f"20,000 channels: peak memory after {12 * minutes} records", memory_mb(pid, "VmHWM"), "MB")
    show(
        "20,000 channels: a sweep",
        1000 * exported(scratch / "ten times", "revisit_s")[FIRST_HZ],
        "ms",
        "ten times that of 2,000",
    )
