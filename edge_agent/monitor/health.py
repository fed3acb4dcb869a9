"""The sensor's health, kept apart from the bearing's."""

from collections.abc import Mapping
from dataclasses import dataclass

from edge_agent.monitor.profile import Profile
from edge_agent.units import SECONDS, figure

PERSISTENCE = 3
FAR = 10
"""How many times outside the fitted range a value must be to suggest another unit."""


@dataclass(slots=True)
class Health:
    seen: float | None = None
    """When the last reading with features arrived, by the gateway's clock."""
    heard: float | None = None
    """Since when a silence is timed: that, or the start of the life or of the pump."""
    pace: float = 0.0
    """The longest recent gap between readings, in seconds."""
    readings: int = 0
    last: tuple[float, ...] = ()
    repeats: int = 0
    lacking: int = 0
    """How many readings in a row have lacked a feature."""
    strays: int | None = 0
    """How many first readings were far out of range; None once one was within it."""
    held_checked: float = 0.0
    """When a part with none of the bundle's features last counted as a reading here."""

    def silence(self, profile: Profile) -> float:
        """How many seconds without a reading mean that the sensor is silent."""
        if profile.settings.silent_after:
            return profile.settings.silent_after
        if self.readings < PERSISTENCE:
            return max(2 * profile.interval * (profile.seconds or 0.0), SECONDS["day"])
        return max(5 * self.pace, SECONDS["hour"])

    def learn_pace(self, gap: float, profile: Profile) -> None:
        if gap < 0.95 * self.pace:
            self.pace *= 0.95
        elif gap < 5 * self.pace or self.readings < PERSISTENCE:
            self.pace = gap
        else:  # One long outage must not make the next go unnoticed.
            self.pace = min(gap, self.silence(profile))

    def check(self, values: tuple[float, ...], whole: bool, profile: Profile) -> dict[str, str]:
        """Take a reading that has every feature. Returns each trouble, in words, by its name."""
        troubles = {}
        self.lacking = 0
        if values != self.last:
            self.last, self.repeats = values, 1
        else:
            self.repeats += 1
            # Each part repeats the held values, so it takes more parts than readings.
            needed = profile.settings.stuck_after * (1 if whole else len(values))
            if 0 < needed <= self.repeats:
                troubles["stuck"] = (
                    f"{', '.join(profile.features)} stayed exactly the same for "
                    f"{profile.settings.stuck_after} readings"
                )
        if self.strays is not None:
            stray = _stray(values, profile)
            self.strays = self.strays + 1 if stray else None
            if stray and (self.strays or 0) >= PERSISTENCE:
                troubles["range"] = stray
        return troubles

    def lack(self, features: Mapping[str, float], whole: bool, profile: Profile) -> str | None:
        """Take a reading that lacks a feature. Returns the trouble, once it has persisted."""
        self.lacking += 1
        if self.lacking < (PERSISTENCE if whole else 10 * len(profile.features)):
            return None
        absent = ", ".join(name for name in profile.features if name not in features)
        return f"its readings lack {absent}"


def _stray(values: tuple[float, ...], profile: Profile) -> str | None:
    ranges = profile.bundle.manifest.ranges
    for name, value in zip(profile.features, values, strict=True):
        if name not in ranges:
            continue
        low, high = ranges[name]
        reach = FAR * (max(abs(low), abs(high)) or 1.0)
        if abs(value) > reach or (low > 0 and value < low / FAR):
            return (
                f"{name} has been about {figure(value)} from the first readings, but the bundle "
                f"was fitted on {figure(low)} to {figure(high)}; its unit or scale may be wrong"
            )
    return None
