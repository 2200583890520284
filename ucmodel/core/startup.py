"""Keeps the imports of a short run short."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

_PYOMOS_IMPORTER = "pyomo.common.dependencies"


@contextmanager
def importing() -> Iterator[None]:
    """For the first import of the modules that build and solve a model."""
    was_collecting = gc.isenabled()
    gc.disable()  # imports make many objects and hardly any garbage
    try:
        _import_scipy_alone()
        yield
    finally:
        if was_collecting:
            gc.enable()


def _import_scipy_alone() -> None:
    """Pyomo follows any import of SciPy with `scipy.stats`, which takes as long as Pyomo itself.

    If its hook misses the import, Pyomo loads the same modules when it first uses SciPy.
    """
    if "scipy" in sys.modules:
        return
    import_module(_PYOMOS_IMPORTER)
    hooks = [each for each in sys.meta_path if type(each).__module__ == _PYOMOS_IMPORTER]
    sys.meta_path = [each for each in sys.meta_path if each not in hooks]
    try:
        import_module("scipy")
    finally:
        sys.meta_path[:0] = hooks
