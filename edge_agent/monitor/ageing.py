"""Moving a life on to an accepted reading: is the pump running, and how old is the bearing?"""

from edge_agent.monitor import wording
from edge_agent.monitor.alerts import Alerts
from edge_agent.monitor.bearing import Bearing, Life
from edge_agent.monitor.parts import Parts
from edge_agent.monitor.profile import Profile
from edge_agent.monitor.reading import Reading


def advance(
    alerts: Alerts, bearing: Bearing, reading: Reading, whole: bool
) -> tuple[dict[str, float], bool]:
    """Returns the reading's features, with those held, and whether they show steady running."""
    life, profile = bearing.life, bearing.profile
    settings, odometer, health = profile.settings, life.odometer, life.health
    features = reading.features if whole and life.parts is None else _assemble(life, reading, whole)
    running = _is_running(life, reading, features, profile)
    if life.order.age is None and life.previous is None and odometer.meter is None:
        _start_first_life(life, reading, profile)
    was_running, age, fell = odometer.running, odometer.age, odometer.fell
    if not reading.features and life.order.age is not None:
        odometer.running = False  # Where readings have their own ages, a flag adds no time.
    silence = health.silence(profile) if settings.gaps == "stopped" else None
    odometer.advance(reading, running, profile, silence)
    if running and not was_running:
        odometer.started = odometer.time
        health.heard = reading.arrival
    life.order.accept(reading, whole or not reading.features.keys().isdisjoint(profile.features))
    if odometer.fell or fell:
        _ask_about_fall(alerts, bearing)
    if reading.offline:
        trouble = "it has reported that it is offline"
        alerts.raise_(bearing, "sensor", "silent", wording.sensor(bearing, trouble))
    if not reading.features and not reading.void:
        return features, False
    if was_running and life.readings:
        gap = (odometer.age - age) * (profile.seconds or 0.0)
        if reading.arrival is not None and health.heard is not None:
            waited = reading.arrival - health.heard
            gap = waited if waited > gap else gap
        health.learn_pace(gap, profile)
    health.seen = health.heard = reading.arrival
    health.readings += 1
    life.readings += 1
    if life.alerts:
        alerts.clear(bearing, "sensor:silent", "its sensor is heard again")
    if settings.settle and odometer.started is not None and odometer.time is not None:
        running = running and odometer.time - odometer.started >= settings.settle
    return features, running and life.failed_at is None


def _assemble(life: Life, reading: Reading, whole: bool) -> dict[str, float]:
    if life.parts is None:
        life.parts = Parts()
    now = (reading.arrival or 0.0) if reading.time is None else reading.time
    if not whole:
        return life.parts.merge(reading, now)
    return life.parts.good(now) | reading.features if life.parts.values else reading.features


def _is_running(life: Life, reading: Reading, features: dict[str, float], profile: Profile) -> bool:
    flag = reading.running
    if life.parts is not None and (flag is None or reading.hold is not None):
        flag = life.parts.running
    floor = profile.settings.running_when
    if flag is False:
        return False
    if floor is not None and floor.feature in features:
        return features[floor.feature] > floor.above
    return flag or (life.odometer.running if floor or not reading.features else True)


def _start_first_life(life: Life, reading: Reading, profile: Profile) -> None:
    """Allow for the running that the first bearing did before it was monitored."""
    if reading.age is not None:
        return
    if not life.readings:
        life.odometer.age = max(life.odometer.age, profile.age_at_start)
    at_install = profile.settings.meter_at_install
    if reading.meter is not None and at_install is not None:
        life.odometer.start_meter(reading.meter, at_install, profile)


def _ask_about_fall(alerts: Alerts, bearing: Bearing) -> None:
    if bearing.life.odometer.fell:
        alerts.raise_(bearing, "sensor", "age", wording.age_fell(bearing))
    else:
        alerts.clear(bearing, "sensor:age", "its reported age is back where it was")
