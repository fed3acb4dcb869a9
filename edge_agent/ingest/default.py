"""The default payload: one flat JSON object, in which every number is a feature."""

from collections.abc import Callable, Collection
from typing import Any

from edge_agent.ingest.payload import MAX_FEATURES, parse_json
from edge_agent.ingest.refusals import Rejected, quoted
from edge_agent.ingest.times import parse_time
from edge_agent.ingest.values import parse_flag, parse_number
from edge_agent.monitor.reading import Reading
from edge_agent.names import is_name

Needs = Callable[[str], Collection[str]]
"""The features that an asset's bundle uses."""


class DefaultPayload:
    def __init__(self, needs: Needs | None) -> None:
        self._needs = needs
        self._checked_names: set[str] = set()

    def read(self, asset: str, payload: bytes, arrival: float) -> Reading:
        """Every message of most plants passes here, so a clean one is not even copied."""
        fields = parse_json(payload)
        if type(fields) is not dict:
            raise Rejected("wrong_type", f"the message is {quoted(fields)}, not a JSON object")
        if (time := fields.pop("time", None)) is not None:
            time = parse_time(time)
        if (age := fields.pop("age", None)) is not None:
            age = parse_number(age, "age")
        if (running := fields.pop("running", None)) is not None and type(running) is not bool:
            running = parse_flag(running, "running")
        if (meter := fields.pop("meter", None)) is not None:
            meter = parse_number(meter, "meter")
        reading = Reading(asset, fields, time, age, running, arrival, meter)
        if fields and self._checked_names.issuperset(fields):
            for value in fields.values():
                if type(value) is not float or value - value:  # NaN unless the value is finite.
                    break
            else:
                return reading
        self._sift(reading, fields)
        return reading

    def _sift(self, reading: Reading, fields: dict[str, Any]) -> None:
        """Keep the usable features, or reject the message if too little of it is left."""
        if len(fields) > MAX_FEATURES:
            raise Rejected(
                "too_many", f"the message has {len(fields):,} fields; the limit is {MAX_FEATURES:,}"
            )
        reading.features = {}
        faults: dict[str, Rejected] = {}
        for name, value in fields.items():
            try:
                if not is_name(name):
                    raise Rejected("bad_name", f"{quoted(name)} cannot name a feature")
                reading.features[name] = parse_number(value, name)
            except Rejected as fault:
                # Its traceback would tie this frame into a cycle that only the collector frees.
                faults[name] = fault.with_traceback(None)
        lost = [name for name, fault in faults.items() if fault.reason in ("null", "not_finite")]
        reading.void = tuple(lost)
        # A sensor at rest may well give NaN, and the news that the pump stopped must not be lost.
        if reading.running is not False:
            if faults and self._needs is not None:
                for name in self._needs(reading.asset):
                    if name in faults:
                        raise faults[name]
            tells_of_pump = reading.running is not None or reading.meter is not None
            if not reading.features and (lost or not tells_of_pump):
                if faults:
                    raise faults[lost[0] if lost else next(iter(faults))]
                raise Rejected("no_features", 'the message has no feature, such as "rms": 0.56')
        if len(self._checked_names) + len(reading.features) > MAX_FEATURES:
            self._checked_names.clear()
        self._checked_names.update(reading.features)
