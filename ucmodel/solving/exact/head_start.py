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
from ucmodel.lp.presolve import reduce
from ucmodel.lp.program import Solution
from ucmodel.solving.decomposition.bound import DualBound, lagrangian_bound
from ucmodel.solving.decomposition.column_generation import LagrangianSolution, generate_columns
from ucmodel.solving.decomposition.self_schedule import load_kernel
from ucmodel.solving.decomposition.subproblems import Decomposition, decompose
from ucmodel.solving.exact.branching import rising_bounds
from ucmodel.solving.exact.milp import MilpJob, solve_milp
from ucmodel.solving.exact.proof import Proof
from ucmodel.solving.exact.unit_by_unit import UnitByUnit
from ucmodel.solving.lns.fix_and_dive import Candidate
from ucmodel.solving.lns.search import LargeNeighbourhoodSearch

_NODES = 20  # of the restricted MILP
_FEW_SWITCHES = 200
_ROUNDING = 1e-6  # of a cost: what a curve's slopes differ by when they are meant to be equal
_BRANCHES = 6  # that must gain a fifth of what is still needed
_HUGE = 1_500_000  # non-zeros


def head_start(compiled: Compiled, proof: Proof, clock: Clock) -> "HeadStart | None":
    """Work on the proof. Each step has a share of the time that the last one left."""
    if (parts := decompose(compiled, clock)) is None:
        return None
    parts = parts.screened(clock.share(0.3))
    proof.note_lazy_rows(parts.program.lazy_keys)
    with clock.paused():
        load_kernel(parts.tables)
    if (prices := generate_columns(parts, clock.share(0.3))) is None:
        return None
    start = HeadStart(parts, prices, proof, clock)
    for step, share in (
        (start.bound, 0.6),
        (start.first_schedule, 0.3),
        (start.bound_by_whole_units, 0.3),
        (start.bound_by_branching, 0.4),
        (start.improve, 0.7),
        (start.fix_by_reduced_costs, 0.3),
    ):
        if not proof.is_closed:
            with contextlib.suppress(OutOfTime):
                step(clock.share(share))
    return start


class HeadStart:
    def __init__(
        self, parts: Decomposition, prices: LagrangianSolution, proof: Proof, clock: Clock
    ) -> None:
        self._parts, self._prices, self._proof = parts, prices, proof
        self._search = LargeNeighbourhoodSearch(parts, prices, clock, np.random.default_rng(0))
        self._relaxed: DualBound | None = None
        self._units: UnitByUnit | None = None
        self._doubt = Conditioner(parts.guide).bound_error(1.0)
        self._doubted = 0  # the number of switches that were last tried
        self._clock, self.beside_highs = clock, self._searching()

    def first_schedule(self, clock: Clock) -> None:
        """The clock limits only the mending, since HiGHS may be needed to prove infeasibility."""
        search = self._search
        if self._proof.best is not None:
            search.take_up(self._proof.best)
        for candidate in search.from_the_mix():
            self._keep(candidate)
        for candidate in () if self._proof.best else search.improved(search.usual_work / 3):
            if self._keep(candidate) or clock.expired:
                return

    def bound(self, clock: Clock) -> None:
        self._relaxed = lagrangian_bound(self._parts, self._prices.duals, clock)
        if self._relaxed is not None:
            self._proof.raise_bound(self._relaxed.value)

    def bound_by_whole_units(self, clock: Clock) -> None:
        """Unlike the LPs' bound, this one trusts HiGHS. So no cost may be too faint for it."""
        if self._relaxed is not None and self._doubt <= _ROUNDING:
            self._units = UnitByUnit(self._relaxed)
            self._units.bound -= self._doubt
            self._units.make_whole(clock)
            self._proof.raise_bound(self._units.bound)

    def bound_by_branching(self, clock: Clock) -> None:
        """Only where the whole LP has been solved in time, and for as long as it gains quickly."""
        parts, proof, layout = self._parts, self._proof, self._parts.layout
        if parts.first_duals is None or proof.best is None or self._doubt > _ROUNDING:
            return
        earlier = deque[float](maxlen=_BRANCHES)
        for bound in rising_bounds(parts.linear, layout.on, parts.figures.limit("p_max"), clock):
            proof.raise_bound(bound - self._doubt)
            is_slow = len(earlier) == _BRANCHES and bound - earlier[0] < 0.2 * (
                proof.enough - bound
            )
            if proof.is_closed or is_slow:
                return
            earlier.append(bound)

    def improve(self, clock: Clock) -> None:
        """On a huge model HiGHS has nothing to show for minutes, so the search goes first."""
        for _ in self.beside_highs if self._parts.program.matrix.nnz > _HUGE else ():
            if self._proof.is_closed or clock.expired:
                return

    def _searching(self) -> Iterator[Solution | None]:
        work = self._search.usual_work * max(1, self._parts.program.matrix.nnz / _HUGE)
        with contextlib.suppress(OutOfTime):
            for effort in (1, 2, 6):
                yield from map(self._keep, self._search.improved(effort * work))
                yield self._restricted_milp(self._clock.share(0.15))

    def _restricted_milp(self, clock: Clock) -> Solution | None:
        """HiGHS decides the cells in which the best schedule and the mix disagree."""
        program, best = self._search.between_best_and_mix(), self._search.diver.best
        reduction = None if program is None else reduce(program)
        if best is None or reduction is None or not reduction.program.integer.any():
            return None
        start = np.arange(reduction.program.n_columns), best.x[reduction.columns]
        job = MilpJob(reduction.program, self._proof.gap / 4, start, nodes=_NODES)
        if (x := solve_milp(job, clock).x) is None:
            return None
        x = reduction.expand(np.where(reduction.program.integer, x.round(), x))
        return self._keep(self._search.offered(x))

    def fix_by_reduced_costs(self, clock: Clock) -> None:
        """Rule out the starts and stops that would cost more than the gap that is left."""
        proof, doubted = self._proof, self._doubtful_switches()
        if self._units is not None and doubted.any():
            self._doubted, proof.cutoff = int(doubted.sum()), proof.enough
            for columns in self._units.ruled_out(doubted, proof.cutoff, clock):
                proof.ruled_out[columns] = True

    @property
    def can_fix_far_more(self) -> bool:
        """Whether a better schedule has made it worth starting HiGHS again."""
        return self._doubtful_switches().sum() > 1.5 * self._doubted + _FEW_SWITCHES

    def _doubtful_switches(self) -> Mask:
        """The dynamic programme suggests them, for LPs to judge. The best schedule's stay."""
        proof, status = self._proof, self._parts.layout.status
        doubted = np.zeros(self._parts.linear.n_columns, bool)
        if self._units is not None and proof.best is not None:
            off, on = regrets = self._search.neighbourhoods.regrets
            an_hour_before = np.pad(regrets, ((0, 0), (0, 0), (1, 0)))[..., :-1]
            is_dear = np.maximum([on, off], an_hour_before) > proof.enough - self._units.bound
            doubted[status[1:]] = is_dear & (proof.best.x[status[1:]] < 0.5)
        return doubted & (self._parts.linear.upper > 0)

    def _keep(self, candidate: Candidate | None) -> Solution | None:
        """The candidate as a solution, if it is the best."""
        self._proof.note_lazy_rows(self._search.diver.lazy_keys)
        self._proof.keep(found := candidate.solution(self._parts.program) if candidate else None)
        return found if self._proof.best is found else None
