"""From a position in the unit box to a schedule.

It has one number for each unit and period, which gives the commitment. If a curve is not convex, as
many numbers follow for the outputs.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from heuristics.instance.instance import Instance
from heuristics.kernels.fleet import Fleet
from heuristics.kernels.outputs import Curves, place_outputs
from heuristics.kernels.repair import repair
from ucmodel.compile.layout import Layout
from ucmodel.compile.results import with_solution
from ucmodel.core.arrays import Floats
from ucmodel.core.clock import Clock
from ucmodel.core.errors import CaseError
from ucmodel.lp.program import Solution
from ucmodel.result import Result
from ucmodel.solving.decomposition.unit_tables import Array


class Leader(NamedTuple):
    """A schedule with the kernels' estimate of its cost, which the model has yet to accept."""

    on: Array
    estimate: float
    mw: Floats | None = None  # if the commitment does not settle them


def box(layout: Layout) -> tuple[Floats, Floats]:
    size = layout.on.size * (1 if layout.is_convex else 2)
    return np.zeros(size), np.ones(size)


def checked(x: Any, like: Floats) -> Floats:
    vector = np.asarray(x, float)
    if vector.shape != like.shape:
        raise CaseError(f"the vector must have the shape {like.shape}, not {vector.shape}")
    if np.isnan(vector).any():
        raise CaseError("the vector holds NaN")
    return vector


def decode(fleet: Fleet, position: Floats) -> tuple[Array, float]:
    """The repaired commitment and the kernels' cost of it. A unit is on above one half."""
    on = (position > 0.5).reshape(fleet.cells.shape)
    return on, repair(fleet, on)


def priced(fleet: Fleet, curves: Curves | None, position: Floats) -> Leader:
    """The same, with the outputs if they are part of the position."""
    on, estimate = decode(fleet, position[: fleet.cells.size])
    if curves is None:
        return Leader(on, estimate)
    shares, mw = position[on.size :].clip(0, 1).reshape(on.shape), np.empty(on.shape)
    cost = place_outputs(fleet, curves, on, shares, mw)
    return Leader(on, cost + (0 if seems_feasible(fleet, estimate) else estimate), mw)


def seems_feasible(fleet: Fleet, cost: float) -> bool:
    return cost < fleet.periods["penalty"][0] / 2


def realised(
    instance: Instance, leader: Leader, clock: Clock, descends: bool = False
) -> Solution | None:
    """Outputs stand as they are if the kernels know all the rules. Otherwise LPs mend them."""
    if leader.mw is None:
        return instance.dispatch(leader.on, clock)
    if instance.is_separable and not descends:
        return instance.holding(leader.on, leader.mw, clock)
    return instance.towards(leader.on, leader.mw, clock)


def judged(instance: Instance, leaders: Iterable[Leader]) -> tuple[Result, Solution | None]:
    """The first of these schedules that the model's own rows accept."""
    clock = Clock()
    for leader in leaders:
        if (solution := realised(instance, leader, clock)) is not None:
            result = Result("custom", "feasible", clock.elapsed)
            return with_solution(result, instance, solution), solution
    return Result("custom", "no_solution", clock.elapsed), None
