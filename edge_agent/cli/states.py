"""A state's forecast, as the cells of a table."""

from typing import Any

from edge_agent.units import figure, percent

FORECAST_HEADER = ("chance of failure", "life left (90% band)")


def forecast_cells(state: dict[str, Any]) -> list[str]:
    left = state["remaining_life"]
    if left is None:
        return ["-", "-"]
    band = f"{figure(left['p50'])} ({figure(left['p05'])} to {figure(left['p95'])})"
    return [percent(state["failure_probability"]), band]
