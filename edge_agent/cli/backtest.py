"""`edge-agent backtest STUDY`: what each method costs on units that it was not fitted on."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from edge_agent.cli.output import add_json_flag, print_json, print_table, show_progress
from edge_agent.names import printable
from edge_agent.prognostics.registry import MODELS
from edge_agent.study.backtest import backtest
from edge_agent.study.spec import load_study
from edge_agent.units import figure

_Format = Callable[[float], str]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, help="the study's TOML file")
    parser.add_argument(
        "--methods",
        type=_kinds,
        default=tuple(MODELS),
        metavar="KIND,...",
        help="the model kinds to cost beside the study's own and limit (default: all)",
    )
    parser.add_argument("--report", type=Path, metavar="FILE", help="also write an HTML report")
    add_json_flag(parser)


def _kinds(text: str) -> list[str]:
    kinds = [word.strip().lower() for word in text.split(",") if word.strip()]
    for kind in kinds:
        if kind not in MODELS:
            raise argparse.ArgumentTypeError(f"{kind!r} is not one of {', '.join(MODELS)}")
    return kinds


def run(arguments: argparse.Namespace) -> None:
    study = load_study(arguments.study)
    if arguments.report:  # Imported first, so that a missing extra shows before the long work.
        from edge_agent.study.report import write_backtest_report
    result = backtest(study, kinds=arguments.methods, progress=show_progress)
    if arguments.report:
        write_backtest_report(result, arguments.report, show_progress)
    if arguments.json:
        print_json(result.summary)
        return
    _print_summary(result.summary)
    if arguments.report:
        print(printable(f"Wrote the report to {arguments.report}"))


def _print_summary(summary: dict[str, Any]) -> None:
    unit = summary["time_unit"]
    methods = dict(sorted(summary["methods"].items(), key=lambda pair: pair[1]["cost_rate"]))
    print(
        f"{summary['name']}: {summary['lives']} lives, of which {summary['failures']} failed, "
        f"held out in {summary['folds']} folds. In brackets: {summary['confidence']:.0%} intervals."
    )
    percent = "{:.0%}".format
    _print_figures(
        methods,
        {
            "cost_rate": (f"cost per {unit}", figure),
            "ratio": ("× foresight", "{:.2f}".format),
            "failures": ("failures", "{:.0f}".format),
            "life_used": ("life used", percent),
        },
    )
    _print_figures(
        {name: scores for name, scores in methods.items() if name in MODELS},
        {
            "warning_time": (f"median warning, {unit}s", figure),
            "remaining_life_mae": (f"remaining-life error, {unit}s", figure),
            "coverage": ("truth in 90% band", percent),
        },
    )
    print()
    for kind, reason in summary["skipped"].items():
        print(printable(f"{kind} was skipped: {reason}"))
    print(_verdict(summary["kind"], methods))


def _print_figures(methods: dict[str, Any], columns: dict[str, tuple[str, _Format]]) -> None:
    def cell(scores: dict[str, Any], key: str, show: _Format) -> str:
        if scores[key] is None:
            return "-"
        low, high = scores["intervals"][key]
        return f"{show(scores[key])} ({show(low)}-{show(high)})"

    print()
    print_table(
        ["method", *(title for title, _ in columns.values())],
        (
            [name, *(cell(scores, key, show) for key, (_, show) in columns.items())]
            for name, scores in methods.items()
        ),
    )


def _verdict(kind: str, methods: dict[str, Any]) -> str:
    saving = methods[kind]["saving_over_limit"]
    if kind == "limit" or saving is None:
        return f"{kind} costs {methods[kind]['ratio']:.2f} times what perfect foresight would."
    low, high = methods[kind]["intervals"]["saving_over_limit"]
    doubt = " With so few lives, that may be chance." if low <= 0 <= high else ""
    return (
        f"{kind} costs {abs(saving):.0%} {'less' if saving >= 0 else 'more'} than a plain limit "
        f"(a saving of {low:z.0%} to {high:z.0%}).{doubt}"
    )
