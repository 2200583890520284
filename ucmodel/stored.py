"""A result's tables as plain values, and back."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ucmodel.core.errors import CaseError

FORMAT_VERSION = 1
MANIFEST = ".ucmodel-manifest"  # lists the files that we wrote to a folder


def check_version(stored: Mapping[str, Any]) -> None:
    """Refuse a stored document whose format this release cannot read."""
    if (version := stored.get("format_version", 1)) != FORMAT_VERSION:
        raise CaseError(f"format_version is {version!r}, but this release reads {FORMAT_VERSION}")


def read_frame(stored: Mapping[str, Any], name: str) -> pd.DataFrame:
    columns = stored.get(name) or {}
    if not (isinstance(columns, Mapping) and all(isinstance(c, list) for c in columns.values())):
        raise CaseError(f"{name} must hold a list over the hours for each name")
    longest = max(map(len, columns.values()), default=0)
    for unit, values in columns.items():
        if len(values) < longest:
            raise CaseError(f"{name} has {len(values)} hours for {unit}, and {longest} for others")
    return pd.DataFrame(columns, index=pd.RangeIndex(1, longest + 1, name="hour"))


def read_frame_if_any(stored: Mapping[str, Any], name: str) -> pd.DataFrame | None:
    return read_frame(stored, name) if stored.get(name) else None


def read_operation(stored: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    if not isinstance(tables := stored.get("operation") or {}, Mapping):
        raise CaseError("operation must hold a table for each quantity")
    return {quantity: read_frame(tables, quantity) for quantity in tables}


def plain_tables(operation: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    return {quantity: plain_columns(frame) for quantity, frame in operation.items()}


def without_blanks(found: Mapping[str, Any]) -> dict[str, Any]:
    """Only the keys that say something."""
    return {key: value for key, value in found.items() if value}


def plain_columns(frame: pd.DataFrame | None) -> dict[str, list[float]] | None:
    return None if frame is None else {name: frame[name].tolist() for name in frame}
