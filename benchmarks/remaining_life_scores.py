"""The field's two usual scores of a remaining-life forecast: PHM 2012 and C-MAPSS RMSE.

python benchmarks/remaining_life_scores.py, with the public data sets in benchmarks/data.
"""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np

from edge_agent.cli.output import print_table
from edge_agent.study.backtest import backtest, run_life
from edge_agent.study.pipeline import build, study_histories
from edge_agent.study.spec import load_study

HERE = Path(__file__).parent
CAP = 125


def phm_score(actual: float, predicted: float) -> float:
    """A late forecast loses half its score for each 5% of error, an early one for each 20%."""
    error = 100 * (actual - predicted) / actual
    return 0.5 ** (-error / 5 if error <= 0 else error / 20)


def phm_2012() -> None:
    study = load_study(HERE / "studies" / "femto.toml")
    units = {unit.unit: unit for unit in study_histories(study)}
    with (HERE / "data" / "femto" / "challenge.csv").open(newline="") as file:
        challenge = list(csv.DictReader(file))
    tested = [units.pop(row["unit"]) for row in challenge]
    bundle = build(study, list(units.values())).bundle
    rows, official, recorded = [], [], []
    for row, unit in zip(challenge, tested, strict=True):
        given = int(row["snapshots_given"])
        run = run_life(bundle, replace(unit, ages=unit.ages[:given], values=unit.values[:given]))
        predicted = 3600 * (run.ages[-1] + run.p50[-1] - float(row["truncation_age"]))
        official.append(phm_score(float(row["official_rul_s"]), predicted))
        recorded.append(phm_score(float(row["rul_from_full_data_s"]), predicted))
        rows.append([unit.unit, row["official_rul_s"], f"{predicted:.0f}", f"{official[-1]:.3f}"])
    print_table(["bearing", "actual (s)", "median forecast (s)", "score"], rows)
    print(
        f"PHM 2012 score, trained on {len(units)} bearings: {np.mean(official):.3f} with the "
        f"official lives, {np.mean(recorded):.3f} with those of the full records"
    )


def cmapss_rmse() -> None:
    """At scheduled inspections: those that a guard forces come late in life, and are easier."""
    study = load_study(HERE / "studies" / "cmapss_fd001.toml")
    result = backtest(study, kinds=())
    for kind in ("auto", "limit"):
        errors = []
        for run in result.runs[kind]:
            left = run.history.end - run.ages
            scored = (left > 0) & np.isin(run.ages, run.history.inspections(study.interval, 1).ages)
            errors += list((np.minimum(run.p50, CAP) - np.minimum(left, CAP))[scored])
        print(
            f"C-MAPSS FD001, {kind}: RMSE {np.sqrt(np.mean(np.square(errors))):.1f} cycles over "
            f"{len(errors)} held-out inspections, capped at {CAP}"
        )


if __name__ == "__main__":
    phm_2012()
    cmapss_rmse()
