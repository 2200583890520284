"""The tables in a file of MATLAB's, which is read as text and never run."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ucmodel.core import limits
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.io.files import decode, read_bytes
from ucmodel.io.messages import once

# A quote straight after a value transposes it, and begins no text.
_TEXT = r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*+'|"[^"\n]*+\""""
_CONTINUED = "\v"  # a space to the parser, but the end of a line to whoever counts them
_REMARK = re.compile(rf"({_TEXT})|[%#].*|(\.\.\..*\n)")
_MARK = re.compile(rf"{_TEXT}|[\[\]{{}}();,\n]")
_BRACKET = re.compile(rf"{_TEXT}|[\[\]{{}}()]")
_ROW = re.compile(rf"(?:{_TEXT}|[^;\n])++")
_ASSIGNMENT = re.compile(r"((?:[^=<>~!]++|[=<>~!]=|[<>~!])++)=\s*(.*)", re.S)
_BUS_TABLE = re.compile(r"(\w+)\s*\.\s*bus\s*=")
_PROGRAM = re.compile(r"(if|for|parfor|while|switch|try|eval|evalin|load|run)\b(?!\s*[=.])")
_SCRIPT = re.compile(r"(?!(end|endfunction|define_constants|clc)$)[A-Za-z]\w*(\(\))?")
_VERSION = re.compile(r"""(\w+)\s*\.\s*version\s*=\s*['"]?([^'"]*)""")
_NUMBER = re.compile(r"[+-]?((\d++\.?\d*+|\.\d++)([ed][+-]?\d+)?|inf|nan)", re.I | re.A)
# The columns that a table needs, and the most rows that it may have.
_SHAPES = {
    "baseMVA": (1, 1),
    "bus": (5, limits.BUSES),
    "branch": (11, limits.LINES),
    "gen": (10, limits.UNITS),
    "gencost": (4, 2 * limits.UNITS),
    "dcline": (3, limits.LINES),
}
_READ = *_SHAPES, "gen_name"
_EMPTY = re.compile(r"[\[{]\s*[\]}]")
# Labels, and what a solved case reports. None of them bears on the optimum.
_NO_RULE = re.compile(r"version|areas|(\w+_)?names?|gentype|genfuel|success|et|iterations|f")


class MatrixRow(NamedTuple):
    """A row of a table, with the words that say where it is."""

    place: str
    figures: list[float]


class Statement(NamedTuple):
    """A statement, or a part of one, with the line on which it begins."""

    line: int
    text: str


class Struct:
    """The fields of the case in a file. Each is parsed when it is asked for."""

    def __init__(self, path: Path) -> None:
        self.source = str(path)
        text = re.sub(r"\r\n?", "\n", decode(path, read_bytes(path)))
        marks = sum(map(text.count, "\n;,'\"[]{}()"))
        limits.hold(self.source, "separators and brackets", marks, limits.TABLE_CELLS)
        if len(text.split(maxsplit=limits.TABLE_CELLS)) > limits.TABLE_CELLS:
            raise CaseError.at(path, f"has more than the limit of {limits.TABLE_CELLS:,} cells")
        self.fields = _fields(self.source, list(_statements(self.source, _without_remarks(text))))

    @property
    def unread(self) -> list[str]:
        """The other fields that hold something, and that may state a rule."""
        others = (f for f in self.fields if f not in _READ and not _NO_RULE.fullmatch(f))
        return [field for field in others if not _EMPTY.fullmatch(self.fields[field].text)]

    def table(self, field: str) -> list[MatrixRow]:
        """Return the rows of a table of numbers, or none if the file lacks it."""
        if field not in self.fields:
            return []
        needed, most = _SHAPES[field]
        rows, faults = list[MatrixRow](), list[str]()
        for line, text in self._rows(field, most):
            cells = text.replace(",", " ").split()
            place = f"{self.source}: line {line}: {field}"
            # Curves differ in length, and say how long they are.
            width = len(rows[0].figures) if rows and field != "gencost" else len(cells)
            if other := next((cell for cell in cells if not _NUMBER.fullmatch(cell)), None):
                faults.append(f"{place}: must hold plain numbers, not {other[:40]!r}")
            elif len(cells) < needed:
                faults.append(f"{place}: has {len(cells)} columns, and needs at least {needed}")
            elif len(cells) != width:
                faults.append(f"{place}: has {len(cells)} columns, and the first row has {width}")
            else:
                figures = [float(cell.lower().replace("d", "e")) for cell in cells]
                rows.append(MatrixRow(place, figures))
        raise_all(once(faults))
        return rows

    def names(self, field: str, count: int) -> list[str]:
        """Return the names of so many things: the first text of each row, or one row of them."""
        if field not in self.fields:
            return []
        rows = [re.findall(_TEXT, row.text) for row in self._rows(field, limits.UNITS)]
        texts = rows[0] if len(rows) == 1 < count else [row[0] for row in rows if row]
        if len(texts) != count:
            place = f"{self.source}: line {self.fields[field].line}"
            raise CaseError.at(place, f"{field} needs {count:,} names, and has {len(texts):,}")
        return [text[1:-1].replace("''", "'").strip() for text in texts]

    def _rows(self, field: str, most: int) -> list[Statement]:
        line, text = self.fields[field]
        body = text[1:-1] if text[:1] + text[-1:] in ("[]", "{}") else text
        rows, start = [], 0
        for row in _ROW.finditer(body):
            line, start = line + _line_ends(body[start : row.start()]), row.start()
            if row[0].strip():
                rows.append(Statement(line, row[0]))
            if len(rows) > most:
                raise CaseError.at(self.source, f"{field} has more rows than the limit of {most:,}")
        return rows


