"""Reads a table of claimed costs."""

import os
from pathlib import Path
from typing import Any, NamedTuple

from ucmodel.core.errors import CaseError, raise_all
from ucmodel.io.messages import once
from ucmodel.io.tables.finding import find_table
from ucmodel.io.tables.grids import grids_of
from ucmodel.io.tables.numbers import is_missing
from ucmodel.io.tables.table import Table, as_typed, split_title
from validation.audit.claims import Claim, read_claim

_TITLES = {
    "case": "case cases system testsystem testcase instance",
    "method": "method methods algorithm technique approach",
    "cost": "cost costs bestcost totalcost claimedcost best",
}


class ClaimRow(NamedTuple):
    """Who claims what, on which case."""

    case: str
    method: str
    claimed: Claim


def read_claims(source: Any, case: str | None = None) -> tuple[list[ClaimRow], list[str]]:
    """The rows, and notes on those that are not read. `case` serves a table that names none."""
    source = Path(source) if isinstance(source, str | os.PathLike) else source
    table = find_table(grids_of(source, "claims"), _field_of, f"the columns: {', '.join(_TITLES)}")
    columns, faults = _columns(table, case), list[str]()
    table = table.whole_rows(list(columns.values()), faults)
    number, rows, blank, unread = table.numbers([columns["cost"]]), [], [], []
    for place, cells in table.rows:
        if "case" in columns:  # a paper names each case once, beside its first method
            case = as_typed(cells[columns["case"]]) or case
        method, cell = as_typed(cells[columns["method"]]), cells[columns["cost"]]
        if is_missing(cell):
            blank.append(f"{method or place} on {case}")
        elif not (case and method):
            unread.append(f"{table.source}: {place} names no {'method' if case else 'case'}")
        else:
            try:
                rows.append(ClaimRow(case, method, read_claim(cell, number)))
            except CaseError as error:
                unread.append(f"{table.source}: {place}: {error}")
    raise_all(faults + once(unread) or [f"{table.source}: holds no cost"] * (not rows))
    more = f" and {len(blank) - 5:,} more" if len(blank) > 5 else ""
    return rows, [f"No cost is given for {', '.join(blank[:5])}{more}."] * bool(blank)


def _field_of(title: str) -> str | None:
    name = split_title(title)[0]
    return next((field for field, names in _TITLES.items() if name in names.split()), None)


def _columns(table: Table, case: str | None) -> dict[str, int]:
    """Any other column, such as a year or a reference, is passed over."""
    found = {f: [c for c, t in enumerate(table.header) if _field_of(t) == f] for f in _TITLES}
    faults = [f"column {field} is given more than once" for field in found if found[field][1:]]
    needed = [field for field in found if field != "case" or case is None]
    faults += [f"column {field} is missing" for field in needed if not found[field]]
    if case is not None and found["case"]:
        faults.append("names its own cases, so give no other")
    raise_all(f"{table.source}: {fault}" for fault in faults)
    return {field: columns[0] for field, columns in found.items() if columns}
