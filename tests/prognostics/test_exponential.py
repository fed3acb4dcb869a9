import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from edge_agent.prognostics.exponential import (
    ExponentialModel,
    ExponentialParameters,
    PassageForecast,
)
from edge_agent.prognostics.model import Inspection, Setting
from edge_agent.prognostics.weibull import Weibull

PARAMETERS = ExponentialParameters(
    kind="exponential",
    features=("rms",),
    intercept={"mean": -6.031, "variance": 0.346},
    slope={"mean": 8.061e-3, "variance": 1.034e-5},
    diffusion=0.0073,
    failure_level=0.025,
)
MODEL = ExponentialModel(PARAMETERS, Setting(20, 0, 3000, Weibull(scale=400, shape=1.5)), {})
SIGNAL = [0.003, 0.0036, 0.0052, 0.0061, 0.009, 0.0118, 0.015, 0.0196]


def last_forecast(levels):
    state = None
    for number, level in enumerate(levels, 1):
        state, forecast = MODEL.step(state, Inspection(20.0 * number, (level,)))
    return forecast


@pytest.mark.parametrize(
    ("age", "mean", "variance", "probability"),
    [
        (100, 0.008657, 9.218e-6, 0.02447),
        (120, 0.008777, 8.991e-6, 0.11538),
        (160, 0.008961, 8.569e-6, 0.67637),
    ],
)
def test_the_update_and_first_passage_match_a_separate_implementation(
    age, mean, variance, probability
):
    forecast = last_forecast(SIGNAL[: age // 20])
    assert forecast.slope_mean == pytest.approx(mean, abs=1e-6)
    assert forecast.slope_variance == pytest.approx(variance, abs=1e-9)
    assert forecast.failure_probability(20) == pytest.approx(probability, abs=1e-5)


def test_the_end_of_the_interval_alone_would_give_about_40_percent_too_little():
    forecast = last_forecast(SIGNAL[:5])
    spread = math.sqrt(0.0073 * 20 + forecast.slope_variance * 20**2)
    at_the_end = norm.sf(forecast.distance, forecast.slope_mean * 20, spread)
    assert at_the_end / forecast.failure_probability(20) == pytest.approx(0.6, abs=0.05)


@pytest.mark.parametrize("slope", [-0.01, 0.0, 0.02])
def test_the_closed_form_is_the_inverse_gaussian_averaged_over_the_slope(slope):
    def passed(drift):
        spread = math.sqrt(0.01 * 80)
        mirror = math.exp(2 * drift / 0.01) * norm.cdf((-1 - drift * 80) / spread)
        return (norm.cdf((drift * 80 - 1) / spread) + mirror) * norm.pdf(drift, slope, 0.01)

    forecast = PassageForecast(1.0, slope, 1e-4, 0.01, 1000)
    assert forecast.failure_probability(80) == pytest.approx(quad(passed, -0.1, 0.1)[0], rel=1e-6)


def test_a_nearly_noiseless_signal_fails_when_its_trend_reaches_the_level():
    band = PassageForecast(2.0, 0.01, 1e-8, 1e-9, 1000).remaining_life()
    assert band.p05 < 200 < band.p95
    assert band.p50 == pytest.approx(200, rel=0.02)


def test_a_signal_over_the_failure_level_is_certain_to_fail():
    forecast = last_forecast([0.003, 0.03])
    assert forecast.failure_probability(20) == 1
    assert forecast.remaining_life().p95 < 0.01


@pytest.mark.parametrize("levels", [[0.0], [0.003, -1.0]])
def test_a_signal_with_no_logarithm_gives_the_population_and_spoils_nothing_later(levels):
    assert not last_forecast(levels).informed
    assert np.isfinite(last_forecast([*levels, 0.004]).remaining_life()).all()


def test_several_features_need_a_signal():
    with pytest.raises(ValueError, match="follows one signal"):
        ExponentialParameters(**PARAMETERS.model_dump() | {"features": ("a", "b")})
