"""A backtest's figures, with intervals from resampling whole units.

Every method is scored on the same resamples, so a saving's interval is that of a paired
comparison. The bundles are not refitted, so an interval leaves out the luck of the training set.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from edge_agent.prognostics.forecast import Array
from edge_agent.study.backtest.run import Run
from edge_agent.study.spec import Study
from edge_agent.study.traces import Outcome

CONFIDENCE = 0.95
_RESAMPLES = 2000


def score(runs: Mapping[str, Sequence[Run]], study: Study) -> dict[str, dict[str, Any]]:
    """By method. A figure is None where it has no meaning, such as a baseline's warning time."""
    counts = _resample(runs["perfect_foresight"])
    # A resample can lack a failure, and a method a warning; those ratios are NaN and are left out.
    with np.errstate(divide="ignore", invalid="ignore"):
        rates = {name: _cost_rate(lives, counts, study) for name, lives in runs.items()}
        return {
            name: _with_intervals(
                {
                    "cost_rate": rates[name],
                    "ratio": rates[name] / rates["perfect_foresight"],
                    "saving_over_limit": 1 - rates[name] / rates.get("limit", np.nan),
                    **_decisions(lives, counts),
                    **_forecasts(lives, counts),
                }
            )
            | {
                "failures": sum(bool(run.failed) for run in lives),
                "shortest_warning": min(filter(None, map(_warning, lives)), default=None),
                "units": [_unit(run) for run in lives],
            }
            for name, lives in runs.items()
        }


def _resample(runs: Sequence[Run]) -> Array:
    """How often each life counts: once in the first row, then a row for each resample.

    The lives of a group are drawn together.
    """
    keys = [
        place if run.history.group is None else run.history.group for place, run in enumerate(runs)
    ]
    columns = {key: place for place, key in enumerate(dict.fromkeys(keys))}
    size = len(columns)
    drawn = np.random.default_rng(0).multinomial(size, np.full(size, 1 / size), _RESAMPLES)
    return np.asarray(np.vstack([np.ones(size), drawn])[:, [columns[key] for key in keys]])


def _cost_rate(runs: Sequence[Run], counts: Array, study: Study) -> Array:
    each = np.array([(run.failed, run.replaced_at is not None, run.length) for run in runs], float)
    return Outcome(*(counts @ each).T).cost_rate(study.costs, study.interval)


def _warning(run: Run) -> float | None:
    """From the alert to the failure that it prevented."""
    if run.alert_age is None or run.failed or not run.history.failed:
        return None
    return float(run.history.end - run.alert_age)


def _decisions(runs: Sequence[Run], counts: Array) -> dict[str, Array]:
    lengths = np.array([(run.length, run.history.end) for run in runs])
    warnings = np.array([_warning(run) for run in runs], dtype=float)
    return {
        "failures": counts @ np.array([run.failed for run in runs], dtype=float),
        "life_used": counts @ lengths.min(axis=1) / (counts @ lengths[:, 1]),
        "warning_time": _medians(warnings, counts),
    }


def _medians(values: Array, counts: Array) -> Array:
    """The median of the values that are not NaN, each repeated as a row of `counts` says."""
    order = np.argsort(values)[: np.count_nonzero(~np.isnan(values))]
    if not len(order):
        return np.full(len(counts), np.nan)
    passed = counts[:, order].cumsum(axis=1)
    half = passed[:, -1:] / 2
    middle = values[order][[(passed >= half).argmax(axis=1), (passed > half).argmax(axis=1)],]
    return np.where(half[:, 0] > 0, middle.mean(axis=0), np.nan)


def _forecasts(runs: Sequence[Run], counts: Array) -> dict[str, Array]:
    """Over every inspection before a failure. A suspension's remaining life is not known."""
    sums = []
    for run in runs:
        left = run.history.end - run.ages
        known = (left > 0) & run.history.failed
        error = (run.p50 - left)[known]
        held = ((run.p05 <= left) & (left <= run.p95))[known].sum()
        count = len(error)
        sums.append(
            (count, np.abs(error).sum(), error @ error, held, held / max(count, 1), count > 0)
        )
    inspections, absolute, squared, held, shares, lives = (counts @ np.array(sums, float)).T
    return {
        "remaining_life_mae": absolute / inspections,
        "remaining_life_rmse": np.sqrt(squared / inspections),
        "coverage": held / inspections,
        "coverage_by_life": shares / lives,
    }


def _with_intervals(figures: Mapping[str, Array]) -> dict[str, Any]:
    tail = (1 - CONFIDENCE) / 2
    values: dict[str, Any] = dict.fromkeys(figures)
    intervals = {}
    for name, draws in figures.items():
        if np.isfinite(draws[0]):
            values[name] = float(draws[0])
            intervals[name] = np.quantile(draws[np.isfinite(draws)], [tail, 1 - tail]).tolist()
    return values | {"intervals": intervals}


def _unit(run: Run) -> dict[str, Any]:
    unreplaced = "failure" if run.failed else "suspension"
    return {
        "unit": run.history.unit,
        "life": float(run.history.end),
        "alert_age": run.alert_age,
        "ended_at": float(run.length),
        "outcome": unreplaced if run.replaced_at is None else "preventive",
    }
