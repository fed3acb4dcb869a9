"""The token that actions on the page need."""

import logging
import os
import secrets
from pathlib import Path

from edge_agent.errors import InputError
from edge_agent.gateway.config import Config, HttpConfig, read_secret

log = logging.getLogger(__name__)


def load_token(config: Config) -> str:
    """The configured token, else one that is made once and kept in the state directory."""
    if token := configured_token(config.http):
        return token
    path = config.state.directory / "token"
    if not path.exists():
        _generate(path)
    log.info("the token for actions on the status page is in %s", path)
    return _usable(read_secret("http.token", path, None) or "", str(path))


def configured_token(http: HttpConfig) -> str | None:
    if http.token_file and http.token_env:
        raise InputError("http: give token_file or token_env, not both")
    token = read_secret("http.token", http.token_file, http.token_env)
    place = f"http.token_file: {http.token_file}" if http.token_file else "http.token_env"
    return None if token is None else _usable(token, place)


def _usable(text: str, place: str) -> str:
    token = text.strip()
    if not token or not token.isascii() or not token.isprintable():
        raise InputError(
            f"{place}: the token must be one line of ASCII, and not empty; "
            "`openssl rand -hex 16` makes a good one"
        )
    return token


def _generate(path: Path) -> None:
    draft = path.with_suffix(".part")  # A power cut must not leave half a token.
    try:
        draft.unlink(missing_ok=True)
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
            file.write(secrets.token_hex(16) + "\n")
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}; make room for the token there, or set http.token_file"
        ) from None
