"""A sender's time as epoch seconds. Whether it is plausible is for the monitor to judge."""

from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo

from edge_agent.ingest.refusals import Rejected, quoted
from edge_agent.ingest.values import as_float

PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}
# The years 1 to 9999, less a day at each end so that every zone can show them.
_FIRST, _LAST = -62135510400.0, 253402214400.0
# As seconds this is the year 5138, and as milliseconds 1973, so no real time is in doubt.
_NEXT_UNIT = 1e11


def parse_time(value: object) -> float:
    """ISO 8601 (UTC unless it says otherwise), or epoch seconds or milliseconds."""
    if type(value) is str and ":" in value:
        return _representable(_in_seconds(_parse_text(value), UTC), value)
    number = as_float(value)
    if number is None:
        return _representable(_in_seconds(_parse_text(value), UTC), value)
    return _representable(number if number < _NEXT_UNIT else number / 1e3, value)


@dataclass(frozen=True, slots=True)
class Clock:
    """How one source writes its times."""

    unit: str | None = None
    """Of epoch numbers. None tells it from their size."""
    zone: tzinfo = UTC
    """Of times that name none."""
    always_local: bool = False
    """The sender labels its local time as UTC, so the label is set aside."""
    layout: str | None = None
    """A `strptime` format, for text that is not ISO 8601."""

    def read(self, value: object, arrival: float) -> float:
        number = None if self.layout else as_float(value)
        if number is None:
            moment = _parse_text(value, self.layout)
        else:
            seconds = _representable(number / self._per_second(number), value)
            if not self.always_local:
                return seconds
            moment = datetime.fromtimestamp(seconds, UTC)
        if self.always_local:
            moment = moment.replace(tzinfo=None)
        # The hour that repeats when summer time ends is told apart by the time of arrival.
        both = (_in_seconds(moment.replace(fold=fold), self.zone) for fold in (0, 1))
        return _representable(min(both, key=lambda time: abs(time - arrival)), value)

    def _per_second(self, number: float) -> float:
        if self.unit is not None:
            return PER_SECOND[self.unit]
        return next((size for size in PER_SECOND.values() if number < _NEXT_UNIT * size), 1.0)


def _parse_text(value: object, layout: str | None = None) -> datetime:
    try:
        if layout is not None and type(value) in (str, int):
            return datetime.strptime(str(value).strip(), layout)
        if type(value) is str:
            return datetime.fromisoformat(value.strip().upper())
    except ValueError:
        pass
    wanted = f"in the form {layout}" if layout else "ISO 8601 or an epoch number"
    raise Rejected("bad_time", f"the time {quoted(value)} is not {wanted}")


def _in_seconds(moment: datetime, zone: tzinfo) -> float:
    return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).timestamp()


def _representable(seconds: float, value: object) -> float:
    if _FIRST <= seconds <= _LAST:
        return seconds
    raise Rejected(
        "bad_time", f"the time {quoted(value)} is outside the years 1 to 9999; check its unit"
    )
