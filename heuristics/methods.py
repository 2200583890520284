"""The methods by name, and the way to a user's own."""

import importlib
import inspect
import os
import runpy
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from numpy.random import Generator

from heuristics.optimisers import rivals
from heuristics.optimisers.swarm import Swarm
from ucmodel.core.errors import CaseError

Optimiser: TypeAlias = Callable[[Any, int], Any]  # a user's function of a problem and a seed

PAPERS_METHOD = "hho-igwo"
DEFAULT_METHOD = "hho-igwo-ls"
PRIORITY_LIST = "priority-list"
RIVAL_SWARMS: dict[str, Callable[[Swarm, Generator], None]] = {
    "hho": rivals.hho,
    "gwo": rivals.gwo,
    "igwo": rivals.igwo,
    "bmfo-sig": rivals.bmfo_sig,
    "hgwo-res": rivals.hgwo_res,
    "random": rivals.random_search,
}
OWN_METHODS = (PAPERS_METHOD, DEFAULT_METHOD)
METHODS = (*OWN_METHODS, *RIVAL_SWARMS, PRIORITY_LIST)
_IMPROVED = "+ls"


@dataclass(frozen=True)
class Improved:
    """An optimiser, followed by the improvement of `hho-igwo-ls`. It serves wherever a method does.

    In a name, the ending ``+ls`` means the same, as in ``"gwo+ls"``.

    Parameters
    ----------
    optimiser : str or callable
        The name of a swarm, or your own function of a problem and a seed.

    Examples
    --------
    >>> import heuristics, ucmodel
    >>> def all_on(problem, seed):
    ...     return problem.upper
    >>> model = ucmodel.build_model(ucmodel.load_case("kazarlis10"))
    >>> round(heuristics.solve(model, heuristics.Improved(all_on)).cost)
    563938
    """

    optimiser: str | Optimiser


Method: TypeAlias = str | Optimiser | Improved


def split(method: Method) -> tuple[str | Optimiser, bool]:
    """A method's optimiser, and whether the improvement follows it."""
    if isinstance(method, Improved):
        return split(method.optimiser)[0], True
    if method == DEFAULT_METHOD:
        return PAPERS_METHOD, True
    if isinstance(method, str) and method.endswith(_IMPROVED):
        return split(method.removesuffix(_IMPROVED))[0], True
    return method, False


def name_of(method: Method) -> str:
    if isinstance(method, Improved):
        return name_of(method.optimiser) + _IMPROVED
    if isinstance(method, str):
        return method
    return f"{method.__module__}:{getattr(method, '__name__', type(method).__name__)}"


def users_optimiser(method: str | Optimiser) -> Optimiser:
    """The function itself, or the one that `module:function` or `file.py:function` names."""
    if not callable(method) and not (isinstance(method, str) and ":" in method):
        raise CaseError(
            f"unknown method {method!r}; use {', '.join(METHODS)}, or your own module:function"
        )
    function = method if callable(method) else _imported(method)
    try:
        inspect.signature(function).bind("problem", "seed")
    except (TypeError, ValueError):
        raise CaseError(f"method {name_of(method)} must be a function of (problem, seed)") from None
    return function


def wants_estimate(optimiser: Optimiser) -> bool:
    """Whether a user's optimiser asks for the kernels' fast estimate in place of the true cost."""
    return getattr(optimiser, "wants_estimate", False) is True


def failure(method: str | Optimiser, error: BaseException) -> CaseError:
    """What a user's code raised and where, on one line."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    ours = os.path.dirname(__file__), "<frozen", os.path.dirname(importlib.__file__)
    theirs = [frame for frame in frames if not frame.filename.startswith(ours)]
    place = f" ({theirs[-1].filename}, line {theirs[-1].lineno})" if theirs else ""
    cause = " ".join(f"{type(error).__name__}: {error}".split())
    return CaseError(f"method {name_of(method)} failed with {cause}{place}")


def _imported(method: str) -> Any:
    home, _, name = method.rpartition(":")
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())  # last, so that a folder of the user's cannot hide a package
    try:
        is_file = home.endswith(".py")
        names = runpy.run_path(home) if is_file else vars(importlib.import_module(home))
    except (Exception, SystemExit) as error:
        raise failure(method, error) from error
    if name not in names:
        raise CaseError(f"method {method}: {home} has no {name}")
    return names[name]
