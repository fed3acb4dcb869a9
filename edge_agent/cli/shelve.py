"""`edge-agent shelve`: silence alerts for a time."""

import argparse

from edge_agent.cli import actions


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions.add_common(parser)
    actions.add_alert(parser)
    parser.add_argument("--for", dest="duration", help='such as "2 days" (default: 8 hours)')


def run(arguments: argparse.Namespace) -> None:
    actions.send(arguments, "shelve", alert=arguments.alert, duration=arguments.duration)
