"""The cheapest limit on a signal, for a set of lives.

The lowest cost on known lives sits at the edge of a cliff: just under the highest level that some
failure showed in time. The next bearing may show a little less. A margin comes from blurring the
cost curve by how much those levels differ from one failure to another.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from edge_agent.policies.policy import Costs
from edge_agent.prognostics.forecast import Array
from edge_agent.prognostics.model import Setting
from edge_agent.study.traces import Outcome, Trace, life_outcome, outcomes

BLUR = 0.4
"""The kernel's width is BLUR × the spread of the warning levels × failures^(−1/5)."""

_LEVELS = 400


@dataclass(frozen=True)
class CostCurve:
    levels: Array
    rates: Array
    best: int
    outcome: Outcome
    """Summed over the lives, at each level."""
    influence: Array
    """What each life adds to the log of the best rate; it gives the rate's standard error."""

    @property
    def level(self) -> float:
        return float(self.levels[self.best])

    @property
    def rate(self) -> float:
        return float(self.rates[self.best])

    def clearly_beats(self, other: "CostCurve") -> bool:
        """By more than one standard error of the difference, on the same lives."""
        error = np.linalg.norm(self.influence - other.influence)
        return bool(np.log(other.rate / self.rate) > error)

    def worth_drawing(self) -> slice:
        """The levels from which replacing is no longer far dearer than running to failure."""
        return slice(int(np.argmax(self.rates <= 1.5 * self.rates[-1])), None)


def warning_level(life: Trace, setting: Setting) -> float:
    """The highest level at an inspection that left time to act; −inf if there was none."""
    in_time = life_outcome(life.ages, life.end, life.failed, setting).replacements > 0
    return float(life.indicator[in_time & (life.ages > 0)].max(initial=-np.inf))


def cost_curve(
    lives: Sequence[Trace], setting: Setting, costs: Costs, margin: bool, highest: float = np.inf
) -> CostCurve:
    """Cost against a limit on the lives' indicator, and the best limit up to `highest`."""
    signal = np.concatenate([life.indicator for life in lives])
    warnings = np.array([warning_level(life, setting) for life in lives if life.failed])
    shown = warnings[np.isfinite(warnings)]
    if not len(shown):
        shown = signal
    healthy = float(np.median(signal))
    spread = float(shown.std() or 0.1 * signal.std() or 1.0)
    levels = np.linspace(min(healthy, shown.min()) - spread, shown.max() + spread, _LEVELS)
    each = np.array(outcomes(lives, levels, setting))
    if margin:
        worn = (healthy + float(np.median(shown))) / 2
        for life, outcome in zip(lives, each, strict=True):
            if not life.failed and (reached := warning_level(life, setting)) > worn:
                outcome[:2] = _had_it_run_on(reached, warnings, levels)
        width = BLUR * spread * len(shown) ** -0.2
        kernel = np.exp(-0.5 * (np.subtract.outer(levels, levels) / width) ** 2)
        each = each @ (kernel / kernel.sum(axis=0))
    summed = Outcome(*each.sum(axis=0))
    rates = summed.cost_rate(costs, setting.interval)
    best = int(np.where(levels <= highest, rates, np.inf).argmin())
    at_best = Outcome(*each[:, :, best].T)
    cost, length = at_best.cost(costs, setting.interval), at_best.length(costs)
    influence = cost / (cost.sum() or 1.0) - length / length.sum()
    return CostCurve(levels, rates, best, summed, influence)


def _had_it_run_on(reached: float, warnings: Array, levels: Array) -> Array:
    """The chances of a failure and of a replacement, for a bearing that was taken out worn.

    Left as a suspension it would be free under any higher limit, and a plant that replaces on
    alerts would see its limit creep up at each build. It shares the fate of the failures that
    got as far.
    """
    peers = np.sort(warnings[warnings >= reached])
    fails = np.searchsorted(peers, levels) / len(peers) if len(peers) else 1.0 * (levels > reached)
    return np.array([fails, 1 - fails])
