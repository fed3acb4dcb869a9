"""Survival under gamma wear, tabulated once for a bundle.

With `room` left to the failure level, in units of the wear's scale, a bearing outlives a time u
with probability P(shape_rate · u, room), the regularised lower incomplete gamma function. That is
too slow to compute for each particle at each inspection, so particles are spread over fixed nodes.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammainc, gammaincc

from edge_agent.prognostics.forecast import Array, Forecast, RemainingLife, summarise
from edge_agent.prognostics.model import Setting

_TIMES = 256


class SurvivalTable:
    def __init__(self, shape_rate: float, full_room: float, setting: Setting) -> None:
        self.shape_rate = shape_rate
        self.full_room = full_room
        self.setting = setting
        self._steps = min(max(round(48 * math.sqrt(full_room)), 512), 2048)
        # Fourth powers crowd the nodes near the level, where survival changes fastest.
        self.rooms = full_room * np.linspace(0, 1, self._steps + 1) ** 4
        self.window_failure = gammaincc(shape_rate * setting.window, self.rooms)
        longest = (full_room + 7 * math.sqrt(full_room) + 10) / shape_rate
        self.ahead = min(setting.horizon, longest) * np.linspace(0, 1, _TIMES) ** 3

    @cached_property
    def survival(self) -> Array:
        """A row for each node and a column for each time ahead."""
        table = np.ones((len(self.rooms), _TIMES))
        table[:, 1:] = gammainc(self.shape_rate * self.ahead[1:], self.rooms[:, None])
        table[table < 1e-30] = 0  # Subnormal numbers would slow every product.
        return table

    def forecast(self, rooms: Array, weights: Array, level: float) -> "WearForecast":
        """Share each particle's weight between the two nodes beside it."""
        place = np.sqrt(np.sqrt(rooms / self.full_room)) * (self._steps - 1e-9)
        below = place.astype(np.intp)
        upper = weights * (place - below)
        first = int(below.min())
        below -= first
        mass = np.append(np.bincount(below, weights - upper), 0.0)
        mass[1:] += np.bincount(below, upper)
        return WearForecast(
            self, slice(first, first + len(mass)), mass, self.setting.horizon, level
        )


@dataclass
class WearForecast(Forecast):
    table: SurvivalTable
    nodes: slice
    mass: Array
    horizon: float
    level: float | None = None

    def _curve(self) -> Array:
        return np.minimum(self.mass @ self.table.survival[self.nodes], 1.0)

    def survival(self, ahead: Array) -> Array:
        return np.interp(ahead, self.table.ahead, self._curve())

    def failure_probability(self, within: float) -> float:
        table = self.table
        if within == table.setting.window:
            chances = table.window_failure[self.nodes]
        elif within > 0:
            chances = gammaincc(table.shape_rate * within, table.rooms[self.nodes])
        else:
            return 0.0
        return min(float(self.mass @ chances), 1.0)

    def remaining_life(self) -> RemainingLife:
        return summarise(self.table.ahead, self._curve())
