import pytest

from edge_agent.errors import InputError
from edge_agent.ingest import Ignored
from edge_agent.ingest.patterns import Pattern
from edge_agent.ingest.payload import MAX_FEATURES, MAX_ROWS
from edge_agent.ingest.times import parse_time
from tests.ingest.support import NOW, decode, decoder, features, reason

ONE = 'topic = "t"\nasset = "P1"\n'
TAGS = ONE + 'match = { n = "{tag}" }\nvalue = "v"\ntime = "t"\nquality = "q"\n'


def test_a_path_reaches_any_key_and_any_element():
    reader = decoder(
        ONE + r"""features = { a = 'x\.y.\\ /[{*}],é', b = "list.1", c = ["p", "q"] }"""
    )
    message = {"x.y": {"\\ /[{*}],é": 1}, "list": [5, "2"], "q": 3}
    assert features(reader, "t", message) == {"P1": {"a": 1, "b": 2, "c": 3}}


def test_rows_may_be_arrays():
    reader = decoder('topic = "t"\nrows = "d"\nasset = "{0}"\nfeatures = { rms = "1" }')
    assert features(reader, "t", {"d": [["A", 1], ["B", 2]]}) == {"A": {"rms": 1}, "B": {"rms": 2}}


def test_a_topic_gives_parts_of_levels_and_all_the_last_levels():
    reader = decoder('topic = "plant/pump-{n}/{tag...}"\nasset = "P{n}"')
    assert reader.subscriptions == ["plant/+/#"]
    assert features(reader, "plant/pump-7/vib/x", b"+2.5\n") == {"P7": {"vib/x": 2.5}}
    for topic in ("plant/fan-7/vib", "plant/pump-7"):
        with pytest.raises(Ignored):
            decode(reader, topic, b"1")


def test_each_part_of_a_pattern_is_short_and_the_last_takes_the_rest():
    assert Pattern("*.{a}_{b}!").match("x.p_q_r!!") == {"a": "p", "b": "q_r!"}
    assert Pattern("{a}.{b}.{c}.{d}.{e}!").match("." * 100_000) is None


def test_the_time_asset_and_meter_are_not_taken_for_features_but_a_speed_is():
    reader = decoder("""topic = "t"
        asset = "{id}"
        fields = "."
        time = "ts"
        meter = "hours"
        running = { path = "rpm", above = 300 }""")
    message = {"id": 7, "ts": NOW, "hours": 5, "rpm": 2950, "rms": 1, "unit": "g", "alarm": True}
    (reading,) = decode(reader, "t", message)
    assert (reading.asset, reading.features) == ("7", {"rpm": 2950, "rms": 1})
    assert (reading.meter, reading.running, reading.hold) == (5, True, None)


@pytest.mark.parametrize(
    ("keys", "payload", "value"),
    [
        ("byte = 1", b"00FFF9", -7),
        ('byte = 0, type = "uint16", little_endian = true', b"12E4", 0xE412),
        ('byte = 0, type = "float32"', b'"0x4017AE14"', 2.37),
        ('byte = 0, type = "int8", scale = 0.1, offset = 1', b"1F 00", 4.1),
    ],
)
def test_a_hex_slice_is_read_by_its_type(keys, payload, value):
    reader = decoder(ONE + f'features.x = {{ path = ".", {keys} }}')
    assert features(reader, "t", payload) == {"P1": {"x": value}}
    assert reason(reader, "t", b"XYZ") == "wrong_type"


@pytest.mark.parametrize(
    ("flag", "on", "off"),
    [
        ('"."', b"ON", b"false"),
        ('{ path = ".", values = ["run", 3] }', b"RUN", b"FAULT"),
        ('{ path = ".", values = 3 }', b"3.0", b"2"),
        ('{ path = ".", above = 300 }', b"301", b"300"),
        ('{ path = ".", bit = 2 }', b"5", b"3"),
    ],
)
def test_running_comes_alone_and_reaches_each_bearing_of_the_pump(flag, on, off):
    reader = decoder(ONE + f'running = {flag}\naliases = {{ P1 = ["DE", "NDE"] }}')
    for payload, state in ((on, True), (off, False)):
        found = {one.asset: (one.running, one.features) for one in decode(reader, "t", payload)}
        assert found == {"DE": (state, {}), "NDE": (state, {})}


