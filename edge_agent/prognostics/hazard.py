"""Weibull proportional hazards: h(t, z) = (shape / scale)(t / scale)^(shape − 1) exp(weights · z).

The features z hold their measured values until the next inspection. After that they move between
bands by a Markov chain.
"""

import math
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from pydantic import PositiveFloat, model_validator

from edge_agent.prognostics.forecast import Array, Forecast
from edge_agent.prognostics.hazard_chain import (
    LARGEST_SCORE,
    MOST_STATES,
    Chain,
    States,
    SurvivalTables,
)
from edge_agent.prognostics.model import Inspection, Model, ModelParameters, Setting
from edge_agent.prognostics.weibull import Weibull

COMBINED = "combined"
"""The key in `states` that bands the whole score, weights · z, in place of each feature."""


class HazardParameters(ModelParameters):
    scale: PositiveFloat
    shape: PositiveFloat
    weights: tuple[float, ...]
    offset: float = 0.0
    """Added to weights · z, where features far from 0 would put the scale out of range."""
    states: dict[str, States]

    @model_validator(mode="after")
    def _covers_the_features(self) -> Self:
        if len(self.weights) != len(self.features):
            raise ValueError(f"give one weight for each of {', '.join(self.features)}")
        if set(self.states) not in ({COMBINED}, set(self.features)):
            raise ValueError(
                f"give `states` for each of {', '.join(self.features)}, or only `states.{COMBINED}`"
            )
        count = math.prod(len(each.values) for each in self.states.values())
        if count > MOST_STATES:
            raise ValueError(
                f"the bands make {count} joint states, and the most is {MOST_STATES}; "
                f"use fewer bands, or `states.{COMBINED}`"
            )
        return self

    @property
    def by_feature(self) -> bool:
        return set(self.states) == set(self.features)

    @property
    def bands(self) -> list[States]:
        return [self.states[name] for name in (self.features if self.by_feature else [COMBINED])]

    def chain(self, interval: float) -> Chain:
        weights = self.weights if self.by_feature else (1.0,)
        scores = [w * np.array(each.values) for w, each in zip(weights, self.bands, strict=True)]
        scores[0] = scores[0] + self.offset
        return Chain.of(Weibull(scale=self.scale, shape=self.shape), interval, self.bands, scores)


@dataclass
class HazardForecast(Forecast):
    chain: Chain
    tables: SurvivalTables
    age: float
    factor: float
    state: int
    horizon: float

    def hazard(self, ahead: Array) -> Array:
        scale, shape = self.chain.baseline.scale, self.chain.baseline.shape
        # With a shape below 1 the hazard at age 0 is infinite.
        ages = np.maximum(self.age + ahead, 1e-3 * self.chain.interval)
        return np.asarray(self.factor * shape / scale * (ages / scale) ** (shape - 1))

    def survival(self, ahead: Array) -> Array:
        baseline, interval = self.chain.baseline, self.chain.interval
        spent = baseline.cumulative_hazard(self.age + ahead)
        knots, later = self._later
        held = np.minimum(spent, knots[0]) - baseline.cumulative_hazard(self.age)
        moved = np.where(ahead > interval, np.interp(spent, knots, later), 0.0)
        return np.asarray(np.exp(-self.factor * np.maximum(held, 0.0) - moved))

    @cached_property
    def _later(self) -> tuple[Array, Array]:
        """The baseline's cumulative hazard from the next inspection on, and the chain's."""
        start = self.age + self.chain.interval
        knots = self.chain.baseline.cumulative_hazard(start + np.append(0.0, self.tables.ahead))
        return knots, np.append(0.0, self.tables.cumulative_hazard(start, self.state))


class HazardModel(Model):
    Parameters = HazardParameters
    provides = frozenset({"hazard"})

    def __init__(
        self, parameters: HazardParameters, setting: Setting, files: Mapping[str, bytes]
    ) -> None:
        super().__init__(parameters, setting, files)
        self.parameters = parameters
        self._by_feature = parameters.by_feature
        self._edges = [each.edges for each in parameters.bands]
        self._chain = parameters.chain(setting.interval)
        self._tables = SurvivalTables(self._chain, max(setting.horizon, setting.window))

    def step(self, state: bytes | None, inspection: Inspection) -> tuple[bytes, Forecast]:
        values = inspection.values
        score = sum(w * value for w, value in zip(self.parameters.weights, values, strict=True))
        joint = 0
        for edges, value in zip(self._edges, values if self._by_feature else (score,), strict=True):
            joint = joint * (len(edges) + 1) + bisect_right(edges, value)
        factor = math.exp(min(score + self.parameters.offset, LARGEST_SCORE))
        return b"", HazardForecast(
            self._chain, self._tables, inspection.age, factor, joint, self.setting.horizon
        )
