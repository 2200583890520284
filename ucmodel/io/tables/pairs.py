"""Pairs of figures in one cell, such as a unit's prohibited zones."""

import re
from collections.abc import Callable

from ucmodel.io.tables.numbers import is_number

_BRACKETED = re.compile(r"[\[({]([^\[\](){}]*)[\])}]")
_BETWEEN_PAIRS = re.compile(r"[;|&\n]|,\s|\band\b")
# A dash after a figure joins the two. Anywhere else it is a sign.
_JOIN = re.compile(r"(?<=[\d.])\s*(?:to|:|\.\.|[-~\u2010-\u2015\u2212])\s*")
_NUMPY = re.compile(r"np\.\w+\(([^()]*)\)")  # as a list in a frame's cell shows its figures
_NO_PAIRS = "", "none", "nil", "na", "n/a"


def pairs_in(cell: str, number: Callable[[str], float], like: str) -> list[tuple[float, float]]:
    """As in `210 to 240; 350-380`, or `[210, 240] [350 380]`. `like` is shown after a fault."""
    if (pairs := _pairs(cell)) is None:
        raise ValueError(f"must be pairs such as {like!r}, not {cell[:60]!r}")
    return [(number(first), number(second)) for first, second in pairs]


def paired_figures(cell: str) -> list[str]:
    """The figures as they are written, if the cell holds pairs of them and nothing else."""
    figures = [figure for pair in _pairs(cell) or () for figure in pair]
    return figures if all(map(is_number, figures)) else []


def _pairs(cell: str) -> list[list[str]] | None:
    text = re.sub(r"(?i)\s*MW\b", "", _NUMPY.sub(r"\1", cell))
    if text.strip(" [](){}").casefold() in _NO_PAIRS:
        return []
    if bracketed := _BRACKETED.findall(text):
        if _BRACKETED.sub("", text).strip("[](){},;& \n"):
            return None
        pairs = [pair for inside in bracketed for pair in _in_brackets(inside.strip())]
    else:
        pairs = _joined(text)
    return pairs if all(len(pair) == 2 for pair in pairs) else None


def _joined(text: str) -> list[list[str]]:
    """In `210-240,350-380`, what stands between two joins ends one pair and begins the next."""
    pairs = []
    for run in filter(str.strip, _BETWEEN_PAIRS.split(text)):
        first, *rest = _JOIN.split(run.strip())
        pairs.append([first])
        for between in rest[:-1]:
            end, *beginning = _apart(between)
            pairs[-1].append(end)
            # With a space between thousands, which figure ends where is in doubt.
            pairs.append(beginning if len(beginning) == 1 else [])
        pairs[-1] += rest[-1:]
    return pairs


def _in_brackets(text: str) -> list[list[str]]:
    """One pair, or several, as in the matrix `[210 240; 350 380]`."""
    if _JOIN.search(text):
        return _joined(text)
    rows = [row.strip() for row in text.split(";")]
    is_matrix = len(rows) == 1 or all(" " in row for row in rows)
    return list(map(_apart, rows)) if is_matrix else [rows]


def _apart(text: str) -> list[str]:
    """A comma parts two figures only if nothing else does, since it may be a decimal one."""
    spaced = re.split(r",?\s+", text)
    return spaced if len(spaced) > 1 else text.split(",")
