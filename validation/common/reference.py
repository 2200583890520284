"""What a gap refers to: the optimum if it is proven, and otherwise a bound."""

from typing import Literal, TypeAlias

from ucmodel.result import Result
from ucmodel.solving.exact.solve import DEFAULT_GAP

GapsTo: TypeAlias = Literal["optimum", "bound"]


def is_optimum(exact: Result) -> bool:
    """Whether the solve has proven its cost to a tight gap."""
    return exact.status == "optimal" and (exact.gap or 0.0) <= DEFAULT_GAP


def reference_of(exact: Result | None) -> tuple[GapsTo | None, float | None]:
    """What gaps to this solve refer to, and its figure."""
    if exact is None or exact.bound is None:
        return None, None
    return ("optimum", exact.cost) if is_optimum(exact) else ("bound", exact.bound)


def gap_to(reference: float | None, cost: float | None, maximise: bool = False) -> float | None:
    """How much worse the cost is, as a fraction of the reference's size."""
    if cost is None or reference is None:
        return None
    excess = reference - cost if maximise else cost - reference
    if not reference:
        return None if excess else 0.0
    return excess / abs(reference)
