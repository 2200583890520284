"""The list of the files that we wrote to a folder, by which they are told from the user's."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

from ucmodel.stored import MANIFEST
from validation.common.disk import json_bytes, plain_bytes


class Written(BaseModel):
    """The record of a file that ucmodel wrote."""

    kind: str  # of the run; the next run of that kind makes the file outdated
    sha256: str

    @classmethod
    def of(cls, kind: str, content: bytes) -> "Written":
        """Make the record of a file with this content."""
        return cls(kind=kind, sha256=hashlib.sha256(content).hexdigest())

    def is_at(self, path: Path) -> bool:
        """Whether the file at this path is the recorded one, unedited."""
        content = plain_bytes(path)
        return content is not None and self == Written.of(self.kind, content)


class _Manifest(BaseModel):
    format_version: Literal[1]
    files: dict[str, Written]


def read_manifest(folder: Path) -> dict[str, Written] | None:
    """None if there is none that this release can read."""
    try:
        files = _Manifest.model_validate_json(plain_bytes(folder / MANIFEST) or b"").files
    except ValidationError:
        return None
    return {name: written for name, written in files.items() if Path(name).name == name}


def manifest_bytes(files: Mapping[str, Written]) -> bytes:
    return json_bytes(_Manifest(format_version=1, files=dict(files)).model_dump())
