"""A bundle on disk: manifest.json, and the files that it lists with their hashes."""

import hashlib
import json
import os
from pathlib import Path

from edge_agent.bundle.bundle import Bundle
from edge_agent.bundle.manifest import FORMAT, Manifest
from edge_agent.errors import InputError
from edge_agent.files import read_bytes, read_text
from edge_agent.schema import validate

MANIFEST = "manifest.json"
_REBUILD = "copy the bundle again, or rebuild it with `edge-agent build`"


def load_bundle(folder: Path | str) -> Bundle:
    folder = Path(folder)
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(
            f"{folder}: there is no {MANIFEST} here; name a folder that `edge-agent build` wrote"
        )
    try:
        table = json.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not JSON ({error}); {_REBUILD}") from None
    version = table.get("format") if isinstance(table, dict) else None
    if not isinstance(version, int) or version < 1:
        raise InputError(f"{path}: format: is missing or not a version; {_REBUILD}")
    if version > FORMAT:
        raise InputError(
            f"{path}: format: is {version}, and this release reads up to {FORMAT}; "
            "upgrade edge-agent"
        )
    manifest = validate(Manifest, table, path)
    files = {name: _read_member(folder, name, digest) for name, digest in manifest.files.items()}
    return Bundle(manifest, files, path)


def _read_member(folder: Path, name: str, digest: str) -> bytes:
    path = folder / name
    if not name.isprintable() or path.resolve().parent != folder.resolve():
        raise InputError(f"{folder / MANIFEST}: files: {name!r} is outside the bundle; {_REBUILD}")
    content = read_bytes(path)
    if hashlib.sha256(content).hexdigest() != digest:
        raise InputError(f"{path}: does not match its hash in {MANIFEST}; {_REBUILD}")
    return content


def write_bundle(bundle: Bundle, folder: Path | str) -> None:
    """The manifest is written last, so a bundle that was cut short fails its check."""
    folder = Path(folder)
    text = json.dumps(bundle.manifest.model_dump(mode="json"), indent=2, allow_nan=False) + "\n"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in {**bundle.files, MANIFEST: text.encode()}.items():
            draft = folder / f".{name}.part"
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(folder / name)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}; name a folder that you can write") from None
