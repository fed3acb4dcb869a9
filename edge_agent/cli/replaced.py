"""`edge-agent replaced`: record a replacement."""

import argparse

from edge_agent.cli import actions


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions.add_common(parser)
    actions.add_time(parser)
    parser.add_argument("--reason", choices=("preventive", "failure"), default="preventive")


def run(arguments: argparse.Namespace) -> None:
    actions.send(arguments, "replaced", reason=arguments.reason)
