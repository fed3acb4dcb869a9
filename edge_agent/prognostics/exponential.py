"""Exponential degradation: log(signal) = intercept + slope · age + Brownian motion.

Intercept and slope have independent normal priors. The motion's increments are independent, so the
first and the latest inspections say all there is to know about the slope. A bearing fails when its
signal first reaches the failure level.
"""

import math
import struct
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import NonNegativeFloat, PositiveFloat, model_validator
from scipy.special import log_ndtr, ndtr

from edge_agent.prognostics.forecast import Array, Forecast
from edge_agent.prognostics.model import Inspection, Model, ModelParameters, Setting
from edge_agent.prognostics.signal import Signal
from edge_agent.schema import Section

_FIRST = struct.Struct("<dd")
"""The state: the age and the log signal at the first inspection."""


class Normal(Section):
    mean: float
    variance: NonNegativeFloat


class ExponentialParameters(ModelParameters):
    intercept: Normal
    slope: Normal
    diffusion: PositiveFloat
    """The variance of the log signal for each unit of time."""
    failure_level: PositiveFloat
    signal: Signal = Signal()

    @model_validator(mode="after")
    def _has_one_signal(self) -> Self:
        self.signal.check(self.features)
        return self


@dataclass
class PassageForecast(Forecast):
    """The first passage of a Brownian motion whose drift is normal."""

    distance: float
    slope_mean: float
    slope_variance: float
    diffusion: float
    horizon: float
    level: float | None = None

    def survival(self, ahead: Array) -> Array:
        if self.distance <= 0:
            return np.where(ahead > 0, 0.0, 1.0)
        spread = np.sqrt(ahead * (self.diffusion + self.slope_variance * ahead)) + 1e-100
        tilt = 2 * self.distance / self.diffusion
        below = ndtr((self.distance - self.slope_mean * ahead) / spread)
        mirrored = self.distance + (self.slope_mean + tilt * self.slope_variance) * ahead
        # Paths that end below the level but touched it. In logs, as each factor is out of range.
        touched = tilt * (self.slope_mean + tilt * self.slope_variance / 2)
        touched = touched + log_ndtr(-mirrored / spread)
        return np.asarray(np.maximum(below - np.exp(np.minimum(touched, 0.0)), 0.0))


class ExponentialModel(Model):
    Parameters = ExponentialParameters
    provides = frozenset({"level"})

    def __init__(
        self, parameters: ExponentialParameters, setting: Setting, files: Mapping[str, bytes]
    ) -> None:
        super().__init__(parameters, setting, files)
        self.parameters = parameters

    def step(self, state: bytes | None, inspection: Inspection) -> tuple[bytes, Forecast]:
        given = self.parameters
        level = given.signal.level(inspection.values)
        if level <= 0:  # It has no logarithm, so it says nothing of the slope.
            population = self.setting.population(inspection.age)
            population.level = level
            return state or b"", population
        log_level = math.log(level)
        state = state or _FIRST.pack(inspection.age, log_level)
        first_age, first_log = _FIRST.unpack(state)
        precision = (inspection.age - first_age) / given.diffusion
        pull = (log_level - first_log) / given.diffusion
        if first_age > 0:
            noise = given.intercept.variance + given.diffusion * first_age
            precision += first_age**2 / noise
            pull += first_age * (first_log - given.intercept.mean) / noise
        shrink = 1 / (1 + given.slope.variance * precision)
        return state, PassageForecast(
            distance=math.log(given.failure_level) - log_level,
            slope_mean=(given.slope.mean + given.slope.variance * pull) * shrink,
            slope_variance=given.slope.variance * shrink,
            diffusion=given.diffusion,
            horizon=self.setting.horizon,
            level=level,
        )
