"""A schedule's header as a page prints it: in two tiers, and with titles of several words."""

from itertools import groupby, takewhile

import numpy as np

from ucmodel.check.reading.given import WORDS, Expected, is_status, meets_demand
from ucmodel.check.reading.titles import Names, count_up, hour_in, is_corner
from ucmodel.core.errors import CaseError
from ucmodel.io.tables.grids import CellGrid, CellLine
from ucmodel.io.tables.measures import POWER, mentions_in
from ucmodel.io.tables.numbers import NumberReader, is_blank, is_number
from ucmodel.io.tables.table import is_summary
from ucmodel.io.tables.time_columns import is_hour_title


def with_plain_headers(grid: CellGrid, names: Names) -> CellGrid:
    """Each header as one line."""
    merged = _with_corners if grid.delimiter == " " else _tiers_merged
    return grid._replace(lines=merged(list(grid.lines), names))


def units_alone(grid: CellGrid, names: Names, expected: Expected) -> CellGrid | None:
    """The hours and the units, if the header does not fit, and only one run of columns does."""
    lines, count = list(grid.lines), len(expected.units)
    rows = [line for line in lines if _is_row(line.cells) and hour_in(line.cells[0]) is not None]
    rows = rows[-expected.hours :]
    if len(rows) < expected.hours or len({len(row.cells) for row in rows}) > 1:
        return None
    width, top = len(rows[0].cells), lines[: lines.index(rows[0])]
    headers = [n for n, line in enumerate(top) if len(_labels(line.cells, names)) > 1]
    if len(headers) != 1 or width < count + 2 or expected.renewables:
        return None
    header, *below = top[headers[0] :]
    labels = _labels(header.cells, names)
    words = [c for line in (header, *below) for c in line.cells]
    fits = len(header.cells) == width and _is_corner(header.cells[0])
    named_units = count if names.is_device(labels[0]) else 0
    has_more_units = sum(map(names.is_device, words)) > named_units
    has_more_hours = any(_is_row(line.cells) for line in below)
    if fits or len(labels) != count or has_more_units or has_more_hours or _names_a_measure(words):
        return None
    starts = [c for c in range(1, width - count + 1) if _are_units(rows, c, expected)]
    if len(starts) != 1:
        return None
    titles = [f"Unit {label}" if label.isdecimal() else label for label in labels]
    kept = [CellLine(place, [row[0], *row[starts[0] : starts[0] + count]]) for place, row in rows]
    return grid._replace(lines=[CellLine(header.place, ["hour", *titles]), *kept])


def explain_lost_cells(grid: CellGrid, names: Names) -> None:
    """Between spaces, nothing shows which cells of a short row were empty."""
    lines = list(grid.lines)
    for n, line in enumerate(lines[:60]):
        if (units := sum(map(names.is_device, line.cells))) > 1:
            rows = takewhile(lambda row: _is_row(row.cells), lines[n + 1 :])
            short = [row for row in rows if len(row.cells) <= units]
            if len({len(row.cells) for row in short}) > 1:
                raise CaseError(
                    f"{grid.source}: {short[0].place} has too few values for {units} units. "
                    "Empty cells are lost in copying; type 0 or a dash in each"
                )
            return


def _is_corner(title: str) -> bool:
    return is_corner(title) or is_hour_title(title)


def _is_figure(cell: str) -> bool:
    return is_number(cell) or is_blank(cell) or cell.casefold() in WORDS


def _is_row(cells: list[str]) -> bool:
    return len(cells) > 1 and all(map(_is_figure, cells[1:])) and not is_summary(cells[0])


def _labels(cells: list[str], names: Names) -> list[str]:
    """The longest run of titles that name devices, or that count from 1."""
    runs = [list(run) for is_one, run in groupby(cells, names.is_device) if is_one]
    for is_digits, group in groupby(cells, str.isdecimal):
        if is_digits and (run := list(group))[0] == "1" and count_up([hour_in(c) for c in run]):
            runs.append(run)
    return max(runs, key=len, default=[])


def _tiers_merged(lines: list[CellLine], names: Names) -> list[CellLine]:
    """A title that spans the units gives way to theirs. Any other goes on in the tier below."""
    merged: list[CellLine] = []
    for place, cells in lines:
        above = merged[-1].cells if merged else [""]
        labels = [] if cells[0] or not _is_corner(above[0]) else _labels(cells, names)
        if len(labels) < 2 or len(_labels(above, names)) > 1 or _names_a_measure(above):
            merged.append(CellLine(place, cells))
            continue
        above = above + [""] * (len(cells) - len(above))
        pairs = zip(above, cells + [""] * (len(above) - len(cells)), strict=True)
        titles = [low if low in labels else f"{high} {low}".strip() for high, low in pairs]
        merged[-1] = CellLine(place, titles)
    return merged


def _names_a_measure(titles: list[str]) -> bool:
    """Another unit than MW must not be lost with the title that spans the units."""
    return any(POWER.factor(m) not in (None, 1) for m in mentions_in(" ".join(titles)))


def _with_corners(lines: list[CellLine], names: Names) -> list[CellLine]:
    """A header has lost its empty corner: under `Unit  Hours`, or as pandas prints a frame."""
    found: list[CellLine] = []
    for line, below in zip(lines, [*lines[1:], None], strict=True):
        above, cells = found[-1].cells if found else [""], line.cells
        is_counted = len(cells) > 2 and count_up([hour_in(cell) for cell in cells])
        is_short = below is not None and len(below.cells) == len(cells) + 1
        if is_short and _is_corner(above[0]) and not _is_row(above):
            is_header = is_counted or all(map(names.is_device, cells))
            if is_header and not _names_a_measure(above):
                found[-1] = CellLine(line.place, [above[0], *cells])
                continue
        if len(cells) == 1 and is_hour_title(cells[0]) and all(map(names.is_device, above)):
            found[-1] = CellLine(found[-1].place, [*cells, *above])  # the name of a frame's index
        elif is_short and all(map(names.is_device, cells)) and not _is_row(cells):
            found.append(CellLine(line.place, ["hour", *cells]))
        else:
            found.append(line)
    return found


def _are_units(rows: list[CellLine], first: int, expected: Expected) -> bool:
    cells = [row.cells[first : first + len(expected.units)] for row in rows]
    number = NumberReader(cell for row in cells for cell in row)
    try:
        values = np.array(
            [[number(c) if is_number(c) else WORDS.get(c.casefold(), 0) for c in r] for r in cells]
        ).T
    except ValueError:
        return False
    return is_status(values) or meets_demand(values, expected)
