"""Where a reading falls in a life: next, seen before, late, or too odd to believe at once.

Two things must not happen. One wild stamp must not spoil the age or make the readings after it
late. And a lasting change, such as a counter that was reset or a clock that was set, must not
leave the bearing unwatched. So an odd stamp changes nothing until other readings bear it out.
"""

from dataclasses import dataclass, field
from enum import Enum, auto

from edge_agent.monitor.profile import Profile
from edge_agent.monitor.reading import Reading
from edge_agent.units import SECONDS

SANE_CLOCK = 1_735_689_600.0  # 2025. A gateway clock before this has not been set.
LATEST_TIME = 3_471_292_800.0  # 2080. The bound on a time where there is no clock to judge it by.
DECADE = 10 * SECONDS["year"]
SKEW = 900.0
"""How many seconds a sensor's clock may be ahead of the gateway's."""
LASTING = 600.0
"""Back-fill and redelivery come in a burst. What goes on for this many seconds is live."""
JUMP = 5
"""A step of more than this many intervals, and this many times the step before, is held."""


class Verdict(Enum):
    NEXT = auto()
    SAME = auto()
    OLD = auto()
    JUMP = auto()
    AHEAD = auto()
    WILD_TIME = auto()
    WILD_AGE = auto()
    NO_AGE = auto()


@dataclass(slots=True)
class Run:
    """Rising stamps in a row, all of them out of line with the life so far."""

    first: float
    last: float
    since: float
    length: int = 1


