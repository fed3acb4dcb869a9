"""What a source's table makes of one row: features, the running flag, the meter and the time."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from edge_agent.ingest.batch import Batch
from edge_agent.ingest.channels import Channel, Flag, Value
from edge_agent.ingest.naming import Naming
from edge_agent.ingest.paths import MISSING, Lookup, Row
from edge_agent.ingest.payload import MAX_FEATURES
from edge_agent.ingest.refusals import Ignored, Rejected, quoted
from edge_agent.ingest.source import TAG, Source
from edge_agent.ingest.times import Clock
from edge_agent.ingest.values import as_float
from edge_agent.monitor.reading import Reading
from edge_agent.names import is_name

TAG_HOLD = 3600.0


class _Target(NamedTuple):
    """A value to read, and where in the reading it goes."""

    name: str
    channel: Channel
    is_feature: bool


class RowMapping:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.naming = Naming(source)
        self._by_tag = source.by_tag
        self.hold = source.hold or (TAG_HOLD if self._by_tag else None)
        self._targets = [
            *(_Target(name, value, True) for name, value in (source.features or {}).items()),
            *(
                _Target(name, channel, False)
                for name in ("running", "meter", "age")
                if (channel := getattr(source, name)) is not None
            ),
        ]
        tells_of_pump = source.running is not None or source.meter is not None
        self.takes_all = source.features is None and (
            self._by_tag or source.fields is not None or not tells_of_pump
        )
        """Whether every number is a feature, under its own name."""
        self._any = Channel(path=(".",))
        self._fields = Lookup([source.fields or "."])
        self._value = Lookup(source.value)
        self._time = Lookup(source.time)
        self._lookups: dict[tuple[str, ...], Lookup] = {}
        self._not_features = self._keys_in_other_use()
        zone = ZoneInfo(source.zone) if source.zone else UTC
        self._clock = Clock(source.time_unit, zone, source.time_is_local, source.time_format)

    def add(self, row: Row, arrival: float, batch: Batch, historical: bool = False) -> None:
        """A historical row stands alone: it neither sets nor drops a held value."""
        with batch:
            row = self.naming.matched(row)
            assets = self.naming.assets(row)
            part = Reading(assets[0], {}, arrival=arrival, hold=None if historical else self.hold)
            self._fill(part, row, batch)
            if historical:
                part.void = ()
            if not _says_something(part):
                raise Ignored(self._nothing_found(row))
            if (stamp := self._time.around(row.scopes)) not in (None, ""):
                part.time = self._clock.read(stamp, arrival)
            for asset in assets[1:]:
                batch.add(replace(part, asset=asset, features=dict(part.features)))
            batch.add(part)

    def reads(self, tag: str) -> bool:
        return self.takes_all or any(tag in target.channel.path for target in self._targets)

    def _fill(self, part: Reading, row: Row, batch: Batch) -> None:
        good = self._is_good(self.source.quality, row.scopes)
        scopes = row.scopes if self._by_tag else (self._fields.within(row.scopes[0]), *row.scopes)
        faulty = False
        void = []
        found = self._tag_values(row) if self._by_tag else self._object_values(scopes)
        for (name, channel, is_feature), value in found:
            own = channel.quality if isinstance(channel, Value) else None
            try:
                usable = good and self._is_good(own, scopes)
                raw = channel.raw(value, name, self.source.no_data) if usable else None
                if raw is None:
                    if is_feature and (channel is not self._any or not _is_label(value)):
                        void.append(name)
                elif isinstance(channel, Flag):
                    part.running = channel.state(raw, name)
                elif not is_feature:
                    setattr(part, name, channel.number(raw, name))
                elif channel is not self._any or as_float(raw) is not None:
                    part.features[name] = channel.number(raw, name)
            except Rejected as error:
                if name == "age" and not is_feature:  # It identifies the reading.
                    raise
                batch.reject(error)
                faulty = True
                void += [name] if is_feature else []
        # A row with nothing but faults gives no reading, unless a held value has to be dropped.
        if not faulty or part.features or part.hold is not None:
            part.void = tuple(void)

    def _tag_values(self, row: Row) -> Iterator[tuple[_Target, Any]]:
        tag = row.names.get(TAG)
        if tag is None:
            return
        value = self._value.within(row.scopes[0])
        if value is MISSING:
            if self._is_good(self.source.quality, row.scopes):
                return
            value = None
        for target in self._targets:
            if tag in target.channel.path:
                yield target, value
        if self.takes_all and tag not in self._not_features:
            if not is_name(tag):
                raise Rejected("bad_name", f"{quoted(tag)} cannot name a feature")
            yield _Target(tag, self._any, True), value

    def _object_values(self, scopes: tuple[Any, ...]) -> Iterator[tuple[_Target, Any]]:
        fields = scopes[0]
        for target in self._targets:
            lookup = self._lookup(target.channel.path)
            value = lookup.within(fields)
            if value is MISSING and not target.is_feature:
                value = lookup.around(scopes)
            if value is not MISSING:
                yield target, value
        if self.takes_all and type(fields) is dict:
            if len(fields) > MAX_FEATURES:
                raise Rejected("too_many", f"a reading may have {MAX_FEATURES:,} features at most")
            for name, value in fields.items():
                if name not in self._not_features and is_name(name):
                    yield _Target(name, self._any, True), value

    def _is_good(self, quality: Flag | None, scopes: tuple[Any, ...]) -> bool:
        """A flag that is absent is good, and one that cannot be understood is bad."""
        if quality is None or (found := self._lookup(quality.path).around(scopes)) is None:
            return True
        try:
            return quality.state(quality.raw(found, "quality", ()), "quality")
        except Rejected:
            return False

    def _lookup(self, paths: tuple[str, ...]) -> Lookup:
        if paths not in self._lookups:
            self._lookups[paths] = Lookup(paths)
        return self._lookups[paths]

    def _keys_in_other_use(self) -> set[str]:
        """Where every number is a feature, a time or a meter still is not. A speed is."""
        source = self.source
        running = None if source.running and source.running.is_level else source.running
        paths = [path for one in (running, source.meter, source.age) if one for path in one.path]
        if self._by_tag:
            return set(paths)
        if source.fields in (None, "."):
            levels = source.running.path if source.running else ()
            paths += [path for path in source.paths() if path not in levels]
        return Lookup(paths).first_keys

    def _nothing_found(self, row: Row) -> str:
        if self._by_tag:
            return f"the tag {quoted(row.names.get(TAG))} has no value that the source reads"
        if self.takes_all:
            return f"the message has no number in {self.source.fields or 'its top level'}"
        paths = dict.fromkeys(target.channel.path[0] for target in self._targets)
        return f"the message has no value at {', '.join(list(paths)[:3])}"


def _says_something(part: Reading) -> bool:
    """An age alone does so only as a part, which other tags will join."""
    facts = (part.running, part.meter, None if part.hold is None else part.age)
    return bool(part.features or part.void) or any(fact is not None for fact in facts)


def _is_label(value: Any) -> bool:
    """Whether a field that the source never named is plainly not a measurement."""
    return isinstance(value, bool) or (isinstance(value, str) and as_float(value) is None)
