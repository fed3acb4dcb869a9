"""The `[data]` table of a study: where the histories are, and how their files are written."""

from edge_agent.schema import Section


class DataSection(Section):
    inspections: str | None = None
    events: str | None = None
