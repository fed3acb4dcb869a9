"""Which alerts follow from a forecast, from a group's visit, and from the passing of time."""

from collections.abc import Iterable

from edge_agent.monitor import wording
from edge_agent.monitor.alerts import Alerts
from edge_agent.monitor.bearing import Alert, Bearing
from edge_agent.monitor.prognosis import Outlook
from edge_agent.monitor.state import due_of

# The chance of failure by the end of the planning window that gives notice, and that withdraws it.
NOTICE, NOTICE_OFF = 0.25, 0.1


def advise(alerts: Alerts, bearing: Bearing, outlook: Outlook) -> None:
    life, decision = bearing.life, outlook.decision
    if decision is None:
        alerts.raise_(bearing, "sensor", "model", wording.model_fault(bearing, outlook.fault or ""))
        return
    if life.alerts:
        alerts.clear(bearing, "sensor:model", "its model gives forecasts again")
    if life.health.strays:  # The readings seem to be in another unit; the sensor alert says so.
        return
    if decision.replace:
        _replace(alerts, bearing, outlook)
    elif window := bearing.profile.planning_window:
        planned = decision.due_in is not None and decision.due_in <= window
        if planned or outlook.planning_chance >= NOTICE:
            if "replace" not in life.alerts and "notice" not in life.alerts:
                alerts.raise_(bearing, "notice", "", wording.notice(bearing, outlook))
        elif outlook.planning_chance < NOTICE_OFF:
            alerts.clear(bearing, "notice", "a replacement is no longer likely soon")


def _replace(alerts: Alerts, bearing: Bearing, outlook: Outlook) -> None:
    chance = outlook.probability or 0.0
    alert = bearing.life.alerts.get("replace")
    if alert is None:
        due_age, due = due_of(bearing, outlook)
        message = wording.replace(bearing, outlook)
        alerts.raise_(bearing, "replace", "", message, severity=chance, due_age=due_age, due=due)
        for lesser in ("notice", "opportunity"):
            alerts.clear(bearing, lesser, "it is now due in its own right")
    elif alert.status != "dismissed":
        alert.severity = chance
    elif _clearly_worse(chance, alert.severity):
        _bring_back(alerts, bearing, alert)


def _clearly_worse(chance: float, before: float) -> bool:
    """Whether the odds have tripled, and the chance has grown by two points at least."""
    return chance >= before + 0.02 and chance * (1 - before) >= 3 * before * (1 - chance)


def _bring_back(alerts: Alerts, bearing: Bearing, alert: Alert) -> None:
    outlook = bearing.life.prognosis.outlook
    if alert.kind == "replace" and not bearing.life.failed_at and outlook and outlook.decision:
        if outlook.decision.replace:
            alert.message = wording.replace(bearing, outlook)
            alert.severity = outlook.probability or 0.0
            alert.due_age, alert.due = due_of(bearing, outlook)
        elif alert.status == "dismissed":
            alerts.clear(bearing, "replace", "the dismissed risk has passed")
            return
    alerts.set(bearing, alert, "raised")


def wake(alerts: Alerts, bearing: Bearing, now: float) -> None:
    """Bring back the shelved and dismissed alerts whose time is up."""
    for alert in list(bearing.life.alerts.values()):
        if alert.until is not None and now >= alert.until:
            _bring_back(alerts, bearing, alert)


def share_visit(alerts: Alerts, members: Iterable[Bearing]) -> None:
    """While one of a group is due, offer the visit to those over their second threshold."""
    group = sorted(members, key=lambda bearing: bearing.asset)
    causes = [bearing for bearing in group if _is_due(bearing)]
    for bearing in group:
        life = bearing.life
        outlook = life.prognosis.outlook
        if not causes:
            alerts.clear(bearing, "opportunity", "no visit to its group is due any more")
        elif (
            outlook is not None
            and outlook.decision is not None
            and outlook.decision.opportunity
            and outlook.informed
            and not life.health.strays
            and not {"replace", "opportunity"} & life.alerts.keys()
        ):
            cause = min(causes, key=lambda due: due.life.failed_at is None)
            message = wording.opportunity(bearing, outlook, cause)
            alerts.raise_(bearing, "opportunity", "", message, cause=cause.asset)


def _is_due(bearing: Bearing) -> bool:
    alert = bearing.life.alerts.get("replace")
    return alert is not None and alert.status != "dismissed"
