"""Packed files. A few kB of them may stand for gigabytes, so they are measured as they unpack."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Collection
from itertools import chain, islice
from pathlib import Path

from ucmodel.core import limits
from ucmodel.core.errors import CaseError

BYTES_PER_VALUE = limits.PACKED_BYTES // limits.PACKED_VALUES
# What begins a cell, a word, a value of JSON, or an element or an attribute of XML.
_VALUE = re.compile(rb"[,;|&\[{\t][^\S\t]*|<(?!/)|[^\S\t]+")


class Allowance:
    """What a packed text may unpack to. It grows with the size of the file on disk."""

    def __init__(self, path: Path, packed: bytes, advice: str) -> None:
        self._path, self._advice = path, advice
        size = path.stat().st_size if path.is_file() else len(packed)  # it may be packed twice
        self._bytes = limits.PACKED_BYTES * max(size, limits.PACKED_SIZE) // limits.PACKED_SIZE
        self._spent = 0

    def hold(self, parts: Collection[bytes]) -> None:
        """Refuse the unpacked parts if they are too long, or would be parsed into too much."""
        size, most = sum(map(len, parts)), self._bytes // BYTES_PER_VALUE
        if size > self._bytes:
            raise self._refusal()
        values = chain.from_iterable(map(_VALUE.finditer, parts))
        if size > most and any(islice(values, most, None)):
            raise self._refusal()

    def spend(self, size: int) -> None:
        """Count bytes that the parts only refer to, as a workbook's cells do to its texts."""
        self._spent += size
        if self._spent > self._bytes:
            raise self._refusal()

    def _refusal(self) -> CaseError:
        limit = f"{self._bytes:,} bytes or {self._bytes // BYTES_PER_VALUE:,} values"
        cause = f"unpacks to more than the limit of {limit} for a file of its size"
        return CaseError.at(self._path, f"{cause}; {self._advice}")


def gunzipped(path: Path, packed: bytes) -> bytes:
    try:
        raw = gzip.GzipFile(fileobj=io.BytesIO(packed)).read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise CaseError.at(path, f"is gzipped, but damaged or cut short: {error}") from None
    if len(raw) > limits.FILE_BYTES:
        raise CaseError.at(path, f"unpacks to more than the limit of {limits.FILE_BYTES:,} bytes")
    Allowance(path, packed, "if it is sound, unpack it first").hold([raw])
    return raw


def unzipped(path: Path, packed: bytes) -> dict[str, bytes]:
    """The parts by name. None is unpacked beyond the size that the archive states for it."""
    archive = zipfile.ZipFile(io.BytesIO(packed))
    parts = archive.infolist()
    size = sum(part.file_size for part in parts)
    limits.hold(str(path), "bytes, unpacked,", size, limits.FILE_BYTES)
    if {part.compress_type for part in parts} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        raise CaseError.at(path, "is packed by a method that sets no limit; save it again")
    return {part.filename: archive.open(part).read(part.file_size) for part in parts}
