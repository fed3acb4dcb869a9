"""How far forecasts are from the truth as a life goes on."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from edge_agent.prognostics.error_model import ErrorModel
from edge_agent.study.backtest import Run
from edge_agent.study.report.drawing import BLUE, HALF, INK, PALE, canvas, key_above, picture
from edge_agent.study.report.page import Html, captioned, tag

_STAGES = 10


def measured_accuracy(runs: Sequence[Run], origin: str) -> Html:
    """Each failed life counts once at each stage, however many inspections it has there."""
    errors: list[list[float]] = [[] for _ in range(_STAGES)]
    held: list[list[float]] = [[] for _ in range(_STAGES)]
    for run in runs:
        end, left = run.history.end, run.history.end - run.ages
        for stage in range(_STAGES if run.history.failed else 0):
            own = (np.floor(_STAGES * run.ages / end) == stage) & (left > 0)
            if own.any():
                errors[stage].append(float(np.median((run.p50 - left)[own]) / end))
                held[stage].append(float(((run.p05 <= left) & (left <= run.p95))[own].mean()))
    stages = [stage for stage in range(_STAGES) if errors[stage]]
    if not stages:
        return Html()
    used = (np.array(stages) + 0.5) / _STAGES
    low, middle, high = np.array([np.quantile(errors[at], [0.1, 0.5, 0.9]) for at in stages]).T

    error = canvas(HALF, 3.2)
    axes = error.subplots()
    axes.fill_between(used, low, high, color=PALE, linewidth=0, label="Middle 80% of lives")
    axes.plot(used, middle, "o-", color=BLUE, markersize=3.5, label="Median")
    _label(axes, "Error, as a share of the life", 0)

    coverage = canvas(HALF, 3.2)
    axes = coverage.subplots()
    shares = [np.mean(held[stage]) for stage in stages]
    axes.plot(used, shares, "o-", color=BLUE, markersize=3.5, label="Measured")
    overall = float(np.mean(shares))
    doubt = " So the forecasts are surer than they should be." if overall < 0.8 else ""
    axes.set_ylim(0, 1.03)
    _label(axes, "Truth within the 90% band", 0.9)
    return tag(
        "div",
        captioned(
            picture(error, "Error of the remaining life against the share of life used"),
            "Error against life. Above the line, the forecast promised more life than was left. "
            + origin,
        ),
        captioned(
            picture(coverage, "How often the 90% band held the truth, by the share of life used"),
            f"The 90% band held the true remaining life {overall:.0%} of the time, averaged over "
            f"these stages of life.{doubt}",
        ),
        css="pair",
    )


def assumed_accuracy(error: ErrorModel) -> Html:
    used = np.linspace(0, 1, 51)
    mean, spread = np.polyval(error.mean, used), 1.645 * error.spread(used)
    drawn = canvas(HALF, 3.2)
    axes = drawn.subplots()
    axes.fill_between(used, mean - spread, mean + spread, color=PALE, label="90% of predictions")
    axes.plot(used, mean, color=BLUE, label="Mean")
    _label(axes, "Error, as a share of the life", 0)
    plot = picture(drawn, "The given error against the share of life used")
    caption = "Error against life, as the study gives it. It was not measured here."
    return tag("div", captioned(plot, caption), css="pair")


def _label(axes: Axes, measure: str, ideal: float) -> None:
    axes.axhline(ideal, color=INK, linewidth=0.9, linestyle="--")
    axes.set(xlim=(0, 1), xlabel="Share of life used", ylabel=measure)
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    key_above(axes)
