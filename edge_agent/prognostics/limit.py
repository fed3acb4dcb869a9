"""A plain limit's model: the level is the feature itself, with a forecast fitted beside it."""

from edge_agent.prognostics.auto import AutoModel
from edge_agent.prognostics.life_table import TableForecast
from edge_agent.prognostics.model import Inspection


class LimitModel(AutoModel):
    def step(self, state: bytes | None, inspection: Inspection) -> tuple[bytes, TableForecast]:
        state, forecast = super().step(state, inspection)
        forecast.level = inspection.values[0]
        return state, forecast
