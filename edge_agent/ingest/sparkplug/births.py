"""What each node and device declared at its birth, kept where a restart does not lose it."""

import json
from collections.abc import MutableMapping
from dataclasses import dataclass, field

from edge_agent.ingest.payload import MAX_ROWS
from edge_agent.ingest.refusals import Rejected

MAX_SENDERS = 10_000
MAX_TOTAL_BYTES = 32 << 20
_PREFIX = "sparkplug/"


@dataclass(frozen=True, slots=True)
class Birth:
    types: dict[str, int | None] = field(default_factory=dict)
    """By the metric's name."""
    names: dict[int, str] = field(default_factory=dict)
    """By the metric's alias."""
    session: int | None = None
    """A node's bdSeq, which its death must repeat."""


class Births:
    """By sender: "group/node" or "group/node/device"."""

    def __init__(self, memory: MutableMapping[str, bytes]) -> None:
        self._memory = memory
        self._parsed: dict[str, tuple[bytes, Birth]] = {}

    def get(self, sender: str) -> Birth | None:
        content = self._memory.get(_PREFIX + sender)
        if content is None:
            return None
        # Memory has the last word, since its owner may have rolled a write back.
        if sender not in self._parsed or self._parsed[sender][0] != content:
            types, names, session = json.loads(content)
            self._parsed[sender] = content, Birth(types, dict(names), session)
        return self._parsed[sender][1]

    def put(self, sender: str, birth: Birth) -> None:
        key = _PREFIX + sender
        content = json.dumps([birth.types, list(birth.names.items()), birth.session]).encode()
        if self._memory.get(key) == content:
            return
        others = [len(value) for name, value in self._memory.items() if name != key]
        if (
            len(birth.types) > MAX_ROWS
            or len(others) >= MAX_SENDERS
            or sum(others) + len(content) > MAX_TOTAL_BYTES
        ):
            self.forget(sender)  # Its old aliases would now name the wrong metrics.
            raise Rejected(
                "too_many",
                f"births are kept for {MAX_SENDERS:,} nodes and devices of {MAX_ROWS:,} metrics, "
                f"and {MAX_TOTAL_BYTES >> 20} MiB in all; narrow the source's topic",
            )
        self._memory[key] = content

    def forget(self, sender: str) -> None:
        self._memory.pop(_PREFIX + sender, None)
        self._parsed.pop(sender, None)

    def devices(self, node: str) -> list[str]:
        start = f"{_PREFIX}{node}/"
        return [key.removeprefix(_PREFIX) for key in self._memory if key.startswith(start)]
