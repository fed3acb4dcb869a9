"""The `[data]` table of a study: where the histories are, and how their files are written."""

from typing import Literal
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator

from edge_agent.schema import Section

EventKind = Literal["install", "failure", "replacement", "suspension", "running", "ignore"]


class DataSection(Section):
    """Every key but the paths is needed only where a file leaves the matter in doubt."""

    inspections: str | None = None
    events: str | None = None
    inspections_sheet: str | None = None
    events_sheet: str | None = None
    encoding: str | None = None
    separator: str | None = Field(default=None, min_length=1, max_length=1)
    decimal: Literal[".", ","] | None = None
    date_order: Literal["day-first", "month-first", "year-first"] | None = None
    time_zone: str = "UTC"
    age_unit: str | None = None
    hour_meter: bool | None = None
    """Whether the age column counts on through a replacement."""
    missing: tuple[str, ...] = ()
    """More texts that mean "no value"."""
    columns: dict[str, str | tuple[str, ...]] = Field(default_factory=dict)
    """From a role, such as `unit`, or a feature, to its heading or headings."""
    event_names: dict[str, EventKind] = Field(default_factory=dict)

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "".encode(name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f'{name!r} is not an encoding; use one like "windows-1250"') from None
        return name

    @field_validator("separator")
    @classmethod
    def _usable_separator(cls, mark: str | None) -> str | None:
        if mark in ('"', "\n", "\r"):
            raise ValueError(f'{mark!r} cannot separate cells; use one like ";"')
        return mark

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            if name != "UTC":
                ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(f'{name!r} is not a time zone; use one like "Europe/Oslo"') from None
        return name


def advice(key: str, value: str) -> str:
    """How to give a setting, both in a study and to the commands that have none."""
    flag = key.removeprefix("inspections_").replace("_", "-")
    setting = f'set {key} = "{value}" under [data]'
    return setting if key == "events_sheet" else f'{setting} (without a study: --{flag} "{value}")'
