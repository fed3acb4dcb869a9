"""One life of one bearing, as the offline side sees it."""

from dataclasses import dataclass, replace

import numpy as np

from edge_agent.monitor.inspector import Inspector
from edge_agent.prognostics.forecast import Array


@dataclass(frozen=True, eq=False)
class History:
    unit: str
    features: tuple[str, ...]
    ages: Array
    """Rising, in the study's time unit. Empty for a life that is known only by its event."""
    values: Array
    """A row for each age and a column for each feature. NaN marks a value that is missing."""
    end: float
    """The age at failure or suspension; for a unit that still runs, that of its last reading."""
    failed: bool
    group: str | None = None
    """Units of one group are held out together."""

    def select(self, features: tuple[str, ...]) -> "History":
        columns = [self.features.index(name) for name in features]
        return replace(self, features=features, values=self.values[:, columns])

    def inspections(self, interval: float, smoothing: int) -> "History":
        """The inspections that the daemon would make of these readings. They have no NaN."""
        inspector = Inspector()
        whole = ~np.isnan(self.values).any(axis=1)
        ages, rows = [], []
        for age, row in zip(self.ages[whole].tolist(), self.values[whole].tolist(), strict=True):
            values = inspector.add(age, tuple(row), interval, smoothing)
            if values is not None:
                ages.append(age)
                rows.append(values)
        table = np.array(rows, dtype=float).reshape(len(ages), len(self.features))
        return replace(self, ages=np.array(ages, dtype=float), values=table)
