"""The optimum of a convex program, by LPs.

HiGHS solves LPs far more surely than QPs. So each parabola becomes a chain of chords around the
last answer, and the chain shrinks until the answer stands still. Chords lie above a parabola, so
an answer never breaks a row that holds squares.
"""

import numpy as np
from scipy import sparse

from ucmodel.core.arrays import Floats, Indices
from ucmodel.core.clock import Clock, OutOfTime
from ucmodel.lp.conditioning import DEAREST
from ucmodel.lp.highs import LinearProgram
from ucmodel.lp.program import Program, selector

_FINEST = 1e-5  # the length of chord, in MW, at which a dispatch is final
_FARTHEST = 1e7  # the reach of a column that has no bounds
_STEPS = np.array([0.0, 1, 2, 3, 4, 16])  # from the centre to the ends of the chords, on each side
_FIRST_STEPS = 8  # across a column's range, which the short chords of both sides then cover
_AMONG_THE_SHORT = 3.5  # steps. An answer so near the centre did not need the long chords
_SHRINKAGE = 4  # of the step after such an answer: the short chords then span one old step
_MOST_ROUNDS = 60  # three times those that shrink the farthest reach to the finest chord
# Long chords may leave a row no room. So at this price a stand-in may fall short of them.
_SHORTFALL_PRICE = 1e6
# The slopes of short chords differ by less than HiGHS's usual tolerance and perturbation.
_FINE_COSTS = {
    "dual_feasibility_tolerance": 1e-10,
    "dual_simplex_cost_perturbation_multiplier": 0.0,
}


def by_chords(program: Program, clock: Clock, finely: bool) -> tuple[Floats, Floats] | None:
    """The values and the duals. Both may have more places than the program."""
    squares = program.stand_ins.squares
    curved = np.union1d(np.flatnonzero(program.curvature), squares.column)
    if not len(curved):
        plain = LinearProgram(program, **(_FINE_COSTS if finely else {}))
        return (plain.x, plain.duals) if plain.solve(clock) else None

    count, links = len(curved), 2 * len(_STEPS)
    lower, upper, bend = program.lower[curved], program.upper[curved], program.curvature[curved]
    reach = np.minimum(upper - lower, _FARTHEST)
    centre = np.clip(np.where(np.isfinite(lower), lower + reach / 2, 0), lower, upper)
    step = reach / _FIRST_STEPS
    # Each curved column equals its centre, a fixed column, plus its chords.
    chained = program.with_rows(selector(curved, program.n_columns), 0, 0)
    owner = program.n_rows + np.repeat(np.arange(count), 1 + links)
    chained = chained.with_columns(selector(owner, chained.n_rows, -1).T, 0, 0, 0)
    chain = np.arange(program.n_columns, chained.n_columns)

    lp: LinearProgram | None = None
    best = None
    for _ in range(_MOST_ROUNDS):
        low, high, slopes = _chords(centre, step, reach)
        if lp is None or len(squares.column):
            above = _above_chords(chained, curved, chain.reshape(count, -1), centre, slopes)
            last, lp = lp, LinearProgram(above, presolve="off", **_FINE_COSTS)
            if last is not None:
                lp.start_from(last)
        lp.set_bounds(chain, low.ravel(), high.ravel())
        lp.set_costs(chain, np.clip(bend[:, None] * slopes, -2 * DEAREST, 2 * DEAREST).ravel())
        try:
            if not lp.solve(clock):
                break
        except OutOfTime:
            if best is None:
                raise
            break
        best = lp.x, lp.duals
        answer = best[0][curved]
        moved, centre = np.abs(answer - centre), answer
        if step.max() <= _FINEST:
            break
        shorter = np.maximum(step / _SHRINKAGE, _FINEST)
        step = np.where(moved < _AMONG_THE_SHORT * step, shorter, moved / 2)
    return best


def _above_chords(
    chained: Program, curved: Indices, chains: Indices, centre: Floats, slopes: Floats
) -> Program:
    """With a row that keeps each square's stand-in above the chords of its column."""
    stand_in, column, bend = chained.stand_ins.squares
    if not len(stand_in):
        return chained
    own = np.searchsorted(curved, column)
    starts = np.arange(len(own) + 1) * chains.shape[1]
    entries = (bend[:, None] * slopes[own]).ravel(), chains[own].ravel(), starts
    rises = sparse.csr_array(entries, (len(own), chained.n_columns))
    rows = selector(stand_in, chained.n_columns) - rises
    penalty = np.append(np.full(chained.n_rows, np.inf), np.full(len(own), _SHORTFALL_PRICE))
    return chained.with_rows(rows, bend * centre[own] ** 2, np.inf).elastic(penalty)


def _chords(centre: Floats, step: Floats, reach: Floats) -> list[Floats]:
    """The bounds, and the slopes of x², in each chain: its centre, then chords up, then down."""
    ends = np.column_stack([np.outer(step, _STEPS), step * _STEPS[-1] + reach])
    length, twice_middle = np.diff(ends), ends[:, 1:] + ends[:, :-1]
    at, none = centre[:, None], np.zeros_like(length)
    slopes = np.hstack([np.zeros_like(at), 2 * at + twice_middle, 2 * at - twice_middle])
    return [np.hstack([at, none, -length]), np.hstack([at, length, none]), slopes]
