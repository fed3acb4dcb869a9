"""What `auto` and `limit` cost on simulated pumps, by how many failures they were built from.

python benchmarks/few_failures.py. Readings come every 20 days. Each cell is the cost over perfect
foresight on 100 other pumps: the mean of 10 training sets, and the worst of them.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from edge_agent.cli.output import print_table
from edge_agent.demo.pumps import FEATURES, simulate_life
from edge_agent.study.backtest import run_life
from edge_agent.study.history import History
from edge_agent.study.pipeline import build
from edge_agent.study.spec import Study, load_study

STUDY = Path(__file__).parent.parent / "models" / "pump_no_history.toml"
TRAINING_SETS = 10


def pumps(seed: int, count: int) -> list[History]:
    random = np.random.default_rng(seed)
    lives = [simulate_life(random) for _ in range(count)]
    return [
        History(f"sim-{number}", FEATURES, life.ages[::20], life.values[::20], life.end, True)
        for number, life in enumerate(lives)
    ]


def ratio(study: Study, training: list[History], unseen: list[History]) -> float:
    bundle, costs = build(study, training).bundle, study.costs
    runs = [run_life(bundle, unit) for unit in unseen]
    cost = np.mean([costs.failure if run.failed else costs.preventive for run in runs])
    used = sum(run.length for run in runs) / sum(unit.end for unit in unseen)
    return cost / costs.preventive / used


def main() -> None:
    rough, unseen, rows = load_study(STUDY), pumps(TRAINING_SETS, 100), []
    for failures in (0, 2, 3, 5, 10, 40):
        row = [str(failures)]
        for kind in ("auto", "limit"):
            model = rough.model | {"kind": kind, "features": FEATURES}
            study = replace(rough, kind=kind, features=FEATURES, model=model)
            seeds = range(TRAINING_SETS if failures else 1)
            ratios = [ratio(study, pumps(seed, failures), unseen) for seed in seeds]
            row.append(f"{np.mean(ratios):.2f} ({max(ratios):.2f})")
        rows.append(row)
    print_table(["failures", "auto", "limit"], rows)


if __name__ == "__main__":
    main()
