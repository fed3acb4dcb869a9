"""The section that shows each life, the worst outcomes first."""

from collections.abc import Sequence

from edge_agent.study.backtest import Run
from edge_agent.study.job import Progress
from edge_agent.study.report.life_plots import life_plot, overview
from edge_agent.study.report.page import Html, folded, section, table, tag
from edge_agent.study.report.wording import spoken
from edge_agent.units import figure

_SHOWN = 4
_DRAWN = 120
"""Beyond this the page grows heavy, and the rest of the lives are only in the table."""


def lives_section(runs: Sequence[Run], unit: str, origin: str, progress: Progress) -> Html:
    """`origin` is a sentence on which bundle made the forecasts."""
    inspected = sorted((run for run in runs if len(run.ages)), key=_interest)
    if not inspected:
        return Html()
    cards, drawn = [], inspected[:_DRAWN]
    for done, run in enumerate(drawn, 1):
        cards.append(_card(run, unit))
        progress("Drawing the report", done, len(drawn))
    rows = [
        (
            run.history.unit,
            figure(run.history.end),
            "failure" if run.history.failed else "no failure",
            "–" if run.alert_age is None else figure(run.alert_age),
            _outcome(run)[1],
        )
        for run in runs
    ]
    header = ("Unit", f"Recorded life, {unit}s", "Ended in", "Age at the alert", "With the alerts")
    rest = "The other" if len(inspected) <= _DRAWN else "The next"
    return section(
        "Life by life",
        tag("p", origin),
        tag("figure", overview(inspected, unit)),
        tag(
            "p",
            "Failures come first, then the closest calls. The amber line is the alert, and the "
            "dashed line is the life that was really left.",
        ),
        *cards[:_SHOWN],
        folded(f"{rest} {len(cards) - _SHOWN} lives", *cards[_SHOWN:]),
        folded(f"All {len(runs):,} lives as a table", table(header, rows)),
    )


def _interest(run: Run) -> tuple[bool, bool, float]:
    return not run.failed, not run.history.failed, run.history.end - run.length


def _outcome(run: Run) -> tuple[str, str]:
    if run.failed:
        return "failure", "Failed"
    if run.replaced_at is None:
        return "suspension", "Not replaced"
    return "preventive", "Replaced in time" if run.history.failed else "Replaced"


def _card(run: Run, unit: str) -> Html:
    assert run.bundle is not None, "only a bundle makes inspections"
    end = run.history.end
    if run.history.failed:
        story = f"Left alone, it fails at {spoken(end, unit)}"
    else:
        story = f"The record ends at {spoken(end, unit)} with no failure"
    if run.alert_age is None:
        story += ". No alert comes."
    else:
        story += f". The alert comes {spoken(max(end - run.alert_age, 0), unit)} before that"
        story += ", too late to arrange a replacement." if run.failed else "."
    css, word = _outcome(run)
    caption = tag(
        "figcaption", tag("b", run.history.unit), tag("span", word, css=f"badge {css}"), story
    )
    return tag("figure", caption, life_plot(run, run.bundle), css="life")
