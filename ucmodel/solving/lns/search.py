"""Improves a commitment on any model, by deciding one part of it anew after another."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np
from numpy.random import Generator

from ucmodel.core.arrays import Floats
from ucmodel.core.budget import WorkBudget
from ucmodel.core.clock import Clock
from ucmodel.lp.program import Program, Solution
from ucmodel.solving.decomposition.column_generation import LagrangianSolution
from ucmodel.solving.decomposition.subproblems import Decomposition
from ucmodel.solving.decomposition.unit_tables import Array
from ucmodel.solving.lns.fix_and_dive import Candidate, FixAndDive, Neighbourhood
from ucmodel.solving.lns.neighbourhoods import Neighbourhoods

Elite: TypeAlias = Callable[[], Candidate | None]  # gives the best candidate of all threads

_WHOLLY_FREE = 100  # cells: so few that a dive over all of them is always worth its time
_CELLS_OF_A_RESTART = 100
_WORTHWHILE = 2e-5  # a smaller relative gain does not prolong the search
_PATIENCE = 20  # steps without such a gain, after which a descent ends


class LargeNeighbourhoodSearch:
    """Its methods yield after each step, with the candidate that they hold if that is new."""

    def __init__(
        self,
        decomposition: Decomposition,
        prices: LagrangianSolution | None,
        clock: Clock,
        rng: Generator,
    ) -> None:
        self._decomposition, self._prices, self._clock, self.rng = decomposition, prices, clock, rng
        self.diver = FixAndDive(decomposition, clock, rng)
        self.neighbourhoods = Neighbourhoods(decomposition, prices, clock, rng)
        self._shape = decomposition.layout.on.shape
        self._is_optimal = False

    @property
    def usual_work(self) -> float:
        """In nominal seconds."""
        cells = self._decomposition.layout.on.size
        if len(self._decomposition.pieces[0]):
            return float(np.interp(cells, [0, 24, 240, 3500], [0, 14, 16, 20]))
        return float(np.interp(cells, [0, 12, 84, 240, 3500], [0, 0.5, 1.2, 2.2, 9]))

    def from_the_mix(self, cells: int = 0) -> Iterator[Candidate | None]:
        """Round the plans that the prices mix. More free cells give a more random start."""
        if self._prices is not None:
            mix = self._prices.mix
            if not cells:
                yield self._step(mix > 0.5, Neighbourhood(np.zeros(self._shape, bool)))
            yield self._step(mix > 0.5, self.neighbourhoods.around_the_mix(mix, cells))

    def from_a_commitment(self, on: Array, estimate: float) -> Iterator[Candidate | None]:
        """Try it if its estimate is promising, and dive from scratch if nothing else works."""
        if self._decomposition.is_more_than_its_tables or estimate < self.diver.to_beat:
            yield self._step(on, Neighbourhood(np.zeros(self._shape, bool)))
        for attempt in range(10):
            if self.diver.best is None or (attempt < 2 and on.size <= _WHOLLY_FREE):
                yield self._step(on, Neighbourhood(np.ones(self._shape, bool)))

    def between_best_and_mix(self) -> Program | None:
        """The program in which only the cells are free that the two disagree on."""
        if self._prices is None or (best := self.diver.best) is None or not best.is_feasible:
            return None
        return self.diver.holding(best.on, self.neighbourhoods.towards(best, self._prices.mix))

    def offered(self, x: Floats) -> Candidate | None:
        """A solution of that program as a candidate, if it is the best."""
        return self.diver.best if self.diver.keep(self._decomposition.linear, x) else None

    def take_up(self, solution: Solution) -> None:
        """Go on from a solution that was found elsewhere, if it is better."""
        decomposition = self._decomposition
        x = decomposition.first_estimates.point(solution.x)
        self._take_up(
            Candidate(
                x[decomposition.layout.on] > 0.5, x, decomposition.linear.value(x), True, solution
            )
        )

    def sibling(self, rng: Generator) -> "LargeNeighbourhoodSearch":
        """Another search from the same candidate, for another thread."""
        other = LargeNeighbourhoodSearch(self._decomposition, self._prices, self._clock, rng)
        other.neighbourhoods.regrets, other.diver.best = (
            self.neighbourhoods.regrets,
            self.diver.best,
        )
        return other

    def improved(self, work: float, elite: Elite = lambda: None) -> Iterator[Candidate | None]:
        """Descend. Then, again and again, descend from a new start and cross the two results."""
        diver = self.diver
        budget = WorkBudget(work, patience=0.6 * work)
        yield from self._descent(budget)
        while budget.remains and not self._is_optimal and (champion := diver.best) is not None:
            if self._prices is None or not champion.is_feasible:
                yield from self._descent(budget)
                continue
            diver.best = None
            yield from self.from_the_mix(_CELLS_OF_A_RESTART)
            yield from self._descent(budget, champion)
            challenger = diver.best or champion
            self._take_up(champion)
            self._take_up(elite())
            partner = champion if diver.best is challenger else challenger
            yield from self._descent(budget, partner=partner.on)

    def _descent(
        self, budget: WorkBudget, champion: Candidate | None = None, partner: Array | None = None
    ) -> Iterator[Candidate | None]:
        """Only a gain on the champion prolongs the budget, but any gain prolongs the descent."""
        diver, steps, last_gain = self.diver, 0, 0
        patience = _PATIENCE * max(1, self._shape[1] / 48, self.neighbourhoods.blocks_of_pieces)
        while budget.remains and steps - 1.3 * last_gain < patience and (before := diver.best):
            around, steps = self.neighbourhoods.around(before, partner), steps + 1
            yield (found := self._step(before.on, around))
            is_gain = found is not None and (
                not before.is_feasible
                or found.value < before.value - _WORTHWHILE * abs(found.value)
            )
            last_gain = steps if is_gain else last_gain
            self.neighbourhoods.charge(work := diver.take_work())
            budget.spend(work, is_gain and bool(found and found.beats(champion)))
            if found is not None:
                continue
            if around.free.all() and not (len(around.kept) or diver.was_promising):
                self._is_optimal = diver.is_feasible
                if self._is_optimal:
                    return
            self.neighbourhoods.learn(diver.was_promising)
            if not diver.is_feasible and (steps - last_gain) % 4 == 0:
                diver.raise_penalties()

    def _step(self, on: Array, around: Neighbourhood) -> Candidate | None:
        return self.diver.best if self.diver.reoptimise(on, around) else None

    def _take_up(self, candidate: Candidate | None) -> None:
        if candidate is not None and candidate.beats(self.diver.best):
            self.diver.best = candidate
