"""Improves a commitment whose periods can be dispatched one by one."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from heuristics.kernels.corridor import Prices
from heuristics.kernels.fleet import Fleet
from heuristics.local_search.improver import Improver, cost_of
from heuristics.local_search.population import DAY, Elite, evolve
from heuristics.params import DEFAULT_PARAMS, SearchParams
from ucmodel.core.arrays import Floats
from ucmodel.core.budget import WorkBudget
from ucmodel.solving.decomposition.unit_tables import Array

# The usual work for each day, in nominal seconds, by the number of units that have a choice.
_UNITS, _WORK = (0, 10, 20, 40, 100, 1000), (0, 0.2, 0.6, 1.5, 2.8, 10)
# Fewer units than this reach their optimum early, and stop after this share without a gain.
_FEW_UNITS, _PATIENT_SHARE = 30, 0.5


def search_groups(
    fleet: Fleet,
    on: Array,
    mix: Floats,
    prices: Prices,
    effort: float,
    rng: Generator,
    elite: Elite | None = None,
    params: SearchParams = DEFAULT_PARAMS,
) -> Iterator[tuple[Array, float]]:
    """After each beam search, yield the best commitment so far and its cost.

    With an infinite effort it never ends, unless no unit has a choice.
    """
    movable = (fleet.cells["can_be_on"] & fleet.cells["can_be_off"]).any(axis=1).sum()
    if not movable:
        return
    most = effort * np.interp(movable, _UNITS, _WORK) * max(1, on.shape[1] / DAY)
    budget = WorkBudget(most, patience=_PATIENT_SHARE * most if movable < _FEW_UNITS else most)
    improver = Improver(fleet, prices, on, rng)
    record, spent = cost_of(improver.best), 0.0
    for _ in evolve(improver, mix, elite, params):
        cost = cost_of(improver.best)
        budget.spend(improver.work - spent, gained=cost < record - 1e-10 * abs(record))
        record, spent = cost, improver.work
        yield improver.best.on, cost
        if not budget.remains:
            return
