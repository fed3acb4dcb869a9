"""At each inspection, plan the replacement for the time that gives this life its lowest cost rate.

After a wait u, at age t and with survival S, that rate is

    (Cp + (Cf − Cp)(1 − S(u)) + inspections) / (t + ∫₀ᵘ S + Dp S(u) + Df (1 − S(u)))

where C are the costs and D the durations of a preventive replacement and of a failure.
"""

import numpy as np

from edge_agent.policies.policy import Costs, Decision, Policy, PolicyParameters
from edge_agent.prognostics.forecast import Array, Forecast
from edge_agent.prognostics.model import Setting
from edge_agent.units import figure, span

_FINE = np.linspace(0, 1, 33)
_UNLIKELY = 0.01
"""A date that so few bearings would live to see is no plan: it means running to failure."""


class CostRatePolicy(Policy):
    Parameters = PolicyParameters

    def __init__(self, parameters: PolicyParameters, setting: Setting, costs: Costs) -> None:
        super().__init__(parameters, setting, costs)
        near = np.linspace(0, setting.lead_time, 8, endpoint=False)
        interval = np.linspace(setting.lead_time, setting.window, 8, endpoint=False)
        far = np.geomspace(setting.window, max(setting.horizon, 2 * setting.window), 64)
        self._waits = np.unique(np.concatenate([near, interval, far]))
        self._soonest, self._window = np.searchsorted(
            self._waits, [setting.lead_time, setting.window]
        ).tolist()

    def cost_rates(self, age: float, waits: Array, survival: Array) -> tuple[Array, Array]:
        """The cost rate and the expected age after each wait. `age` is that after the first."""
        costs = self.costs
        lived = np.cumsum((waits[1:] - waits[:-1]) * (survival[1:] + survival[:-1])) / 2
        ages = age + np.append(0.0, lived)
        cost = costs.failure - (costs.failure - costs.single_preventive) * survival
        cost += costs.inspection / self.setting.interval * ages
        repair = costs.failure_duration * (1 - survival) + costs.preventive_duration * survival
        return cost / np.maximum(ages + repair, 1e-9 * self.setting.interval), ages

    def decide(self, age: float, forecast: Forecast) -> Decision:
        survival = forecast.survival(self._waits)
        rates, ages = self.cost_rates(age, self._waits, survival)
        best = self._soonest + int(rates[self._soonest :].argmin())
        if best == len(rates) - 1 or survival[best] < _UNLIKELY:
            # Once failure is near and all but certain the rate is flat, yet someone must be told.
            if age > 0 and survival[self._window] < 0.5:
                return Decision(True, float(rates[best]), None, self.setting.lead_time)
            return Decision(False, float(rates[best]), None)
        low = max(best - 1, self._soonest)
        waits = self._waits[low] + (self._waits[best + 1] - self._waits[low]) * _FINE
        rates, _ = self.cost_rates(float(ages[low]), waits, forecast.survival(waits))
        wait = float(waits[rates.argmin()])
        return Decision(age > 0 and wait <= self.setting.window, float(rates.min()), None, wait)

    def explain(self, decision: Decision, time_unit: str) -> str:
        when = f"in {span(decision.due_in, time_unit)}" if decision.due_in else "now"
        return (
            f"replacing it {when} gives its life the lowest expected cost, "
            f"{figure(decision.indicator)} per {time_unit}"
        )
