"""One round of the outer approximation: a MILP, and the dispatch of what it chose."""

import math
from collections import deque
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ucmodel.core.arrays import Floats, Indices
from ucmodel.lp.highs import Status
from ucmodel.lp.lazy_rows import NO_KEYS
from ucmodel.lp.program import SMALLEST_GAP, Program, Solution
from ucmodel.solving.exact.block_solver import BlockSolver
from ucmodel.solving.exact.milp import ANY_SOLUTION, MilpJob, SolverEvent, solve_milp
from ucmodel.solving.exact.relaxation import Relaxation, Task
from ucmodel.solving.reformulation.available_power import available_power

if TYPE_CHECKING:
    from ucmodel.solving.exact.head_start import HeadStart

_INCUMBENTS = 4  # of a MILP that are refined at. The next is apt to choose one, but each adds rows


class Round(NamedTuple):
    """What a MILP has shown."""

    gap: float  # that it was solved to
    schedule: Solution | None  # None if the true rows refuse its choice
    solutions: list[Floats]  # to refine at, shared out: its best, and then its last incumbents
    broken: Indices = NO_KEYS  # the lazy rows that its best breaks
    is_dead_end: bool = False  # whether refining would lead nowhere

    @property
    def keeps_limits(self) -> bool:
        return not len(self.broken)


