"""The figures in a table's columns, in our own units of measure."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable

from ucmodel.io.messages import once, warn
from ucmodel.io.tables.measures import (
    POWER,
    SPEED,
    Dimension,
    measures_in,
    mentions_in,
    split_cell,
    split_suffix,
)
from ucmodel.io.tables.numbers import is_number
from ucmodel.io.tables.table import Table, split_measure

_ENERGY = re.compile(r"(wh|ч|时)$", re.I)


class Figures:
    """Reads a cell in the measure that it names, or else its column, or else the table.

    The table has all its rows, since together they settle the decimal mark. `faults` takes a
    message for each column whose measure is foreign or in doubt. `names` are titles that are names
    as they stand, whatever they end in.
    """

    def __init__(
        self,
        table: Table,
        columns: Collection[int],
        quantity: Dimension,
        faults: list[str],
        names: Collection[str] = (),
    ) -> None:
        self._number, self._quantity = table.numbers(columns), quantity
        self._factors = dict.fromkeys(columns, 1.0)
        self.energies: list[int] = []  # the columns that are in MWh, or the like
        unstated = []
        for column in columns:
            title = table.header[column]
            measure = "" if title in names else measure_of(title)
            measure = measure or _measure_of_cells(table, column)
            stated = [measure] if measure else _beside(table) or measures_in(table.caption)
            if any(map(_ENERGY.search, stated)):
                self.energies.append(column)
            if not measure:
                unstated.append(column)
            elif factor := quantity.factor(measure):
                self._factors[column] = factor
            else:
                faults.append(f"{table.source}: column {title!r} must be in {quantity.measures}")
        if unstated:
            self._factors |= dict.fromkeys(unstated, _common_factor(table, quantity, faults))

    def __call__(self, cell: str, column: int) -> float:
        """The figure, or a `ValueError` that says what is wrong with the cell."""
        figure, measure = split_cell(cell)
        factor = self._quantity.factor(measure) if measure else self._factors.get(column, 1.0)
        if factor is None:
            raise ValueError(f"must be in {self._quantity.measures}, not {measure}")
        number = self._number(figure)
        return number if factor == 1 else float(f"{factor * number:.15g}")


def measure_of(title: str) -> str:
    """The measure in a column's title, in brackets or at its end."""
    name, measure = split_measure(title)
    return measure or split_suffix(name)[1]


def is_measure_column(table: Table, column: int) -> bool:
    """Whether the column only repeats one unit of measure, for the figures beside it."""
    cell = table.column(column)[0] if table.rows else ""
    return bool(POWER.factor(cell) or SPEED.factor(cell)) and set(table.column(column)) == {cell}


def caption_measures(table: Table, quantity: Dimension) -> list[str]:
    """The measures that the text around a table states. One that it only mentions is warned of."""
    stated, other = measures_in(table.caption), SPEED if quantity is POWER else POWER
    own = [measure for measure in stated if not other.factor(measure)]
    for word in [] if own else mentions_in(table.caption):
        if quantity.factor(word) != 1 and not other.factor(word):
            warn_of_name(table, word, "the text around the table")
    return own or stated


def warn_of_name(table: Table, word: str, place: str) -> None:
    """Say that what looks like a measure is not read as one."""
    warn(
        f"{table.source}: {word!r} in {place} is not taken as the unit of the figures; to be "
        "sure, end each column's title with its unit in brackets"
    )


def by_cause(faults: Iterable[tuple[str, str]]) -> list[str]:
    """Messages for cells, each given with its cell: one for the empty cells, one for text..."""
    causes = defaultdict(list)
    for cell, message in faults:
        figure = split_cell(cell)[0]
        causes[bool(cell), is_number(figure), figure.startswith("-")].append(message)
    return [message for messages in causes.values() for message in once(messages)]


def _measure_of_cells(table: Table, column: int) -> str:
    """The one measure that cells of the column name, which then holds for its bare cells too."""
    named = {split_cell(cell)[1] for cell in table.column(column)} - {""}
    if not named and column + 1 < len(table.header) and is_measure_column(table, column + 1):
        return table.column(column + 1)[0]
    return named.pop() if len(named) == 1 and split_cell(table.column(column)[0])[1] else ""


def _beside(table: Table) -> list[str]:
    return [table.column(c)[0] for c in range(len(table.header)) if is_measure_column(table, c)]


def _common_factor(table: Table, quantity: Dimension, faults: list[str]) -> float:
    """The factor for the measure that the table names outside its header."""
    beside = _beside(table)
    named = [m for m in beside if quantity.factor(m)] or beside or caption_measures(table, quantity)
    factors = {quantity.factor(measure) for measure in named}
    if len(factors) > 1 or None in factors:
        shown = " and ".join(dict.fromkeys(named))
        faults.append(
            f"{table.source}: the text around the table speaks of {shown}; give the figures in "
            f"{quantity.measures}, and say which in each column's title"
        )
    elif not beside and factors - {1}:
        warn(
            f"{table.source}: the figures are taken to be in {named[0]}, as the text around the "
            "table says; to be sure, end each column's title with its unit in brackets"
        )
    return next(filter(None, factors), 1.0)
