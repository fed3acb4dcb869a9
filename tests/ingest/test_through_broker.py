"""Devices' own messages, through Mosquitto, to a daemon that has only its configuration."""

import json
import time

import pytest

from edge_agent.cli import main
from edge_agent.ingest.saved import read_messages
from edge_agent.ingest.times import parse_time
from tests.ingest.protobuf import Payload, payload
from tests.ingest.support import PAYLOADS, PLANT_SOURCES, expected
from tests.support.client import PlantClient
from tests.support.waiting import until

pytestmark = pytest.mark.usefixtures("mosquitto")


def await_stored(daemon, asset, time, features):
    def stored():
        return [(one.time, one.features) for one in daemon.stored(asset)]

    until(lambda: (time, features) in stored(), what=lambda: (asset, stored(), daemon.log))


def test_every_device_message_gives_its_reading(daemon, plant, wear):
    daemon.configure([{"match": "*", "bundle": wear}], PLANT_SOURCES).start()
    for path in PAYLOADS:
        for message in read_messages(path):
            plant.publish(*message)
        for one in expected(path):
            time = one["time"] and parse_time(one["time"])
            await_stored(daemon, one["sensor"], time, one["values"])
    assert daemon.metric("readings_total", outcome="rejected") == 0


def test_parts_and_a_run_signal_from_separate_topics_make_inspections(daemon, plant, wear):
    sources = """
        [[sources]]
        topic = "vib/{asset}/{tag}"
        value = "v"
        time = "t"
        [[sources]]
        topic = "drive/{asset}"
        aliases = { P1 = ["DE", "NDE"] }
        running = "on"
        time = "t"
        """
    daemon.configure([{"match": "*", "bundle": wear}], sources).start()
    start = int(time.time()) - 40 * 86400
    for day in range(16):  # It stands by from day 4 to day 9.
        stamp = start + day * 86400
        plant.publish("drive/P1", {"t": stamp, "on": not 4 <= day < 9})
        plant.publish("vib/DE/temp", {"t": stamp, "v": 40})
        plant.publish("vib/DE/energy", {"t": stamp, "v": 0.5})
    assert parse_time(plant.state("DE", age=10)["time"]) == start + 15 * 86400


def test_sparkplug_aliases_survive_a_kill(daemon, broker, plant, wear, tmp_path, capsys):
    source = '[[sources]]\npreset = "sparkplug_b"\nasset = "{device}"\nrequest_rebirth = true\n'
    daemon.configure([{"id": "P1", "bundle": wear}], source).start()
    plant.publish("spBv1.0/g/NBIRTH/n", payload(seq=0))
    metric = {"name": "energy", "alias": 7, "datatype": 9, "float_value": 0.5}
    plant.publish("spBv1.0/g/DBIRTH/n/P1", payload(metric, seq=1))
    await_stored(daemon, "P1", None, {"energy": 0.5})
    daemon.kill()

    data = tmp_path / "data.bin"
    data.write_bytes(payload({"alias": 7, "float_value": 0.7}, seq=2))
    words = ["--message", str(data), "--topic", "spBv1.0/g/DDATA/n/P1", "--json"]
    assert main(["listen", str(daemon.config), *words]) == 0
    assert json.loads(capsys.readouterr().out)["readings"][0]["features"] == {"energy": 0.7}

    node = PlantClient(broker.port, "node", ["spBv1.0/g/NCMD/n"])
    try:
        daemon.start()
        plant.publish("spBv1.0/g/DDATA/n/P1", data.read_bytes())
        await_stored(daemon, "P1", None, {"energy": 0.7})
        (request,) = until(lambda: node.messages)
    finally:
        node.close()
    assert Payload.FromString(request.payload).metrics[0].name == "Node Control/Rebirth"
    plant.publish("spBv1.0/g/NDEATH/n", payload())
    assert "offline" in plant.alert("P1", kind="sensor")["message"]
