"""Dispatch at equal marginal cost, one period at a time.

Ramps enter only through the limits that they set after a start and before a stop. So the cost is
exact without ramps, and a lower estimate with them.
"""

import numpy as np

from heuristics.kernels.fleet import RENEWABLES, Fleet, switching_cost
from ucmodel.core.jit import kernel, lean_routine, merged, routine
from ucmodel.solving.decomposition.unit_tables import Array, Record

OFF = -1.0  # the top output of a unit that is off
NEGLIGIBLE_MW = 1e-7
# The columns of a period's totals, over the units that are on.
LOW, TOP, CAPACITY, COST_AT_LOW = range(4)


@lean_routine
def find_limits(unit: Record, cells: Array, on: Array, top: Array, capacity: Array) -> None:
    """Fill in a unit's most output, and its most output plus reserve, in each period."""
    periods = len(on)
    reach = unit.initial_power + unit.ramp_up if unit.was_on else unit.start_limit
    for t in range(periods):
        capacity[t] = min(cells[t].capacity, reach) if on[t] else 0.0
        top[t] = min(cells[t].high, reach) if on[t] else OFF
        reach = top[t] + unit.ramp_up if on[t] else unit.start_limit
    if unit.is_limited:
        for t in range(periods - 2, -1, -1):
            if on[t] and on[t + 1]:
                top[t] = min(top[t], top[t + 1] + unit.ramp_down)
            elif on[t]:
                capacity[t] = min(capacity[t], unit.stop_limit)
                top[t] = min(top[t], unit.stop_limit, unit.p_min + unit.ramp_down)


@lean_routine
def add_unit(totals: Array, cell: Record, top: float, capacity: float, sign: float) -> None:
    if top != OFF:
        totals[LOW] += sign * cell.low
        totals[TOP] += sign * top
        totals[CAPACITY] += sign * capacity
        totals[COST_AT_LOW] += sign * cell.cost_at_low


@routine
def tally(fleet: Fleet, on: Array) -> tuple[Array, Array, Array]:
    """The limits of a commitment, as periods by units, and the totals of each period."""
    units, periods = on.shape
    limits = np.empty((periods, units)), np.empty((periods, units)), np.empty((periods, 4))
    tally_into(fleet, on, limits)
    return limits


@lean_routine
def tally_into(fleet: Fleet, on: Array, limits: tuple[Array, ...]) -> None:
    top, capacity, totals = limits
    totals[:] = 0.0
    for g in range(len(on)):
        unit, cells = fleet.units[g], fleet.cells[g]
        if unit.is_limited:
            include(unit, cells, on[g], top[:, g], capacity[:, g], totals)
            continue
        for t in range(len(cells)):
            top[t, g], capacity[t, g] = (
                (cells[t].high, cells[t].capacity) if on[g, t] else (OFF, 0.0)
            )
            add_unit(totals[t], cells[t], top[t, g], capacity[t, g], 1.0)


@lean_routine
def include(
    unit: Record, cells: Array, on: Array, top: Array, capacity: Array, totals: Array
) -> None:
    """Find a unit's limits, and add them to the totals."""
    find_limits(unit, cells, on, top, capacity)
    for t in range(len(on)):
        add_unit(totals[t], cells[t], top[t], capacity[t], 1.0)


@lean_routine
def shortfall(period: Record, totals: Array) -> float:
    """The MW by which the units miss the demand or the reserve, at worst: Eq. 3 and 5."""
    thermal = max(period.demand - period.free_high + period.largest_deficit, totals[LOW])
    capacity = max(thermal + period.reserve, period.least_capacity)
    return max(0.0, thermal - totals[TOP], capacity - totals[CAPACITY])


@lean_routine
def period_cost(period: Record, merit: Array, deficits: Array, top: Array, totals: Array) -> float:
    """The expected cost of a period, with a penalty if it breaks a rule."""
    missed = max(0.0, totals[LOW] + period.free_low - period.demand)
    needed, most = period.demand - period.free_low - totals[LOW], np.inf
    cost = totals[COST_AT_LOW]
    if period.lost_load_price == np.inf:
        missed += shortfall(period, totals)
    else:
        room = min(totals[TOP], totals[CAPACITY] - period.reserve) - totals[LOW]
        missed, most = missed + max(0.0, -room), room + period.free_high - period.free_low
        for deficit in deficits:
            cost += deficit.weight * period.lost_load_price * max(0.0, needed + deficit.mw - most)
    cost += period.penalty * (1 + missed) if missed > NEGLIGIBLE_MW else 0.0
    return cost + _cost_above_low(merit, deficits, top, needed, most)


@merged
def _cost_above_low(merit: Array, deficits: Array, top: Array, needed: float, most: float) -> float:
    """Raise the price from event to event, and note the cost as each scenario's need is met."""
    cost = mean = supplied = price = rate = 0.0
    scenario, wanted = 0, min(needed + deficits[0].mw, most)
    for event in merit:
        if event.unit != RENEWABLES and top[event.unit] == OFF:
            continue
        gradual, jump = rate * (event.price - price), event.jump
        if jump and event.unit != RENEWABLES:
            jump = min(jump, max(0.0, top[event.unit] - event.mw))
        while wanted <= supplied + gradual + jump:
            rest = max(0.0, wanted - supplied)
            part = min(rest, gradual)
            rising = part * (price + part / rate / 2) if part > 0 else 0.0
            mean += deficits[scenario].weight * (cost + rising + (rest - part) * event.price)
            scenario += 1
            if scenario == len(deficits):
                return mean
            wanted = min(needed + deficits[scenario].mw, most)
        cost += gradual * (price + event.price) / 2 + jump * event.price
        supplied, price, rate = supplied + gradual + jump, event.price, rate + event.rate
    for deficit in deficits[scenario:]:
        mean += deficit.weight * cost
    return mean


@kernel
def total_cost(fleet: Fleet, on: Array) -> float:
    """The cost of a commitment, with a penalty for each period and unit that breaks a rule."""
    top, _, totals = tally(fleet, on)
    cost = 0.0
    for t in range(len(totals)):
        cost += period_cost(fleet.periods[t], fleet.merit[t], fleet.deficits[t], top[t], totals[t])
    return cost + fleet_switching_cost(fleet, on)


@lean_routine
def fleet_switching_cost(fleet: Fleet, on: Array) -> float:
    cost = 0.0
    for g in range(len(on)):
        switching = switching_cost(fleet.units[g], fleet.cells[g], fleet.tiers[g], on[g])
        cost += switching if switching < np.inf else fleet.periods[0].penalty
    return cost
