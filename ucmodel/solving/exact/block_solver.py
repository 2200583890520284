"""A MILP that falls apart, as the periods of a dispatch do, solved one block at a time.

HiGHS would search the product of the blocks' trees.
"""

import math

import numpy as np

from ucmodel.core.clock import Clock
from ucmodel.lp.blocks import blocks_of, connected_columns
from ucmodel.lp.highs import Status
from ucmodel.lp.presolve import reduce
from ucmodel.result import relative_gap
from ucmodel.solving.exact.milp import MilpJob, SolverEvent, solve_milp

_TIME_SLACK = 3  # a block may take so many times its even share of the time, as few are hard


class BlockSolver:
    """It remembers each block's answer, since most blocks stay the same from round to round."""

    def __init__(self) -> None:
        self._solved: dict[bytes, SolverEvent] = {}

    def solve(self, job: MilpJob, clock: Clock) -> SolverEvent | None:
        """None if the MILP does not fall apart, or if its answer needs a closer look."""
        reduction = reduce(job.program)
        if reduction is None or not reduction.program.n_rows:
            return None
        whole = reduction.program
        group = connected_columns(whole.matrix)
        with_integers = np.unique(group[whole.integer])
        if len(with_integers) < 2:
            return None
        group[~np.isin(group, with_integers)] = with_integers[0]
        x, events = np.zeros(whole.n_columns), []
        blocks = list(blocks_of(whole, group))
        for done, (_, columns, block) in enumerate(blocks):
            share = min(1, _TIME_SLACK / (len(blocks) - done))
            event = self._solve(MilpJob(block, job.gap, presolve=job.presolve), clock.share(share))
            if event.x is None:
                return None
            x[columns] = event.x
            events.append(event)
        if sum(len(columns) for _, columns, _ in blocks) < whole.n_columns:  # some have no row
            return None
        is_done = all(event.status == Status.kOptimal for event in events)
        return SolverEvent(
            whole.offset + math.fsum(event.bound for event in events),
            whole.value(x),
            reduction.expand(x),
            Status.kOptimal if is_done else Status.kTimeLimit,
            sum(event.nodes for event in events),
        )

    def _solve(self, job: MilpJob, clock: Clock) -> SolverEvent:
        block = job.program
        rows = block.matrix.data, block.matrix.indices, block.row_lower, block.row_upper
        key = b"".join(array.tobytes() for array in (*rows, block.lower, block.upper, block.cost))
        known = self._solved.get(key)
        if known is not None and relative_gap(known.value, known.bound) <= job.gap:
            return known._replace(nodes=0)
        event = solve_milp(job, clock)
        if event.status == Status.kOptimal:
            self._solved[key] = event
        return event
