"""A table of numbers with a row for each period."""

from collections.abc import Callable, Collection, Mapping
from itertools import pairwise
from typing import NamedTuple

from ucmodel.core.errors import CaseError, raise_all
from ucmodel.io.messages import once
from ucmodel.io.tables.figures import by_cause, is_measure_column
from ucmodel.io.tables.table import Table, is_remark
from ucmodel.io.tables.time_axis import TimeAxis, need_usual_periods, read_time_axis
from ucmodel.io.tables.time_columns import TimeColumns, timed_rows


class Series(NamedTuple):
    """Columns of figures, in the order of their periods."""

    axis: TimeAxis
    values: dict[str, list[float]]


def value_columns(table: Table, times: TimeColumns) -> list[int]:
    """The columns that hold neither times, nor notes, nor units of measure."""
    return [
        column
        for column, title in enumerate(table.header)
        if column not in times.every and not is_remark(title)
        if not (table.is_spare(column) or is_measure_column(table, column))
    ]


def read_series(
    table: Table,
    times: TimeColumns,
    columns: Mapping[str, int],
    figure: Callable[[str, int], float],
    faults: list[str],
    energies: Collection[int] = (),
) -> Series:
    """Read columns of hourly figures from a table as it was found, with any totals.

    `figure` reads a cell of a column, or raises a `ValueError` that says what is wrong with it.
    The header's `faults` are raised together with those of the rows. The columns of `energies`
    hold each period's MWh, which become MW.
    """
    table = timed_rows(table, times)
    broken = _empty_rows(table) if times.main is None else []
    table = table.whole_rows([times.key or 0, *columns.values()], broken)
    faults, axis = faults + broken, None
    if not broken:
        try:
            need_usual_periods(axis := read_time_axis(table, times))
        except CaseError as error:
            faults += error.faults
    values: dict[str, list[float]] = {name: [] for name in columns}
    unread = []
    for position in axis.rows if axis else range(len(table.rows)):
        cells = table.rows[position].cells
        for name, column in columns.items():
            try:
                values[name].append(figure(cells[column], column))
            except ValueError as error:
                place = f"{table.source}: hour {_label(cells, times)[:80] or position + 1}"
                unread.append((cells[column], f"{place}: {name[:80]}: {error}"))
    raise_all(faults + by_cause(unread))
    assert axis is not None
    for name in (name for name, column in columns.items() if column in energies):
        values[name] = [mwh * (60 / axis.period_minutes) for mwh in values[name]]
    return Series(axis, values)


def _label(cells: list[str], times: TimeColumns) -> str:
    if times.main is None:
        return ""
    date = "" if times.date is None else cells[times.date]
    return f"{cells[times.main]} of {date}" if date else cells[times.main]


def _empty_rows(table: Table) -> list[str]:
    """Without a column of hours, an empty row among the others may be a missing hour."""
    steps = [(b.place, b.place.number - a.place.number) for a, b in pairwise(table.rows)]
    usual = min((step for _, step in steps if step > 0), default=1)
    cause = "follows an empty row, which may be a missing hour; remove it, or add an hour column"
    return once([f"{table.source}: {place} {cause}" for place, step in steps if step > usual])
