"""A normal failure time, given survival so far, in closed form.

The mean may lie far before the present age, so everything goes through the log of survival.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from edge_agent.prognostics.forecast import QUANTILES, Array, Forecast, RemainingLife

_FAR = 35.0
"""Deviations beyond which the normal tail underflows, and its expansion takes over."""
_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
_SURVIVING = (1 - QUANTILES).tolist()
_quantile = NormalDist().inv_cdf


def _log_tail(z: float) -> float:
    if z < 0:
        return math.log1p(-0.5 * math.erfc(-z / math.sqrt(2)))
    if z < _FAR:
        return math.log(0.5 * math.erfc(z / math.sqrt(2)))
    return -0.5 * z * z - _LOG_ROOT_TWO_PI - math.log(z + _excess(z, 0.0))


def _excess(z: float, log_tail: float) -> float:
    """The mean of Z − z, given Z > z."""
    if z < _FAR:
        return math.exp(-0.5 * z * z - _LOG_ROOT_TWO_PI - log_tail) - z
    return 1 / (z + 2 / z)


@dataclass
class NormalForecast(Forecast):
    age: float
    failure_time: float
    deviation: float
    horizon: float

    def __post_init__(self) -> None:
        self._now = (self.age - self.failure_time) / self.deviation
        self._log_running = _log_tail(self._now)

    def survival(self, ahead: Array) -> Array:
        # Imported here so that a gateway with only the probability policy never loads scipy.
        from scipy.special import log_ndtr

        later = log_ndtr(-self._now - ahead / self.deviation)
        return np.asarray(np.exp(later - log_ndtr(-self._now)))

    def failure_probability(self, within: float) -> float:
        return abs(math.expm1(_log_tail(self._now + within / self.deviation) - self._log_running))

    def remaining_life(self) -> RemainingLife:
        now, running, deviation = self._now, self._log_running, self.deviation
        last = now + self.horizon / deviation
        outlives = _log_tail(last)
        mean = _excess(now, running) - math.exp(outlives - running) * _excess(last, outlives)
        if now < _FAR:
            tail = math.exp(running)
            steps = [-_quantile(tail * share) - now for share in _SURVIVING]
        else:
            steps = [-math.log(share) * _excess(now, running) for share in _SURVIVING]
        return RemainingLife(*[min(deviation * step, self.horizon) for step in (mean, *steps)])
