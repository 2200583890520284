"""Improves a commitment by its true cost, where curves are not convex and hours are apart.

How well an hour's demand fits the anchors of the units that are on can outweigh a start.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from heuristics.instance.encoding import Leader
from heuristics.kernels.anneal import DRAWS
from heuristics.kernels.fleet import Fleet
from heuristics.kernels.true_anneal import FINISHED, Memory, Walk, starts_and_stops, walk_on
from heuristics.local_search.anchors import WIDE, Hours
from ucmodel.core.budget import WorkBudget
from ucmodel.solving.decomposition.unit_tables import Array, fuel_costs

# The usual work, in nominal seconds, by the number of cells that have a choice.
_CELLS, _WORK = (0, 24, 300), (0, 0.5, 12)
_STEPS_PER_CELL, _MOST_STEPS = 400, 200_000


def anneal_commitments(
    hours: Hours, starts: list[Array], effort: float, rng: Generator
) -> Iterator[Leader | None]:
    """Anneal again and again from the best so far, each time from another temperature."""
    fleet = hours.fleet
    best = min(map(hours.schedule, starts), key=lambda leader: leader.estimate)
    yield (best := hours.schedule(best.on, WIDE))
    movable = int((fleet.cells["can_be_on"] & fleet.cells["can_be_off"]).sum())
    most = effort * np.interp(movable, _CELLS, _WORK) if movable else 0
    budget, steps = (
        WorkBudget(most, patience=0.7 * most),
        min(_STEPS_PER_CELL * movable, _MOST_STEPS),
    )
    memory = Memory(hours.hour_keys, hours.cell_keys, np.empty(0, np.int64), np.empty(0))
    full_load = np.abs(fuel_costs(fleet.cells, fleet.kinks, fleet.cells["high"])).mean()
    while budget.remains:
        walk, step = _walk(fleet, best.on), 0
        walk.hourly[0] = [hours.dispatch(on, t)[0] for t, on in enumerate(best.on.T)]
        temperatures = full_load * np.geomspace(10 ** rng.uniform(-1.7, -0.5), 2e-3, steps)
        draws, hours.work = rng.random((steps, DRAWS)), 0.0
        while budget.remains:
            step, t = walk_on(fleet, memory, walk, temperatures, draws, step)
            if t == FINISHED:
                break
            memory = _remembering(memory, hours, walk.trial[:, t], t)
            budget.spend(hours.work, gained=False)
            hours.work = 0.0
            yield None
        found = hours.schedule(walk.best, WIDE) if walk.totals[1] < 0 else best
        is_gain = found.estimate < best.estimate - 1e-9 * abs(best.estimate)
        budget.spend(hours.work + step * (3e-7 + 3e-9 * fleet.cells.size), is_gain)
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
    units, hours = fleet.cells.shape
    room = np.empty((2, hours)), np.zeros(2), np.empty(units), np.empty(4)
    return Walk(on.copy(), on.copy(), on.copy(), *room)


def _remembering(memory: Memory, hours: Hours, on: Array, t: int) -> Memory:
    fingerprint = hours.fingerprint(on, t)
    place = np.searchsorted(memory.fingerprints, fingerprint)
    return memory._replace(
        fingerprints=np.insert(memory.fingerprints, place, fingerprint),
        costs=np.insert(memory.costs, place, hours.dispatch(on, t)[0]),
    )
