"""Reads a table that has a row for each thing, such as a store or a line."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from ucmodel.core import limits
from ucmodel.core.errors import CaseError
from ucmodel.io import case_titles as titles
from ucmodel.io.tables.figures import measure_of
from ucmodel.io.tables.finding import find_table
from ucmodel.io.tables.grids import CellGrid
from ucmodel.io.tables.measures import split_cell
from ucmodel.io.tables.numbers import is_blank
from ucmodel.io.tables.table import Table, as_typed, is_remark


def named_rows(
    grids: Iterable[CellGrid],
    known: Mapping[str, titles.Title],
    faults: list[str],
    period_at: Callable[[str], int] | None = None,
    *,
    most: int = limits.UNITS,
    required: Iterable[str] = (),
    name_from: Callable[[Mapping[str, str]], str] | None = None,
) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """The name, the place and the figures of each row. The first title is that of the name.

    `period_at` numbers a time. `name_from` names a row by its cells, if no column does.
    """
    kind, wanted = next(iter(known)), f"the columns: {', '.join([*known][:4])}"
    table = find_table(grids, lambda title: titles.field_of(title, known), wanted)
    limits.hold(table.source, "rows", len(table.rows), most)
    columns = _columns(table, known, faults)
    needed = [kind, *required] if name_from is None else required
    if missing := [field for field in needed if field not in columns]:
        raise CaseError(*faults, *(f"{table.source}: column {f} is missing" for f in missing))
    in_percent = {field for field, c in columns.items() if measure_of(table.header[c]) == "%"}
    key = columns.pop(kind, None)
    leading = [c for c in (key, *columns.values()) if c is not None][:2]
    table = table.without_totals(leading[0], names=True).whole_rows(leading, faults)
    number = table.numbers([c for field, c in columns.items() if not known[field].read])

    def figure(field: str, cell: str) -> Any:
        if read := known[field].read:
            return read(cell)
        if period_at and field in ("first", "last") and ":" in cell:
            return period_at(cell)
        bare, measure = split_cell(cell)
        if known[field].measure and titles.is_in(measure, known[field].measure):
            return number(bare)
        is_percent = not known[field].measure and (cell.endswith("%") or field in in_percent)
        return number(cell.removesuffix("%").strip()) / 100 if is_percent else number(cell)

    for line, cells in table.rows:
        given = {field: cells[c] for field, c in columns.items() if not is_blank(cells[c])}
        if key is not None:
            name = (known[kind].read or as_typed)(cells[key])
        else:
            name = name_from(given) if name_from else ""
        place = f"{table.source}: {kind} {name}" if name else f"{table.source}: {line}"
        before, values = len(faults), {}
        if not name:
            faults.append(f"{place} names no {kind}")
        for field, cell in given.items():
            try:
                values[field] = figure(field, cell)
            except ValueError as error:
                faults.append(f"{place}: {field}: {error}")
        if len(faults) == before:
            yield name, place, values


def _columns(table: Table, known: Mapping[str, titles.Title], faults: list[str]) -> dict[str, int]:
    used = [
        c for c, title in enumerate(table.header) if not (is_remark(title) or table.is_spare(c))
    ]
    columns = titles.find_columns(table, known, used, faults)
    for field, column in columns.items():
        measure, needed = measure_of(title := table.header[column]), known[field].measure
        if measure and not titles.is_in(measure, needed):
            faults.append(f"{table.source}: column {title!r} must be in {needed}")
    return columns
