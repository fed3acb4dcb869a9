"""`edge-agent failed`: report a failure before its repair."""

import argparse

from edge_agent.cli import actions


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions.add_common(parser)
    actions.add_time(parser)


def run(arguments: argparse.Namespace) -> None:
    actions.send(arguments, "failed")
