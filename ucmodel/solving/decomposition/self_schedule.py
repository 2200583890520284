"""Each unit's cheapest plan against given prices, by dynamic programming over levels of output."""

import numpy as np

from ucmodel.core.jit import kernel, lean_routine, merged, routine
from ucmodel.solving.decomposition.unit_tables import (
    Array,
    Record,
    UnitTables,
    fuel_cost,
    switch_cost,
)

# The layers of a plan, and of the charges on it.
ON, START, STOP, POWER, OFFER = range(5)
_FRESH, _INITIAL = -1, -2  # in place of a previous state: a start, and the state before period 1
_SLACK = 1e-7  # MW, by which rounding may carry a level past a limit


def self_schedule(tables: UnitTables, levels: Array, charges: Array) -> tuple[Array, Array]:
    """The plans, as units by layers by periods, and their costs with the charges."""
    plans, costs = np.zeros(charges.shape), np.empty(len(charges))
    _plan_all(tables, levels, charges, plans, costs)
    return plans, costs


@kernel
def _plan_all(
    tables: UnitTables, levels: Array, charges: Array, plans: Array, costs: Array
) -> None:
    for g in range(len(charges)):
        count = levels.shape[1]
        while count and levels[g, count - 1] == np.inf:
            count -= 1
        costs[g] = _plan(
            tables.units[g],
            tables.cells[g],
            tables.kinks[g],
            tables.tiers[g],
            levels[g, :count],
            charges[g],
            plans[g],
        )


def load_kernel(tables: UnitTables) -> None:
    """Compile it, or load it from disk, by planning for no unit."""
    self_schedule(tables, np.zeros((0, 1)), np.zeros((0, 5, 1)))


