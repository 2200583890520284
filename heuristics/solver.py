"""`solve`: from a Pyomo model to a search, and back to a result."""

import contextlib
import math
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from heuristics.instance.instance import Instance, read_instance
from heuristics.methods import DEFAULT_METHOD, Method
from heuristics.params import SearchParams
from heuristics.search.loading import load_kernels
from heuristics.search.run import Outcome, search
from heuristics.search.stages import Start
from heuristics.search.state import Callback
from heuristics.settings import Settings
from ucmodel.compile.compiler import Compiled, compile_model
from ucmodel.compile.results import in_users_costs, outputs_of, schedule_of, table_of, with_solution
from ucmodel.compile.write_back import ModelSolution, for_the_model
from ucmodel.core.clock import Clock, OutOfTime
from ucmodel.core.errors import CaseError
from ucmodel.core.interrupts import Interrupted
from ucmodel.core.seeds import chosen_seed
from ucmodel.io.load import load_case
from ucmodel.model.build import build_model
from ucmodel.model.terms import Model
from ucmodel.result import Result, Status
from ucmodel.schedule import Schedule
from ucmodel.solving.infeasibility.conflict import linear_conflict, relaxation_is_infeasible


def solve(
    model: Model,
    method: Method = DEFAULT_METHOD,
    *,
    seed: int | None = 0,
    time_limit: float | None = None,
    agents: int = Settings.agents,
    iterations: int | None = None,
    evaluations: int | None = None,
    effort: float = Settings.effort,
    weighted_leaders: bool = Settings.weighted_leaders,
    bound: float | None = None,
    gap: float | str | None = None,
    warm_start: Result | Schedule | None = None,
    callback: Callback | None = None,
    params: SearchParams | None = None,
) -> Result:
    """Search the model's commitments, and load the best schedule into it.

    The search ends when its work is done, when the time limit is reached, or when its cost meets
    a known `bound`. Without a `gap`, the same seed gives the same result, unless the time limit
    ends the search.

    Parameters
    ----------
    model : Pyomo block
        A model from `ucmodel.build_model`, with any edits.
    method : str, callable or Improved
        ``"hho-igwo-ls"``, the paper's ``"hho-igwo"``, a rival's name, or your own function of a
        problem and a seed.
    seed : int or None
        The seed of the search. None draws a fresh one, which the result's `seed` holds.
    time_limit : float, optional
        Seconds for the whole call. With a `gap` it is 300 by default.
    agents : int
        The size of the swarm.
    iterations, evaluations : int, optional
        Two ways to give the swarm's budget. By default, a larger system gets fewer evaluations.
    effort : float
        Multiplies the work of the improvement.
    weighted_leaders : bool
        False makes the wolves follow the plain mean of their leaders (Eq. 34).
    bound : float, optional
        A known bound on the optimum. The search stops when it meets it.
    gap : float or str, optional
        A fraction such as ``0.001`` or ``"0.1%"``. The search then goes on, on every core, until
        its own bound proves this gap or the time is up. Only a proof makes it ``"optimal"``.
    warm_start : Result or Schedule, optional
        A first commitment, and the result is no worse. One that the model refuses is ignored.
    callback : callable, optional
        It is given a `SearchEvent` when a stage begins and whenever the cost or the bound
        improves. If it returns True, the search stops.
    params : SearchParams, optional
        The finer choices of the search. A mapping will do, such as an earlier result's `params`.

    Returns
    -------
    Result
        The best schedule, with its `path` and a report on each of the `stages`. A method with the
        improvement also gives a proven `bound`.

    Raises
    ------
    CaseError
        If an argument is wrong, or if your own optimiser fails.
    UnsupportedModelError
        If the model holds a component that cannot be honoured.
    Interrupted
        On Ctrl-C. Its `so_far` is the best result up to then.

    Examples
    --------
    >>> import heuristics, ucmodel
    >>> model = ucmodel.build_model(ucmodel.load_case("kazarlis10"))
    >>> result = heuristics.solve(model, seed=1)
    >>> round(result.cost), result.gap < 0.01
    (563938, True)
    """
    budget = agents, iterations, evaluations, effort
    unchecked: dict[str, Any] = {"gap": gap, "params": params}  # in any form that `Settings` reads
    settings = Settings(method, chosen_seed(seed), *budget, weighted_leaders, bound, **unchecked)
    start = schedule_of(warm_start)
    return solve_within(settings.clock(time_limit), model, settings, callback, start)


def solve_within(
    clock: Clock,
    model: Model,
    settings: Settings,
    callback: Callback | None = None,
    start: Schedule | None = None,
) -> Result:
    """`solve`, on a clock that is already running."""
    found = answer(clock, model, settings, callback, start or False)
    if found.solution is not None:
        found.solution.load()
    return replace(found.result, seconds=clock.elapsed)


class Answer(NamedTuple):
    result: Result
    solution: ModelSolution | None = None  # not yet loaded


