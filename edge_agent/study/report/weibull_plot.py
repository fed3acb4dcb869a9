"""The population's life on Weibull paper, where a Weibull life is a straight line."""

from collections.abc import Sequence

import numpy as np

from edge_agent.prognostics.forecast import Array
from edge_agent.prognostics.weibull import Weibull
from edge_agent.study.history import History
from edge_agent.study.report.drawing import (
    BLUE,
    HALF,
    INK,
    canvas,
    key_above,
    picture,
    plain_log_ticks,
)
from edge_agent.study.report.page import Html, captioned
from edge_agent.study.report.wording import spoken
from edge_agent.units import figure

_PERCENTS = np.array([0.01, 0.1, 1, 2, 5, 10, 20, 40, 63, 90, 99])


def median_ranks(histories: Sequence[History]) -> tuple[Array, Array]:
    """Each failure's age and the share failed by then: Johnson's ranks, Bernard's medians."""
    ordered = sorted(histories, key=lambda life: (life.end, not life.failed))
    count, rank, points = len(ordered), 0.0, []
    for before, life in enumerate(ordered):
        if life.failed:
            rank += (count + 1 - rank) / (count + 1 - before)
            points.append((life.end, (rank - 0.3) / (count + 0.4)))
    ages, shares = np.array(points, dtype=float).reshape(-1, 2).T
    return ages, shares


def weibull_plot(lifetime: Weibull, histories: Sequence[History], unit: str, origin: str) -> Html:
    """`origin` is a sentence on where the line comes from."""
    ages, shares = median_ranks(histories)
    lowest = min(0.01, shares.min(initial=1.0) / 2)
    ends = np.array([lifetime.quantile(lowest), lifetime.quantile(0.995)])
    ends = np.array([ages.min(initial=ends[0]), ages.max(initial=ends[1])])
    drawn = canvas(HALF, 3.6)
    axes = drawn.subplots()
    label = f"Shape {figure(lifetime.shape)}, scale {spoken(lifetime.scale, unit)}"
    axes.plot(ends, lifetime.shape * np.log(ends / lifetime.scale), color=BLUE, label=label)
    if len(ages):
        axes.plot(ages, _height(shares), "o", color=INK, markersize=3.5, label="Failures")
    axes.set(xscale="log", xlabel=f"Age, {unit}s", ylabel="Share that has failed")
    axes.set_yticks(_height(_PERCENTS / 100), [f"{percent:g}%" for percent in _PERCENTS])
    axes.set_ylim(*_height(np.array([lowest, max(0.997, shares.max(initial=0))])))
    plain_log_ticks(axes.xaxis, float(np.log10(ends[1] / ends[0])))
    key_above(axes)
    return captioned(
        picture(drawn, f"Weibull plot. {label}"),
        f"Weibull plot. The mean life is {spoken(lifetime.mean, unit)}, and one bearing in ten "
        f"fails by {spoken(lifetime.quantile(0.1), unit)}. {origin}",
    )


def _height(shares: Array) -> Array:
    return np.asarray(np.log(-np.log1p(-shares)))
