"""Finds the header and the rows among a grid's cells."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice, zip_longest

from ucmodel.core.errors import CaseError
from ucmodel.io.messages import warn_unread
from ucmodel.io.tables.grids import CellGrid, CellLine, LinePlace
from ucmodel.io.tables.measures import MEASURE, split_cell
from ucmodel.io.tables.numbers import is_number
from ucmodel.io.tables.pairs import paired_figures
from ucmodel.io.tables.pasted import rejoined
from ucmodel.io.tables.table import Table, filled_width

_TOP = 60  # lines, among which the header is looked for
_NOTE = re.compile(r"#( |$)|\*|```|\(\D+\)$|(sources?|notes?|units?)\s*:|[:\-=_]{3,}$", re.I)
_MEASURE = re.compile(rf"[(\[]?\s*(?:in )?({MEASURE}|h|hrs?|hours?|-|[$€£].*)\s*[)\]]?", re.I)


def find_table(grids: Iterable[CellGrid], knows: Callable[[str], object], wanted: str) -> Table:
    """The header is the line, or the column, in which the most names are known."""
    most, best, source = (0, 0), None, "the table"
    sheets = []
    for grid in grids:
        source = grid.source
        rest = iter(rejoined(grid.lines, knows) if grid.delimiter == " " else grid.lines)
        top = list(islice(rest, _TOP))
        if grid.title and top:
            sheets.append(grid.title)
        for cells, fit, position, column in _possible_headers(top, grid.delimiter):
            known = sum(bool(knows(cell)) for cell in set(cells))
            if known and (known, fit) > most:
                most = known, fit
                best = grid, top[:position], chain(top[position:], rest), column
    if best is None:
        raise CaseError(f"{source}: needs a header that names {wanted}")
    grid, around, found, column = best
    others = [title for title in sheets if title != grid.title]
    warn_unread(grid.source, others, "this sheet fits best")
    lines: list[CellLine] = []
    for line in found:
        is_row = len(lines) > 1 and _shape(line.cells[0]) == _shape(lines[-1].cells[0]) != "a"
        (around if not is_row and _is_note(line, knows) else lines).append(line)
    if column is not None:
        first = _first_turned(lines, column, knows)
        around, lines = around + lines[:first], turned(lines[first:], column)
    header, *rows = lines
    titles = header.cells[: filled_width(header.cells)]
    rows = [row for row in rows if row.cells != header.cells]
    if rows and _holds_measures(rows[0].cells):
        measures = (cell.strip("()[] -").removeprefix("in ") for cell in rows.pop(0).cells)
        pairs = islice(zip_longest(titles, measures, fillvalue=""), len(titles))
        titles = [f"{title} ({measure})" if measure else title for title, measure in pairs]
    if not rows:
        raise CaseError(f"{grid.source}: has no rows below its header")
    caption = "\n".join(_as_prose(line, grid.delimiter) for line in around)
    return Table(grid.source, *_stacked(titles, rows), grid.delimiter, caption)


def turned(lines: list[CellLine], first_column: int = 0) -> list[CellLine]:
    """Transpose the lines, for a table that lies on its side."""
    columns = zip_longest(*(line.cells for line in lines), fillvalue="")
    found = (CellLine(LinePlace("column", n), list(cells)) for n, cells in enumerate(columns, 1))
    return [line for line in islice(found, first_column, None) if any(line.cells)]


def _as_prose(line: CellLine, delimiter: str) -> str:
    """The cells as one text. `Load, kW` keeps its comma, and `Peak, 900 kW` gains none."""
    cells = (c if delimiter == " " or is_number(c) else f"{c}," for c in line.cells if c)
    return " ".join(cells).removesuffix(",")


def _possible_headers(
    top: list[CellLine], delimiter: str
) -> Iterator[tuple[list[str], int, int, int | None]]:
    """Lines and columns, with how well each fits the line below, and where it is."""
    for position, (line, below) in enumerate(zip_longest(top, top[1:])):
        has_figures = below is None or any(is_number(split_cell(cell)[0]) for cell in below.cells)
        is_table = has_figures or _holds_measures(below.cells)
        if is_table or delimiter != " ":  # any title is a line of words between spaces
            is_level = below is not None and len(below.cells) == len(line.cells) > 1
            likeness = 1 + is_level if is_table else 0
            fit = -1 if below and _is_on_its_side(line, below) else likeness
            yield line.cells, fit, position, None
    for column in range(3):
        yield [line.cells[column] for line in top if len(line.cells) > column + 1], 0, 0, column


def _is_on_its_side(line: CellLine, below: CellLine) -> bool:
    """Whether the line holds the hours, since the one below begins with a name."""
    has_hours = len(line.cells) > 2 and all(cell[:1].isdigit() for cell in line.cells[1:3])
    return has_hours and not re.match(r"(h\w*|t)?\W*\d|$", below.cells[0], re.I)


def _shape(cell: str) -> str:
    """What two labels such as `1 March 2024 11:00` and `1 April 2024 0:00` have in common."""
    shape = re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", cell))
    return shape if "9:9" in shape else "a"


def _is_note(line: CellLine, knows: Callable[[str], object]) -> bool:
    cells = [cell for cell in line.cells if cell]
    numbers = sum(map(is_number, cells[:8]))
    words = cells[0].split()
    is_prose = len(cells) == 1 and len(words) > 2 and 2 * sum(map(is_number, words)) <= len(words)
    is_prose = is_prose and not paired_figures(cells[0])
    is_note = numbers < 2 and bool(_NOTE.match(cells[0]))
    return (is_prose or is_note) and not any(map(knows, cells))


def _holds_measures(cells: list[str]) -> bool:
    """Beside the units of measure, such a line may say `hh:mm` or `UTC`."""
    others = [cell for cell in cells if cell and not _MEASURE.fullmatch(cell)]
    has_measure = any(re.fullmatch(MEASURE, cell.strip("()[] "), re.I) for cell in cells)
    return not others or (has_measure and not re.search(r"(?<![+-])\d", "".join(others)))


def _first_turned(lines: list[CellLine], column: int, knows: Callable[[str], object]) -> int:
    """The line at which a table on its side begins, below any title."""
    labels = [
        line.cells[column] if filled_width(line.cells) > column + 1 else None for line in lines
    ]
    first = next((n for n, label in enumerate(labels) if label and knows(label)), 0)
    while first and labels[first - 1] is not None:
        if filled_width(lines[first - 1].cells) < filled_width(lines[first].cells):
            break
        first -= 1
    return first


def _stacked(header: list[str], rows: list[CellLine]) -> tuple[list[str], list[CellLine]]:
    """A table that was folded to fit a page repeats its header. Unfold it."""
    width = header.index(header[0], 1) if header[0] in header[1:] else len(header)
    if not 1 < width < len(header) or header != header[:width] * (len(header) // width):
        return header, rows
    starts = range(0, len(header), width)
    parts = (
        CellLine(place, cells[start : start + width if start < starts[-1] else None])
        for start in starts
        for place, cells in rows
    )
    return header[:width], [part for part in parts if any(part.cells)]
