"""The numeric arrays in MATLAB's and NumPy's own files. Nothing in them is ever run."""

import io
import math
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ucmodel.core import limits
from ucmodel.core.arrays import Floats
from ucmodel.core.errors import CaseError

_NUMPY = b"\x93NUMPY"
_HDF5 = b"\x89HDF"
_MAT_HEADER = 128  # bytes
_MAT_COMPRESSED = 15  # the type of an element


def arrays_in(path: Path, raw: bytes) -> dict[str, Floats] | None:
    """The arrays by name, each with two axes or more. None if it is another kind of file."""
    if raw.startswith((b"MATLAB 7.3", _HDF5)):
        raise CaseError.at(path, "is an HDF5 file, as -v7.3 writes; save it with -v7")
    if raw.startswith(b"Octave-1-"):
        raise CaseError.at(path, "is in Octave's own binary format; save it with -v7")
    if raw.startswith(_NUMPY):
        read, kind = _numpy_file, ".npy"
    elif raw.startswith(b"PK") and (b".npy" in raw[:300] or path.suffix.lower() == ".npz"):
        read, kind = _numpy_archive, ".npz"
    elif raw.startswith(b"MATLAB 5") or (path.suffix.lower() == ".mat" and b"\0" in raw[:20]):
        read, kind = _matlab_file, ".mat"
    else:
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            found = {name: as_figures(value) for name, value in read(path, raw)}
    except CaseError:
        raise
    except Exception as error:  # both readers pass on whatever their parsers raise
        cause = " ".join(str(error).split())[:200]
        raise CaseError.at(path, f"is not a sound {kind} file: {cause}") from None
    return {name: values for name, values in found.items() if values is not None}


def as_figures(value: Any) -> Floats | None:
    """A list or an array of real numbers as a matrix, and None for anything else."""
    with suppress(ValueError):  # rows of different lengths
        if (array := np.asarray(value)).dtype.kind in "biuf":
            return np.atleast_2d(array.squeeze() if array.ndim > 2 else array).astype(float)
    return None


def _numpy_file(path: Path, raw: bytes) -> Iterator[tuple[str, Any]]:
    file, npy = io.BytesIO(raw), np.lib.format
    is_old = npy.read_magic(file) == (1, 0)
    shape, _, kind = (npy.read_array_header_1_0 if is_old else npy.read_array_header_2_0)(file)
    if kind.kind not in "biuf":
        raise CaseError.at(path, f"holds {kind.name} values; save an array of numbers")
    limits.hold(str(path), "cells", math.prod(shape), limits.TABLE_CELLS)
    yield "", np.load(io.BytesIO(raw), allow_pickle=False)


def _numpy_archive(path: Path, raw: bytes) -> Iterator[tuple[str, Any]]:
    archive = zipfile.ZipFile(io.BytesIO(raw))
    unpacked = sum(part.file_size for part in archive.infolist())
    limits.hold(str(path), "bytes, unpacked,", unpacked, limits.FILE_BYTES)
    for name in archive.namelist():
        with suppress(CaseError):  # such as a method's name, beside its schedule
            yield name.removesuffix(".npy"), next(_numpy_file(path, archive.read(name)))[1]


def _matlab_file(path: Path, raw: bytes) -> Iterator[tuple[str, Any]]:
    from scipy import io as scipy_io

    if raw.startswith(b"MATLAB 5"):
        limits.hold(str(path), "bytes, unpacked,", _unpacked_size(raw), limits.FILE_BYTES)
    variables = scipy_io.loadmat(io.BytesIO(raw), simplify_cells=True)
    yield from _fields({name: v for name, v in variables.items() if not name.startswith("__")})


def _fields(variables: Mapping[str, Any], within: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in variables.items():
        if isinstance(value, Mapping):
            yield from _fields(value, f"{within}{name}.")
        elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
            cells = value if isinstance(value, list) else value.ravel(order="F")
            yield from _fields({f"{name}{{{n}}}": cell for n, cell in enumerate(cells, 1)}, within)
        elif hasattr(value, "toarray"):  # a sparse matrix
            if math.prod(value.shape) <= limits.TABLE_CELLS:
                yield within + name, value.toarray()
        else:
            yield within + name, value


def _unpacked_size(raw: bytes) -> int:
    """Counted only until it passes the limit."""
    order, at, size = "<" if raw[126:_MAT_HEADER] == b"IM" else ">", _MAT_HEADER, 0
    while at + 8 <= len(raw) and size <= limits.FILE_BYTES:
        kind, length = struct.unpack_from(f"{order}II", raw, at)
        body, at = raw[at + 8 : at + 8 + length], at + 8 + length
        if kind == _MAT_COMPRESSED:
            body = zlib.decompressobj().decompress(body, limits.FILE_BYTES + 1)
        size += len(body)
    return size
