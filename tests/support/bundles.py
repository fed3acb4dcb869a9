"""Small bundles that need no fitting."""

from edge_agent.bundle import Bundle, Manifest

# With this model, `energy` near 3.1 at age 70 is a 5% risk, and 3.7 at 80 is due for replacement.
WEARING = [(10, 0.5), (20, 0.7), (30, 1.5), (40, 1.6), (50, 2.4), (60, 2.9), (70, 3.1), (80, 3.7)]


def wear_bundle(model=None, policy=None, **changes):
    """Gamma wear on the feature `energy`, inspected every 10 days."""
    table = {
        "name": "wear",
        "time_unit": "day",
        "inspection_interval": 10,
        "horizon": 500,
        "costs": {"preventive": 600, "failure": 1200},
        "lifetime": {"scale": 108, "shape": 7},
        "model": {
            "kind": "gamma",
            "features": ["energy"],
            "shape_rate": 0.4,
            "scale": 0.05,
            "gain": 2.0,
            "noise": 0.3,
            "failure_level": 2.0,
            **(model or {}),
        },
        "policy": {"kind": "probability", "threshold": 0.1, **(policy or {})},
    }
    return Bundle(Manifest.model_validate(table | changes))


def wearing(first=0, last=None):
    """Payloads of a bearing that is due at its last reading."""
    return [{"age": age, "energy": energy} for age, energy in WEARING[first:last]]
