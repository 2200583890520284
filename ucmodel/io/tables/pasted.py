"""A table copied out of a PDF has spaces between its cells, and also within them."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice, pairwise

from ucmodel.io.tables.grids import CellLine
from ucmodel.io.tables.numbers import is_blank, is_number

_NUMBERED = {"unit", "gen", "generator", "plant", "block", "farm", "hour", "scenario"}
_LONGEST_TITLE = 4  # words
_TOP = 60  # lines, by which the table's habits are judged
_CLOCK = re.compile(r"\d\d?:\d\d.*")
_DATE = re.compile(r"\d+[-./]\w+[-./]\d+")
_PAGE = re.compile(r"(page )?\d{1,5}( of \d+)?", re.I)
_HEADING = re.compile(r"(\d+|[IVX]+|[A-Z])\.[\d.]* [A-Z][A-Za-z]{4,}")
_SUFFIX = re.compile(r"[ap]\.?m\.?|[kmg]w|[(\[].*", re.I)


def rejoined(lines: Iterable[CellLine], knows: Callable[[str], object]) -> Iterator[CellLine]:
    """The lines, with the words of each title, name or timestamp as one cell."""
    rest = iter(lines)
    top = [CellLine(place, [*filter(None, words)]) for place, words in islice(rest, _TOP)]
    openers = Counter(words[0].casefold() for _, words in top if _opens_with_name(words))
    # A date stays apart from its clock if each has a title.
    has_date_column = any({"date", "time"} <= {*map(str.casefold, words)} for _, words in top)

    def joined(line: CellLine) -> CellLine:
        is_named = openers[line.cells[0].casefold()] > 1 and _opens_with_name(line.cells)
        cells = _with_suffixes(line.cells, is_named, has_date_column)
        return CellLine(line.place, list(_titles(cells, knows)))

    top = list(map(joined, top))
    for header, below in pairwise(top):
        is_one_short = len(below.cells) == len(header.cells) + 1 > 2
        is_turned = knows(below.cells[0]) and all(map(is_number, below.cells[1:]))
        if is_one_short and is_turned and not knows(header.cells[0]):
            header.cells.insert(0, "")  # the empty corner is lost in copying
            break
        if is_one_short and below.cells[0] == "0" and any(map(knows, header.cells)):
            header.cells.insert(0, "")  # above the numbers that pandas gives the rows
            break
    return chain(top, map(joined, rest))


def without_page(lines: Iterable[CellLine], knows: Callable[[str], object]) -> list[CellLine]:
    """Without the page's number, and with each line of the text below the table as one cell."""
    lines, kept, is_below = list(lines), [], False
    is_one_column = 2 * sum(len(line.cells) == 1 for line in lines) >= len(lines)
    for place, cells in lines:
        text = " ".join(cells)
        if (not is_one_column and _PAGE.fullmatch(text)) or (is_below and _HEADING.fullmatch(text)):
            continue
        figures = sum(is_number(cell) or is_blank(cell) or _is_bit(cell) for cell in cells)
        is_text = len(cells) > 2 and 2 * (figures + sum(bool(knows(c)) for c in cells)) < len(cells)
        is_prose = is_text and not (knows(cells[0]) or cells[0].startswith("#"))
        kept.append(CellLine(place, [text] if is_below and is_prose else cells))
        is_below = is_below or (len(cells) > 1 and 2 * figures >= len(cells))
    return kept


def _is_bit(cell: str) -> bool:
    return cell.casefold() in ("on", "off", "true", "false")


def _opens_with_name(words: list[str]) -> bool:
    """`Unit 3 130 20` does, and `Unit 1 2 3` is a header of numbers."""
    if len(words) < 3 or words[0].casefold() not in _NUMBERED or not words[1].isdecimal():
        return False
    first = int(words[1][:9])
    return words[1:] != [str(first + n) for n in range(len(words) - 1)]


def _with_suffixes(words: list[str], is_named: bool, has_date_column: bool) -> list[str]:
    counts = Counter(word.casefold() for word in words)
    cells = words[:1]
    for position, word in enumerate(words[1:], 1):
        last = cells[-1]
        is_numbered = last.casefold() in _NUMBERED and counts[last.casefold()] > 1
        is_name = word.isdecimal() and (is_numbered or (is_named and position == 1))
        is_suffix = _SUFFIX.fullmatch(word) and not (last[:1] in "([" or _SUFFIX.fullmatch(last))
        is_clock = not has_date_column and _DATE.fullmatch(last) and _CLOCK.fullmatch(word)
        if is_name or is_suffix or is_clock:
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def _titles(cells: list[str], knows: Callable[[str], object]) -> Iterator[str]:
    """The longest runs of words that are known together, and not each alone."""
    start = 0
    while start < len(cells):
        runs = (cells[start : start + count] for count in range(_LONGEST_TITLE, 1, -1))
        is_word = cells[start].isalpha()
        run = next((r for r in runs if is_word and _is_title(r, knows)), cells[start : start + 1])
        yield " ".join(run)
        start += len(run)


def _is_title(words: list[str], knows: Callable[[str], object]) -> bool:
    is_plain = all(word.isalpha() for word in words[:-1]) and words[-1][:1].isalpha()
    return is_plain and bool(knows(" ".join(words))) and not all(map(knows, words))
