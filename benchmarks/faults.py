"""A long run of kills and broker restarts: `python -m benchmarks.faults`."""

import random
import sys
import time
from collections import Counter

from benchmarks.harness import Sender, packets, plant, reading
from edge_agent.gateway.setup import Setup
from edge_agent.monitor.reading import Reading
from edge_agent.monitor.replay import replay
from tests.support.client import PlantClient
from tests.support.waiting import until

ASSETS, STEPS, KILLS, RESTARTS = 100, 2100, 100, 10
FIELDS = ("age", "failure_probability", "remaining_life")


def main() -> int:
    chance = random.Random(1)
    messages = [
        reading(f"N{n}", step / 3, 7 * (step / STEPS) ** 4)
        if n % 2
        else reading(f"G{n}", step / 20, step / STEPS)
        for step in range(1, STEPS + 1)
        for n in range(ASSETS)
    ]
    load, share, busy, duplicates = packets(messages), len(messages) // KILLS, 0, 0
    with plant() as (broker, daemon):
        listener = PlantClient(broker.port, filters=["maintenance/+/alert"])
        daemon.start()
        for kill in range(KILLS):
            with Sender(broker.port) as sender:
                sender.send(load[kill * share : (kill + 1) * share])
            if kill % (KILLS // RESTARTS) == 5:
                broker.restart()
                until(lambda: daemon.metric("broker_connections_total") > 1)
            time.sleep(chance.expovariate(1 / 0.04))
            daemon.kill()
            with daemon.records() as records:
                busy += records.journal.last_id < (kill + 1) * share
            daemon.start()
            duplicates += daemon.metric("readings_total", outcome="duplicate")
        until(lambda: daemon.metric("age", asset=f"N{ASSETS - 1}") == STEPS / 3, 300)
        until(lambda: daemon.metric("queue_messages") == daemon.metric("outbox_messages") == 0)
        time.sleep(1)
        listener.close()
        faults = _compare(daemon, listener, messages)
    print(f"{len(messages):,} readings, {KILLS} kills, {RESTARTS} restarts of the broker")
    print(
        f"{busy} kills came with readings still to commit; {duplicates:.0f} redeliveries were seen"
    )
    for name, count in faults.items():
        print(f"{name}: {count}")
    return int(any(faults.values()))


def _compare(daemon, listener, messages) -> dict[str, int]:
    setup, sent = Setup(daemon.config), {}
    for asset, payload in messages:
        features = {name: value for name, value in payload.items() if name != "age"}
        sent.setdefault(asset, []).append(Reading(asset, features, age=payload["age"]))
    faults = dict.fromkeys(
        ("readings lost", "readings doubled", "lives that differ from replay"), 0
    )
    expected_alerts, inspections = set(), 0
    with daemon.records() as records:
        stored = Counter(
            (entry.bearing, entry.reading("").age) for entry in records.journal.after(0)
        )
        for asset, readings in sent.items():
            key = records.key(asset)
            faults["readings lost"] += sum((key, each.age) not in stored for each in readings)
            states = list(replay(setup.profile_of(asset).bundle, readings))
            expected = [
                (s["age"], s["failure_probability"], [*s["remaining_life"].values()])
                for s in states
            ]
            found = [tuple(map(each.get, FIELDS)) for each in records.inspections(key, 1)]
            faults["lives that differ from replay"] += found != expected
            expected_alerts |= {alert["id"] for state in states for alert in state["alerts"]}
            inspections += len(states)
    faults["readings doubled"] = stored.total() - len(stored)
    heard = {alert["id"] for alert in listener.alerts(status="raised")}
    print(f"replay gives {inspections:,} inspections and {len(expected_alerts)} alerts")
    return faults | {
        "alerts lost": len(expected_alerts - heard),
        "alerts under another id": len(heard - expected_alerts),
    }


if __name__ == "__main__":
    sys.exit(main())
