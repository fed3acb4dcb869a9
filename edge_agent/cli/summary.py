"""What `optimize` and `build` print for people."""

import textwrap
from collections.abc import Iterator
from typing import Any

from edge_agent.cli.output import print_table
from edge_agent.names import printable
from edge_agent.study.job import Built
from edge_agent.units import span

_WIDTH = 100
# Results that the sentences, the table or the notes give. Any other is listed by its key.
_TOLD = {
    *("threshold", "opportunity_threshold", "group_size", "cost_rate", "standard_error"),
    *("failure_fraction", "mean_cycle", "costed_on", "lives", "saving_over_singly"),
    *("expected_cost", "run_to_failure_cost", "horizon", "replacement_shares", "wear_index"),
    *("reduction", "seconds", "cost_cap", "meets_cost_cap"),
}
# Working parts of a model, which `--json` has.
_UNTOLD = ("kind", "file", "accuracy", "signal", "offset", "index", "table", "states", "candidates")
_COMPARED = {
    "without_smoothing": "Without smoothing",
    "held_out": "This policy, on held-out lives",
    "singly": "Each bearing on its own",
    "error_model": "By the error model",
    "constant_error": "With a constant error",
}


def print_summary(built: Built) -> None:
    summary = built.summary
    _paragraph(f"{summary['name']}: {_advice(built)}")
    if "cost_rate" in summary:
        print()
        unit = summary["time_unit"]
        header = ["Policy", "Threshold", f"Cost per {unit}", "Lives that fail"]
        print_table(header, _rows(summary))
        print()
        _paragraph(" ".join(_outcome(summary)))
    else:
        _print_horizon(summary)
    print()
    life = summary["lifetime"]
    _paragraph(f"Life: Weibull, {_listed(life)}", "  ")
    model = {key: value for key, value in summary["model"].items() if key not in _UNTOLD}
    _paragraph(f"Model: {summary['model']['kind']}, {_listed(model)}", "  ")
    for key, value in built.optimum.results.items():
        if key not in {*_TOLD, *_COMPARED} and (text := _shown(value)):
            _paragraph(f"{key.replace('_', ' ').capitalize()}: {text}", "  ")
    for title in ("notes", "assumptions"):
        if summary[title]:
            print(f"\n{title.capitalize()}")
            for line in summary[title]:
                _paragraph(f"- {line}", "  ")


def _advice(built: Built) -> str:
    summary, policy = built.summary, built.summary["policy"]
    threshold, unit = summary["threshold"], summary["time_unit"]
    if threshold is None:
        return "replace a bearing at the time that costs least, planned anew at each inspection."
    if policy["kind"] == "risk":
        return (
            "replace a bearing when its risk, the hazard times the extra cost of a failure, "
            f"reaches {threshold:.4g} per {unit}."
        )
    if policy["kind"] != "probability":
        verb = "falls to" if policy.get("direction") == "falling" else "reaches"
        return f"replace a bearing when its signal {verb} {threshold:.4g}."
    window = span(built.fitted.setting.window, unit)
    advice = (
        f"replace a bearing when its chance of failing within {window} reaches "
        f"{_percent(policy['threshold'])}."
    )
    if "opportunity_threshold" in policy:
        advice += (
            f" On that visit, also replace any other in its group whose chance is "
            f"{_percent(policy['opportunity_threshold'])} or more."
        )
    return advice


def _print_horizon(summary: dict[str, Any]) -> None:
    cost, unplanned = summary["expected_cost"], summary["run_to_failure_cost"]
    rows = [("This policy", f"{summary['threshold']:.3g}", _cost(cost))]
    if raw := summary.get("without_smoothing"):
        label = _COMPARED["without_smoothing"]
        rows.append((label, f"{raw['threshold']:.3g}", _cost(raw["expected_cost"])))
    rows.append(("Run to failure", "", _cost(unplanned)))
    print()
    horizon = span(summary["horizon"], summary["time_unit"])
    print_table(["Policy", "Threshold", f"Cost over {horizon}"], rows)
    print()
    told = [f"Of the lives that end in that time, {summary['failure_fraction']:.1%} fail."]
    if reduced := summary.get("reduction"):
        saved = summary["seconds"]["saved"]
        distances = ", ".join(
            f"{distance:.2g} in {name.replace('_', ' ')}"
            for name, distance in reduced["distance"].items()
        )
        told.append(
            f"The reduction keeps {reduced['kept']:,} of {reduced['scenarios']:,} scenarios and "
            f"{'saves' if saved >= 0 else 'adds'} {abs(saved):.2g} CPU-seconds. Its distance from "
            f"the full set, from 0 to 1, is {distances}."
        )
    _paragraph(" ".join(told))


