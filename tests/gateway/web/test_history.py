"""Thinning a long life."""

from itertools import pairwise

import pytest

from edge_agent.gateway.web.history import WHOLE_BELOW, thinned


def inspection(age, chance=0.01, rms=1.0):
    return {"age": float(age), "failure_probability": chance, "features": {"rms": rms}}


@pytest.mark.parametrize("count", [0, 1, WHOLE_BELOW - 1])
def test_a_short_life_is_kept_whole(count):
    life = [inspection(age) for age in range(count)]
    assert thinned(life) == (count, life)


def test_a_long_life_keeps_its_ends_its_peaks_and_no_wide_gap():
    life = [inspection(age) for age in range(30_000)]
    life[1234], life[20_001] = inspection(1234, rms=9.0), inspection(20_001, chance=0.5)
    life[777] = {"age": 777.0, "failure_probability": None, "features": {}}
    total, kept = thinned(iter(life))
    ages = [each["age"] for each in kept]
    assert total == 30_000
    assert len(kept) < 300
    assert {0, 1234, 20_001, 29_999} <= set(ages)
    assert all(0 < after - before <= 600 for before, after in pairwise(ages))
