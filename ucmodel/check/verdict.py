"""Holds a schedule against the model's own rows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np

from ucmodel.check.completion import completed
from ucmodel.check.faults import once_each
from ucmodel.check.orders import moves, other_orders
from ucmodel.check.reading.given import GivenSchedule, Rows
from ucmodel.check.reading.sources import read_given
from ucmodel.check.rounding import value_range
from ucmodel.compile.compiler import Compiled, compile_model
from ucmodel.compile.cost_weights import cost_weights
from ucmodel.compile.results import schedule_at
from ucmodel.core.arrays import Floats
from ucmodel.core.clock import Clock, OutOfTime
from ucmodel.core.errors import CaseError
from ucmodel.declaring.tags import OWNERS
from ucmodel.lp.program import TOLERANCE
from ucmodel.model.terms import Model
from ucmodel.result import Violation, relative_gap
from ucmodel.schedule import Schedule
from ucmodel.solving.infeasibility.violations import fractions, violations

_FAR_FEWER = 4  # times as many violations as under another order show a wrong reading


@dataclass(frozen=True, eq=False)
class Verdict:
    """`cost` is the model's active objective, whether or not the schedule is feasible."""

    cost: float
    breakdown: dict[str, float]
    violations: tuple[Violation, ...]
    tolerance: float
    notes: tuple[str, ...]  # on how the schedule was read
    schedule: Schedule = field(repr=False)  # with all that was left open filled in
    compiled: Compiled = field(repr=False)
    given: GivenSchedule = field(repr=False)
    x: Floats = field(repr=False)
    dispatch_bound: float | None = None  # on any dispatch of a bare commitment, if it was sought

    @property
    def emissions(self) -> float | None:
        return self.compiled.costing.emissions(self.x)

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def largest_miss(self) -> float:
        program = self.compiled.program
        program = program.enforcing(program.broken_lazy_rows(self.x))
        return float(np.abs(program.row_excess(self.x)).max())

    def cost_range(self) -> tuple[float, float] | None:
        """What schedules cost that keep every rule, within the tolerance of each given MW."""
        layout = self.compiled.layout
        if np.isnan(self.given.power).all():
            return None
        rounded = np.append(layout.power, layout.renewable[~np.isnan(self.given.renewable)])
        values = value_range(self.compiled, self.x, rounded, self.tolerance)
        costs = [self.compiled.scale * value for value in values]
        return (min(costs), max(costs)) if costs else None


def check(
    model: Model,
    schedule: Any,
    *,
    tolerance: float = TOLERANCE,
    rows: Rows | None = None,
    clock: Clock | None = None,
) -> Verdict:
    """Which rows and bounds the schedule breaks, and what it costs. The model is not changed."""
    check_tolerance(tolerance)
    compiled = compile_model(model)
    return judge(compiled, read_given(schedule, compiled, rows), tolerance, clock or Clock())


def judge(compiled: Compiled, given: GivenSchedule, tolerance: float, clock: Clock) -> Verdict:
    """The verdict on a schedule, in the order of units that its author meant."""
    try:
        verdict = as_given(compiled, given, tolerance, clock)
        if verdict.feasible or (columns := given.columns) is None or not columns.is_numbered:
            return verdict
        for order in other_orders(columns, compiled.figures):
            if not order.is_settled:
                continue
            note = (
                f"The units are only numbered, and do not fit the case's order. They are read with "
                f"{order.meaning}: {moves(order, columns, compiled.figures)}."
            )
            moved = replace(columns.reordered(order.places), order_note=note)
            other = as_given(compiled, moved.given(compiled), tolerance, clock)
            if _FAR_FEWER * len(other.violations) <= len(verdict.violations):
                return other
        return verdict
    except OutOfTime:
        raise CaseError(
            "the time ran out while choosing what the schedule leaves open; raise the limit"
        ) from None


def as_given(
    compiled: Compiled, given: GivenSchedule, tolerance: float, clock: Clock, eased: bool = False
) -> Verdict:
    """The verdict on these very values. If the program is `eased`, it lacks some of the rules."""
    program, layout = compiled.program, compiled.layout
    x, bound = completed(program, layout, given, tolerance, clock)
    broken = once_each(violations(compiled, x, tolerance), compiled, x) + fractions(compiled, x)
    overcharge = _overcharge(compiled, x) if broken or eased or not layout.is_convex else 0
    cost = compiled.scale * (program.value(x) - overcharge) + 0.0
    bound = None if bound is None or broken else compiled.scale * bound
    schedule = schedule_at(compiled, x)
    return Verdict(
        cost,
        compiled.costing.breakdown(x, cost, compiled.scale < 0),
        broken,
        tolerance,
        (
            *given.notes,
            *compiled.labels.notes,
            *_choices(compiled, given, x),
            *_proven(cost, bound),
            *schedule.concessions(),
        ),
        schedule,
        compiled,
        given,
        x,
        bound if bound is not None and math.isfinite(bound) else None,
    )


def check_tolerance(tolerance: float) -> None:
    if not (isinstance(tolerance, Real) and 0 <= tolerance < math.inf):
        raise CaseError(f"the tolerance must be zero or more MW, not {tolerance!r}")


def _overcharge(compiled: Compiled, x: Floats) -> float:
    """A formulation's costs are true only within the rules. Elsewhere the case's own stand."""
    true = compiled.costing.unit_costs(x)
    true["fuel"] -= compiled.costing.squared_costs(x)
    weights = {part: cost_weights(compiled, f"{part}_cost") for part in ("fuel", "start")}
    return sum(float(w.by_column @ x - w.by_unit @ true[part]) for part, w in weights.items())


def _proven(cost: float, bound: float | None) -> Iterator[str]:
    if bound is None:
        return
    opening = "The schedule has no outputs, and with these curves the best dispatch is a search."
    if relative_gap(cost, bound) <= 1e-7:
        yield f"{opening} This cost is proven to be the least for its commitment."
    elif math.isfinite(bound):
        yield (
            f"{opening} This is the best that was found in time. No dispatch of its commitment "
            f"does better than {bound:,.2f}, which is {relative_gap(cost, bound):.4%} away."
        )
    else:
        yield f"{opening} The time ran out before anything was proven, so a better one may exist."


def _choices(compiled: Compiled, given: GivenSchedule, x: Floats) -> Iterator[str]:
    layout = compiled.layout
    hourly = zip(compiled.labels.renewables, given.renewable[0], strict=True)
    if unlisted := [name for name, mw in hourly if np.isnan(mw).any()]:
        names = ", ".join(unlisted) if len(unlisted) < 6 else f"{len(unlisted)} renewables"
        yield f"The schedule does not list {names}, so the cheapest feasible output is taken."
    if owners := [each.owner for each in layout.decisions if each.name not in given.operation]:
        kinds = " or ".join(OWNERS.get(o, o).replace("_", " ") for o in dict.fromkeys(owners))
        yield f"The schedule does not list the {kinds}, so their cheapest feasible use is taken."
    if (idle := np.isnan(given.on)).any():
        yield (
            "A unit without a minimum may be on at 0 MW. The cheapest feasible reading is taken: "
            f"on in {round(x[layout.on][idle].sum())} of {idle.sum()} such hours."
        )
