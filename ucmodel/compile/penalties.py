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

_DEAR = 3e3  # for each MW: about a hundred times an ordinary MWh, once the costs are scaled
_DEAR_IF_SLOW = 1e5  # where the LP takes long, only a cost that would hide the fuel is worth one
_SLOW_LP_SIZE = 60_000  # non-zeros, from which it does
_WIDEST = 1e5  # the ratio of the costs that share one column, so that its row is well scaled
_ROUNDING = 1e-14  # the share of its terms by which a sum may be wrong
_NOTICEABLE = 1e-6  # a floor that is no further above the bounds' own is within the LP's tolerance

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
    threshold = _DEAR_IF_SLOW if program.n_nonzeros >= _SLOW_LP_SIZE else _DEAR
    sizes = np.abs(costs) / _mw_of_columns(program, layout)[columns]
    is_dear = sizes > threshold
    is_lifted = np.zeros(len(costs), bool)
    lifted, constants = program, [program.offset]

    is_steep = (program.curvature > threshold) & ~program.integer
    for column in np.flatnonzero(is_steep & (program.cost < -threshold)):
        terms = (columns == column) & is_dear
        bend = program.curvature[column]
        centre = -math.fsum(costs[terms]) / (2 * bend)
        lifted = _with_defined_column(lifted, selector([column], lifted.n_columns), centre, 0.0)
        lifted.curvature[column], lifted.curvature[-1] = 0.0, bend
        is_lifted[terms] = True
        constants.append(-bend * centre**2)

    floors, proofs = [], []
    for group in _alike_in_size(np.flatnonzero(is_dear & ~is_lifted), sizes):
        price = 2.0 ** round(math.log2(sizes[group].max() * sizes[group].min()) / 2)  # their middle
        bracket = np.bincount(columns[group], costs[group] / price, program.n_columns).astype(float)
        if found := _least(program, bracket, -program.offset / price, clock):
            least, duals = found
            floors.append(lifted.n_columns)
            proofs.append(np.append(_padded(duals, lifted.n_rows), 1.0))
            row = sparse.csr_array(_padded(bracket, lifted.n_columns)[None])
            lifted = _with_defined_column(lifted, row, least, price)
            is_lifted[group] = True
            constants.append(price * least)

    if is_lifted.any():
        left = np.where(is_lifted, 0.0, costs)
        lifted.cost[: program.n_columns] = np.bincount(columns, left, program.n_columns)
        lifted = replace(lifted, offset=math.fsum(constants))
    table = np.reshape([_padded(proof, lifted.n_rows) for proof in proofs], (-1, lifted.n_rows))
    return lifted, Floors(np.array(floors, np.int64), sparse.csr_array(table))


def _mw_of_columns(program: Program, layout: Layout) -> Floats:
    """The MW that one of each column stands for, or infinity if its cost is never a penalty."""
    # A formulation's helper columns carry discounts on dear starts, which are no penalties.
    mw = np.where(layout.column_unit == NO_OWNER, 1.0, np.inf)
    mw[layout.power] = mw[layout.offer] = 1.0
    mw[program.stand_ins.columns] = np.inf
    mw[layout.status] = np.maximum(layout.outline.p_max, 1.0)[:, None]
    return mw


def _padded(values: Floats, length: int) -> Floats:
    return np.pad(values, (0, length - len(values)))


def _with_defined_column(
    program: Program, row: sparse.csr_array, at: float, cost: float
) -> Program:
    """With a free column that equals the row less `at`."""
    program = program.with_rows(-row, -at, -at)
    in_the_last_row = selector([program.n_rows - 1], program.n_rows).T
    return program.with_columns(in_the_last_row, -np.inf, np.inf, cost)


def _alike_in_size(terms: Indices, sizes: Floats) -> Iterator[Indices]:
    """Groups of terms, parted at the widest gaps between their sizes."""
    terms = terms[np.argsort(sizes[terms])]
    if len(terms) and sizes[terms[-1]] > _WIDEST * sizes[terms[0]]:
        gaps = np.diff(np.log(sizes[terms]))
        for part in np.split(terms, [1 + np.argmax(gaps)]):
            yield from _alike_in_size(part, sizes)
    elif len(terms):
        yield terms


def _least(
    program: Program, bracket: Floats, likely: float, clock: Clock
) -> tuple[float, Floats] | None:
    """The least that the rows allow, and the duals. None if the bounds alone say as much.

    If that is within rounding of the `likely` value or of 0, it is taken to be just that.
    """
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
    least = math.fsum(terms)
    noise = _ROUNDING * (1 + np.abs(terms).sum())
    if abs(least - likely) <= noise:
        least = likely
    elif abs(least) <= noise:
        least = 0.0
    return (least, lp.duals) if least > by_bounds + _NOTICEABLE else None
