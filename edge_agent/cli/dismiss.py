"""`edge-agent dismiss`: dismiss alerts, with a reason."""

import argparse

from edge_agent.cli import actions


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions.add_common(parser)
    actions.add_alert(parser)
    parser.add_argument("--reason", required=True, help="why no action is needed")
    parser.add_argument("--for", dest="duration", help="how long until it may return")


def run(arguments: argparse.Namespace) -> None:
    actions.send(
        arguments,
        "dismiss",
        alert=arguments.alert,
        reason=arguments.reason,
        duration=arguments.duration,
    )
