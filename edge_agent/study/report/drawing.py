"""The look that the plots share, and their way into the page."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import quote

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from edge_agent.study.report.page import Html, image
from edge_agent.units import figure

BLUE, PALE, GREY, INK = "#1668a8", "#c5dcef", "#97a3b0", "#1c2733"
GREEN, RED, AMBER, PURPLE = "#1d8a55", "#c23b26", "#c77700", "#7a4fa3"

WIDE, HALF = 10.0, 4.9
"""Widths in inches, at which the page shows text in the same size."""

_STYLE: dict[Any, Any] = {
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.formatter.useoffset": False,
    "font.size": 9.5,
    "grid.color": "#e9edf1",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "edge-agent",  # So that the same study gives the same page.
    "text.parse_math": False,  # A name may hold a dollar sign.
    "text.usetex": False,
    "xtick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.color": GREY,
    "ytick.labelcolor": INK,
}


@contextmanager
def house_style() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # The browser draws the text, and has the glyphs that matplotlib's font lacks.
        warnings.filterwarnings("ignore", "(Glyph .* missing|Matplotlib currently does not)")
        yield


def canvas(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def picture(drawn: Figure, description: str) -> Html:
    """As an image, in which a browser runs nothing and one plot's ids cannot meet another's."""
    text = io.StringIO()
    drawn.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    svg = " ".join(text.getvalue()[text.getvalue().index("<svg") :].split())
    svg = re.sub(r"'DejaVu Sans'[^;\"]*", "Arial, sans-serif", svg)
    svg = re.sub(r' d="[^"]*"', lambda path: re.sub(r"(\.\d\d)\d+", r"\1", path[0]), svg)
    return image("data:image/svg+xml," + quote(svg, safe=" =:/;,()"), description)


def plain_log_ticks(axis: Axis, decades: float, show: Callable[[float], str] = figure) -> None:
    """Ticks such as 20 and 50, where the default writes powers of ten."""
    steps = (1, 1.5, 2, 3, 5, 7) if decades < 1 else (1, 2, 5) if decades < 2.5 else (1,)
    axis.set_major_locator(LogLocator(subs=steps, numticks=8))
    axis.set_major_formatter(FuncFormatter(lambda value, _: show(value)))
    axis.set_minor_formatter(NullFormatter())


def key_above(axes: Axes) -> None:
    """Inside the axes, a key's marks would pass for data."""
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0, borderpad=0.2)


def short(name: str, most: int = 24) -> str:
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"
