"""`--unit`, which picks some units out of a file of readings."""

import argparse

from edge_agent.errors import InputError
from edge_agent.study.history import History


def add_unit_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--unit", action="append", help="only this unit; may be repeated")


def choose_units(histories: list[History], arguments: argparse.Namespace) -> list[History]:
    by_name = {history.unit: history for history in histories}
    for name in arguments.unit or ():
        if name not in by_name:
            some = ", ".join(map(repr, list(by_name)[:5]))
            raise InputError(f"{arguments.inspections}: there is no unit {name!r}; it has {some}")
    return [by_name[name] for name in dict.fromkeys(arguments.unit or by_name)]
