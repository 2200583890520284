"""Numba's compilation, cached on disk wherever a folder can be written.

Python calls a *kernel*. A *routine* is compiled only as part of the kernels that call it, which
takes far less time than compiling it for Python too. Called from Python, it runs uncompiled.
"""

from collections.abc import Callable
from typing import Any

from numba import njit, typeof

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def _compiled(**options: Any) -> Callable[[Any], Any]:
    """Numba tries `NUMBA_CACHE_DIR`, the source's folder and the user's cache, in that order."""

    def decorate(function: Any) -> Any:
        try:
            return njit(cache=True, nogil=True, **_OPTIONS, **options)(function)
        except RuntimeError:  # none can be written
            return njit(nogil=True, **_OPTIONS, **options)(function)

    return decorate


def _routine(**options: Any) -> Callable[[Any], Any]:
    """`register_jitable` would compile it again for each kind of caller."""

    def decorate(function: Any) -> Any:
        # Only compiled code may see this version. A call of it from Python would crash.
        function._compiled = njit(no_cpython_wrapper=True, **_OPTIONS, **options)(function)
        function._numba_type_ = typeof(function._compiled)
        return function

    return decorate


kernel = _compiled()
routine = _routine(_nrt=True)
# For loops that allocate nothing. Counting references to their arrays would triple their time.
lean_kernel = _compiled(_nrt=False)
lean_routine = _routine(_nrt=False, forceinline=True)
long_routine = _routine(_nrt=False)  # too slow to compile into each caller
# For a function with one caller, of the same kind. The two are compiled once, as one.
merged = njit(inline="always", **_OPTIONS)
