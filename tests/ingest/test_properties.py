"""Whatever comes, the decoder gives sound readings or one of its two refusals."""

import json
import math
import random

from hypothesis import given, settings
from hypothesis import strategies as st

from edge_agent.ingest import REASONS, Ignored, Rejected
from edge_agent.ingest.saved import read_messages
from edge_agent.names import is_name
from edge_agent.units import iso_time
from tests.ingest.support import NOW, PAYLOADS, PLANT_SOURCES, decoder

SOURCES = (
    PLANT_SOURCES
    + """
    [[sources]]
    preset = "default"
    [[sources]]
    topic = "sensors/{asset}/other"
    time = "time"
    zone = "Pacific/Kiritimati"
    time_is_local = true
    age = "age"
    meter = { path = "meter", scale = 1e300 }
    running = { path = ["running", "."], bit = 3 }
    quality = { path = "ok", byte = 0, type = "float32", above = 0 }
    features = { rms = "rms", hex = { path = "rms.0", byte = 0, type = "float64" } }
    """
)
ODD_VALUES = [
    *(None, True, [], {}, [[]], "", " ", "x" * 300, "\0", "\ud800", "nan", "1e999", "FF" * 20),
    *(math.nan, -math.inf, 1.7e308, -1e11, 10**400, -1, 0, "9999-12-31T23:59:59-23:59"),
]
READER = decoder(SOURCES)


def outcome(reader, topic, payload):
    try:
        readings = reader.decode(topic, payload, NOW)
    except Ignored:
        return "ignored"
    except Rejected as refusal:
        assert refusal.reason in REASONS
        assert str(refusal).isprintable() and len(str(refusal)) < 400
        return "rejected"
    assert readings
    for one in readings:
        assert all(map(is_name, (one.asset, *one.features, *one.void)))
        stamps = [value for value in (one.time, one.age, one.meter, one.hold) if value is not None]
        for value in (*one.features.values(), *stamps):
            assert type(value) is float and math.isfinite(value)
        assert iso_time(one.time or 0)
    return "decoded"


def spoil(node, rng):
    if rng.random() < 0.06:
        return rng.choice(ODD_VALUES)
    if isinstance(node, dict):
        return {str(spoil(key, rng)): spoil(value, rng) for key, value in node.items()}
    return [spoil(value, rng) for value in node] if isinstance(node, list) else node


def test_spoiled_device_messages():
    rng, reader, seen = random.Random(6), decoder(SOURCES), set()
    messages = [message for path in PAYLOADS for message in read_messages(path)]
    plain = json.dumps(
        {"time": NOW, "age": 1, "running": 1, "meter": 1, "rms": 1.0, "ok": "3F800000"}
    )
    messages += [(f"sensors/P1/{last}", plain.encode()) for last in ("features", "other")] * 3
    for topic, payload in messages * 200:
        if payload.startswith(b"{") and rng.random() < 0.8:
            spoiled = json.dumps(spoil(json.loads(payload), rng)).encode()
        else:
            at = rng.randrange(len(payload))
            spoiled = payload[:at] + rng.randbytes(rng.randrange(3)) + payload[at + 1 :]
        seen.add(outcome(reader, topic, spoiled))
    assert seen == {"decoded", "ignored", "rejected"}


KEYS = st.sampled_from(["time", "age", "running", "meter", "rms", "ok"]) | st.text(max_size=3)
SCALARS = st.sampled_from(ODD_VALUES) | st.floats() | st.integers() | st.datetimes().map(str)
OBJECTS = st.dictionaries(KEYS, SCALARS | st.lists(SCALARS, max_size=2), max_size=5)


@settings(max_examples=200)
@given(st.text(max_size=4), OBJECTS.map(lambda value: json.dumps(value).encode()) | st.binary())
def test_arbitrary_messages(level, payload):
    for topic in ("sensors/P1/features", "sensors/P1/other", f"sensors/{level}/features"):
        outcome(READER, topic, payload)
    outcome(READER, f"spBv1.0/g/DBIRTH/{level}/d", payload)
