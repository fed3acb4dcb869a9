"""`edge-agent ack`: acknowledge alerts."""

import argparse

from edge_agent.cli import actions


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions.add_common(parser)
    actions.add_alert(parser)


def run(arguments: argparse.Namespace) -> None:
    actions.send(arguments, "ack", alert=arguments.alert)
