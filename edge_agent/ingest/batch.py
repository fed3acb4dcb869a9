"""The readings of one message, gathered from its rows, and what gave none."""

from dataclasses import dataclass, field

from edge_agent.ingest.payload import MAX_FEATURES
from edge_agent.ingest.refusals import Ignored, Rejected
from edge_agent.monitor.reading import Reading

_MAX_FAULTS = 20


@dataclass(slots=True)
class Batch:
    faults: list[Rejected] = field(default_factory=list)
    """The first few. One bad row must not cost the other sensors their readings."""
    passed_over: list[str] = field(default_factory=list)
    _readings: list[Reading] = field(default_factory=list)
    _open: dict[tuple[str, float | None, float | None], Reading] = field(default_factory=dict)

    def __enter__(self) -> None:
        """Within `with`, a refusal is noted and ends only that block."""

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if isinstance(error, Rejected):
            self.reject(error)
        elif isinstance(error, Ignored):
            self.ignore(str(error))
        return isinstance(error, Rejected | Ignored)

    def add(self, part: Reading) -> None:
        """Parts for one asset and time make one reading, until they say something twice."""
        key = (part.asset, part.time, part.hold)
        whole = self._open.get(key)
        if whole is None or _clash(whole, part):
            self._open[key] = part
            self._readings.append(part)
            return
        if len(whole.features) + len(whole.void) >= MAX_FEATURES:
            raise Rejected("too_many", f"a reading may have {MAX_FEATURES:,} features at most")
        whole.features |= part.features
        whole.void += part.void
        for name in ("running", "meter", "age"):
            if getattr(part, name) is not None:
                setattr(whole, name, getattr(part, name))

    def reject(self, fault: Rejected) -> None:
        if len(self.faults) < _MAX_FAULTS:
            # Its traceback would tie the message into a cycle that only the collector frees.
            self.faults.append(Rejected(fault.reason, str(fault)))

    def ignore(self, why: str) -> None:
        if len(self.passed_over) < 3 and why not in self.passed_over:
            self.passed_over.append(why)

    def readings(self) -> list[Reading]:
        """Oldest first, so that none is late. Raises Rejected or Ignored if there are none."""
        if self._readings:
            return sorted(self._readings, key=lambda one: (one.time is None, one.time or 0.0))
        if self.faults:
            raise Rejected(self.faults[0].reason, str(self.faults[0]))
        raise Ignored("; ".join(self.passed_over) or "the message holds no reading")


def _clash(whole: Reading, part: Reading) -> bool:
    return (
        whole.offline != part.offline
        or None not in (whole.running, part.running)
        or None not in (whole.meter, part.meter)
        or None not in (whole.age, part.age)
        or any(
            name in whole.features or name in whole.void for name in (*part.features, *part.void)
        )
    )
