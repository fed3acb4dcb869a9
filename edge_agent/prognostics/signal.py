"""The one rising signal that a one-signal model makes of its features."""

from collections.abc import Sequence

from pydantic import Field

from edge_agent.prognostics.forecast import Array
from edge_agent.schema import Section


class Signal(Section):
    """offset + weights · features. The default is the only feature, as it is."""

    weights: tuple[float, ...] = Field(default=(1.0,), min_length=1)
    offset: float = 0.0

    def level(self, values: Sequence[float]) -> float:
        return self.offset + sum(w * value for w, value in zip(self.weights, values, strict=True))

    def levels(self, table: Array) -> Array:
        """The level of each row."""
        return self.offset + table @ self.weights

    def check(self, features: Sequence[str]) -> None:
        if len(self.weights) != len(features):
            raise ValueError(
                f"this model follows one signal and has {len(features)} features; name one "
                "feature, give `signal.weights` a number for each, or add [data] to choose from"
            )
