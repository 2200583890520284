"""A program that is to be solved, and a MILP that lies below it."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ucmodel.compile.layout import Layout
from ucmodel.core.arrays import Floats, Mask
from ucmodel.core.clock import Clock, OutOfTime
from ucmodel.lp.conditioning import ScaledCosts, unpriced
from ucmodel.lp.dispatch import dispatch
from ucmodel.lp.program import SMALLEST_GAP, Program, Solution
from ucmodel.solving.exact.milp import MilpJob, solve_milp
from ucmodel.solving.exact.params import ExactParams
from ucmodel.solving.exact.proof import Proof
from ucmodel.solving.reformulation.estimates import Estimates
from ucmodel.solving.reformulation.symmetry import Aggregation

# Seconds for each non-zero, that the MILPs leave for splitting and dispatching their last schedule.
_DISPATCH_TIME, _CURVED_DISPATCH_TIME = 1e-6, 8e-6
# A schedule is worth some delay, so its dispatch may overrun by these seconds or this share.
_GRACE, _GRACE_SHARE = 0.5, 0.05


class Task(NamedTuple):
    """A program, and the proof that its solve works on."""

    program: Program
    layout: Layout
    priced_rows: Mask
    proof: Proof
    params: ExactParams

    @property
    def milp_clock(self) -> Clock:
        each = _CURVED_DISPATCH_TIME if self.program.is_curved else _DISPATCH_TIME
        return self.proof.clock.shifted(-each * self.program.n_nonzeros)

    @property
    def dispatch_clock(self) -> Clock:
        clock = self.proof.clock
        return clock.shifted(max(_GRACE, _GRACE_SHARE * clock.limit))

    @property
    def counts_available_power(self) -> bool:
        """It pays only where ramps limit the offers."""
        return self.params.available_power and bool(self.layout.outline.has_ramps.any())

    def dispatched(self, x: Floats, clock: Clock) -> Solution | None:
        """The schedule with the integers of x, at its true least cost. Failing that, x itself."""
        program, x = self.program, x[: self.program.n_columns]
        x = np.where(program.integer, np.round(x), x)
        with suppress(OutOfTime):
            held = program.enforcing(self.proof.lazy_keys)
            committed = held.fixing(program.integer, x[program.integer])
            if found := dispatch(committed, clock, self.priced_rows, near=x):
                return found
        found = unpriced(program, x)
        return found if program.accepts(found.x) else None


class Relaxation(NamedTuple):
    """It caps costs, merges units, underestimates curves, and lacks most of the lines' limits."""

    task: Task
    costs: ScaledCosts
    aggregation: Aggregation
    estimates: Estimates

    def milp(self) -> Program:
        """As far as it has been refined."""
        return self.estimates.milp().enforcing(self.task.proof.lazy_keys)

    def schedule(self, values: Floats, clock: Clock) -> Solution | None:
        """A solution of the MILP, once it is shared out, as a schedule of the real units."""
        if not self.aggregation.merges:
            return self.task.dispatched(values, clock)
        splitting = self.aggregation.splitting(self.costs.program, self.task.layout, values)
        split = solve_milp(MilpJob(splitting, SMALLEST_GAP), clock).x
        return None if split is None else self.task.dispatched(split, clock)
