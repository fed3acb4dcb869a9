"""A policy turns a forecast into a decision."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

from pydantic import NonNegativeFloat, PositiveFloat

from edge_agent.prognostics.forecast import Forecast
from edge_agent.prognostics.model import Setting
from edge_agent.schema import Section


class Costs(Section):
    """Durations are in the bundle's time unit."""

    preventive: PositiveFloat
    failure: PositiveFloat
    setup: NonNegativeFloat = 0.0
    """Once for each preventive visit; a failure's cost already includes the visit."""
    inspection: NonNegativeFloat = 0.0
    preventive_duration: NonNegativeFloat = 0.0
    failure_duration: NonNegativeFloat = 0.0

    @property
    def single_preventive(self) -> float:
        """The cost of a preventive replacement that has a visit to itself."""
        return self.preventive + self.setup


class Decision(NamedTuple):
    replace: bool
    indicator: float
    """What the policy compares with `threshold`, in its own unit."""
    threshold: float | None
    due_in: float | None = None
    """Operating time until the replacement is due, or planned, where the policy can say.

    A `replace` without it is due after the lead time.
    """
    opportunity: bool = False
    """Whether to replace the bearing if its group is visited anyway."""


class PolicyParameters(Section):
    """A bundle's `policy` table. Each kind adds its own keys, named as in a study."""

    kind: str


class Policy(ABC):
    Parameters: ClassVar[type[PolicyParameters]]

    needs: ClassVar[frozenset[str]] = frozenset()
    """What a forecast must carry beyond survival: "level", "hazard"."""

    def __init__(self, parameters: Any, setting: Setting, costs: Costs) -> None:
        self.setting = setting
        self.costs = costs

    @abstractmethod
    def decide(self, age: float, forecast: Forecast) -> Decision:
        """A pure function of its arguments."""

    @abstractmethod
    def explain(self, decision: Decision, time_unit: str) -> str:
        """Why to replace, for an operator: a clause with the figures and no full stop."""