class RoundSolver:
    """Hands each bound and schedule to the proof as it comes."""

    def __init__(self, task: Task, presolve: bool) -> None:
        self._task, self._proof, self._presolve = task, task.proof, presolve
        self.hint: Floats | None = None  # a commitment whose other integers HiGHS is to look for
        self.head_start: HeadStart | None = None
        self.can_fix_more = False  # whether its search has made it worth ending the MILP
        self.nodes = 0
        self.undispatched: tuple[Relaxation, Floats] | None = None  # the running MILP's best
        self._incumbents: deque[Floats] = deque(maxlen=_INCUMBENTS)
        self._is_misled = False  # whether its best breaks a limit, and holds its bound down
        self._blocks = BlockSolver()

    def solve(self, relaxation: Relaxation, gap: float) -> Round | None:
        """None if the MILP has no solution to learn from."""
        self._task.milp_clock.check()
        milp = relaxation.milp()
        outcome = self._outcome(relaxation, milp, self._job(relaxation, milp.as_stated(), gap))
        self.nodes += outcome.nodes
        x = None if outcome.status == Status.kUnbounded else outcome.x
        broken = NO_KEYS if x is None else milp.broken_lazy_rows(x)
        if x is not None and len(broken):
            if self._is_misled and outcome.status is None:
                self._proof.note_stage("restart on a broken limit")
            return Round(gap, self._keep(relaxation, x), [], broken)
        was_ended = outcome.status is None or self._proof.is_closed
        if was_ended and not self._beats_the_best(relaxation, outcome):
            return None
        if x is None:
            self._settle_feasibility(relaxation, milp, outcome)
            return None
        schedule = self._keep(relaxation, x)
        solutions = [relaxation.estimates.shared_out(each) for each in (x, *self._incumbents)]
        # Without stand-ins, no refinement changes what the MILP's rows allow.
        stays_refused = schedule is None and not self._task.program.stand_ins.exist
        is_dead_end = stays_refused or outcome.status != Status.kOptimal
        return Round(gap, schedule, solutions, is_dead_end=is_dead_end)

    def _job(self, relaxation: Relaxation, milp: Program, gap: float) -> MilpJob:
        task, params = self._task, self._task.params
        job = MilpJob(
            milp,
            gap,
            self._start(relaxation),
            presolve=self._presolve,
            fourier_motzkin=params.fourier_motzkin,
            child_process_size=params.child_process_size,
            restart_size=params.highs_restart_size,
        )
        # HiGHS need not look for schedules while the head start's search does.
        is_helped = self.head_start is not None and self._proof.best and job.runs_in_child
        job = job._replace(explore=gap >= self._proof.gap and not is_helped)
        if not task.counts_available_power:
            return job
        column_class = relaxation.aggregation.column_class
        return job._replace(substitution=available_power(milp, task.layout, column_class))

    def _start(self, relaxation: Relaxation) -> tuple[Indices, Floats] | None:
        if self._proof.best is not None:
            point = relaxation.estimates.point(self._proof.best.x)
            return np.arange(len(point)), point
        if self.hint is None:
            return None
        on, aggregation = self._task.layout.on, relaxation.aggregation
        x = np.zeros(self._task.program.n_columns)
        x[on] = self.hint
        columns = np.unique(aggregation.column_class[on])
        return columns, aggregation.sums(x)[columns]

    def _outcome(self, relaxation: Relaxation, milp: Program, job: MilpJob) -> SolverEvent:
        task, clock = self._task, self._task.milp_clock
        self._incumbents.clear()
        self._is_misled = False
        listen = partial(self._hear, relaxation, milp, job)
        if task.program.stand_ins.have_ripples and task.params.separate_periods:
            outcome = self._blocks.solve(job, clock)
            if outcome is not None:
                listen(outcome)
                return outcome
        if not job.runs_in_child:
            return solve_milp(job, clock, listen)
        name = "HiGHS beside the search" if self.head_start else "HiGHS in a child process"
        with self._proof.stage(name):
            return solve_milp(job, clock, listen, self._meanwhile(relaxation))

    def _meanwhile(self, relaxation: Relaxation) -> Iterator[Floats | None]:
        """Each schedule that the head start's search goes on to find, as HiGHS knows it."""
        if self.head_start is None:
            return
        for found in self.head_start.search_steps:
            if found is not None and self.head_start.can_fix_far_more:
                self.can_fix_more = True
            yield None if found is None else relaxation.estimates.point(found.x)

    def _hear(
        self, relaxation: Relaxation, milp: Program, job: MilpJob, event: SolverEvent
    ) -> bool:
        """Take note of a step of the MILP, and say whether it may end."""
        proof, program, costs = self._proof, self._task.program, relaxation.costs
        if event.status != Status.kInfeasible:
            # HiGHS has not seen what was ruled out, which costs at least the cutoff.
            proof.raise_bound(min(costs.scale * event.bound - costs.bound_error, proof.cutoff))
        if event.x is not None and not any(event.x is x for x in self._incumbents):
            self._incumbents.append(event.x)
            self.undispatched = relaxation, relaxation.estimates.shared_out(event.x)
            self._is_misled = job.runs_in_child and self._misleads(relaxation, milp, event)
        # Only where nothing is relaxed is the MILP's cost that of a schedule.
        is_linear = not program.is_curved and program.lazy is None
        is_true = is_linear and costs.are_true and milp.n_columns == program.n_columns
        proof.record(event.value if is_true else math.inf)
        return proof.is_closed or self.can_fix_more or self._is_misled

    def _misleads(self, relaxation: Relaxation, milp: Program, event: SolverEvent) -> bool:
        """Dispatch an incumbent under all limits. Say if it calls for a restart with more."""
        if milp.lazy is None or event.x is None or not self._beats_the_best(relaxation, event):
            return False
        broken = milp.broken_lazy_rows(event.x)
        self._proof.note_lazy_rows(broken)
        self._keep(relaxation, event.x)
        holds_bound_down = relaxation.costs.scale * event.value < self._proof.enough
        return self._task.params.restart_on_broken_limit and len(broken) > 0 and holds_bound_down

    def _beats_the_best(self, relaxation: Relaxation, event: SolverEvent) -> bool:
        best, value = self._proof.best, relaxation.costs.scale * event.value
        return best is None or value < best.value - SMALLEST_GAP * abs(best.value)

    def _keep(self, relaxation: Relaxation, x: Floats) -> Solution | None:
        values = relaxation.estimates.shared_out(x)
        schedule = relaxation.schedule(values, self._task.dispatch_clock)
        self._proof.keep(schedule)
        return schedule

    def _settle_feasibility(
        self, relaxation: Relaxation, milp: Program, outcome: SolverEvent
    ) -> None:
        """For a MILP without a solution, which may be infeasible or unbounded."""
        proof, status = self._proof, outcome.status
        if status in (Status.kUnbounded, Status.kUnboundedOrInfeasible):
            any_point = solve_milp(MilpJob(milp.without_objective(), ANY_SOLUTION), proof.clock)
            if any_point.x is not None:
                # The dispatch has the true curves, so it raises an error only on a true ray.
                proof.keep(relaxation.schedule(any_point.x, self._task.dispatch_clock))
            status = any_point.status
        proof.is_infeasible = status == Status.kInfeasible and proof.best is None
