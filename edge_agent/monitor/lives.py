"""Failures and replacements, which may be back-dated or undone."""

from dataclasses import replace

from edge_agent.monitor import advice, screening, wording
from edge_agent.monitor.bearing import Bearing, Life
from edge_agent.monitor.ledger import Ending, Since
from edge_agent.monitor.monitor import Monitor
from edge_agent.monitor.odometer import Odometer
from edge_agent.monitor.order import LASTING, SANE_CLOCK, Order
from edge_agent.monitor.prognosis import Prognosis
from edge_agent.monitor.reading import Reading
from edge_agent.units import SECONDS


def fail(monitor: Monitor, bearing: Bearing, time: float | None, now: float) -> None:
    life = bearing.life
    life.failed_at = (_split(monitor, bearing, time).age, now if time is None else time)
    message = wording.failed(bearing)
    if alert := life.alerts.get("replace"):
        alert.message = message
        monitor.alerts.set(bearing, alert, "raised")
    else:
        monitor.alerts.raise_(bearing, "replace", "", message)
    for lesser in ("notice", "opportunity"):
        monitor.alerts.clear(bearing, lesser, "it has failed")


def renew(
    monitor: Monitor,
    bearing: Bearing,
    time: float | None,
    now: float,
    failed: bool,
    note: str | None,
) -> None:
    """Start a new life. Readings stored since `time` move into it."""
    old, profile = bearing.life, bearing.profile
    began = _when(old, time, now)
    age, running, moved = _split(monitor, bearing, None if time is None else began)
    end_age, end_time = old.failed_at or (age, began)
    monitor.ledger.life_ended(bearing, Ending(end_age, end_time, failed, note))
    _clear_all(monitor, bearing, "it has been replaced")
    odometer = old.odometer
    bearing.life = Life(
        old.highest + 1,
        profile.time_unit,
        Prognosis(profile.bundle.id),
        highest=old.highest + 1,
        previous=old.number,
        order=Order(began, lead=old.order.lead, old_until=now + LASTING),
        odometer=Odometer(time=began, own_time=odometer.own_time, running=running),
        health=replace(old.health, heard=now, last=(), repeats=0, lacking=0),
        parts=old.parts
        and old.parts.renewed(began, _flag_before(moved, old.parts.running, running)),
    )
    if moved:
        bearing.life.order.old_age = age if old.order.age is not None else None
    else:
        bearing.life.odometer.meter = odometer.meter
        bearing.life.odometer.meter_time = odometer.meter_time
        # A counter that has already gone back is the new bearing's.
        bearing.life.order.old_age = None if odometer.fell else old.order.age
    _take_again(monitor, bearing, moved)


def undo(monitor: Monitor, bearing: Bearing) -> str | None:
    """Take back the latest failure or replacement. Returns what was done, if anything."""
    life = bearing.life
    if life.failed_at:
        life.failed_at = None
        monitor.alerts.clear(bearing, "replace", "the report of its failure was withdrawn")
        if life.prognosis.outlook is not None and not bearing.rebuilding:
            advice.advise(monitor.alerts, bearing, life.prognosis.outlook)
        return f"the failure of {bearing.asset} is withdrawn"
    if life.previous is None:
        return None
    readings = monitor.ledger.since(bearing, float("-inf")).readings
    old = monitor.ledger.reopen(bearing, life.previous)
    if old is None:
        return None
    _clear_all(monitor, bearing, "its replacement was undone")
    old.highest = life.highest
    old.health.seen, old.health.heard = life.health.seen, life.health.heard
    bearing.life = old
    for alert in old.alerts.values():
        alert.revision += 1  # The replacement sent one more message, which cleared it.
        monitor.alerts.set(bearing, alert, alert.status, alert.until)
    screening.forget_old_limits(monitor.alerts, bearing)
    _take_again(monitor, bearing, readings)
    return f"the replacement of {bearing.asset} is undone; life {old.number} goes on"


def _split(monitor: Monitor, bearing: Bearing, time: float | None) -> Since:
    odometer = bearing.life.odometer
    if time is None or odometer.time is None or time >= odometer.time:
        return Since(odometer.age, odometer.running, [])
    return monitor.ledger.since(bearing, time)


def _flag_before(moved: list[Reading], flag: bool | None, running: bool) -> bool | None:
    """The run flag that was held before these readings, given the one that is held after them."""
    parts = (each for each in moved if each.hold is not None or not each.features)
    return running if flag is not None and any(each.running is not None for each in parts) else flag


def _when(life: Life, given: float | None, now: float) -> float | None:
    """The time of a replacement, on the readings' own clock."""
    time, seen = life.odometer.time, life.health.seen
    apart = time is not None and seen is not None and abs(time - seen) > SECONDS["hour"]
    if given is not None:
        if abs(given - now) >= SECONDS["minute"]:
            return given
        if not apart:
            # What had arrived by then is the old bearing's, even if its clock runs ahead.
            return max(given, time or given) if seen is not None and seen <= given else given
    return max(now, time or now) if now > SANE_CLOCK and not apart else time


def _clear_all(monitor: Monitor, bearing: Bearing, why: str) -> None:
    for key in list(bearing.life.alerts):
        monitor.alerts.clear(bearing, key, why)
    if monitor.alerts.pending:  # They go out now, with the life that they belong to.
        monitor.alerts.flush(states=False)


def _take_again(monitor: Monitor, bearing: Bearing, readings: list[Reading]) -> None:
    for reading in readings:
        # Without a stamp of its own, a reading would be taken for a new one.
        unstamped = reading.time is None and reading.age is None
        if not unstamped or (reading.arrival or 0.0) > (bearing.life.odometer.time or 0.0):
            monitor.place(bearing, reading, False)