@pytest.mark.parametrize(
    ("keys", "stamp"),
    [
        ("", 1773044130),
        ("", 1773044130_000),
        ("", "1773044130000000"),
        ("", 1773044130_000_000_000),
        ('zone = "Europe/Berlin"', "2026-03-09 09:15:30"),
        ('zone = "Europe/Berlin"', "2026-03-09T08:15:30Z"),
        ('zone = "Europe/Berlin"\ntime_is_local = true', "2026-03-09T09:15:30Z"),
        ('zone = "Europe/Berlin"\ntime_is_local = true', 1773044130 + 3600),
        ('time_format = "%d.%m.%Y %H:%M:%S"', "09.03.2026 08:15:30"),
        ('time_format = "%Y%m%d%H%M%S"', 20260309081530),
    ],
)
def test_times_are_read_in_any_unit_and_zone(keys, stamp):
    reader = decoder(ONE + f'time = "t"\n{keys}')
    assert decode(reader, "t", {"t": stamp, "x": 1})[0].time == 1773044130


def test_a_stated_unit_holds_for_a_clock_that_starts_in_1970():
    reader = decoder(ONE + 'time = "t"\ntime_unit = "ms"')
    assert decode(reader, "t", {"t": 5000, "x": 1})[0].time == 5


def test_the_hour_that_repeats_in_autumn_is_told_by_arrival():
    reader = decoder(ONE + 'time = "t"\nzone = "Europe/Berlin"')
    for true_time in map(parse_time, ("2026-10-25T00:30Z", "2026-10-25T01:30Z")):
        (reading,) = decode(reader, "t", {"t": "2026-10-25 02:30", "x": 1}, true_time + 2)
        assert reading.time == true_time


def test_a_missing_time_falls_back_to_arrival_and_an_unreadable_one_is_rejected():
    reader = decoder(ONE + 'time = "t"')
    (reading,) = decode(reader, "t", {"x": 1})
    assert (reading.time, reading.arrival) == (None, NOW)
    assert reason(reader, "t", {"t": "noon", "x": 1}) == "bad_time"


def test_bad_quality_and_no_data_make_a_feature_void():
    reader = decoder(
        ONE
        + """no_data = ["N/A", -999]
        features = { a = "a", b = "b", c = { path = "c", quality = "ok" }, d = "d" }"""
    )
    (reading,) = decode(reader, "t", {"a": "n/a", "b": "-999.0", "c": 1, "ok": False, "d": 1})
    assert (reading.features, reading.void) == ({"d": 1}, ("a", "b", "c"))


def test_a_run_flag_of_bad_quality_is_not_a_stop():
    reader = decoder(TAGS + 'running = "Run"')
    (reading,) = decode(reader, "t", [{"n": "Run", "v": 0, "q": False}, {"n": "x", "v": 1}])
    assert reading.running is None


def test_nan_alone_is_rejected_unless_it_must_drop_a_held_value():
    assert reason(decoder(ONE), "t", b'{"x": NaN}') == "not_finite"
    assert decode(decoder(ONE + 'hold = "5 min"'), "t", b'{"x": NaN}')[0].void == ("x",)


def test_scaling_cannot_overflow():
    reader = decoder(ONE + 'features.x = { path = "x", scale = 1e10 }')
    assert reason(reader, "t", {"x": 1e305}) == "not_finite"


def test_tags_of_one_time_are_one_part_and_the_oldest_comes_first():
    rows = [("a", 3, 20), ("a", 1, 10), ("b", 2, 10), ("Age", 7, 10), ("Mode", "auto", 10)]
    message = [dict(zip("nvt", row, strict=True)) for row in rows]
    readings = decode(decoder(TAGS + 'age = "Age"'), "t", message)
    assert [(one.time, one.age, one.features, one.hold) for one in readings] == [
        (10, 7, {"a": 1, "b": 2}, 3600),
        (20, None, {"a": 3}, 3600),
    ]


def test_a_tag_that_comes_twice_is_not_overwritten():
    readings = decode(decoder(TAGS), "t", [{"n": "a", "v": 1}, {"n": "a", "v": 2}])
    assert [one.features for one in readings] == [{"a": 1}, {"a": 2}]


