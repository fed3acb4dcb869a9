"""Replace when the signal reaches a fixed level, as most plants do."""

from typing import Literal

from edge_agent.policies.policy import Costs, Decision, Policy, PolicyParameters
from edge_agent.prognostics.forecast import Forecast
from edge_agent.prognostics.model import Setting

Direction = Literal["rising", "falling"]


class LimitParameters(PolicyParameters):
    threshold: float
    direction: Direction = "rising"
    """Which way the signal moves with wear."""


class LimitPolicy(Policy):
    Parameters = LimitParameters
    needs = frozenset({"level"})

    def __init__(self, parameters: LimitParameters, setting: Setting, costs: Costs) -> None:
        super().__init__(parameters, setting, costs)
        self.threshold = parameters.threshold
        self.rising = parameters.direction == "rising"

    def decide(self, age: float, forecast: Forecast) -> Decision:
        level = forecast.level
        if level is None:
            raise ValueError("the forecast has no level to compare with the limit")
        reached = level >= self.threshold if self.rising else level <= self.threshold
        return Decision(reached and age > 0, level, self.threshold)

    def explain(self, decision: Decision, time_unit: str) -> str:
        return (
            f"its signal has {'risen' if self.rising else 'fallen'} to {decision.indicator:.4g}, "
            f"and the limit is {self.threshold:.4g}"
        )
