"""Plots of cost: policy beside policy, and against the policy's own setting."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from edge_agent.prognostics.forecast import Array
from edge_agent.study.job import Curve
from edge_agent.study.report import drawing
from edge_agent.study.report.drawing import BLUE, GREY, HALF, INK, RED, WIDE, canvas, picture
from edge_agent.study.report.page import Html
from edge_agent.study.report.wording import chance
from edge_agent.units import figure


class Bar(NamedTuple):
    label: str
    cost: float
    own: bool = False
    interval: Sequence[float] | None = None


def cost_bars(bars: Sequence[Bar], cost_label: str) -> Html:
    drawn = canvas(WIDE, 0.65 + 0.33 * len(bars))
    axes = drawn.subplots()
    reach = max(bar.interval[1] if bar.interval else bar.cost for bar in bars)
    for row, bar in enumerate(bars):
        axes.barh(row, bar.cost, 0.62, color=BLUE if bar.own else "#c3ccd6")
        if bar.interval:
            axes.plot(bar.interval, [row, row], color=INK, linewidth=1, marker="|")
        end = max(bar.cost, bar.interval[1]) if bar.interval else bar.cost
        axes.text(end + 0.012 * reach, row, figure(bar.cost), va="center")
    axes.set_yticks(range(len(bars)), [bar.label for bar in bars])
    axes.set(xlabel=cost_label, xlim=(0, 1.09 * reach), ylim=(len(bars) - 0.5, -0.5))
    axes.grid(False, axis="y")
    axes.tick_params(axis="y", length=0)
    return picture(drawn, "; ".join(f"{bar.label}: {figure(bar.cost)}" for bar in bars))


def cost_curve(
    curve: Curve, chosen: float | None, second: float | None, cost_label: str, chances: bool
) -> Html:
    """A line, or a surface where a group's two thresholds were both searched."""
    show = chance if chances else figure
    drawn = canvas(HALF, 3.6)
    axes = drawn.subplots()
    x, cost, label = curve.x, curve.cost, curve.x_label
    if curve.y is not None and len(x) == 1:
        x, cost, label, chosen = curve.y, cost[0], curve.y_label or "", second
    elif curve.y is not None and len(curve.y) == 1:
        cost = cost[:, 0]
    if curve.y is not None and cost.ndim == 2:
        # Levels crowd near the lowest cost, which is where the choice is made.
        levels = cost.min() + (np.ptp(cost) or 1.0) * np.linspace(0, 1, 11) ** 2
        filled = axes.contourf(x, curve.y, cost.T, levels, cmap="Blues_r", norm="linear")
        drawn.colorbar(filled, label=cost_label, format=lambda value, _: figure(value))
        axes.set(yscale="log", ylabel=_capital(curve.y_label or ""))
        drawing.plain_log_ticks(axes.yaxis, _decades(curve.y), show)
        if chosen is not None and second is not None:
            axes.plot(chosen, second, "o", color=RED, markeredgecolor="white", markersize=9)
    else:
        x = _line(axes, x, cost, chosen, show)
        axes.set_ylabel(cost_label)
    if _decades(x) > 1.5:
        axes.set_xscale("log")
        drawing.plain_log_ticks(axes.xaxis, _decades(x), show)
    elif chances:
        axes.xaxis.set_major_formatter(lambda value, _: chance(value))
    axes.set_xlabel(_capital(label), wrap=True)
    return picture(drawn, f"{cost_label} against {label.lower()}")


def _line(
    axes: Axes, x: Array, cost: Array, chosen: float | None, show: Callable[[float], str]
) -> Array:
    """Draws the part that is cheap enough to matter, and returns its settings."""
    finite = np.isfinite(cost) & np.isfinite(x)
    order = np.argsort(x[finite], kind="stable")
    x, cost = x[finite][order], cost[finite][order]
    if not len(x):
        return x
    word, at = ("Cheapest", x[cost.argmin()]) if chosen is None else ("In use", chosen)
    height = float(np.interp(at, x, cost))
    ceiling = cost.max() if chosen is None else min(cost.max(), 4 * cost.min())
    top = 1.15 * max(ceiling, height)
    seen = np.flatnonzero(cost <= top)
    part = slice(max(seen[0] - 1, 0), seen[-1] + 2)
    axes.plot(x[part], cost[part], color=BLUE)
    axes.axvline(at, color=GREY, linestyle=":", linewidth=1)
    axes.plot(at, height, "o", color=RED, label=f"{word}: {show(at)}")
    axes.locator_params(nbins=6)
    axes.set_ylim(0, top or 1.0)
    drawing.key_above(axes)
    return np.append(x[part], at)


def _decades(values: Array) -> float:
    return float(np.log10(values.max() / values.min())) if len(values) and values.min() > 0 else 0.0


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
