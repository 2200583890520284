"""A header with rows below it, and what its titles say."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from ucmodel.io.messages import once, warn
from ucmodel.io.tables.grids import CellLine
from ucmodel.io.tables.measures import MEASURE, split_cell
from ucmodel.io.tables.numbers import NumberReader, RowNumber, is_number
from ucmodel.io.tables.pairs import paired_figures

_SUMMARY = re.compile(
    r"(grand |sub ?)?(totals?|sum|summe|gesamt|average|mean|all units|Σ)\b.*", re.I
)
_REMARK = re.compile(r"(comment|note|remark)s?")
_UNTITLED = "", "index", "Unnamed: 0"  # as pandas calls its numbers of the rows
# As in `Load [MW] - France (FR)`, where the last bracket holds no measure.
_BEFORE_AREA = re.compile(
    rf"([^(\[]+)[(\[]((?i:{MEASURE}))[)\]] ?[-\u2013] .*\([\w -]*[A-Z][\w -]*\)"
)
_ERROR_VALUE = re.compile(r"#(N/A|GETTING_DATA|[\w/]+[!?])\s*", re.I)
# Commas between cells go with a decimal point, and semicolons with a decimal comma.
_POINT_FROM = {"": 0.0, ",": 0.0, ";": math.inf}


@dataclass(frozen=True)
class Table:
    """A table that was found in a user's file, with its cells still as text."""

    source: str
    header: list[str]
    rows: list[CellLine]
    delimiter: str = ""
    caption: str = ""  # the lines above the header, and the notes below it

    def column(self, column: int) -> list[str]:
        """Return the cells of one column. A row that is too short gives an empty one."""
        return [row.cells[column] if column < len(row.cells) else "" for row in self.rows]

    def numbers(self, columns: Collection[int], of_pairs: Collection[int] = ()) -> NumberReader:
        """Make a reader of numbers that suits the decimal mark of these columns."""
        cells = (split_cell(cell)[0] for column in columns for cell in self.column(column))
        paired = (f for c in of_pairs for cell in self.column(c) for f in paired_figures(cell))
        return NumberReader([*cells, *paired], _POINT_FROM.get(self.delimiter, 100.0))

    def is_spare(self, column: int) -> bool:
        """Whether a column without a title is empty, or only numbers the rows."""
        if self.header[column] not in _UNTITLED:
            return False
        cells = self.column(column)
        if not any(cells) or all(isinstance(cell, RowNumber) for cell in cells):
            return True
        if column or not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
            return False
        numbers = [int(cell) for cell in cells]  # which begin again where frames were joined
        return numbers[0] <= 1 and all(b in (a + 1, numbers[0]) for a, b in pairwise(numbers))

    def whole_rows(self, columns: Sequence[int], faults: list[str]) -> "Table":
        """Only the rows that fit the header, and reach the `columns`: the key, then the figures."""
        rows, width, needed = [], len(self.header), 1 + max(columns)
        short, long = [], []
        advice = "; if a number holds a comma, put it in quotes" if self.delimiter == "," else ""
        for place, cells in self.rows:
            if (count := filled_width(cells)) > width:
                long.append(f"{place} has {count} values for {width} columns{advice}")
            elif len(cells) < needed:
                short.append(f"{place} has {len(cells)} values for {width} columns")
            else:
                rows.append(CellLine(place, cells + [""] * (width - len(cells))))
        split = [] if long else list(self._split_numbers(columns))
        misfits = once(split) or once(long) + once(short)
        faults += [f"{self.source}: {fault}" for fault in misfits]
        return replace(self, rows=rows)

    def _split_numbers(self, columns: Sequence[int]) -> Iterator[str]:
        """An unquoted `1,000` is two cells. It shows by its zeros, or by a number in the notes."""
        if self.delimiter != "," or not self.rows:
            return
        last, figures = max(columns), set(columns[1:])
        has_notes = any(map(is_remark, self.header[last + 1 : last + 2]))
        shortest = min(len(row.cells) for row in self.rows)
        for place, cells in self.rows:
            seconds = [
                column
                for column in sorted(figures | {last + 1} if has_notes else figures)
                if column - 1 in figures and column < len(cells)
                if _is_split(cells[column - 1], cells[column], column > last)
                or (column > last and len(cells) > shortest and is_number(cells[column]))
            ]
            for column in seconds[:1]:
                yield (
                    f"{place}: a comma seems to split a number, which leaves {cells[column]!r} in "
                    f"column {self.header[column]!r}; write numbers without commas, or quote them"
                )

    def without_totals(self, key: int, names: bool = False) -> "Table":
        """Where the keys are `names`, a whole row called Total may be a unit: it must add up."""
        rows: list[CellLine] = []
        for row in self.rows:
            label = row.cells[key] if key < len(row.cells) else ""
            if is_summary(label):
                filled = sum(map(bool, rows[0].cells)) if rows else 0
                is_whole = sum(map(bool, row.cells)) >= filled
                is_mean = label.casefold() in ("average", "mean")
                if not (names and is_whole):
                    continue
                if is_mean or any(self._sums(rows, row)):
                    self._warn_of_doubt(rows, row, label, is_mean)
                    continue
            elif not label and row is self.rows[-1]:
                is_continued = names and any(map(paired_figures, row.cells))  # by more zones, say
                if not is_continued and all(self._sums(rows, row)):
                    continue
            rows.append(row)
        return replace(self, rows=rows)

    def without_last_sum(self) -> "Table":
        """Where rows have no label, a total shows only by adding up a good number of them."""
        rows = self.rows[:-1]
        is_sum = len(rows) > 5 and any(sums := list(self._sums(rows, self.rows[-1]))) and all(sums)
        return replace(self, rows=rows) if is_sum else self

    def _warn_of_doubt(
        self, rows: list[CellLine], last: CellLine, label: str, is_mean: bool
    ) -> None:
        """A row that is left out as a total or a mean is named, unless all its figures agree."""
        for above, figure in self._figures(rows, last):
            expected = sum(above) / len(above) if is_mean and above else sum(above)
            if not math.isclose(expected, figure, rel_tol=1e-3):
                warn(
                    f"{self.source}: the row {label!r} is taken for a summary, and is not read; "
                    "if that is a name, choose another"
                )
                return

    def _sums(self, rows: list[CellLine], last: CellLine) -> Iterator[bool]:
        """For each number in the last row, whether it is the sum of two or more above it."""
        for above, total in self._figures(rows, last):
            yield sum(map(bool, above)) > 1 and math.isclose(sum(above), total, rel_tol=1e-3)

    def _figures(self, rows: list[CellLine], last: CellLine) -> Iterator[tuple[list[float], float]]:
        """Each number in the last row, after those above it. There are none if one is unsound."""
        number = self.numbers(range(len(self.header)))
        for column, cell in enumerate(last.cells):
            if is_number(cell):
                try:
                    yield [number(row.cells[column]) for row in rows], number(cell)
                except (ValueError, IndexError):
                    yield [], math.nan


