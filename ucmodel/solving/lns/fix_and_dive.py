"""Fix and dive: candidate schedules, made on the model's own rows by LPs alone.

They see every ramp and every row of the user's. Until one is feasible, the rows that tie the
units together may be broken at a penalty, so that there is always a candidate to improve.
"""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ucmodel.compile.layout import NO_OWNER
from ucmodel.core.arrays import Floats, Indices, Mask
from ucmodel.core.clock import Clock
from ucmodel.core.errors import UnsupportedModelError
from ucmodel.lp.conditioning import unpriced
from ucmodel.lp.dispatch import dispatch
from ucmodel.lp.dive import WHOLE, MeteredLP, Rounding, dive
from ucmodel.lp.program import Program, Solution
from ucmodel.lp.stand_ins import NO_STAND_INS
from ucmodel.solving.decomposition.master import row_penalties
from ucmodel.solving.decomposition.subproblems import Decomposition
from ucmodel.solving.decomposition.unit_tables import Array
from ucmodel.solving.reformulation.estimates import Estimates

_PENALTY_GROWTH, _MOST_PENALTY = 4, 1e9  # beyond which HiGHS no longer sees the real costs
_LEAST_LINES_PENALTY = 1e4  # far above an ordinary MWh, which costs about 32 in the program
_LEAST_GAIN = 1e-8  # relative. Anything less is rounding
_HIGHEST_THRESHOLD = 0.5  # of a fraction that is rounded up, since a unit more is seldom infeasible
# In nominal seconds, once and for each non-zero: to set up a dive, and for a true dispatch.
_DIVE_WORK, _DIVE_WORK_PER_ENTRY = 0.005, 6e-8
_DISPATCH_WORK, _DISPATCH_WORK_PER_ENTRY = 0.03, 2e-5


class Candidate(NamedTuple):
    on: Array
    x: Floats
    value: float  # by the estimates, and with the penalties
    is_feasible: bool
    dispatched: Solution | None = None  # on the true curves, if the estimates cannot judge it

    def solution(self, program: Program) -> Solution | None:
        """If the model's own rows have accepted it."""
        if program.stand_ins.exist or not self.is_feasible:
            return self.dispatched
        return unpriced(program, self.x)

    def beats(self, other: "Candidate | None") -> bool:
        if other is None:
            return True
        if self.is_feasible != other.is_feasible:
            return self.is_feasible
        return self.value < other.cutoff

    @property
    def cutoff(self) -> float:
        return self.value - _LEAST_GAIN * max(1, abs(self.value))


class Neighbourhood(NamedTuple):
    """What may change in one step."""

    free: Mask  # the commitments, as units by periods
    kept: Indices = np.empty(0, np.int64)  # other columns, which keep the best candidate's values
    paths: int = 4  # of the dive
    is_fine: bool = False  # whether it picks the pieces of ripples too, or leaves them to a descent

    @property
    def is_whole(self) -> bool:
        return bool(self.free.all()) and not len(self.kept)