def _line_ends(text: str) -> int:
    return text.count("\n") + text.count(_CONTINUED)


def _without_remarks(text: str) -> str:
    """Every line keeps its number."""
    lines, depth = text.split("\n"), 0
    for number, line in enumerate(lines):
        depth += line.strip() == "%{"
        if depth:
            lines[number], depth = "", depth - (line.strip() == "%}")
    return _REMARK.sub(lambda m: m[1] or (_CONTINUED if m[2] else ""), "\n".join(lines) + "\n")


def _statements(source: str, code: str) -> Iterator[Statement]:
    line, start, position, depth = 1, 0, 0, 0
    while mark := (_BRACKET if depth else _MARK).search(code, position):
        position = mark.end()
        depth += (mark[0] in "[{(") - (mark[0] in "]})")
        if depth < 0:
            line += _line_ends(code[start:position])
            raise CaseError.at(source, f"line {line}: {mark[0]} closes no bracket")
        if mark[0] in ";,\n":
            if text := code[start : mark.start()].strip():
                yield Statement(line, text)
            line, start = line + _line_ends(code[start:position]), position
    if depth:
        raise CaseError.at(source, f"line {line}: a bracket is never closed; is it cut short?")


def _fields(source: str, statements: list[Statement]) -> dict[str, Statement]:
    """The value of each field. A statement that could change one is refused."""
    struct = next((found[1] for s in statements if (found := _BUS_TABLE.match(s.text))), None)
    for found in filter(None, (_VERSION.match(s.text) for s in statements)):
        if struct in (None, found[1]) and found[2] not in ("1", "2", "2.0"):
            raise CaseError.at(source, f"is of version {found[2][:20]}; version 2 can be read")
    if struct is None:
        raise CaseError.at(source, "has no table mpc.bus, so it is no MATPOWER case of version 2")
    fields: dict[str, Statement] = {}
    for line, text in statements:
        if text == "return" or (fields and re.match(r"function\b", text)):
            break
        is_change = bool(_PROGRAM.match(text) or (fields and _SCRIPT.fullmatch(text)))
        if (given := _ASSIGNMENT.match(text)) and not re.match(r"function\b", text):
            target, value = re.sub(r"\s", "", given[1]), given[2]
            if part := re.match(rf"{struct}\.(\w+)(.*)", target):
                is_change |= part[1] in _READ and (bool(part[2]) or part[1] in fields)
                if not (part[2] and _EMPTY.fullmatch(value)):  # which leaves its other parts
                    fields[part[1]] = Statement(line + _line_ends(text[: given.start(2)]), value)
            elif re.search(rf"(^|^\[.*\b){struct}\b", " ".join(given[1].split())):
                is_change |= bool(fields) or value not in ("struct", "struct()", "[]")
        if is_change:
            raise CaseError.at(
                f"{source}: line {line}",
                f"{' '.join(text[:200].split())[:60]!r} may change the tables, and no statement is "
                "run here; load the case in MATPOWER, and write it out with savecase",
            )
    return fields
