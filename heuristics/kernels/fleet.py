"""The numbers that the kernels work on, in the program's own costs."""

from typing import NamedTuple

import numpy as np

from ucmodel.core.jit import lean_routine
from ucmodel.solving.decomposition.unit_tables import Array, Record, record_type, switch_cost

PERIOD = record_type(
    demand=float,
    reserve=float,
    free_low=float,
    free_high=float,  # in the windiest scenario
    largest_deficit=float,
    least_capacity=float,  # that leaves reserve for the wind that is not firm
    lost_load_price=float,  # infinite unless load may be lost
    penalty=float,
)
DEFICIT = record_type(mw=float, weight=float)  # by how much a scenario falls short of the windiest
# At this price, a unit's supply jumps from `mw` by `jump`, or its MW per price changes by `rate`.
EVENT = record_type(price=float, unit=np.int64, mw=float, jump=float, rate=float)
RENEWABLES = -1  # the unit of the event at which free output comes in


class Fleet(NamedTuple):
    units: Array
    cells: Array  # units by periods
    periods: Array
    deficits: Array  # periods by scenarios, from the windiest
    kinks: Array  # units by kinks
    tiers: Array  # units by tiers
    merit: Array  # periods by events, in order of price
    priority: Array  # the units, from the cheapest at full load


@lean_routine
def switching_cost(unit: Record, cells: Array, tiers: Array, on: Array) -> float:
    """All the starts and stops of one unit. It is infinite if the unit breaks a rule."""
    cost, state, age = 0.0, unit.was_on, unit.initial_periods
    for t in range(len(on)):
        if not (cells[t].can_be_on if on[t] else cells[t].can_be_off):
            return np.inf
        if on[t] != state:
            cost += switch_cost(unit, cells[t], tiers, state, age)
            state, age = on[t], 0
        age += 1
    return cost
