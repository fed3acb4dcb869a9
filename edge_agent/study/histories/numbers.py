"""Columns of numbers, with either decimal mark and any usual grouping of digits."""

import math
import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from edge_agent.prognostics.forecast import Array
from edge_agent.study.histories.settings import advice
from edge_agent.study.histories.sheets import Number
from edge_agent.study.histories.table import Table

_MISSING = {"", "-", "--", "–", "—", "?", "na", "n/a", "n.a.", "nan", "null", "none", "\\n"}
_SPREADSHEET_ERROR = re.compile(r"#[a-z/0]+[!?]?")
_NUMBER = re.compile(
    r"(?P<sign>[-+(]?)\s*(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)(?P<power>e[-+]?\d+)?"
    r"(?P<after>[-)]?)\s*(?P<unit>(?:[^\W\d]|[%°])\S{0,11})?"
)
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[,' ]\d{3})+)(?:\.\d*)?"),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[.' ]\d{3})+)(?:,\d*)?"),
}
_SPELLINGS = str.maketrans({"−": "-", "–": "-", "\u2019": "'"})


def is_missing(cell: str, table: Table) -> bool:
    text = cell.strip().lower()
    if text in _MISSING or _SPREADSHEET_ERROR.fullmatch(text):
        return True
    return any(text == word.strip().lower() for word in table.wanted.data.missing)


def holds_numbers(table: Table, column: int) -> bool:
    """Whether most of a column's first filled cells are numbers."""
    filled = (cell for cell in table.cells(column) if not is_missing(cell, table))
    sample = [_parts(cell) is not None for cell, _ in zip(filled, range(50), strict=False)]
    return sum(sample) > len(sample) / 2


def decimal_mark(table: Table, columns: Iterable[int]) -> str:
    """The mark that the first telling value shows. "1,234" does not tell."""
    if table.wanted.data.decimal:
        return table.wanted.data.decimal
    doubtful = None
    for column in columns:
        for row, cells in enumerate(table.rows):
            cell = cells[column]
            if isinstance(cell, Number) or not ("," in cell or "." in cell):
                continue
            if (parts := _parts(cell)) is None:
                continue
            digits = parts["digits"]
            if _EITHER.fullmatch(digits) and not parts["power"]:
                # Where commas separate the cells, a point is a decimal point.
                if "," in digits or table.sheet.separator != ",":
                    doubtful = doubtful or (row, column)
            elif len(fits := [mark for mark in ".," if _GROUPED[mark].fullmatch(digits)]) == 1:
                return fits[0]
    if doubtful:
        raise table.error(
            *doubtful,
            "may have a decimal mark or a thousands separator, and no other value tells which; "
            f'name the decimal mark, "." or ",": {advice("decimal", ",")}',
        )
    return "."


def read_numbers(table: Table, column: int, decimal: str) -> tuple[Array, str | None]:
    """A column's values, with NaN for none, and the unit that its cells carry, if any."""
    cells = table.cells(column)
    if decimal == "." and not table.wanted.data.missing:
        try:
            values = np.array(list(map(float, cells)))
        except ValueError:
            pass
        else:
            if not np.isinf(values).any():
                return values, None
    values, unit = np.empty(len(cells)), None
    simple = re.compile(rf"-?\d{{1,99}}(?:{re.escape(decimal)}\d+)?")
    blanks = table.wanted.data.missing
    for row, cell in enumerate(cells):
        if cell not in blanks and (isinstance(cell, Number) or simple.fullmatch(cell)):
            values[row] = float(cell.replace(",", "."))
        elif is_missing(cell, table):
            values[row] = math.nan
        else:
            values[row], own = _number(table, row, column, decimal)
            if own and unit and own != unit:
                raise table.error(row, column, f"is not in {unit}, as those above; use one unit")
            unit = unit or own
    return values, unit


def _parts(cell: str) -> re.Match[str] | None:
    text = unicodedata.normalize("NFKC", cell[:100]).translate(_SPELLINGS)
    return _NUMBER.fullmatch(text.strip().lower().removeprefix("'"))


def _number(table: Table, row: int, column: int, decimal: str) -> tuple[float, str | None]:
    cell = table.rows[row][column]
    parts = _parts(cell)
    if parts is None or (parts["sign"] == "(") != (parts["after"] == ")"):
        raise table.error(
            row,
            column,
            "is not a number; correct it or empty the cell. If it means that there is no value, "
            f"set missing = [{cell.strip()[:60]!r}] under [data] (without a study: --missing)",
        )
    if not _GROUPED[decimal].fullmatch(parts["digits"]):
        raise table.error(
            row,
            column,
            f"is not a number with {decimal!r} as its decimal mark; use one mark throughout, or "
            + advice("decimal", "," if decimal == "." else "."),
        )
    digits = re.sub(rf"[^\d{decimal}]", "", parts["digits"]).replace(",", ".")
    value = float(digits + (parts["power"] or ""))
    if math.isinf(value):
        raise table.error(row, column, "is too large; correct it or empty the cell")
    negative = parts["sign"] in ("-", "(") or parts["after"] == "-"
    return -value if negative else value, parts["unit"]
