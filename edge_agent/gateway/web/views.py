"""What the HTTP threads ask of the service loop. Large answers are made a slice at a time."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

from edge_agent.gateway.metrics import bearings as bearing_metrics
from edge_agent.gateway.metrics.daemon import DaemonMetrics
from edge_agent.gateway.service import Service
from edge_agent.monitor.bearing import Bearing
from edge_agent.monitor.state import state_of
from edge_agent.units import iso_time

_T = TypeVar("_T")
_SLICE = 400
_KINDS = ("replace", "limit", "opportunity", "sensor", "notice")


class Views:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._daemon_metrics = DaemonMetrics(service)

    def metrics(self) -> list[bytes]:
        chunks = [self._service.errands.call(self._daemon_metrics.render)]
        slices = list(self._by_slices(bearing_metrics.render))
        for family in bearing_metrics.FAMILIES:
            chunks += [bearing_metrics.header(family), *(each[family] for each in slices)]
        return chunks

    def fleet(self) -> list[dict[str, Any]]:
        """Every bearing's state, with what is known since its inspection, most urgent first."""
        slices = self._by_slices(lambda bearings: [summary(bearing) for bearing in bearings])
        return sorted((row for rows in slices for row in rows), key=urgency)

    def _by_slices(self, work: Callable[[Sequence[Bearing]], _T]) -> Iterator[_T]:
        call = self._service.errands.call
        bearings = call(lambda: list(self._service.monitor.bearings.values()))
        for start in range(0, len(bearings), _SLICE):
            yield call(partial(work, bearings[start : start + _SLICE]))


def summary(bearing: Bearing) -> dict[str, Any]:
    life = bearing.life
    return state_of(bearing) | {
        "age_now": life.odometer.age,
        "running": life.odometer.running,
        "last_seen": None if life.health.seen is None else iso_time(life.health.seen),
    }


def urgency(row: dict[str, Any]) -> tuple[Any, ...]:
    kind = min((_KINDS.index(alert["kind"]) for alert in row["alerts"]), default=len(_KINDS))
    return (not row["failed"], kind, -(row["failure_probability"] or 0.0), row["asset"])