def test_one_bad_row_does_not_cost_the_others():
    faults = []
    payload = b'[{"n": "a", "v": 1, "t": "noon"}, {"n": "b", "v": 2}]'
    (reading,) = decoder(TAGS).decode("t", payload, NOW, faults)
    assert (reading.features, [fault.reason for fault in faults]) == ({"b": 2}, ["bad_time"])


def test_rows_and_features_are_bounded():
    assert reason(decoder(TAGS), "t", [{}] * (MAX_ROWS + 1)) == "too_many"
    rows = [{"n": f"f{index}", "v": 1} for index in range(MAX_FEATURES + 5)]
    assert len(decode(decoder(TAGS), "t", rows)[0].features) == MAX_FEATURES


SEVERAL = """
    [[sources]]
    topic = "plant/{pump}"
    asset = "{pump}-DE"
    features = { rms = "de" }
    [[sources]]
    topic = "plant/P1"
    asset = "P1-NDE"
    features = { peak = "nde" }
    [[sources]]
    topic = "plant/{asset}"
    running = "on"
    aliases = { P1 = ["P1-DE", "P1-NDE"], P9 = [] }
    """


def test_several_sources_share_a_topic_and_one_subscription():
    reader = decoder(SEVERAL)
    readings = decode(reader, "plant/P1", {"de": 1, "nde": 2, "on": True})
    assert [(one.asset, one.features, one.running) for one in readings] == [
        ("P1-DE", {"rms": 1}, True),
        ("P1-NDE", {"peak": 2}, True),
    ]
    assert reader.subscriptions == ["plant/+"]
    with pytest.raises(Ignored, match="empty list"):
        decode(reader, "plant/P9", {"on": True})


def test_supplies_lists_an_assets_features_where_they_can_be_known():
    reader = decoder(SEVERAL)
    assert [reader.supplies(name) for name in ("P2-DE", "P1-NDE", "F1")] == [
        {"rms"},
        {"peak"},
        set(),
    ]
    assert reader.supplies(None) == {"rms", "peak"}
    assert decoder(TAGS).supplies("P1") is None
    assert decoder('preset = "default"').supplies("P1") is None


def test_warnings_name_missing_times_and_overlapping_topics():
    first, second = ('[[sources]]\ntopic = "a/{asset}"\n', '[[sources]]\ntopic = "{asset}/b"\n')
    no_time, overlap = decoder(first + 'time = "t"\n' + second).warnings()
    assert no_time.startswith("sources[2]: its readings have no time")
    assert "a/+ and +/b overlap" in overlap


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        ('preset = "kepwear"', "use one of balluff_cmtk"),
        ('preset = "kepware"', "topic: is missing"),
        ('preset = "ifm_vvb001"\ntopic = "plant/iolink"', "{master}"),
        ('topic = "t"', "say which bearing"),
        ('topic = "a/#/{asset}"', "not a topic filter"),
        ('topic = "a+/{asset}"', "not a topic filter"),
        ('topic = "a/{asset"', "stray brace"),
        ('topic = "$share/g/{asset}"', "shared subscription"),
        (ONE + 'feature = ["a"]', "did you mean features"),
        (ONE + 'features.a = { path = "a", scael = 2 }', "did you mean scale"),
        (ONE + 'features.a = "a..b"', "not a path"),
        (ONE + 'features.a = { path = "a", type = "uint8" }', "add byte"),
        (ONE + "features = []", "reads nothing"),
        (ONE + 'zone = "Berlin"', "Europe/Berlin"),
        (ONE + "time_is_local = true", "needs a zone"),
        (ONE + 'time_format = "dd.MM.yyyy"', "%d"),
        (ONE + 'value = "v"', "needs {tag}"),
        (ONE + 'running = { path = "r", above = 1, values = 2 }', "one test only"),
        (ONE + "request_rebirth = true", "no use in the json format"),
        ('preset = "default"\nfeatures = ["a"]', "no use in the default format"),
        ('preset = "sparkplug_b"\ntopic = "spBv1.0/+/DDATA/#"', "births and deaths"),
    ],
)
def test_a_mistake_in_a_source_is_explained(keys, advice):
    with pytest.raises(InputError) as error:
        decoder(keys)
    assert advice in str(error.value)
