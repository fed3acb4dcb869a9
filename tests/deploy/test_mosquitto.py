"""The daemon and the operators' commands, on the shipped broker settings and ACL."""

import subprocess

import pytest

from edge_agent.cli import main
from tests.deploy.shipped import PASSWORD, ShippedBroker, needs, shipped_daemon
from tests.support.bundles import WEARING
from tests.support.waiting import until

pytestmark = needs("mosquitto_passwd", "mosquitto_pub")


@pytest.fixture
def broker(tmp_path, mosquitto):
    broker = ShippedBroker(tmp_path / "broker")
    yield broker.start()
    broker.stop()


def publish(broker, user, topic, payload, version="5"):
    """What mosquitto_pub has to say, which is nothing if all went well."""
    log_in = ("-u", user, "-P", PASSWORD) if user else ()
    where = ("-h", "127.0.0.1", "-p", str(broker.port), "-V", version, "-q", "1", "-t", topic)
    command = ("mosquitto_pub", *where, *log_in, "-s")
    return subprocess.run(command, input=payload, capture_output=True, text=True, timeout=30).stderr


def test_nothing_is_lost_while_the_daemon_is_away_and_its_commands_work(
    tmp_path, broker, wear, afterwards, capsys
):
    daemon = shipped_daemon(tmp_path / "gateway", broker, wear)
    afterwards(daemon.kill)
    daemon.start().stop()
    sensor, operator = broker.client("sensor"), broker.client("operator")
    afterwards(sensor.close)
    afterwards(operator.close)
    readings = [{"age": (step + 1) / 1000, "energy": 0.1 + step / 1e5} for step in range(1500)]
    for reading in readings[:300]:
        sensor.publish("sensors/P101/features", reading, qos=0)
    sensor.send("P101", *readings[300:400])
    broker.restart()
    until(lambda: sensor.paho.is_connected() and sensor.subscribed.is_set())
    sensor.send("P101", *readings[400:], "x" * (2**20 + 1))
    daemon.start().counted(accepted=1500, rejected=1)
    assert len(daemon.stored("P101")) == 1500

    config, history = str(daemon.config), tmp_path / "history.csv"
    history.write_text("unit,age,energy\n" + "".join(f"P102,{a},{e}\n" for a, e in WEARING))
    assert main(["publish", config, str(history)]) == 0
    operator.alert("P102", kind="replace")
    for name, *more in (["ack"], ["shelve"], ["dismiss", "--reason", "checked"], ["replaced"]):
        capsys.readouterr()
        assert main([name, config, "P102", *more]) == 0
        assert capsys.readouterr().out.startswith("done")
    assert operator.command("P102", "undo")["result"] == "done"

    # The commands share the daemon's log-in, and have not pushed it off the broker.
    assert daemon.metric("broker_connections_total") == 1
    assert daemon.metric("broker_sessions_lost_total") == 0
    assert daemon.metric("broker_refusals_total", request="publish") == 0
    assert b"online" in [each.payload for each in operator.messages]


@pytest.mark.parametrize(
    ("user", "topic", "allowed"),
    [
        (None, "sensors/P101/features", False),
        ("sensor", "sensors/P101/features", True),
        ("sensor", "spBv1.0/plant/DDATA/node/P101", True),
        ("sensor", "maintenance/P101/command", False),
        ("operator", "maintenance/P101/command", True),
        ("operator", "maintenance/P101/alert", False),
        ("operator", "sensors/P101/features", False),
        ("edge-agent", "spBv1.0/plant/NCMD/node", True),
        ("edge-agent", "spBv1.0/plant/DCMD/node/P101", False),
    ],
)
def test_each_user_writes_only_its_own_topics(broker, user, topic, allowed):
    said = publish(broker, user, topic, "{}")
    assert (said == "") if allowed else ("not authori" in said.lower())


def test_a_message_far_over_the_daemons_limit_is_stopped_at_the_broker(broker):
    # On MQTT 5 the client would be told the limit, and would not try.
    publish(broker, "sensor", "sensors/P101/features", "x" * 3_000_000, "311")
    until(lambda: "oversize packet" in (broker.folder / "log").read_text())
