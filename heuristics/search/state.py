"""What the stages of a search share, and when it must stop."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from heuristics.instance.encoding import Leader, realised, seems_feasible
from heuristics.instance.instance import Instance
from heuristics.search.incumbent import Incumbent
from heuristics.settings import Settings
from ucmodel.core.arrays import Floats
from ucmodel.core.clock import Clock
from ucmodel.lp.program import Solution, Step, trusted_bound
from ucmodel.result import OperatorReport, StageReport
from ucmodel.solving.decomposition.bound import DualBound
from ucmodel.solving.decomposition.column_generation import LagrangianSolution
from ucmodel.solving.decomposition.unit_tables import Array
from ucmodel.solving.lns.operators import Operator
from ucmodel.solving.lns.search import LargeNeighbourhoodSearch

_MEETS_BOUND = 1e-8  # relative: a cent in a million
# A dispatch may pass the time limit by so many seconds or this share of it, to save a schedule.
_GRACE_SECONDS, _GRACE_SHARE = 0.5, 0.04
# The search ends early enough for the last dispatch: by seconds for each non-zero, up to a share.
_LINEAR_DISPATCH, _CURVED_DISPATCH, _MOST_FOR_DISPATCH = 4e-6, 6e-6, 0.2


class SearchEvent(NamedTuple):
    """What a callback is told, when a stage begins and whenever the cost or the bound improves.

    Attributes
    ----------
    stage : str
        The name of the stage that is running.
    seconds : float
        The time since the call began.
    cost : float or None
        The best cost so far. The model's rows confirm it only at the end of the search.
    bound : float or None
        The best bound so far.

    Examples
    --------
    >>> import heuristics, ucmodel
    >>> model, events = ucmodel.build_model(ucmodel.load_case("kazarlis10")), []
    >>> result = heuristics.solve(model, "priority-list", callback=events.append)
    >>> events[-1].stage, round(events[-1].cost) == round(result.cost)
    ('dispatch', True)
    """

    stage: str
    seconds: float
    cost: float | None
    bound: float | None = None


Callback: TypeAlias = Callable[[SearchEvent], Any]  # returns True to stop the search


class SearchState:
    def __init__(
        self, instance: Instance, settings: Settings, clock: Clock, callback: Callback | None
    ) -> None:
        self.instance, self.settings, self._callback = instance, settings, callback
        self.rng = np.random.default_rng(settings.seed)
        self.incumbent = Incumbent()
        self.leader: Leader | None = None
        self.judged: Leader | None = None  # the last leader that the model was asked about
        self.multipliers: LagrangianSolution | None = None
        self.on_the_rows: LargeNeighbourhoodSearch | None = None
        self.operators: list[Operator] = []  # of every search on the rows
        self.evaluations = 0
        self.is_over = False  # since nothing is left to gain
        self.was_refuted = False  # by the LP relaxation
        self.was_called_off = False  # by the callback
        self.callbacks_error: Exception | None = None
        self._goal = -math.inf if settings.bound is None else settings.bound / instance.scale
        self._grace = clock.shifted(max(_GRACE_SECONDS, _GRACE_SHARE * clock.limit))
        per_entry = _CURVED_DISPATCH if instance.program.is_curved else _LINEAR_DISPATCH
        by_size = instance.program.matrix.nnz * per_entry
        for_dispatch = min(_MOST_FOR_DISPATCH * clock.limit, by_size)
        self.clock = clock.shifted(-for_dispatch)
        self._stage = ""
        self._finished: list[tuple[str, float, float]] = []

    @property
    def should_stop(self) -> bool:
        return self.is_over or self.was_called_off or self.clock.expired

    def consider(self, found: Leader, evaluation: int | None = None) -> None:
        """Take note of a schedule that the kernels have priced."""
        if self.leader is None or found.estimate < self.leader.estimate:
            self.leader, estimate = found, found.estimate
            if self.instance.is_separable and seems_feasible(self.instance.fleet, estimate):
                self._record(estimate + self.instance.offset, evaluation)

    def submit(
        self, on: Array, clock: Clock | None = None, hints: Sequence[Floats] = ()
    ) -> Solution | None:
        """Dispatch a commitment on the model's own rows, and keep it if it is the best."""
        if (solution := self.instance.dispatch(on, clock or self._grace, hints)) is not None:
            self.accept(solution)
        return solution

    def submit_leader(self, clock: Clock | None = None) -> Solution | None:
        """The same for the leader. Only a method that improves lets its outputs descend."""
        assert self.leader is not None
        descends = self.settings.improves
        solution = realised(self.instance, self.leader, clock or self._grace, descends)
        if solution is not None:
            self.accept(solution)
        return solution

    def accept(self, solution: Solution, evaluation: int | None = None) -> None:
        self.incumbent.keep(solution)
        self._record(solution.value, evaluation)

    def prove(self, found: DualBound | None) -> None:
        if found is not None and found.value > self.incumbent.proven.bound:
            self.incumbent.proven = Step(self.clock.elapsed, math.inf, found.value)
            self._tell()

    @contextmanager
    def within(self, stage: str) -> Iterator[None]:
        """Book the time and the gains inside to this stage."""
        self._stage, began = stage, self.clock.elapsed
        try:
            self._tell()
            yield
        finally:
            self._finished.append((stage, self.clock.elapsed - began, self.incumbent.value))

    def reports(self) -> tuple[StageReport, ...]:
        least = math.inf if self.incumbent.solution is None else self.incumbent.solution.value
        return tuple(
            StageReport(name, seconds, self._as_cost(max(value, least)))
            for name, seconds, value in self._finished
        )

    def operator_reports(self) -> tuple[OperatorReport, ...]:
        """Summed over the threads, for each operator that was used."""
        reports = []
        for name in dict.fromkeys(each.name for each in self.operators if each.steps):
            alike = [each for each in self.operators if each.name == name]
            steps, gains = sum(each.steps for each in alike), sum(each.gains for each in alike)
            saving = abs(self.instance.scale) * sum(each.saving for each in alike)
            reports.append(OperatorReport(name, steps, gains, float(saving)))
        return tuple(reports)

    def _record(self, value: float, evaluation: int | None = None) -> None:
        if value < self.incumbent.value - 1e-9 * abs(value):
            self.incumbent.history.append(Step(self.clock.elapsed, value, evaluation=evaluation))
            self.clock.limit = min(self.clock.limit, self.clock.wanted_by)
            self._tell()

    def _tell(self) -> None:
        """Apply the stopping criteria to the news."""
        value, bound = self.incumbent.value, self.incumbent.bound
        if math.isfinite(value):
            self.is_over |= value - self._goal <= _MEETS_BOUND * abs(value)
            self.is_over |= self.settings.is_proven(value, trusted_bound(bound, value))
        if self._callback is None:
            return
        figures = self._as_cost(value), self._as_cost(bound)
        try:
            reply = self._callback(SearchEvent(self._stage, self.clock.elapsed, *figures))
        except Exception as error:
            self.callbacks_error = error
            raise
        # Not just any true value, since `write` and the like return a count.
        self.was_called_off |= isinstance(reply, bool | np.bool_) and bool(reply)

    def _as_cost(self, value: float) -> float | None:
        return float(self.instance.scale * value) if math.isfinite(value) else None
