"""Reads the tables of stores and of outages, which have a row for each."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any

from ucmodel.case.changes import Outage
from ucmodel.case.devices import Store
from ucmodel.case.faults import validate
from ucmodel.core import limits
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.io import case_titles as titles
from ucmodel.io.tables.figures import measure_of
from ucmodel.io.tables.finding import find_table
from ucmodel.io.tables.grids import Grid
from ucmodel.io.tables.numbers import is_blank
from ucmodel.io.tables.table import as_typed, is_remark
from ucmodel.io.tables.time_axis import TimeAxis

_SECONDS = re.compile(r"(?<=\d:\d\d):00")
_LEADING_ZERO = re.compile(r"\b0(?=\d)")


def read_stores(grids: Iterable[Grid]) -> dict[str, Store]:
    stores, faults = {}, list[str]()
    for name, place, values in _rows(grids, titles.STORES, faults):
        faults += [f"{place}: is listed more than once"] * (name in stores)
        try:
            stores[name] = validate(Store, values, place)
        except CaseError as error:
            faults += error.faults
    raise_all(faults)
    return stores


def read_outages(
    grids: Iterable[Grid], units: Collection[str] | None, axis: TimeAxis
) -> dict[str, list[Outage]]:
    """By unit. A period is its number, from 1, or its time as a result or the load has it."""
    outages: dict[str, list[Outage]] = {}
    faults: list[str] = []
    for name, place, values in _rows(grids, titles.OUTAGES, faults, _periods(axis)):
        faults += [f"{place}: is not among the units"] * (units is not None and name not in units)
        try:
            outages.setdefault(name, []).append(validate(Outage, values, place))
        except CaseError as error:
            faults += error.faults
    raise_all(faults)
    return outages


def _periods(axis: TimeAxis) -> Callable[[str], int]:
    """From a time to the number of its period."""
    labels = axis.labels or []
    named = {(_plain(label), t) for each in axis.spellings for t, label in enumerate(each, 1)}
    numbers, counts = dict(named), Counter(time for time, _ in named)

    def period_at(cell: str) -> int:
        if counts[time := _plain(cell)] == 1:
            return numbers[time]
        if counts[time]:
            cause = "is the time of several periods"
        elif labels:
            cause = f"is none of the load's times, which run from {labels[0]} to {labels[-1]}"
        else:
            cause = "is a time, but the load's periods have none"
        raise ValueError(f"{cell!r} {cause}; you may give the period's number")

    return period_at


def _plain(time: str) -> str:
    return _LEADING_ZERO.sub("", _SECONDS.sub("", time.replace("T", " ")))


def _rows(
    grids: Iterable[Grid],
    known: Mapping[str, titles.Title],
    faults: list[str],
    period_at: Callable[[str], int] | None = None,
) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """The name, the place and the figures of each row. The first title is that of the name."""
    kind, wanted = next(iter(known)), f"the columns: {', '.join([*known][:4])}"
    table = find_table(grids, lambda title: titles.field_of(title, known), wanted)
    limits.hold(table.source, "rows", len(table.rows), limits.UNITS)
    used = [
        c for c, title in enumerate(table.header) if not (is_remark(title) or table.is_spare(c))
    ]
    columns, in_percent = titles.find_columns(table, known, used, faults), set()
    for field, column in columns.items():
        measure, needed = measure_of(title := table.header[column]), known[field].measure
        in_percent |= {field} if measure == "%" and not needed else set()
        if measure and not titles.is_in(measure, needed):
            faults.append(f"{table.source}: column {title!r} must be in {needed}")
    if (key := columns.pop(kind, None)) is None:
        raise CaseError(*faults, f"{table.source}: column {kind} is missing")
    table = table.without_totals(key, names=True).whole_rows([key, *columns.values()][:2], faults)
    number = table.numbers(columns.values())

    def figure(field: str, cell: str) -> Any:
        if field == "simultaneous":
            return cell
        if period_at and field in ("first", "last") and ":" in cell:
            return period_at(cell)
        is_percent = not known[field].measure and (cell.endswith("%") or field in in_percent)
        return number(cell.removesuffix("%").strip()) / 100 if is_percent else number(cell)

    for line, cells in table.rows:
        name, values = as_typed(cells[key]), {}
        place = f"{table.source}: {kind} {name}" if name else f"{table.source}: {line}"
        before = len(faults)
        faults += [f"{place} names no {kind}"] * (not name)
        for field, column in columns.items():
            try:
                if column < len(cells) and not is_blank(cells[column]):
                    values[field] = figure(field, cells[column])
            except ValueError as error:
                faults.append(f"{place}: {field}: {error}")
        if len(faults) == before:
            yield name, place, values
