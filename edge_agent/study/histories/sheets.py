"""A CSV file or a workbook, as rows of text."""

import csv
import io
import logging
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, time, timedelta
from itertools import islice
from pathlib import Path

from edge_agent.errors import InputError
from edge_agent.files import marked_encoding, read_bytes
from edge_agent.study.histories.settings import DataSection, advice

log = logging.getLogger(__name__)

HEADER_WITHIN = 100
"""The header is looked for in this many rows."""
_SEPARATORS = ",;\t| "


class Number(str):
    """A cell that a workbook stores as a number, so that its decimal mark is not in doubt."""


@dataclass(frozen=True)
class Sheet:
    place: str
    """The file, and the sheet where it has them, for messages."""
    rows: list[list[str]]
    lines: list[int]
    """The line or row number at which each row starts."""
    name: str | None = None
    """None for a CSV file."""
    separator: str | None = None

    def where(self, line: int) -> str:
        return f"{self.place}: {'line' if self.name is None else 'row'} {line}"


def read_sheets(path: Path, data: DataSection, score: Callable[[list[str]], int]) -> list[Sheet]:
    """Told apart by content, not by extension. `score` says how like a header a row is."""
    content = read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        return _workbook(path, content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{path}: this is an old .xls workbook, or one with a password; "
            "save it as .xlsx without a password, or as CSV"
        )
    return [_csv(path, _decode(path, content, data.encoding), data.separator, score)]


def _decode(path: Path, content: bytes, given: str | None) -> str:
    encoding = marked_encoding(content)
    if encoding == "utf-8-sig" and not content.startswith(b"\xef\xbb\xbf"):
        encoding = given or _unmarked_encoding(path, content)
    try:
        text = content.decode(encoding)
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{path}: line {line} is not {encoding}; save the file as UTF-8, or name its encoding: "
            + advice("encoding", "shift-jis")
        ) from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}: line {line} is not text; save the file again as CSV or .xlsx")
    # Files that were joined end to end have a mark in the middle; DOS ended files with Ctrl-Z.
    return text.replace("\ufeff", "").rstrip("\x1a")


def _unmarked_encoding(path: Path, content: bytes) -> str:
    start = content[:400]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4:
            return encoding
    try:
        content.decode()
    except UnicodeDecodeError as error:
        lenient = content.decode(errors="replace")
        damaged = lenient.count("\ufffd")
        if len(re.findall(r"[^\0-\x7f]", lenient)) > 3 * damaged:
            return "utf-8"  # With a stray byte, whose line the caller names.
        # Digits are alike in every code page, so a wrong guess can only misspell a name.
        log.warning(
            "%s: line %d is not UTF-8, so windows-1252 was assumed; if names look wrong, %s",
            path,
            content.count(b"\n", 0, error.start) + 1,
            advice("encoding", "windows-1250"),
        )
        return "windows-1252"
    return "utf-8"


def _csv(path: Path, text: str, given: str | None, score: Callable[[list[str]], int]) -> Sheet:
    declared = re.match(r'"?sep=(.)"?[ \t]*(?=[\r\n])', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() :]
    separator = given or (declared[1] if declared else _separator(text, score))
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows, lines, line = [], [], 1
    try:
        for row in reader:
            # An unclosed quote would otherwise swallow the rows below it without a word.
            if reader.line_num > line and _swallows_rows(row, separator):
                raise csv.Error
            rows.append(row)
            lines.append(line)
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f'{path}: line {line} opens a quote (") that it does not close; close or remove it'
        ) from None
    return Sheet(str(path), rows, lines, separator=separator)


def _swallows_rows(row: list[str], separator: str) -> bool:
    inner = (line for cell in row for line in cell.splitlines()[1:])
    return any(line.count(separator) >= max(len(row) - 1, 2) for line in inner)


def _separator(text: str, score: Callable[[list[str]], int]) -> str:
    """The one that gives the best header, or failing that the most cells."""
    start = list(islice(io.StringIO(text[:100_000], newline=""), HEADER_WITHIN))

    def merit(separator: str) -> tuple[int, bool, int]:
        try:
            rows = list(csv.reader(start, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return 0, False, 0
        best = max(rows, key=lambda row: (score(row), len(row)), default=[])
        return score(best), separator != " ", len(best)

    # Spaces also split headings and titles, so they are tried only when nothing else splits.
    likely = max(_SEPARATORS[:-1], key=merit)
    return " " if merit(likely)[0] == 0 and merit(likely)[2] < 2 else likely


def _workbook(path: Path, content: bytes) -> list[Sheet]:
    import openpyxl

    sheets = []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles and drawings.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # Some programs write a size that cuts the rows short.
                rows = [list(map(_text, row)) for row in sheet.iter_rows(values_only=True)]
                lines = list(range(1, len(rows) + 1))
                sheets.append(Sheet(f"{path}, sheet {sheet.title!r}", rows, lines, sheet.title))
    except Exception as error:  # A damaged archive fails in many ways, none of them our own.
        raise InputError(
            f"{path}: this is not a readable .xlsx workbook ({error!s:.80}); "
            "open it in a spreadsheet and save it as .xlsx or CSV"
        ) from None
    return sheets


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return f"{value.total_seconds() / 3600!r} h"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Number(repr(value).removesuffix(".0"))
    return str(value)
