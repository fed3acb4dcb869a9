"""What goes out: the outbox in order and at QoS 1, and each bearing's retained state."""

import logging
import time

from paho.mqtt.reasoncodes import ReasonCode
from pydantic_core import to_json

from edge_agent.gateway.link import Link
from edge_agent.gateway.store import Store
from edge_agent.gateway.topics import fill
from edge_agent.gateway.troubles import Troubles
from edge_agent.monitor.monitor import Monitor
from edge_agent.monitor.state import state_of

log = logging.getLogger(__name__)

_IN_FLIGHT = 16
_STATES_AT_ONCE = 100
_MAX_UNSENT = 1 << 20
_RETRY = 5.0


class Publisher:
    link: Link

    def __init__(self, store: Store, monitor: Monitor, troubles: Troubles) -> None:
        self._store, self._monitor, self._troubles = store, monitor, troubles
        self.waiting: int = store.database.execute("SELECT count(*) FROM outbox").fetchone()[0]
        """How many committed messages the broker has yet to confirm."""
        self.owed: dict[str, None] = {}
        """Assets whose retained state the broker may lack."""
        self.connected_at = 0.0
        self._committed = store.last_sent
        self._cursor = 0
        self._in_flight: dict[int, tuple[int, str]] = {}
        self._confirmed: set[int] = set()
        self._refused: set[str] = set()
        self._retry_at = 0.0

    def connected(self, session_kept: bool) -> None:
        if not session_kept and "session" in self._store.notes:
            self.link.counts["sessions_lost"] += 1
            log.warning("the broker had lost this session; readings sent meanwhile are gone")
        self._store.notes["session"] = b"1"
        self.connected_at = time.monotonic()
        self._cursor, self._in_flight, self._refused = 0, {}, set()
        self.owed |= dict.fromkeys(self._monitor.bearings)

    def published(self, mid: int, code: ReasonCode) -> None:
        row, topic = self._in_flight.pop(mid, (None, ""))
        if code.is_failure:
            self.link.counts["publish"] += 1
            what = topic or "its status topic"
            trouble = f"the broker refused a message to {what} ({code}); check its ACL"
            if row is None:
                self._troubles.log("publication", trouble, logging.ERROR)
                return
            self._troubles.add("publication", trouble)
            self._refused.add(topic)
            self._retry_at = time.monotonic() + _RETRY
        elif row is not None:
            self._confirmed.add(row)
            self._store.writes.add("DELETE FROM outbox WHERE id = ?", row)
            self.waiting -= 1
            if not self.waiting:
                self._troubles.end("publication")

    def committed(self) -> None:
        store = self._store
        self.waiting += store.last_sent - self._committed
        self._committed, self._confirmed = store.last_sent, set()
        states, store.states = store.states, []
        for asset, payload in states:
            if self._has_room():
                self.link.publish(fill(store.topics.state, asset), payload, retain=True)
            else:
                self.owed[asset] = None

    def send_outbox(self) -> None:
        if self._refused and not self._in_flight and time.monotonic() > self._retry_at:
            self._cursor, self._refused = 0, set()
        query = "SELECT id, topic, payload FROM outbox WHERE id > ? ORDER BY id LIMIT ?"
        while self.link.online and self._cursor < self._committed:
            room = _IN_FLIGHT - len(self._in_flight)
            if not room:
                return
            rows = self._store.database.execute(query, (self._cursor, room)).fetchall()
            self._cursor = rows[-1][0] if rows else self._committed
            for row, topic, payload in rows:
                # A refused topic keeps its own order, and holds up no other.
                if row not in self._confirmed and topic not in self._refused:
                    self._in_flight[self.link.publish(topic, payload, 1)] = (row, topic)

    @property
    def has_work(self) -> bool:
        return bool(self.owed) and self._has_room()

    def send_owed_states(self) -> None:
        """Only with nothing urgent pending, so that no state is shown before it is stored."""
        for _ in range(min(len(self.owed), _STATES_AT_ONCE)):
            asset, _ = self.owed.popitem()
            bearing = self._monitor.bearings.get(asset)
            topic = fill(self._store.topics.state, asset)
            if bearing is None:
                self.link.publish(topic, b"", retain=True)
            elif bearing.life.prognosis.outlook or bearing.life.alerts or bearing.life.previous:
                self.link.publish(topic, to_json(state_of(bearing)), retain=True)

    def _has_room(self) -> bool:
        wire = self.link.wire
        return self.link.online and wire is not None and len(wire.unsent) < _MAX_UNSENT