@dataclass(slots=True)
class Order:
    began: float | None = None
    """Readings from before this time belong to an earlier bearing."""
    time: float | None = None
    age: float | None = None
    """The latest of the readings' own times, and of their own ages."""
    step: float = 0.0
    lead: float = 0.0
    """How far the sensor's clock is known to be ahead of the gateway's."""
    old_age: float | None = None
    """The previous bearing's last own age, while its readings may still be in flight."""
    old_until: float = 0.0
    held: list[Reading] = field(default_factory=list)
    run: Run | None = None

    def judge(self, reading: Reading, profile: Profile, part: bool) -> Verdict:
        """`part` marks a part of a reading with new values, which need not have a new stamp."""
        time, age = reading.time, reading.age
        if age is None:
            if profile.seconds is None and reading.features:
                return Verdict.NO_AGE
        elif not 0 <= age <= profile.max_age:
            return Verdict.WILD_AGE
        if time is not None and (verdict := self._judge_time(time, reading.arrival, profile)):
            # A run flag is the pump's, so it holds even if it last changed before this life.
            flag = part and reading.running is not None and not (reading.features or reading.void)
            if verdict is not Verdict.OLD or not flag:
                return verdict
        later = time is not None and (self.time is None or time > self.time)
        if age is None:
            if later or part or time is None:
                return Verdict.NEXT
            return Verdict.SAME if time == self.time else Verdict.OLD
        if self.old_age is not None and self._from_old_bearing(age, reading, profile):
            return Verdict.OLD
        if self.age is None:
            return Verdict.JUMP if age > profile.bundle.setting.horizon else Verdict.NEXT
        if age > self.age:
            small = age - self.age <= JUMP * profile.interval
            return Verdict.NEXT if small else self._judge_rise(age - self.age, time, profile)
        if age < self.age:
            return Verdict.OLD
        if later or part:
            return Verdict.NEXT
        return Verdict.SAME if time is None or time == self.time else Verdict.OLD

    def _judge_time(self, time: float, arrival: float | None, profile: Profile) -> Verdict | None:
        if arrival is not None and arrival > SANE_CLOCK:
            ahead = time - arrival - self.lead
            if ahead > SKEW:
                return Verdict.WILD_TIME if ahead > DECADE else Verdict.AHEAD
        elif time > LATEST_TIME:
            return Verdict.WILD_TIME
        elif arrival is not None and self.time is not None and profile.seconds:
            gap = time - self.time
            if gap > DECADE and self.time > SANE_CLOCK:
                return Verdict.WILD_TIME
            if gap > JUMP * profile.interval * profile.seconds:
                return Verdict.JUMP
        return Verdict.OLD if self.began is not None and time < self.began else None

    def _judge_rise(self, rise: float, time: float | None, profile: Profile) -> Verdict:
        if rise <= JUMP * self.step:
            return Verdict.NEXT
        if time is None or self.time is None or profile.seconds is None:
            return Verdict.JUMP
        borne_out = rise * profile.seconds <= 1.1 * (time - self.time)
        return Verdict.NEXT if borne_out else Verdict.JUMP

    def _from_old_bearing(self, age: float, reading: Reading, profile: Profile) -> bool:
        assert self.old_age is not None
        if self.age is not None and (reading.arrival or 0.0) > self.old_until:
            return False
        now = reading.arrival if reading.time is None else reading.time
        if now and profile.seconds and self.began and self.began > SANE_CLOCK:
            could_have_run = (now - self.began) / profile.seconds
            if age <= 1.1 * could_have_run:
                return False
        rise = age - (self.age or 0.0)
        return age > self.old_age / 2 and rise > max(
            self.old_age / 4, 2 * self.step, profile.interval
        )

    def accept(self, reading: Reading, leading: bool) -> None:
        """Only `leading` readings make others late; flags and side values may run ahead."""
        if leading and reading.time is not None and (self.time is None or reading.time > self.time):
            self.time = reading.time
        if reading.age is not None:
            if self.age is not None and reading.age > self.age:
                self.step = reading.age - self.age
            self.age = reading.age
        elif not leading:
            return  # It says nothing for or against the sensor's odd stamps.
        if self.held:
            self.held = []
        self.run = None

    def hold(self, reading: Reading, profile: Profile) -> list[Reading]:
        """Keep a reading that jumps ahead. Returns those held, once they bear each other out."""
        stamp = stamp_of(reading)
        if reading.age is None:
            start, reach = self.time or 0.0, DECADE
        else:
            start, reach = self.age or 0.0, profile.bundle.setting.horizon
        if self.held:
            before = stamp_of(self.held[-1])
            if not 0 < stamp - before <= JUMP * (before - start):
                self.held = []
        self.held.append(reading)
        needed = 2 if stamp_of(self.held[0]) - start <= reach else 5
        return self.held if len(self.held) >= needed else []

    def holds(self, reading: Reading) -> bool:
        return any((held.time, held.age) == (reading.time, reading.age) for held in self.held)

    def insists(self, reading: Reading, profile: Profile) -> bool:
        """Note a new reading that is old or ahead. True once such readings must be believed."""
        stamp, arrival, run = stamp_of(reading), reading.arrival or 0.0, self.run
        if run is None or stamp < run.last:
            self.run = Run(stamp, stamp, arrival)
            return False
        if stamp > run.last:
            run.last = stamp
            run.length += 1
        if run.length < 3:
            return False
        lasted = arrival - run.since
        if reading.age is None:
            return lasted >= LASTING and 0.5 < (stamp - run.first) / lasted < 2
        if reading.time is not None and self.time is not None and reading.time <= self.time:
            return lasted >= LASTING
        reset = self.age is not None and 2 * stamp < self.age > stamp + 2 * profile.interval
        return reset or lasted >= LASTING

    def start_over(self, reading: Reading) -> None:
        """Take the stamps from this reading on as the true ones."""
        self.began = self.time = self.old_age = None
        if reading.time is not None and (reading.arrival or 0.0) > SANE_CLOCK:
            self.lead = max(0.0, reading.time - (reading.arrival or 0.0))


def stamp_of(reading: Reading) -> float:
    """What orders a reading: its own age, else its own time, else its arrival."""
    stamps = (reading.age, reading.time, reading.arrival)
    return next((stamp for stamp in stamps if stamp is not None), 0.0)
