"""From a relaxation to whole numbers, by rounding and solving again.

A dive proves nothing. It follows one path, and then goes back a few times to a rounding that it
could have made the other way.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ucmodel.core.arrays import Floats, Indices
from ucmodel.core.clock import Clock
from ucmodel.lp.highs import PRESOLVE_SIZE, LinearProgram
from ucmodel.lp.presolve import merged_twins, reduce
from ucmodel.lp.program import Program

WHOLE = 1e-6  # a value so near a whole number counts as one, as it does for HiGHS
_BATCH = 25  # one in so many of the fractions is rounded at once
_DEVEX = 1  # a rule of pricing whose steps are cheap
_LEAST_GAIN = 1e-7  # relative: a later path must beat an earlier one by more than HiGHS's noise
# An unbounded integer could be rounded for ever, so a path has only so many roundings.
_SPARE_ROUNDINGS, _ROUNDINGS_PER_COLUMN = 20, 3
_LEAST_URGENCY = 0.5  # each column's is cut at random to no less than this share, to vary dives
# The nominal seconds of a solve and of a pivot: a fixed part, and a part for each row or column.
_SOLVE_WORK, _SOLVE_WORK_BY_SIZE = 3e-4, 4e-7
_PIVOT_WORK, _PIVOT_WORK_BY_SIZE = 1.5e-5, 1e-9


class MeteredLP(LinearProgram):
    """Counts its work, in the nominal seconds of a `WorkBudget`."""

    def __init__(self, program: Program, clock: Clock) -> None:
        presolve = "on" if program.n_nonzeros >= PRESOLVE_SIZE else "off"
        super().__init__(program, presolve=presolve, simplex_dual_edge_weight_strategy=_DEVEX)
        self.program, self._clock, self.work = program, clock, 0.0

    def optimum(self, below: float) -> float:
        """The optimum if it lies below the cutoff, and otherwise infinity."""
        solved = self.solve(self._clock, cutoff=below)
        size = self.program.n_rows + self.program.n_columns
        pivot = _PIVOT_WORK + _PIVOT_WORK_BY_SIZE * size
        self.work += _SOLVE_WORK + _SOLVE_WORK_BY_SIZE * size + pivot * self.iterations
        return self.value if solved and self.value < below else np.inf


class Rounding(NamedTuple):
    """Each column with a weight must be whole. The heaviest go first, so the light can adapt."""

    weights: Floats
    threshold: float  # the fraction above which a column is first rounded up
    paths: int


class Found(NamedTuple):
    x: Floats | None
    was_promising: bool  # whether the relaxation lay below the cutoff
    work: float


def dive(
    program: Program, rounding: Rounding, cutoff: float, clock: Clock, rng: Generator
) -> Found:
    """Look for a whole solution below the cutoff."""
    if (reduction := reduce(program)) is None:
        return Found(None, False, 0.0)
    if not reduction.program.n_columns:
        return Found(reduction.settled, False, 0.0)
    smaller, kept, shared_out = merged_twins(reduction.program)
    lp = MeteredLP(smaller, clock)
    weights = np.pad(rounding.weights, (0, program.n_columns - len(rounding.weights)))
    diver = _Diver(lp, weights[reduction.columns[kept]], rounding.threshold, cutoff, rng)
    was_promising = diver.is_below_cutoff()
    x = diver.best_of(rounding.paths) if was_promising else None
    return Found(None if x is None else reduction.expand(shared_out(x)), was_promising, lp.work)


class _Turn(NamedTuple):
    """A rounding that was not made: the value before it, and the bounds after it."""

    value: float
    bounds: Floats


class _Diver:
    def __init__(
        self, lp: MeteredLP, weights: Floats, threshold: float, cutoff: float, rng: Generator
    ) -> None:
        self._lp, self._threshold, self._cutoff, self._rng = lp, threshold, cutoff, rng
        self._whole = np.flatnonzero(weights)
        self._weights = weights[self._whole]
        self._bounds = np.stack([lp.program.lower, lp.program.upper])[:, self._whole]
        self._turns: list[_Turn] = []
        self._x, self._value = np.empty(0), np.inf

    def is_below_cutoff(self) -> bool:
        value = self._lp.optimum(self._cutoff)
        if value == np.inf:
            return False
        self._x, self._value = self._lp.x, value
        return True

    def best_of(self, paths: int) -> Floats | None:
        found = None
        for path in range(paths):
            if (path == 0 or self._go_back()) and self._descend():
                found = np.clip(self._x, self._lp.program.lower, self._lp.program.upper)
                self._cutoff = self._value - _LEAST_GAIN * max(1.0, abs(self._value))
        return found

    def _descend(self) -> bool:
        """Round until all is whole, or until neither way works."""
        for _ in range(_SPARE_ROUNDINGS + _ROUNDINGS_PER_COLUMN * len(self._whole)):
            values = self._x[self._whole]
            split = np.flatnonzero(np.abs(values - np.round(values)) > WHOLE)
            if not len(split):
                return True
            fractions = values[split] % 1
            batch = split[np.argsort(-fractions)[: len(split) // _BATCH]]
            batch = batch[values[batch] % 1 > self._threshold]
            if len(batch) > 1 and self._move_to(self._rounded(batch, up=True)):
                continue
            chance = self._rng.uniform(_LEAST_URGENCY, 1, len(split))
            urgency = self._weights[split] * fractions * chance
            if not self._round(split[[np.argmax(urgency)]]):
                return False
        return False

    def _round(self, one: Indices) -> bool:
        up = bool(self._x[self._whole[one[0]]] % 1 > self._threshold)
        other = _Turn(self._value, self._rounded(one, not up))
        if self._move_to(self._rounded(one, up)):
            self._turns.append(other)
            return True
        return self._move_to(other.bounds)

    def _go_back(self) -> bool:
        self._turns = [turn for turn in self._turns if turn.value < self._cutoff]
        self._turns.sort(key=lambda turn: turn.value)
        return bool(self._turns) and self._move_to(self._turns.pop(0).bounds)

    def _rounded(self, which: Indices, up: bool) -> Floats:
        bounds, values = self._bounds.copy(), self._x[self._whole[which]]
        lower, upper = bounds
        if up:
            lower[which] = np.ceil(values)
        else:
            upper[which] = np.floor(values)
        return bounds

    def _move_to(self, bounds: Floats) -> bool:
        self._lp.set_bounds(self._whole, *bounds)
        is_below = self.is_below_cutoff()
        if is_below:
            self._bounds = bounds
        return is_below
