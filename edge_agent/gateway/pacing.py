"""When to commit. Every commit writes at least a page of flash, so quiet readings share one.

A message stays unacknowledged until its commit, and a broker sends only so many of those. So
waiting must never be what holds the next message back.
"""

from edge_agent.gateway.connection import WINDOW

_PROMPT = 0.05
"""A message this soon after a late commit was probably waiting at the broker."""
_RELEARN = 60.0
_DEFAULT_WINDOW = 20
"""Mosquitto's, for an MQTT 3.1.1 client, which cannot ask for more."""


class Pacing:
    def __init__(self) -> None:
        self.delay = 0.0
        self.wide_window = True
        self._since: float | None = None
        self._learnt = (0, 0.0)
        """How many messages the broker seems to stop at, and until when that is believed."""
        self._waited = (0, 0.0)
        """How many messages the last late commit had, and when it was."""

    def arrived(self, now: float) -> None:
        count, committed_at = self._waited
        if count and now - committed_at < _PROMPT:
            self._learnt = (count, now + _RELEARN)
        self._waited = (0, 0.0)

    def wait(self, now: float, messages: int) -> float:
        """How many seconds a commit of this many messages may still wait."""
        if self._since is None:
            self._since = now
        limit, until = self._learnt
        if now > until:
            limit = (WINDOW if self.wide_window else _DEFAULT_WINDOW) // 2
        return 0.0 if messages >= limit else max(0.0, self._since + self.delay - now)

    def committed(self, now: float, messages: int) -> None:
        if self._since is not None and 0 < self.delay <= now - self._since:
            self._waited = (messages, now)
        self._since = None
