"""Replace when the signal reaches the limit that is cheapest over a finite horizon."""

from edge_agent.policies.policy import Costs, Decision, Policy, PolicyParameters
from edge_agent.prognostics.forecast import Forecast
from edge_agent.prognostics.model import Setting
from edge_agent.units import figure


class ControlLimitParameters(PolicyParameters):
    threshold: float
    """In the unit of the model's signal. It already allows for the lead time."""


class ControlLimitPolicy(Policy):
    Parameters = ControlLimitParameters
    needs = frozenset({"level"})

    def __init__(self, parameters: ControlLimitParameters, setting: Setting, costs: Costs) -> None:
        super().__init__(parameters, setting, costs)
        self.threshold = parameters.threshold

    def decide(self, age: float, forecast: Forecast) -> Decision:
        if forecast.level is None:
            return Decision(False, 0.0, self.threshold)
        replace = age > 0 and forecast.level >= self.threshold
        return Decision(replace, forecast.level, self.threshold)

    def explain(self, decision: Decision, time_unit: str) -> str:
        return (
            f"its signal is {figure(decision.indicator)}, and the control limit is "
            f"{figure(self.threshold)}"
        )
