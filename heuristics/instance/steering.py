"""Lets the kernels feel the user's rows, through their multipliers."""

import numpy as np

from heuristics.instance.instance import Instance
from heuristics.instance.merit_order import with_merit_order
from heuristics.kernels.fleet import Fleet
from ucmodel.solving.decomposition.column_generation import LagrangianSolution
from ucmodel.solving.decomposition.self_schedule import ON, POWER, START, STOP


def steered_fleet(instance: Instance, multipliers: LagrangianSolution | None) -> Fleet:
    """The fleet, charged for the side rows, and with any other supply in its demand."""
    fleet, layout = instance.fleet, instance.layout
    if multipliers is None or instance.is_separable:
        return fleet
    cells, periods = fleet.cells.copy(), fleet.periods.copy()
    for name, layer in (("constant", ON), ("start", START), ("stop", STOP), ("linear", POWER)):
        cells[name] += multipliers.side_charges[:, layer]
    is_other = np.ones(len(multipliers.shared), bool)
    is_other[layout.renewable] = is_other[layout.unserved] = False
    others = np.where(is_other, multipliers.shared, 0)
    supplied = np.append(instance.program.matrix @ others, 0)  # the last one is for NO_ROW
    periods["demand"] -= layout.total(supplied[layout.balance])
    periods["reserve"] -= layout.total(supplied[layout.reserve])
    return with_merit_order(fleet._replace(cells=cells, periods=periods))
