"""One timed run, from the file to the schedule. Each batch has a process of its own."""

import multiprocessing
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import systems

from ucmodel.model.formulation import DEFAULT_FORMULATION


class Run(NamedTuple):
    cost: float | None
    bound: float | None
    seconds: float
    history: list  # of (seconds, cost, bound)
    setup: float  # seconds until the search or HiGHS could begin
    gigabytes: float = 0.0

    def time_to(self, cost):
        return next((s for s, best, _ in self.history if best is not None and best <= cost), None)


def isolated(solver, jobs):
    """Run each (case, options) in turn, with the imports done and the kernels loaded."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_batch, solver, jobs).result()


def _batch(solver, jobs):
    from heuristics.solver import compile_kernels

    compile_kernels()
    runs = [solver(systems.source(case), **options) for case, options in jobs]
    used = (resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    peak = sum(usage.ru_maxrss for usage in used) / 2**20
    return [run._replace(gigabytes=peak) for run in runs]


def heuristic(source, limit=None, scenarios=None, **settings):
    from heuristics.settings import Settings
    from heuristics.solver import solve_within

    solve = partial(solve_within, settings=Settings(**settings))
    return _ours(source, limit, solve, scenarios=scenarios)


def exact(source, limit, formulation=DEFAULT_FORMULATION, scenarios=None, **options):
    from ucmodel.solving.exact.solve import solve_within

    solve = partial(solve_within, **options)
    return _ours(source, limit, solve, formulation=formulation, scenarios=scenarios)


def rolled(source, window, method, **settings):
    import heuristics
    import ucmodel

    began = time.perf_counter()
    solve = ucmodel.solve_exact if method == "exact" else partial(heuristics.solve, **settings)
    result = ucmodel.roll(ucmodel.load_case(source), window, 24, solve=solve)
    return Run(result.cost, None, time.perf_counter() - began, [], 0.0)


def simulation(source, samples):
    import heuristics
    import ucmodel
    from validation import simulate

    case = ucmodel.load_case(source)
    plan = heuristics.solve(model := ucmodel.build_model(case))
    began = time.perf_counter()
    simulate(model, plan, samples=samples)
    return Run(None, None, time.perf_counter() - began, [], 0.0)


def from_tables(source):
    import ucmodel
    from ucmodel.compile.compiler import compile_model
    from ucmodel.io.export import as_csv

    with tempfile.TemporaryDirectory() as folder:
        for name, content in as_csv(ucmodel.load_case(source)).items():
            Path(folder, name).write_bytes(content)
        began = time.perf_counter()
        case = ucmodel.load_case(folder)
    read = time.perf_counter() - began
    compile_model(ucmodel.build_model(case))
    return Run(None, None, time.perf_counter() - began, [], read)


def compiled_only(source):
    import ucmodel
    from ucmodel.compile.compiler import compile_model
    from ucmodel.lp.highs import load

    began = time.perf_counter()
    compiled = compile_model(ucmodel.build_model(ucmodel.load_case(source)))
    assert compiled.layout.on.size
    load(compiled.program, integer=True)
    seconds = time.perf_counter() - began
    return Run(None, None, seconds, [], seconds)


def _ours(source, limit, solve, **modelling):
    import ucmodel
    from ucmodel.core.clock import Clock

    clock = Clock(limit)
    model = ucmodel.build_model(ucmodel.load_case(source), **modelling)
    built = clock.elapsed
    result = solve(clock, model)
    return Run(result.cost, result.bound, clock.elapsed, list(result.history), built)
