"""The policy kinds, and which models each can serve."""

from pkgutil import resolve_name

from edge_agent.policies.policy import Policy
from edge_agent.prognostics.model import Model

POLICIES = {
    "control_limit": "edge_agent.policies.control_limit:ControlLimitPolicy",
    "cost_rate": "edge_agent.policies.cost_rate:CostRatePolicy",
    "limit": "edge_agent.policies.limit:LimitPolicy",
    "probability": "edge_agent.policies.probability:ProbabilityPolicy",
    "risk": "edge_agent.policies.risk:RiskPolicy",
}


def policy_class(kind: object) -> type[Policy]:
    if not isinstance(kind, str) or kind not in POLICIES:
        raise ValueError(f"{kind!r} is not a policy kind; use one of {', '.join(POLICIES)}")
    found: type[Policy] = resolve_name(POLICIES[kind])
    return found


def check_pair(model_kind: str, model: Model, policy_kind: str) -> None:
    """Refuse, with the reason, a policy that needs what the model's forecasts lack."""
    lacking = policy_class(policy_kind).needs - model.provides
    if lacking:
        raise ValueError(
            f"the {policy_kind} policy needs a {' and a '.join(sorted(lacking))}, which the "
            f"{model_kind} model does not give; use probability or cost_rate, which suit any model"
        )
