"""Whether the solves of several formulations can be of one and the same problem."""

import math
from collections.abc import Collection, Mapping
from typing import Literal, TypeAlias

from ucmodel.result import Result

Difference: TypeAlias = Literal["lower", "higher", "infeasible", "feasible", "unlike another"]

_NOISE = 1e-7  # relative: how far the solver's tolerances may put a bound beyond a cost


def differences(results: Mapping[str, Result], built_in: Collection[str]) -> dict[str, Difference]:
    """Those whose optimum is proven to differ, and how.

    The built-in formulations state the case's own problem. Where none of them tells which of two
    others is right, both are listed.
    """
    found: dict[str, Difference] = {}
    for name, result in results.items():
        hows = (_difference(result, results[other]) for other in built_in)
        if name not in built_in and (how := next(filter(None, hows), None)):
            found[name] = how
    rest = {name: result for name, result in results.items() if name not in found}
    for name, result in rest.items():
        if any(_difference(result, other) for other in rest.values()):
            found[name] = "infeasible" if result.status == "infeasible" else "unlike another"
    return found


def _difference(result: Result, other: Result) -> Difference | None:
    if result.status == "infeasible" and other.cost is not None:
        return "infeasible"
    if other.status == "infeasible" and result.cost is not None:
        return "feasible"
    (low, high), (others_low, others_high) = _range(result), _range(other)
    if high < others_low:
        return "lower"
    return "higher" if low > others_high else None


def _range(result: Result) -> tuple[float, float]:
    """Where the optimum lies: between the bound and the cost."""
    low, high = (result.cost, result.bound) if result.maximise else (result.bound, result.cost)
    return (
        -math.inf if low is None else low - _NOISE * max(1, abs(low)),
        math.inf if high is None else high + _NOISE * max(1, abs(high)),
    )
