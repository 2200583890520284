"""Reads a table of claimed costs."""

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from ucmodel.core.errors import CaseError, raise_all
from ucmodel.core.text import first_few
from ucmodel.io.files import decode, read_bytes
from ucmodel.io.messages import once
from ucmodel.io.tables.finding import find_table
from ucmodel.io.tables.grids import CellGrid, CellLine, file_grids, grids_of, is_binary, refuse_pdf
from ucmodel.io.tables.markup import without_markup
from ucmodel.io.tables.numbers import is_missing, is_number
from ucmodel.io.tables.table import Table, as_typed, split_title
from validation.audit.claims import Claim, read_claim

_TITLES = {
    "case": "case cases system testsystem testcase instance",
    "method": "method methods algorithm technique approach",
    "cost": "cost costs bestcost totalcost claimedcost best",
}
_OF_WHAT = {"production", "operating", "operation", "operational", "generation", "fuel"}
_BEFORE_COST = {"best", "total", "claimed", "average", "avg.", "mean", "worst", *_OF_WHAT}
_AFTER_KIND = {"cost", "costs", *_OF_WHAT}
_TOTAL_COST = re.compile(
    r"(best|min(imum)?|claimed|optimal)?(total|overall)?(daily)?"
    r"(production|operati(ng|on(al)?)|generati(on|ng)|system|fuel)?costs?"
)
_MONEY = r"(?:US ?)?(?:[$€£]|USD|EUR|GBP)"
_SCALES = {
    3: rf"\b[kK] ?{_MONEY}|{_MONEY} ?[kK]\b|(?i:thousand)|(?<![\d,])(?:1,?|')?000(?![\d,])",
    6: rf"\b[mM] ?{_MONEY}|{_MONEY} ?[mM]\b|(?i:million)|1,?000,?000(?![\d,])",
}
# Copied from a PDF, a raised 6 is a plain one.
_POWER = re.compile(r"(?<!\d)(?:10\s*(?:\^|\*\*)?\{?|1e\+?0?)([1-9])(?!\d|[ -]*(unit|bus))", re.I)
_FOOTNOTES = "*\N{ASTERISK OPERATOR}\N{DAGGER}\N{DOUBLE DAGGER}"


class ClaimRow(NamedTuple):
    """Who claims what, on which case."""

    case: str
    method: str
    claimed: Claim


def read_claims(source: Any, case: str | None = None) -> tuple[list[ClaimRow], list[str]]:
    """The rows, and notes on those that are not read. `case` serves a table that names none."""
    source = Path(source) if isinstance(source, str | os.PathLike) else source
    table = find_table(_grids(source), _field_of, f"the columns: {', '.join(_TITLES)}")
    columns, faults = _columns(table, case), list[str]()
    power = _power_of_ten(table, columns["cost"])
    if table.delimiter == " ":
        rows_found = [_with_name_joined(r, columns["method"], table) for r in table.rows]
        table = replace(table, rows=rows_found)
    table = table.without_totals(columns["method"], names=True)
    table = table.whole_rows(list(columns.values()), faults)
    number, rows, blank, unread = table.numbers([columns["cost"]]), [], [], []
    for place, cells in table.rows:
        if "case" in columns:  # a paper names each case once, beside its first method
            case = as_typed(cells[columns["case"]]) or case
        method, cell = as_typed(cells[columns["method"]]), cells[columns["cost"]]
        cell = cell.rstrip(_FOOTNOTES) if cell.endswith(tuple(_FOOTNOTES)) else cell
        if is_missing(cell):
            blank.append(f"{method or place} on {case}")
        elif not (case and method):
            unread.append(f"{table.source}: {place} names no {'method' if case else 'case'}")
        else:
            try:
                rows.append(ClaimRow(case, method, _scaled(read_claim(cell, number), power)))
            except CaseError as error:
                unread.append(f"{table.source}: {place}: {error}")
    raise_all(faults + once(unread))
    if not rows:
        raise CaseError(f"{table.source}: holds no cost")
    notes = [f"No cost is given for {first_few(blank, most=5)}."] if blank else []
    if power:
        notes.append(f"The costs are multiplied by {10**power:,}, as their title says.")
    return rows, notes


