"""The table within a sheet: its header, and its rows without the titles, notes and totals."""

import difflib
import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from edge_agent.errors import InputError
from edge_agent.study.histories.headings import ROLES, Wanted, plain, unescape
from edge_agent.study.histories.settings import advice
from edge_agent.study.histories.sheets import HEADER_WITHIN, Sheet, read_sheets

log = logging.getLogger(__name__)

_SUMMARIES = {"total", "totals", "grandtotal", "subtotal", "sum", "average", "mean"}
_RULE = re.compile(r"[\s\-=_*+|:`]*")


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    wanted: Wanted
    header: list[str]
    header_line: int
    rows: list[list[str]]
    lines: list[int]
    units_row: list[str] | None = None

    def find(self, name: str) -> int | None:
        found = self.wanted.find(self.header, name)
        if len(found) > 1:
            first, second = (f"{at + 1} ({self.header[at]!r})" for at in found[:2])
            raise InputError(
                f"{self.sheet.where(self.header_line)}: columns {first} and {second} could both "
                f"be {name}; rename one, or choose under [data.columns]"
            )
        return found[0] if found else None

    def require(self, name: str, what: str | None = None) -> int:
        column = self.find(name)
        if column is not None:
            return column
        headings = [heading for heading in self.header if heading.strip()]
        close = difflib.get_close_matches(name, headings, n=1, cutoff=0.5)
        heading = close[0] if close else "HEADING"
        raise InputError(
            f"{self.sheet.where(self.header_line)}: there is no column for {what or name} among "
            f"{listed([repr(heading) for heading in headings], 20)}; add one, or set "
            f"{name} = {heading!r} under [data.columns] "
            f"(without a study: --column {f'{name}={heading}'!r})"
        )

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def where(self, row: int) -> str:
        return self.sheet.where(self.lines[row])

    def error(self, row: int, column: int, remedy: str) -> InputError:
        cell = self.rows[row][column].strip()
        shown = f"{cell[:60]!r}" if cell else "the empty cell"
        return InputError(f"{self.where(row)}, column {self.header[column]!r}: {shown} {remedy}")

    def warn(self, rows: Sequence[int], what: str) -> None:
        """One warning for all the rows to which the same thing happened."""
        if len(rows):
            more = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
            log.warning("%s%s: %s", self.where(min(rows)), more, what)


def listed(names: Sequence[str], most: int = 5) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def read_table(path: Path, wanted: Wanted) -> Table:
    sheet, top = _choose(path, read_sheets(path, wanted.data, wanted.score), wanted)
    header = [unescape(cell) for cell in sheet.rows[top]]
    while not header[-1]:
        header.pop()
    table = Table(sheet, wanted, header, sheet.lines[top], [], [])
    unit = table.require("unit")
    clock = table.find("age")
    if clock is None:
        clock = table.find("time")
    if clock is None:
        clock = table.require("age", "the age or the date")
    return _with_rows(table, top, unit, clock)


def _choose(path: Path, sheets: list[Sheet], wanted: Wanted) -> tuple[Sheet, int]:
    """The sheet with the best header, and that header's position."""
    key = "events_sheet" if wanted.events else "inspections_sheet"
    name = getattr(wanted.data, key)
    if name is not None and sheets and sheets[0].name is not None:
        names = listed([repr(sheet.name) for sheet in sheets], 20)
        sheets = [sheet for sheet in sheets if plain(sheet.name or "") == plain(name)]
        if not sheets:
            raise InputError(f"{path}: there is no sheet {name!r}; set {key} to one of {names}")
    found = []
    for sheet in sheets:
        merits = [
            (wanted.score(row), sum(bool(cell.strip()) for cell in row))
            for row in sheet.rows[:HEADER_WITHIN]
        ]
        # With one heading or none known, a title may score as well: the header is the widest row.
        if merits and max(merits)[0] <= 2:
            merits = [(min(width, 2), width) for _, width in merits]
        if merits and max(merits)[1]:
            found.append((max(merits)[0], sheet, merits.index(max(merits))))
    if not found:
        raise InputError(f"{path}: the file is empty; it needs a header and a row for each record")
    highest = max(score for score, _, _ in found)
    best = [(sheet, top) for score, sheet, top in found if score == highest]
    if len(best) > 1:
        raise InputError(
            f"{path}: the {'events' if wanted.events else 'readings'} could be on the sheets "
            f"{listed([repr(sheet.name) for sheet, _ in best])}; put them on one, or "
            + advice(key, str(best[0][0].name))
        )
    return best[0]


def _with_rows(table: Table, top: int, unit: int, clock: int) -> Table:
    sheet, width = table.sheet, len(table.header)
    rows: list[list[str]] = []
    lines: list[int] = []
    units_row, notes, ordinary = None, [], set()
    for row, line in zip(sheet.rows[top + 1 :], sheet.lines[top + 1 :], strict=True):
        if len(row) < width:
            row = row + [""] * (width - len(row))
        if row[unit] not in ordinary or not row[clock]:
            if _RULE.fullmatch("".join(row)) or _repeats(row, table.header):
                continue
            if _is_note(row, unit, clock):
                notes.append(line)
                continue
            if not rows and units_row is None and _is_units_row(row, unit, clock):
                units_row = row
                notes.append(line)
                continue
            if row[unit].strip():
                ordinary.add(row[unit])
        # In a CSV file, extra cells mean that a separator in a cell has shifted the rest.
        if len(row) > width and sheet.name is None and "".join(row[width:]).strip():
            raise InputError(
                f"{sheet.where(line)} has {len(row)} cells but the header has {width}; give every "
                f"column a heading, and put quotes round any cell that holds {sheet.separator!r}"
            )
        rows.append(row)
        lines.append(line)
    if notes:
        more = f" and {len(notes) - 1:,} more" if len(notes) > 1 else ""
        log.warning("%s%s: left out as a note, units or a total", sheet.where(notes[0]), more)
    return Table(sheet, table.wanted, table.header, table.header_line, rows, lines, units_row)


def _repeats(row: list[str], header: list[str]) -> bool:
    return all(plain(cell) == plain(heading) for cell, heading in zip(row, header, strict=False))


def _is_note(row: list[str], unit: int, clock: int) -> bool:
    filled = [cell.strip() for cell in row if cell.strip()]
    if plain(filled[0]) in _SUMMARIES:
        return True
    if filled[0].startswith(("#", "//")) and not any(map(str.isdigit, row[clock])):
        return True
    return len(filled) == 1 and any(map(str.isalpha, filled[0])) and bool(row[0] or row[unit])


def _is_units_row(row: list[str], unit: int, clock: int) -> bool:
    """Such as "-, h, mm/s, m/s2": no cell begins with a digit, and it names no unit."""
    if any(re.match(r"\s*[-+.,]*\d", cell) for cell in row):
        return False
    name = plain(row[unit])
    return name in ("", "text", "id", "name", *ROLES["unit"]) or row[clock].strip().startswith(
        ("(", "[")
    )
