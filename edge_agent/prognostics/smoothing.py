"""Smoothing of a noisy rising feature by Z(t) = Y + K (β / α)(t / α)^(β − 1), from the past alone.

Only K β / α^β is identified, so for each β the fit is a straight line in t^(β − 1). The running
sums of those lines, over a fixed grid of β, are all that needs to be kept of a bearing's history.
"""

from typing import NamedTuple

import numpy as np

from edge_agent.prognostics.forecast import Array, Forecast
from edge_agent.prognostics.model import Inspection, Model, ModelParameters, Setting

POWERS = np.geomspace(0.25, 32, 29)
"""The values of β − 1 that are tried."""
_FEWEST = 4
"""Inspections before smoothing starts: the curve would pass through any three."""
_FALLING = 16.0
"""The F statistic beyond which a fall is taken as real, and not as noise on a level."""


class Curve(NamedTuple):
    """Z(t) = base + rise · (t / the latest age)^(shape − 1)."""

    base: float
    rise: float
    shape: float


class RunningFit:
    """Least squares of each feature on x = (t / the latest age)^power, by Welford's updates."""

    def __init__(self, features: int, state: bytes | None = None) -> None:
        size = self.size(features) // 8
        self._all = np.frombuffer(state, "<f8").copy() if state else np.zeros(size, "<f8")
        self._mean, self._squares = self._all[2 : 2 + 2 * features].reshape(2, features)
        sums = self._all[2 + 2 * features :].reshape(-1, len(POWERS))
        self._x_mean, self._x_squares, self._products = sums[0], sums[1], sums[2:]

    @staticmethod
    def size(features: int) -> int:
        """Of the state, in bytes."""
        return 8 * (2 + 2 * features + (2 + features) * len(POWERS))

    def state(self) -> bytes:
        return self._all.tobytes()

    def add(self, age: float, values: Array) -> None:
        count, before = self._all[0] + 1, self._all[1]
        self._all[:2] = count, age
        # Measuring time by the latest age keeps every power of it between 0 and 1.
        shrink = (before / age if age > 0 else 0.0) ** POWERS
        x_step = 1 - self._x_mean * shrink
        step = values - self._mean
        weight = 1 - 1 / count
        self._x_mean[:] = 1 - x_step * weight
        self._x_squares[:] = self._x_squares * shrink**2 + weight * x_step**2
        self._products[:] = self._products * shrink + weight * step[:, None] * x_step
        self._mean += step / count
        self._squares += weight * step**2

    def curve(self, column: int) -> Curve | None:
        """The best curve that does not fall; None if it is too early, or the feature falls."""
        count, mean = float(self._all[0]), float(self._mean[column])
        if count < _FEWEST:
            return None
        rises = self._products[column] / np.maximum(self._x_squares, 1e-300)
        explained = rises * np.abs(self._products[column])
        best, fall = int(explained.argmax()), -float(explained.min())
        if fall > explained[best] and fall * (count - 2) > _FALLING * (
            self._squares[column] - fall
        ):
            return None
        if explained[best] <= 0:
            return Curve(mean, 0.0, 1.0)
        near, blend = _peak(explained, best)
        rise = float(blend @ rises[near])
        base = mean - float(blend @ (rises[near] * self._x_mean[near]))
        return Curve(base, rise, 1 + float(blend @ POWERS[near]))

    def smooth(self, age: float, values: Array, columns: list[int]) -> Array:
        """Take an inspection, and return its features with those in `columns` smoothed."""
        self.add(age, values)
        smoothed = values.copy()
        for column in columns:
            if curve := self.curve(column):
                smoothed[column] = curve.base + curve.rise
        return smoothed


def _peak(heights: Array, best: int) -> tuple[slice, Array]:
    """The grid points around the highest, and their weights at the top of a parabola."""
    if best in (0, len(heights) - 1):
        return slice(best, best + 1), np.ones(1)
    left, middle, right = heights[best - 1 : best + 2].tolist()
    at = (left - right) / (2 * (left - 2 * middle + right) or 1.0)
    return slice(best - 1, best + 2), np.array([at * (at - 1) / 2, 1 - at**2, at * (at + 1) / 2])


class Smoothed(Model):
    """Any model, given smoothed features."""

    def __init__(self, model: Model, parameters: ModelParameters, setting: Setting) -> None:
        super().__init__(parameters, setting, {})
        self.model = model
        self.provides = model.provides
        self._features = len(parameters.features)
        self._columns = [
            column
            for column, name in enumerate(parameters.features)
            if name not in parameters.unsmoothed
        ]

    def step(self, state: bytes | None, inspection: Inspection) -> tuple[bytes, Forecast]:
        size = RunningFit.size(self._features)
        fit = RunningFit(self._features, state and state[:size])
        values = fit.smooth(inspection.age, np.array(inspection.values, float), self._columns)
        inner, forecast = self.model.step(
            None if state is None else state[size:],
            inspection._replace(values=tuple(values.tolist())),
        )
        return fit.state() + inner, forecast
