"""Grey wolves (Mirjalili and others, 2014), with weighted leaders: Eq. 25 to 34 of the paper."""

import numpy as np
from numpy.random import Generator

from heuristics.optimisers.swarm import Swarm, Vector
from ucmodel.core.jit import kernel, routine


def hunt(swarm: Swarm, progress: float, rng: Generator, weighted: bool = True) -> None:
    """Move every wolf once. `progress` runs from 0 to 1 over the iterations."""
    a = 2 - 2 * progress  # Eq. 25
    # Alpha, beta and delta. A swarm that has seen fewer than three costs repeats its leaders.
    leaders = np.array([leader.position for leader in (3 * swarm.leaders)[:3]])
    for number, wolf in enumerate(swarm.agents):
        r1, r2 = rng.random((2, *leaders.shape), np.float32)
        swarm.agents[number] = swarm.visit(follow(wolf.position, leaders, a, r1, r2, weighted))


def load_kernel() -> None:
    """Compile it, or load it from disk, by a move in no dimension."""
    draws = np.empty((3, 0), np.float32)
    follow(np.empty(0), np.empty((3, 0)), 1.0, draws, draws, True)


@routine
def encircle(x: float, leader: float, A: float, C: float) -> float:
    """Eq. 26 and 27. Eq. 28 to 33 repeat them for each leader, and give W1, W2 and W3."""
    return leader - A * abs(C * leader - x)


@kernel
def follow(x: Vector, leaders: Vector, a: float, r1: Vector, r2: Vector, weighted: bool) -> Vector:
    """Eq. 34: the mean of W1, W2 and W3. In the paper's text, each one weighs |A C|."""
    total, weights = np.empty(len(x)), np.empty(len(x))
    total[:], weights[:] = 0.0, 0.0
    for k in range(3):
        for d in range(len(x)):
            A, C = 2 * a * r1[k, d] - a, 2 * r2[k, d]
            weight = abs(A * C) + 1e-300 if weighted else 1.0
            total[d] += weight * encircle(x[d], leaders[k, d], A, C)
            weights[d] += weight
    for d in range(len(x)):
        total[d] /= weights[d]
    return total
