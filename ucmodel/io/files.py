"""Bytes, text and JSON."""

import codecs
import csv
import io
import json
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ucmodel.core import limits
from ucmodel.core.errors import CaseError
from ucmodel.io.code_pages import WESTERN, code_page
from ucmodel.io.messages import warn
from ucmodel.io.packed import gunzipped

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # first, since it begins with UTF-16's mark
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)


def read_bytes(path: Path) -> bytes:
    """Read a file, and unpack it if it is gzipped, unless it is larger than the limit."""
    try:
        limits.hold(str(path), "bytes", path.stat().st_size, limits.FILE_BYTES)
        with path.open("rb") as file:
            raw = file.read(limits.FILE_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise CaseError.at(path, f"cannot be read: {error.strerror}") from None
    limits.hold(str(path), "bytes", len(raw), limits.FILE_BYTES)
    return gunzipped(path, raw) if raw.startswith(b"\x1f\x8b") else raw


def decode(path: Path, raw: bytes) -> str:
    """Unicode, or else the likeliest code page. A wrong one would change only names."""
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in raw[:200]:
        encoding = "utf-16-le" if raw[1:200:2].count(0) > raw[:200:2].count(0) else "utf-16-be"
    try:
        return raw.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise CaseError.at(path, "is not text, or is cut short; save it as UTF-8") from None
    raw = raw.removeprefix(codecs.BOM_UTF8)
    if (page := code_page(raw)) != WESTERN:
        warn(f"{path}: is read in the code page {page}; if names look wrong, save it as UTF-8")
    return raw.decode(page, "backslashreplace")


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def for_spreadsheets(text: str) -> bytes:
    """A spreadsheet needs the byte-order mark to read anything but ASCII."""
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "backslashreplace")


def read_json(path: Path) -> Any:
    return parse_json(path, decode(path, read_bytes(path)))


def parse_json(path: Path, text: str) -> Any:
    """Parse the text of a file as JSON. Repeated keys and deep nesting are refused."""
    repeated: list[str] = []
    # Any value may be at fault, and each message repeats the keys above it.
    longest = limits.KEY_BYTES * max(1, limits.PACKED_VALUES // (1 + text.count(",")))

    def noting_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        size = max((len(key.encode(errors="replace")) for key, _ in pairs), default=0)
        limits.hold(str(path), "bytes in one key", size, longest)
        # The json module would silently keep the last of two units with one name.
        if len(found := dict(pairs)) < len(pairs):
            repeated.extend(key for key, n in Counter(key for key, _ in pairs).items() if n > 1)
        return found

    limits.hold(str(path), "levels of nesting", _depth(text), limits.NESTING)
    try:
        data = json.loads(text, object_pairs_hook=noting_repeats)
    except CaseError:
        raise
    except ValueError as error:
        raise CaseError.at(path, f"is not valid JSON: {error}") from None
    if repeated:
        raise CaseError.at(path, *(f"{key} is given more than once" for key in repeated))
    return data


def _depth(text: str) -> int:
    others = bytes(code for code in range(256) if code not in b"[]{}")
    brackets = np.frombuffer(_STRING.sub("", text).encode().translate(None, others), np.uint8)
    steps = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1))
    return int(steps.cumsum(dtype=np.int32).max(initial=0))
