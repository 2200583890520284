"""Strings of 0 and 1, one for each unit or for each hour, split into cells."""

import re
from typing import NamedTuple

from ucmodel.check.reading.given import Expected
from ucmodel.check.reading.titles import Names, hour_in, is_corner
from ucmodel.core.errors import CaseError
from ucmodel.io.tables.grids import CellGrid, CellLine
from ucmodel.io.tables.time_columns import is_hour_title

_BITS = re.compile(r"['\"]?([01][01 ]*)['\"]?")
_SURELY_A_STRING = 6  # digits. Nobody's output is 100,110 MW


class _Entry(NamedTuple):
    line: CellLine
    before: list[str]
    bits: str
    after: list[str]


def split_strings(grid: CellGrid, names: Names, expected: Expected) -> CellGrid | None:
    """The grid with a cell for each digit, or None if it is not one of strings."""
    units, hours = len(expected.units), expected.hours
    lines = [_with_groups_joined(line) if grid.delimiter == " " else line for line in grid.lines]
    for length, count in ((hours, units), (units, hours), (units * hours, 1)):
        entries = [entry for line in lines for entry in _entries(line, length)]
        if length > 1 and len(entries) == count:
            header = [line for line in lines if line.place.number < entries[0].line.place.number]
            return grid._replace(lines=_as_cells(entries, header[-1:], names, expected))
    _refuse_misfits(grid.source, lines, expected)
    return None


def _with_groups_joined(line: CellLine) -> CellLine:
    """A long string is often printed in groups, as `111100 001111`."""
    cells: list[str] = []
    for cell in filter(None, line.cells):
        if cells and re.fullmatch("[01]{4,}", cells[-1]) and re.fullmatch("[01]+", cell):
            cells[-1] += cell
        else:
            cells.append(cell)
    return CellLine(line.place, cells)


def _bits(cell: str) -> str:
    match = _BITS.fullmatch(cell)
    return match[1].replace(" ", "") if match else ""


def _entries(line: CellLine, length: int) -> list[_Entry]:
    """One for each string. A page may hold two columns of labels and strings side by side."""
    cells = [cell for cell in line.cells if cell]
    at = [n for n, cell in enumerate(cells) if len(_bits(cell)) == length]
    if length < _SURELY_A_STRING:  # it may be MW, unless it stands alone
        at = [n for n in at if n == len(cells) - 1 and n < 2]
    if len(cells) == 1 and at and " " in cells[0]:  # the label may be among the digits
        return []
    if at == list(range(1, len(cells), 2)):
        return [_Entry(line, [cells[n - 1]], _bits(cells[n]), []) for n in at]
    return [_Entry(line, cells[:n], _bits(cells[n]), cells[n + 1 :]) for n in at[:1] if n < 3]


def _as_cells(
    entries: list[_Entry], header: list[CellLine], names: Names, expected: Expected
) -> list[CellLine]:
    first, units = entries[0], len(expected.units)
    rows = [CellLine(e.line.place, [*e.before, *e.bits, *e.after]) for e in entries]
    if not first.before:
        return [CellLine(e.line.place, list(e.bits)) for e in entries]
    titles = [cell for line in header for cell in line.cells if cell]
    label, corner = first.before[0], titles[0] if titles else ""
    if units != expected.hours:
        by_unit = len(entries) == units
    elif names.is_device(label) or is_corner(corner):
        by_unit = True
    elif is_hour_title(corner) or (hour_in(label) is not None and not label.isdigit()):
        by_unit = False
    else:
        return rows  # a matrix, which does not say which way round it is
    if by_unit:
        rows = [CellLine(e.line.place, [e.before[0], *e.bits]) for e in entries]
        numbered = ["unit", *map(str, range(1, expected.hours + 1))]
        return [CellLine(first.line.place, numbered), *rows]
    if len(titles) != len(first.before) + 1 + len(first.after):
        titles = ["hour", *["notes"] * (len(first.before) + len(first.after))]
    at = len(first.before)
    status = [f"status {g}" for g in range(1, units + 1)]
    return [CellLine(first.line.place, [*titles[:at], *status, *titles[at + 1 :]]), *rows]


def _refuse_misfits(source: str, lines: list[CellLine], expected: Expected) -> None:
    units, hours = len(expected.units), expected.hours
    strings = [
        (line.place, len(bits))
        for line in lines
        if not re.search(r"[;\t]", line.cells[0])  # or it is split at a decimal comma
        for cell in line.cells
        if " " not in cell and len(bits := _bits(cell)) >= _SURELY_A_STRING
    ]
    if len(strings) < max(2, min(units, hours) / 2):
        return
    wanted = min((hours, units), key=lambda n: abs(n - max(length for _, length in strings)))
    for place, length in strings:
        if length != wanted:
            raise CaseError(
                f"{source}: {place} has a string of {length} digits, and the case has "
                f"{expected.size}. A spreadsheet drops the zeros in front, unless the cell is text"
            )
    raise CaseError(
        f"{source}: has {len(strings)} strings of {wanted} digits, and the case has "
        f"{expected.size}. A spreadsheet spoils such strings, unless the cells are text"
    )