def answer(
    clock: Clock,
    model: Model,
    settings: Settings,
    callback: Callback | None = None,
    warm: Schedule | bool = False,
) -> Answer:
    """`warm` is the first candidate. True stands for the values that the model holds."""
    if not (callback is None or callable(callback)):
        raise CaseError(f"the callback must be a function of one event, not {callback!r}")
    try:
        set_up = Clock() if warm else clock  # a warm start is never lost for lack of time
        compiled = compile_model(model, set_up)
        instance = read_instance(compiled, set_up, settings.params)
    except OutOfTime:
        return Answer(_blank(settings, clock.elapsed))

    def searched(instance: Instance | None) -> Outcome:
        with clock.paused():
            load_kernels(instance, settings)
        try:
            return search(instance, settings, clock, callback, _start(compiled, warm))
        except Interrupted as stop:
            raise Interrupted(conclusion(compiled, settings, stop.so_far)) from None

    outcome = searched(instance)
    with contextlib.suppress(OutOfTime):
        if outcome.was_refuted and not relaxation_is_infeasible(compiled.as_marginal, clock):
            outcome = searched(read_instance(compiled.as_marginal, clock, settings.params))
    result = conclusion(compiled, settings, outcome)
    if outcome.solution is None:
        return Answer(replace(explained(result, compiled, clock), seconds=clock.elapsed))
    return Answer(result, for_the_model(compiled, outcome.solution))


def _start(compiled: Compiled, warm: Schedule | bool) -> Start | None:
    """A schedule does not say what the user's integers were, but the model or its outputs may."""
    if not warm:
        return None
    layout, program = compiled.layout, compiled.program
    unknown = np.full(program.n_columns, np.nan)
    held, outputs = unknown.copy(), unknown.copy()
    for column in np.union1d(layout.on, np.flatnonzero(program.integer & layout.users_columns)):
        held[column] = compiled.variables[column].value
    if isinstance(warm, Schedule):
        on = table_of(warm.commitment, compiled.labels.units, layout.on.shape[1])
        if (mw := outputs_of(warm, compiled)) is not None:
            outputs[layout.power] = mw
    else:
        on = (held[layout.on] > 0.5).astype(float)
    held[layout.on] = np.nan
    return Start(on, [held.round(), outputs, unknown])


def _blank(settings: Settings, seconds: float) -> Result:
    seed, params = int(settings.seed), settings.params.to_dict()
    return Result(settings.name, "no_solution", seconds, seed=seed, params=params)


def conclusion(compiled: Compiled, settings: Settings, outcome: Outcome) -> Result:
    result = replace(
        _blank(settings, outcome.seconds),
        path=outcome.path,
        evaluations=outcome.evaluations,
        stages=outcome.stages,
        operators=outcome.operators,
        costs_told=outcome.costs_told,
    )
    bound, history = outcome.bound, outcome.history
    if math.isfinite(bound) and (notes := compiled.beyond_highs):
        bound, history = -math.inf, [step._replace(bound=-math.inf) for step in history]
        result = replace(result, notes=notes)
    if math.isfinite(bound):
        result = replace(result, bound=compiled.scale * bound + 0.0)
    if outcome.solution is None:
        return result
    if settings.improves and result.bound is None and not result.notes:
        result = replace(result, notes=("The search ended before it could prove a bound.",))
    status: Status = "optimal" if settings.is_proven(outcome.solution.value, bound) else "feasible"
    result = replace(result, status=status, history=in_users_costs(compiled, history))
    found = {s.evaluation: float(compiled.scale * s.value) for s in history if s.evaluation}
    result = replace(result, convergence=tuple(found.items()))
    return with_solution(result, compiled, outcome.solution)


def explained(result: Result, compiled: Compiled, clock: Clock) -> Result:
    """A result without a schedule. It is `infeasible` only if bounds or an LP prove that."""
    if compiled.beyond_highs:
        return replace(result, notes=compiled.beyond_highs)
    with contextlib.suppress(OutOfTime):
        if relaxation_is_infeasible(compiled.as_marginal, clock):
            result = replace(result, status="infeasible", bound=None)
            result = replace(result, conflict=linear_conflict(compiled, clock))
    if result.status == "infeasible" and result.conflict is None:
        note = "Whole commitments cannot meet the bounds. solve_exact says why."
        return replace(result, notes=(note,))
    return result


@cache
def compile_kernels() -> None:
    """Load every kernel, or compile it if it is not on disk. A search loads only its own."""
    unit = {
        "power_output_minimum": 1,
        "power_output_maximum": 2,
        "quadratic_production": {"quadratic": 1, "linear": 1, "constant": 1},
        "startup": [],
        **dict.fromkeys(("time_up_minimum", "time_down_minimum", "time_down_t0"), 1),
        **dict.fromkeys(("unit_on_t0", "time_up_t0"), 0),
    }
    for more in ({}, {"ramp_up_limit": 0.5}, {"prohibited_zones": [(1.2, 1.4)]}):
        units = dict.fromkeys("ABC", unit | more)
        case = load_case({"time_periods": 2, "demand": [2, 3], "thermal_generators": units})
        load_kernels(read_instance(compile_model(build_model(case)), Clock()), Settings())
