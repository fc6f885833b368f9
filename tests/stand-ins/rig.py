"""A receiver behind rigctld's protocol, with a meter that lags. Usage: rig.py PORT CARRIER_HZ...

Hamlib's own dummy receiver has no signals, so it cannot show a level that is blamed on the wrong channel.
"""
import socket
import sys
import time

CARRIERS_HZ = [int(hz) for hz in sys.argv[2:]]
LAG_S = 0.1


def serve(client: socket.socket) -> None:
    tuned_hz, before_hz, tuned_at = 0, 0, 0.0
    for line in client.makefile():
        match line.split():
            case ["F", hz]:
                before_hz, tuned_hz, tuned_at, answer = tuned_hz, int(hz), time.monotonic(), "RPRT 0"
            case ["f"]:
                answer = str(tuned_hz)
            case ["m"]:
                answer = "FM\n12000"
            case ["l", "STRENGTH"]:
                answer = (
                    "-12" if (before_hz if time.monotonic() < tuned_at + LAG_S else tuned_hz) in CARRIERS_HZ else "-54"
                )
            case _:
                answer = "RPRT -1"
        client.sendall(f"{answer}\n".encode())


with socket.create_server(("127.0.0.1", int(sys.argv[1]))) as server:
    print("ready", file=sys.stderr, flush=True)
    while True:
        serve(server.accept()[0])
