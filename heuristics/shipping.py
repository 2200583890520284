"""Sends a job to another process, with the user's own modules as this process holds them.

Pickle sends only the name of a module's function. The worker would import the file afresh, and miss
every figure that was set at run time. So the worker still imports each module that the job reaches,
and then takes over this process's functions, globals and class attributes.

cloudpickle's `register_pickle_by_value` is not enough. It misses a module that is imported inside a
function or named in a method, and it fails on one that holds a lock or an open file.
"""

import dis
import io
import pickle
import random
import sys
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from heuristics.methods import users_optimiser
from heuristics.settings import Settings

_NEVER_THE_USERS = "cases", "ucmodel", "heuristics", "validation", "pyomo", "numpy", "scipy"
_DICE = random.Random, np.random.RandomState, np.random.Generator
_OF_A_FUNCTION = "__name__", "__qualname__", "__module__", "__defaults__", "__kwdefaults__"


def pack(work: Callable[[Any], Any], job: Any) -> bytes:
    """Pickle a call for `run_packed`, and after it the state of the user's code that it reaches."""
    reached: list[Any] = []
    pickler = _Pickler(stream := io.BytesIO(), reached, cache(_libraries_objects))
    pickler.dump((work, job))
    for owner in reached:  # which grows on the way
        pickler.dump((owner, {name: it for name, it in _members(owner) if pickler.can_send(it)}))
    return stream.getvalue()


def run_packed(packed: bytes) -> Any:
    """Make the call that `pack` pickled, and return its answer."""
    unpickler = pickle.Unpickler(io.BytesIO(packed))
    work, job = unpickler.load()
    while True:
        try:
            owner, members = unpickler.load()
        except EOFError:
            break
        for name, value in members.items():
            with suppress(AttributeError):  # such as the member of an Enum
                setattr(owner, name, value)
    return work(job)


class _Pickler(cloudpickle.Pickler):
    """Adds each module and class of the user's that it meets to `reached`."""

    def __init__(self, stream: Any, reached: list[Any], shared: Callable[[], Any]) -> None:
        super().__init__(stream)
        self._reached, self._shared = reached, shared

    def can_send(self, value: Any) -> bool:
        try:
            _Pickler(io.BytesIO(), [*self._reached], self._shared).dump(value)
        except Exception:
            return False
        return True

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CellType):  # filled afterwards, since it may hold its own function
            with suppress(ValueError):
                return CellType, (), {"cell_contents": value.cell_contents}, None, None, _fill
        elif isinstance(value, ModuleType):
            self._reach(value.__name__)
        elif isinstance(value, type):
            if self._reach(value.__module__) and value not in self._reached:
                self._reached.append(value)
        elif isinstance(value, FunctionType):
            for name in (value.__module__, *_imports(value.__code__, value.__globals__)):
                self._reach(name)
            home = value.__globals__.get("__name__", "")
            if self._reach(home) and vars(sys.modules[home]) is value.__globals__:
                state = {name: getattr(value, name) for name in _OF_A_FUNCTION} | vars(value)
                parts = value.__code__, sys.modules[home], value.__closure__
                return _function, parts, state, None, None, _fill
        elif isinstance(value, Settings) and value.is_users and isinstance(value.optimiser, str):
            with suppress(Exception):  # the trial will report it
                named = users_optimiser(value.optimiser)
                self._reach(value.optimiser.rpartition(":")[0])
                _Pickler(io.BytesIO(), self._reached, self._shared).dump(named)
        elif self._reached and id(value) in self._shared():
            return getattr, self._shared()[id(value)]
        elif hasattr(type(value), "cache_info"):  # a cached function, which goes by its name
            self._reach(value.__module__)
        return super().reducer_override(value)

    def _reach(self, name: Any) -> bool:
        """Whether this names a module of the user's, which is then noted."""
        module = sys.modules.get(name)
        if module is None or not _is_users(name.partition(".")[0]):
            return False
        if getattr(module.__spec__, "_initializing", False):  # to import it would start this again
            return False
        if module not in self._reached:
            self._reached.append(module)
        return True


def _is_users(package: str) -> bool:
    """Whether a worker can import it, and from a place where nothing is installed."""
    spec = getattr(sys.modules.get(package), "__spec__", None)
    if spec is None or package in ("__main__", *_NEVER_THE_USERS):
        return False
    folders = spec.submodule_search_locations or ()
    place = spec.origin if spec.has_location else next(iter(folders), "")
    if not place or _is_installed(package, place):
        return False
    return any(finder.find_spec(package, None) for finder in sys.meta_path)


@cache
def _is_installed(package: str, place: str) -> bool:
    path = Path(place)
    return (
        path.is_relative_to(sysconfig.get_path("stdlib"))
        or not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
        or any(path.parent.parent.glob(f"{package}-*.dist-info"))  # by `pip install --target`
    )


def _libraries_objects() -> dict[int, tuple[ModuleType, str]]:
    """Where each lives. A copy of `numpy.random.rand` would not obey `numpy.random.seed`."""
    found: dict[int, tuple[ModuleType, str]] = {}
    is_users = cache(_is_users)
    for home, module in list(sys.modules.items()):
        is_importable = getattr(getattr(module, "__spec__", None), "name", None) == home
        if is_importable and home not in ("sys", "builtins") and not is_users(home.split(".")[0]):
            for name, value in list(vars(module).items()):
                found.setdefault(id(value), (module, name))
    return found


def _members(owner: Any) -> Iterator[tuple[str, Any]]:
    """Without Python's bookkeeping, and without dice, whose copies would make all trials alike."""
    for name, value in list(vars(owner).items()):
        if isinstance(value, FunctionType) or not (
            name.startswith("__") or isinstance(value, _DICE)
        ):
            yield name, value


def _imports(code: CodeType, names: dict[str, Any]) -> Iterator[str]:
    """The modules that a function imports only when it is called."""
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for level, step in zip(steps, steps[2:], strict=False):
        if step.opname == "IMPORT_NAME":
            with suppress(ImportError):
                yield resolve_name("." * level.argval + step.argval, names.get("__package__"))
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _imports(constant, names)


def _function(code: CodeType, module: ModuleType, closure: Any) -> FunctionType:
    return FunctionType(code, vars(module), closure=closure)


def _fill(value: Any, attributes: dict[str, Any]) -> None:
    for name, attribute in attributes.items():
        setattr(value, name, attribute)
