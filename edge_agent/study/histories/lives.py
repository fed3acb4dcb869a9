"""The readings and events of each position, cut into lives with ages that start at zero."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta

import numpy as np

from edge_agent.errors import InputError
from edge_agent.prognostics.forecast import Array
from edge_agent.study.histories.dates import zone_of
from edge_agent.study.histories.events import Event
from edge_agent.study.histories.records import Records, Rows
from edge_agent.study.histories.spans import Span, split
from edge_agent.study.histories.table import Table
from edge_agent.study.history import History
from edge_agent.units import SECONDS

_ROUNDING = 1e-4
"""The share of a life by which a rounded last reading may pass its end."""
_SEVERAL_LIVES = (
    "If this position had several bearings, add a date column, or give each life its own unit "
    "name; if the ages count on through a replacement, set hour_meter = true under [data]"
)


@dataclass(frozen=True)
class _Position:
    name: str
    rows: Rows
    """Its readings, in order."""
    dated: bool
    """Whether dates give the order. If not, ages do."""
    aged: bool
    """Whether the ages are given. If not, they are counted from the dates."""
    meter: bool
    """Whether the given ages count on through a replacement."""


class LifeCutter:
    """Collects what it leaves out or assumes, so that `warn` says each thing once."""

    def __init__(self, readings: Records, events: Table, time_unit: str) -> None:
        self._readings, self._events, self._time_unit = readings, events, time_unit
        self._reading_notes: dict[str, list[int]] = defaultdict(list)
        self._event_notes: dict[str, list[int]] = defaultdict(list)

    def lives(self, name: str, rows: Rows, events: list[Event]) -> list[History]:
        position = self._position(name, rows, events)
        if not len(rows) and not position.dated and self._events.wanted.data.hour_meter is False:
            ends = sorted((e for e in events if e.kind != "install"), key=lambda e: e.age)
            spans = [Span(None, event) for event in ends]
        else:
            clock = (lambda e: e.time) if position.dated else (lambda e: e.age)
            spans = split(events, clock, self._note)
        lives, first = [], 0
        for span in spans:
            last = max(first, self._last_reading(position, span))
            life = self._life(position, span, position.rows[first:last])
            lives += [] if life is None else [life]
            first = last
        if len(lives) > 1:
            return [replace(life, unit=f"{name} (life {n})") for n, life in enumerate(lives, 1)]
        return lives

    def warn(self) -> None:
        for what, rows in self._reading_notes.items():
            self._readings.table.warn(rows, what)
        for what, rows in self._event_notes.items():
            self._events.warn(rows, what)

    def _note(self, event: Event, what: str) -> None:
        self._event_notes[what].append(event.row)

    def _note_rows(self, rows: Rows, what: str) -> None:
        self._reading_notes[what] += rows.tolist()

    def _position(self, name: str, rows: Rows, events: list[Event]) -> _Position:
        ages, times = self._readings.ages[rows], self._readings.times[rows]
        aged = not np.isnan(ages).any() and not any(
            math.isnan(event.age) for event in events if event.kind != "install"
        )
        dated = not np.isnan(times).any() and not any(math.isnan(event.time) for event in events)
        if not (aged or dated):
            where = self._events.where(events[0].row) if events else self._where(rows[0])
            raise InputError(
                f"{where}: {name!r} has only ages on some rows and only dates on others; "
                "give every reading and event of a unit an age, or every one a date"
            )
        if not aged and self._time_unit not in SECONDS:
            where = self._events.where(events[0].row) if events else self._where(rows[0])
            raise InputError(
                f"{where}: dates cannot be turned into {self._time_unit}s; "
                'add an age column, or use a time_unit such as "day"'
            )
        if not aged and not np.isnan(ages).all():
            self._note_rows(rows, "some rows of this unit have no age, so its dates give them all")
        by_date = np.lexsort((ages, times))
        if aged and dated and _one_life(ages[by_date], times[by_date], events):
            dated = False
        order = by_date if dated else np.argsort(ages, kind="stable")
        meter = aged and self._is_meter(name, ages[order], times[order], events, dated)
        return _Position(name, rows[order], dated, aged, meter)

    def _is_meter(
        self, name: str, ages: Array, times: Array, events: list[Event], dated: bool
    ) -> bool:
        given = self._readings.table.wanted.data.hour_meter
        if given is not None:
            return given
        if any(event.kind == "install" and event.age > 0 for event in events):
            return True
        endings = sorted((e for e in events if e.kind != "install"), key=lambda e: e.time)
        if not dated or not endings:
            return False
        # Ages that start again fall somewhere; ages that never fall may be of either kind.
        first = endings[0]
        later = [*ages[times > first.time], *(e.age for e in events if e.time > first.time)]
        restarts = any(e.kind == "install" and e.time >= first.time for e in events)
        if later and not restarts and bool(np.all(np.array(later) >= first.age)):
            if max(later) > first.age:
                raise InputError(
                    f"{self._events.where(first.row)}: the ages of {name!r} do not start again "
                    "after this event; set hour_meter = true under [data] if they count on "
                    "through a replacement, or false if each is the bearing's own age"
                )
            return True
        return False

    def _last_reading(self, position: _Position, span: Span) -> int:
        """How many of the position's readings come before the span's end."""
        end, rows = span.end, position.rows
        if end is None:
            return len(rows)
        if not position.dated:
            ages, age = self._readings.ages[rows], 0.0 if math.isnan(end.age) else end.age
            if span.vacant:
                return int(np.searchsorted(ages, age, "left"))
            slack = 0 if position.meter else _ROUNDING
            return int(np.searchsorted(ages, age * (1 + slack), "right"))
        times = self._readings.times[rows]
        before = int(np.searchsorted(times, end.time, "left"))
        if span.vacant:
            return before
        moment = datetime.fromtimestamp(end.time, zone_of(self._events))
        whole_day = moment.time() == time()
        until = (moment + timedelta(days=1)).timestamp() - 1e-3 if whole_day else end.time
        last = int(np.searchsorted(times, until, "right"))
        if position.aged and not position.meter:
            # The new bearing's first reading shows by its age.
            while last > before and self._readings.ages[rows[last - 1]] < end.age / 2:
                last -= 1
        elif end.kind != "running":
            what = "taken on the day that a bearing came out, and counted as the old bearing's"
            self._note_rows(rows[before:last] if whole_day else rows[:0], what)
        return last

    def _life(self, position: _Position, span: Span, rows: Rows) -> History | None:
        start, end = span.start, span.end
        if span.vacant:
            self._note_rows(rows, "left out: taken before an install or a repair")
            return None
        if end is None and not len(rows):
            if start is not None and start.kind == "install":
                self._note(start, "left out: no reading or event says how long this bearing ran")
            return None
        if start is None and end is not None and not position.aged and not len(rows):
            self._note(end, "left out the life that ends here: nothing says when it began")
            return None
        ages, length = (self._given_ages if position.aged else self._dated_ages)(
            position, span, rows
        )
        failed = end is not None and end.kind == "failure"
        if end is not None and (length < 0 or (failed and length == 0)):
            raise InputError(
                f"{self._events.where(end.row)}: this life of {position.name!r} ends no later "
                "than it begins; correct its age or date"
            )
        return self._history(position, rows, ages, length, failed)

    def _given_ages(self, position: _Position, span: Span, rows: Rows) -> tuple[Array, float]:
        start, end, ages = span.start, span.end, self._readings.ages[rows]
        if start is not None and start.kind != "install" and not (position.dated or position.meter):
            where = self._where(rows[0]) if end is None else self._events.where(end.row)
            raise InputError(
                f"{where}: {position.name!r} goes on after its {start.kind} at age {start.age:g} "
                f"({self._events.where(start.row)}); correct the age. {_SEVERAL_LIVES}"
            )
        origin = start.age if position.meter and start and not math.isnan(start.age) else 0.0
        if position.meter and start is None:
            what = "with no install before it, this life is counted from zero on the hour meter"
            self._note_rows(rows[:1], what)
        for at in np.flatnonzero(np.diff(ages, prepend=origin) < 0)[:1]:
            raise InputError(
                f"{self._where(rows[at])}: the age of {position.name!r} falls to {ages[at]:g} "
                "with no event to explain it; correct it, or record the replacement in the events"
            )
        last = float(ages[-1]) if len(ages) else origin
        if end is None or math.isnan(end.age):
            return ages - origin, last - origin
        if not len(rows):
            return ages, end.age - origin
        if last > end.age * (1 + _ROUNDING) and end.kind != "install":
            raise InputError(
                f"{self._where(rows[-1])}: {position.name!r} has a reading at age {last:g}, after "
                f"its {end.kind} at {end.age:g} ({self._events.where(end.row)}); correct one"
            )
        return ages - origin, max(last, end.age) - origin

    def _dated_ages(self, position: _Position, span: Span, rows: Rows) -> tuple[Array, float]:
        times = self._readings.times[rows]
        if span.start is None:
            what = "with no install before it, the age counts from this first reading"
            self._note_rows(rows[:1], what)
        began = float(times[0]) if span.start is None else span.start.time
        ended = span.end.time if span.end else began
        # A reading's `running` holds until the next one.
        steps = np.diff(np.maximum.accumulate([began, *times.tolist(), ended]))
        counted = steps * np.concatenate([[True], self._readings.running[rows]])
        ages = np.cumsum(counted) / SECONDS[self._time_unit]
        return ages[:-1], float(ages[-1])

    def _history(
        self, position: _Position, rows: Rows, ages: Array, end: float, failed: bool
    ) -> History:
        readings = self._readings
        absent = np.isnan(readings.values[rows])
        empty = absent.all(axis=1) & bool(readings.features)
        running = readings.running[rows]
        self._note_rows(rows[~running], "left out: the pump was not running")
        self._note_rows(rows[running & empty], "not a reading: no feature has a value")
        kept = running & ~empty
        self._note_rows(rows[kept & absent.any(axis=1)], "a feature has no value")
        rows, ages = rows[kept], ages[kept]
        values, times = readings.values[rows], readings.times[rows]
        ages, firsts, counts = np.unique(ages, return_index=True, return_counts=True)
        merged = values[firsts]
        for at in np.flatnonzero(counts > 1):
            merged[at] = self._merge(position, rows[firsts[at] : firsts[at] + counts[at]])
        known = None if np.isnan(times).all() else times[firsts]
        return History(position.name, readings.features, ages, merged, end, failed, times=known)

    def _merge(self, position: _Position, rows: Rows) -> list[float]:
        """Several readings at one age, as one."""
        columns = [own[~np.isnan(own)] for own in self._readings.values[rows].T]
        if all(len(set(own.tolist())) < 2 for own in columns):
            self._note_rows(rows[1:], "repeats or completes another reading, and is merged with it")
        elif np.isnan(self._readings.times[rows]).any():
            raise InputError(
                f"{self._where(rows[-1])}: {position.name!r} has different values at this age on "
                f"{self._where(rows[0])}; remove one. {_SEVERAL_LIVES}"
            )
        else:
            self._note_rows(rows[1:], "has the age of another reading, so their median is used")
        return [float(np.median(own)) if len(own) else math.nan for own in columns]

    def _where(self, row: int) -> str:
        return self._readings.table.where(int(row))


def _one_life(ages: Array, times: Array, events: list[Event]) -> bool:
    """Whether the ages alone make sense, so that a clock that was a little off does no harm."""
    if len(events) > 1 or bool((np.diff(ages) < 0).any()):
        return False
    return not len(ages) or all(
        event.kind != "install"
        and (ages[-1] == event.age or (ages[-1] < event.age and times[0] <= event.time))
        for event in events
    )
