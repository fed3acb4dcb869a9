from dataclasses import replace

import numpy as np
import pytest

from edge_agent.policies.policy import Costs
from edge_agent.prognostics.model import Setting
from edge_agent.prognostics.weibull import Weibull
from edge_agent.study.folds import folds
from edge_agent.study.traces import Trace, life_outcome, mean_life, total
from tests.study.examples import life

SETTING = Setting(10, 5, 500, Weibull(scale=100, shape=2))


@pytest.mark.parametrize(
    ("alert", "failed", "expected"),
    [
        (90, True, (0, 1, 95)),
        (95, True, (1, 0, 100)),
        (np.inf, True, (1, 0, 100)),
        (90, False, (0, 1, 95)),
        (np.inf, False, (0, 0, 100)),
    ],
)
def test_a_replacement_must_come_strictly_before_the_failure(alert, failed, expected):
    assert tuple(np.ravel(life_outcome(np.array([alert]), 100, failed, SETTING))) == expected


def test_a_threshold_is_reached_at_the_first_inspection_after_age_zero():
    trace = Trace(np.array([0.0, 10, 20, 30]), np.array([0.9, 0.3, 0.1, 0.5]), 35, True)
    assert trace.alert_ages(np.array([0.3, 0.4, 0.6])).tolist() == [10, 30, np.inf]


def test_setup_inspections_and_repair_times_enter_the_cost_rate():
    costs = Costs(
        preventive=10, setup=5, failure=99, inspection=2, preventive_duration=1, failure_duration=4
    )
    lives = [life_outcome(np.array([alert]), 100, True, SETTING) for alert in (45, np.inf)]
    assert total(lives).cost_rate(costs, 10)[0] == pytest.approx((15 + 99 + 2 * 15) / 155)


def test_a_suspension_passes_its_weight_to_the_lives_that_ran_longer():
    ends = [(10, True), (20, False), (30, True), (50, True)]
    lives = [life_outcome(np.array([np.inf]), *end, SETTING) for end in ends]
    mean = mean_life(lives, SETTING.lifetime)
    assert mean.failures[0] == pytest.approx(1)
    assert mean.running[0] == pytest.approx(10 / 4 + (30 + 50) * 3 / 8)


def test_a_longest_life_that_was_suspended_runs_on_and_is_not_free():
    ends = [(10, True), (30, False)]
    lives = [life_outcome(np.array([np.inf]), *end, SETTING) for end in ends]
    mean = mean_life(lives, Weibull(scale=70, shape=1))
    assert np.ravel(mean) == pytest.approx([1, 0, (10 + 30 + 70) / 2])


def held_out(units):
    split = folds(units)
    assert all(len({*fold.training, *fold.held_out}) == len(units) for fold in split)
    assert not any(set(fold.training) & set(fold.held_out) for fold in split)
    return [[int(unit.unit) for unit in fold.held_out] for fold in split]


def test_units_are_held_out_singly_then_by_position_and_groups_stay_together():
    units = [life(number, [], 1, x=0) for number in range(21)]
    assert held_out(units[:20]) == [[number] for number in range(20)]
    assert held_out(units) == [list(range(start, 21, 5)) for start in range(5)]
    grouped = [replace(unit, group=group) for unit, group in zip(units, "abab", strict=False)]
    assert held_out(grouped) == [[0, 2], [1, 3]]
    assert held_out(units[:1]) == []
