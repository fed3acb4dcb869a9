"""`edge-agent run`: the daemon."""

import argparse
import logging
import os
from pathlib import Path

from edge_agent.gateway.daemon import run_daemon


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", type=Path, metavar="CONFIG")
    parser.add_argument("--log-level", choices=("info", "warning", "error"), default="info")


def run(arguments: argparse.Namespace) -> int:
    stamp = "" if "JOURNAL_STREAM" in os.environ else "%(asctime)s "  # The journal adds its own.
    logging.basicConfig(
        level=arguments.log_level.upper(), format=f"{stamp}%(levelname)s %(message)s", force=True
    )
    return run_daemon(arguments.config)
