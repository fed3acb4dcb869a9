"""The Markov chain by which the features of a proportional-hazards model move between bands."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from typing import Self

import numpy as np
from pydantic import Field, NonNegativeFloat, model_validator

from edge_agent.prognostics.forecast import Array
from edge_agent.prognostics.weibull import Weibull
from edge_agent.schema import Section

MOST_STATES = 256
LARGEST_SCORE = 200.0
"""Scores are clipped to this, so that a wild reading gives a huge hazard and not an overflow."""


def lasting(cumulative_hazard: Array) -> Array:
    """exp(−H), with a negligible chance made 0: sums with subnormal numbers are far slower."""
    return np.where(cumulative_hazard < 40, np.exp(-np.minimum(cumulative_hazard, 40)), 0.0)


class States(Section):
    """The bands of one feature. A value on an edge is in the band above it."""

    edges: tuple[float, ...]
    values: tuple[float, ...] = Field(min_length=1)
    transitions: tuple[tuple[NonNegativeFloat, ...], ...]
    """The chance of moving from the row's band to the column's in one interval."""
    initial: tuple[NonNegativeFloat, ...] | None = None
    """The chance that a new bearing is in each band. Without it, it is in the first."""

    @model_validator(mode="after")
    def _is_a_chain(self) -> Self:
        count = len(self.values)
        if len(self.edges) != count - 1 or any(a >= b for a, b in pairwise(self.edges)):
            raise ValueError(f"{count} values need {count - 1} rising edges between them")
        if len(self.transitions) != count:
            raise ValueError(f"{count} values need {count} rows of transitions")
        rows = {f"row {n} of transitions": row for n, row in enumerate(self.transitions, 1)}
        if self.initial is not None:
            rows["initial"] = self.initial
        for name, row in rows.items():
            if len(row) != count or abs(sum(row) - 1) > 0.002:
                raise ValueError(f"{name} must be {count} chances that add up to 1")
        return self


@dataclass(frozen=True, eq=False)
class Chain:
    """The joint states of all the banded features, the last feature varying fastest."""

    baseline: Weibull
    interval: float
    factors: Array
    """What each state multiplies the baseline hazard by."""
    transitions: Array
    initial: Array

    @classmethod
    def of(
        cls, baseline: Weibull, interval: float, states: Sequence[States], scores: Sequence[Array]
    ) -> "Chain":
        """Features move independently. `scores` has the log hazard ratio of each of their bands."""
        score = reduce(np.add.outer, scores).ravel()
        moves = reduce(np.kron, [np.array(each.transitions) for each in states])
        initial = reduce(
            np.kron, [np.array(each.initial or np.eye(len(each.values))[0]) for each in states]
        )
        return cls(
            baseline,
            interval,
            np.exp(np.clip(score, -LARGEST_SCORE, LARGEST_SCORE)),
            moves / moves.sum(axis=1, keepdims=True),
            initial / initial.sum(),
        )

    def survival(self, age: float, steps: Sequence[int]) -> Array:
        """The chance of lasting each number of intervals (rows) from each state (columns).

        The baseline hazard is taken as constant between one entry of `steps` and the next.
        """
        spent = self.baseline.cumulative_hazard(age + self.interval * np.array([0, *steps]))
        running = np.eye(len(self.factors))
        rows = []
        for stride, rise in zip(np.diff([0, *steps]).tolist(), np.diff(spent), strict=True):
            one = lasting(self.factors * rise / stride)[:, None] * self.transitions
            running = running @ np.linalg.matrix_power(one, stride)
            running[running < 1e-100] = 0.0
            rows.append(running.sum(axis=1))
        return np.array(rows)


class SurvivalTables:
    """The chain's cumulative hazard, tabled at ages a tenth apart when each is first needed.

    An inspection then costs the same however many intervals there are to the horizon.
    """

    _SPACING = math.log(1.1)

    def __init__(self, chain: Chain, horizon: float) -> None:
        self._chain = chain
        last = max(2, math.ceil(horizon / chain.interval))
        self._steps = [1]
        while self._steps[-1] < last:
            self._steps.append(self._steps[-1] + 1 + self._steps[-1] // 20)
        self.ahead = chain.interval * np.array(self._steps, dtype=float)
        self._tables: dict[int, Array] = {}

    def cumulative_hazard(self, age: float, state: int) -> Array:
        """At each of `ahead`, for a bearing that leaves `state` by a transition at this age."""
        node, share = divmod(math.log(age / self._chain.interval) / self._SPACING, 1)
        below, above = self._table(int(node))[state], self._table(int(node) + 1)[state]
        return np.asarray(np.exp(below + share * (above - below)))

    def _table(self, node: int) -> Array:
        if node not in self._tables:
            age = self._chain.interval * math.exp(node * self._SPACING)
            survival = self._chain.transitions @ self._chain.survival(age, self._steps).T
            self._tables[node] = np.log(-np.log(np.clip(survival, 1e-100, 1 - 1e-15)))
        return self._tables[node]
