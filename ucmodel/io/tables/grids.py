"""The cells of a text file, a workbook or a frame."""

import contextlib
import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import islice
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from ucmodel.core import limits
from ucmodel.core.errors import CaseError
from ucmodel.io.files import decode, read_bytes
from ucmodel.io.messages import warn_unread
from ucmodel.io.packed import BYTES_PER_VALUE, Allowance, unzipped
from ucmodel.io.tables.numbers import Exact, RowNumber

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_FIRST_DAY = datetime.datetime(1899, 12, 31)  # from which a workbook counts hours past 24:00
_SHARED_FORMULA = re.compile(rb" t=.shared.")  # openpyxl would copy it into each cell
_DAY_TITLE = re.compile(r"scenario|date|day|datum|fecha", re.I)


class LinePlace(NamedTuple):
    """Where a line stands in its source, such as row 12."""

    kind: str
    number: int

    def __str__(self) -> str:
        return f"{self.kind} {self.number}"


class CellLine(NamedTuple):
    """The cells of one line, row or column."""

    place: LinePlace
    cells: list[str]


class CellGrid(NamedTuple):
    """Lines that are not empty. They are read only as far as they are asked for."""

    source: str
    lines: Iterable[CellLine]
    delimiter: str = ""  # of a text file
    title: str = ""  # of a sheet


def grids_of(source: Any, name: str) -> Iterator[CellGrid]:
    """Each way to split a file or a frame into cells. `name` picks among a workbook's sheets."""
    if isinstance(source, Path):
        yield from file_grids(source, read_bytes(source), name)
    else:
        yield _frame_grid(source, name)


def file_grids(path: Path, raw: bytes, name: str) -> Iterator[CellGrid]:
    """Yield each way to read a file: its sheets, or its text with each delimiter."""
    if is_workbook(raw):
        sheets = read_workbook(path, raw)
        if name in sheets:
            warn_unread(path, filled_sheets(sheets, but=[name]), f"the table is sheet {name}")
        yield from [sheets[name]] if name in sheets else sheets.values()
        return
    if is_binary(raw):
        raise CaseError(f"{path}: is an old or a locked workbook; save it as .xlsx or CSV")
    refuse_pdf(path, raw)
    text = decode(path, raw)
    for delimiter in ",;\t| ":
        if delimiter == "," or delimiter in text:
            lines = _lines(str(path), "line", _split(path, text, delimiter))
            yield CellGrid(str(path), lines, delimiter)


def refuse_pdf(path: Path, raw: bytes) -> None:
    if raw.startswith(b"%PDF-"):
        raise CaseError(
            f"{path}: is a PDF; copy its table into a text file, or run pdftotext -layout"
        )


def is_binary(raw: bytes) -> bool:
    """Whether the bytes are those of a workbook, in the new format or the old one."""
    return is_workbook(raw) or raw.startswith(b"\xd0\xcf\x11\xe0")


def is_workbook(raw: bytes) -> bool:
    return raw.startswith(b"PK\x03\x04")


