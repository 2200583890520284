"""Chooses the relaxations that the outer approximation refines: their scale, merger and fixings."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from ucmodel.compile.layout import Layout
from ucmodel.core.arrays import Floats, Indices, Mask
from ucmodel.core.clock import Clock, OutOfTime
from ucmodel.lp.conditioning import Conditioner, ScaledCosts
from ucmodel.lp.dispatch import dispatch
from ucmodel.lp.program import SMALLEST_GAP, Program, Solution
from ucmodel.lp.screening import screen
from ucmodel.solving.exact.milp import ANY_SOLUTION, MilpJob, solve_milp
from ucmodel.solving.exact.outer_approximation import outer_approximation
from ucmodel.solving.exact.params import ExactParams
from ucmodel.solving.exact.proof import Proof
from ucmodel.solving.exact.relaxation import Relaxation, Task
from ucmodel.solving.exact.rounds import RoundSolver
from ucmodel.solving.reformulation.available_power import with_balance_in_reserve
from ucmodel.solving.reformulation.capacity import switching_rows, with_capacity_rows
from ucmodel.solving.reformulation.estimates import Estimates
from ucmodel.solving.reformulation.symmetry import (
    Aggregation,
    aggregate_identical_units,
    unaggregated,
)

if TYPE_CHECKING:
    from ucmodel.solving.exact.head_start import HeadStart

Begin: TypeAlias = Callable[[Clock], "HeadStart | None"]

_MOST_SCALES = 5  # of the costs. Each is fitted to the last schedule, so they could wander
_NO_TIME = 0.05  # seconds. HiGHS may stop so long before its limit
# Of the time that is left, a first schedule among ripples leaves the proof the larger part.
_FIRST_SCHEDULE_SHARE = 0.4
_COMMITMENT_SHARE = 0.5  # of that, since its dispatch is a MILP too


class GapCloser:
    """Works on a proof with MILPs of the whole model.

    If `wary`, it does without HiGHS's presolve wherever it can afford to, since that is where HiGHS
    goes wrong on narrow limits.
    """

    def __init__(
        self,
        program: Program,
        layout: Layout,
        priced_rows: Mask,
        proof: Proof,
        params: ExactParams | None = None,
        wary: bool = False,
    ) -> None:
        self.program, self._layout, self._proof = program, layout, proof
        self._params = params or ExactParams()
        self._task = Task(program, layout, priced_rows, proof, self._params)
        presolve = not wary or program.n_nonzeros >= self._params.presolve_size
        self._solver = RoundSolver(self._task, presolve)
        self._conditioner = Conditioner(program)
        self._latest: Solution | None = None  # what the last MILP chose, even if it is not the best

    @property
    def nodes(self) -> int:
        return self._solver.nodes

    @property
    def ran_out_of_time(self) -> bool:
        return self._task.milp_clock.remaining < _NO_TIME

    def start_from(self, commitment: Floats, outputs: Floats | None = None) -> None:
        """A commitment that the model refuses is ignored. None is lost for lack of time."""
        layout, proof = self._layout, self._proof
        committed = layout.committed(self.program, commitment)
        if outputs is not None and not layout.is_convex:
            # Where curves are not convex, a commitment does not lead back to its dispatch.
            held = committed.fixing(layout.power, outputs).without_objective()
            if (x := solve_milp(MilpJob(held, ANY_SOLUTION), Clock()).x) is not None:
                proof.keep(self._task.dispatched(x, Clock()))
        proof.keep(dispatch(committed, Clock(), self._task.priced_rows))
        if proof.best is None and committed.open_integers.any():
            self._solver.hint = commitment

    def close(self, merge: bool, head_start: Begin | None = None) -> None:
        """Solve, and again at another scale of the costs if the first hid something from HiGHS."""
        if head_start is not None:
            with suppress(OutOfTime):
                self._solver.head_start = head_start(self._task.milp_clock)
        scale, tried = 1.0, list[float]()
        while scale not in tried and len(tried) < _MOST_SCALES:
            tried.append(scale)
            costs = self._conditioner.scaled(scale)
            self._close_at_one_scale(costs, merge)
            if self._proof.is_closed or self._latest is None:
                return
            if costs.bound_error:
                scale = self._conditioner.finer_scale(self._latest.x, scale)
            else:
                scale = self._conditioner.scale_for(self._latest.x, scale)

    def price_the_best(self) -> None:
        """A schedule of the head start has not been dispatched yet."""
        best = self._proof.best
        if best is None or not np.isnan(best.duals).any():
            return
        priced = self._task.dispatched(best.x, self._task.dispatch_clock)
        if priced is not None and priced.value <= best.value + SMALLEST_GAP * abs(best.value):
            self._proof.best = priced
            self._proof.record(priced.value)

    def salvage(self, clock: Clock) -> None:
        """Take up the solution of a MILP that was cut short."""
        if self._solver.undispatched is not None:
            relaxation, values = self._solver.undispatched
            self._proof.keep(relaxation.schedule(values, clock))

    def _close_at_one_scale(self, costs: ScaledCosts, merge: bool) -> None:
        """With identical units merged, and then without that if it leaves a gap."""
        self._latest = None
        program = self._with_rows_for_cuts(costs.program)
        whole = unaggregated(program)
        if program.lazy is not None and self._solver.head_start is None:
            self._screen_the_lines(whole)
        if program.stand_ins.have_ripples and self._params.commit_first:
            with suppress(OutOfTime):
                self._commit_first(whole, self._task.milp_clock.share(_FIRST_SCHEDULE_SHARE))
        merged = aggregate_identical_units(program, self._layout) if merge else whole
        if merged.merges:
            self._refine(costs, merged)
        self._refine(costs, whole)

    def _refine(self, costs: ScaledCosts, aggregation: Aggregation) -> None:
        """Run the outer approximation, and again whenever far more can be fixed."""
        proof, solver = self._proof, self._solver
        while not (proof.is_closed or self._needs_another_scale(costs)):
            fixed = aggregation.below(np.where(proof.ruled_out, 0, costs.program.upper))
            estimates = Estimates(fixed, self._layout, self._switching, self._params.merge_ripples)
            relaxation = Relaxation(self._task, costs, fixed, estimates)
            for schedule in outer_approximation(relaxation, solver):
                self._latest = schedule or self._latest
                if self._needs_another_scale(costs):
                    break
            if proof.is_closed or solver.head_start is None or not solver.can_fix_more:
                return
            solver.can_fix_more = False
            solver.head_start.fix_by_reduced_costs()
            proof.note_stage("restart after fixing")

    def _needs_another_scale(self, costs: ScaledCosts) -> bool:
        if self._latest is None:
            return False
        return self._conditioner.scale_for(self._latest.x, costs.scale) != costs.scale

    @cached_property
    def _switching(self) -> Indices:
        return switching_rows(self.program, self._layout)

    def _with_rows_for_cuts(self, program: Program) -> Program:
        if self._params.capacity_rows:
            program = with_capacity_rows(program, self._layout, self._switching)
        if self._task.counts_available_power:
            program = with_balance_in_reserve(program, self._layout)
        return program

    def _screen_the_lines(self, whole: Aggregation) -> None:
        linear = Estimates(whole, self._layout, self._switching).milp()
        screened = screen(linear, self._task.milp_clock.share(self._params.screening_share))
        self._proof.note_lazy_rows(screened.program.lazy_keys)

    def _commit_first(self, whole: Aggregation, clock: Clock) -> None:
        """Commit on the convex hulls of the rippled curves, and then dispatch that commitment."""
        task, program, proof, params = self._task, self.program, self._proof, self._params
        open_cells = self._layout.on[program.open_integers[self._layout.on]]
        if not len(open_cells) or proof.best is not None:
            return
        milp = Estimates(whole, self._layout, self._switching, merge=True, shares=()).milp()
        is_own = np.arange(milp.n_columns) < program.n_columns
        hulls = replace(milp, integer=milp.integer & is_own)
        x = solve_milp(MilpJob(hulls, params.rough_gap), clock.share(_COMMITMENT_SHARE)).x
        if x is None:
            return
        proof.keep(task.dispatched(x, task.dispatch_clock))
        committed = program.fixing(open_cells, x[open_cells].round())
        own = Proof(committed, max(proof.gap, params.rough_gap), clock)
        try:
            GapCloser(committed, self._layout, task.priced_rows, own, params).close(merge=False)
        finally:
            proof.keep(own.best)