@merged
def _plan(
    unit: Record,
    cells: Array,
    kinks: Array,
    tiers: Array,
    levels: Array,
    charges: Array,
    plan: Array,
) -> float:
    """A running unit's state is its level, and the periods that it must still run after this one.

    One more state, `closing`, is that of the last period before a stop.
    """
    output, running = _choices(unit, cells, kinks, levels, charges)
    periods, count = output.shape
    after_start = min(max(unit.min_up - 1, 0), periods)
    left_at_first = min(max(unit.min_up - unit.initial_periods - 1, 0), after_start)
    closing = after_start + 2
    cost = np.empty((periods, closing + 1, count))
    origin = np.empty((periods, closing + 1, count), np.int32)
    stopped = np.empty(periods + 1)  # the least cost up to a stop in this period
    rest_began = np.empty(periods + 1, np.int64)
    cost[:], stopped[:] = np.inf, np.inf
    may_stop_at_once = (
        unit.initial_power <= min(unit.stop_limit, unit.p_min + unit.ramp_down) + _SLACK
    )
    if unit.was_on and may_stop_at_once:
        stopped[0] = (
            switch_cost(unit, cells[0], tiers, True, unit.initial_periods) + charges[STOP, 0]
        )

    before, initial = np.empty(1), np.empty(1)
    before[0], initial[0] = 0.0, unit.initial_power
    for t in range(periods + 1):
        start, rest_began[t] = _cheapest_rest(unit, cells, tiers, stopped, t)
        if t == periods:
            break
        cell, value = cells[t], max(0.0, -charges[OFFER, t])
        for state in range(closing + 1 if cell.can_be_on else 0):
            left = 0 if state == closing else state
            limit = unit.stop_limit if state == closing else unit.p_max
            here, came = cost[t, state], origin[t, state]
            is_cut_short = state == closing and t + 1 < periods and cells[t + 1].is_out
            if (left == after_start or is_cut_short) and start < np.inf:
                reach = min(limit, unit.start_limit)
                for k in range(count):
                    if output[t, k] <= reach + _SLACK:
                        here[k], came[k] = start + charges[START, t] - value * reach, _FRESH
            if t == 0 and unit.was_on and (left == left_at_first or is_cut_short):
                _ramp(unit, initial, before, output[t], limit, value, here, came, _INITIAL)
            most_left = after_start if is_cut_short else min(left + 1, after_start)
            least_left = left + 1 if left else 0
            for last in range(least_left, most_left + 1 if t else 0):
                _ramp(
                    unit,
                    output[t - 1],
                    cost[t - 1, last],
                    output[t],
                    limit,
                    value,
                    here,
                    came,
                    last * count,
                )
            top = min(limit, unit.p_min + unit.ramp_down) if state == closing else limit
            for k in range(count):
                here[k] += running[t, k] if output[t, k] <= top + _SLACK else np.inf
        if t + 1 < periods and cells[t + 1].can_stop:
            least = cost[t, closing, _cheapest(cost[t], closing, closing + 1) % count]
            stopped[t + 1] = least + cells[t + 1].stop + charges[STOP, t + 1]

    last_state = _cheapest(cost[periods - 1], 0, closing)
    ends_on = cost[periods - 1, last_state // count, last_state % count]
    if min(ends_on, start) < np.inf:
        _trace(cost, origin, output, rest_began, last_state if ends_on < start else _FRESH, plan)
        _fill_in(unit, charges, plan)
    return min(ends_on, start)


@routine
def _choices(
    unit: Record, cells: Array, kinks: Array, levels: Array, charges: Array
) -> tuple[Array, Array]:
    """Each period's outputs to choose from, and their costs. Without limits, the best will do."""
    shape = len(cells), len(levels) if unit.is_limited else 1
    output, running = np.empty(shape), np.empty(shape)
    running[:] = np.inf
    for t, cell in enumerate(cells):
        per_mw = charges[POWER, t] + max(0.0, -charges[OFFER, t])
        for k, level in enumerate(levels):
            mw = min(max(level, cell.low), cell.high)
            place = k if unit.is_limited else 0
            cost = fuel_cost(cell, kinks, mw) + charges[ON, t] + per_mw * mw
            if cost < running[t, place]:
                output[t, place], running[t, place] = mw, cost
    return output, running


@lean_routine
def _cheapest_rest(
    unit: Record, cells: Array, tiers: Array, stopped: Array, t: int
) -> tuple[float, int]:
    """The least cost up to a start in period t, or to the end, and when that rest began."""
    best, began = np.inf, _INITIAL
    for s in range(t - 1, -2, -1):
        if s >= 0 and not cells[s].can_be_off:
            break
        if s >= 0:
            cost, age, origin = stopped[s], t - s, s
        else:  # the rest that it was in before period 1
            cost = np.inf if unit.was_on else 0.0
            age, origin = t + unit.initial_periods, _INITIAL
        if cost < np.inf and t < len(cells):
            cost += switch_cost(unit, cells[t], tiers, False, age)
        if cost < best:
            best, began = cost, origin
    return best, began


@lean_routine
def _ramp(
    unit: Record,
    before: Array,
    cost_before: Array,
    now: Array,
    limit: float,
    reserve_value: float,
    cost: Array,
    origin: Array,
    first_origin: int,
) -> None:
    """Lower the cost of each level that can be reached from a level of the period before."""
    for j in range(len(before)):
        if cost_before[j] < np.inf:
            reach, floor = min(limit, before[j] + unit.ramp_up), before[j] - unit.ramp_down
            arriving = cost_before[j] - reserve_value * reach
            for k in range(len(now)):
                if arriving < cost[k] and floor - _SLACK <= now[k] <= reach + _SLACK:
                    cost[k], origin[k] = arriving, first_origin + j


@lean_routine
def _cheapest(cost: Array, first: int, end: int) -> int:
    """The flat index of the least cost, in these rows of a table of states by levels."""
    count = cost.shape[1]
    best, least = first * count, np.inf
    for state in range(first, end):
        for k in range(count):
            if cost[state, k] < least:
                best, least = state * count + k, cost[state, k]
    return best


@lean_routine
def _trace(
    cost: Array, origin: Array, output: Array, rest_began: Array, state: int, plan: Array
) -> None:
    periods, states, count = cost.shape
    t = periods
    while t > 0 and state != _INITIAL:
        if state == _FRESH:
            t = rest_began[t]
            if t <= 0:
                return
            state = _cheapest(cost[t - 1], states - 1, states)
        t -= 1
        plan[ON, t], plan[POWER, t] = 1.0, output[t, state % count]
        state = origin[t, state // count, state % count]


@lean_routine
def _fill_in(unit: Record, charges: Array, plan: Array) -> None:
    """The starts, stops and reserve offers that go with a plan's commitment and output."""
    periods = plan.shape[1]
    was_on = 1.0 if unit.was_on else 0.0
    before = unit.initial_power
    for t in range(periods):
        on = plan[ON, t]
        plan[START, t], plan[STOP, t] = max(0.0, on - was_on), max(0.0, was_on - on)
        if on and charges[OFFER, t] <= 0:
            limit = unit.stop_limit if t + 1 < periods and not plan[ON, t + 1] else unit.p_max
            reach = before + unit.ramp_up if was_on else unit.start_limit
            plan[OFFER, t] = max(0.0, min(limit, reach) - plan[POWER, t])
        was_on, before = on, plan[POWER, t]