def _rows(summary: dict[str, Any]) -> Iterator[list[str]]:
    baselines = summary["baselines"]
    rows = {"This policy": summary} | {
        label: summary[key] for key, label in _COMPARED.items() if key in summary
    }
    if (age := baselines["age"]["interval"]) is not None:
        rows[f"Replace at {span(age, summary['time_unit'])}"] = baselines["age"]
    rows["Run to failure"] = baselines["run_to_failure"] | {"failure_fraction": 1.0}
    rows["Perfect foresight"] = baselines["perfect_foresight"] | {"failure_fraction": 0.0}
    for label, row in rows.items():
        threshold, failing = row.get("threshold"), row.get("failure_fraction")
        yield [
            label,
            "" if threshold is None else f"{threshold:.3g}",
            _cost(row["cost_rate"]),
            "" if failing is None else f"{failing:.1%}",
        ]


def _outcome(summary: dict[str, Any]) -> Iterator[str]:
    age = summary["baselines"]["age"]
    saving = 1 - summary["cost_rate"] / age["cost_rate"]
    other = "running to failure" if age["interval"] is None else "replacing at the best fixed age"
    yield f"This costs {abs(saving):.0%} {'less' if saving >= 0 else 'more'} than {other}."
    if age["interval"] is None:
        yield "No fixed age would do better than that."
    if summary["cost_rate"] < summary["baselines"]["perfect_foresight"]["cost_rate"]:
        yield (
            "It cannot stay below perfect foresight: these lives are longer than the Weibull life, "
            "which the baselines come from."
        )
    if "saving_over_singly" in summary:
        yield (
            f"Costs are for all {summary['group_size']} bearings; sharing visits saves "
            f"{summary['saving_over_singly']:.0%}."
        )
    if summary.get("mean_cycle"):
        yield f"A bearing serves {span(summary['mean_cycle'], summary['time_unit'])} on average."
    if "costed_on" in summary:
        count = f"{summary['lives']:,}" if "lives" in summary else "the"
        basis = "model's states" if summary["costed_on"] == "states" else summary["costed_on"]
        yield f"The cost comes from {count} {basis}."
    if summary.get("meets_cost_cap"):
        yield f"It meets the cost cap of {_cost(summary['cost_cap'])}."
    if summary.get("standard_error"):
        yield f"Its standard error is {summary['standard_error']:.2g}."


def _cost(rate: float) -> str:
    return f"{rate:,.0f}" if rate >= 1000 else f"{rate:#.4g}"


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def _listed(table: dict[str, Any]) -> str:
    shown = ((key, _shown(value, nested=True)) for key, value in table.items())
    return ", ".join(f"{key} {text}" for key, text in shown if text and text != "none")


def _shown(value: Any, nested: bool = False) -> str:
    """Short values only; `--json` has the tables and the long lists."""
    if isinstance(value, dict):
        text = _listed(value)
        return "" if len(text) > 3 * _WIDTH else f"({text})" if nested and text else text
    if isinstance(value, list | tuple):
        if not 0 < len(value) <= 8 or any(isinstance(item, list | tuple | dict) for item in value):
            return ""
        return f"[{', '.join(map(_shown, value))}]"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}"
    return "" if value is None else str(value)


def _paragraph(text: str, indent: str = "") -> None:
    print(textwrap.fill(printable(text), _WIDTH, subsequent_indent=indent, break_on_hyphens=False))
