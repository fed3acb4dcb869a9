"""The population's Weibull life, by maximum likelihood with suspensions."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from edge_agent.prognostics.weibull import Weibull
from edge_agent.study.history import History

ASSUMED_SHAPE = 2.0
"""Wear-out at a steadily rising rate, for when the failures are too few to show a shape."""

_SHAPES = (0.1, 100.0)


def fit_weibull(ends: ArrayLike, failed: ArrayLike = True, shape: float | None = None) -> Weibull:
    """The likeliest life. It needs a failure after age 0, and two to find the shape.

    For a given shape k, scale^k = Σ t^k / failures. The best k is the one root of
    Σ t^k log t / Σ t^k − 1 / k − the mean of log t over the failures.
    """
    ages = np.asarray(ends, dtype=float)
    failures = np.broadcast_to(np.asarray(failed, dtype=bool), ages.shape)[ages > 0]
    logs = np.log(ages[ages > 0] / ages.max())

    def slope(k: float) -> float:
        weights = np.exp(k * logs)
        return float(weights @ logs / weights.sum() - 1 / k - logs[failures].mean())

    if shape is None:
        # Imported here because a study that gives its life should not wait for it.
        from scipy.optimize import brentq

        low, high = _SHAPES
        shape = low if slope(low) >= 0 else high if slope(high) <= 0 else brentq(slope, low, high)
    scale = ages.max() * (np.exp(shape * logs).sum() / failures.sum()) ** (1 / shape)
    return Weibull(scale=float(scale), shape=float(shape))


def log_likelihood(lifetime: Weibull, ends: ArrayLike, failed: ArrayLike) -> float:
    ages = np.asarray(ends, dtype=float)
    failures = ages[np.asarray(failed, dtype=bool) & (ages > 0)]
    log_hazard = np.log(lifetime.shape / failures * lifetime.cumulative_hazard(failures))
    return float(log_hazard.sum() - lifetime.cumulative_hazard(ages).sum())


def failure_ages(histories: Sequence[History]) -> set[float]:
    return {history.end for history in histories if history.failed and history.end > 0}


def fit_lifetime(histories: Sequence[History], shape: float | None = None) -> Weibull | None:
    """None without a failure. With one failure age, the shape is `ASSUMED_SHAPE`."""
    distinct = len(failure_ages(histories))
    if not distinct:
        return None
    return fit_weibull(
        [history.end for history in histories],
        [history.failed for history in histories],
        shape or (ASSUMED_SHAPE if distinct == 1 else None),
    )
