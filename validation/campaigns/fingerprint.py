"""A hash of a user's code and of all that it reaches, which is the same in every process.

Code is read as it is loaded, since a notebook's has no file. Comments, docstrings, line numbers
and addresses are left out. Python, the installed libraries and ucmodel count by name only.
"""

import dis
import importlib.util
import random
import site
import sys
import sysconfig
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from types import BuiltinMethodType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
from pydantic import BaseModel

from validation.common.disk import digest

INTERPRETER = sys.implementation.cache_tag  # each compiles the same source in its own way

_INSTALLED = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
_OURS = [Path(__file__).parents[2] / name for name in ("ucmodel", "heuristics", "validation")]
_PLAIN = type(None), bool, int, float, complex, str, bytes
_PADDING = "NOP", "PUSH_NULL", "EXTENDED_ARG"
_DICE = random.Random, np.random.RandomState
_SCIPYS_DICE = "_random_state"  # by which each of its distributions holds NumPy's shared generator
_DEEPEST = 200  # well within Python's limit on recursion
_FRESH_ENTROPY = 2**64  # NumPy draws 128 bits where it is given no seed


def fingerprint(code: Any, *more: Any) -> str:
    """Of these values. The package that `code` is from is read even if it is installed."""
    home = code.func if isinstance(code, partial) else code
    package = str(getattr(home, "__module__", "")).partition(".")[0]
    return _Reader(package).hash_of((code, *more))


class _Reader:
    def __init__(self, package: str) -> None:
        self._is_library = cache(partial(_is_library, followed=package))
        self._read: dict[int, tuple[Any, str]] = {}  # holds each value, so that no id is reused
        self._depth = 0

    def hash_of(self, value: Any) -> str:
        if type(value) in _PLAIN:
            return repr(value)
        if id(value) not in self._read:
            self._read[id(value)] = value, f"a cycle to depth {self._depth}"
            self._depth += 1
            hashes = list(map(self.hash_of, self._parts(value) if self._depth < _DEEPEST else ()))
            self._depth -= 1
            ordered = sorted(hashes) if isinstance(value, set | frozenset) else hashes
            self._read[id(value)] = value, digest(repr((type(value).__name__, ordered)))
        return self._read[id(value)][1]

    def _parts(self, value: Any) -> list[Any]:
        """What the value's behaviour rests on."""
        if type(value) in (tuple, list) or isinstance(value, set | frozenset):
            return list(value)
        if type(value) is dict:
            return [item for item in value.items() if item[0] != _SCIPYS_DICE]
        if isinstance(value, ModuleType):
            return [value.__name__] if self._is_library(value.__name__) else _members(value)
        if name := self._name_in_a_library(value):
            return [name]
        if isinstance(value, type):
            fields = value.model_fields if issubclass(value, BaseModel) else None
            return [value.__name__, value.__bases__, _members(value), fields]
        if isinstance(value, FunctionType):
            defaults = value.__defaults__, value.__kwdefaults__
            used = list(self._used(value.__code__, value.__globals__))
            return [value.__code__, defaults, list(_captured(value)), vars(value), used]
        return _code_parts(value) if isinstance(value, CodeType) else _object_parts(value)

    def _name_in_a_library(self, value: Any) -> str | None:
        """Of a class, a function or a shared object, such as `os.environ`."""
        home = (value if isinstance(value, type | FunctionType) else type(value)).__module__
        if home not in sys.modules or not self._is_library(home):
            return None
        names = (name for name, each in vars(sys.modules[home]).items() if each is value)
        return next((f"{home.partition('.')[0]}:{name}" for name in names if name != "_"), None)

    def _used(self, code: CodeType, names: dict[str, Any]) -> Iterator[Any]:
        """The globals that the code reads, and what it imports."""
        steps = _steps(code)
        for number, step in enumerate(steps):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in names:
                yield self._member(names[step.argval], steps[number + 1 :])
            elif step.opname == "IMPORT_NAME":
                level, wanted = (each.argval for each in steps[number - 2 : number])
                yield self._imported(step.argval, names, wanted, level)
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                yield from self._used(constant, names)

    def _member(self, value: Any, steps: list[dis.Instruction]) -> Any:
        """Of `helpers.step`, only `step` counts, and not the rest of the module."""
        for step in steps:
            is_read = isinstance(value, ModuleType) and not self._is_library(value.__name__)
            if not (is_read and _operation(step) == "LOAD_ATTR" and step.argval in vars(value)):
                break
            value = vars(value)[step.argval]
        return value

    def _imported(self, name: str, names: dict[str, Any], wanted: Any, level: int) -> Any:
        if level or not self._is_library(name):
            with suppress(Exception):  # the trial will report it
                module = __import__(name, names, None, wanted, level)
                return [getattr(module, each) for each in wanted] if wanted else module
        return None


