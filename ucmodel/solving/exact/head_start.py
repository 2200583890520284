"""What the decomposition can do for a proof, before HiGHS is given a large model whole.

On a real system, HiGHS alone takes minutes for its first good schedule, or even for its LP.
"""

import contextlib
from collections import deque
from collections.abc import Iterator

import numpy as np

from ucmodel.compile.compiler import Compiled
from ucmodel.core.arrays import Mask
from ucmodel.core.clock import Clock, OutOfTime
from ucmodel.lp.conditioning import Conditioner
from ucmodel.lp.program import Solution
from ucmodel.solving.decomposition.bound import DualBound, lagrangian_bound
from ucmodel.solving.decomposition.column_generation import LagrangianSolution, generate_columns
from ucmodel.solving.decomposition.self_schedule import load_kernel
from ucmodel.solving.decomposition.subproblems import Decomposition, decompose
from ucmodel.solving.exact.branching import rising_bounds
from ucmodel.solving.exact.params import ExactParams
from ucmodel.solving.exact.proof import Proof
from ucmodel.solving.exact.unit_by_unit import UnitByUnit
from ucmodel.solving.lns.fix_and_dive import Candidate
from ucmodel.solving.lns.search import LargeNeighbourhoodSearch

# Each step's share of the time that the last one left. The bound has most, since it is lost if it
# is cut short. So has the search where it goes first. The rest must leave time for HiGHS.
_STEP_SHARE, _BOUND_SHARE, _BRANCHING_SHARE, _SEARCH_SHARE = 0.3, 0.6, 0.4, 0.7
_MENDING_CUT = 3  # the usual work over this may mend a first schedule, since there may be none
_EFFORTS = 1, 2, 6  # of the search's rounds. They grow, since later gains are rarer
_USUAL_WORK_SIZE = 1_500_000  # non-zeros, beyond which the work must grow to reach every unit
_RESTART_GROWTH = 1.5  # of the switches in reach of the fixing, which keeps restarts few
_ROUNDING = 1e-6  # of a cost: what a curve's slopes differ by when they are meant to be equal


def head_start(
    compiled: Compiled, proof: Proof, clock: Clock, params: ExactParams
) -> "HeadStart | None":
    """Work on the proof. None if the decomposition finds no multipliers."""
    with proof.stage("column generation"):
        decomposition = decompose(compiled, clock)
        if decomposition is None:
            return None
        decomposition = decomposition.screened(clock.share(params.screening_share))
        proof.note_lazy_rows(decomposition.program.lazy_keys)
        with clock.paused():
            load_kernel(decomposition.tables)
        prices = generate_columns(decomposition, clock.share(_STEP_SHARE))
    if prices is None:
        return None
    start = HeadStart(decomposition, prices, proof, clock, params)
    for step in (
        start.bound,
        start.first_schedule,
        start.bound_by_whole_units,
        start.bound_by_branching,
        start.search_first,
        start.fix_by_reduced_costs,
    ):
        if not proof.is_closed:
            with contextlib.suppress(OutOfTime):
                step()
    return start


