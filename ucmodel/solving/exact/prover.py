"""The programs that an exact solve hands to HiGHS, so that no verdict rests on its tolerances."""

from contextlib import suppress
from typing import TYPE_CHECKING

from ucmodel.compile.compiler import Compiled
from ucmodel.compile.results import outputs_of, table_of
from ucmodel.compile.tolerated import restated
from ucmodel.core.clock import Clock, OutOfTime
from ucmodel.core.interrupts import never_swallowed
from ucmodel.lp.program import Program
from ucmodel.schedule import Schedule
from ucmodel.solving.exact.gap_closer import Begin, GapCloser
from ucmodel.solving.exact.plan import Plan
from ucmodel.solving.exact.proof import Proof

if TYPE_CHECKING:
    from ucmodel.solving.exact.head_start import HeadStart


class Prover:
    """Solves the model with its delicate limits eased, and then as it is stated if a gap is left.

    If HiGHS calls it infeasible, all that is done again with every limit eased.
    """

    def __init__(self, compiled: Compiled, gap: float, clock: Clock, plan: Plan) -> None:
        self._gap, self._clock, self._plan = gap, clock, plan
        self._closers: list[GapCloser] = []
        self._begin(compiled)
        self.gave_up = False  # whether it left a gap, though there was time

    @property
    def nodes(self) -> int:
        return sum(closer.nodes for closer in self._closers)

    def run(self, warm_start: Schedule | None) -> None:
        self._attempt(warm_start, self._head_start if self._plan.has_head_start else None)
        if self.proof.is_infeasible:
            self._begin(self.compiled.as_marginal)
            self._attempt(warm_start, head_start=None)

    def salvage(self, clock: Clock) -> None:
        """Make the most of a run that was cut short."""
        self._closers[-1].salvage(clock)
        self._restate()
        self.proof.is_infeasible &= self.compiled.is_marginal

    def _begin(self, compiled: Compiled) -> None:
        self.compiled = compiled
        self.proof = Proof(compiled.program, self._gap, self._clock)
        self._turn_to(compiled.for_solving.program, wary=compiled.is_marginal)

    def _attempt(self, warm_start: Schedule | None, head_start: Begin | None) -> None:
        proof, stated = self.proof, self.compiled.for_solving.stated
        self._close(warm_start, head_start)
        if stated is None or proof.best is None:
            return
        self._restate()
        if not (proof.is_closed or self._closers[-1].ran_out_of_time):
            program = stated if proof.best is None else stated.admitting(proof.best.x)
            self._turn_to(program, wary=True)
            self._close()
            if proof.is_infeasible:  # which the eased program's schedule puts in doubt
                proof.is_infeasible, self.gave_up = False, True

    def _turn_to(self, program: Program, wary: bool) -> None:
        layout, priced = self.compiled.layout, self.compiled.sensitivity.priced_rows
        closer = GapCloser(program, layout, priced, self.proof, self._plan.params, wary)
        self._closers.append(closer)

    def _close(self, warm_start: Schedule | None = None, head_start: Begin | None = None) -> None:
        closer, layout = self._closers[-1], self.compiled.layout
        self.gave_up = False
        with suppress(OutOfTime), never_swallowed():
            if warm_start is not None:
                on = table_of(warm_start.commitment, self.compiled.labels.units, layout.on.shape[1])
                closer.start_from(on, outputs_of(warm_start, self.compiled))
            closer.close(self._plan.merge, head_start)
            self.gave_up = not (self.proof.is_closed or closer.ran_out_of_time)
        closer.price_the_best()

    def _restate(self) -> None:
        """Bring the best schedule of the eased program back to the limits as they are stated."""
        eased = self.compiled.for_solving
        if eased.stated is not None and self._closers[-1].program is eased.program:
            self.proof.replace_best(restated(eased, self.proof.best))

    def _head_start(self, clock: Clock) -> "HeadStart | None":
        from ucmodel.solving.exact.head_start import head_start  # only this needs Numba

        return head_start(self.compiled, self.proof, clock, self._plan.params)
