"""Tells the forms of a schedule apart."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from ucmodel.check.reading.folds import unfolded
from ucmodel.check.reading.given import Columns, Expected, GivenSchedule, Rows
from ucmodel.check.reading.matrix import Matrix, from_matrices
from ucmodel.check.reading.printed import explain_lost_cells, units_alone, with_plain_headers
from ucmodel.check.reading.results import from_result
from ucmodel.check.reading.strings import split_strings
from ucmodel.check.reading.table import from_table
from ucmodel.check.reading.titles import Names
from ucmodel.check.reading.untitled import untitled_matrices
from ucmodel.compile.compiler import Compiled
from ucmodel.compile.readouts import EXTRA_SUPPLY
from ucmodel.core.errors import CaseError
from ucmodel.io.arrays import arrays_in, as_figures
from ucmodel.io.files import decode, parse_json, read_bytes
from ucmodel.io.tables.grids import CellGrid, CellLine, file_grids, grids_of, is_binary, refuse_pdf
from ucmodel.io.tables.markup import without_markup
from ucmodel.io.tables.pasted import rejoined, without_page
from ucmodel.result import Result
from ucmodel.schedule import Schedule

_UNNAMED = "schedule"  # stands in messages for what has no file


def read_given(
    source: Any, compiled: Compiled, rows: Rows | None = None, commitment_only: bool = False
) -> GivenSchedule:
    """From a result, a frame, an array, or a file that holds any of them."""
    check_rows(rows)
    expected = _expected(compiled, rows)
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    found = _from_object(_UNNAMED, source, expected) if path is None else _from_file(path, expected)
    if isinstance(found, Columns):
        return found.given(compiled)
    try:
        return from_result(found, compiled, commitment_only)
    except CaseError as error:
        raise (error if path is None else CaseError.at(path, *error.faults)) from None


def check_rows(rows: object) -> None:
    if rows is not None and rows not in get_args(Rows):
        raise CaseError(f"the rows are hours or units, not {rows!r}")


def _expected(compiled: Compiled, rows: Rows | None) -> Expected:
    layout, labels, blocks = compiled.layout, compiled.labels, compiled.blocks
    demand = np.sum([[pyo.value(block.demand[t]) for t in block.hours] for block in blocks], axis=0)
    free = compiled.program.upper[layout.renewable].sum(axis=1).max(axis=0)
    was_on = [unit.unit_on_t0 for unit in compiled.figures.units.values()]
    thermal = np.array([demand - free, demand])  # the least and the most that the units give
    for kind, supply in compiled.supplies.items():
        least, most = supply.readout.extremes(compiled.program)
        if kind != EXTRA_SUPPLY:
            thermal -= np.reshape([most, least], (2, -1, layout.n_periods)).sum(axis=1)
    return Expected(labels.units, labels.renewables, thermal, was_on, rows, labels.period_minutes)


def _from_file(path: Path, expected: Expected) -> Columns | Mapping[str, Any] | Result | Schedule:
    raw = read_bytes(path)
    if (arrays := arrays_in(path, raw)) is not None:
        return from_matrices(str(path), [Matrix(*pair) for pair in arrays.items()], expected)
    refuse_pdf(path, raw)
    if not is_binary(raw):
        if (text := decode(path, raw)).lstrip().startswith("{"):
            return _from_object(str(path), parse_json(path, text), expected)
        raw = without_markup(text).encode(errors="backslashreplace")
    return _from_grids(str(path), file_grids(path, raw, _UNNAMED), expected)


def _from_object(
    name: str, source: Any, expected: Expected
) -> Columns | Mapping[str, Any] | Result | Schedule:
    if isinstance(source, pd.DataFrame):
        return _from_grids(name, grids_of(source, name), expected)
    if isinstance(source, np.ndarray | list | tuple):
        if (values := as_figures(source)) is None:
            raise CaseError(f"{name}: must hold numbers, and equally many in each row")
        return from_matrices(name, [Matrix("", values)], expected)
    if not isinstance(source, Mapping | Result | Schedule):
        kind = type(source).__name__
        raise CaseError(f"a schedule is a result, a path, a frame or an array, not {kind}")
    if isinstance(source, Mapping) and "format_version" not in source:
        arrays = {str(k): a for k, v in source.items() if (a := as_figures(v)) is not None}
        if arrays and all(array.shape == (1, expected.hours) for array in arrays.values()):
            frame = pd.DataFrame({title: array[0] for title, array in arrays.items()})
            return _from_grids(name, grids_of(frame, name), expected)
        if any(array.size > 1 for array in arrays.values()) and not _has_tables(source):
            return from_matrices(name, [Matrix(*pair) for pair in arrays.items()], expected)
    return source


def _has_tables(source: Mapping[str, Any]) -> bool:
    return any(isinstance(source.get(key), Mapping) for key in ("commitment", "dispatch"))


def _from_grids(source: str, found: Iterable[CellGrid], expected: Expected) -> Columns:
    names = Names(expected.units, expected.renewables)
    grids = [_in_memory(grid, names) for grid in found]
    if not any(grid.lines for grid in grids):
        raise CaseError(f"{source}: is empty")
    if strings := next(filter(None, (split_strings(g, names, expected) for g in grids)), None):
        columns = _from_cells(source, [strings._replace(delimiter="")], names, expected)
        return _noted(columns, "Each digit of its strings is the status of one unit in one hour.")
    try:
        return _from_cells(source, [with_plain_headers(g, names) for g in grids], names, expected)
    except CaseError:
        if grids[-1].delimiter != " " or any(grid.delimiter == "\t" for grid in grids):
            raise
        if (alone := units_alone(grids[-1], names, expected)) is None:
            explain_lost_cells(grids[-1], names)
            raise
    note = (
        "Its titles do not line up with its columns, so the units' columns are told by their "
        "figures. The others are not read."
    )
    return _noted(from_table([alone], expected), note)


def _from_cells(source: str, grids: list[CellGrid], names: Names, expected: Expected) -> Columns:
    if (matrices := untitled_matrices(grids, names, expected)) is not None:
        return from_matrices(source, matrices, expected)
    whole = [unfolded(grid, names, expected) for grid in grids]
    columns = from_table([grid for grid, _ in whole], expected)
    blocks = max(count for _, count in whole)
    return _noted(columns, f"Its {blocks} blocks are joined.") if blocks > 1 else columns


def _noted(columns: Columns, note: str) -> Columns:
    return replace(columns, notes=(*columns.notes, note))


def _in_memory(grid: CellGrid, names: Names) -> CellGrid:
    """It is gone through several times. Between spaces, a title may be several words.

    A backslash ends the header of each block but the last, where pandas folds a frame.
    """
    if grid.delimiter != " ":
        return grid._replace(lines=list(grid.lines))
    texts = ((place, " ".join(cells).removesuffix(" \\")) for place, cells in grid.lines)
    words = (CellLine(place, f"{text} ".replace(": ", " ").split()) for place, text in texts)
    return grid._replace(lines=without_page(rejoined(words, names.knows), names.knows))