def split_title(title: str) -> tuple[str, str]:
    """`P_max (MW)` as `pmax` and `MW`."""
    name, measure = split_measure(title)
    return re.sub(r"[\W_]", "", name.casefold()), measure


def split_measure(title: str) -> tuple[str, str]:
    """`North farm (MW)` as `North farm` and `MW`."""
    bracketed = _BEFORE_AREA.fullmatch(title) or re.fullmatch(r"([^\[]*)\[([^\]]*)\][^(\[]*", title)
    if bracketed:
        name, measure = bracketed.groups()
    else:
        name, _, measure = re.sub(r"\[|, |\s+in\s+", "(", title, count=1).partition("(")
    return name.strip(), measure.rstrip(")] ").strip().removeprefix("in ")


def is_remark(title: str) -> bool:
    """Whether the title is that of a column of notes."""
    return _REMARK.fullmatch(split_title(title)[0]) is not None


def is_summary(label: str) -> bool:
    """Whether the label is that of a total or a mean."""
    return _SUMMARY.fullmatch(label.replace("_", " ")) is not None


def as_text(name: str) -> str:
    """An apostrophe in front makes a spreadsheet take a name as text: no formula, and no error."""
    bare = name.lstrip("' \t\r\n")
    is_special = bare.startswith(("=", "+", "-", "@")) or _ERROR_VALUE.fullmatch(bare)
    return f"'{name}" if is_special else name


def as_typed(cell: str) -> str:
    """The name that `as_text` was given."""
    return cell[1:] if cell.startswith("'") and as_text(cell[1:]) == cell else str(cell)


def _is_split(first: str, second: str, is_note: bool) -> bool:
    is_group = len(first) <= 2 and re.fullmatch(r"[1-9]\d?,\d{3}(\.\d+)?", f"{first},{second}")
    return bool(is_group) and (is_note or second.startswith("0"))


def filled_width(cells: list[str]) -> int:
    """Spreadsheets pad lines with empty cells, which do not count."""
    return next((len(cells) - n for n, cell in enumerate(reversed(cells)) if cell), 0)
