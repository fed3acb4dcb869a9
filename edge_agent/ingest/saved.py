"""Messages kept in a file, for trying a source without its sensor.

A saved message is a JSON object with `topic` and `payload`. The payload is JSON, or text, or
base64 if `payload_encoding` says so. `before` lists messages that come first, such as births.
"""

import base64
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from edge_agent.errors import InputError
from edge_agent.files import read_text

_SPACE = re.compile(r"\s*")


class Message(NamedTuple):
    topic: str
    payload: bytes

    def saved(self) -> dict[str, str]:
        try:
            return {"topic": self.topic, "payload": self.payload.decode()}
        except UnicodeDecodeError:
            text = base64.b64encode(self.payload).decode()
            return {"topic": self.topic, "payload": text, "payload_encoding": "base64"}


def read_messages(path: Path) -> list[Message]:
    """A file's saved messages: one, an array of them, or one after another."""
    text, parser = read_text(path), json.JSONDecoder()
    messages: list[Message] = []
    at = 0
    try:
        while (space := _SPACE.match(text, at)) and space.end() < len(text):
            saved, at = parser.raw_decode(text, space.end())
            messages += _messages(saved)
        if not messages:
            raise ValueError("it holds no message")
    except (ValueError, RecursionError) as error:
        raise InputError(
            f'{path}: {error}; save JSON with "topic" and "payload", '
            "or add --topic if the file is the payload itself"
        ) from None
    return messages


def _messages(saved: Any) -> Iterator[Message]:
    if isinstance(saved, list):
        for one in saved:
            yield from _messages(one)
        return
    if not (isinstance(saved, dict) and isinstance(saved.get("topic"), str) and "payload" in saved):
        raise ValueError("a message has no topic or no payload")
    yield from _messages(saved.get("before") or [])
    payload, encoding = saved["payload"], saved.get("payload_encoding")
    text = payload if isinstance(payload, str) else json.dumps(payload)
    if encoding not in (None, "base64"):
        raise ValueError('payload_encoding can only be "base64"')
    content = text.encode(errors="surrogatepass")
    yield Message(saved["topic"], base64.b64decode(content, validate=True) if encoding else content)
