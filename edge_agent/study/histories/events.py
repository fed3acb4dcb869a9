"""What a maintenance record says happened to a unit."""

import math
from dataclasses import dataclass

from edge_agent.study.histories.headings import plain
from edge_agent.study.histories.records import Records
from edge_agent.study.histories.settings import EventKind

# B, EF and ES are EXAKT's beginning, ending by failure and ending by suspension.
_WORDS: dict[EventKind, str] = {
    "install": "install installed installation fitted commissioned new begin beginning b",
    "failure": "failure failed fail breakdown f ef",
    "replacement": "replacement replaced replace changed",
    "suspension": "suspension suspended censored preventive preventivereplacement removed s es",
    "running": "running stillrunning inservice",
}


@dataclass(frozen=True)
class Event:
    kind: EventKind
    age: float
    """NaN where the row has only a date, as `time` is where it has only an age."""
    time: float
    row: int


def read_events(records: Records, among_readings: bool) -> dict[str, list[Event]]:
    """Each unit's events. In a table that also holds readings, most rows have none."""
    table = records.table
    column = table.require("event")
    kinds = {word: kind for kind, words in _WORDS.items() for word in words.split()}
    kinds |= {plain(word): kind for word, kind in table.wanted.data.event_names.items()}
    events: dict[str, list[Event]] = {}
    repeats = []
    for key, rows in records.units.items():
        seen = set()
        for row in rows.tolist():
            cell = table.rows[row][column].strip()
            kind = kinds.get(plain(cell))
            if kind == "ignore" or (among_readings and not cell):
                continue
            if kind is None:
                raise table.error(
                    row,
                    column,
                    f"is not a known event; write {', '.join(_WORDS)}, or say what it means, such "
                    f"as {cell[:60]!r} = 'failure' or 'ignore', under [data.event_names]",
                )
            age, time = float(records.ages[row]), float(records.times[row])
            identity = (kind, *(None if math.isnan(value) else value for value in (age, time)))
            if identity in seen:
                repeats.append(row)
            else:
                seen.add(identity)
                events.setdefault(key, []).append(Event(kind, age, time, row))
    table.warn(repeats, "the same event as an earlier row, so it is counted once")
    return events
