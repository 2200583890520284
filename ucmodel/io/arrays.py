"""The numeric arrays in MATLAB's and NumPy's own files. Nothing in them is ever run."""

import io
import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ucmodel.core import limits
from ucmodel.core.arrays import Floats
from ucmodel.core.errors import CaseError
from ucmodel.io.mat_sizes import hold_mat
from ucmodel.io.packed import unzipped

_NUMPY = b"\x93NUMPY"
_HDF5 = b"\x89HDF"
_LONGEST_NAME = 200  # letters, for an array within others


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
            found = _within_limit(path, dict(read(path, raw)))
    except CaseError:
        raise
    except Exception as error:  # both readers pass on whatever their parsers raise
        cause = " ".join(str(error).split())[:200]
        raise CaseError.at(path, f"is not a sound {kind} file: {cause}") from None
    return {name: values for name, values in found.items() if values is not None}


def as_figures(value: Any) -> Floats | None:
    """A list or an array of real numbers as a matrix, and None for anything else."""
    with suppress(ValueError):  # rows of different lengths
        if isinstance(value, list) and str in map(type, np.asarray(value, object).flat):
            return None  # NumPy would make every cell as long as the longest text
        if (array := np.asarray(value)).dtype.kind in "biuf":
            return np.atleast_2d(array.squeeze() if array.ndim > 2 else array).astype(float)
    return None


def _within_limit(path: Path, arrays: Mapping[str, Any]) -> dict[str, Floats | None]:
    """A sparse matrix past the limit, such as a grid's, is passed over if there is more to read."""
    cells = {name: math.prod(np.shape(value)) for name, value in arrays.items()}
    kept = [name for name in arrays if cells[name] <= limits.TABLE_CELLS] or list(arrays)
    limits.hold(str(path), "cells", sum(cells[name] for name in kept), limits.TABLE_CELLS)
    return {name: as_figures(_dense(arrays[name])) for name in kept}


def _dense(value: Any) -> Any:
    if hasattr(value, "check_format"):
        value.check_format()  # a false index would be written to unchecked
    return value.toarray() if hasattr(value, "toarray") else value


def _numpy_file(path: Path, raw: bytes) -> Iterator[tuple[str, Any]]:
    file, npy = io.BytesIO(raw), np.lib.format
    is_old = npy.read_magic(file) == (1, 0)
    shape, _, kind = (npy.read_array_header_1_0 if is_old else npy.read_array_header_2_0)(file)
    if kind.kind not in "biuf":
        raise CaseError.at(path, f"holds {kind.name} values; save an array of numbers")
    limits.hold(str(path), "cells", math.prod(shape), limits.TABLE_CELLS)
    yield "", np.load(io.BytesIO(raw), allow_pickle=False)


def _numpy_archive(path: Path, raw: bytes) -> Iterator[tuple[str, Any]]:
    for name, part in unzipped(path, raw).items():
        with suppress(CaseError):  # such as a method's name, beside its schedule
            yield name.removesuffix(".npy"), next(_numpy_file(path, part))[1]


def _matlab_file(path: Path, raw: bytes) -> Iterator[tuple[str, Any]]:
    from scipy import io as scipy_io

    if 0 not in raw[:4]:  # which tells it from version 4, where every cell is written out
        hold_mat(str(path), raw)
    variables = scipy_io.loadmat(io.BytesIO(raw), simplify_cells=True)
    yield from _fields({name: v for name, v in variables.items() if not name.startswith("__")})


def _fields(variables: Mapping[str, Any], within: str = "") -> Iterator[tuple[str, Any]]:
    for whole_name, value in variables.items():
        name = whole_name[:_LONGEST_NAME]
        if isinstance(value, Mapping):
            yield from _fields(value, f"{within}{name}."[-_LONGEST_NAME:])
        elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
            cells = value if isinstance(value, list) else value.ravel(order="F")
            yield from _fields({f"{name}{{{n}}}": cell for n, cell in enumerate(cells, 1)}, within)
        else:
            yield within + name, value
