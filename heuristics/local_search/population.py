"""A memetic algorithm: a population of improved schedules, recombined by beam search."""

import math
from collections.abc import Callable, Generator, Iterator
from typing import TypeAlias

import numpy as np

from heuristics.kernels.schedule import PricedCommitment
from heuristics.local_search.improver import Improver, cost_of
from heuristics.params import SearchParams
from ucmodel.core.arrays import Floats
from ucmodel.solving.decomposition.unit_tables import Array

Elite: TypeAlias = Callable[[], Array | None]  # the best commitment that other searches have
Steps: TypeAlias = Generator[None, None, PricedCommitment]  # yields after each beam search

DAY = 24  # periods, by which the work is scaled
_KINDS = 100  # likewise
_FOUNDER_STEPS, _CHILD_STEPS = 4, 2  # for a day of so many kinds: few, since crossing does the most


def evolve(
    improver: Improver, mix: Floats, elite: Elite | None, params: SearchParams
) -> Iterator[None]:
    """Breed one population after another, for ever.

    Each starts afresh, since the best schedule so far would draw it into the same valley. Only
    its winner meets that schedule.
    """
    yield from _descend(improver, improver.best, _FOUNDER_STEPS)
    size = params.first_population
    while True:
        winner = yield from _breed(improver, mix, size, params)
        if elite is not None and (on := elite()) is not None:
            improver.adopt(on)
        child = improver.cross(improver.best, winner, params.crossing_width)
        yield from _descend(improver, child, size)
        size = min(2 * size, params.largest_population)


def _breed(improver: Improver, mix: Floats, size: int, params: SearchParams) -> Steps:
    members = []
    for _ in range(size):
        founder = yield from _descend(improver, improver.rounded(mix), _FOUNDER_STEPS)
        members.append(founder)
    spread = np.mean([_distance(members[0], member) for member in members[1:]])
    for radius in np.linspace(spread / 2, 0, params.children * size):
        one, other = improver.rng.choice(size, 2, replace=False)
        child = improver.cross(members[one], members[other], params.crossing_width)
        yield
        child = yield from _descend(improver, child, _CHILD_STEPS)
        _admit(members, child, radius)
    return min(members, key=cost_of)


def _admit(members: list[PricedCommitment], child: PricedCommitment, radius: float) -> None:
    """A child competes with a member within the radius, or else with the dearest one.

    This crowding keeps the members apart, until the radius shrinks.
    """
    distances = [_distance(child, member) for member in members]
    costs = [cost_of(member) for member in members]
    rival = np.argmin(distances) if min(distances) <= radius else np.argmax(costs)
    if cost_of(child) < costs[rival]:
        members[rival] = child


def _descend(improver: Improver, schedule: PricedCommitment, steps: int) -> Steps:
    kinds, periods = schedule.counts.shape
    for _ in range(math.ceil(steps * max(1, periods / DAY) * max(1, kinds / _KINDS))):
        schedule = improver.step(schedule)
        yield
    return schedule


def _distance(one: PricedCommitment, other: PricedCommitment) -> int:
    return int(np.abs(one.counts - other.counts).sum())
