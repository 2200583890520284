"""The cheapest values of the continuous columns, once the integers are fixed.

With ripples, they are only the cheapest near a starting point.
"""

import contextlib

import numpy as np

from ucmodel.core.arrays import Floats, Mask
from ucmodel.core.clock import Clock, OutOfTime
from ucmodel.lp.chords import by_chords
from ucmodel.lp.conditioning import Conditioner
from ucmodel.lp.highs import Unbounded
from ucmodel.lp.lazy_rows import LazyDuals
from ucmodel.lp.presolve import reduce
from ucmodel.lp.program import Program, Solution
from ucmodel.lp.ripples import above_ripples, without_ripples

_MOST_UNITS = 4
_MOST_DESCENTS = 20


def dispatch(
    program: Program, clock: Clock, priced: Mask | None = None, near: Floats | None = None
) -> Solution | None:
    """`minimise`, or None unless every row and integer accepts what it finds."""
    found = minimise(program, clock, priced, near)
    return found if found is not None and program.accepts(found.x) else None


def minimise(
    program: Program, clock: Clock, priced: Mask | None = None, near: Floats | None = None
) -> Solution | None:
    """The optimum without integrality. Only the duals of the `priced` rows are meaningful.

    A descent among ripples starts from `near`, or else from the optimum without them.
    """
    if program.lazy is None:
        return _as_stated(program, clock, priced, near)
    own = np.zeros(program.n_rows, bool) if priced is None else priced
    if near is not None:
        program = program.enforcing(program.broken_lazy_rows(near))
    while True:
        assert program.lazy is not None
        _, keys, places = program.lazy
        is_priced = np.pad(own, (0, program.n_rows - len(own)))
        is_priced[places] = priced is not None
        try:
            found = _as_stated(program, clock, is_priced, near)
        except Unbounded:
            if minimise(program.without_objective(), clock) is None:
                return None  # the lazy rows leave no point from which to follow the ray
            raise
        if found is None:
            return None
        if not len(broken := program.broken_lazy_rows(found.x)):
            binds = np.abs(duals := found.duals[places]) > 1e-9
            lazy = LazyDuals(keys[binds], duals[binds])
            return found._replace(duals=np.delete(found.duals, places), lazy=lazy)
        program = program.enforcing(broken)


def _as_stated(
    program: Program, clock: Clock, priced: Mask | None, near: Floats | None
) -> Solution | None:
    simpler = program.with_open_stand_ins()

    def settled(found: Solution | None) -> Solution | None:
        if found is None:
            return None
        x = program.stand_ins.settled(found.x)
        return Solution(x, program.value(x), found.duals[: program.n_rows])

    if not simpler.stand_ins.have_ripples:
        return settled(_convex(simpler, clock, priced))
    if near is None:
        if (relaxed := _convex(without_ripples(simpler), clock, None)) is None:
            return None
        near = relaxed.x
    if (best := settled(_convex(above_ripples(simpler, near), clock, None))) is None:
        return None
    with contextlib.suppress(OutOfTime):
        for _ in range(_MOST_DESCENTS):
            found = settled(_convex(above_ripples(simpler, best.x), clock, None))
            if found is None or found.value > best.value - 1e-10 * abs(best.value):
                break
            best = found
    return best


def _convex(program: Program, clock: Clock, priced: Mask | None) -> Solution | None:
    reduction = reduce(program, priced)
    if reduction is None:
        return None
    smaller, duals = reduction.program, np.zeros(program.n_rows)
    x = reduction.settled
    if smaller.n_columns:
        found = _in_a_fitting_unit(smaller, clock)
        if found is None:
            return None
        x, duals[reduction.rows] = reduction.expand(found.x), found.duals
    x = Conditioner(program).cleaned(x) + 0.0  # adding zero clears each -0.0
    return Solution(x, program.value(x), duals)


def _in_a_fitting_unit(program: Program, clock: Clock) -> Solution | None:
    conditioner, unit, best = Conditioner(program), 1.0, None
    for _ in range(_MOST_UNITS):
        if (found := by_chords(conditioner.relaxation(unit), clock, unit != 1)) is None:
            break
        x = np.clip(found[0][: program.n_columns], program.lower, program.upper)
        x = conditioner.cleaned(x)
        best = Solution(x, program.value(x), unit * found[1][: program.n_rows])
        if unit == (unit := conditioner.unit_for_prices(x, unit)):
            break
    return best
