"""A result's tables as plain values, and back."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ucmodel.core.errors import CaseError

FORMAT_VERSION = 1
MANIFEST = ".ucmodel-manifest"  # lists the files that we wrote to a folder

Values: TypeAlias = float | pd.Series | pd.DataFrame  # of one of the user's variables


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


def read_tables(stored: Mapping[str, Any], key: str) -> dict[str, pd.DataFrame]:
    if not isinstance(tables := stored.get(key) or {}, Mapping):
        raise CaseError(f"{key} must hold a table for each quantity")
    return {quantity: read_frame(tables, quantity) for quantity in tables}


def plain_tables(operation: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    return {quantity: plain_columns(frame) for quantity, frame in operation.items()}


def without_blanks(found: Mapping[str, Any]) -> dict[str, Any]:
    """Only the keys that say something."""
    return {key: value for key, value in found.items() if value}


def plain_columns(frame: pd.DataFrame | None) -> dict[str, list[float]] | None:
    return None if frame is None else {name: frame[name].tolist() for name in frame}


def is_by_period(values: Values) -> bool:
    return not isinstance(values, float) and values.index.name == "hour"


def plain_values(values: Values) -> Any:
    """A number, a list over the periods, such lists by name, or rows of an index and a number."""
    if isinstance(values, float):
        return None if np.isnan(values) else values
    if isinstance(values, pd.DataFrame):
        return {str(name): plain_values(series) for name, series in values.items()}
    numbers = [plain_values(number) for number in values.tolist()]
    if is_by_period(values):
        return numbers
    indices = (index if isinstance(index, tuple) else (index,) for index in values.index.tolist())
    labels = ([it if isinstance(it, int | float) else str(it) for it in each] for each in indices)
    return [[*index, number] for index, number in zip(labels, numbers, strict=True)]


def read_variables(stored: Mapping[str, Any]) -> dict[str, Values]:
    try:
        return {name: _read_values(each) for name, each in (stored.get("variables") or {}).items()}
    except (AttributeError, LookupError, TypeError, ValueError):
        raise CaseError("variables must hold numbers for each name") from None


def _read_values(plain: Any) -> Values:
    if isinstance(plain, Mapping):
        return read_frame({"values": plain}, "values").astype(float)
    if not isinstance(plain, list):
        return float(np.nan if plain is None else plain)
    if plain and not isinstance(plain[0], list):
        return pd.Series(plain, pd.RangeIndex(1, len(plain) + 1, name="hour"), dtype=float)
    indices = [tuple(row[:-1]) if len(row) > 2 else row[0] for row in plain]
    return pd.Series([row[-1] for row in plain], pd.Index(indices), dtype=float)


def supply_in(operation: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """For a schedule of release 0.2.0, which had no `supply`, and no other kinds than these."""
    supply = {}
    if {"charge", "discharge"} <= operation.keys():
        supply["store"] = operation["discharge"] - operation["charge"]
    if "served" in operation:
        supply["flexible_load"] = -operation["served"]
    return supply
