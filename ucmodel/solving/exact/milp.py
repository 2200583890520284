"""One MILP on HiGHS, within a time limit that holds.

On large models HiGHS can overrun its own limit by minutes. Those run in a child process, which
reports each schedule and bound as it comes, and is ended on time.
"""

import contextlib
import math
from collections.abc import Callable, Iterable
from functools import partial
from queue import SimpleQueue
from typing import Any, NamedTuple

import highspy
import numpy as np

from ucmodel.core.arrays import Floats, Indices
from ucmodel.core.clock import Clock
from ucmodel.lp.highs import Status, load, run_aside, set_options
from ucmodel.lp.program import Program
from ucmodel.lp.row_generation import generate_rows
from ucmodel.lp.substitution import Substitution
from ucmodel.solving.exact.child_process import reports_from_child

CHILD_PROCESS_SIZE = HIGHS_RESTART_SIZE = 60_000  # non-zeros. `ExactParams` gives the reasons
ANY_SOLUTION = 1.0  # the gap of a MILP without an objective
_FOURIER_MOTZKIN = 1 << 22  # the bit of that rule of presolve


class MilpJob(NamedTuple):
    program: Program
    gap: float
    start: tuple[Indices, Floats] | None = None  # columns and their values
    explore: bool = True  # whether HiGHS should spend sub-MILPs on finding better solutions
    substitution: Substitution = Substitution()  # which only HiGHS sees
    presolve: bool = True
    fourier_motzkin: bool = False
    child_process_size: int = CHILD_PROCESS_SIZE
    restart_size: int = HIGHS_RESTART_SIZE

    @property
    def runs_in_child(self) -> bool:
        return self.program.n_nonzeros >= self.child_process_size

    @property
    def has_partial_start(self) -> bool:
        return self.start is not None and len(self.start[0]) != self.program.n_columns


class SolverEvent(NamedTuple):
    """A step of the solve. Only the last one has a status."""

    bound: float
    value: float = math.inf
    x: Floats | None = None
    status: Any = None
    nodes: int = 0


def solve_milp(
    job: MilpJob,
    clock: Clock,
    listen: Callable[[SolverEvent], bool] = lambda _: False,
    meanwhile: Iterable[Floats | None] = (),
) -> SolverEvent:
    """The best solution and bound. The status is None if the solve had to be ended.

    A child process ends when `listen` says that it has heard enough. It also takes up the solutions
    that `meanwhile` finds in this process. The solution that is returned keeps the lazy rows too.
    """

    def solve(held: Program) -> SolverEvent:
        return _as_stated(job._replace(program=held.as_stated()), clock, listen, meanwhile)

    return generate_rows(job.program, solve)


def _as_stated(
    job: MilpJob,
    clock: Clock,
    listen: Callable[[SolverEvent], bool],
    meanwhile: Iterable[Floats | None],
) -> SolverEvent:
    best, is_enough = SolverEvent(-math.inf), False

    def note(event: SolverEvent) -> None:
        nonlocal best, is_enough
        holder = event if event.x is not None and event.value <= best.value else best
        bound, nodes = max(best.bound, event.bound), max(best.nodes, event.nodes)
        best = holder._replace(bound=bound, status=event.status, nodes=nodes)
        is_enough = listen(best)

    if clock.expired:
        return best
    if not job.runs_in_child:
        _run(job, clock.remaining, note, SimpleQueue())
    else:
        reports = reports_from_child(partial(_run, job, math.inf), clock, meanwhile)
        with contextlib.closing(reports):
            for event in reports:
                note(event or SolverEvent(-math.inf))
                if best.status is not None or is_enough:
                    break
    return best


def _loaded(job: MilpJob) -> highspy.Highs:
    program = job.substitution.program(job.program)
    highs = load(program, integer=True, mip_rel_gap=job.gap, mip_abs_gap=0.0)
    if not job.fourier_motzkin:
        set_options(highs, presolve_rule_off=_FOURIER_MOTZKIN)
    if not job.presolve:
        set_options(highs, presolve="off")
    may_restart = job.program.n_nonzeros >= job.restart_size
    set_options(highs, mip_allow_restart=may_restart)
    for heuristic in ("rins", "rens", "root_reduced_cost"):
        set_options(highs, **{f"mip_heuristic_run_{heuristic}": job.explore})
    if job.start is not None:
        columns, values = job.start
        if not job.has_partial_start:
            values = job.substitution.forth(values)
        highs.setSolution(len(columns), columns.astype(np.int32), values)
        # Both serve to find a first solution. Not every version of HiGHS has the options.
        for option in ("mip_find_analytic_centre", "mip_heuristic_run_feasibility_jump"):
            highs.setOptionValue(option, False)
    return highs


def _run(
    job: MilpJob, seconds: float, tell: Callable[[SolverEvent], None], inbox: SimpleQueue[Floats]
) -> None:
    clock, told = Clock(), -math.inf
    highs = _loaded(job)

    def on_solution(event: Any) -> None:
        x = job.substitution.back(event.data_out.mip_solution)
        tell(SolverEvent(-math.inf, event.data_out.objective_function_value, x))

    def on_pause(event: Any) -> None:
        nonlocal told
        if event.data_out.mip_dual_bound > told:
            told = event.data_out.mip_dual_bound
            tell(SolverEvent(told, nodes=event.data_out.mip_node_count))

    def on_request(event: Any) -> None:
        latest = None
        while not inbox.empty():
            latest = inbox.get()
        if latest is not None and job.program.value(latest) < event.data_out.mip_primal_bound:
            event.data_in.setSolution(job.substitution.forth(latest))

    highs.cbMipImprovingSolution.subscribe(on_solution)
    if job.runs_in_child:
        highs.cbMipUserSolution.subscribe(on_request)
    if not job.has_partial_start:
        # Completing a partial start is a MILP of its own, whose bounds are not this one's.
        highs.cbMipInterrupt.subscribe(on_pause)
    set_options(highs, time_limit=max(0.0, seconds - clock.elapsed))
    run_aside(highs)
    tell(_outcome(highs, job))


def _outcome(highs: highspy.Highs, job: MilpJob) -> SolverEvent:
    info, status = highs.getInfo(), highs.getModelStatus()
    bound = -math.inf
    if job.program.integer.any() and status in (Status.kOptimal, Status.kTimeLimit):
        bound = info.mip_dual_bound
    elif status == Status.kOptimal:
        bound = info.objective_function_value
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return SolverEvent(bound, status=status, nodes=info.mip_node_count)
    x = job.substitution.back(highs.getSolution().col_value)
    return SolverEvent(bound, info.objective_function_value, x, status, info.mip_node_count)
