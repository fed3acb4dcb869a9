"""A request and a response, apart from the socket that carries them."""

from collections.abc import Sequence
from email.message import Message
from typing import Any, NamedTuple

from pydantic_core import to_json


class Request(NamedTuple):
    method: str
    path: str
    query: dict[str, str]
    headers: Message
    body: bytes


class Response(NamedTuple):
    status: int
    kind: str
    chunks: Sequence[bytes]


class Refusal(Exception):
    """A request that is not served. The text says why, to the person who sent it."""

    def __init__(self, status: int, why: str) -> None:
        super().__init__(why)
        self.response = as_text(why, status)


def as_text(text: str, status: int = 200) -> Response:
    return Response(status, "text/plain; charset=utf-8", [f"{text}\n".encode(errors="replace")])


def as_json(value: Any, status: int = 200) -> Response:
    # A browser cannot parse Infinity.
    return Response(status, "application/json", [to_json(value, inf_nan_mode="null")])
