"""The two ways in which a message gives no reading."""

import reprlib
from typing import Literal, get_args

Reason = Literal[
    "empty",
    "too_large",
    "too_deep",
    "too_many",
    "bad_unicode",
    "not_json",
    "not_sparkplug",
    "not_finite",
    "null",
    "wrong_type",
    "bad_time",
    "bad_name",
    "no_features",
    "no_birth",
]
REASONS: tuple[str, ...] = get_args(Reason)


class Rejected(Exception):
    """A message that should have been a reading and cannot be used. `str()` is the detail."""

    def __init__(self, reason: Reason, detail: str) -> None:
        super().__init__(detail)
        self.reason = reason


class Ignored(Exception):
    """A message that is not meant as a reading, such as a keep-alive. `str()` says why."""


def quoted(value: object) -> str:
    """An outside value for a detail: short and printable, however large or deep it is."""
    return _SHORT.repr(value)


_SHORT = reprlib.Repr()
_SHORT.maxlevel = 1
_SHORT.maxstring = 80
