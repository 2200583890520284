"""The moves of the local search, with a count of their work and the best schedule so far."""

import numpy as np
from numpy.random import Generator

from heuristics.kernels.beam_search import beam_search, search_corridor
from heuristics.kernels.corridor import Corridor, Prices
from heuristics.kernels.fleet import Fleet
from heuristics.kernels.repair import repair
from heuristics.kernels.schedule import PricedCommitment, new_dispatcher, reprice
from heuristics.local_search import corridors
from heuristics.local_search.regret import regrets
from heuristics.local_search.symmetry import as_kinds, counted, identical_units
from ucmodel.core.arrays import Floats
from ucmodel.solving.decomposition.unit_tables import Array

_WIDTHS = 6, 12, 24, 48  # a narrow beam is quick, and a wide one sees further
_SMALL_REGRET = 0.1  # as a share of the cost of a typical unit's period on
_THRESHOLDS = 0.01, 0.99  # for rounding, so that what the mix has decided stays
_PRICING_WORK, _CELL_WORK = 1e-4, 2e-7  # in nominal seconds, for a whole schedule


def cost_of(schedule: PricedCommitment) -> float:
    return float(schedule.period_costs.sum() + schedule.switching.sum())


def load_kernels(fleet: Fleet) -> None:
    """Compile them, or load them from disk, by a search of one kind in one period."""
    if not (reprice.signatures and search_corridor.signatures):
        shape, rng = fleet.cells.shape, np.random.default_rng(0)
        prices = Prices(np.zeros(shape), np.zeros(shape[1]))
        improver = Improver(fleet, prices, np.zeros(shape, bool), rng)
        off = np.zeros((1, 1), np.int64)
        improver.recommit(improver.best, Corridor(np.zeros(1, np.int64), 0, off, off), 1)


class Improver:
    """No move changes a schedule in place, so schedules can be shared."""

    def __init__(self, fleet: Fleet, prices: Prices, on: Array, rng: Generator) -> None:
        self.fleet, self.prices, self.rng = fleet, prices, rng
        self.kinds = as_kinds(fleet, identical_units(fleet), rng)
        self.work = 0.0  # in nominal seconds
        self._dispatcher = new_dispatcher(self.kinds)
        small = _SMALL_REGRET * np.median(np.abs(fleet.cells["cost_at_low"])) + 1e-9
        relative_regret = regrets(fleet, self.kinds, prices.net_cost) / small
        self._marginality = 1e-9 + 1 / (1 + relative_regret) ** 2  # from 0 to 1
        self.best = self._priced(on)

    def adopt(self, on: Array) -> PricedCommitment:
        return self._noted(self._priced(on))

    def rounded(self, mix: Floats) -> PricedCommitment:
        """A new schedule, from the Lagrangian mix with a random threshold for each unit."""
        on = mix > self.rng.uniform(*_THRESHOLDS, (len(mix), 1))
        repair(self.fleet, on)
        return self.adopt(on)

    def step(self, schedule: PricedCommitment) -> PricedCommitment:
        """Re-commit a random group over a random window, unless that costs more."""
        corridor = corridors.around(self.kinds, schedule.counts, self._marginality, self.rng)
        width = _WIDTHS[self.rng.integers(len(_WIDTHS))]
        return min(self.recommit(schedule, corridor, width), schedule, key=cost_of)

    def cross(self, one: PricedCommitment, other: PricedCommitment, width: int) -> PricedCommitment:
        """The best mix of two schedules that the beam finds."""
        better, worse = sorted((one, other), key=cost_of)
        if np.array_equal(one.counts, other.counts):
            return better
        return self.recommit(better, corridors.between(better.counts, worse.counts), width)

    def recommit(
        self, schedule: PricedCommitment, corridor: Corridor, width: int
    ) -> PricedCommitment:
        found, work = beam_search(
            self.fleet, self.kinds, self.prices, self._dispatcher, schedule, corridor, width
        )
        self.work += work
        cells = corridor.group, slice(corridor.begin, corridor.begin + found.shape[1])
        differs = found != schedule.counts[cells]
        if not differs.any():
            return schedule
        changed = PricedCommitment(*(table.copy() for table in schedule))
        changed.counts[cells] = found
        periods = corridor.begin + np.flatnonzero(differs.any(axis=0))
        self._reprice(changed, corridor.group[differs.any(axis=1)], periods)
        return self._noted(changed)

    def _priced(self, on: Array) -> PricedCommitment:
        counts = counted(self.kinds, on)
        kinds, periods = counts.shape
        schedule = PricedCommitment(counts, on.copy(), np.empty(periods), np.empty(kinds))
        self._reprice(schedule, np.arange(kinds), np.arange(periods))
        self.work += _PRICING_WORK + _CELL_WORK * on.size
        return schedule

    def _reprice(self, schedule: PricedCommitment, changed: Array, periods: Array) -> None:
        held = self.kinds.initial.copy()
        reprice(self.fleet, self.kinds, self._dispatcher, schedule, changed, periods, held)

    def _noted(self, schedule: PricedCommitment) -> PricedCommitment:
        self.best = min(self.best, schedule, key=cost_of)
        return schedule
