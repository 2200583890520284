"""What a vector costs on the model's own rows, where the kernels can only estimate that."""

from collections.abc import Iterator

import numpy as np

from heuristics.instance.encoding import Leader, priced, realised, seems_feasible
from heuristics.instance.instance import Instance
from ucmodel.compile.layout import NO_OWNER
from ucmodel.core.arrays import Floats
from ucmodel.core.clock import Clock
from ucmodel.lp.program import Solution

_FARTHEST = 10  # times the fleet's capacity: how far a column without bounds is taken to go


def proposals(instance: Instance, vector: Floats) -> Iterator[Leader]:
    """The schedules that a vector stands for. The first that the model accepts counts.

    The repair switches off the units that the kernels find needless. A line or a row of the user's
    may need them, so the second schedule keeps on whatever the vector has on.
    """
    fleet = instance.fleet
    repaired = priced(fleet, instance.curves, vector)
    yield repaired
    wanted = (vector[: fleet.cells.size] > 0.5).reshape(fleet.cells.shape)
    wanted &= fleet.cells["can_be_on"]
    if not instance.is_separable and np.any(wanted & ~repaired.on):
        cells = fleet.cells.copy()
        cells["can_be_off"] &= ~wanted
        yield priced(fleet._replace(cells=cells), instance.curves, vector)


class TrueCosts:
    """Prices vectors by LPs. A swarm often comes back to a commitment, so each is solved once."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._values: dict[bytes, float | None] = {}  # None for one that the model refuses
        self._beyond_the_fleet = _most_beyond_the_fleet(instance)

    def priced(self, vector: Floats, clock: Clock) -> tuple[Leader, Solution | None]:
        """The vector's schedule with its true cost as the estimate, and its solution if it is new.

        One that the model refuses is charged a penalty, which puts it behind those it accepts.
        """
        instance, refused = self._instance, []
        for leader in proposals(instance, vector):
            value, solution = self._dispatched(leader, clock)
            if value is not None:
                return leader._replace(estimate=value - instance.offset), solution
            refused.append(leader)
        first, penalty = refused[0], self._beyond_the_fleet
        if seems_feasible(instance.fleet, first.estimate):
            penalty += instance.fleet.periods["penalty"][0]
        return first._replace(estimate=float(first.estimate + penalty)), None

    def _dispatched(self, leader: Leader, clock: Clock) -> tuple[float | None, Solution | None]:
        commitment = np.packbits(leader.on).tobytes()
        if commitment in self._values:
            return self._values[commitment], None
        if (solution := realised(self._instance, leader, clock)) is None:
            clock.check()  # a dive that was cut short has refused nothing
        value = None if solution is None else solution.value
        if leader.mw is None:  # or else the cost depends on the outputs too
            self._values[commitment] = value
        return value, solution


def _most_beyond_the_fleet(instance: Instance) -> float:
    """What overloads, stores, the user's variables and the like can add to the units' costs."""
    program, others = instance.program, instance.layout.column_unit == NO_OWNER
    farthest = _FARTHEST * instance.fleet.units["p_max"].sum()
    size = np.maximum(np.abs(program.lower), np.abs(program.upper))[others]
    size[np.isinf(size)] = farthest
    return float(np.abs(program.cost[others]) @ size + program.curvature[others] @ size**2)
