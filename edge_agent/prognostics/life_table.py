"""Remaining life from a wear index: the population's life, with its odds shifted by the wear.

The time ahead is cut into windows that grow geometrically. For a bearing that reaches window k,

    log odds of failing in it = intercept[k] + wear[k] · index + population[k] · L(k, age)

where L is the same log odds by the population's Weibull. The first window is the one that a
decision looks over. A fit leaves age out of it, so a threshold on its probability is exactly a
limit on the index. The hazard is constant within a window.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from pydantic import Field, PositiveFloat, model_validator

from edge_agent.prognostics.forecast import QUANTILES, Array, Forecast, RemainingLife
from edge_agent.prognostics.weibull import Weibull
from edge_agent.schema import Section

_QUANTILE_HAZARDS = -np.log1p(-QUANTILES)
_LEAST_HAZARD = 1e-12


def population_log_odds(lifetime: Weibull, edges: Array, age: Array | float) -> Array:
    """Of failing in each window, having reached it. Bounded, so that wear can overrule age."""
    spent = lifetime.cumulative_hazard(np.minimum(np.add.outer(age, edges), 100 * lifetime.scale))
    hazard = np.where(spent[..., 1:] > 1e9, np.inf, spent[..., 1:] - spent[..., :-1])
    return _log_odds(np.minimum(np.maximum(hazard, 1e-6), 12.0))


def _log_odds(hazard: Array) -> Array:
    return np.asarray(hazard + np.log(-np.expm1(-hazard)))


class LifeTable(Section):
    ends: tuple[PositiveFloat, ...] = Field(min_length=2)
    """Where each window ends, in time ahead."""
    intercept: tuple[float, ...]
    wear: tuple[float, ...]
    population: tuple[float, ...]
    sharpness: float = Field(default=1.0, gt=0, le=1)
    """Below 1, it widens the forecast past the first window, by scaling its log odds."""

    @model_validator(mode="after")
    def _has_a_row_for_each_window(self) -> Self:
        if {len(self.intercept), len(self.wear), len(self.population)} != {len(self.ends)}:
            raise ValueError("its lists differ in length; rebuild the bundle")
        if (np.diff(self.ends) <= 0).any():
            raise ValueError("`ends` must rise; rebuild the bundle")
        return self

    @cached_property
    def edges(self) -> Array:
        return np.array([0.0, *self.ends])

    @cached_property
    def _coefficients(self) -> Array:
        return np.array([self.intercept, self.wear, self.population])

    def cumulative_hazard(
        self, lifetime: Weibull, age: Array | float, index: Array | float
    ) -> Array:
        """At each of `edges`, along the last axis."""
        intercept, wear, population = self._coefficients
        log_odds = population * population_log_odds(lifetime, self.edges, age)
        log_odds += intercept + np.multiply.outer(index, wear)
        hazards = np.maximum(np.logaddexp(0, log_odds), _LEAST_HAZARD)
        first, later = hazards[..., :1], hazards[..., 1:].cumsum(axis=-1)
        if self.sharpness < 1:
            later = np.logaddexp(0, self.sharpness * _log_odds(later))
        return np.concatenate([0 * first, first, first + later], axis=-1)


@dataclass
class TableForecast(Forecast):
    edges: Array
    spent: Array
    """The cumulative hazard at each edge."""
    horizon: float
    level: float | None = None

    def survival(self, ahead: Array) -> Array:
        return np.exp(-np.interp(ahead, self.edges, self.spent))

    def failure_probability(self, within: float) -> float:
        return float(-np.expm1(-np.interp(within, self.edges, self.spent)))

    def remaining_life(self) -> RemainingLife:
        edges, spent = self.edges, self.spent
        hazards = np.maximum(spent[1:] - spent[:-1], _LEAST_HAZARD)
        lived = np.exp(-spent[:-1]) * -np.expm1(-hazards) / hazards
        mean = float(lived @ (edges[1:] - edges[:-1]))
        return RemainingLife(mean, *np.interp(_QUANTILE_HAZARDS, spent, edges).tolist())