class FixAndDive:
    """Holds the best candidate, and tries to beat it."""

    def __init__(self, decomposition: Decomposition, clock: Clock, rng: Generator) -> None:
        self._decomposition, self._clock, self._rng = decomposition, clock, rng
        self._penalty = _above_any_supply(decomposition, row_penalties(decomposition))
        # For the limits of lines that are added later.
        of_the_system = self._penalty[decomposition.layout.system_rows]
        self._lines_penalty = of_the_system.max(initial=_LEAST_LINES_PENALTY)
        self._hold_to(decomposition.linear)
        self._work, self._least_dispatched = 0.0, np.inf
        self.best: Candidate | None = None
        self.was_promising = True  # whether the last relaxation lay below the best candidate

    @property
    def is_feasible(self) -> bool:
        return self.best is not None and self.best.is_feasible

    @property
    def to_beat(self) -> float:
        """The value that a feasible commitment must lie below."""
        return self.best.cutoff if self.best is not None and self.is_feasible else np.inf

    @property
    def lazy_keys(self) -> Indices:
        return self._strict.lazy_keys

    def take_work(self) -> float:
        """The work done since the last call."""
        work, self._work = self._work, 0.0
        return work

    def raise_penalties(self) -> None:
        self._penalty[self._penalty < _MOST_PENALTY] *= _PENALTY_GROWTH
        self._lines_penalty = min(_PENALTY_GROWTH * self._lines_penalty, _MOST_PENALTY)
        penalties = self._all_penalties()
        self._elastic = self._strict.elastic(penalties)
        if self.best is not None and not self.best.is_feasible:
            x, is_soft = self.best.x[: self._strict.n_columns], np.isfinite(penalties)
            paid = np.sum(penalties[is_soft] * np.abs(self._strict.row_excess(x))[is_soft])
            self.best = self.best._replace(value=self._strict.value(x) + float(paid))

    def adopt(self, on: Array) -> bool:
        """Make a whole commitment the best candidate, if it is feasible and better."""
        decomposition = self._decomposition
        layout, program, lp = decomposition.layout, self._strict, self._whole_lp
        decided = decomposition.decided
        columns, values = layout.status[decided], layout.status_values(on)[decided]
        if np.any((values < program.lower[columns]) | (values > program.upper[columns])):
            return False
        lp.set_bounds(columns, values, values)
        lp.work = 0.0
        is_better = lp.optimum(self.to_beat) < np.inf
        self._work += lp.work
        if not is_better:
            return False
        if len(decomposition.other_integers) or len(decomposition.pieces.columns):
            return self.reoptimise(on, Neighbourhood(np.zeros_like(on)))
        if self.keep(program, np.clip(lp.x, program.lower, program.upper)):
            return True
        return self._has_more_limits_than(program) and self.adopt(on)

    def reoptimise(self, on: Array, around: Neighbourhood) -> bool:
        """Decide the neighbourhood anew. Say whether that gave a better candidate."""
        program, decomposition = self.holding(on, around), self._decomposition
        self._work += _DIVE_WORK + _DIVE_WORK_PER_ENTRY * program.matrix.nnz
        self._clock.check()
        cutoff = np.inf if self.best is None else self.best.cutoff
        threshold = self._rng.uniform(0, _HIGHEST_THRESHOLD)
        if not self.is_feasible:
            threshold = 0.0  # always round up, since a unit more never harms the reserve
        weights = decomposition.rounding_weights if around.is_fine else decomposition.coarse_weights
        rounding = Rounding(weights, threshold, around.paths)
        try:
            x, self.was_promising, work = dive(program, rounding, cutoff, self._clock, self._rng)
        except UnsupportedModelError:
            if self.is_feasible or self._penalty.min() >= _MOST_PENALTY:
                raise
            self.raise_penalties()  # the LP is unbounded only because a row is cheap to break
            return self.reoptimise(on, around)
        self._work += work
        if x is None:
            return False
        layout = decomposition.layout
        on = x[layout.on] > 0.5
        strays = np.abs(x[layout.status] - layout.status_values(on)) > 10 * WHOLE
        if strays[decomposition.decided].any():
            # Without minimum times, a start and a stop can both be half.
            return bool(around.free.any()) and self.reoptimise(on, Neighbourhood(np.zeros_like(on)))
        if self.keep(program, x):
            return True
        return self._has_more_limits_than(program) and self.reoptimise(on, around)

    def holding(self, on: Array, around: Neighbourhood) -> Program:
        """The program with all but the neighbourhood held as it is."""
        layout, free = self._decomposition.layout, around.free
        follows_a_free_cell = np.pad(free, ((0, 0), (1, 0)))[:, :-1]
        may_change = free | follows_a_free_cell  # for a start or a stop
        held = self._decomposition.decided & ~np.stack([free, may_change, may_change])
        program = self._strict if self.is_feasible else self._elastic
        program = program.fixing(layout.status[held], layout.status_values(on)[held])
        if self.best is None:
            return program
        return program.fixing(around.kept, self.best.x[around.kept])

    def keep(self, program: Program, x: Floats) -> bool:
        """If it breaks limits of lines that were not yet held, those are added instead."""
        layout, whole = self._decomposition.layout, self._decomposition.program
        on, decided = x[layout.on] > 0.5, self._decomposition.decided
        x[layout.status[decided]] = layout.status_values(on)[decided]
        integers = self._decomposition.other_integers
        x[integers] = x[integers].round()
        is_feasible = replace(whole, stand_ins=NO_STAND_INS).accepts(x[: whole.n_columns])
        if not is_feasible and len(broken := self._strict.broken_lazy_rows(x)):
            self._hold_to(self._linear.enforcing(broken))
            return False
        candidate: Candidate | None = Candidate(on, x, program.value(x), is_feasible)
        if whole.stand_ins.exist and is_feasible:
            candidate = self._on_the_curves(on, x[: self._strict.n_columns])
        if candidate is None or not candidate.beats(self.best):
            return False
        self.best = candidate
        return True

    def _has_more_limits_than(self, program: Program) -> bool:
        return self._strict.lazy is not program.lazy

    def _on_the_curves(self, on: Array, x: Floats) -> Candidate | None:
        """A true dispatch is slow, so only a candidate that may be the best of all gets one."""
        decomposition = self._decomposition
        whole, pieces = decomposition.program, decomposition.pieces.columns
        own = x[: whole.n_columns]
        is_coarse = np.any(np.abs(x[pieces] - x[pieces].round()) > WHOLE)
        if is_coarse:
            x = decomposition.first_estimates.point(whole.stand_ins.settled(own))
        x[pieces] = x[pieces].round()
        candidate = Candidate(on, x, self._strict.value(x), True)
        if not (candidate.beats(self.best) and candidate.value < self._least_dispatched):
            return candidate

        self._work += _DISPATCH_WORK + _DISPATCH_WORK_PER_ENTRY * whole.matrix.nnz
        held = whole.fixing(whole.integer, own[whole.integer])
        dispatched = dispatch(held, self._clock, decomposition.priced_rows, near=own)
        if dispatched is None:
            self._refine(x)
            return None
        self._least_dispatched = min(self._least_dispatched, dispatched.value)
        if is_coarse:
            x = decomposition.first_estimates.point(dispatched.x)
        return Candidate(on, x, self._strict.value(x), True, dispatched)

    def _refine(self, x: Floats) -> None:
        """Add the tangents that rule out a candidate which the true rows have refused."""
        if self._estimates.tangents.cut(x):
            self._hold_to(self._estimates.milp().enforcing(self.lazy_keys))

    def _hold_to(self, linear: Program) -> None:
        self._linear = self._strict = linear
        if linear.lazy is not None:  # most lines' overloads are in no row, and would slow each LP
            is_used = np.bincount(linear.matrix.indices, minlength=linear.n_columns) > 0
            idle = ~is_used & (linear.cost > 0) & (linear.lower == 0)
            self._strict = linear.fixing(idle, 0)
            vars(self).pop("_whole_lp", None)
        self._elastic = self._strict.elastic(self._all_penalties())

    def _all_penalties(self) -> Floats:
        penalties = np.full(self._strict.n_rows, np.inf)
        if self._strict.lazy is not None:
            penalties[self._strict.lazy.places] = self._lines_penalty
        penalties[: len(self._penalty)] = self._penalty
        return penalties

    @cached_property
    def _estimates(self) -> Estimates:
        return self._decomposition.estimates()

    @cached_property
    def _whole_lp(self) -> MeteredLP:
        return MeteredLP(self._strict, self._clock)


def _above_any_supply(decomposition: Decomposition, penalty: Floats) -> Floats:
    """Breaking a row must cost more than meeting it by shedding, however dear that is."""
    layout = decomposition.layout
    dearest = decomposition.guide.cost[layout.column_unit == NO_OWNER].max(initial=0)
    least = np.where(layout.system_rows | layout.line_rows, _PENALTY_GROWTH * dearest, 0)
    return np.maximum(penalty, least)
