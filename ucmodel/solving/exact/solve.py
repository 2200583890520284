"""`solve_exact`."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ucmodel.compile.compiler import compile_model
from ucmodel.compile.results import in_users_costs, schedule_of, with_solution
from ucmodel.compile.write_back import for_the_model
from ucmodel.core.clock import DEFAULT_TIME_LIMIT, Clock, OutOfTime
from ucmodel.core.errors import CaseError
from ucmodel.core.interrupts import LAST_DISPATCH, Interrupted
from ucmodel.core.shares import read_gap
from ucmodel.model.terms import Model
from ucmodel.result import Result, StageReport
from ucmodel.schedule import Schedule
from ucmodel.solving.exact.integer_conflict import explain
from ucmodel.solving.exact.params import ExactParams
from ucmodel.solving.exact.plan import choose_path
from ucmodel.solving.exact.prover import Prover

DEFAULT_GAP = 1e-6
_GAVE_UP = (
    "HiGHS's tolerances allow no better proof. Most likely the model's costs or coefficients lie "
    "too far apart, or cancel each other."
)
_UNCONFIRMED = "HiGHS calls the model infeasible, but the solve ended before that was confirmed."
_AT_THE_EDGE = (
    "No schedule keeps the limits exactly, and none was found within the tolerance. But the model "
    "misses by so little that the check might accept one, so it is not called infeasible."
)


def solve_exact(
    model: Model,
    *,
    gap: float | str = DEFAULT_GAP,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    warm_start: Result | Schedule | None = None,
    merge: bool = True,
    plain: bool = False,
    params: ExactParams | None = None,
) -> Result:
    """Solve the model on HiGHS to a relative gap, and load the best schedule into it.

    Parameters
    ----------
    model : Pyomo block
        A model from `build_model`, with any edits.
    gap : float or str
        The distance between cost and bound at which the solve ends, as a fraction of the cost or
        as a percentage such as ``"0.01%"``.
    time_limit : float or None
        Seconds for the whole call. The best schedule and bound so far are then returned.
    warm_start : Result or Schedule, optional
        A first commitment. One that the model refuses is ignored.
    merge : bool
        Whether identical units may be counted together.
    plain : bool
        Whether HiGHS gets the model just as it stands, without merging, added rows or the
        decomposition. That is the fair way to compare formulations.
    params : ExactParams, optional
        The choices that steer the solve. The result's `path` says where they led.

    Returns
    -------
    Result
        The schedule, its cost and a proven bound, or the conflict in an infeasible model.

    Raises
    ------
    CaseError
        If an argument is wrong.
    UnsupportedModelError
        If the model holds a component that cannot be honoured.
    Interrupted
        On Ctrl-C. Its `so_far` is the best result up to then.

    Examples
    --------
    >>> import ucmodel
    >>> result = ucmodel.solve_exact(ucmodel.build_model(ucmodel.load_case("kazarlis10")))
    >>> result.status, round(result.cost)
    ('optimal', 563938)
    """
    clock = Clock(time_limit)
    return solve_within(clock, model, gap, warm_start, merge, plain=plain, params=params)


def solve_within(
    clock: Clock,
    model: Model,
    gap: float | str = DEFAULT_GAP,
    warm_start: Result | Schedule | None = None,
    merge: bool = True,
    load: bool = True,
    plain: bool = False,
    params: ExactParams | None = None,
) -> Result:
    """`solve_exact`, on a clock that is already running."""
    gap, schedule = read_gap(gap), schedule_of(warm_start)
    params = ExactParams() if params is None else params
    if not isinstance(params, ExactParams):
        raise CaseError(f"params must be an ExactParams, not a {type(params).__name__}")
    try:
        compiled = compile_model(model, clock if schedule is None else None)
    except OutOfTime:
        return Result("exact", "no_solution", clock.elapsed, params=params.to_dict())
    plan = choose_path(compiled, params, merge, plain)
    prover = Prover(compiled, gap, clock, plan)

    def result() -> Result:
        return replace(
            _conclusion(prover, clock),
            seconds=clock.elapsed,
            nodes=prover.nodes,
            stages=tuple(_stages(prover)),
            path=plan.path,
            params=plan.params.to_dict(),
        )

    try:
        prover.run(schedule)
    except KeyboardInterrupt:
        prover.salvage(Clock(LAST_DISPATCH))
        raise Interrupted(result()) from None
    if load and prover.proof.best is not None:
        for_the_model(compiled, prover.proof.best).load()
    return result()


def check_limits(time_limit: float | None, gap: float | str) -> None:
    Clock(time_limit)  # refuses a bad limit
    read_gap(gap)


def _conclusion(prover: Prover, clock: Clock) -> Result:
    compiled, proof = prover.compiled, prover.proof
    if notes := compiled.beyond_highs:
        result = Result("exact", "feasible" if proof.best else "no_solution", 0.0, notes=notes)
        return with_solution(result, compiled, proof.best) if proof.best else result
    if proof.is_infeasible:
        return Result("exact", "infeasible", 0.0, conflict=explain(compiled, clock))
    history = in_users_costs(compiled, proof.history)
    result = Result("exact", "no_solution", 0.0, history=history, notes=tuple(_notes(prover)))
    if math.isfinite(proof.bound):
        result = replace(result, bound=compiled.scale * proof.bound + 0.0)
    if proof.best is None:
        return result
    result = replace(result, status="optimal" if proof.is_closed else "feasible")
    return with_solution(result, compiled, proof.best)


def _stages(prover: Prover) -> Iterator[StageReport]:
    for name, seconds, value in prover.proof.stages:
        cost = float(prover.compiled.scale * value) if math.isfinite(value) else None
        yield StageReport(name, seconds, cost)


def _notes(prover: Prover) -> Iterator[str]:
    if prover.compiled.is_marginal and prover.proof.best is None:
        yield _AT_THE_EDGE if prover.gave_up else _UNCONFIRMED
    elif prover.gave_up:
        yield _GAVE_UP
