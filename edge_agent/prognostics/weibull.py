"""The population's life: survival exp(−(t / scale)^shape)."""

import math
from dataclasses import dataclass

import numpy as np
from pydantic import PositiveFloat

from edge_agent.prognostics.forecast import Array, Forecast
from edge_agent.schema import Section


class Weibull(Section):
    scale: PositiveFloat
    shape: PositiveFloat

    @property
    def mean(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape)

    def cumulative_hazard(self, age: Array | float) -> Array:
        return np.asarray((np.asarray(age) / self.scale) ** self.shape)

    def survival(self, age: Array | float) -> Array:
        return np.exp(-self.cumulative_hazard(age))

    def quantile(self, share: float) -> float:
        """The age by which this share of bearings has failed."""
        return float(self.scale * (-math.log1p(-share)) ** (1 / self.shape))


@dataclass
class PopulationForecast(Forecast):
    """What is known of a bearing from its age alone."""

    lifetime: Weibull
    age: float
    horizon: float
    informed: bool = False

    def survival(self, ahead: Array) -> Array:
        spent = self.lifetime.cumulative_hazard(self.age)
        return np.exp(spent - self.lifetime.cumulative_hazard(self.age + ahead))
