import codecs

import pytest

from edge_agent.ingest import Decoder, Ignored
from edge_agent.ingest.payload import MAX_BYTES, MAX_FEATURES
from edge_agent.monitor.reading import Reading
from tests.ingest.support import NOW, decode, decoder, features, reason

TOPIC = "sensors/P101/features"


@pytest.fixture(params=["first message", "after a clean one"])
def default(request):
    """A topic and its feature names take the fast path once they have been seen."""
    reader = Decoder([], {}, needs=lambda asset: ["rms"])
    if request.param == "after a clean one":
        decode(reader, TOPIC, {"rms": 1.0, "temp": 1.0, "unit": 1.0})
    return reader


def test_every_field_is_read(default):
    message = {"time": 1773044130, "age": "12.5", "running": "on", "meter": 9, "rms": 2}
    (reading,) = decode(default, TOPIC, message)
    assert reading == Reading("P101", {"rms": 2.0}, 1773044130.0, 12.5, True, NOW, 9.0)
    assert type(reading.features["rms"]) is float


@pytest.mark.parametrize(
    "time",
    [
        1773044130.25,
        1773044130250,
        "1773044130250",
        "2026-03-09T08:15:30.25Z",
        "2026-03-09t08:15:30.250000000z",
        "2026-03-09 08:15:30.25",
        "2026-03-09T09:15:30.25+01:00",
        "20260309T081530.25Z",
    ],
)
def test_a_time_is_iso_or_epoch_seconds_or_milliseconds(default, time):
    assert decode(default, TOPIC, {"time": time, "rms": "0.5"})[0].time == 1773044130.25


def test_a_wild_time_or_age_is_left_to_the_monitor(default):
    (reading,) = decode(default, TOPIC, {"time": "2099-01-01T00:00Z", "age": -4e9, "rms": 1})
    assert (reading.time, reading.age) == (4070908800, -4e9)


BAD = [
    (b"", "empty"),
    (b" \r\n", "empty"),
    (b"hello", "not_json"),
    (b'{"rms": 0.5', "not_json"),
    (b'{"rms": NaN}', "not_finite"),
    (b'{"rms": "NaN", "temp": 40}', "not_finite"),
    (b'{"rms": 1e999, "temp": 40.0}', "not_finite"),
    (b'{"rms": ' + b"9" * 400 + b"}", "not_finite"),
    (b'{"temp": -Infinity, "running": true}', "not_finite"),
    (b'{"rms": 1, "age": NaN}', "not_finite"),
    (b'{"rms": null, "temp": 40}', "null"),
    (b"null", "wrong_type"),
    (b"[1, 2]", "wrong_type"),
    (b'{"rms": true, "temp": 40}', "wrong_type"),
    (b'{"rms": [1], "temp": 40}', "wrong_type"),
    (b'{"rms": "1_0"}', "wrong_type"),
    (b'{"rms": "0,5"}', "wrong_type"),
    (b'{"unit": "g"}', "wrong_type"),
    (b'{"rms": 1, "running": "perhaps"}', "wrong_type"),
    (b'{"rms": 1, "meter": {}}', "wrong_type"),
    (b"[" * 100_000, "too_deep"),
    (b'{"rms": 1, "a": "\xff"}', "bad_unicode"),
    (b'{"rms": 1, "\\ud800": 1}', "bad_unicode"),
    (b'{"rms": 1, "\\udc00": 1}', "bad_unicode"),
    (b'{"rms": 1}' + b" " * MAX_BYTES, "too_large"),
    ({str(index): 1.0 for index in range(MAX_FEATURES + 1)}, "too_many"),
    (b'{"rms": 1, "time": 1e18}', "bad_time"),
    (b'{"rms": 1, "time": NaN}', "bad_time"),
    (b'{"rms": 1, "time": true}', "bad_time"),
    (b'{"rms": 1, "time": "0001-01-01T00:00+23:00"}', "bad_time"),
    (b'{"rms": 1, "time": "09/03/2026 08:15"}', "bad_time"),
    (b'{"a\\nb": 1}', "bad_name"),
    (b'{"time": 1773044130}', "no_features"),
]


@pytest.mark.parametrize(("message", "why"), BAD, ids=[why for _, why in BAD])
def test_a_bad_message_is_rejected_by_reason(default, message, why):
    assert reason(default, TOPIC, message) == why


def test_extra_text_and_an_unused_bad_channel_do_not_cost_the_reading(default):
    (reading,) = decode(default, TOPIC, {"rms": 0.5, "unit": "g", "temp": None, "age": None})
    assert (reading.features, reading.void, reading.age) == ({"rms": 0.5}, ("temp",), None)


def test_without_a_bundle_any_usable_feature_makes_a_reading():
    assert features(Decoder([], {}), TOPIC, {"rms": None, "temp": 40}) == {"P101": {"temp": 40}}


def test_a_stop_counts_even_if_the_sensor_gives_nan_at_rest(default):
    (reading,) = decode(default, TOPIC, b'{"running": false, "rms": NaN}')
    assert (reading.running, reading.features) == (False, {})


def test_running_may_come_alone(default):
    assert decode(default, TOPIC, {"running": 1, "by": "plc"})[0].running is True


@pytest.mark.parametrize(
    "payload", [codecs.BOM_UTF8 + b'{"rms": 1}', '{"rms": 1}'.encode("utf-16"), b'{"rms": 1}\0']
)
def test_a_byte_order_mark_or_a_closing_nul_is_harmless(default, payload):
    assert features(default, TOPIC, payload) == {"P101": {"rms": 1}}


def test_the_asset_is_a_percent_encoded_level(default):
    assert features(default, "sensors/a%2Fb/features", {"rms": 1}) == {"a/b": {"rms": 1}}
    for level in ("", "%00", "x" * 201):
        assert reason(default, f"sensors/{level}/features", {"rms": 1}) == "bad_name"
    with pytest.raises(Ignored):
        decode(default, "sensors/P101/status", {"rms": 1})


def test_the_default_payload_can_have_another_topic_and_aliases():
    reader = decoder("""preset = "default"
        topic = "{site}/{pump}"
        asset = "{site}-{pump}"
        aliases = { n-1 = ["DE", "NDE"] }""")
    for _ in range(2):
        assert features(reader, "n/1", {"rms": 1}) == {"DE": {"rms": 1}, "NDE": {"rms": 1}}
        assert features(reader, "n/2", {"rms": 1}) == {"n-2": {"rms": 1}}