def _grids(source: Any) -> Iterator[CellGrid]:
    """A table may come straight from a paper, or from its LaTeX."""
    if not isinstance(source, Path):
        yield from grids_of(source, "claims")
        return
    refuse_pdf(source, raw := read_bytes(source))
    if not is_binary(raw) and "\\\\" in (text := decode(source, raw)) and "&" in text:
        raw = without_markup(text).encode(errors="backslashreplace")
    for grid in file_grids(source, raw, "claims"):
        is_pasted = grid.delimiter == " "
        yield grid._replace(lines=list(_pasted(grid.lines))) if is_pasted else grid


def _pasted(lines: Iterable[CellLine]) -> Iterator[CellLine]:
    """Without the page's number, and with `Best cost` and `(in k$)` each in one cell."""
    for place, words in lines:
        cells: list[str] = []
        for word in filter(None, words):
            last = cells[-1].casefold() if cells else ""
            is_open = last.count("(") > last.count(")")
            goes_on = word.casefold() in _AFTER_KIND and last.rpartition(" ")[2] in _BEFORE_COST
            if is_open or goes_on:
                cells[-1] += f" {word}"
            else:
                cells.append(word)
        if len(cells) > 1 or not cells[0].isdecimal():
            yield CellLine(place, cells)


def _with_name_joined(row: CellLine, column: int, table: Table) -> CellLine:
    """Between spaces, the words that a row has too many belong to its method's name."""
    end = column + 1 + len(row.cells) - len(table.header)
    more = row.cells[column + 1 : end]
    if not more or any(is_number(word) or is_missing(word) for word in more):
        return row
    joined = " ".join(row.cells[column:end])
    return CellLine(row.place, [*row.cells[:column], joined, *row.cells[end:]])


def _power_of_ten(table: Table, column: int) -> int:
    """3 for `Cost (k$)`. Read as dollars, every such claim would be impossible."""
    measure = unicodedata.normalize("NFKC", split_title(title := table.header[column])[1])
    for power, pattern in _SCALES.items():
        if re.search(pattern, measure):
            return power
    if match := _POWER.search(measure):
        return int(match[1])
    if re.search(r"[x\N{MULTIPLICATION SIGN}*]\s*\d", measure):
        raise CaseError(f"{table.source}: the scale in {title!r} is not known; give whole costs")
    return 0


def _scaled(claim: Claim, power: int) -> Claim:
    if not power:
        return claim
    exact = Decimal(claim.text.replace(",", "")).scaleb(power)
    return Claim(float(exact), claim.last_digit * 10**power, f"{exact:,f}")


def _field_of(title: str) -> str | None:
    name = split_title(title)[0]
    plain = next((field for field, names in _TITLES.items() if name in names.split()), None)
    return plain or ("cost" if _TOTAL_COST.fullmatch(name) else None)


def _likeliest_costs(table: Table, columns: list[int]) -> list[int]:
    """A cost of fuel or of production is only a part, where a total or one of starts is given."""
    names = [split_title(title)[0] for title in table.header]
    plain = [c for c in columns if names[c] in _TITLES["cost"].split()]
    totals = [c for c in columns if re.search("total|overall", names[c]) and "fuel" not in names[c]]
    has_starts = any("start" in name for name in names)
    return plain or totals or ([] if has_starts else columns)


def _columns(table: Table, case: str | None) -> dict[str, int]:
    """Any other column, such as a year or a reference, is passed over."""
    found = {f: [c for c, t in enumerate(table.header) if _field_of(t) == f] for f in _TITLES}
    found["cost"] = _likeliest_costs(table, found["cost"])
    faults = [f"column {field} is given more than once" for field in found if found[field][1:]]
    needed = [field for field in found if field != "case" or case is None]
    faults += [f"column {field} is missing" for field in needed if not found[field]]
    if case is not None and found["case"]:
        faults.append("names its own cases, so give no other")
    raise_all(f"{table.source}: {fault}" for fault in faults)
    return {field: columns[0] for field, columns in found.items() if columns}
