"""`optimize` and `build`, as whole commands."""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.harness import ROOT
from benchmarks.speed import Rows
from edge_agent.demo.pumps import write_histories


def _timed(*words: object) -> tuple[float, dict]:
    started = time.monotonic()
    output = subprocess.check_output(
        [sys.executable, "-m", "edge_agent", *map(str, words), "--json"]
    )
    return time.monotonic() - started, json.loads(output)


def offline() -> Rows:
    models = ROOT / "models"
    runs = [_timed("optimize", models / "gould_pump.toml")[0] for _ in range(5)]
    yield "`optimize` gould_pump", f"{median(runs):.2f} s"
    took, result = _timed("optimize", models / "five_bearings.toml")
    error = 100 * result["standard_error"] / result["cost_rate"]
    yield "`optimize` five_bearings", f"{took:.1f} s, standard error {error:.2f}%"
    for kind in ("auto", "ann", "gamma"):
        times = [_build(kind, lives) for lives in (30, 300)]
        ratio = f"{times[1] / times[0]:.1f} ({times[1]:.1f} s against {times[0]:.1f})"
        yield f"`build` of `{kind}` on ten times the rows", ratio


def _build(kind: str, lives: int) -> float:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_histories(folder, lives, every=1)
        study = Path(shutil.copy(ROOT / "models" / "pump.toml", folder))
        study.write_text(study.read_text().replace('kind = "ann"', f'kind = "{kind}"'))
        return _timed("build", study, "-o", folder / "bundle")[0]
