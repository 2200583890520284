"""Measures a .mat file of versions 5 to 7, since SciPy makes room for any size that one states."""

import io
import math
import struct
import zlib

from ucmodel.core import limits

_HEADER = 128  # bytes
_COMPRESSED = 15
# The bytes of one item, by the type of an element.
_ITEM_BYTES = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 4, 9: 8, 12: 8, 13: 8, 16: 1, 17: 2, 18: 4}
_CELL, _STRUCT, _OBJECT, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 5, 16, 17  # classes of array
_COMPLEX = 0x800  # a flag beside the class


def hold_mat(source: str, raw: bytes) -> None:
    """Refuse a file whose variables are together past the limits."""
    order = "<" if raw[_HEADER - 2 : _HEADER] == b"IM" else ">"
    walk, at, size = _Walk(source, order), _HEADER, 0
    while at + 8 <= len(raw):
        kind, length = struct.unpack_from(f"{order}II", raw, at)
        variable, at = raw[at : at + 8 + length], at + 8 + length
        if kind == _COMPRESSED:
            variable = zlib.decompressobj().decompress(variable[8:], limits.FILE_BYTES + 1)
        size += len(variable)
        limits.hold(source, "bytes, unpacked,", size, limits.FILE_BYTES)
        walk.array(io.BytesIO(variable))


class _Walk:
    """Goes through arrays in the order in which they will be read, and keeps only counts."""

    def __init__(self, source: str, order: str) -> None:
        self._source, self._order = source, order
        self._counts = {"cells": 0, "arrays": 0, "letters in names": 0}

    def array(self, file: io.BytesIO, depth: int = 1) -> None:
        limits.hold(self._source, "levels of nesting", depth, limits.NESTING)
        self._count("arrays", 1, limits.ARRAYS)
        if not self._words(file, 2)[1]:  # an empty one has no header
            return
        flags = self._words(file, 4)[2]
        kind = flags & 0xFF
        cells = 1 if kind == _OPAQUE else math.prod(max(1, n) for n in self._integers(file))
        for _ in range({_OPAQUE: 3, _OBJECT: 2}.get(kind, 1)):  # its name, and those of its class
            self._letters(file)
        if kind != _SPARSE:
            self._count("cells", cells, limits.TABLE_CELLS)
        if kind in (_STRUCT, _OBJECT):
            [name_length] = self._integers(file)
            fields = self._letters(file) // name_length
            self._count("arrays", max(cells, fields), limits.ARRAYS)
            inner = cells * fields
        elif kind in (_CELL, _FUNCTION, _OPAQUE):
            inner = cells if kind == _CELL else 1
        else:
            inner, parts = 0, (3 if kind == _SPARSE else 1) + bool(flags & _COMPLEX)
            stored = max(self._element(file)[1] for _ in range(parts))
            unstated = stored if kind == _SPARSE else max(0, stored - cells)
            self._count("cells", unstated, limits.TABLE_CELLS)
        for _ in range(inner):
            self.array(file, depth + 1)

    def _count(self, what: str, more: int, limit: int) -> None:
        self._counts[what] += more
        limits.hold(self._source, what, self._counts[what], limit)

    def _words(self, file: io.BytesIO, count: int) -> tuple[int, ...]:
        return struct.unpack(f"{self._order}{count}I", file.read(4 * count))

    def _element(self, file: io.BytesIO) -> tuple[bytes, int]:
        """Its bytes, and the number of its items. A short one shares a word with its type."""
        length, kind = divmod(self._words(file, 1)[0], 1 << 16)
        is_short = length > 0
        length = length if is_short else self._words(file, 1)[0]
        data = file.read(length)
        file.read(-length % (4 if is_short else 8))
        if len(data) < length or kind not in _ITEM_BYTES:
            raise ValueError("it is damaged or cut short")
        return data, length // _ITEM_BYTES[kind]

    def _integers(self, file: io.BytesIO) -> tuple[int, ...]:
        data, count = self._element(file)
        limits.hold(self._source, "axes", count, limits.NESTING)
        return struct.unpack(f"{self._order}{count}I", data)

    def _letters(self, file: io.BytesIO) -> int:
        length = len(self._element(file)[0])
        self._count("letters in names", length, limits.TABLE_CELLS)
        return length
