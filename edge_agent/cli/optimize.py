"""`edge-agent optimize STUDY`"""

import argparse
from pathlib import Path

from edge_agent.cli.output import add_json_flag, print_json, show_progress
from edge_agent.cli.summary import print_summary
from edge_agent.study.pipeline import build
from edge_agent.study.spec import load_study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY", help="the study's TOML file")
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    built = build(load_study(arguments.study), progress=show_progress)
    if arguments.json:
        print_json(built.summary)
    else:
        print_summary(built)
