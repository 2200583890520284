"""Improves a commitment on any model, by deciding one part of it anew after another."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np
from numpy.random import Generator

from ucmodel.core.budget import WorkBudget
from ucmodel.core.clock import Clock
from ucmodel.lp.program import Solution
from ucmodel.solving.decomposition.column_generation import LagrangianSolution
from ucmodel.solving.decomposition.subproblems import Decomposition
from ucmodel.solving.decomposition.unit_tables import Array
from ucmodel.solving.lns.fix_and_dive import Candidate, FixAndDive, Neighbourhood
from ucmodel.solving.lns.neighbourhoods import Neighbourhoods
from ucmodel.solving.lns.operators import Operators
from ucmodel.solving.search_params import DEFAULT_ROW_PARAMS, RowSearchParams

Elite: TypeAlias = Callable[[], Candidate | None]  # gives the best candidate of all threads

# The usual work in nominal seconds, by the number of cells. Pieces of curves need far more.
_USUAL_WORK = (0, 12, 84, 240, 3500), (0, 0.5, 1.2, 2.2, 9)
_WORK_WITH_PIECES = (0, 24, 240, 3500), (0, 14, 16, 20)
_PATIENT_SHARE = 0.6  # of the work, which may pass without a gain before the search ends
_WHOLE_DIVES, _MOST_WHOLE_DIVES = 2, 10  # on a tiny model, and on any that has no candidate yet
_LONGEST_WINDOW = 48  # periods. A longer horizon takes more steps to cover
_REPRIEVE = 1.3  # the steps that a descent is granted for each step up to its last gain
_STEPS_AT_A_PENALTY = 4  # that fail to mend a candidate, before breaking a row is made dearer


class LargeNeighbourhoodSearch:
    """Its methods yield after each step, with the candidate that they hold if that is new."""

    def __init__(
        self,
        decomposition: Decomposition,
        prices: LagrangianSolution | None,
        clock: Clock,
        rng: Generator,
        params: RowSearchParams = DEFAULT_ROW_PARAMS,
    ) -> None:
        self._decomposition, self._prices, self._clock = decomposition, prices, clock
        self.rng, self._params = rng, params
        self.diver = FixAndDive(decomposition, clock, rng)
        self.neighbourhoods = Neighbourhoods(decomposition, prices, clock, rng, params)
        self.operators = Operators(self.neighbourhoods)
        self._shape = decomposition.layout.on.shape
        self._is_optimal = False

    @property
    def usual_work(self) -> float:
        """In nominal seconds."""
        has_pieces = len(self._decomposition.pieces.columns) > 0
        cells, work = _WORK_WITH_PIECES if has_pieces else _USUAL_WORK
        return float(np.interp(self._decomposition.layout.on.size, cells, work))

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
        least_dives = _WHOLE_DIVES if on.size <= self._params.whole_dive_cells else 0
        for attempt in range(_MOST_WHOLE_DIVES):
            if attempt < least_dives or self.diver.best is None:
                yield self._step(on, Neighbourhood(np.ones(self._shape, bool)))

    def take_up(self, solution: Solution) -> None:
        """Go on from a solution that was found elsewhere, if it is better."""
        decomposition = self._decomposition
        x = decomposition.first_estimates.point(solution.x)
        on = x[decomposition.layout.on] > 0.5
        self._take_up(Candidate(on, x, decomposition.linear.value(x), True, solution))

    def sibling(self, rng: Generator) -> "LargeNeighbourhoodSearch":
        """Another search from the same candidate, for another thread."""
        other = LargeNeighbourhoodSearch(
            self._decomposition, self._prices, self._clock, rng, self._params
        )
        other.neighbourhoods.regrets = self.neighbourhoods.regrets
        other.diver.best = self.diver.best
        return other

    def improved(self, work: float, elite: Elite = lambda: None) -> Iterator[Candidate | None]:
        """Descend. Then, again and again, descend from a new start and cross the two results."""
        diver = self.diver
        budget = WorkBudget(work, patience=_PATIENT_SHARE * work)
        yield from self._descent(budget)
        while budget.remains and not self._is_optimal and diver.best is not None:
            if self._prices is None or not diver.is_feasible:
                yield from self._descent(budget)
            else:
                yield from self._restart(budget, diver.best, elite)

    def _restart(
        self, budget: WorkBudget, champion: Candidate, elite: Elite
    ) -> Iterator[Candidate | None]:
        """Descend to a challenger. The best of all is then crossed with the loser of the two."""
        self.diver.best = None
        yield from self.from_the_mix(self._params.restart_cells)
        yield from self._descent(budget, champion)
        challenger = self.diver.best or champion
        self._take_up(champion)
        self._take_up(elite())
        partner = champion if self.diver.best is challenger else challenger
        yield from self._descent(budget, partner=partner.on)

    def _descent(
        self, budget: WorkBudget, champion: Candidate | None = None, partner: Array | None = None
    ) -> Iterator[Candidate | None]:
        """Only a gain on the champion prolongs the budget, but any gain prolongs the descent."""
        diver, steps, last_gain = self.diver, 0, 0
        windows_to_cover = self._decomposition.layout.n_periods / _LONGEST_WINDOW
        steps_to_cover = max(1, windows_to_cover, self.operators.block.steps_to_cover)
        patience = self._params.patience_steps * steps_to_cover
        while budget.remains and steps - _REPRIEVE * last_gain < patience and diver.best:
            before = diver.best
            operator = self.operators.select(before)
            neighbourhood = operator.draw(before, partner)
            found = self._step(before.on, neighbourhood)
            steps += 1
            operator.count(before, found)
            yield found

            is_record = False
            if found is not None and self._is_worthwhile(before, found):
                last_gain, is_record = steps, found.beats(champion)
            work = diver.take_work()
            operator.work += work
            budget.spend(work, is_record)
            if found is not None:
                continue
            if neighbourhood.is_whole and diver.is_feasible and not diver.was_promising:
                self._is_optimal = True  # not even the whole relaxation lies below the candidate
                return
            operator.adapt(diver.was_promising)
            if not diver.is_feasible and (steps - last_gain) % _STEPS_AT_A_PENALTY == 0:
                diver.raise_penalties()

    def _is_worthwhile(self, before: Candidate, found: Candidate) -> bool:
        least_gain = self._params.worthwhile_gain * abs(found.value)
        return not before.is_feasible or found.value < before.value - least_gain

    def _step(self, on: Array, around: Neighbourhood) -> Candidate | None:
        return self.diver.best if self.diver.reoptimise(on, around) else None

    def _take_up(self, candidate: Candidate | None) -> None:
        if candidate is not None and candidate.beats(self.diver.best):
            self.diver.best = candidate