def _is_library(module: str, followed: str) -> bool:
    package = module.partition(".")[0]
    try:
        spec = None if package == "__main__" else importlib.util.find_spec(package)
    except (ImportError, ValueError):
        spec = None
    if spec is None:
        return False
    place = Path(spec.origin or next(iter(spec.submodule_search_locations or ()), ""))
    if spec.origin in ("built-in", "frozen") or any(map(place.is_relative_to, _OURS)):
        return True
    is_followed = package == followed and package not in sys.stdlib_module_names
    return not is_followed and any(map(place.is_relative_to, _INSTALLED))


def _members(owner: type | ModuleType) -> list[tuple[str, Any]]:
    """Without Python's own bookkeeping."""
    return [
        (name, value)
        for name, value in sorted(vars(owner).items())
        if name != "_abc_impl" and (not name.startswith("__") or isinstance(value, FunctionType))
    ]


def _captured(function: FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # not assigned yet
            yield cell.cell_contents


def _steps(code: CodeType) -> list[dis.Instruction]:
    return [step for step in dis.get_instructions(code) if step.opname not in _PADDING]


def _operation(step: dis.Instruction) -> str:
    """Python chooses between the two by whether the import stands in the same cell."""
    return "LOAD_ATTR" if step.opname == "LOAD_METHOD" else step.opname


def _code_parts(code: CodeType) -> list[Any]:
    steps = _steps(code)
    number_at = partial(bisect_left, [step.offset for step in steps])

    def argument(step: dis.Instruction) -> Any:
        if step.opcode in dis.hasconst:
            return code.co_consts[step.arg or 0]
        return number_at(step.argval) if step.opcode in dis.hasjrel else step.argval

    guarded = dis.Bytecode(code).exception_entries  # type: ignore[attr-defined]
    return [
        (code.co_argcount, code.co_kwonlyargcount, code.co_varnames),
        [(_operation(step), argument(step)) for step in steps],
        [(number_at(each.start), number_at(each.end), number_at(each.target)) for each in guarded],
    ]


def _object_parts(value: Any) -> list[Any]:
    kind = type(value)
    if isinstance(value, MethodType | BuiltinMethodType) and isinstance(value.__self__, _DICE):
        return [value.__qualname__]  # as from `from random import gauss`, seeded by each process
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, BaseModel):  # without what it has cached
        declared = {name: getattr(value, name) for name in type(value).model_fields}
        return [kind, declared | (value.model_extra or {})]
    if isinstance(value, np.random.Generator):  # by its seed, wherever it has got to
        seed: Any = value.bit_generator.seed_seq
        return [kind, seed if np.max(getattr(seed, "entropy", 0)) < _FRESH_ENTROPY else None]
    if kind.__module__.partition(".")[0] in ("builtins", "functools", "numba"):
        with suppress(AttributeError):  # a static, cached or compiled function
            return [kind, value.__wrapped__]
    with suppress(Exception):  # whatever pickle would keep of it
        kept = value.__reduce_ex__(4)
        return [kind, *(list(each) if isinstance(each, Iterator) else each for each in kept)]
    return [kind, dict(value) if isinstance(value, Mapping) else getattr(value, "__dict__", None)]
