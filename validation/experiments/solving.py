"""One solve from a case to a result, on one clock: exact, heuristic, or one after the other."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from ucmodel.case.system import Case
from ucmodel.core.clock import DEFAULT_TIME_LIMIT, Clock, OutOfTime
from ucmodel.core.interrupts import Interrupted
from ucmodel.model.build import build_model
from ucmodel.model.terms import Model
from ucmodel.result import Result
from ucmodel.solving.exact import solve as exact
from validation.common.alarm import cut_short_by
from validation.common.progress import MAY_COMPILE, quietly, working

if TYPE_CHECKING:
    from heuristics.settings import Settings

WARM_START_SHARE = 1 / 3  # of the time that is left once the model is built


@dataclass(frozen=True)
class Solve:
    """A solve that is yet to run. With both a search and a proof, the search is a warm start."""

    search: "Settings | None"
    prove: bool
    gap: float = exact.DEFAULT_GAP
    time_limit: float | None = None
    plain: bool = False

    def __post_init__(self) -> None:
        exact.check_limits(self.time_limit, self.gap)

    def run(
        self, case: Case, spent: float = 0.0, options: Mapping[str, Any] | None = None
    ) -> Result:
        """`spent` is the time that reading the case took. `options` go to `build_model`."""
        clock = self._clock(spent)
        try:
            with working("Building the model"), cut_short_by(clock):
                model = build_model(case, **(options or {}))
        except OutOfTime:
            method = self.search.name if self.search and not self.prove else "exact"
            seed = self.search.seed if self.search else None
            return Result(method, "no_solution", clock.elapsed, seed=seed)
        return self._solved(clock, model)

    def roll(
        self, case: Case, window: float, step: float | None, options: Mapping[str, Any]
    ) -> Result:
        """The time limit holds for each window."""
        from ucmodel.rolling.roll import roll, windows_of

        def solve(model: Model) -> Result:
            with quietly():
                return self._solved(self._clock(0.0), model)

        with working("Rolling", len(windows_of(case, window, step))) as count:
            return roll(case, window, step, solve=solve, progress=lambda *_: count(), **options)

    def _clock(self, spent: float) -> Clock:
        if self.prove or self.search is None:
            return Clock(self.time_limit or DEFAULT_TIME_LIMIT, spent)
        return self.search.clock(self.time_limit, spent)

    def _solved(self, clock: Clock, model: Model) -> Result:
        if self.search is None:
            return self._proved(clock, model)
        from heuristics import solver  # loads Numba, which the exact solve does without

        with working(f"Searching with {self.search.name} {MAY_COMPILE}"):
            share = clock.hurried(WARM_START_SHARE) if self.prove else clock
            found = solver.solve_within(share, model, self.search)
        try:
            return _joined(found, self._proved(clock, model, found)) if self.prove else found
        except Interrupted as stop:
            raise Interrupted(_joined(found, stop.so_far)) from None
        except KeyboardInterrupt:
            raise Interrupted(found) from None

    def _proved(self, clock: Clock, model: Model, warm_start: Result | None = None) -> Result:
        with working("Solving exactly"):
            return exact.solve_within(clock, model, self.gap, warm_start, plain=self.plain)


def _joined(found: Result, proved: Result) -> Result:
    """The warm start's schedule stands if time ran out before the exact solve took it up."""
    if proved.status == "no_solution" and found.schedule is not None:
        kept = {
            name: getattr(proved, name)
            for name in ("method", "seconds", "history", "path", "params", "operators")
        }
        proved = replace(found, **kept, bound=proved.bound, stages=(), convergence=())
    if proved.cost is not None:  # the nearer of the two bounds is the better, in either sense
        cost, bounds = proved.cost, [b for b in (proved.bound, found.bound) if b is not None]
        proved = replace(proved, bound=min(bounds, key=lambda b: abs(b - cost), default=None))
    return replace(proved, seed=found.seed, history=found.history + proved.history)
