"""`edge-agent status`: the fleet as a table, most urgent first."""

import argparse
import json
from pathlib import Path
from typing import Any
from urllib.request import ProxyHandler, build_opener

from edge_agent.cli.output import add_json_flag, print_json, print_table
from edge_agent.cli.states import FORECAST_HEADER, forecast_cells
from edge_agent.errors import InputError
from edge_agent.gateway.config import load_config
from edge_agent.names import printable
from edge_agent.units import span


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", type=Path, metavar="CONFIG")
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    url = load_config(arguments.config).http.url()
    try:
        with build_opener(ProxyHandler({})).open(f"{url}/api/fleet", timeout=30) as response:
            fleet = json.load(response)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no daemon answers at {url} ({error}); "
            f"start it with `edge-agent run {arguments.config}`"
        ) from None
    if arguments.json:
        print_json(fleet)
        return
    header = ("asset", "decision", "alerts", "forecast", "life", "age", *FORECAST_HEADER)
    print_table(header, map(_cells, fleet["assets"]), "<<<<")
    for problem in fleet["problems"]:
        print(f"The daemon is not ready: {printable(problem)}")


def _cells(row: dict[str, Any]) -> list[str]:
    alerts = (
        alert["kind"] + ("" if alert["status"] == "raised" else f" ({alert['status']})")
        for alert in row["alerts"]
    )
    return [
        row["asset"],
        "failed" if row["failed"] else row["decision"],
        ", ".join(alerts) or "-",
        row["quality"] + ("" if row["running"] else ", stopped"),
        str(row["life"]),
        span(row["age_now"], row["time_unit"]),
        *forecast_cells(row),
    ]
