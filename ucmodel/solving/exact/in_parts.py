"""A MILP that falls apart, as the hours of a dispatch do, solved one part at a time.

HiGHS would search the product of the parts' trees.
"""

import math

import numpy as np

from ucmodel.core.clock import Clock
from ucmodel.lp.blocks import blocks_of, connected_columns
from ucmodel.lp.highs import Status
from ucmodel.lp.presolve import reduce
from ucmodel.result import relative_gap
from ucmodel.solving.exact.milp import MilpJob, SolverEvent, solve_milp


class InParts:
    """It remembers each part's answer, since most parts stay the same from round to round."""

    def __init__(self) -> None:
        self._solved: dict[bytes, tuple[float, SolverEvent]] = {}

    def solve(self, job: MilpJob, clock: Clock) -> SolverEvent | None:
        """None if the MILP does not fall apart, or if its answer needs a closer look."""
        if (reduction := reduce(job.program)) is None or not reduction.program.n_rows:
            return None
        whole = reduction.program
        block = connected_columns(whole.matrix)
        with_integers = np.unique(block[whole.integer])
        if len(with_integers) < 2:
            return None
        block[~np.isin(block, with_integers)] = with_integers[0]
        x, events = np.zeros(whole.n_columns), []
        parts = list(blocks_of(whole, block))
        for left, (_, columns, part) in zip(range(len(parts), 0, -1), parts, strict=True):
            event = self._part(
                MilpJob(part, job.gap, presolve=job.presolve), clock.share(min(1, 3 / left))
            )
            if event.x is None:
                return None
            x[columns] = event.x
            events.append(event)
        if sum(len(columns) for _, columns, _ in parts) < whole.n_columns:  # some have no row
            return None
        is_done = all(event.status == Status.kOptimal for event in events)
        return SolverEvent(
            whole.offset + math.fsum(event.bound for event in events),
            whole.value(x),
            reduction.expand(x),
            Status.kOptimal if is_done else Status.kTimeLimit,
            sum(event.nodes for event in events),
        )

    def _part(self, job: MilpJob, clock: Clock) -> SolverEvent:
        part = job.program
        arrays = part.matrix.data, part.matrix.indices, part.row_lower, part.row_upper
        key = b"".join(array.tobytes() for array in (*arrays, part.lower, part.upper, part.cost))
        if key in self._solved and self._solved[key][0] <= job.gap:
            return self._solved[key][1]._replace(nodes=0)
        if (event := solve_milp(job, clock)).status == Status.kOptimal:
            self._solved[key] = relative_gap(event.value, event.bound), event
        return event
