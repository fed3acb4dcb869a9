"""Turns each message into readings."""

from collections.abc import MutableMapping, Sequence
from functools import lru_cache

from edge_agent.ingest.default import DefaultPayload, Needs
from edge_agent.ingest.refusals import Ignored, Rejected, quoted
from edge_agent.ingest.source import Source
from edge_agent.monitor.reading import Reading
from edge_agent.names import from_level, is_name


class Decoder:
    def __init__(
        self,
        sources: Sequence[Source],
        memory: MutableMapping[str, bytes],
        needs: Needs | None = None,
    ) -> None:
        self.subscriptions = ["sensors/+/features"]
        self._default = DefaultPayload(needs)

    def decode(self, topic: str, payload: bytes, arrival: float) -> list[Reading]:
        """One reading or more. Raises Rejected or Ignored, and nothing else."""
        return [self._default.read(_asset(topic), payload, arrival)]

    def take_requests(self) -> list[tuple[str, bytes]]:
        return []

    def supplies(self, asset: str) -> set[str] | None:
        return None

    def warnings(self) -> list[str]:
        return []


@lru_cache(maxsize=20_000)
def _asset(topic: str) -> str:
    levels = topic.split("/")
    if len(levels) != 3 or levels[::2] != ["sensors", "features"]:
        raise Ignored("no source has this topic")
    if not is_name(asset := from_level(levels[1])):
        raise Rejected("bad_name", f"{quoted(asset)} cannot name an asset")
    return asset
