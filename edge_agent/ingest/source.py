"""One [[sources]] table of the configuration."""

from typing import Literal

from edge_agent.schema import Section


class Source(Section):
    preset: Literal["default"]
