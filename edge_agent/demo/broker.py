"""An embedded MQTT 5 broker on loopback, in a process of its own."""

import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path

HOST = "127.0.0.1"

_SETTINGS = """
id = 0
[router]
max_connections = 100
max_outgoing_packet_count = 200
max_segment_size = 10485760
max_segment_count = 10
[v5.1]
name = "v5"
listen = "{host}:{port}"
next_connection_delay_ms = 1
[v5.1.connections]
connection_timeout_ms = 60000
max_payload_size = 1048576
max_inflight_count = 100
dynamic_filters = true
"""
# iotcore's own launcher shares the terminal's Ctrl-C, which would stop it before the daemon.
_SERVE = """
import os, sys, threading
from iotcore import Broker
threading.Thread(target=lambda: (sys.stdin.read(), os._exit(0)), daemon=True).start()
Broker(config_path=sys.argv[1]).run_forever()
"""


def free_port(preferred: int = 0) -> int:
    with socket.socket() as probe:
        try:
            probe.bind((HOST, preferred))
        except OSError:
            probe.bind((HOST, 0))
        return int(probe.getsockname()[1])


def await_port(port: int, process: "subprocess.Popen[bytes]", seconds: float = 30.0) -> None:
    deadline = time.monotonic() + seconds
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(OSError), socket.create_connection((HOST, port), 1.0):
            return
        time.sleep(0.01)
    raise OSError(f"{process.args!r:.80} did not come to listen on port {port}")


def start_broker(folder: Path, port: int) -> "subprocess.Popen[bytes]":
    """The broker ends when its standard input closes, so it never outlives its parent."""
    if find_spec("iotcore") is None:
        raise ModuleNotFoundError(name="iotcore")
    settings = folder / "broker.toml"
    settings.write_text(_SETTINGS.format(host=HOST, port=port))
    return subprocess.Popen(
        [sys.executable, "-c", _SERVE, str(settings)],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )


@contextmanager
def running(process: "subprocess.Popen[bytes]", port: int) -> Iterator[None]:
    """Wait until a server listens, and stop it afterwards."""
    with process:
        try:
            await_port(port, process)
            yield
        finally:
            process.terminate()
