"""A sharper estimate of a commitment's cost where ramps bind.

Each period's balance narrows the units' ranges, and the ramps carry that to the periods beside it.
The periods are then dispatched within these envelopes.
"""

from heuristics.kernels.fleet import RENEWABLES, Fleet
from heuristics.kernels.period_dispatch import OFF, find_limits
from ucmodel.core.jit import lean_routine
from ucmodel.solving.decomposition.unit_tables import Array, fuel_cost


@lean_routine
def envelope_cost(fleet: Fleet, on: Array, ranges: Array) -> tuple[float, float]:
    """The fuel cost and the MW missed, both from below. The merit order must be all in steps.

    `ranges` is room for three tables of units by periods.
    """
    low, top, capacity = ranges[0], ranges[1], ranges[2]
    units, periods = on.shape
    for g in range(units):
        find_limits(fleet.units[g], fleet.cells[g], on[g], top[g], capacity[g])
        for t in range(periods):
            low[g, t] = min(fleet.cells[g, t].low, top[g, t]) if on[g, t] else 0.0
    for t in range(periods):
        _narrow(fleet, on, low, top, t, t - 1)
    for t in range(periods - 2, -1, -1):
        _narrow(fleet, on, low, top, t, t + 1)
    cost = missed = 0.0
    for t in range(periods):
        missed += _missed(fleet, on, low, top, capacity, t)
        cost += _period_cost(fleet, on, low, top, t)
    return cost, missed


@lean_routine
def _narrow(fleet: Fleet, on: Array, low: Array, top: Array, t: int, beside: int) -> None:
    """Narrow period t by the ramps from the period beside it, and then by its own balance."""
    period, least, most = fleet.periods[t], 0.0, 0.0
    for g in range(len(on)):
        if on[g, t] and beside >= 0 and on[g, beside]:
            unit = fleet.units[g]
            up, down = (
                (unit.ramp_up, unit.ramp_down) if beside < t else (unit.ramp_down, unit.ramp_up)
            )
            top[g, t] = max(low[g, t], min(top[g, t], top[g, beside] + up))
            low[g, t] = min(top[g, t], max(low[g, t], low[g, beside] - down))
        if on[g, t]:
            least, most = least + low[g, t], most + top[g, t]
    room_up, room_down = (
        period.demand - period.free_low - least,
        most + period.free_high - period.demand,
    )
    if min(room_up, room_down) >= 0:
        for g in range(len(on)):
            if on[g, t]:
                lowest = max(low[g, t], top[g, t] - room_down)
                top[g, t] = min(top[g, t], low[g, t] + room_up)
                low[g, t] = lowest


@lean_routine
def _missed(fleet: Fleet, on: Array, low: Array, top: Array, capacity: Array, t: int) -> float:
    """By how much period t fails, however the period before shares out its own demand."""
    least = most = reach = floor = 0.0
    least_before = most_before = helps_reach = spares_floor = 0.0
    for g in range(len(on)):
        was_on = t > 0 and on[g, t - 1]
        if was_on:
            least_before, most_before = least_before + low[g, t - 1], most_before + top[g, t - 1]
        if on[g, t]:
            least, most = least + low[g, t], most + top[g, t]
        if on[g, t] and was_on:
            unit, before, highest = fleet.units[g], low[g, t - 1], top[g, t - 1]
            from_low = min(capacity[g, t], before + unit.ramp_up)
            reach += from_low
            helps_reach += min(capacity[g, t], highest + unit.ramp_up) - from_low
            floor += max(low[g, t], highest - unit.ramp_down)
            spares_floor += max(low[g, t], highest - unit.ramp_down) - low[g, t]
        elif on[g, t]:
            reach, floor = reach + capacity[g, t], floor + low[g, t]
    if t > 0:
        earlier = fleet.periods[t - 1]
        reach += min(helps_reach, max(0.0, earlier.demand - earlier.free_low - least_before))
        floor -= min(spares_floor, max(0.0, most_before + earlier.free_high - earlier.demand))
    period = fleet.periods[t]
    thermal = max(period.demand - period.free_high, least)
    short = max(0.0, thermal - most, thermal + period.reserve - reach)
    return short + max(0.0, floor + period.free_low - period.demand)


@lean_routine
def _period_cost(fleet: Fleet, on: Array, low: Array, top: Array, t: int) -> float:
    cost, needed = 0.0, fleet.periods[t].demand - fleet.periods[t].free_low
    for g in range(len(on)):
        if on[g, t]:
            cost += fuel_cost(fleet.cells[g, t], fleet.kinks[g], low[g, t])
            needed -= low[g, t]
    for step in fleet.merit[t]:
        g, room = step.unit, step.jump
        if needed <= 0:
            break
        if g != RENEWABLES:
            if top[g, t] == OFF:
                continue
            room = min(step.mw + room, top[g, t]) - max(step.mw, low[g, t])
        supplied = min(max(room, 0.0), needed)
        cost, needed = cost + supplied * step.price, needed - supplied
    return cost
