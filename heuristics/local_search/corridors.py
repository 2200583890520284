"""The neighbourhoods of the local search: around one schedule, or between two."""

import numpy as np
from numpy.random import Generator

from heuristics.kernels.corridor import Corridor
from heuristics.kernels.kinds import Kinds
from ucmodel.core.arrays import Floats
from ucmodel.solving.decomposition.unit_tables import Array

_GROUP_SIZES = 16, 44  # of kinds: as many as the prices let a beam search through
_HALF_WINDOWS = 6, 24  # the periods on each side of the focus
_NEAR = 3  # the periods on each side of the focus that choose the group
_MOST_REACH = 3  # by which a count may change
_KICK_CHANCE = 0.4  # that a switch is forced to move, or else the beam finds the same way again
_SWITCH_WEIGHT = 0.5  # of a kind that switches there, beside 1 for one that is just at the margin


def around(kinds: Kinds, counts: Array, marginality: Floats, rng: Generator) -> Corridor:
    """A window, for kinds that switch near its middle or are at the margin there."""
    focus, half = int(rng.integers(counts.shape[1])), int(rng.integers(*_HALF_WINDOWS))
    near = slice(max(0, focus - _NEAR), focus + _NEAR + 1)
    weight = marginality[:, near].max(axis=1)
    weight[np.ptp(counts[:, near], axis=1) > 0] += _SWITCH_WEIGHT
    drawn = np.argsort(rng.exponential(size=len(weight)) / weight)  # without replacement
    group = np.sort(drawn[: rng.integers(*_GROUP_SIZES)])

    # The corridor goes on past the window, with fixed counts, while a switch in it still matters.
    begin, end = max(0, focus - half), focus + half + 1
    own = counts[group, begin : end + kinds.table["memory"][group].max()]
    reach = np.zeros(own.shape[1], np.int64)
    reach[: end - begin] = rng.integers(1, _MOST_REACH + 1)
    low = np.maximum(own - reach, 0)
    high = np.minimum(own + reach, kinds.table["size"][group, None])
    if rng.random() < _KICK_CHANCE:
        _kick(own[:, : end - begin], low, high, rng)
    return Corridor(group, begin, low, high)


def _kick(counts: Array, low: Array, high: Array, rng: Generator) -> None:
    """Narrow the bounds, so that one start or stop must come earlier or later."""
    switches = np.argwhere(np.diff(counts))
    if len(switches):
        j, h = switches[rng.integers(len(switches))]
        moved, other = (h, h + 1) if rng.random() < 0.5 else (h + 1, h)
        if counts[j, other] > counts[j, moved]:
            low[j, moved] = counts[j, moved] + 1
        else:
            high[j, moved] = counts[j, moved] - 1


def between(counts: Array, other: Array) -> Corridor:
    """Every mix of two schedules, by units and by periods. They must differ."""
    group = np.flatnonzero((counts != other).any(axis=1))
    return Corridor(group, 0, np.minimum(counts, other)[group], np.maximum(counts, other)[group])