def _split(path: Path, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            yield reader.line_num, row
    except csv.Error as error:
        raise CaseError(f"{path}: line {reader.line_num} is not CSV: {error}") from None


def read_workbook(path: Path, raw: bytes) -> dict[str, CellGrid]:
    """The sheets, by their names in lower case."""
    import openpyxl

    allowance = Allowance(path, raw, "remove any far-off cells, or save its tables as CSV")
    with _as_workbook(path):
        book = _measured(path, raw, allowance)
        values, formulas = (
            openpyxl.load_workbook(
                io.BytesIO(book), read_only=True, data_only=saved, keep_links=False
            ).worksheets
            for saved in (True, False)
        )
        sheets = {}
        for sheet, as_written in zip(values, formulas, strict=True):
            title = f"sheet {sheet.title[:80]}"
            source = f"{path}: {title}"
            lines = _lines(source, "row", _sheet_rows(path, sheet, as_written, allowance))
            sheets[sheet.title.casefold()] = CellGrid(source, lines, title=title)
        return sheets


def filled_sheets(sheets: Mapping[str, CellGrid], but: Collection[str]) -> list[str]:
    """The other sheets that hold anything, for a message. They cannot be read afterwards."""
    others = (sheet for name, sheet in sheets.items() if name not in but)
    return [sheet.title for sheet in others if any(sheet.lines)]


def _measured(path: Path, raw: bytes, allowance: Allowance) -> bytes:
    """The workbook unpacked, and without what could grow further when it is parsed."""
    parts = {name: b"" if "/media/" in name else xml for name, xml in unzipped(path, raw).items()}
    allowance.hold(parts.values())
    with zipfile.ZipFile(file := io.BytesIO(), "w") as book:
        for name, xml in parts.items():
            letters = xml.replace(b"\0", b"")  # it may be in UTF-16
            limits.hold(str(path), "sheets", letters.count(b"sheetId"), limits.SHEETS)
            if b"<!ENTITY" in letters:
                raise ValueError("it declares entities, which may expand without limit")
            book.writestr(name, _SHARED_FORMULA.sub(b"", xml))
    return file.getvalue()


def _sheet_rows(
    path: Path, sheet: Any, as_written: Any, allowance: Allowance
) -> Iterator[tuple[int, list[Any]]]:
    for each in (sheet, as_written):
        each.reset_dimensions()  # some programs state a false size
    pairs = zip(sheet.iter_rows(), as_written.iter_rows(values_only=True), strict=False)
    rows, width = enumerate((list(map(_shown, *pair)) for pair in pairs), 1), 0
    while True:
        with _as_workbook(path):
            batch = list(islice(rows, 50))
        if not batch:
            return
        for number, row in batch:
            allowance.spend(1 + len(row) + sum(len(c) for c in row if isinstance(c, str)))
            while row and row[-1] is None:  # a cell that has only a style
                row.pop()
            if row:
                width = max(width, len(row))
                allowance.spend(width * BYTES_PER_VALUE)
                yield number, [*row, *[None] * (width - len(row))]


def _shown(cell: Any, written: Any) -> Any:
    """A share must not pass for a plain number, nor a formula without a value for an empty cell."""
    if cell.value is None:
        return written if cell.data_type == "n" else None
    if isinstance(cell.value, datetime.datetime) and cell.value.year == _FIRST_DAY.year + 1:
        return cell.value - _FIRST_DAY
    if not isinstance(cell.value, Real):
        return cell.value
    if measure := re.search(r'" ?([kG]Wh?|knots|km/h|mph)"', cell.number_format):
        return Exact(f"{cell.value} {measure[1]}")
    return f"{100 * cell.value:g}%" if "%" in cell.number_format else cell.value


@contextlib.contextmanager
def _as_workbook(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            yield
    except CaseError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        cause = " ".join(str(error).split())[:200]
        raise CaseError(f"{path}: is not a sound .xlsx workbook: {cause}") from None


def _frame_grid(frame: Any, name: str) -> CellGrid:
    """The index is a column, unless it is pandas's own numbering."""
    import pandas as pd

    if isinstance(frame, pd.Series):
        frame = frame.to_frame(frame.name or name)
    if not isinstance(frame, pd.DataFrame):
        raise CaseError(f"{name} must be a path or a pandas frame, not {type(frame).__name__}")
    rows = [list(frame.columns), *frame.astype(object).where(frame.notna(), None).to_numpy()]
    index = frame.index
    for level in reversed(range(index.nlevels)):
        labels = index.get_level_values(level)
        cells = labels.astype(object).where(labels.notna(), None).tolist()
        if labels.name is None and pd.api.types.is_integer_dtype(labels):
            is_joined = labels.has_duplicates and 0 in labels  # as `pd.concat` leaves them
            if is_joined and not _counts_hours(frame, labels):
                continue
            if labels.equals(pd.RangeIndex(len(frame))):
                continue
            cells = list(map(RowNumber, cells))
        rows = [[cell, *row] for cell, row in zip([labels.name, *cells], rows, strict=True)]
    return CellGrid(name, _lines(name, "row", enumerate(rows)))


def _counts_hours(frame: Any, labels: Any) -> bool:
    """Whether each scenario or date has each of the labels once, so that they may be its hours."""
    for title, days in frame.items():
        if _DAY_TITLE.search(str(title)):
            pairs = set(zip(days, labels, strict=True))
            if len(frame) == len(pairs) == days.nunique() * labels.nunique():
                return True
    return False


def _lines(source: str, word: str, rows: Iterable[tuple[int, Any]]) -> Iterator[CellLine]:
    """Every row counts as wide as the widest, since it may be filled up or turned."""
    width = 1
    for count, (number, row) in enumerate(rows, 1):
        width = max(width, len(row))
        limits.hold(source, "cells", count * width, limits.TABLE_CELLS)
        if any(cells := [_text(value) for value in row]):
            yield CellLine(LinePlace(word, number), cells)


def _text(value: Any) -> str:
    if isinstance(value, Exact):
        return value
    if isinstance(value, str):
        return (value if value.isascii() else value.translate(_INVISIBLE)).strip()
    if isinstance(value, Real):
        return Exact(str(int(value) if isinstance(value, bool) else value).removesuffix(".0"))
    if isinstance(value, datetime.timedelta):
        value = "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    elif isinstance(value, datetime.datetime) and value.microsecond:  # a spreadsheet's, a hair off
        value = (value + datetime.timedelta(seconds=0.5)).replace(microsecond=0)
    return "" if value is None else str(value)
