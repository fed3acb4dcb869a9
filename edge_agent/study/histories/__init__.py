"""Histories, read from the files that people keep.

A file becomes sheets of text, then a table, then records, and the records of each position are
cut into lives. What is ambiguous is an error that names the setting; what is left out or assumed
is a warning, through `logging`.
"""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from edge_agent.errors import InputError
from edge_agent.study.histories.events import Event, read_events
from edge_agent.study.histories.headings import ROLES, Wanted
from edge_agent.study.histories.lives import LifeCutter
from edge_agent.study.histories.records import Records, read_records
from edge_agent.study.histories.settings import DataSection
from edge_agent.study.histories.table import listed, read_table
from edge_agent.study.history import History

__all__ = ["DataSection", "read_histories", "read_inspections"]

log = logging.getLogger(__name__)


def read_histories(
    data: DataSection, folder: Path, features: Sequence[str], time_unit: str
) -> list[History]:
    """Every life in a study's `[data]`, whose paths are relative to `folder`."""
    readings = (
        _readings(folder / data.inspections, features, time_unit, data)
        if data.inspections
        else None
    )
    if data.events:
        table = read_table(folder / data.events, Wanted(data, (), events=True))
        records = read_records(table, (), time_unit)
        together = readings is not None and readings.table.sheet.place == table.sheet.place
        events = read_events(records, among_readings=together)
        if readings is not None and not events:
            log.warning("%s: there are no events, so every unit still runs", table.sheet.place)
    elif readings is not None:
        records = readings
        events = {} if readings.table.find("event") is None else read_events(readings, True)
    else:
        raise InputError('[data] names no file; add events = "events.csv", inspections, or both')
    if readings is None:
        values = np.empty((len(records.ages), len(features)))
        readings = replace(records, units={}, features=tuple(features), values=values)
    else:
        _warn_of_unmatched(readings, records, events)
    if "group" in data.columns and not (readings.groups or records.groups):
        records.table.require("group")
    lives = _lives(readings, records, events, time_unit)
    if unborn := [repr(life.unit) for life in lives if life.end == 0]:
        log.warning(
            "%s: left out %s, with no time in service", records.table.sheet.place, listed(unborn)
        )
    if len(unborn) == len(lives):
        raise InputError(
            f"{records.table.sheet.place}: there is no life of known length; "
            "add an age to each event, or an install before it"
        )
    return [life for life in lives if life.end > 0]


def read_inspections(
    path: Path,
    features: Sequence[str] | None = None,
    time_unit: str = "hour",
    data: DataSection | None = None,
) -> list[History]:
    """The units of one file of readings. Without `features`, every column of numbers is one."""
    readings = _readings(path, features, time_unit, data or DataSection())
    return _lives(readings, readings, {}, time_unit)


def _readings(
    path: Path, features: Sequence[str] | None, time_unit: str, data: DataSection
) -> Records:
    mapped = [name for name in data.columns if name not in ROLES]
    table = read_table(path, Wanted(data, mapped if features is None else features))
    if not table.rows:
        raise InputError(f"{table.sheet.place}: there are no rows below the header; add readings")
    records = read_records(table, features, time_unit)
    if features is None and not records.features:
        raise InputError(f"{table.sheet.place}: no column holds a feature; add one of numbers")
    if unused := [repr(name) for name in mapped if name not in records.features]:
        log.warning(
            "[data.columns]: %s is not used: it is neither a feature nor one of %s",
            listed(unused),
            ", ".join(ROLES),
        )
    return records


def _warn_of_unmatched(readings: Records, records: Records, events: dict[str, list[Event]]) -> None:
    """A misspelt name would otherwise turn a failure into a bearing that still runs."""
    if unread := [repr(records.names[key]) for key in events if key not in readings.units]:
        running = [repr(name) for key, name in readings.names.items() if key not in events]
        log.warning(
            "%s: there are no readings of %s, so only the length of life is used%s",
            records.table.sheet.place,
            listed(unread),
            f"; check the spelling against those with no event: {listed(running)}"
            if running
            else "",
        )


def _lives(
    readings: Records, records: Records, events: dict[str, list[Event]], time_unit: str
) -> list[History]:
    cutter = LifeCutter(readings, records.table, time_unit)
    names, groups = records.names | readings.names, readings.groups | records.groups
    no_rows = np.empty(0, dtype=np.intp)
    lives = []
    # Folds go by position in this list, so its order must not depend on that of the rows.
    for key in sorted({*readings.units, *events}, key=_natural):
        own = cutter.lives(names[key], readings.units.get(key, no_rows), events.get(key, []))
        lives += [replace(life, group=groups.get(key)) for life in own]
    cutter.warn()
    return lives


def _natural(name: str) -> tuple[list[str], str]:
    """Sorts P2 before P10."""
    return [part.zfill(30) if part.isdigit() else part for part in re.split(r"(\d+)", name)], name
