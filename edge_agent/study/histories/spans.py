"""One position's events, in order, as the spans of time in which each bearing was fitted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from edge_agent.study.histories.events import Event

REPAIR_WITHIN = 0.1
"""A replacement this soon after a failure, as a share of the failed life, is its repair."""

# At one instant, the old bearing comes out before the new one goes in.
_ORDER = {"failure": 0, "suspension": 1, "replacement": 1, "running": 2, "install": 3}


@dataclass
class Span:
    start: Event | None
    """An install, or the end of the bearing before. None if it began before the records did."""
    end: Event | None = None
    """None if the bearing still runs."""
    vacant: bool = False
    """No bearing ran: the span lies between an ending and the next install."""


def split(
    events: Sequence[Event], clock: Callable[[Event], float], note: Callable[[Event, str], None]
) -> list[Span]:
    """Spans that cover all time without a gap. `note` is told of each judgement."""
    spans = [Span(None)]
    ordered = sorted(events, key=lambda event: (clock(event), _ORDER[event.kind]))
    for event in ordered:
        span = spans[-1]
        if event.kind == "running" and event is not ordered[-1]:
            continue  # A later event says more.
        span.end = event
        if event.kind == "install":
            span.vacant = span.start is None or span.start.kind != "install"
            if not span.vacant:
                note(event, "an install with no ending before it; the old bearing is a suspension")
        elif span.start is not None and span.start.kind != "install":
            gap = clock(event) - clock(span.start)
            if gap == 0:
                span.vacant = True
            elif event.kind == "replacement" and span.start.kind == "failure":
                began = spans[-2].start or ordered[0]
                life = clock(span.start) - clock(began) or clock(ordered[-1]) - clock(began)
                span.vacant = gap <= REPAIR_WITHIN * life
                if span.vacant:
                    note(event, "a replacement soon after a failure is taken as its repair")
        if event.kind != "running":
            spans.append(Span(event))
    return spans
