"""The feasible schedule whose commitment differs least from a given one."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ucmodel.check.verdict import Verdict
from ucmodel.compile.results import schedule_at
from ucmodel.compile.tolerated import restated
from ucmodel.core.clock import Clock, OutOfTime
from ucmodel.declaring.tags import Family
from ucmodel.lp.highs import Status
from ucmodel.lp.program import SMALLEST_GAP
from ucmodel.schedule import Schedule
from ucmodel.solving.exact.gap_closer import GapCloser
from ucmodel.solving.exact.milp import MilpJob, solve_milp
from ucmodel.solving.exact.proof import Proof

_NEAR = Family("near", "Few unit-hours differ", owner="system", by_period=False)
_GAP = 1e-8  # so that the cost is right to the cent


class Nearest(NamedTuple):
    """The cheapest feasible schedule among those that switch the fewest unit-hours.

    Attributes
    ----------
    changes : int
        The unit-hours in which its commitment differs from the audited one.
    cost : float
        Its cost, dispatched at least cost.
    is_proven : bool
        It is False if the time ran out, so that a nearer or a cheaper one may exist.
    schedule : Schedule
        Its commitment and dispatch.
    """

    changes: int
    cost: float
    is_proven: bool
    schedule: Schedule


def find_nearest(verdict: Verdict, clock: Clock) -> Nearest | None:
    """None if no schedule is feasible, or none was found in time."""
    compiled = verdict.compiled
    program, layout = compiled.for_solving.program, compiled.layout
    on = verdict.x[layout.on]
    switched = np.zeros(program.n_columns)  # with the hours on, it counts the changes
    switched[layout.on] = 1 - 2 * on
    counting = replace(program.without_objective(), cost=switched, offset=float(on.sum()))
    fewest = solve_milp(MilpJob(counting, SMALLEST_GAP), clock.share(0.5))
    if fewest.x is None:
        return None
    near = program.with_rows(sparse.csr_array(switched[None]), -np.inf, switched @ fewest.x + 1e-3)
    layout, proof = layout.extended(_NEAR, rows=1, columns=0), Proof(near, _GAP, clock)
    milps = GapCloser(near, layout, layout.system_rows, proof)
    with suppress(OutOfTime):
        milps.start_from(np.where(layout.relaxed, fewest.x[layout.on], fewest.x[layout.on].round()))
        milps.close(merge=False)
    if (best := restated(compiled.for_solving, proof.best)) is None:
        return None
    changes = int(np.sum(np.abs(best.x[layout.on] - on) > 1e-6))
    is_proven = fewest.status == Status.kOptimal and proof.is_closed
    return Nearest(changes, compiled.scale * best.value, is_proven, schedule_at(compiled, best.x))
