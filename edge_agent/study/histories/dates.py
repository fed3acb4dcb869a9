"""Columns of dates, as epoch seconds. An order of day and month is never guessed."""

import math
import re
import unicodedata
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from edge_agent.prognostics.forecast import Array
from edge_agent.study.histories.numbers import is_missing
from edge_agent.study.histories.settings import advice
from edge_agent.study.histories.table import Table

_MONTHS = "january february march april may june july august september october november december"
_CLOCK = re.compile(
    r"(?:^|[ t,]+)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)?"
    r" ?(z|utc|gmt)? ?(?:([-+])(\d\d):?(\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/.]) ?(\d{1,2}) ?\2 ?(\d{1,4})\.?")
_SPREADSHEET_DAY_ZERO = datetime(1899, 12, 30)
_EARLIEST, _LATEST = 1950, 2100


def zone_of(table: Table) -> tzinfo:
    name = table.wanted.data.time_zone
    return UTC if name == "UTC" else ZoneInfo(name)


def holds_dates(table: Table, column: int) -> bool:
    """False for a column such as "time" that holds only elapsed times, or times of day."""
    for cell in table.cells(column)[:1000]:
        try:
            _moment(cell, "day-first")
        except ValueError:
            if _NUMERIC.match(cell.strip()):
                return True
        else:
            return True
    return False


def read_dates(table: Table, column: int) -> Array:
    """NaN for an empty cell. A column of times of day beside the dates is added to them."""
    cells = table.cells(column)
    for other, heading in enumerate(table.header):
        if other != column and heading.lower() in ("time", "time of day"):
            cells = list(map(_joined, cells, table.cells(other)))
    order = table.wanted.data.date_order or _order(table, column, cells)
    zone = zone_of(table)
    known: dict[str, float] = {}
    for row, cell in enumerate(cells):
        if cell in known:
            continue
        try:
            moment = _moment(cell, order)
            known[cell] = (moment if moment.tzinfo else moment.replace(tzinfo=zone)).timestamp()
        except ValueError:
            if not is_missing(cell, table):
                raise table.error(
                    row,
                    column,
                    f"is not a date{f' in {order} order' if _NUMERIC.match(cell) else ''} between "
                    f"{_EARLIEST} and {_LATEST}; write it like 2026-04-03 or 2026-04-03 14:30",
                ) from None
            known[cell] = math.nan
    return np.array([known[cell] for cell in cells])


def _joined(day: str, clock: str) -> str:
    if day and _CLOCK.fullmatch(_tidy(clock)):
        return f"{day.removesuffix('T00:00:00')} {clock}"
    return day


def _tidy(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", cell[:80]).lower().split())


def _order(table: Table, column: int, cells: list[str]) -> str:
    doubtful = None
    for row, cell in enumerate(cells):
        match = _NUMERIC.match(_WEEKDAY.sub("", _tidy(cell)))
        if match is None or len(match[1]) == 4:
            continue
        first, second = int(match[1]), int(match[3])
        # 26-04-03 may have its year at either end, whatever its numbers are.
        if match[2] == "-" and len(match[4]) < 4:
            doubtful = row
            break
        if first > 12 or (match[2] == "." and second <= 12):
            return "day-first"
        if second > 12:
            return "month-first"
        if doubtful is None and first != second:
            doubtful = row
    if doubtful is not None:
        raise table.error(
            doubtful,
            column,
            "may have the day or the month first, and no other date tells which; say "
            f'"day-first", "month-first" or "year-first": {advice("date_order", "day-first")}',
        )
    return "day-first"


def _moment(cell: str, order: str) -> datetime:
    try:
        if cell[4:5] != "-":
            raise ValueError(cell)
        moment = datetime.fromisoformat(cell)
    except ValueError:
        moment = _spelt(_tidy(cell), order)
    if not _EARLIEST <= moment.year <= _LATEST:
        raise ValueError(cell)
    return moment


def _spelt(text: str, order: str) -> datetime:
    if re.fullmatch(r"\d{8}(t\d{4,6}z?)?", text):
        return datetime.fromisoformat(text.upper())
    if re.fullmatch(r"\d+([.,]\d+)?", text):
        return _counted(float(text.replace(",", ".")))
    clock = _CLOCK.search(text)
    day = _day(_WEEKDAY.sub("", text[: clock.start()] if clock else text), order)
    if clock is None:
        return day
    hour, minute, second, half, universal, sign, zone_hours, zone_minutes = clock.groups()
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    if hours > 24 or int(minute) > 59:
        raise ValueError(text)
    seconds = float((second or "0").replace(",", "."))
    moment = day + timedelta(hours=hours, minutes=int(minute), seconds=seconds)
    if sign:
        offset = timedelta(hours=int(zone_hours), minutes=int(zone_minutes or 0))
        return moment.replace(tzinfo=timezone(offset if sign == "+" else -offset))
    return moment.replace(tzinfo=UTC) if universal else moment


def _counted(number: float) -> datetime:
    """A spreadsheet's day number, or epoch seconds or milliseconds. Their ranges do not meet."""
    if 29_000 < number < 73_000:
        return _SPREADSHEET_DAY_ZERO + timedelta(seconds=round(number * 86400))
    for per_second in (1, 1000):
        if 3e8 < number / per_second < 4.1e9:
            return datetime.fromtimestamp(number / per_second, UTC)
    raise ValueError(number)


def _day(text: str, order: str) -> datetime:
    if match := _NUMERIC.fullmatch(text):
        first, _, second, third = match.groups()
        if len(first) == 4 or order == "year-first":
            year, month, day = first, second, third
        elif order == "day-first":
            day, month, year = first, second, third
        else:
            month, day, year = first, second, third
    else:
        words = re.findall(r"[a-z]{3,}", text)
        numbers = re.findall(r"\d+", text)
        if len(words) != 1 or len(numbers) != 2:
            raise ValueError(text)
        months = [name.startswith(words[0]) for name in _MONTHS.split()]
        month = str(months.index(True) + 1)
        year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
    if len(year) not in (2, 4) or len(day) > 2:
        raise ValueError(text)
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    return datetime(century + int(year), int(month), int(day))
