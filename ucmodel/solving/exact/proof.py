"""The best schedule and the best bound of an exact solve, in the program's own costs."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from ucmodel.core.arrays import Indices
from ucmodel.core.clock import Clock
from ucmodel.lp.lazy_rows import NO_KEYS
from ucmodel.lp.program import SMALLEST_GAP, Program, Solution, Step, trusted_bound
from ucmodel.result import relative_gap

_WITHIN_THE_GAP = 0.9999  # a bound at the very edge of the gap could round to its wrong side
_WORTH_RECORDING = 1e-6  # relative: a smaller rise of the bound would only lengthen the history


class Stage(NamedTuple):
    """A step that only large models need, and the best objective when it ended."""

    name: str
    seconds: float
    value: float


class Proof:
    def __init__(self, program: Program, gap: float, clock: Clock) -> None:
        self.gap, self.clock = max(gap, SMALLEST_GAP), clock
        self.best: Solution | None = None
        self.is_infeasible = False
        self.history: list[Step] = []
        self.stages: list[Stage] = []
        self._bound = -math.inf
        # These columns are 0 in every schedule that costs less than the cutoff.
        self.ruled_out, self.cutoff = np.zeros(program.n_columns, bool), math.inf
        self.lazy_keys = NO_KEYS  # of the lazy rows that have been seen to matter

    def note_lazy_rows(self, keys: Indices) -> None:
        self.lazy_keys = np.union1d(self.lazy_keys, keys)

    @property
    def bound(self) -> float:
        return self._bound if self.best is None else trusted_bound(self._bound, self.best.value)

    @property
    def is_closed(self) -> bool:
        if self.best is None:
            return self.is_infeasible
        return relative_gap(self.best.value, self.bound) <= self.gap

    @property
    def enough(self) -> float:
        """A bound that would close the gap."""
        if self.best is None:
            return math.inf
        return self.best.value - _WITHIN_THE_GAP * self.gap * abs(self.best.value)

    def keep(self, found: Solution | None) -> None:
        if found is None:
            return
        self.note_lazy_rows(found.lazy.keys)
        if self.best is None or found.value < self.best.value:
            self.best = found
            self.record(found.value)

    def replace_best(self, found: Solution | None) -> None:
        """With what the best schedule of a relaxation has become, in the program itself."""
        least = math.inf if found is None else found.value
        self.best = None
        self.history = [step for step in self.history if step.value > least]
        self.stages = [stage._replace(value=max(stage.value, least)) for stage in self.stages]
        self.ruled_out[:], self.cutoff = False, math.inf
        self.keep(found)

    def raise_bound(self, bound: float) -> None:
        self._bound = max(self._bound, bound)
        self.record(math.inf)

    def record(self, value: float) -> None:
        last = self.history[-1] if self.history else Step(0.0, math.inf)
        step = Step(self.clock.elapsed, min(value, last.value), self.bound)
        has_risen = self.bound > last.bound + _WORTH_RECORDING * abs(self.bound)
        if step.value < last.value or has_risen:
            self.history.append(step)

    def note_stage(self, name: str, seconds: float = 0.0) -> None:
        self.stages.append(Stage(name, seconds, math.inf if self.best is None else self.best.value))

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        began = self.clock.elapsed
        try:
            yield
        finally:
            self.note_stage(name, self.clock.elapsed - began)
