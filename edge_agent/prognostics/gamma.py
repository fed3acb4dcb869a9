"""Gamma wear, followed by a particle filter.

Hidden wear x starts at 0 and grows over a time d by Gamma(shape_rate · d, scale). The feature is
baseline + gain · x + normal noise, and the bearing fails when x reaches `failure_level`.

Each particle carries its room: the wear left to the failure level, in units of `scale`.
"""

import math
import struct
from collections.abc import Mapping
from typing import Self

import numpy as np
from pydantic import Field, PositiveFloat, field_validator, model_validator
from scipy.special import log_ndtr, ndtri_exp

from edge_agent.prognostics.forecast import Array, Forecast
from edge_agent.prognostics.gamma_table import SurvivalTable
from edge_agent.prognostics.model import Inspection, Model, ModelParameters, Setting
from edge_agent.prognostics.signal import Signal

# The state is the age, the least and the most room, and how many particles lie at each of
# `_LEVELS` even steps between the two: 280 bytes, whatever the number of particles.
_HEADER = struct.Struct("<ddd")
_LEVELS = 128
_STEPS = np.linspace(0, 1, _LEVELS)

_GUIDED_EVERY = 4
_NEGLIGIBLE = -20.0
"""A log weight, against the heaviest particle's."""
_TINY = 1e-300


class GammaParameters(ModelParameters):
    signal: Signal = Field(default_factory=Signal)
    shape_rate: PositiveFloat
    scale: PositiveFloat
    gain: float = 1.0
    """Negative for a feature that falls with wear."""
    baseline: float = 0.0
    noise: PositiveFloat
    failure_level: PositiveFloat
    """In wear, not in the feature's unit."""
    particles: int = Field(1000, ge=100, le=50_000)

    @field_validator("gain")
    @classmethod
    def _is_not_zero(cls, gain: float) -> float:
        if gain == 0:
            raise ValueError("is 0, so the feature would not show the wear; use 1 if unsure")
        return gain

    @model_validator(mode="after")
    def _has_one_signal(self) -> Self:
        self.signal.check(self.features)
        return self


class GammaModel(Model):
    Parameters = GammaParameters
    provides = frozenset({"level"})

    def __init__(
        self, parameters: GammaParameters, setting: Setting, files: Mapping[str, bytes]
    ) -> None:
        super().__init__(parameters, setting, files)
        self._signal = parameters.signal
        self._shape_rate = parameters.shape_rate
        self._count = parameters.particles
        self._full_room = parameters.failure_level / parameters.scale
        self._unit = parameters.gain * parameters.scale
        self._failed_reading = parameters.baseline + parameters.gain * parameters.failure_level
        self._noise = parameters.noise / abs(self._unit)
        self._table = SurvivalTable(self._shape_rate, self._full_room, setting)

    def step(self, state: bytes | None, inspection: Inspection) -> tuple[bytes, Forecast]:
        random = np.random.default_rng(inspection.seed)
        before, rooms = self._unpack(state)
        reading = self._signal.level(inspection.values)
        shape = self._shape_rate * (inspection.age - before)
        # A wild reading says no more than a merely impossible one, and its square would overflow.
        reach = self._full_room + 1e4 * self._noise
        seen = min(max((self._failed_reading - reading) / self._unit, -reach), reach)
        if shape > 0:
            rooms, log_weights = self._advance(rooms, shape, seen, random)
            log_weights -= 0.5 * ((rooms - seen) / self._noise) ** 2
            log_weights -= log_weights.max()
            kept = log_weights > _NEGLIGIBLE
            rooms, weights = rooms[kept], np.exp(log_weights[kept])
        else:
            weights = np.ones(len(rooms))
        weights /= weights.sum()
        level = self._failed_reading - self._unit * float(weights @ rooms)
        state = self._resample(inspection.age, rooms, weights, random.random())
        return state, self._table.forecast(rooms, weights, level)

    def _advance(
        self, rooms: Array, shape: float, seen: float, random: np.random.Generator
    ) -> tuple[Array, Array]:
        """The particles that still run after more wear, with log weights before the reading.

        A sudden rise lies far outside any draw of the wear, so every fourth particle is drawn
        near the reading instead. Weighting by the wear's density over that of the mixed draw
        keeps the filter exact.
        """
        noise = self._noise
        centre = self._likeliest(float(rooms[len(rooms) // 2]), shape, seen)
        log_running = float(log_ndtr(centre / noise))
        moved = rooms - random.standard_gamma(shape, len(rooms))
        guided = moved[::_GUIDED_EVERY]
        tail = ndtri_exp(log_running - random.standard_exponential(len(guided)))
        guided[:] = centre - noise * tail
        wear = rooms - moved
        possible = (wear >= 0) & (moved > 0)
        if not possible.any():
            # The bearing runs although no draw does: take wear given that it stayed short.
            moved = rooms * -np.expm1(-random.standard_exponential(len(rooms)) / shape)
            return moved, shape * np.log(rooms + _TINY)
        moved, wear = moved[possible], wear[possible]
        log_wear = (shape - 1) * np.log(wear + _TINY) - wear - math.lgamma(shape)
        offset = log_running + math.log(noise * math.sqrt(2 * math.pi) * (_GUIDED_EVERY - 1))
        odds = -0.5 * ((moved - centre) / noise) ** 2 - offset - log_wear
        return moved, -np.maximum(odds, 0) - np.log1p(np.exp(-np.minimum(np.abs(odds), 40)))

    def _likeliest(self, room: float, shape: float, seen: float) -> float:
        """The mode of the next room, from this one and the reading."""
        variance = self._noise**2
        pull = room - seen - variance
        return room - (pull + math.sqrt(pull**2 + 4 * variance * max(shape - 1, 0))) / 2

    def _resample(self, age: float, rooms: Array, weights: Array, offset: float) -> bytes:
        """Systematic resampling, in order of room, into the stored form."""
        least, most = float(rooms.min()), float(rooms.max())
        levels = ((rooms - least) * ((_LEVELS - 1) / (most - least + _TINY)) + 0.5).astype(np.intp)
        shares = np.bincount(levels, weights, _LEVELS).cumsum()
        counts = (shares * (self._count / shares[-1]) + offset).astype("<u2")
        counts[1:] -= counts[:-1].copy()
        return _HEADER.pack(age, least, most) + bytes(counts)

    def _unpack(self, state: bytes | None) -> tuple[float, Array]:
        if state is None:
            return 0.0, np.full(self._count, self._full_room)
        age, least, most = _HEADER.unpack_from(state)
        counts = np.frombuffer(state, "<u2", offset=_HEADER.size)
        return age, np.minimum(least + (most - least) * _STEPS, most).repeat(counts)
