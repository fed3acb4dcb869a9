"""The example studies with changes, and small histories, for the tests of the methods."""

from dataclasses import replace

import numpy as np

from edge_agent.study.history import History
from edge_agent.study.spec import load_study
from tests.conftest import ROOT


def example(name, **changes):
    return replace(load_study(ROOT / "models" / f"{name}.toml"), **changes)


def to_fit(kind, features, model=None, **changes):
    """A study that leaves the whole model to be fitted from the histories it is built with."""
    table = {"kind": kind, "features": list(features), **(model or {})}
    fields = {"kind": kind, "features": tuple(features), "model": table, "policy": {}}
    return example("hazard_case", **fields | changes)


def life(unit, ages, end, failed=True, **features):
    values = np.column_stack([np.broadcast_to(each, len(ages)) for each in features.values()])
    return History(str(unit), tuple(features), np.array(ages, float), values * 1.0, end, failed)
