"""The monitor: `run`, `replay` and `backtest` all drive this one."""

from collections import Counter
from collections.abc import Callable

from edge_agent.monitor import advice, screening
from edge_agent.monitor.ageing import advance
from edge_agent.monitor.alerts import Alerts
from edge_agent.monitor.bearing import Bearing, Life, first_life
from edge_agent.monitor.ledger import Ledger, Match, Use
from edge_agent.monitor.order import Verdict
from edge_agent.monitor.parts import Parts
from edge_agent.monitor.profile import Profile
from edge_agent.monitor.prognosis import Outlook
from edge_agent.monitor.reading import Reading

OUTCOMES = ("accepted", "duplicate", "late", "held", "ignored", "rejected")

REFUSALS = {
    "wild_time": "its time is well ahead of the gateway's clock; check both clocks and the zone",
    "wild_age": "its age is negative or impossibly large",
    "no_age": "it has no age, and no clock measures the bundle's time unit; send `age`",
    "too_many_assets": "the gateway has as many assets as `max_assets` allows",
}
_REASONS = {
    Verdict.AHEAD: "wild_time",
    Verdict.WILD_TIME: "wild_time",
    Verdict.WILD_AGE: "wild_age",
    Verdict.NO_AGE: "no_age",
}


class Monitor:
    def __init__(
        self, profile_of: Callable[[str], Profile | None], ledger: Ledger, max_assets: int = 1 << 62
    ) -> None:
        self.profile_of = profile_of
        self.ledger = ledger
        self.max_assets = max_assets
        self.alerts = Alerts(ledger)
        self.bearings: dict[str, Bearing] = {}
        self.counts: Counter[str] = Counter()
        """Readings by outcome, and `inspections` and `faults`."""
        self._groups: dict[str, dict[str, Bearing]] = {}

    def add(self, asset: str, profile: Profile, life: Life | None = None) -> Bearing:
        """Watch an asset, from a stored life or a first one. It may be watched already."""
        life = life or first_life(profile)
        bearing = self.bearings.get(asset) or Bearing(asset, profile, life)
        self.remove(asset)
        bearing.profile, bearing.life = profile, life
        self.bearings[asset] = bearing
        if profile.settings.group is not None:
            self._groups.setdefault(profile.settings.group, {})[asset] = bearing
        screening.forget_old_limits(self.alerts, bearing)
        return bearing

    def remove(self, asset: str) -> None:
        bearing = self.bearings.pop(asset, None)
        if bearing is not None and bearing.profile.settings.group is not None:
            del self._groups[bearing.profile.settings.group][asset]

    def observe(self, reading: Reading, repeated: bool = False) -> str:
        """Take a reading. Returns its outcome or, where it is rejected, a key of REFUSALS.

        `repeated` says that the broker may have delivered it before.
        """
        bearing = self.bearings.get(reading.asset)
        outcome = (
            self._admit(reading) if bearing is None else self.place(bearing, reading, repeated)
        )
        self.counts["rejected" if outcome in REFUSALS else outcome] += 1
        return outcome

    def _admit(self, reading: Reading) -> str:
        profile = self.profile_of(reading.asset)
        if profile is None:
            return "ignored"
        if len(self.bearings) >= self.max_assets:
            return "too_many_assets"
        verdict = first_life(profile).order.judge(reading, profile, False)
        if verdict in _REASONS and verdict is not Verdict.AHEAD:
            return _REASONS[verdict]
        bearing = self.add(reading.asset, profile)
        self.ledger.changed(bearing)
        return self.place(bearing, reading, False)

    def place(self, bearing: Bearing, reading: Reading, repeated: bool) -> str:
        life = bearing.life
        part = reading.hold is not None or not reading.features
        news = part and (life.parts is None or life.parts.is_news(reading))
        verdict = life.order.judge(reading, bearing.profile, news)
        if part and not news and verdict in (Verdict.NEXT, Verdict.SAME, Verdict.OLD):
            verdict = Verdict.SAME if life.parts and life.parts.is_latest(reading) else Verdict.OLD
        # By its age alone, an earlier bearing's reading can look like this one's next.
        if (
            life.previous is not None
            and reading.time is None
            and reading.age is not None
            and (repeated or verdict in (Verdict.JUMP, Verdict.OLD))
            and self.ledger.just_stored(bearing, reading)
        ):
            return "duplicate"
        if verdict is Verdict.NEXT:
            self._accept(bearing, reading)
            return "accepted"
        if verdict is Verdict.SAME:
            return "duplicate"
        if verdict is Verdict.JUMP:
            return self._hold(bearing, reading)
        if verdict in (Verdict.OLD, Verdict.AHEAD):
            return self._doubt(bearing, reading, verdict)
        return _REASONS[verdict]

    def _hold(self, bearing: Bearing, reading: Reading) -> str:
        order = bearing.life.order
        if order.holds(reading):
            return "duplicate"
        self.ledger.changed(bearing)
        released = order.hold(reading, bearing.profile)
        if not released:
            self.ledger.reading(bearing, reading, Use.DOUBTED, reading.features)
            return "held"
        for each in released:
            self._accept(bearing, each)
        self.counts["accepted"] += len(released) - 1
        return "accepted"

    def _doubt(self, bearing: Bearing, reading: Reading, verdict: Verdict) -> str:
        life = bearing.life
        match = self.ledger.recall(bearing, reading)
        if match is Match.EXACT:
            return "duplicate" if verdict is Verdict.OLD else _REASONS[verdict]
        self.ledger.changed(bearing)
        if life.order.insists(reading, bearing.profile):
            life.odometer.start_over(reading, life.order.age, life.order.old_age)
            life.order.start_over(reading)
            life.parts = life.parts and Parts(running=life.parts.running)
            self._accept(bearing, reading)
            return "accepted"
        if verdict is Verdict.AHEAD:
            self.ledger.reading(bearing, reading, Use.DOUBTED, reading.features)
            return _REASONS[verdict]
        if match is Match.STAMP:
            return "duplicate"
        self.ledger.reading(bearing, reading, Use.LATE, reading.features)
        return "late"

    def _accept(self, bearing: Bearing, reading: Reading) -> None:
        life, profile, alerts = bearing.life, bearing.profile, self.alerts
        whole = reading.hold is None and bool(reading.features)
        features, usable = advance(alerts, bearing, reading, whole)
        self.ledger.reading(bearing, reading, Use.RUNNING if usable else Use.IDLE, features)
        outlook = None
        if usable:
            force = bool(profile.limits) and screening.check_limits(
                alerts, bearing, reading.features
            )
            if whole or not {*reading.features, *reading.void}.isdisjoint(profile.features):
                values = screening.check_sensor(
                    alerts, bearing, features, whole or bool(reading.void)
                )
            else:
                values = screening.check_held(alerts, bearing, features)
            prognosis = life.prognosis
            if values is not None and prognosis.bundle == profile.bundle.id:
                age = life.odometer.age
                if not whole:
                    prognosis.make_way(reading.features, age, profile)
                identity = (bearing.asset, life.number)
                outlook = prognosis.take(identity, age, life.odometer.time, values, profile, force)
        if outlook is not None:
            self.conclude(bearing, outlook, features)
        elif alerts.pending:
            alerts.flush()

    def conclude(self, bearing: Bearing, outlook: Outlook, features: dict[str, float]) -> None:
        """Record an inspection, and act on it."""
        self.counts["inspections"] += 1
        if outlook.fault:
            self.counts["faults"] += 1
        smoothed = dict(zip(bearing.profile.features, outlook.values, strict=True))
        self.ledger.inspection(bearing, outlook, features | smoothed)
        advice.advise(self.alerts, bearing, outlook)
        if self.alerts.pending or (outlook.decision and outlook.decision.opportunity):
            self.review_group(bearing)
        self.alerts.flush(bearing)

    def review_group(self, bearing: Bearing) -> None:
        group = bearing.profile.settings.group
        if group is None:
            self.alerts.clear(bearing, "opportunity", "it is no longer in a group")
        else:
            advice.share_visit(self.alerts, self._groups[group].values())

    def tick(self, bearing: Bearing, now: float, listening: float) -> None:
        """Act on the passing of time. `listening` is how many seconds the gateway could hear."""
        if bearing.life.health.heard is None:
            bearing.life.health.heard = now  # One that never speaks is silent from now.
            self.ledger.changed(bearing)
        screening.check_silence(self.alerts, bearing, now, listening)
        if bearing.life.alerts:
            advice.wake(self.alerts, bearing, now)
        if self.alerts.pending:
            self.review_group(bearing)
            self.alerts.flush()

    def clock_stepped(self, step: float) -> None:
        """The gateway's clock has been set, by this many seconds. No time has passed."""
        for bearing in self.bearings.values():
            life = bearing.life
            if life.health.heard is not None:
                life.health.heard += step
            if life.health.seen is not None:
                life.health.seen += step
            if life.odometer.time is not None and not life.odometer.own_time:
                life.odometer.time += step
            life.order.lead = max(0.0, life.order.lead - step)
            life.order.run = None
            for alert in life.alerts.values():
                if alert.until is not None:
                    alert.until += step
            self.ledger.changed(bearing)
