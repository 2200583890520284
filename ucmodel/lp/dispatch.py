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
from ucmodel.lp.program import ZERO_DUAL, Program, Solution
from ucmodel.lp.ripples import above_ripples, without_ripples
from ucmodel.lp.row_generation import generate_rows

_MOST_SCALES = 4  # of the costs. Each is fitted to the last answer, so they could go in a circle
_MOST_DESCENTS = 20  # among ripples. A few reach the valve points, and the rest only creep
_LEAST_DESCENT = 1e-10  # relative. A smaller gain is rounding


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
    if near is not None:
        program = program.enforcing(program.broken_lazy_rows(near))
    return generate_rows(program, lambda held: _with_lazy_duals(held, clock, priced, near))


def _with_lazy_duals(
    program: Program, clock: Clock, priced: Mask | None, near: Floats | None
) -> Solution | None:
    """The optimum under the lazy rows that the matrix holds, whose duals are kept apart."""
    assert program.lazy is not None
    _, keys, places = program.lazy
    if priced is not None:
        priced = np.pad(priced, (0, program.n_rows - len(priced)))
        priced[places] = True
    try:
        found = _as_stated(program, clock, priced, near)
    except Unbounded:
        if minimise(program.without_objective(), clock) is None:
            return None  # the lazy rows leave no point from which to follow the ray
        raise
    if found is None:
        return None
    duals = found.duals[places]
    binds = np.abs(duals) > ZERO_DUAL
    lazy = LazyDuals(keys[binds], duals[binds])
    return found._replace(duals=np.delete(found.duals, places), lazy=lazy)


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
    best = settled(_convex(above_ripples(simpler, near), clock, None))
    if best is None:
        return None
    with contextlib.suppress(OutOfTime):
        for _ in range(_MOST_DESCENTS):
            found = settled(_convex(above_ripples(simpler, best.x), clock, None))
            if found is None or found.value > best.value - _LEAST_DESCENT * abs(best.value):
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
        found = _at_a_fitting_scale(smaller, clock)
        if found is None:
            return None
        x, duals[reduction.rows] = reduction.expand(found.x), found.duals
    x = Conditioner(program).cleaned(x) + 0.0  # adding zero clears each -0.0
    return Solution(x, program.value(x), duals)


def _at_a_fitting_scale(program: Program, clock: Clock) -> Solution | None:
    """Solve, and again with the costs rescaled if HiGHS could not see those that set a price."""
    conditioner, scale, best = Conditioner(program), 1.0, None
    for _ in range(_MOST_SCALES):
        found = by_chords(conditioner.relaxation(scale), clock, finely=scale != 1)
        if found is None:
            break
        values, duals = found
        x = np.clip(values[: program.n_columns], program.lower, program.upper)
        x = conditioner.cleaned(x)
        best = Solution(x, program.value(x), scale * duals[: program.n_rows])
        fitting = conditioner.scale_for_prices(x, scale)
        if fitting == scale:
            break
        scale = fitting
    return best
