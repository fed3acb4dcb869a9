"""When `ann` and `gamma` alert on each XJTU-SY bearing, built each time from the other fourteen.

python benchmarks/xjtu_held_out.py FOLDER, where FOLDER has inspections.csv and events.csv.
"""

import argparse
import math
from pathlib import Path

import numpy as np

from edge_agent.cli.output import print_table, show_progress
from edge_agent.monitor.replay import replay
from edge_agent.policies.policy import Costs
from edge_agent.study.folds import folds
from edge_agent.study.histories import DataSection
from edge_agent.study.pipeline import build, study_histories
from edge_agent.study.spec import Study
from edge_agent.study.traces import life_outcome, total

FEATURES = ("rms_h", "rms_v", "kurtosis_h", "peak_h")
KINDS = ("ann", "gamma")


def xjtu_study(folder: Path, kind: str) -> Study:
    return Study(
        path=folder / "xjtu_sy.toml",
        name="xjtu-sy",
        time_unit="hour",
        interval=5 / 60,
        lead_time=5 / 60,
        costs=Costs(preventive=3000, failure=16000),
        features=FEATURES,
        kind=kind,
        model={"kind": kind, "features": FEATURES},
        data=DataSection(inspections="inspections.csv", events="events.csv"),
    )


def held_out_column(study: Study) -> list[str]:
    """A cell for each bearing, then the failures and the cost."""
    histories = study_histories(study)
    cells, lives = [], []
    for training, (unit,) in folds(histories):
        bundle = build(study, training).bundle
        states = replay(bundle, unit.readings())
        age = next((state["age"] for state in states if state["decision"] == "replace"), math.inf)
        lives.append(life_outcome(np.array([age]), unit.end, unit.failed, bundle.setting))
        verdict = "too late" if lives[-1].failures[0] else f"{age / unit.end:.0%} of life"
        cells.append("none" if age == math.inf else f"{age:.2f} ({verdict})")
        show_progress(study.kind, len(cells), len(histories))
    summed = total(lives)
    foresight = study.costs.preventive / np.mean([unit.end for unit in histories])
    ratio = summed.cost_rate(study.costs, study.interval)[0] / foresight
    return [*cells, f"{summed.failures[0]:.0f}", f"{ratio:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--kinds", nargs="+", default=KINDS)
    arguments = parser.parse_args()
    studies = [xjtu_study(arguments.folder, kind) for kind in arguments.kinds]
    units = study_histories(studies[0])
    names = [*(unit.unit for unit in units), "Failures", "Cost over perfect foresight"]
    ends = [*(f"{unit.end:.2f}" for unit in units), "", ""]
    print_table(
        ["Bearing", "Fails at (h)", *(f"{kind} alerts at (h)" for kind in arguments.kinds)],
        zip(names, ends, *map(held_out_column, studies), strict=True),
    )


if __name__ == "__main__":
    main()
