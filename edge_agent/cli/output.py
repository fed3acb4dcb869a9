"""What the commands print: JSON, tables and progress."""

import argparse
import json
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from edge_agent.names import printable


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print results for a program to read")


def print_json(value: Any) -> None:
    print(json.dumps(value, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], align: str = "<") -> None:
    """`align` has < or > for each of the first columns; the rest are set to the right."""
    lines = [list(header), *([printable(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    sides = align.ljust(len(header), ">")
    for line in lines:
        cells = zip(line, sides, widths, strict=True)
        print("  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip())


def show_progress(task: str, done: int, total: int) -> None:
    """One line on a terminal, which is wiped when the task ends."""
    if sys.stderr.isatty():
        line = f"{task}: {done} of {total}" if done < total else ""
        print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)
