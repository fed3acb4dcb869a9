"""CPU time of the offline commands, of each model's inspection, and of a build as rows grow.

python benchmarks/offline.py
"""

import json
import resource
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from edge_agent.bundle import load_bundle
from edge_agent.cli.output import print_table
from edge_agent.demo.pumps import FEATURES, simulate_life
from edge_agent.prognostics.model import Inspection, Model
from edge_agent.study.history import History
from edge_agent.study.pipeline import build
from edge_agent.study.spec import load_study

MODELS = Path(__file__).parent.parent / "models"


def optimize(name: str) -> list[str]:
    """The whole command, imports included."""
    command = [sys.executable, "-m", "edge_agent", "optimize", MODELS / f"{name}.toml", "--json"]
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    summary = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    spent = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    error = summary.get("standard_error", 0) / summary["cost_rate"]
    return [f"optimize {name}", f"{spent:.2f} s", f"standard error {error:.2%}" if error else ""]


def inspection(label: str, model: Model, readings: list[tuple[float, ...]]) -> list[str]:
    """The last of these readings: step, probability and remaining-life band."""
    following = None
    for number, values in enumerate(readings, 1):
        state, last = following, Inspection(number * model.setting.interval, values, number)
        following, forecast = model.step(state, last)
    forecast.remaining_life()
    rounds = []
    for _ in range(9):
        start = time.process_time()
        for _ in range(300):
            _, forecast = model.step(state, last)
            forecast.failure_probability(model.setting.window)
            forecast.remaining_life()
        rounds.append((time.process_time() - start) / 300)
    return [label, f"{1e6 * np.median(rounds):.0f} µs", f"state of {len(following)} bytes"]


def growth(kind: str) -> list[str]:
    study = load_study(MODELS / "pump.toml")
    study = replace(study, kind=kind, model=study.model | {"kind": kind})
    random = np.random.default_rng(0)
    drawn = enumerate(simulate_life(random) for _ in range(400))
    lives = [History(str(n), FEATURES, life.ages, life.values, life.end, True) for n, life in drawn]
    spent = []
    for count in (8, 40, 400):  # The first build only loads the libraries.
        start = time.process_time()
        build(study, lives[:count])
        spent.append(time.process_time() - start)
    rows = sum(len(life.ages) for life in lives)
    ratio = f"{spent[2] / spent[1]:.1f} times a tenth of the lives"
    return [f"build {kind}, {rows:,} rows", f"{spent[2]:.1f} s", ratio]


def main() -> None:
    gamma = build(load_study(MODELS / "gamma_case.toml")).bundle.model
    wear = [(level,) for level in (0.5, 0.7, 1.5, 1.6, 2.4, 2.9, 3.1, 3.7, 4.1)]
    rows = [
        optimize("gould_pump"),
        optimize("five_bearings"),
        inspection("gamma inspection, mid-life", gamma, wear[:4]),
        inspection("gamma inspection, near failure", gamma, wear),
        inspection("ann inspection", load_bundle(MODELS / "pump").model, [(2.0, 0.4), (3.0, 1.0)]),
        growth("ann"),
        growth("gamma"),
    ]
    print_table(["What", "CPU time", ""], rows, "<><")


if __name__ == "__main__":
    main()
