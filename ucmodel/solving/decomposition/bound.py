"""Lower bounds from LPs alone, on the model's own rows, so that they hold under any edit.

Each is worked out again from its duals (Neumaier and Shcherbina, 2004). So it does not rest on
HiGHS's tolerances, nor on how good the multipliers are.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ucmodel.compile.layout import NO_ROW
from ucmodel.core.arrays import Floats, Indices, Mask
from ucmodel.core.clock import Clock, OutOfTime
from ucmodel.core.errors import UnsupportedModelError
from ucmodel.lp.blocks import blocks_of, connected_columns
from ucmodel.lp.highs import LinearProgram
from ucmodel.lp.presolve import implied_bounds
from ucmodel.lp.program import Program
from ucmodel.solving.decomposition.subproblems import Decomposition

_BATCH = 4500  # non-zeros of the blocks that are solved as one LP, which saves on setting up
_NO_COST = 1e-7  # HiGHS's tolerance on a reduced cost


class DualBound(NamedTuple):
    """A bound, with the relaxation that proves it."""

    value: float
    relaxation: Program  # linear; with multipliers, its coupling rows are free and priced
    x: Floats  # the relaxation's solution
    block: Indices  # of each column; the relaxation's rows link no two blocks
    by_row: Floats  # the terms of the value
    by_column: Floats

    def share_of(self, rows: Indices, columns: Indices) -> float:
        return math.fsum([*self.by_row[rows], *self.by_column[columns]])


def linear_bound(decomposition: Decomposition, clock: Clock, rounds: int = 1) -> DualBound | None:
    """The whole LP relaxation, with more tangents in each round."""
    estimates, found = decomposition.estimates(), None
    for _ in range(rounds):
        program = _bounded(estimates.milp())
        latest = _solved(program, np.zeros(program.n_columns, np.int64), clock)
        if latest is None or (found is not None and latest.value <= found.value):
            break
        found = latest
        if not estimates.tangents.cut(found.x):
            break
    return found


def with_spread(decomposition: Decomposition, duals: Floats, of_a_dispatch: Floats) -> Floats:
    """The master gives all scenarios one price. A dispatch shows how theirs should differ."""
    layout, spread = decomposition.layout, duals.copy()
    for rows in (layout.balance, layout.reserve):
        if np.all(rows != NO_ROW):
            own, weights = of_a_dispatch[rows], layout.weights[:, None]
            spread[rows] = own + weights * (duals[rows] - own).sum(axis=0)
    return spread


def lagrangian_bound(decomposition: Decomposition, duals: Floats, clock: Clock) -> DualBound | None:
    """Price the coupling rows, and solve the LP of each unit's own rows apart."""
    guide, relaxed = decomposition.guide, _links_devices(decomposition)
    duals = _of_the_right_sign(guide, np.where(relaxed, duals, 0))
    estimates, power = decomposition.estimates(), decomposition.layout.power
    if guide.curvature[power].any():  # one more tangent, where the unit would run at these prices
        x = np.zeros(guide.n_columns)
        margin = (duals @ guide.matrix - guide.cost)[power]
        best = margin / np.maximum(2 * guide.curvature[power], 1e-300)
        x[decomposition.layout.on] = 1
        x[power] = np.clip(best, decomposition.tables.cells["low"], guide.upper[power])
        estimates.tangents.touch(x)
    program = _bounded(estimates.milp())
    more = 0, program.n_rows - guide.n_rows
    duals, relaxed = np.pad(duals, more), np.pad(relaxed, more)
    priced = replace(
        program.without_rows(relaxed),
        cost=program.cost - duals @ program.matrix,
        offset=math.fsum([program.offset, *_paid_for_rows(program, duals)[duals != 0]]),
    )
    return _solved(priced, connected_columns(program.matrix[~relaxed]), clock)


def _solved(program: Program, block: Indices, clock: Clock) -> DualBound | None:
    """None if the time runs out, or if the multipliers leave a block unbounded."""
    by_column = np.bincount(program.matrix.indices, minlength=len(block))
    sizes = np.bincount(block, by_column).astype(np.int64)
    entries_before = np.cumsum(sizes) - sizes
    batch = entries_before[block] // _BATCH
    duals = np.zeros(program.n_rows)
    x = np.where(program.cost < 0, program.upper, program.lower)  # for columns that are in no row
    x[np.isinf(x)] = 0
    try:
        for rows, columns, part in blocks_of(program, batch):
            lp = LinearProgram(part)
            if not lp.solve(clock):
                return None
            duals[rows], x[columns] = lp.duals, lp.x
    except (OutOfTime, UnsupportedModelError):
        return None
    duals = _of_the_right_sign(program, duals)
    reduced = program.cost - duals @ program.matrix
    at = np.where(reduced < 0, program.upper, program.lower)
    at[np.isinf(at) & (np.abs(reduced) <= _NO_COST)] = 0
    terms = _paid_for_rows(program, duals), reduced * at
    value = math.fsum([program.offset, *(term for table in terms for term in table[table != 0])])
    return DualBound(value, program, x, block, *terms) if math.isfinite(value) else None


def _bounded(program: Program) -> Program:
    """With the bounds that the rows imply, where a column has none of its own."""
    lower, upper = implied_bounds(program)
    return replace(
        program,
        lower=np.where(np.isinf(program.lower), lower - 1e-6, program.lower),
        upper=np.where(np.isinf(program.upper), upper + 1e-6, program.upper),
    )


def _links_devices(decomposition: Decomposition) -> Mask:
    """A side row on a single unit stays with it, which gives a better bound than pricing it."""
    links, rows = decomposition.layout.system_rows.copy(), np.flatnonzero(decomposition.side_rows)
    matrix = decomposition.guide.matrix[rows]
    owners, row = decomposition.layout.column_device[matrix.indices], matrix.nonzero()[0]
    first_owners = owners[matrix.indptr[row]]  # of the row that each entry is in
    links[rows[row[owners != first_owners]]] = True
    return links


def _of_the_right_sign(program: Program, duals: Floats) -> Floats:
    priced_side = np.where(duals > 0, program.row_lower, program.row_upper)
    return np.where(np.isinf(priced_side), 0, duals)


def _paid_for_rows(program: Program, duals: Floats) -> Floats:
    return duals * np.select([duals > 0, duals < 0], [program.row_lower, program.row_upper])
