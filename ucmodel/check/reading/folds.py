"""A table that was cut into blocks to fit a page, by units, by hours or both, made whole again."""

from dataclasses import dataclass, field

from ucmodel.check.reading.given import WORDS, Expected
from ucmodel.check.reading.titles import Names, count_up, hour_in, is_corner
from ucmodel.core.errors import CaseError
from ucmodel.io.tables.grids import CellGrid, CellLine
from ucmodel.io.tables.numbers import is_blank, is_number
from ucmodel.io.tables.table import filled_width, is_summary
from ucmodel.io.tables.time_columns import is_hour_title


@dataclass
class _Block:
    header: CellLine
    has_labels: bool  # in its first column
    rows: list[CellLine] = field(default_factory=list)

    @property
    def labels(self) -> list[str]:
        return [row.cells[0] if self.has_labels else "" for row in self.rows]


def unfolded(grid: CellGrid, names: Names, expected: Expected) -> tuple[CellGrid, int]:
    """The table, and the number of blocks that it was in."""
    blocks, around = list[_Block](), list[CellLine]()
    for line in grid.lines:
        if _is_header(line.cells, names):
            titles = CellLine(line.place, line.cells[: filled_width(line.cells)])
            blocks.append(_Block(titles, not names.is_device(line.cells[0])))
        elif blocks and _is_row(line.cells, blocks[-1]):
            blocks[-1].rows.append(line)
        elif not is_summary(line.cells[0]):
            around.append(line)
    if len(blocks := [block for block in blocks if block.rows]) < 2:
        return grid, 1
    first, *others = _continued(blocks, names, expected)
    lines = _whole_lines(grid.source, first) if others else [first.header, *first.rows]
    for block in others:
        if block.labels != first.labels:
            raise CaseError(
                f"{grid.source}: the block that begins in {block.header.place} does not have the "
                f"rows of the first, in the same order: it has {len(block.rows)}, and that has "
                f"{len(first.rows)}"
            )
        pairs = zip(lines, _whole_lines(grid.source, block), strict=True)
        lines = [CellLine(a.place, a.cells + b.cells[block.has_labels :]) for a, b in pairs]
    above = [line for line in around if line.place.number < first.header.place.number]
    return grid._replace(lines=above + lines), len(blocks)


def _is_header(cells: list[str], names: Names) -> bool:
    titles = [cell for cell in cells[1:] if cell]
    if 2 * sum(not is_number(t) and names.is_device(t) for t in titles) >= len(titles) > 0:
        return True
    opens = not cells[0] or is_corner(cells[0]) or is_hour_title(cells[0])
    hours = [hour for title in titles if (hour := hour_in(title)) is not None]
    return opens and 2 * len(hours) > len(titles) and count_up(hours)


def _is_row(cells: list[str], block: _Block) -> bool:
    """A caption is none, though it may hold a number, and nor is a total."""
    figures = [c for c in cells[block.has_labels :] if is_number(c) or c.casefold() in WORDS]
    dashes = [cell for cell in cells[1:] if is_blank(cell)]
    is_labelled = bool(cells[0]) and len(cells[0].split()) < 3 and cells[0].casefold() != "table"
    is_caption = not figures and (len(dashes) < len(cells) - 1 or not is_labelled)
    has_enough = 2 * (len(figures) + len(dashes)) >= len(cells) > block.has_labels
    return has_enough and not (is_caption or is_summary(cells[0]))


def _continued(blocks: list[_Block], names: Names, expected: Expected) -> list[_Block]:
    """A block under an earlier header goes on below that one, unless its hours are complete."""
    found: list[_Block] = []
    for block in blocks:
        same = [each for each in found if each.header.cells == block.header.cells]
        has_a_row_for_each_unit = len(block.rows) == len(expected.units) != expected.hours
        has_units_down = names.is_device(block.labels[0]) or has_a_row_for_each_unit
        if same and (has_units_down or len(same[-1].rows) < expected.hours):
            same[-1].rows += block.rows
        else:
            found.append(block)
    return found


def _whole_lines(source: str, block: _Block) -> list[CellLine]:
    """Each as wide as the header, or the next block's figures would slip sideways."""
    width = len(block.header.cells)
    for place, cells in block.rows:
        if not filled_width(cells) <= width <= len(cells):
            raise CaseError(f"{source}: {place} has {len(cells)} values for {width} columns")
    return [CellLine(place, cells[:width]) for place, cells in (block.header, *block.rows)]
