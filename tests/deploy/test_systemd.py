"""The unit file, and the daemon's side of what it asks for."""

import os
import re
import signal
import socket
import sqlite3
import subprocess
import sys
from collections import defaultdict
from contextlib import closing
from pathlib import Path

import pytest

from tests.conftest import ROOT
from tests.deploy.shipped import needs, run, substituted
from tests.support.broker import reserve_port
from tests.support.daemon import Daemon
from tests.support.waiting import until

UNIT = ROOT / "systemd/edge-agent.service"


def settings():
    found = defaultdict(list)
    for key, value in re.findall(r"^(\w+)=(.*)$", UNIT.read_text(), re.MULTILINE):
        found[key] += value.split()
    return found


@needs("systemd-analyze")
def test_the_unit_is_valid(tmp_path):
    unit = tmp_path / UNIT.name
    unit.write_text(substituted(UNIT, {"/opt/edge-agent": sys.prefix}))
    assert UNIT.name not in run("systemd-analyze", "verify", unit)


@needs("systemd-analyze")
def test_the_units_exposure_is_two_at_most():
    report = run("systemd-analyze", "security", "--offline=true", UNIT)
    assert float(re.search(r"exposure level for \S+ ([\d.]+)", report)[1]) <= 2.0


def test_it_is_ready_without_a_broker_and_pings_only_while_its_loop_turns(
    tmp_path, wear, afterwards
):
    systemd = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
    afterwards(systemd.close)
    systemd.bind(str(tmp_path / "notify"))
    systemd.settimeout(30)
    daemon = Daemon(tmp_path / "gateway", reserve_port())
    afterwards(daemon.kill)
    daemon.configure([{"id": "P101", "bundle": wear}])
    daemon.start(None, {"NOTIFY_SOCKET": systemd.getsockname(), "WATCHDOG_USEC": "150000"})
    assert systemd.recv(99) == b"READY=1"
    assert (daemon.get("/healthz")[0], daemon.get("/readyz")[0]) == (200, 503)
    assert [systemd.recv(99) for _ in range(3)] == [b"WATCHDOG=1"] * 3

    # A reload ends in a commit, which waits for this lock as it would for a hung disk.
    with closing(sqlite3.connect(daemon.state / "state.db", isolation_level=None)) as database:
        database.execute("BEGIN IMMEDIATE")
        daemon.process.send_signal(signal.SIGHUP)
        systemd.settimeout(1)
        with pytest.raises(TimeoutError):
            for _ in range(60):
                systemd.recv(99)
        assert daemon.get("/readyz")[0] == 503, "its other threads go on"
    systemd.settimeout(30)
    assert systemd.recv(99) == b"WATCHDOG=1"

    daemon.process.terminate()
    until(lambda: systemd.recv(99) == b"STOPPING=1")
    assert daemon.stop(None) == 0


def allowed_calls():
    listing = run("systemd-analyze", "syscall-filter", env=os.environ | {"SYSTEMD_COLORS": "0"})
    groups = {
        name: re.findall(r"^ +([@\w-]+)$", body, re.MULTILINE)
        for name, body in re.findall(r"^(@\S+)\n((?: .*\n)*)", listing, re.MULTILINE)
    }

    def calls(name):
        return set().union(*map(calls, groups[name])) if name.startswith("@") else {name}

    allowed = set()
    for entry in settings()["SystemCallFilter"]:
        allowed = allowed - calls(entry[1:]) if entry.startswith("~") else allowed | calls(entry)
    return allowed


@needs("systemd-analyze", "strace")
def test_the_sandbox_forbids_nothing_that_the_daemon_does_with_an_onnx_bundle(
    tmp_path, daemon, plant, afterwards
):
    log = tmp_path / "trace"
    daemon.configure([{"id": "P101", "bundle": ROOT / "models/pump"}])
    environment = os.environ | dict(each.split("=") for each in settings()["Environment"])
    command = (sys.executable, "-B", "-m", "edge_agent", "run", daemon.config)
    # With -D, the process that is started here is the daemon, and strace is its descendant.
    process = subprocess.Popen(("strace", "-D", "-f", "-o", log, *command), env=environment)
    afterwards(process.wait)
    afterwards(process.kill)
    until(lambda: daemon.get("/readyz")[0] == 200, 60)
    plant.send("P101", *({"age": age, "vel_rms": 2, "acc_rms": 0.5} for age in (20, 40, 60)))
    plant.state("P101", age=60, quality="good")
    assert plant.command("P101", "replaced")["result"] == "done"
    process.send_signal(signal.SIGHUP)
    until(lambda: daemon.metric("reloads_total", result="done"))
    process.terminate()
    assert process.wait(30) == 0
    until(lambda: re.search(rf"^{process.pid} +\+\+\+ exited", log.read_text(), re.MULTILINE))
    trace = log.read_text()

    assert "onnxruntime_pybind11_state" in trace
    calls = set(re.findall(r"^\d+ +(\w+)\(", trace, re.MULTILINE))
    # SQLite sets the owner of its journal only as root, which the service never is.
    assert calls - allowed_calls() == ({"fchown"} if os.geteuid() == 0 else set())
    assert set(re.findall(r" socket\((\w+)", trace)) <= set(settings()["RestrictAddressFamilies"])
    assert not re.findall(r"mmap\(.*PROT_WRITE\|PROT_EXEC.*|mprotect\(.*PROT_EXEC.*", trace)
    written = re.findall(r'open(?:at)?\(.*?"(.*?)", O_(?:WRONLY|RDWR)', trace)
    assert {Path(path).parent for path in written if path != "/dev/null"} == {daemon.state}
