"""The matrices in a text or a sheet that has no titles, as MATLAB, Octave and NumPy print them."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from statistics import mode

import numpy as np

from ucmodel.check.reading.given import WORDS, Expected, Rows
from ucmodel.check.reading.matrix import Matrix
from ucmodel.check.reading.titles import Names, count_up, hour_in
from ucmodel.core.arrays import Floats
from ucmodel.core.errors import CaseError
from ucmodel.io.tables.grids import CellGrid, CellLine
from ucmodel.io.tables.numbers import NumberReader, is_blank, is_number
from ucmodel.io.tables.table import Table, filled_width, is_summary

_VARIABLE = re.compile(r"# name:? (\w+)|(\w+) ?=")
_BY_COLUMN = re.compile(r"# ndims:? \d+")  # Octave then gives the shape, and an entry a line
_SCALE = re.compile(r"(1\.0+e[+-]\d\d?) \*")  # which MATLAB prints above large figures
_CAPTION = re.compile(r"[#%]|(table|fig|columns? \d+ (through|and))\b|column \d+$", re.I)
_COUNTED = re.compile(r"(\D*?)[\s_]*(\d{1,5})")
_NO_TITLE = {"var", "column", "col", "v", "x"}  # what programs call a column that has no name


def untitled_matrices(
    grids: Sequence[CellGrid], names: Names, expected: Expected
) -> list[Matrix] | None:
    """None if the figures have titles, which then bind."""
    grid = max(grids, key=lambda g: sum(len(x.cells) for x in g.lines if _is_figures(x.cells)))
    lines = [line for line in grid.lines if not is_summary(line.cells[0])]
    figures = [line for line in lines if _is_figures(line.cells)]
    if not figures or {*names.units} <= {*figures[0].cells}:
        return None
    width, rows = max(filled_width(line.cells) for line in figures), None
    for line in lines:
        if _is_figures(line.cells) or _CAPTION.match(_text(line)):
            continue
        is_counted, meaning = _counted_titles(line.cells, expected)
        if is_counted:
            rows = meaning
        elif _is_row_with_a_slip(line.cells):
            _refuse_slip(grid.source, line, names)
            return None
        elif _has_titles(line, width, grids, names):
            return None
    return [
        Matrix(name, values, rows)
        for name, part in _by_variable(lines)
        for values in _joined(grid, part, is_alone=len(part) == len(lines))
    ]


def _is_figure(cell: str) -> bool:
    return is_blank(cell) or is_number(cell) or cell.casefold() in WORDS


def _is_figures(cells: list[str]) -> bool:
    has_one = any(not is_blank(cell) for cell in cells) or all(0 < len(c) < 3 for c in cells)
    is_first = _is_figure(cells[0]) or hour_in(cells[0]) is not None
    return has_one and is_first and all(map(_is_figure, cells[1:]))


def _text(line: CellLine) -> str:
    return " ".join(filter(None, line.cells))


def _counted_titles(cells: list[str], expected: Expected) -> tuple[bool, Rows | None]:
    """Whether titles such as `Var1` or `H1` only count the columns, and what the rows then are."""
    matches = [_COUNTED.fullmatch(cell) for cell in cells if cell]
    stems = {match and match[1].casefold() for match in matches}
    if len(matches) < 2 or len(stems) > 1 or not count_up([m and int(m[2]) for m in matches]):
        return False, None
    if any(cell in expected.units for cell in cells):
        return False, None
    if hour_in(f"{(stem := stems.pop())}1") is not None:
        return True, "units"
    return stem in _NO_TITLE or len(matches) == expected.hours != len(expected.units), None


def _is_row_with_a_slip(cells: list[str]) -> bool:
    return 2 * sum(map(is_number, cells)) > len(cells) > 2


def _refuse_slip(source: str, line: CellLine, names: Names) -> None:
    """A line of figures that begins with a word has a title. Elsewhere a word is a mistake."""
    if _is_figure(line.cells[0]) and not any(map(names.knows, line.cells)):
        cell = next(cell for cell in line.cells if not _is_figure(cell))
        raise CaseError(f"{source}: {line.place}: must hold numbers, not {cell[:40]!r}")


def _has_titles(line: CellLine, width: int, grids: Sequence[CellGrid], names: Names) -> bool:
    cells = [cell for cell in line.cells if cell]
    if _VARIABLE.fullmatch(_text(line)) or _SCALE.fullmatch(_text(line)):
        return False
    # Under another delimiter the line may fall into titles, though fewer lines are figures there.
    splits = [x.cells for g in grids for x in g.lines if x.place == line.place]
    devices = max(sum(map(names.is_device, split)) for split in splits)
    return len(cells) >= max(2, width - 1) or devices > (len(_text(line).split()) > 3)


def _by_variable(lines: list[CellLine]) -> Iterator[tuple[str, list[CellLine]]]:
    name, part = "", list[CellLine]()
    for line in lines:
        if match := _VARIABLE.fullmatch(_text(line)):
            yield name, part
            name, part = match[1] or match[2], []
        part.append(line)
    yield name, part


def _joined(grid: CellGrid, lines: list[CellLine], is_alone: bool) -> Iterator[Floats]:
    """The blocks one below the other, and side by side, as far as their shapes allow."""
    rows = [line for line in lines if _is_figures(line.cells)]
    if not rows:
        return
    if any(_BY_COLUMN.fullmatch(_text(line)) for line in lines):
        shape, *entries = (_figures(grid, [row])[0] for row in rows)
        if len(shape) == 2 and {len(e) for e in entries} == {1} and np.prod(shape) == len(entries):
            yield np.reshape(entries, [int(length) for length in shape], order="F")
        return
    scales = (float(match[1]) for line in lines if (match := _SCALE.fullmatch(_text(line))))
    scale, figures = next(scales, 1.0), _figures(grid, rows)
    runs = groupby(enumerate(rows), lambda pair: pair[1].place.number - pair[0])
    blocks = [[figures[n] for n, _ in run] for _, run in runs]
    usual = mode(lengths := [len(row) for row in figures])
    if is_level := len(set(lengths)) == 1:
        yield scale * np.array(figures)
    if len({len(block) for block in blocks}) == 1 < len(blocks):
        beside = [[x for part in parts for x in part] for parts in zip(*blocks, strict=True)]
        if len({len(row) for row in beside}) == 1 and len(beside) > 1:
            yield scale * np.array(beside)
            return
    if is_alone and not is_level:
        place, count = next((r.place, n) for r, n in zip(rows, lengths, strict=True) if n != usual)
        raise CaseError(f"{grid.source}: {place} has {count} values, and most others have {usual}")


def _figures(grid: CellGrid, rows: list[CellLine]) -> list[list[float]]:
    """An empty cell is 0, unless its column is empty throughout the block."""
    width = max(len(row.cells) for row in rows)
    table = Table(grid.source, [""] * width, rows, grid.delimiter)
    number, figures = table.numbers(range(width)), []
    for _, run in groupby(enumerate(rows), lambda pair: pair[1].place.number - pair[0]):
        block = [row for _, row in run]
        used = [c for c in range(width) if any(c < len(r.cells) and r.cells[c] for r in block)]
        for place, cells in block:
            try:
                kept = cells[used[0] : used[-1] + 1]
                figures.append([_value(cell, number) for cell in kept])
            except ValueError as error:
                raise CaseError(f"{grid.source}: {place}: {error}") from None
    return figures


def _value(cell: str, number: NumberReader) -> float:
    if is_number(cell):
        return number(cell)
    return WORDS.get(cell.casefold(), float(hour_in(cell) or 0))
