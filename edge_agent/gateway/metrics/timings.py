"""How long the daemon's work takes."""

from prometheus_client import CollectorRegistry, Histogram

_BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1.25, 2.5, 10.0)


class Timings:
    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        self.commit = Histogram(
            "edge_agent_commit_seconds",
            "How long a commit takes.",
            registry=self.registry,
            buckets=_BUCKETS,
        )
        self.latency = Histogram(
            "edge_agent_latency_seconds",
            "From the first message of a batch to its commit, with any commit_delay.",
            registry=self.registry,
            buckets=_BUCKETS,
        )
