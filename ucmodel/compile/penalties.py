"""Gives a penalty whose terms cancel a column of its own.

In 1e9 (p_max on - power), huge costs of both signs hide the fuel from HiGHS, and none of them can
be capped. The same objective is 1e9 s, with a row that ties s to the bracket. An LP proves that s
is never negative, and then it is an ordinary penalty. A steep parabola is centred in the same way.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ucmodel.compile.layout import NO_OWNER, Layout
from ucmodel.core.arrays import Floats, Indices
from ucmodel.core.clock import Clock
from ucmodel.core.errors import UnsupportedModelError
from ucmodel.declaring.tags import Family
from ucmodel.lp.highs import LinearProgram
from ucmodel.lp.program import Program, Solution, selector

_DEAR = 3e3  # for each MW, in a program whose ordinary MWh costs about 32
_DEAR_IF_SLOW = 1e5  # where the LP takes long
_SLOW_LP_SIZE = 60_000  # non-zeros, from which it does
_WIDEST = 1e5  # the ratio of the costs that share one column

PENALTY = Family(
    "penalty", "A column holds a penalty's terms", owner="system", purpose="definition"
)


class Floors(NamedTuple):
    """The added columns that cannot be negative, and for each the duals that prove it.

    The rows imply these bounds. Only a solver imposes them, so that no message can blame one.
    """

    columns: Indices
    proofs: sparse.csr_array

    def imposed(self, program: Program) -> Program:
        lower = program.lower.copy()
        lower[self.columns] = 0
        return replace(program, lower=lower)

    def true_duals(self, program: Program, solution: Solution) -> Solution:
        """Hand the price of each floor back to the rows that imply it."""
        if not len(self.columns):
            return solution
        handed_back = program.reduced_costs(solution)[self.columns] @ self.proofs
        return solution._replace(duals=solution.duals + handed_back)


def lift_penalties(
    program: Program, layout: Layout, columns: Indices, costs: Floats, clock: Clock
) -> tuple[Program, Floors]:
    """`columns` and `costs` are the objective's linear terms, before like ones were added up."""
    # A formulation's helper columns carry discounts on dear starts, which are no penalties.
    mw = np.where(layout.column_unit == NO_OWNER, 1.0, np.inf)
    mw[layout.power] = mw[layout.offer] = 1.0
    mw[program.stand_ins.columns] = np.inf
    mw[layout.status] = np.maximum(layout.outline.p_max, 1.0)[:, None]
    threshold = _DEAR_IF_SLOW if program.n_nonzeros >= _SLOW_LP_SIZE else _DEAR
    sizes, kept = np.abs(costs) / mw[columns], np.ones(len(costs), bool)
    whole, constants = program, [program.offset]

    steep = np.flatnonzero((program.curvature > threshold) & ~program.integer)
    for column in steep[program.cost[steep] < -threshold]:
        terms = (columns == column) & (sizes > threshold)
        bend = program.curvature[column]
        centre = -math.fsum(costs[terms]) / (2 * bend)
        whole = _with_defined_column(whole, selector([column], whole.n_columns), centre, 0.0)
        whole.curvature[[column, -1]], kept[terms] = (0.0, bend), False
        constants.append(-bend * centre**2)

    floors, proofs = [], []
    for terms in _alike_in_size(np.flatnonzero(kept & (sizes > threshold)), sizes):
        price = 2.0 ** round(math.log2(sizes[terms].max() * sizes[terms].min()) / 2)
        bracket = np.bincount(columns[terms], costs[terms] / price, program.n_columns).astype(float)
        if found := _least(program, bracket, -program.offset / price, clock):
            row = sparse.csr_array(np.pad(bracket, (0, whole.n_columns - len(bracket)))[None])
            floors.append(whole.n_columns)
            proofs.append(np.append(np.pad(found[1], (0, whole.n_rows - program.n_rows)), 1.0))
            whole, kept[terms] = _with_defined_column(whole, row, found[0], price), False
            constants.append(price * found[0])

    if not kept.all():
        whole.cost[: program.n_columns] = np.bincount(columns, costs * kept, program.n_columns)
        whole = replace(whole, offset=math.fsum(constants))
    padded = np.reshape([np.pad(p, (0, whole.n_rows - len(p))) for p in proofs], (-1, whole.n_rows))
    return whole, Floors(np.array(floors, np.int64), sparse.csr_array(padded))


def _with_defined_column(
    program: Program, row: sparse.csr_array, at: float, cost: float
) -> Program:
    """With a free column that equals the row less `at`."""
    program = program.with_rows(-row, -at, -at)
    return program.with_columns(
        selector([program.n_rows - 1], program.n_rows).T, -np.inf, np.inf, cost
    )


def _alike_in_size(terms: Indices, sizes: Floats) -> Iterator[Indices]:
    """Groups of terms, parted at the widest gaps between their sizes."""
    terms = terms[np.argsort(sizes[terms])]
    if len(terms) and sizes[terms[-1]] > _WIDEST * sizes[terms[0]]:
        for part in np.split(terms, [1 + np.argmax(np.diff(np.log(sizes[terms])))]):
            yield from _alike_in_size(part, sizes)
    elif len(terms):
        yield terms


def _least(
    program: Program, bracket: Floats, likely: float, clock: Clock
) -> tuple[float, Floats] | None:
    """The least that the rows allow, and the duals. None if the bounds alone say as much."""
    used = np.flatnonzero(bracket)
    by_bounds = bracket[used] @ np.where(bracket > 0, program.lower, program.upper)[used]
    if by_bounds >= min(0.0, likely):  # nothing cancels, or only a constant does
        return None
    lp = LinearProgram(replace(program.without_objective(), cost=bracket))
    try:
        if not lp.solve(clock):
            return None
    except UnsupportedModelError:  # these terms alone have no floor
        return None
    terms = bracket[used] * lp.x[used]
    least, noise = math.fsum(terms), 1e-14 * (1 + np.abs(terms).sum())
    least = next((exact for exact in (likely, 0.0) if abs(least - exact) <= noise), least)
    return (least, lp.duals) if least > by_bounds + 1e-6 else None
