"""Flags that say how a file of readings is written, for the commands that have no study."""

import argparse

from edge_agent.study.histories import DataSection


def add_history_flags(parser: argparse.ArgumentParser) -> None:
    """Adds nothing while `[data]` has only its two paths."""


def history_settings(arguments: argparse.Namespace) -> DataSection:
    return DataSection()