class HeadStart:
    def __init__(
        self,
        decomposition: Decomposition,
        prices: LagrangianSolution,
        proof: Proof,
        clock: Clock,
        params: ExactParams,
    ) -> None:
        self._decomposition, self._prices = decomposition, prices
        self._proof, self._clock, self._params = proof, clock, params
        rng = np.random.default_rng(0)
        self._search = LargeNeighbourhoodSearch(decomposition, prices, clock, rng)
        self.search_steps = self._searching()  # each gives a new best schedule, or None
        self._relaxed: DualBound | None = None
        self._units: UnitByUnit | None = None
        self._bound_error = Conditioner(decomposition.guide).bound_error(1.0)
        self._switches_tried = 0  # by the last fixing

    def bound(self) -> None:
        clock = self._clock.share(_BOUND_SHARE)
        with self._proof.stage("Lagrangian bound"):
            self._relaxed = lagrangian_bound(self._decomposition, self._prices.duals, clock)
        if self._relaxed is not None:
            self._proof.raise_bound(self._relaxed.value)

    def first_schedule(self) -> None:
        """The clock limits only the mending, since HiGHS may be needed to prove infeasibility."""
        search, proof, clock = self._search, self._proof, self._clock.share(_STEP_SHARE)
        with proof.stage("first schedule"):
            if proof.best is not None:
                search.take_up(proof.best)
            for candidate in search.from_the_mix():
                self._keep(candidate)
            if proof.best is not None:
                return
            for candidate in search.improved(search.usual_work / _MENDING_CUT):
                if self._keep(candidate) or clock.expired:
                    return

    def bound_by_whole_units(self) -> None:
        """Unlike the LPs' bound, this one trusts HiGHS. So no cost may be too faint for it."""
        if self._relaxed is None or self._bound_error > _ROUNDING:
            return
        with self._proof.stage("whole units"):
            self._units = UnitByUnit(self._relaxed)
            self._units.bound -= self._bound_error
            self._units.make_whole(self._clock.share(_STEP_SHARE))
        self._proof.raise_bound(self._units.bound)

    def bound_by_branching(self) -> None:
        """Only where the whole LP has been solved in time, and for as long as it gains quickly."""
        decomposition, proof, params = self._decomposition, self._proof, self._params
        if not params.branching_window or self._bound_error > _ROUNDING:
            return
        if decomposition.first_duals is None or proof.best is None:
            return
        on, sizes = decomposition.layout.on, decomposition.figures.limit("p_max")
        clock = self._clock.share(_BRANCHING_SHARE)
        earlier = deque[float](maxlen=params.branching_window)
        with proof.stage("branching"):
            for bound in rising_bounds(decomposition.linear, on, sizes, clock):
                proof.raise_bound(bound - self._bound_error)
                worthwhile = params.branching_gain * (proof.enough - bound)
                is_slow = len(earlier) == earlier.maxlen and bound - earlier[0] < worthwhile
                if proof.is_closed or is_slow:
                    return
                earlier.append(bound)

    def search_first(self) -> None:
        if self._decomposition.program.n_nonzeros <= self._params.search_first_size:
            return
        clock = self._clock.share(_SEARCH_SHARE)
        with self._proof.stage("search"):
            for _ in self.search_steps:
                if self._proof.is_closed or clock.expired:
                    return

    def fix_by_reduced_costs(self) -> None:
        """Rule out the starts and stops that would cost more than the gap that is left."""
        proof, clock = self._proof, self._clock.share(_STEP_SHARE)
        switches = self._dear_switches()
        if self._units is None or not switches.any():
            return
        self._switches_tried = int(switches.sum())
        proof.cutoff = proof.enough
        with proof.stage("fixing by reduced costs"):
            for columns in self._units.ruled_out(switches, proof.cutoff, clock):
                proof.ruled_out[columns] = True

    @property
    def can_fix_far_more(self) -> bool:
        """Whether a better schedule has made it worth starting HiGHS again."""
        needed = _RESTART_GROWTH * self._switches_tried + self._params.restart_switches
        return self._dear_switches().sum() > needed

    def _dear_switches(self) -> Mask:
        """The dynamic programme suggests them, for LPs to judge. The best schedule's stay."""
        proof, linear = self._proof, self._decomposition.linear
        switches = np.zeros(linear.n_columns, bool)
        if self._units is None or proof.best is None or not self._params.fix_by_reduced_costs:
            return switches
        regrets = self._search.neighbourhoods.regrets
        off, on = regrets
        off_before, on_before = np.pad(regrets, ((0, 0), (0, 0), (1, 0)))[..., :-1]
        start_and_stop = np.array([np.maximum(on, off_before), np.maximum(off, on_before)])
        is_dear = start_and_stop > proof.enough - self._units.bound
        columns = self._decomposition.layout.status[1:]
        switches[columns] = is_dear & (proof.best.x[columns] < 0.5)
        return switches & (linear.upper > 0)

    def _searching(self) -> Iterator[Solution | None]:
        by_size = max(1, self._decomposition.program.n_nonzeros / _USUAL_WORK_SIZE)
        work = self._params.search_effort * self._search.usual_work * by_size
        with contextlib.suppress(OutOfTime):
            for effort in _EFFORTS:
                yield from map(self._keep, self._search.improved(effort * work))

    def _keep(self, candidate: Candidate | None) -> Solution | None:
        """The candidate as a solution, if it is the best."""
        self._proof.note_lazy_rows(self._search.diver.lazy_keys)
        found = candidate.solution(self._decomposition.program) if candidate else None
        self._proof.keep(found)
        return found if self._proof.best is found else None
