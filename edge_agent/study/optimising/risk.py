"""The risk limit d with the lowest cost rate Φ(d)."""

import numpy as np
from pydantic import PositiveFloat

from edge_agent.policies.risk import RiskParameters
from edge_agent.prognostics.forecast import Array
from edge_agent.prognostics.hazard import HazardParameters
from edge_agent.schema import Section, validate
from edge_agent.study.job import Curve, Fitted, Job, Optimum
from edge_agent.study.optimising.risk_cost import RiskCost


class Options(Section):
    kind: str = "risk"
    threshold: PositiveFloat | None = None


def optimise(job: Job, fitted: Fitted) -> Optimum:
    study, setting, costs = job.study, fitted.setting, job.study.costs
    options = validate(Options, study.policy, study.path, "policy")
    if not isinstance(fitted.parameters, HazardParameters):
        raise study.error("policy.kind", "a risk limit is costed on a hazard model's states")
    costing = RiskCost(
        fitted.parameters.chain(setting.interval),
        costs.failure - costs.single_preventive,
        setting.lead_time,
        max(setting.horizon, setting.lifetime.quantile(0.9999)),
    )

    def rates(limits: Array) -> Array:
        return costing.outcome(limits).cost_rate(costs, setting.interval)

    low, high = costs.single_preventive / 10, costs.failure * 100
    limits = np.geomspace(low, high, 61) / setting.lifetime.mean
    curve = Curve(f"Risk limit, cost per {study.time_unit}", limits, rates(limits))
    threshold = options.threshold
    if threshold is None:
        found = curve.cost
        for _ in range(2):
            best = int(found.argmin())
            limits = np.geomspace(limits[max(best - 1, 0)], limits[min(best + 1, len(limits) - 1)])
            found = rates(limits)
        # Where the hazard never falls, the best limit is exactly the cost rate that it achieves.
        threshold = float(found.min()) - costs.inspection / setting.interval
        if threshold <= 0 or rates(np.array([threshold]))[0] > found.min() * (1 + 1e-6):
            threshold = float(limits[found.argmin()])
    results = costing.outcome(np.array([threshold])).results(costs, setting.interval)
    notes = []
    if job.histories:
        notes.append(
            "The cost is what the fitted states expect; `backtest` costs it on real lives."
        )
    if costing.stride > 1:
        notes.append(
            f"Lives are long, so the cost takes every {costing.stride} inspections as one."
        )
    if options.threshold is None and results["failure_fraction"] > 0.99:
        notes.append("No risk limit does much better than running to failure.")
    parameters = RiskParameters(kind="risk", threshold=threshold)
    return Optimum(parameters, {"threshold": threshold, **results}, curve, tuple(notes))
