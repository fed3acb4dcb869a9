"""The fleet by urgency, a page at a time. All open pages share one ranking."""

import threading
import time
from collections import Counter
from operator import attrgetter
from typing import Any, NamedTuple

from edge_agent.gateway.web.summaries import Urgency, summary, urgency
from edge_agent.gateway.web.views import Views
from edge_agent.monitor.bearing import Bearing
from edge_agent.monitor.state import open_alerts, quality_of

SELECTIONS = ("all", "alerts", "unacknowledged", "unreliable")

_UNRELIABLE = ("stale", "doubtful", "failed")
# Seconds for which a ranking is kept, for each bearing: 5 s at 10,000. Ranking thus takes the same
# small share of the daemon's time whatever the fleet's size, and however many pages are open.
_KEEP = 0.0005


class _Entry(NamedTuple):
    urgency: Urgency
    selections: tuple[str, ...]
    words: str
    bearing: Bearing


class Ranking:
    def __init__(self, views: Views) -> None:
        self._views = views
        self._lock = threading.Lock()
        self._entries: list[_Entry] = []
        self._counts: dict[str, int] = {}
        self._good_until = 0.0

    def expire(self) -> None:
        self._good_until = 0.0

    def page(self, find: str, show: str, offset: int, limit: int) -> dict[str, Any]:
        """Bearings with every word of `find` in their name or group. Each row is always fresh."""
        entries, counts = self._ranked()
        if show != "all":
            entries = [entry for entry in entries if show in entry.selections]
        for word in set(find.casefold().split()):
            entries = [entry for entry in entries if word in entry.words]
        if offset >= len(entries):  # The list has shrunk under the reader.
            offset = 0
        shown = [entry.bearing for entry in entries[offset : offset + limit]]
        return {
            "counts": counts,
            "matching": len(entries),
            "offset": offset,
            "assets": self._views.each(summary, shown),
        }

    def _ranked(self) -> tuple[list[_Entry], dict[str, int]]:
        if not self._lock.acquire(timeout=10.0):
            raise TimeoutError
        try:
            if time.monotonic() >= self._good_until:
                self._entries = entries = sorted(
                    self._views.each(_entry), key=attrgetter("urgency")
                )
                found = Counter(name for entry in entries for name in entry.selections)
                self._counts = {name: found[name] for name in SELECTIONS} | {"all": len(entries)}
                self._good_until = time.monotonic() + _KEEP * len(entries)
            return self._entries, self._counts
        finally:
            self._lock.release()


def _entry(bearing: Bearing) -> _Entry:
    selections: tuple[str, ...] = ()
    if bearing.life.alerts and (alerts := open_alerts(bearing)):
        selections += ("alerts",)
        if any(alert.status == "raised" for alert in alerts):
            selections += ("unacknowledged",)
    if quality_of(bearing) in _UNRELIABLE:
        selections += ("unreliable",)
    words = f"{bearing.asset} {bearing.profile.settings.group or ''}".casefold()
    return _Entry(urgency(bearing), selections, words, bearing)
