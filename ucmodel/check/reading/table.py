"""A schedule whose units have titles, as a paper prints it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from ucmodel.check.reading.given import WORDS, Columns, Expected, status_and_mw
from ucmodel.check.reading.titles import Names, hour_in, is_corner, number_in
from ucmodel.core.arrays import Floats
from ucmodel.core.errors import CaseError
from ucmodel.io.tables.figures import Figures, measure_of
from ucmodel.io.tables.finding import find_table, turned
from ucmodel.io.tables.grids import CellGrid, CellLine, LinePlace
from ucmodel.io.tables.measures import POWER
from ucmodel.io.tables.numbers import is_blank
from ucmodel.io.tables.series import read_series
from ucmodel.io.tables.table import Table, split_title
from ucmodel.io.tables.time_axis import need_periods_of
from ucmodel.io.tables.time_columns import (
    TimeColumns,
    device_columns,
    find_time_columns,
    is_hour_title,
)

# Columns that papers print beside the units, and that follow from them.
_DERIVED = re.compile(
    r"(total|sum).*|.*(costs?|load|demand|reserves?|emissions?)(mw)?|pd|sr|s?u?c|fc|generation"
    r"|notes?|remarks?|comments?"
)
_NO_OUTPUT = re.compile(r"cost|emission|note|remark|comment", re.I)


def from_table(grids: Iterable[CellGrid], expected: Expected) -> Columns:
    names = Names(expected.units, expected.renewables)
    grids = (_upright(grid, names, expected) for grid in grids)
    table = find_table(grids, names.knows, f"the hour and the units, such as {names.units[0]}")
    times, faults, notes = _time_columns(table, names), list[str](), list[str]()
    columns, is_numbered = _columns(table, times, names, faults, notes)
    faults += [f"{table.source}: unit {g} is missing" for g in names.units if g not in columns]
    as_named = [title for title in table.header if not names.has_measure(title)]
    figures = Figures(table, columns.values(), POWER, faults, as_named)

    def read(cell: str, column: int) -> float:
        word = "off" if is_blank(cell) else cell.casefold()
        return WORDS[word] if word in WORDS else figures(cell, column)

    axis, series = read_series(table, times, columns, read, faults, figures.energies)
    need_periods_of(axis, expected.period_minutes, "the case")
    if len(axis) != (hours := expected.hours):
        raise CaseError(f"{table.source}: has {len(axis)} hours, and the case has {hours}")

    def rows(wanted: Sequence[str]) -> Floats:
        return np.array([series.get(name, [np.nan] * hours) for name in wanted]).reshape(-1, hours)

    parts = [rows(names.units), rows([names.second(g) for g in names.units])]
    if (kinds := status_and_mw(*(part for part in parts if not np.isnan(part).any()))) is None:
        raise CaseError(
            f"{table.source}: every unit is given twice, and not as its status beside its MW; "
            "give one schedule in a file"
        )
    titles = [table.header[columns[g]] for g in names.units]
    found = Columns(*kinds, rows(expected.renewables), titles, is_numbered)
    each = "unit" if table.rows[0].place.kind == "column" else "hour"
    order = f"Units are matched by their numbers: {titles[0]} is {names.units[0]}, and so on."
    notes.insert(0, f"Read as {found.content}, with a row for each {each}.")
    return replace(found, notes=tuple(notes), order_note=order if is_numbered else "")


def _upright(grid: CellGrid, names: Names, expected: Expected) -> CellGrid:
    """Where units and hours are both numbered, only the corner and the counts tell them apart."""
    rest = iter(grid.lines)
    top = list(islice(rest, 10))
    for n, (place, cells) in enumerate(top):
        filled = [cell for cell in cells if cell]
        below = top[n + 1].cells if n + 1 < len(top) else ["?"]
        if is_hour_title(cells[0]) and len(filled) <= 2 and not below[0] and len(below) > 2:
            top[n : n + 2] = [CellLine(place, ["hour", *below[1:]])]  # a title spans the units
            break
        is_counted = len(filled) > 1 and all(map(str.isdigit, filled[1:]))
        if is_counted and (is_corner(cells[0]) or is_hour_title(cells[0])):
            lines = [CellLine(place, ["hour", *cells[1:]]), *top[n + 1 :], *rest]
            if _has_hours_across(cells[0], len(filled) - 1, expected):
                lines = turned([line for line in lines if any(line.cells[1:])])
            return grid._replace(lines=lines)
        if expected.hours == 1 and any(map(is_corner, cells)) and _are_quantities(filled, names):
            return grid._replace(lines=top[:n] + _one_hour(top[n], [*top[n + 1 :], *rest]))
    return grid._replace(lines=chain(top, rest))


def _are_quantities(titles: list[str], names: Names) -> bool:
    """Whether the titles say what the figures are, and neither whose nor when."""
    is_time = any(hour_in(title) is not None or title[0].isdigit() for title in titles)
    return len(titles) > 1 and not is_time and not any(map(names.is_device, titles))


def _one_hour(header: CellLine, rows: list[CellLine]) -> list[CellLine]:
    """From columns such as `Unit` and `Output (MW)`, which may stand several times side by side."""
    titles, figures, labels = ["hour"], ["1"], list[str]()
    columns = [line.cells for line in turned([header, *rows])]
    columns.insert(0, next(column for column in columns if is_corner(column[0])))
    for title, *cells in columns:
        if is_corner(title):
            labels = [f"Unit {cell}" if cell.isdecimal() else cell for cell in cells]
        elif _NO_OUTPUT.search(title):
            titles, figures = [*titles, title], [*figures, ""]
        else:
            measure = f" ({measure_of(title)})" if POWER.factor(measure_of(title)) else ""
            named = [pair for pair in zip(labels, cells, strict=True) if pair[0] and pair[1]]
            titles += [label + measure for label, _ in named]
            figures += [cell for _, cell in named]
    return [CellLine(header.place, titles), CellLine(LinePlace("column", 2), figures)]


def _has_hours_across(corner: str, across: int, expected: Expected) -> bool:
    """Where the counts do not tell, a corner names the column below it."""
    if (units := len(expected.units)) != expected.hours and across in (units, expected.hours):
        return across != units
    if expected.rows is not None:
        return expected.rows == "units"
    return is_corner(corner) and not split_title(corner)[0].startswith("hour")


def _time_columns(table: Table, names: Names) -> TimeColumns:
    """Where the units are rows, the corner of the table says `unit`, and the hours follow it."""
    first = table.header[0]
    corner = 0 if is_corner(first) and not names.by_name(first) else None
    devices = _device_columns(table, names)
    times = find_time_columns(table, corner, devices)
    if times.main is None:
        return times
    hours = table.column(times.main)  # which a table in several parts repeats for each
    again = {c for c, title in enumerate(table.header) if title == table.header[times.main]}
    again -= devices
    return replace(times, every=times.every | {c for c in again if table.column(c) == hours})


def _device_columns(table: Table, names: Names) -> set[int]:
    """A device may be called as a time is. A unit has a column, whatever that holds."""
    named = {c: name for c, title in enumerate(table.header) if (name := names.by_name(title))}
    found = device_columns(table, named)
    lacking = {*names.units} - {named[column] for column in found}
    last = {name: column for column, name in named.items() if name in lacking}
    return found | {*last.values()}


def _columns(
    table: Table, times: TimeColumns, names: Names, faults: list[str], notes: list[str]
) -> tuple[dict[str, int], bool]:
    """The column of each device, and whether only numbers tell the units."""
    titles = {
        column: title
        for column, title in enumerate(table.header)
        if column not in times.every and not table.is_spare(column)
    }
    devices = {column: names.by_name(title) for column, title in titles.items()}
    named = {*devices.values()} & {*names.units}
    numbers = {
        column: number
        for column, title in titles.items()
        if devices[column] is None
        if (number := number_in(f"u{title}" if title.isdigit() else title)) is not None
    }
    if not named or len(named) == len(numbers) == len(names.units):  # as status beside MW
        numbering = names.numbering(numbers.values())
        devices |= {column: numbering.get(number) for column, number in numbers.items()}
    listed = list(devices.values())
    is_paired = all(listed.count(g) == 2 for g in names.units)
    columns: dict[str, int] = {}
    passed_over = []
    for column, title in titles.items():
        if (name := devices[column]) in columns and is_paired and name in names.units:
            columns[names.second(name)] = column
        elif name in columns:
            faults.append(f"{table.source}: {name} is given more than once")
        elif name is not None:
            columns[name] = column
        elif _DERIVED.fullmatch(split_title(title)[0]):
            passed_over.append(title)
        else:
            faults.append(f"{table.source}: column {title or column + 1} is no unit of the case")
    if passed_over:
        notes.append(f"These columns are not read: {', '.join(dict.fromkeys(passed_over))}.")
    return columns, not named
