"""Improves a commitment by its true cost, where curves are not convex and periods are apart.

How well a period's demand fits the anchors of the units that are on can outweigh a start.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from heuristics.instance.encoding import Leader
from heuristics.kernels.anneal import DRAWS
from heuristics.kernels.fleet import Fleet
from heuristics.kernels.true_anneal import FINISHED, Memory, Walk, starts_and_stops, walk_on
from heuristics.local_search.anchors import AnchorDispatcher
from ucmodel.core.budget import WorkBudget
from ucmodel.solving.decomposition.unit_tables import Array, fuel_costs

# The usual work, in nominal seconds, by the number of cells that have a choice.
_CELLS, _WORK = (0, 24, 300), (0, 0.5, 12)
_PATIENT_SHARE = 0.7  # of that work, which may pass without a gain
_STEPS_PER_CELL, _MOST_STEPS = 400, 200_000  # of one cooling, so that several fit into that work
_STEP_WORK, _CELL_WORK = 3e-7, 3e-9  # in nominal seconds, for a step and for each of its cells
# As shares of a unit's period at full load: the first is ten to a random power in this range.
_FIRST_EXPONENTS, _LAST_TEMPERATURE = (-1.7, -0.5), 2e-3


def anneal_commitments(
    dispatcher: AnchorDispatcher, starts: list[Array], effort: float, rng: Generator, width: int
) -> Iterator[Leader | None]:
    """Anneal again and again from the best so far, whose outputs a beam of this width finds."""
    fleet = dispatcher.fleet
    start = min(map(dispatcher.schedule, starts), key=lambda leader: leader.estimate)
    best = dispatcher.schedule(start.on, width)
    yield best
    movable = int((fleet.cells["can_be_on"] & fleet.cells["can_be_off"]).sum())
    most = effort * np.interp(movable, _CELLS, _WORK) if movable else 0
    budget = WorkBudget(most, patience=_PATIENT_SHARE * most)
    steps = min(_STEPS_PER_CELL * movable, _MOST_STEPS)
    no_keys, no_costs = np.empty(0, np.int64), np.empty(0)
    memory = Memory(dispatcher.period_keys, dispatcher.cell_keys, no_keys, no_costs)
    full_load = np.abs(fuel_costs(fleet.cells, fleet.kinks, fleet.cells["high"])).mean()
    while budget.remains:
        walk, step = _walk(fleet, best.on), 0
        walk.period_costs[0] = [dispatcher.dispatch(on, t)[0] for t, on in enumerate(best.on.T)]
        first_temperature = 10 ** rng.uniform(*_FIRST_EXPONENTS)
        temperatures = full_load * np.geomspace(first_temperature, _LAST_TEMPERATURE, steps)
        draws = rng.random((steps, DRAWS))
        dispatcher.work = 0.0
        while budget.remains:
            step, t = walk_on(fleet, memory, walk, temperatures, draws, step)
            if t == FINISHED:
                break
            memory = _remembering(memory, dispatcher, walk.trial[:, t], t)
            budget.spend(dispatcher.work, gained=False)
            dispatcher.work = 0.0
            yield None
        found = dispatcher.schedule(walk.best, width) if walk.totals[1] < 0 else best
        is_gain = found.estimate < best.estimate - 1e-9 * abs(best.estimate)
        budget.spend(dispatcher.work + step * (_STEP_WORK + _CELL_WORK * fleet.cells.size), is_gain)
        best = found if is_gain else best
        yield best


def load_kernels(fleet: Fleet) -> None:
    """Compile them, or load them from disk, by walking no step."""
    keys = np.zeros(fleet.cells.shape, np.int64)
    memory = Memory(keys[0], keys, np.empty(0, np.int64), np.empty(0))
    starts_and_stops(fleet, keys > 0)
    walk_on(fleet, memory, _walk(fleet, keys > 0), np.empty(0), np.empty((0, DRAWS)), 0)


def _walk(fleet: Fleet, on: Array) -> Walk:
    """Its totals count from the cost of the start."""
    units, periods = fleet.cells.shape
    room = np.empty((2, periods)), np.zeros(2), np.empty(units), np.empty(4)
    return Walk(on.copy(), on.copy(), on.copy(), *room)


def _remembering(memory: Memory, dispatcher: AnchorDispatcher, on: Array, t: int) -> Memory:
    fingerprint = dispatcher.fingerprint(on, t)
    place = np.searchsorted(memory.fingerprints, fingerprint)
    return memory._replace(
        fingerprints=np.insert(memory.fingerprints, place, fingerprint),
        costs=np.insert(memory.costs, place, dispatcher.dispatch(on, t)[0]),
    )
