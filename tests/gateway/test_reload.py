"""SIGHUP."""

import pytest

from edge_agent.bundle import write_bundle
from edge_agent.monitor.reading import Reading
from edge_agent.monitor.replay import replay
from tests.support.bundles import WEARING, wear_bundle, wearing
from tests.support.waiting import until


def test_a_new_bundle_rebuilds_the_state_and_repeats_no_alert(daemon, plant, wear):
    daemon.configure([{"id": "B1", "bundle": wear}]).start()
    plant.send("B1", *wearing())
    alert = plant.alert("B1")
    new = wear_bundle(model={"noise": 0.2})
    write_bundle(new, wear)
    assert daemon.reload()

    *_, expected = replay(new, [Reading("B1", {"energy": z}, age=age) for age, z in WEARING])
    assert plant.state("B1", bundle=new.id)["remaining_life"] == expected["remaining_life"]
    assert plant.command("B1", "ack")["result"] == "done"
    assert [(each["id"], each["revision"]) for each in plant.alerts()] == [
        (alert["id"], 1),
        (alert["id"], 2),
    ]


def test_a_bundle_that_needs_a_new_feature_starts_afresh_and_says_so(daemon, plant, wear):
    daemon.configure([{"id": "B1", "bundle": wear}]).start()
    plant.send("B1", *wearing(0, 4))
    plant.state("B1", age=40)
    write_bundle(wear_bundle(model={"features": ["crest"]}), wear)
    assert daemon.reload()
    assert "needs crest" in plant.state("B1", quality="none", age=40)["note"]
    until(lambda: "started afresh" in daemon.log)


@pytest.mark.parametrize("broken", ["config", "bundle", "port"])
def test_a_bad_one_is_refused_and_the_old_one_goes_on(daemon, plant, wear, broken):
    assets = [{"id": "B1", "bundle": wear}]
    daemon.configure(assets).start()
    if broken == "port":
        daemon.configure(assets, http={"port": 1})
    else:
        (daemon.config if broken == "config" else wear / "manifest.json").write_text("{oops")
    assert not daemon.reload()
    until(lambda: "the reload is refused" in daemon.log)
    plant.send("B1", *wearing())
    plant.alert("B1", kind="replace")


def test_an_asset_that_is_removed_loses_its_series_and_keeps_its_life(daemon, plant, wear):
    both = [{"id": "B1", "bundle": wear}, {"id": "B2", "bundle": wear}]
    daemon.configure(both).start()
    plant.send("B1", *wearing(0, 4), {"age": 41, "energy": 1.7})
    daemon.counted(accepted=5)
    assert daemon.configure(both[1:]).reload()
    assert daemon.metric("age", asset="B1") is None
    until(lambda: any(not each.payload for each in plant.messages if "B1/state" in each.topic))
    assert daemon.configure(both).reload()
    assert daemon.metric("age", asset="B1") == 41
