"""A bound from branching on the largest fractional units, by LPs alone.

On a large grid, most of the gap can come from a few very large units that the LP runs in part.
A dozen branches remove it, while HiGHS would spend minutes on cuts before its first.
"""

import heapq
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from ucmodel.core.arrays import Floats, Indices
from ucmodel.core.clock import Clock
from ucmodel.lp.dive import WHOLE, MeteredLP
from ucmodel.lp.program import BOUND_MARGIN, Program

_AS_BAD = 0.99  # of the worst period's fractional MW: such periods form one stretch


class _Node(NamedTuple):
    value: float
    number: int
    held: dict[int, float]  # the commitments that are fixed, by column
    branch: int | None  # the column to fix next


def rising_bounds(program: Program, on: Indices, sizes: Floats, clock: Clock) -> Iterator[float]:
    """Best first, until no branch is left. `on` and the `sizes` in MW are units by periods."""
    lp, numbers = MeteredLP(program, clock), count()
    is_binary = program.integer[on] & (program.lower[on] == 0) & (program.upper[on] == 1)
    columns, nodes = on[is_binary], list[_Node]()

    def visit(held: dict[int, float]) -> bool:
        """Whether HiGHS has settled the node."""
        lp.set_bounds(columns, 0, 1)
        lp.set_bounds(list(held), list(held.values()), list(held.values()))
        if lp.solve(clock):
            branch = _lumpiest(on, lp.x[on], np.where(is_binary, sizes, 0))
            heapq.heappush(nodes, _Node(lp.value, next(numbers), held, branch))
            return True
        return lp.is_infeasible

    if not visit({}):
        return
    while nodes:
        value, _, held, branch = heapq.heappop(nodes)
        yield value - BOUND_MARGIN * abs(value)
        if branch is None:
            return
        if not (visit(held | {branch: 0.0}) and visit(held | {branch: 1.0})):
            return  # a node that is not settled might hold a lower bound than all the others


def _lumpiest(on: Indices, values: Floats, sizes: Floats) -> int | None:
    """The middle of the worst stretch, of the unit with the most fractional MWh."""
    fraction = np.minimum(values, 1 - values)
    mw = np.where(fraction > WHOLE, fraction * sizes, 0)
    if not mw.any():
        return None
    g = mw.sum(axis=1).argmax()
    worst = np.flatnonzero(mw[g] >= _AS_BAD * mw[g].max())
    return int(on[g, worst[len(worst) // 2]])
