"""`edge-agent build STUDY -o BUNDLE`"""

import argparse
from pathlib import Path

from edge_agent.bundle import write_bundle
from edge_agent.cli import optimize
from edge_agent.cli.output import print_json, show_progress
from edge_agent.cli.summary import print_summary
from edge_agent.names import printable
from edge_agent.study.pipeline import build
from edge_agent.study.spec import load_study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    optimize.add_arguments(parser)
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="BUNDLE", help="the folder to write"
    )
    parser.add_argument("--report", type=Path, metavar="FILE", help="also write an HTML report")


def run(arguments: argparse.Namespace) -> None:
    study = load_study(arguments.study)
    if arguments.report:  # Imported first, so that a missing extra shows before the long work.
        from edge_agent.study.report import write_build_report
    built = build(study, progress=show_progress)
    if built.bundle is None:
        raise study.error("model", f"no bundle can be built: {built.fitted.lacks}")
    write_bundle(built.bundle, arguments.output)
    if arguments.report:
        write_build_report(built, arguments.report)
    if arguments.json:
        print_json(built.summary | {"bundle": built.bundle.id})
        return
    print_summary(built)
    print("\n" + printable(f"Wrote the bundle {built.bundle.id} to {arguments.output}"))
    if arguments.report:
        print(printable(f"Wrote the report to {arguments.report}"))
