"""An audit's findings as sentences."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ucmodel.compile.results import NO_PRICES
from ucmodel.lp.program import TOLERANCE
from ucmodel.result import Result
from validation.audit.claims import Claim
from validation.common.reference import reference_of
from validation.common.text import counted, distance, emitted, money, percent

if TYPE_CHECKING:
    from validation.audit.audit import Audit


def verdict(audit: "Audit") -> str:
    claimed, cost, costs = audit.claimed, audit.cost, _costs(audit)
    if cost is None:
        assert claimed is not None
        assert audit.exact is not None
        return f"{audit.claim}: {_against_the_bound(claimed, audit.exact, audit.passed, costs)}"
    if audit.violations:
        count = counted(len(audit.violations), "violation")
        claim = f", so it is no evidence for {claimed.text}" if claimed else ""
        return f"infeasible: the schedule has {count}{claim}. It {costs} {money(cost)}."
    if claimed is None:
        return f"feasible: the schedule keeps every rule, and {costs} {money(cost)}."
    sentence = f"{audit.claim}: the schedule is feasible, and {costs} {money(cost)}"
    if audit.claim == "confirmed":
        return f"{sentence}, which agrees with the claimed {claimed.text}."
    side = "more" if claimed.value > cost else "less"
    return (
        f"{sentence}. The claimed {claimed.text} is {distance(abs(claimed.value - cost))} {side}."
    )


def remarks(audit: "Audit") -> Iterator[str]:
    causes = ", or ".join(each.assumption for each in audit.alternatives if each.explains)
    if audit.claim == "mismatch":
        found = f"The figure is explained by: {causes}."
        yield found if causes else "None of the usual causes explains the figure."
        if audit.dispatch_bound is not None and audit.claimed:
            is_open = audit.claimed.span[1] > audit.dispatch_bound
            if is_open and not audit.maximise:
                yield "Another dispatch of this commitment may still cost that much."
    elif audit.claim == "impossible" and causes:
        yield f"No bound rules it out with: {causes}."
    if audit.cost is None and audit.exact is not None:
        if audit.exact.bound is not None:
            yield "The bound is the exact solve's."
    else:
        if audit.emissions is not None:
            yield f"It emits {emitted(audit.emissions)}."
        yield from _on_the_cause(audit)
        yield from _on_the_optimum(audit)
        yield from _on_the_tolerance(audit)
    yield from _caveats(audit.exact) if audit.exact else ()
    yield from audit.notes


def _costs(audit: "Audit") -> str:
    return "has an objective of" if audit.maximise else "costs"


def _caveats(exact: Result) -> list[str]:
    return [note for note in exact.notes if note != NO_PRICES]


def _against_the_bound(claimed: Claim, exact: Result, is_possible: bool, costs: str) -> str:
    if exact.status == "infeasible":
        return f"no schedule {costs} {claimed.text}, since none is feasible."
    if exact.bound is None:
        why = "could be proven" if _caveats(exact) else "was proven in time"
        return f"nothing refutes {claimed.text}, but only because no bound {why}."
    side = "below" if claimed.value < exact.bound else "above"
    apart = distance(abs(claimed.value - exact.bound))
    sentence = f"{claimed.text} lies {apart} {side} the proven bound, {money(exact.bound)}"
    if not is_possible:
        return f"{sentence}. No feasible schedule reaches it."
    unfinished = "" if exact.status == "optimal" else " The solve did not finish."
    return f"{sentence}, which does not refute it. Only a schedule can confirm it.{unfinished}"


def _on_the_cause(audit: "Audit") -> Iterator[str]:
    if remedy := audit.remedy:
        is_claimed = audit.claimed and audit.claimed.meets(remedy.cost, remedy.cost)
        agrees = ", which is the claimed figure" if is_claimed else ""
        assumptions = " and ".join(remedy.assumptions)
        yield f"It would hold with {assumptions}, at {money(remedy.cost)}{agrees}."
    if nearest := audit.nearest:
        change = f"switches {counted(nearest.changes, 'unit-hour')}"
        change = change if nearest.changes else "has the same commitment"
        found = "" if nearest.is_proven else " that was found in time"
        best = "at its best" if audit.maximise else "at least cost"
        yield (
            f"The nearest feasible schedule{found} {change}, and {_costs(audit)} "
            f"{money(nearest.cost)} when it is dispatched {best}."
        )


def _on_the_optimum(audit: "Audit") -> Iterator[str]:
    if audit.exact is None or audit.cost is None:
        return
    kind, reference = reference_of(audit.exact)
    word = "maximum" if audit.maximise and kind == "optimum" else kind
    what = f"the proven {word}, {money(reference)}"
    if audit.exact.status == "infeasible":
        yield "No schedule of this case keeps every rule exactly."
    elif reference is None:
        yield "No bound was proven in time, so there is no gap."
    elif audit.gap is None:
        yield f"No feasible schedule is better than {what}."
    elif audit.gap < -1e-6:
        yield f"It beats {what}, by {percent(-audit.gap)}, but only by using the tolerance."
    else:
        caveat = " The solve did not finish, so the true gap may be smaller."
        yield f"The gap to {what}, is {percent(audit.gap)}.{caveat if kind == 'bound' else ''}"


def _on_the_tolerance(audit: "Audit") -> Iterator[str]:
    is_used = audit.feasible and audit.largest_miss > TOLERANCE
    used = f" The schedule uses up to {audit.largest_miss:.3g} of it." if is_used else ""
    yield f"Tolerance: {audit.tolerance:g} MW for each rule.{used}"
    if audit.cost_range and audit.tolerance > TOLERANCE:
        low, high = map(money, audit.cost_range)
        cost = "have objectives of" if audit.maximise else "cost"
        yield f"Exactly feasible schedules that near the table {cost} {low} to {high}."
    is_near = audit.cost_range and audit.claimed and audit.claimed.meets(*audit.cost_range)
    if audit.claim == "confirmed" and is_used and not is_near:
        yield (
            "Warning: only the table's own misses give this figure, and no rounding of a "
            "feasible schedule does. Check it without the table, against the bound."
        )
