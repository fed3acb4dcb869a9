"""The checks on every running reading, between inspections: the guard and the sensor's health."""

from edge_agent.monitor import wording
from edge_agent.monitor.alerts import Alerts, key_of
from edge_agent.monitor.bearing import Bearing
from edge_agent.monitor.guard import Trips, excess
from edge_agent.units import SECONDS, span

WORSE = 0.25
"""How much further past a limit, as a share of it, brings back a dismissed alert."""


def check_limits(alerts: Alerts, bearing: Bearing, features: dict[str, float]) -> bool:
    """Returns whether the reading trips a limit."""
    life, limits = bearing.life, bearing.profile.limits
    if life.trips is None:
        life.trips = Trips()
    tripped = False
    for name in life.trips.check(limits, features):
        limit = limits[name]
        value = features[limit.feature]
        if name in life.trips.tripped:
            alerts.raise_(bearing, "limit", name, wording.limit(bearing, limit, value))
            tripped = True
        else:
            alerts.clear(bearing, key_of("limit", name), f"{limit.feature} is back in its limit")
    for name in life.trips.tripped:
        limit, alert = limits[name], life.alerts.get(key_of("limit", name))
        if alert is None or limit.feature not in features:
            continue
        severity = excess(limit, features[limit.feature])
        if alert.status != "dismissed":
            alert.severity = severity
        elif severity > alert.severity + WORSE:
            alert.message = wording.limit(bearing, limit, features[limit.feature])
            alerts.set(bearing, alert, "raised")
    return tripped


def forget_old_limits(alerts: Alerts, bearing: Bearing) -> None:
    trips = bearing.life.trips
    if trips is not None:
        for name in [name for name in trips.tripped if name not in bearing.profile.limits]:
            trips.tripped.remove(name)
            alerts.clear(bearing, key_of("limit", name), f"the limit {name} no longer applies")


def check_sensor(
    alerts: Alerts, bearing: Bearing, features: dict[str, float], whole: bool
) -> tuple[float, ...] | None:
    """Returns the values of the bundle's features, if the reading has them all."""
    life, profile = bearing.life, bearing.profile
    try:
        values = tuple(map(features.__getitem__, profile.features))
    except KeyError:
        if trouble := life.health.lack(features, whole, profile):
            alerts.raise_(bearing, "sensor", "missing", wording.sensor(bearing, trouble))
        return None
    troubles = life.health.check(values, whole, profile)
    if troubles or life.alerts:
        for subject in ("missing", "stuck", "range"):
            if subject in troubles:
                alerts.raise_(
                    bearing, "sensor", subject, wording.sensor(bearing, troubles[subject])
                )
            else:
                alerts.clear(bearing, key_of("sensor", subject), "its readings look sound again")
    return values


def check_held(
    alerts: Alerts, bearing: Bearing, features: dict[str, float]
) -> tuple[float, ...] | None:
    """As `check_sensor`, for a part that brings none of the bundle's features.

    A speed may come every second beside a slow sensor, so such parts count only now and then.
    """
    profile, health, now = bearing.profile, bearing.life.health, bearing.life.odometer.time or 0.0
    complete = all(name in features for name in profile.features)
    if abs(now - health.held_checked) >= (profile.settings.silent_after or SECONDS["hour"]):
        health.held_checked = now
        return check_sensor(alerts, bearing, features, whole=not complete)
    return tuple(features[name] for name in profile.features) if complete else None


def check_silence(alerts: Alerts, bearing: Bearing, now: float, listening: float) -> None:
    """`listening` is for how many seconds the gateway has been able to hear anything."""
    life = bearing.life
    quiet = now - (life.health.heard or now)
    limit = life.health.silence(bearing.profile)
    # Many sensors sleep with their pump. After an outage, the broker's queue gets a minute.
    if quiet > limit and life.odometer.running and listening > min(limit, 60.0):
        amount, unit = (quiet / 3600, "hour") if quiet >= 3600 else (quiet, "second")
        trouble = f"no reading has come for {span(amount, unit)}"
        alerts.raise_(bearing, "sensor", "silent", wording.sensor(bearing, trouble))
