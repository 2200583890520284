"""Many searches of one model, in worker processes."""

from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from heuristics.instance.instance import Instance, read_instance
from heuristics.search.loading import load_kernels
from heuristics.search.run import Outcome, search
from heuristics.settings import Settings
from heuristics.solver import conclusion, explained
from heuristics.workers import WorkerDied, in_processes, worker_count
from ucmodel.compile.compiler import compile_model
from ucmodel.core.clock import Clock
from ucmodel.core.errors import CaseError
from ucmodel.model.terms import Model
from ucmodel.result import Result


def run_trials(
    model: Model, settings: Sequence[Settings], time_limit: float | None, workers: int | None
) -> Generator[Result, None, None]:
    """One result for each of the settings, as they finish. The model is not changed.

    The model is compiled once, and each trial is charged that time, as if it had run alone.
    """
    clock = Clock(time_limit)
    compiled = compile_model(model)
    [params] = {chosen.params for chosen in settings}  # they share one instance, and so one path
    instance = read_instance(compiled, Clock(), params)
    trial = partial(_trial, instance, time_limit, clock.elapsed)
    for chosen in settings:
        load_kernels(instance, chosen)  # here first, or else every worker would compile them
    if worker_count(workers, len(settings)) > 1:
        outcomes = in_processes(trial, settings, workers)
    else:
        outcomes = ((number, trial(chosen)) for number, chosen in enumerate(settings))
    failure = None
    with closing(outcomes):
        for number, outcome in outcomes:
            chosen = settings[number]
            if isinstance(outcome, WorkerDied):
                raise CaseError(f"method {chosen.name} failed with seed {chosen.seed}: {outcome}")
            if isinstance(outcome, BaseException):
                raise outcome
            result = conclusion(compiled, chosen, outcome)
            if outcome.solution is None:
                failure = failure or explained(result, compiled, Clock(time_limit))
                result = replace(
                    result,
                    status=failure.status,
                    bound=failure.bound,
                    conflict=failure.conflict,
                    notes=failure.notes,
                )
            yield result


def _trial(
    instance: Instance | None, limit: float | None, spent: float, settings: Settings
) -> Outcome:
    load_kernels(instance, settings)
    return search(instance, settings, Clock(limit, spent))
