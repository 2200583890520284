"""Explains a model that HiGHS found infeasible."""

import math

from scipy import sparse

from ucmodel.compile.compiler import Compiled
from ucmodel.core.arrays import Floats, Mask
from ucmodel.core.clock import Clock, OutOfTime
from ucmodel.lp.highs import Status
from ucmodel.lp.program import SMALLEST_GAP, Program
from ucmodel.result import Conflict
from ucmodel.solving.exact.milp import ANY_SOLUTION, MilpJob, SolverEvent, solve_milp
from ucmodel.solving.infeasibility.conflict import (
    LeastViolation,
    conflict_at,
    elastic_copies,
    linear_conflict,
)
from ucmodel.solving.infeasibility.line_rows import stated
from ucmodel.solving.infeasibility.suspects import Suspects, without

_NOTICEABLY_LESS = 0.999  # than HiGHS's tolerance on whole numbers could explain
_SCREENING_GAP = 1e-6  # enough to tell which rows take part. The violation itself needs the least
_COPY_SHARE = 0.6  # of the time, for each elastic copy. The deletion filter needs the rest


def explain(compiled: Compiled, clock: Clock) -> Conflict | None:
    try:
        return linear_conflict(compiled, clock) or _integer_conflict(compiled, clock)
    except OutOfTime:
        return None


def _integer_conflict(compiled: Compiled, clock: Clock) -> Conflict | None:
    """For a conflict that fractional commitments would escape."""

    def closest(linear: Compiled) -> Floats | None:
        found = _first_solved(linear, clock, _SCREENING_GAP)
        return None if found is None else found[1].x

    compiled = stated(compiled, closest)
    found = _first_solved(compiled, clock, SMALLEST_GAP)
    if found is None:
        return None
    elastic, outcome = found
    assert outcome.x is not None
    return conflict_at(compiled, _closest(compiled, elastic, outcome.x, outcome.bound), clock)


def _first_solved(
    compiled: Compiled, clock: Clock, gap: float
) -> tuple[Program, SolverEvent] | None:
    for elastic in elastic_copies(compiled):
        outcome = solve_milp(MilpJob(elastic.as_stated(), gap), clock.share(_COPY_SHARE))
        if outcome.x is not None:
            return elastic, outcome
    return None


def _closest(compiled: Compiled, elastic: Program, x: Floats, least: float) -> LeastViolation:
    declared = Suspects(compiled).free_bounds
    violation = sparse.csr_array(elastic.cost[None])

    def persists(held: Mask, clock: Clock) -> bool:
        eased = without(elastic.as_stated(), ~held, *declared)
        better = eased.with_rows(violation, -math.inf, max(0.0, _NOTICEABLY_LESS * least))
        status = solve_milp(MilpJob(better.without_objective(), ANY_SOLUTION), clock).status
        clock.check()
        return status == Status.kInfeasible

    return LeastViolation(x[: compiled.program.n_columns], persists)
