"""Reading the files that people type, however their editor saved them."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from edge_agent.errors import InputError

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path and its permissions") from None


def marked_encoding(content: bytes) -> str:
    """The encoding that a byte-order mark names, else UTF-8."""
    return next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")


def read_text(path: Path) -> str:
    """A file's text, without a byte-order mark and with Unix line ends."""
    content = read_bytes(path)
    try:
        text = content.decode(marked_encoding(content))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}: line {line} is not UTF-8; save the file as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file in UTF-8; save it as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: {error}; correct the TOML there. Text needs straight quotes, "
            "decimals a point, and paths forward slashes"
        ) from None
