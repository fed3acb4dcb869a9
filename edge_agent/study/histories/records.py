"""A table's rows as records of a unit: when, and what was measured or what happened."""

import logging
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from edge_agent.names import MAX_NAME, is_name
from edge_agent.prognostics.forecast import Array
from edge_agent.study.histories.dates import holds_dates, read_dates
from edge_agent.study.histories.headings import AGE_HEADINGS, ROLES, plain, split_unit, unescape
from edge_agent.study.histories.numbers import (
    decimal_mark,
    holds_numbers,
    is_missing,
    read_numbers,
)
from edge_agent.study.histories.settings import advice
from edge_agent.study.histories.table import Table, listed
from edge_agent.units import SECONDS, unit_name

log = logging.getLogger(__name__)

Rows = NDArray[np.intp]

_RUNNING = dict.fromkeys(("", "1", "1.0", "true", "yes", "y", "on", "run", "running"), True)
_RUNNING |= dict.fromkeys(("0", "0.0", "false", "no", "n", "off", "stopped", "standby"), False)


@dataclass(frozen=True)
class Records:
    table: Table
    units: dict[str, Rows]
    """The rows of each unit, by a key that does not depend on how its name is spelt."""
    names: dict[str, str]
    groups: dict[str, str]
    ages: Array
    """NaN where a row has only a date, as `times` is where it has only an age."""
    times: Array
    running: NDArray[np.bool_]
    features: tuple[str, ...]
    values: Array


def read_records(table: Table, features: Sequence[str] | None, time_unit: str) -> Records:
    """Without `features`, every column of numbers that has no other role is one."""
    columns = (
        _numeric_columns(table) if features is None else {n: table.require(n) for n in features}
    )
    age = table.find("age")
    numeric = [*columns.values(), *([] if age is None else [age])]
    decimal = decimal_mark(table, numeric)
    count = len(table.rows)
    ages = np.full(count, np.nan) if age is None else _ages(table, age, decimal, time_unit)
    times = _times(table, needed=age is None)
    for row in np.flatnonzero(np.isnan(ages) & np.isnan(times))[:1]:
        column = table.require("time") if age is None else age
        raise table.error(int(row), column, "must say when this was; fill it in or remove the row")
    values = np.empty((count, len(columns)))
    for at, column in enumerate(columns.values()):
        values[:, at] = read_numbers(table, column, decimal)[0]
    units, names = _units(table)
    groups = _groups(table, units)
    return Records(
        table, units, names, groups, ages, times, _running(table), tuple(columns), values
    )


def _numeric_columns(table: Table) -> dict[str, int]:
    mapped = (name for name in table.wanted.data.columns if name not in ROLES)
    columns = {name: table.require(name) for name in mapped}
    taken = {*columns.values(), *map(table.find, ROLES)}
    texts = []
    for column, heading in enumerate(table.header):
        if column in taken or not heading or plain(heading) == "time":
            continue
        if holds_numbers(table, column):
            columns[heading] = table.require(heading)
        else:
            texts.append(repr(heading))
    if texts:
        log.warning("%s: left out %s, with no numbers", table.sheet.place, listed(texts))
    return columns


def _ages(table: Table, column: int, decimal: str, time_unit: str) -> Array:
    ages, in_cells = read_numbers(table, column, decimal)
    for row in np.flatnonzero(ages < 0)[:1]:
        raise table.error(int(row), column, "is not an age; an age is 0 or more")
    heading, in_brackets = split_unit(table.header[column])
    implied = {plain(name): unit for name, unit in AGE_HEADINGS.items()}.get(plain(heading))
    below = table.units_row[column].strip(" ()[]") if table.units_row else None
    stated = (unit_name(text) for text in (in_brackets, below, implied) if text)
    unit = unit_name(
        table.wanted.data.age_unit
        or in_cells
        or next((name for name in stated if name in (*SECONDS, "cycle")), time_unit)
    )
    if unit == time_unit:
        return ages
    if unit not in SECONDS or time_unit not in SECONDS:
        raise table.error(
            0,
            column,
            f"is in {unit!r}, which cannot be turned into {time_unit}s; change time_unit, or if "
            f"the ages are in {time_unit}s, {advice('age_unit', time_unit)}",
        )
    return ages * SECONDS[unit] / SECONDS[time_unit]


def _times(table: Table, needed: bool) -> Array:
    column = table.find("time")
    if column is not None and table.rows:
        if holds_dates(table, column):
            return read_dates(table, column)
        if needed:
            raise table.error(
                0,
                column,
                "is not a date; write it like 2026-04-03. If the column holds ages, set "
                f"age = {table.header[column]!r} under [data.columns] (without a study: --column)",
            )
        filled = [at for at, cell in enumerate(table.cells(column)) if not is_missing(cell, table)]
        table.warn(filled, f"{table.header[column]!r} holds no dates, so only the ages are used")
    return np.full(len(table.rows), np.nan)


def _units(table: Table) -> tuple[dict[str, Rows], dict[str, str]]:
    column = table.require("unit")
    by_cell = defaultdict(list)
    for row, cell in enumerate(table.cells(column)):
        by_cell[cell].append(row)
    rows: dict[str, list[int]] = defaultdict(list)
    spellings: dict[str, Counter[str]] = defaultdict(Counter)
    for cell, own in by_cell.items():
        name = unicodedata.normalize("NFC", " ".join(unescape(cell).split()))
        name = re.sub(r"^(\d+)\.0$", r"\1", name)  # As a data frame writes a column of numbers.
        if not is_name(name):
            raise table.error(
                own[0],
                column,
                f"must name the unit, in at most {MAX_NAME} printable characters; "
                "fill it in on every row, with no merged cells",
            )
        key = unicodedata.normalize("NFKC", name).casefold()
        rows[key] += own
        spellings[key][name] += len(own)
    for key, names in spellings.items():
        if len(names) > 1:
            table.warn(rows[key][:1], f"{listed(list(map(repr, names)))} are taken as one unit")
    commonest = {key: max(sorted(names), key=names.__getitem__) for key, names in spellings.items()}
    return {key: np.sort(own) for key, own in rows.items()}, commonest


def _groups(table: Table, units: dict[str, Rows]) -> dict[str, str]:
    column = table.find("group")
    groups: dict[str, str] = {}
    if column is not None:
        cells = [unescape(cell).casefold() for cell in table.cells(column)]
        for key, rows in units.items():
            for row in rows.tolist():
                if cells[row] and groups.setdefault(key, cells[row]) != cells[row]:
                    remedy = f"differs from {groups[key]!r} above; give a unit one group"
                    raise table.error(row, column, remedy)
    return groups


def _running(table: Table) -> NDArray[np.bool_]:
    column = table.find("running")
    if column is None:
        return np.ones(len(table.rows), dtype=bool)
    states = [_RUNNING.get(cell.strip().lower()) for cell in table.cells(column)]
    if None in states:
        raise table.error(
            states.index(None), column, "does not say whether the pump ran; write yes or no"
        )
    return np.array(states, dtype=bool)
