"""Closes the gap between the best schedule and the bound."""

import contextlib
import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from ucmodel.compile.layout import Layout
from ucmodel.core.arrays import Floats, Indices, Mask
from ucmodel.core.clock import Clock, OutOfTime
from ucmodel.lp.conditioning import Conditioner, unpriced
from ucmodel.lp.dispatch import dispatch
from ucmodel.lp.highs import Status, is_large
from ucmodel.lp.program import SMALLEST_GAP, Program, Solution
from ucmodel.lp.screening import screen
from ucmodel.solving.exact.in_parts import InParts
from ucmodel.solving.exact.milp import MilpJob, SolverEvent, solve_milp
from ucmodel.solving.exact.proof import Proof
from ucmodel.solving.reformulation.available_power import available_power, with_balance_in_reserve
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

_MOST_UNITS = 5
_MOST_CUTS = 8
_ROUGH_GAP = 1e-4  # for a MILP whose estimates are still coarse


class OuterApproximation:
    """Works on a proof with MILPs of the whole model.

    If `plain`, it adds no rows but estimates. If `wary`, it does without HiGHS's presolve wherever
    it can afford to, since that is where HiGHS goes wrong on narrow limits.
    """

    def __init__(
        self,
        program: Program,
        layout: Layout,
        priced: Mask,
        proof: Proof,
        plain: bool = False,
        wary: bool = False,
    ) -> None:
        self._presolves = is_large(program) or not wary
        self.program, self.layout, self._priced = program, layout, priced
        self._proof, self.clock, self._is_plain = proof, proof.clock, plain
        self._costs = Conditioner(program)
        self._unit, self._doubt = 1.0, 0.0  # of the costs that HiGHS is given, and of its bounds
        self._latest: Solution | None = None  # what the last MILP chose, even if it is not the best
        self._hint: Floats | None = None
        self._unchecked: tuple[Aggregation, Floats] | None = None  # the running MILP's best
        self._on_the_way: deque[Floats] = deque(maxlen=4)  # and those before it
        self._ahead: HeadStart | None = None
        self._held = program  # the running MILP, which knows the lazy rows that it holds
        self._starts_again, self._in_parts = False, InParts()
        self.nodes = 0

    @property
    def ran_out_of_time(self) -> bool:
        return self._milp_clock().remaining < 0.05

    def start_from(self, commitment: Floats, outputs: Floats | None = None) -> None:
        """A commitment that the model refuses is ignored. None is lost for lack of time."""
        committed = self.layout.committed(self.program, commitment)
        if outputs is not None and not self.layout.is_convex:
            self._start_from_outputs(committed.fixing(self.layout.power, outputs))
        self._proof.keep(dispatch(committed, Clock(), self._priced))
        if self._proof.best is None and np.any(
            committed.integer & (committed.lower < committed.upper)
        ):
            self._hint = commitment  # HiGHS looks for the other integers

    def _start_from_outputs(self, held: Program) -> None:
        """Where curves are not convex, a commitment does not lead back to its dispatch."""
        if (x := solve_milp(MilpJob(held.without_objective(), 1.0), Clock()).x) is not None:
            self._proof.keep(self._realised(unaggregated(self.program), x, Clock()))

    def close(self, merge: bool, head_start: Begin | None = None) -> None:
        """Solve, and again in another unit of cost if the first hid something from HiGHS."""
        tried: list[float] = []
        while self._unit not in tried and len(tried) < _MOST_UNITS:
            self._doubt, self._latest = self._costs.bound_error(self._unit), None
            self._close_in_one_unit(merge, None if tried else head_start)
            tried.append(self._unit)
            if self._proof.is_closed or self._latest is None:
                return
            rescale = self._costs.finer_scale if self._doubt else self._costs.scale_for
            self._unit = rescale(self._latest.x, self._unit)

    def _close_in_one_unit(self, merge: bool, head_start: Begin | None) -> None:
        switching = switching_rows(self.program, self.layout)
        program = self._costs.relaxation(self._unit)
        if not self._is_plain:
            program = with_capacity_rows(program, self.layout, switching)
        if self._counts_available_power:
            program = with_balance_in_reserve(program, self.layout)
        aggregations = [unaggregated(program)]
        if merge and (merged := aggregate_identical_units(program, self.layout)).merges:
            aggregations.insert(0, merged)
        if head_start is not None and is_large(self.program):
            with contextlib.suppress(OutOfTime):
                self._ahead = head_start(self._milp_clock())
        if program.lazy is not None and self._ahead is None:
            linear = Estimates(aggregations[0], self.layout, switching).milp()
            self._proof.note_lazy_rows(
                screen(linear, self._milp_clock().share(0.3)).program.lazy_keys
            )
        if self.program.stand_ins.have_ripples and not self._is_plain:
            with contextlib.suppress(OutOfTime):
                self._commit_first(aggregations[0], switching, self._milp_clock().share(0.4))
        for aggregation in aggregations:
            while not (self._proof.is_closed or self._needs_another_unit):
                held = aggregation.below(np.where(self._proof.ruled_out, 0, program.upper))
                self._rounds(held, Estimates(held, self.layout, switching, not self._is_plain))
                if not (self._ahead and self._starts_again and not self._proof.is_closed):
                    break
                self._starts_again = False
                self._ahead.fix_by_reduced_costs(self._milp_clock().share(0.3))

    def _commit_first(self, whole: Aggregation, switching: Indices, clock: Clock) -> None:
        """Among ripples, HiGHS takes long to find any schedule, unless it decides in two steps.

        So commit on the curves' convex hulls, and then dispatch that commitment.
        """
        on, program = self.layout.on, self.program
        is_open = program.integer[on] & (program.lower[on] < program.upper[on])
        if not is_open.any() or self._proof.best is not None:
            return
        milp = Estimates(whole, self.layout, switching, merge=True, shares=()).milp()
        hulls = replace(
            milp, integer=milp.integer & (np.arange(milp.n_columns) < program.n_columns)
        )
        if (x := solve_milp(MilpJob(hulls, _ROUGH_GAP), clock.share(0.5)).x) is None:
            return
        self._proof.keep(self._realised(whole, x))
        committed = program.fixing(on[is_open], x[on[is_open]].round())
        own = Proof(committed, max(self._proof.gap, _ROUGH_GAP), clock)
        try:
            OuterApproximation(committed, self.layout, self._priced, own).close(merge=False)
        finally:
            self._proof.keep(own.best)

    def price_the_best(self) -> None:
        """A schedule of the head start has not been dispatched yet."""
        if (best := self._proof.best) is not None and np.isnan(best.duals).any():
            priced = self._realised(unaggregated(self.program), best.x)
            if priced is not None and priced.value <= best.value + 1e-9 * abs(best.value):
                self._proof.best = priced
                self._proof.record(priced.value)

    def salvage(self, clock: Clock) -> None:
        """Take up the solution of a MILP that was cut short."""
        if self._unchecked is not None:
            self._proof.keep(self._realised(*self._unchecked, clock))

    @property
    def _needs_another_unit(self) -> bool:
        latest = self._latest
        return latest is not None and self._costs.scale_for(latest.x, self._unit) != self._unit

    def _rounds(self, aggregation: Aggregation, estimates: Estimates) -> None:
        """Solve MILPs, each with closer estimates, for as long as that can raise the bound."""
        proof, clock, cuts = self._proof, self._milp_clock(), 0
        if proof.best is not None:
            estimates.touch(proof.best.x)
        gap = max(proof.gap, _ROUGH_GAP) if aggregation.program.is_curved else proof.gap
        if self.program.stand_ins.have_ripples:  # a rough gap would save little of such a search
            gap = proof.gap / 2
        while not proof.is_closed:
            clock.check()
            job = self._job(aggregation, estimates, gap)
            outcome = self._solved(job, aggregation, estimates, clock)
            self.nodes += outcome.nodes
            if self._lacked_rows(outcome, aggregation, estimates):
                continue
            if (outcome.status is None or proof.is_closed) and not self._is_news(outcome):
                return
            if outcome.x is None or outcome.status == Status.kUnbounded:
                self._without_schedule(outcome, aggregation)
                return
            found = self._realised(aggregation, estimates.shared_out(outcome.x))
            proof.keep(found)
            self._latest = found or self._latest
            if outcome.status != Status.kOptimal or self._needs_another_unit:
                return
            if self.program.stand_ins.exist:
                # A dispatch may lie far from what the MILP chose, or the true rows may refuse it.
                is_closer = estimates.cut(outcome.x, *self._on_the_way)
                is_closer |= bool(found and estimates.touch(found.x))
                if not is_closer and gap < proof.gap:
                    return
                gap = proof.gap / 2
                continue
            if found is None:
                return
            if not estimates.touch(found.x) and gap < proof.gap:
                # On a very steep curve, the dispatch is too coarse to place the last tangents.
                cuts += 1
                if cuts > _MOST_CUTS or not estimates.cut(outcome.x):
                    return
            gap = proof.gap / 10

    def _lacked_rows(
        self, outcome: SolverEvent, aggregation: Aggregation, estimates: Estimates
    ) -> bool:
        """Whether the MILP's schedule breaks lazy rows, which the next MILP will then hold."""
        lazy = self.program.lazy
        if lazy is None or outcome.x is None or outcome.status == Status.kUnbounded:
            return False
        if not len(broken := self._held.broken_lazy_rows(outcome.x)):
            return False
        self._proof.note_lazy_rows(broken)
        self._proof.keep(found := self._realised(aggregation, estimates.shared_out(outcome.x)))
        if found is not None:
            estimates.touch(found.x)
        return not self._milp_clock().expired

    def _solved(
        self, job: MilpJob, aggregation: Aggregation, estimates: Estimates, clock: Clock
    ) -> SolverEvent:
        self._on_the_way.clear()
        listen = self._listen_to(job.program, aggregation, estimates)
        if self.program.stand_ins.have_ripples and (outcome := self._in_parts.solve(job, clock)):
            listen(outcome)
            return outcome
        return solve_milp(job, clock, listen, self._meanwhile(estimates))

    def _job(self, aggregation: Aggregation, estimates: Estimates, gap: float) -> MilpJob:
        self._held = estimates.milp().enforcing(self._proof.lazy_keys)
        milp = self._held.as_stated()
        # HiGHS need not look for schedules while the head start's search does.
        is_helped = self._ahead and self._proof.best and is_large(milp)
        explore = gap >= self._proof.gap and not is_helped
        start = self._start(aggregation, estimates)
        job = MilpJob(milp, gap, start, explore, presolve=self._presolves)
        if not self._counts_available_power:
            return job
        return job._replace(
            substitution=available_power(milp, self.layout, aggregation.column_class)
        )

    @property
    def _counts_available_power(self) -> bool:
        """It pays only where ramps limit the offers."""
        return not self._is_plain and bool(self.layout.outline.has_ramps.any())

    def _is_news(self, outcome: SolverEvent) -> bool:
        best = self._proof.best
        return best is None or self._unit * outcome.value < best.value - 1e-9 * abs(best.value)

    def _meanwhile(self, estimates: Estimates) -> Iterator[Floats | None]:
        """Each schedule that the head start's search goes on to find, as HiGHS knows it."""
        for found in self._ahead.beside_highs if self._ahead else ():
            self._starts_again |= bool(found and self._ahead and self._ahead.can_fix_far_more)
            yield None if found is None else estimates.point(found.x)

    def _milp_clock(self) -> Clock:
        """Splitting and dispatching the last schedule take time too."""
        seconds = self.program.matrix.nnz * (8e-6 if self.program.is_curved else 1e-6)
        return self.clock.shifted(-seconds)

    def _start(
        self, aggregation: Aggregation, estimates: Estimates
    ) -> tuple[np.ndarray, Floats] | None:
        if self._proof.best is not None:
            point = estimates.point(self._proof.best.x)
            return np.arange(len(point)), point
        if self._hint is None:
            return None
        x = np.zeros(self.program.n_columns)
        x[self.layout.on] = self._hint
        columns = np.unique(aggregation.column_class[self.layout.on])
        return columns, aggregation.sums(x)[columns]

    def _listen_to(
        self, milp: Program, aggregation: Aggregation, estimates: Estimates
    ) -> Callable[[SolverEvent], bool]:
        # Only without estimates is the MILP's cost that of a schedule.
        truthful = milp.n_columns == self.program.n_columns and not self.program.is_curved
        truthful &= self._unit == 1 and not self._costs.caps() and self.program.lazy is None
        is_misled = False

        def listen(event: SolverEvent) -> bool:
            nonlocal is_misled
            if event.status != Status.kInfeasible:
                self._raise_bound(event.bound)
            if event.x is not None and not any(event.x is x for x in self._on_the_way):
                self._on_the_way.append(event.x)
                self._unchecked = aggregation, estimates.shared_out(event.x)
                is_misled = is_large(milp) and self._misleads(event, aggregation, estimates)
            self._proof.record(event.value if truthful else math.inf)
            return self._proof.is_closed or self._starts_again or is_misled

        return listen

    def _misleads(self, event: SolverEvent, aggregation: Aggregation, estimates: Estimates) -> bool:
        """Whether a schedule that breaks lazy rows will keep this MILP's bound too low."""
        if self.program.lazy is None or event.x is None or not self._is_news(event):
            return False
        broken = self._held.broken_lazy_rows(event.x)
        self._proof.note_lazy_rows(broken)
        self._proof.keep(self._realised(aggregation, estimates.shared_out(event.x)))
        return len(broken) > 0 and self._unit * event.value < self._proof.enough

    def _raise_bound(self, found_by_highs: float) -> None:
        """HiGHS has not seen what was ruled out, which costs at least the cutoff."""
        self._proof.raise_bound(min(self._unit * found_by_highs - self._doubt, self._proof.cutoff))

    def _without_schedule(self, outcome: SolverEvent, aggregation: Aggregation) -> None:
        status = outcome.status
        if status in (Status.kUnbounded, Status.kUnboundedOrInfeasible):
            any_point = solve_milp(MilpJob(self._held.without_objective(), 1.0), self.clock)
            if any_point.x is not None:
                # The dispatch has the true curves, so it raises an error only on a true ray.
                self._proof.keep(self._realised(aggregation, any_point.x))
            status = any_point.status
        self._proof.is_infeasible = status == Status.kInfeasible and self._proof.best is None

    def _realised(
        self, aggregation: Aggregation, values: Floats, grace: Clock | None = None
    ) -> Solution | None:
        """The MILP's solution as a schedule of the real units, at its true least cost."""
        program = self.program
        grace = grace or self.clock.shifted(max(0.5, 0.05 * self.clock.limit))
        x = values[: program.n_columns]
        if aggregation.merges:
            splitting = aggregation.splitting(
                self._costs.relaxation(self._unit), self.layout, values
            )
            split = solve_milp(MilpJob(splitting, SMALLEST_GAP), grace).x
            if split is None:
                return None
            x = split
        x = np.where(program.integer, np.round(x), x)
        with contextlib.suppress(OutOfTime):
            held = program.enforcing(self._proof.lazy_keys)
            fixed = held.fixing(program.integer, x[program.integer])
            if found := dispatch(fixed, grace, self._priced, near=x):
                return found
        return found if program.accepts((found := unpriced(program, x)).x) else None
