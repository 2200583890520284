"""Whether the solves of several formulations can be of one and the same problem."""

import math
from collections.abc import Collection, Mapping
from typing import Literal, TypeAlias

from ucmodel.check.verdict import check
from ucmodel.core.clock import Clock
from ucmodel.core.errors import CaseError
from ucmodel.model.terms import Model
from ucmodel.result import Result
from validation.common.reference import is_optimum

Difference: TypeAlias = Literal[
    "lower", "higher", "infeasible", "feasible", "other rules", "unlike another"
]

_NOISE = 1e-7  # relative: how far the solver's tolerances may put a bound beyond a cost
_SAME_COST = 1e-6  # relative: how far two models may cost one schedule apart, by their tolerances


def is_foreign(result: Result, model: Model, clock: Clock) -> bool:
    """Whether the case's own model refuses the result's schedule, or gives it another cost."""
    if result.cost is None:
        return False
    try:
        verdict = check(model, result, clock=clock)
    except CaseError:  # it cannot be read, as with a fractional commitment
        return not clock.expired
    is_same_cost = math.isclose(verdict.cost, result.cost, rel_tol=_SAME_COST, abs_tol=_SAME_COST)
    return not (verdict.feasible and is_same_cost)


def differences(
    results: Mapping[str, Result], built_in: Collection[str], foreign: Collection[str]
) -> dict[str, Difference]:
    """Those that are shown to state another problem, and how.

    The built-in formulations state the case's own problem. At a loose gap, only a `foreign`
    schedule may show that another does not. Where nothing tells which of two is right, both are
    listed.
    """
    found: dict[str, Difference] = {}
    is_settled = any(is_optimum(results[name]) for name in built_in)
    for name, result in results.items():
        hows = (_difference(result, results[other]) for other in built_in)
        if name not in built_in and (how := next(filter(None, hows), None)):
            found[name] = how
        elif name in foreign and not (is_optimum(result) and is_settled):
            found[name] = "other rules"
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
    least = -math.inf if low is None else low - _NOISE * max(1, abs(low))
    most = math.inf if high is None else high + _NOISE * max(1, abs(high))
    return least, most
