"""A bearing's operating age: from its readings' own ages, an hour meter, or the time it has run."""

from dataclasses import dataclass, field

from edge_agent.monitor.order import DECADE, SKEW
from edge_agent.monitor.profile import Profile
from edge_agent.monitor.reading import Reading
from edge_agent.units import SECONDS

_HOUR = SECONDS["hour"]


@dataclass(slots=True)
class Odometer:
    """Age never falls within a life, whatever the counters behind it do."""

    age: float = 0.0
    time: float | None = None
    """The instant at which the bearing had that age."""
    own_time: bool = True
    """Whether `time` is by the sensor's clock, and not the gateway's."""
    running: bool = True
    started: float | None = None
    """When the pump last went from stopped to running."""
    offset: float = 0.0
    """What is added to the readings' own ages, once their counter has lost its place."""
    meter: float | None = None
    meter_time: float = 0.0
    odd_meters: list[float] = field(default_factory=list)
    fell: bool = False
    """Whether a counter has gone back, which suggests an unrecorded replacement."""

    def advance(
        self, reading: Reading, running: bool, profile: Profile, silence: float | None
    ) -> None:
        """`silence` is the longest gap that counts as running, if there is one."""
        time = reading.arrival if reading.time is None else reading.time
        if reading.features or self.time is None:
            self.own_time = reading.time is not None
        elapsed = 0.0
        if time is not None:
            if self.time is not None:
                elapsed = time - self.time
            # To follow two clocks back and forth would count their difference again and again.
            if elapsed >= 0 or (elapsed < -SKEW and reading.time is None and not self.own_time):
                self.time = time
        if reading.age is not None:
            self._follow_counter(reading.age)
        else:
            # A step of a decade is a clock that has been set.
            timed = self.running and self.meter is None and 0 < elapsed <= (silence or DECADE)
            if timed and profile.seconds:
                self.age += elapsed / profile.seconds
            if reading.meter is not None:
                self._follow_meter(reading.meter, profile)
        self.running = running

    def _follow_counter(self, count: float) -> None:
        if self.offset > 0 and count + self.offset - self.age > self.offset / 2:
            # The counter is back where it was: its fall was a burst of old readings.
            self.offset, self.fell = max(0.0, self.age - count), False
        if count + self.offset > self.age:
            self.age = count + self.offset

    def _follow_meter(self, meter: float, profile: Profile) -> None:
        if not profile.seconds or not 0 <= meter * _HOUR <= 100 * SECONDS["year"]:
            return
        per_hour = _HOUR / profile.seconds
        now = self.time or 0.0
        if self.meter is not None:
            rise, possible = meter - self.meter, (now - self.meter_time) / _HOUR
            if not 0 <= rise <= max(1.1 * possible, profile.interval / per_hour):
                if not self._meter_insists(meter):
                    return
                self.fell |= rise < 0
                rise = max(0.0, min(rise, possible) if self.own_time else rise)
            self.age += rise * per_hour
        self.meter, self.meter_time = meter, now
        self.odd_meters = []

    def _meter_insists(self, meter: float) -> bool:
        if self.odd_meters and meter < self.odd_meters[-1]:
            self.odd_meters = []
        if meter not in self.odd_meters:
            self.odd_meters.append(meter)
        return len(self.odd_meters) >= 3

    def start_meter(self, meter: float, at_install: float, profile: Profile) -> None:
        """Take the age from the first meter value, where the value at installation is known."""
        age = (meter - at_install) * _HOUR / (profile.seconds or _HOUR)
        if 0 <= age <= profile.max_age:
            self.age, self.meter = max(self.age, age), meter

    def start_over(
        self, reading: Reading, last_count: float | None, old_count: float | None
    ) -> None:
        """Go on from the present age, by stamps that have lost their place."""
        if reading.time is not None and self.time is not None:
            self.time = min(self.time, reading.time)
        if reading.age is None:
            return
        if last_count is not None and reading.age < last_count:
            self.offset, self.fell = self.age - reading.age, True
        elif last_count is None and old_count is not None:
            self.offset = -min(old_count, reading.age)  # It did not reset with the bearing.
