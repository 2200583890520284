"""Values for whatever a schedule leaves open: those that break the least, and then cost least."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ucmodel.check.reading.given import GivenSchedule
from ucmodel.compile.layout import Layout
from ucmodel.compile.tolerated import least_broken
from ucmodel.core.arrays import Floats
from ucmodel.core.clock import Clock, OutOfTime
from ucmodel.lp.program import SMALLEST_GAP, Program
from ucmodel.lp.row_generation import generate_rows
from ucmodel.model.nonconvex import PROHIBITED_ZONE, STRETCH_FULL, STRETCH_OPEN, STRETCH_SUM
from ucmodel.model.parts.status import TRANSITION
from ucmodel.solving.exact.gap_closer import GapCloser
from ucmodel.solving.exact.milp import MilpJob, solve_milp
from ucmodel.solving.exact.proof import Proof
from ucmodel.solving.infeasibility.violations import row_tolerances

_DISPATCH_GAP = 1e-8  # so that the cost is right to the cent
_LONGEST_DISPATCH = 60.0  # seconds
_OF_SIDES = STRETCH_SUM, STRETCH_OPEN, STRETCH_FULL, PROHIBITED_ZONE


class Completion(NamedTuple):
    x: Floats
    bound: float | None = None  # on its objective, where the best dispatch had to be searched for


def completed(
    program: Program, layout: Layout, given: GivenSchedule, tolerance: float, clock: Clock
) -> Completion:
    """The lines' limits are added as they are broken, so that they can give way like any row."""

    def complete(held: Program) -> Completion:
        return _completed(held.as_stated(), layout.fitted(held), given, tolerance, clock)

    return generate_rows(program, complete)


def _completed(
    program: Program, layout: Layout, given: GivenSchedule, tolerance: float, clock: Clock
) -> Completion:
    """Only the search for a dispatch makes do with a share of the time."""
    held = _holding(program, layout, given)
    is_hard = not layout.is_convex or program.stand_ins.have_ripples
    if not (is_hard and np.isnan(given.power).any()):
        return Completion(_fitted(held, layout, given, tolerance, clock))
    x = _fitted(held.without_objective(), layout, given, 0.0, clock)
    excess = held.row_excess(x)
    held = held.widened(np.where(np.abs(excess) > 1e-7, excess, 0))
    proof = Proof(held, _DISPATCH_GAP, clock.share(0.5).within(_LONGEST_DISPATCH))
    with suppress(OutOfTime):
        GapCloser(held, layout, layout.system_rows, proof).close(merge=False)
    return Completion(x if proof.best is None else proof.best.x, proof.bound)


def _fitted(
    held: Program, layout: Layout, given: GivenSchedule, tolerance: float, clock: Clock
) -> Floats:
    if np.any(held.integer & (held.lower < held.upper)):
        # An output settles its side of each bend and zone. Slack would let a cheaper side win.
        slack = np.where(layout.rows_of(_OF_SIDES), 0.0, row_tolerances(held, layout, tolerance))
        x = _with_integers(held, layout, slack, clock)
        held = _holding(
            held.fixing(held.integer, np.round(x[held.integer])),
            layout,
            replace(given, on=np.where(np.isnan(given.on), np.round(x[layout.on]), given.on)),
        )
    x = least_broken(replace(held, integer=np.zeros(held.n_columns, bool)), layout)
    return held.stand_ins.settled(x)


def _holding(program: Program, layout: Layout, given: GivenSchedule) -> Program:
    """The program with the schedule's columns fixed, within their bounds or not."""
    lower, upper = np.minimum(program.lower, program.upper), program.upper.copy()
    for columns, values in (
        (layout.status, _status(layout, given.on)),
        (layout.power, given.power),
        (layout.renewable, given.renewable),
        *((layout.reported[quantity][1], mw) for quantity, mw in given.operation.items()),
    ):
        values = np.broadcast_to(values, columns.shape)
        known = ~np.isnan(values)
        lower[columns[known]] = upper[columns[known]] = values[known]
    # An integer that is given as a fraction is held all the same, and the verdict names it.
    integer = program.integer & ((lower < upper) | (lower == lower.round()))
    return replace(program, lower=lower, upper=upper, integer=integer)


def _status(layout: Layout, on: Floats) -> Floats:
    """With NaN for the starts and stops that the commitment does not settle."""
    status = layout.status_values(on)
    is_open = layout.relaxed | np.pad(layout.relaxed, ((0, 0), (1, 0)))[:, :-1]
    is_open[[g for rule, g in layout.suspended if rule == TRANSITION]] = True
    status[1:, is_open] = np.nan
    return status


def _with_integers(program: Program, layout: Layout, tolerances: Floats, clock: Clock) -> Floats:
    """For a unit that may be on at 0 MW, for zones and bends, and for the user's integers."""
    program = program.with_open_stand_ins().with_room(tolerances)
    elastic = program.without_objective().elastic(np.where(layout.rows_for("budget"), 1e-3, 1.0))
    if (x := solve_milp(MilpJob(elastic, SMALLEST_GAP), clock).x) is None:
        raise OutOfTime
    x = x[: program.n_columns]
    program, proof = program.widened(program.row_excess(x)), Proof(program, SMALLEST_GAP, clock)
    GapCloser(program, layout, layout.system_rows, proof).close(merge=False)
    return x if proof.best is None else proof.best.x
