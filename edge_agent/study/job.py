"""What passes between the steps of a build: a job is fitted, and the fit is optimised."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from edge_agent.bundle import Bundle, Limit
from edge_agent.policies.policy import PolicyParameters
from edge_agent.prognostics.forecast import Array
from edge_agent.prognostics.model import Model, ModelParameters, Setting
from edge_agent.prognostics.weibull import Weibull
from edge_agent.study.history import History
from edge_agent.study.spec import Study

Progress = Callable[[str, int, int], None]
"""Called with the task's name, the steps done and the steps in all."""


def quiet(task: str, done: int, total: int) -> None:
    """Progress that shows nothing."""


@dataclass(frozen=True)
class Job:
    study: Study
    histories: Sequence[History]
    """The training units' readings; empty without `[data]`."""
    lifetime: Weibull | None
    """As given, or fitted from the histories; None where neither is possible."""
    progress: Progress = quiet


@dataclass(frozen=True)
class Fitted:
    parameters: ModelParameters
    setting: Setting
    smoothing_readings: int
    files: Mapping[str, bytes] = field(default_factory=dict)
    default_policy: str = "probability"
    log_likelihood: float | None = None
    simulate: Callable[[np.random.Generator, int], list[History]] | None = None
    """Draws that many lives from the model, each to its failure, at the inspection ages."""
    held_out: Sequence[tuple[History, Model]] = ()
    """Each training unit's readings, with a model that was fitted without it."""
    guard: tuple[Limit, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)
    """More for `model` in `optimize --json`, such as standard errors."""
    notes: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Curve:
    """Cost against the policy's setting, for the report. With `y`, cost[i, j] is a surface."""

    x_label: str
    x: Array
    cost: Array
    y_label: str | None = None
    y: Array | None = None


@dataclass(frozen=True)
class Optimum:
    parameters: PolicyParameters
    results: dict[str, Any]
    """For `optimize --json`: threshold, cost_rate, failure_fraction, mean_cycle, and any more."""
    curve: Curve | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Built:
    job: Job
    fitted: Fitted
    optimum: Optimum
    summary: dict[str, Any]
    """What `optimize --json` prints."""
    bundle: Bundle | None
    """None only where the study can be optimised but not built, such as a network with no file."""
