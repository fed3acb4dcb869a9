import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from edge_agent.prognostics.smoothing import RunningFit

AGES = np.arange(0.0, 601, 20)
PUBLISHED = 0.008 + 9.65 * (4.43 / 610.2) * (AGES / 610.2) ** 3.43


def run(values):
    """Smoothed as the daemon does it, through the stored state."""
    state, smoothed = None, []
    for age, value in zip(AGES, values, strict=True):
        fit = RunningFit(1, state)
        smoothed.append(fit.smooth(age, np.array([value]), [0])[0])
        state = fit.state()
        assert len(state) == RunningFit.size(1)
    return np.array(smoothed), fit


def least_squares(ages, values):
    def fitted(shape):
        x = (ages / ages[-1]) ** (shape - 1)
        return np.polyval(np.polyfit(x, values, 1), x)

    best = minimize_scalar(lambda shape: np.sum((fitted(shape) - values) ** 2), bounds=(1.25, 33))
    return fitted(best.x)[-1]


def test_the_published_curve_is_recovered():
    curve = run(PUBLISHED)[1].curve(0)
    assert curve.shape == pytest.approx(4.43, rel=0.005)
    assert curve.base == pytest.approx(0.008, abs=1e-4)
    assert curve.rise / 600**3.43 == pytest.approx(9.65 * 4.43 / 610.2**4.43, rel=0.005)


def test_running_sums_give_the_least_squares_fit_to_the_readings_so_far():
    noisy = PUBLISHED + np.random.default_rng(1).normal(0, 0.003, len(AGES))
    smoothed, _ = run(noisy)
    for count in range(20, len(AGES) + 1):
        exact = least_squares(AGES[:count], noisy[:count])
        assert smoothed[count - 1] == pytest.approx(exact, rel=0.002)


def test_smoothing_is_nearer_the_truth_than_the_readings_are():
    noisy = PUBLISHED + np.random.default_rng(2).normal(0, 0.005, (20, len(AGES)))
    smoothed = np.array([run(values)[0] for values in noisy])
    assert np.std(smoothed - PUBLISHED) < 0.85 * np.std(noisy - PUBLISHED)


def test_a_clear_fall_is_passed_on_as_it_is():
    falling = 5 - AGES / 200 + np.random.default_rng(3).normal(0, 0.02, len(AGES))
    assert run(falling)[0][6:].tolist() == falling[6:].tolist()


def test_a_constant_stays_constant():
    assert run(np.full(len(AGES), 1e6))[0] == pytest.approx(1e6)
