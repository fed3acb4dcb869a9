"""The default model: a wear index, and a table that turns it into remaining life."""

import math
from collections.abc import Mapping

import numpy as np
from pydantic import Field

from edge_agent.prognostics.life_table import LifeTable, TableForecast
from edge_agent.prognostics.model import Inspection, Model, ModelParameters, Setting
from edge_agent.prognostics.wear_index import WearIndex, advance_baselines


class AutoParameters(ModelParameters):
    index: WearIndex = Field(discriminator="kind")
    table: LifeTable


class AutoModel(Model):
    """Its forecasts carry the wear index as their level."""

    Parameters = AutoParameters
    provides = frozenset({"level"})

    def __init__(
        self, parameters: AutoParameters, setting: Setting, files: Mapping[str, bytes]
    ) -> None:
        super().__init__(parameters, setting, files)
        if len(parameters.index.floors) != len(parameters.features):
            raise ValueError("`index` is not of these `features`; rebuild the bundle")
        if not math.isclose(parameters.table.ends[-1], setting.horizon):
            raise ValueError("`table` does not end at the horizon; rebuild the bundle")
        self.index, self.table = parameters.index, parameters.table

    def step(self, state: bytes | None, inspection: Inspection) -> tuple[bytes, TableForecast]:
        age = inspection.age
        scaled = self.index.scaled(np.array(inspection.values))
        state, baselines = advance_baselines(state, age, scaled)
        wear = float(self.index.of(scaled, baselines, age))
        spent = self.table.cumulative_hazard(self.setting.lifetime, age, wear)
        return state, TableForecast(self.table.edges, spent, self.setting.horizon, wear)
