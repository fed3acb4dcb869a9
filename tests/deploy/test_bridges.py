"""Two gateways, each with a daemon and a broker, bridged to a central broker."""

import json
import uuid
from types import SimpleNamespace

import pytest

from edge_agent.cli import main
from tests.deploy.relay import Relay
from tests.deploy.shipped import DEPLOY, PASSWORD, ShippedBroker, needs, shipped_daemon, substituted
from tests.support.bundles import wearing
from tests.support.waiting import until

pytestmark = needs("mosquitto_passwd")


@pytest.fixture
def site(tmp_path, mosquitto, wear, afterwards):
    central = ShippedBroker(tmp_path / "central", "central.acl")
    afterwards(central.stop)
    centre = central.start().client("operator")
    afterwards(centre.close)
    link = Relay(central.port)
    afterwards(link.close)
    gateways = []
    for number in (1, 2):
        name = f"gateway-{number}"
        broker = ShippedBroker(tmp_path / f"broker-{number}").bridge(name, link.port)
        afterwards(broker.stop)
        changes = {"gateway-1": name, "P1*": f"P{number}*", "# shared_commands": "shared_commands"}
        daemon = shipped_daemon(tmp_path / name, broker.start(), wear, changes)
        afterwards(daemon.kill)
        daemon.start(wait=None)
        sensor, local = broker.client("sensor"), broker.client("operator")
        afterwards(sensor.close)
        afterwards(local.close)
        gateways.append(SimpleNamespace(broker=broker, daemon=daemon, sensor=sensor, local=local))
    for name in ("gateway-1", "gateway-2"):
        until(lambda name=name: latest(centre, f"edge-agent/{name}/status") == b"online")
        until(lambda name=name: latest(centre, f"edge-agent/{name}/link") == b"1")
    config = tmp_path / "central.toml"
    config.write_text(substituted(DEPLOY / "central.toml", {"1883": central.port}))
    (tmp_path / "mqtt-password").write_text(PASSWORD)
    return SimpleNamespace(
        central=central, centre=centre, link=link, gateways=gateways, config=str(config)
    )


def latest(client, topic):
    return next((each.payload for each in client.messages[::-1] if each.topic == topic), None)


def wear_out(site, numbers):
    """Each gateway raises an alert for each of these bearings, and its own broker has them."""
    for digit, gateway in enumerate(site.gateways, 1):
        for number in numbers:
            gateway.sensor.send(f"P{digit}{number:02}", *wearing())
    for digit, gateway in enumerate(site.gateways, 1):
        gateway.local.alert(f"P{digit}{numbers[-1]:02}", kind="replace")


def changes(client):
    """QoS 1 may repeat a message, so each counts where it first came."""
    return list(dict.fromkeys((each["id"], each["revision"]) for each in client.alerts()))


def test_alerts_and_commands_cross_a_link_that_is_cut_and_restored(site, capsys):
    centre, link, (first, second) = site.centre, site.link, site.gateways
    wear_out(site, range(2))
    centre.alert("P201", kind="replace")
    centre.state("P101", decision="replace")
    assert main(["ack", site.config, "P101", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["result"], answer["gateway"]) == ("done", "gateway-1")
    centre.alert("P101", status="acknowledged")

    link.state = "mute"
    wear_out(site, range(2, 5))
    until(lambda: b"P104/alert" in link.swallowed and b"P204/alert" in link.swallowed)
    link.state = "down"
    until(lambda: latest(centre, "edge-agent/gateway-2/link") == b"0")
    replaced = {"command": "replaced", "id": "order-7", "life": 1}
    centre.publish("maintenance/P200/command", replaced).wait_for_publish(30)
    site.central.restart()
    first.broker.restart()
    wear_out(site, range(5, 8))
    assert not centre.alerts("P102") and not centre.alerts("P207")

    link.state = "up"
    second.local.alert("P200", status="cleared")
    raised = changes(first.local) + changes(second.local)
    assert len(raised) == 16 + 2
    until(lambda: set(changes(centre)) == set(raised), what=lambda: changes(centre))
    assert sorted(changes(centre), key=lambda change: change[0][1]) == raised
    centre.state("P107", decision="replace")
    centre.state("P200", life=2)

    # Each gateway answers in order, so any second answer would come before these.
    for asset in ("P107", "P207"):
        assert centre.command(asset, "ack")["result"] == "done"
    answers = [(each["id"], each["result"]) for each in centre.heard("answer", "P200")]
    assert answers == [("order-7", "done")]
    assert len(first.local.heard("answer", "P101")) == 1
    assert not first.local.heard("answer", "P200") and not second.local.heard("answer", "P101")


def test_a_command_retained_at_the_centre_is_not_obeyed_again_when_the_bridge_reconnects(site):
    centre, link, gateway = site.centre, site.link, site.gateways[0]
    gateway.sensor.send("P101", *wearing(0, 2))
    centre.state("P101", age=20)
    retained = b'{"command": "replaced"}'
    centre.publish("maintenance/P101/command", retained, retain=True)
    life = present_life(centre, "P101")
    # A life with no readings would ignore the command anyway.
    age = 10 if life == 2 else 30
    gateway.sensor.send("P101", {"age": age, "energy": 0.6})
    centre.state("P101", life=life, age=age)

    link.state = "down"
    until(lambda: latest(centre, "edge-agent/gateway-1/link") == b"0")
    link.state = "up"
    until(lambda: sum(each.payload == retained for each in gateway.local.messages) > 1)
    assert present_life(centre, "P101") == life


def present_life(client, asset):
    """The bearing's life, once every earlier command has been dealt with."""
    name = uuid.uuid4().hex
    client.publish(f"maintenance/{asset}/command", {"command": "ack", "id": name})
    return until(lambda: [each for each in client.heard("answer") if each["id"] == name])[0]["life"]
