"""Writes files whole or not at all."""

import hashlib
import json
import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from ucmodel.core.errors import CaseError


def json_bytes(document: Mapping[str, Any], indent: int | None = None) -> bytes:
    """Encode a document as strict JSON, with a newline at the end."""
    return f"{json.dumps(document, allow_nan=False, indent=indent)}\n".encode()


def plain_bytes(path: Path) -> bytes | None:
    """None for a link, a folder, a pipe, and whatever cannot be read."""
    try:
        return path.read_bytes() if path.is_file() and not path.is_symlink() else None
    except OSError:
        return None


def digest(text: str) -> str:
    """Return the SHA-256 hash of a text, in hexadecimal."""
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()


def file_name(name: str) -> str:
    """A name that every file system takes, and that no other name shares."""
    safe = re.sub(r"[^a-z0-9_-]", "_", name.lower())[:60]
    return name if safe == name and name else f"{safe}-{digest(name)[:8]}"


def free_path(folder: Path, stem: str, suffix: str = "") -> Path:
    """`STEM-1.SUFFIX`, with the first number that is not taken."""
    paths = (folder / f"{stem}-{number}{suffix}" for number in count(1))
    return next(path for path in paths if not os.path.lexists(path))


def prove_writable(folder: Path, names: Iterable[str] = ()) -> None:
    """Make the folder, and find out now what would stop these files from being written later."""
    if os.path.isfile(folder):
        raise CaseError(f"{folder}: cannot be written: it is a file, not a folder")
    write_whole(folder, {})
    for name in names:
        if (folder / name).is_dir() and not (folder / name).is_symlink():
            raise CaseError(f"{folder / name}: cannot be written: it is a folder")


def write_whole(folder: Path, files: Mapping[str, bytes]) -> None:
    """For files that each stand alone, under names that are known to be free, or ours."""
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as staging:
            for name, content in files.items():
                Path(staging, name).write_bytes(content)
            for name in files:
                Path(staging, name).replace(folder / name)


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Turn a failure to write in the block into a `CaseError` that names the folder."""
    try:
        yield
    except OSError as error:
        raise CaseError(f"{folder}: cannot be written: {error.strerror}") from None
