import pytest

from edge_agent.units import duration, iso_time, percent, span


@pytest.mark.parametrize(
    ("value", "unit", "amount"),
    [
        ("5 min", "hour", 1 / 12),
        (" 2 Weeks", "day", 14),
        ("1.5h", "second", 5400),
        (20, "day", 20),
        ("30 cycles", "cycle", 30),
        ("7", "day", 7),
    ],
)
def test_durations(value, unit, amount):
    assert duration(value, unit) == pytest.approx(amount)


@pytest.mark.parametrize("value", ["5 m", "5 ms", "1,5 h", "", -1, float("nan"), True, "3 cycles"])
def test_an_ambiguous_or_impossible_duration_is_refused(value):
    with pytest.raises(ValueError, match=r"duration|cannot be turned"):
        duration(value, "day")


def test_figures_for_people():
    assert [span(1, "day"), span(12.54, "day"), span(12345.6, "hour")] == [
        "1 day",
        "12.5 days",
        "12,346 hours",
    ]
    assert [percent(0.1329), percent(3e-9)] == ["13.3%", "under 0.01%"]
    assert iso_time(1773044130.25) == "2026-03-09T08:15:30.250Z"
