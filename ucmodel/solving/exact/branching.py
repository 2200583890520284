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
from ucmodel.lp.program import Program

_SAFETY = 1e-7  # relative, for HiGHS's tolerances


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
            branch = _lumpiest(on, lp.x[on], sizes * is_binary)
            heapq.heappush(nodes, _Node(lp.value, next(numbers), held, branch))
            return True
        return lp.is_infeasible

    is_sound = visit({})
    while is_sound and nodes:
        value, _, held, branch = heapq.heappop(nodes)
        yield value - _SAFETY * abs(value)
        is_sound = branch is not None and all(visit(held | {branch: end}) for end in (0.0, 1.0))


def _lumpiest(on: Indices, values: Floats, sizes: Floats) -> int | None:
    """The middle of the worst stretch, of the unit with the most fractional MWh."""
    doubt = np.minimum(values, 1 - values)
    if not (mw := np.where(doubt > WHOLE, doubt * sizes, 0)).any():
        return None
    g = mw.sum(axis=1).argmax()
    worst = np.flatnonzero(mw[g] >= 0.99 * mw[g].max())
    return int(on[g, worst[len(worst) // 2]])
