"""Histories, read from the files that people keep."""

import csv
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from edge_agent.errors import InputError
from edge_agent.files import read_text
from edge_agent.study.histories.settings import DataSection
from edge_agent.study.history import History

__all__ = ["DataSection", "read_histories", "read_inspections"]


def read_histories(
    data: DataSection, folder: Path, features: Sequence[str], time_unit: str
) -> list[History]:
    """Every life in a study's `[data]`, whose paths are relative to `folder`."""
    lives = {}
    if data.inspections:
        read = read_inspections(folder / data.inspections, features, time_unit, data)
        lives = {life.unit: life for life in read}
    if data.events:
        for row in csv.DictReader(read_text(folder / data.events).splitlines()):
            life = lives.get(row["unit"])
            lives[row["unit"]] = History(
                row["unit"],
                tuple(features),
                life.ages if life else np.empty(0),
                life.values if life else np.empty((0, len(features))),
                float(row["age"]),
                row["event"] == "failure",
                row.get("group"),
            )
    return list(lives.values())


def read_inspections(
    path: Path,
    features: Sequence[str] | None = None,
    time_unit: str = "hour",
    data: DataSection | None = None,
) -> list[History]:
    """The units of one file of readings. Without `features`, every column of numbers is one."""
    header, *rows = csv.reader(read_text(path).splitlines())
    names = tuple(header[2:] if features is None else features)
    for name in names:
        if name not in header:
            raise InputError(f"{path}: there is no column {name}; it has {', '.join(header)}")
    columns = [1, *(header.index(name) for name in names)]
    units: dict[str, list[list[float]]] = {}
    for row in rows:
        units.setdefault(row[0], []).append([float(row[at] or "nan") for at in columns])
    tables = {unit: np.array(sorted(table)) for unit, table in units.items()}
    return [
        History(unit, names, table[:, 0], table[:, 1:], float(table[-1, 0]), False)
        for unit, table in tables.items()
    ]
