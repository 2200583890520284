"""Numbers, with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Iterable

_TYPOGRAPHY = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-"))
_CURRENCY = re.compile(r"^[$€£]\s*|\s*[$€£]$")
_SPACED = re.compile(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))|(?<=^-)\s")
_NOT_MEASURED = {"na", "n/a", "#n/a", "n/e", "nan", "null", "none", "missing"}


def _form(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}(\{group}\d{{3}})+)"
    return re.compile(rf"[+-]?({whole}(\{decimal}\d*)?|\{decimal}\d+)([eE][+-]?\d+)?", re.ASCII)


_FORMS = {".": _form(".", ","), ",": _form(",", ".")}


class Exact(str):
    """A cell that held a number and not text, so that its decimal mark is in no doubt."""


class RowNumber(Exact):
    """A cell of a frame's index that has no name. It counts only if no column labels the rows."""


class NumberReader:
    """Reads `1,100` as the file's other numbers settle it. Where they do not, it refuses.

    `1.100` needs no such evidence if one number of that shape reaches `point_from`, and they are
    not all tiny beside whole numbers below 1,000, as in 850, 950, 1.000.
    """

    def __init__(self, cells: Iterable[str], point_from: float = 0.0) -> None:
        cells = list(cells)
        typed = {cell for cell in cells if not isinstance(cell, Exact)}
        marked = [_readings(cell) for cell in typed if "." in cell or "," in cell]
        self._marks = {next(iter(found)) for found in marked if len(found) == 1}
        whole = max((float(cell) for cell in set(cells) if cell.isdecimal()), default=0.0)
        largest = max((abs(min(found.values(), key=abs)) for found in marked if found), default=0)
        self._is_point = largest >= max(point_from, whole / 50 if whole < 1000 else 0)

    def __call__(self, cell: str) -> float:
        """The number, or a `ValueError` that says what is wrong with the cell."""
        if not cell:
            raise ValueError("has no value")
        readings = _readings(cell)
        if isinstance(cell, Exact) and readings:
            return float(cell)
        if cell.startswith("="):
            raise ValueError("is a formula without a value; open it in a spreadsheet, and save it")
        if not readings:
            raise ValueError(f"must be a number, not {cell[:40]!r}")
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if len(self._marks) == 1:
            return readings[next(iter(self._marks))]
        if not self._marks and self._is_point and "." in cell:
            return readings["."]
        low, high = sorted(readings.values(), key=abs)
        raise ValueError(
            f"{cell!r} may mean {high:g} or {low:g}, and the other numbers do not settle it; "
            "write it without a thousands separator, or with a fourth decimal"
        )


def is_number(cell: str) -> bool:
    return bool(_readings(cell))


def is_blank(cell: str) -> bool:
    """Whether the cell is empty, or holds only a dash."""
    return not plain(cell).strip("-")


def is_missing(cell: str) -> bool:
    """Whether the cell is blank, or says that nothing was measured."""
    return is_blank(cell) or cell.casefold() in _NOT_MEASURED


def with_hyphens(text: str) -> str:
    """With a hyphen for each typographic dash or minus."""
    return text if text.isascii() else text.translate(_TYPOGRAPHY)


def plain(cell: str) -> str:
    """Without a currency sign, spaces between thousands or a typographic minus."""
    return _SPACED.sub("", _CURRENCY.sub("", with_hyphens(cell)))


def _readings(cell: str) -> dict[str, float]:
    """What the cell means, for each decimal mark under which it is a number."""
    text = plain(cell)
    found = {
        mark: float(text.replace("." if mark == "," else ",", "").replace(",", "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }
    return {mark: value for mark, value in found.items() if math.isfinite(value)}
