"""How wrong a network's life fraction P is, as polynomials μ and s in the true life fraction p.

With `on = "failure_time"`, μ(p) is the mean of (Tn − Tm) / Tm, where Tn = t / P and Tm is the true
failure time. With `on = "life_fraction"`, it is the mean of P − p. Either way P is corrected to the
p that would give it on average, and the failure time is normal, with mean t / p and deviation
s(p) times that.
"""

from bisect import bisect_right
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from edge_agent.prognostics.forecast import Array
from edge_agent.schema import Section

ErrorOn = Literal["failure_time", "life_fraction"]

LEAST_STD = 1e-3
LEAST_FRACTION, MOST_FRACTION = 1e-4, 4.0
_LIFE = np.linspace(0, 1, 2001)


class ErrorModel(Section):
    """Coefficients start with the highest power."""

    on: ErrorOn = "failure_time"
    mean: tuple[float, ...] = Field((0.0,), min_length=1)
    std: tuple[float, ...] = Field(min_length=1)
    correlation: float = Field(0.0, gt=-1, lt=1)
    """Between the standardised errors of consecutive inspections."""

    @model_validator(mode="after")
    def _is_usable(self) -> Self:
        if not is_correctable(self.on, self.mean):
            raise ValueError(
                "`mean` would make predictions negative, or run against the truth; "
                "list its coefficients with the highest power first"
            )
        if np.polyval(self.std, _LIFE[1:-1]).min() <= 0:
            raise ValueError(
                "`std` must be positive from life fraction 0 to 1; "
                "list its coefficients with the highest power first"
            )
        return self

    def spread(self, fractions: Array) -> Array:
        """s(p), which keeps its last value past the end of life."""
        return np.asarray(np.maximum(np.polyval(self.std, np.minimum(fractions, 1.0)), LEAST_STD))


def is_correctable(on: ErrorOn, mean: tuple[float, ...]) -> bool:
    bias = np.polyval(mean, _LIFE)
    return bool(bias.min() > -1 if on == "failure_time" else 1 + bias[-1] > bias[0])


class Correction:
    """From the network's life fraction to the corrected one.

    A straight μ has a closed form. A curved one keeps its last value past the end of life, so there
    is always a root; of several, the earliest failure is taken.
    """

    def __init__(self, on: ErrorOn, mean: tuple[float, ...]) -> None:
        self._on_time = on == "failure_time"
        self._curved = any(mean[:-2])
        self._slope, self._constant = (0.0, *mean)[-2:]
        if self._curved:
            fractions = np.append(_LIFE, MOST_FRACTION)
            bias = np.polyval(mean, np.minimum(fractions, 1.0))
            raw = fractions / (1 + bias) if self._on_time else fractions + bias
            self._raw: list[float] = np.minimum.accumulate(raw[::-1])[::-1].tolist()
            self._fractions: list[float] = fractions.tolist()

    def __call__(self, raw: float) -> float:
        if self._curved:
            fraction = self._look_up(raw)
        elif not self._on_time:
            fraction = (raw - self._constant) / (1 + self._slope)
        elif raw > 0:
            divisor = 1 - self._slope * raw
            fraction = raw * (1 + self._constant) / divisor if divisor > 0 else MOST_FRACTION
        else:
            fraction = 0.0
        return min(max(fraction, LEAST_FRACTION), MOST_FRACTION)

    def _look_up(self, raw: float) -> float:
        above = bisect_right(self._raw, raw)
        if above in (0, len(self._raw)):
            return MOST_FRACTION if above else 0.0
        low, high = self._raw[above - 1 : above + 1]
        start, end = self._fractions[above - 1 : above + 1]
        return start + (end - start) * (raw - low) / (high - low)
