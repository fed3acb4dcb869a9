import numpy as np
import pytest

from edge_agent.prognostics.hazard import HazardModel, HazardParameters
from edge_agent.prognostics.model import Inspection, Setting
from edge_agent.prognostics.weibull import Weibull

STATES = {
    "edges": [0.05, 0.15],
    "values": [0.02, 0.10, 0.25],
    "transitions": [[0.97, 0.025, 0.005], [0, 0.9, 0.1], [0, 0, 1]],
}
TABLE = {"kind": "hazard", "features": ["z"], "scale": 2757, "shape": 3.394, "weights": [21.05]}
SETTING = Setting(28, 0, 4000, Weibull(scale=1200, shape=2))


def forecast_at(age, *values, setting=SETTING, **changes):
    parameters = HazardParameters(**TABLE | {"states": {"z": STATES}} | changes)
    return HazardModel(parameters, setting, {}).step(None, Inspection(age, values))[1]


def spent(age):
    return (age / 2757) ** 3.394


def test_the_hazard_and_the_next_interval_use_the_measured_value():
    forecast = forecast_at(600, 0.13)
    factor = np.exp(21.05 * 0.13)
    assert forecast.hazard(np.zeros(1)) == pytest.approx(factor * 3.394 / 600 * spent(600))
    expected = 1 - np.exp(-factor * (spent(628) - spent(600)))
    assert forecast.failure_probability(28) == pytest.approx(expected)


@pytest.mark.parametrize(("age", "state"), [(0, 0), (300, 0), (611, 1), (700, 2), (3000, 0)])
def test_tabled_survival_matches_the_chain_followed_step_by_step(age, state):
    mass, exact = np.eye(3)[state], []
    for start in age + 28 * np.arange(140):
        mass = mass * np.exp(
            -np.exp(21.05 * np.array(STATES["values"])) * (spent(start + 28) - spent(start))
        )
        exact.append(mass.sum())
        mass = mass @ STATES["transitions"]
    forecast = forecast_at(age, STATES["values"][state])
    assert forecast.survival(28.0 * np.arange(1, 141)) == pytest.approx(exact, abs=0.002)
    assert forecast.failure_probability(56) == pytest.approx(1 - exact[1], rel=0.005)


def test_a_second_feature_with_no_weight_changes_nothing():
    other = {"edges": [1], "values": [0, 2], "transitions": [[0.5, 0.5], [0.2, 0.8]]}
    both = forecast_at(
        500, 0.1, 2.0, features=["z", "y"], weights=[21.05, 0], states={"y": other, "z": STATES}
    )
    assert both.remaining_life() == pytest.approx(forecast_at(500, 0.1).remaining_life())


def test_banding_the_score_equals_banding_its_only_feature():
    scaled = {key: 21.05 * np.array(STATES[key]) for key in ("edges", "values")}
    combined = forecast_at(500, 0.1, states={"combined": STATES | scaled})
    assert combined.remaining_life() == pytest.approx(forecast_at(500, 0.1).remaining_life())


@pytest.mark.parametrize(("age", "value", "shape"), [(500, 1e9, 3), (500, -1e9, 3), (0, 0, 0.5)])
def test_extremes_give_finite_forecasts(age, value, shape):
    forecast = forecast_at(age, value, shape=shape)
    assert np.isfinite([*forecast.remaining_life(), *forecast.hazard(np.zeros(1))]).all()


@pytest.mark.parametrize(
    ("change", "remedy"),
    [
        ({"edges": [0.15, 0.05]}, "2 rising edges"),
        ({"transitions": [[1, 0, 0]]}, "3 rows"),
        ({"transitions": [[1, 0, 0], [0, 0.9, 0.2], [0, 0, 1]]}, "row 2 of transitions"),
        ({"initial": [1]}, "initial must be 3 chances"),
    ],
)
def test_states_that_are_no_chain_are_refused(change, remedy):
    with pytest.raises(ValueError, match=remedy):
        forecast_at(0, 0, states={"z": STATES | change})
