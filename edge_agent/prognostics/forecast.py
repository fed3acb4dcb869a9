"""A forecast: the distribution of a bearing's remaining life, given that it still runs.

It is the one seam between models and policies. Life is cut off at `horizon`, so the mean is finite.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

QUANTILES = np.array([0.05, 0.5, 0.95])

# Fractions of the horizon. Geometric steps resolve a life of minutes as well as one of years.
GRID = np.concatenate([[0.0], np.geomspace(1e-6, 1.0, 400)])


class RemainingLife(NamedTuple):
    mean: float
    p05: float
    p50: float
    p95: float


class Forecast(ABC):
    """Subclasses give `survival`, and may override the rest with closed forms."""

    horizon: float

    level: float | None = None
    """The signal's present level, from a model that provides "level"."""

    informed: bool = True
    """False while the model lacks what it needs, and the forecast is the population's."""

    next_interval: float | None = None
    """A shorter interval until the next inspection, where the model asks for a closer watch."""

    @abstractmethod
    def survival(self, ahead: Array) -> Array:
        """The chance of still running after each of the times `ahead`."""

    def hazard(self, ahead: Array) -> Array:
        """The hazard at each time `ahead` if the features stay as they are ("hazard" models)."""
        raise NotImplementedError

    def failure_probability(self, within: float) -> float:
        return 1.0 - float(self.survival(np.array([within]))[0])

    def remaining_life(self) -> RemainingLife:
        ahead = self.horizon * GRID
        return summarise(ahead, self.survival(ahead))


def summarise(ahead: Array, survival: Array) -> RemainingLife:
    """The mean and quantiles of a survival curve, sampled from 0 to the horizon."""
    mean = float(np.diff(ahead) @ (survival[1:] + survival[:-1])) / 2
    return RemainingLife(mean, *np.interp(QUANTILES, 1.0 - survival, ahead).tolist())
