"""The paper's repairs: reserve, then minimum up and down times, then de-commitment."""

import numpy as np

from heuristics.kernels.fleet import Fleet, switching_cost
from heuristics.kernels.period_dispatch import (
    CAPACITY,
    NEGLIGIBLE_MW,
    add_unit,
    find_limits,
    fleet_switching_cost,
    include,
    period_cost,
    shortfall,
    tally,
    tally_into,
)
from ucmodel.core.jit import kernel, lean_routine, merged, routine
from ucmodel.solving.decomposition.unit_tables import Array, Record, switch_cost

_ATTEMPTS = 3  # since mending the times can undo the reserve, where a unit is barred from periods
_CHANGE_TO_ON, _CHANGE_TO_OFF = 1, 3  # as distances between commitments: capacity is worth keeping


@kernel
def repair(fleet: Fleet, on: Array) -> float:
    """Mend the commitment in place, and return its `total_cost`."""
    cells, periods = fleet.cells, on.shape[1]
    for g in range(len(on)):
        for t in range(periods):
            on[g, t] = cells[g, t].can_be_on if on[g, t] else not cells[g, t].can_be_off
    limits, stubborn = tally(fleet, on), np.empty(len(on), np.int64)
    for attempt in range(_ATTEMPTS):
        if not commit_for_reserve(fleet, on, limits) and attempt:
            break
        for g in stubborn[: _mend_all(fleet, on, stubborn)]:
            _nearest_allowed(fleet.units[g], cells[g], fleet.tiers[g], on[g])
        tally_into(fleet, on, limits)
    period_costs = np.empty(periods)
    decommit(fleet, on, limits, period_costs, np.empty((periods, 7)))
    return period_costs.sum() + fleet_switching_cost(fleet, on)


@lean_routine
def commit_for_reserve(fleet: Fleet, on: Array, limits: tuple[Array, ...]) -> bool:
    """Commit by priority until each period has its reserve. Say whether any period lacked it."""
    top, capacity, totals = limits
    periods, lacked = on.shape[1], False
    for t in range(periods):
        for g in fleet.priority:
            if shortfall(fleet.periods[t], totals[t]) <= NEGLIGIBLE_MW:
                break
            lacked, unit, cells = True, fleet.units[g], fleet.cells[g]
            if not cells[t].can_be_on or (on[g, t] and not unit.is_limited):
                continue
            if not unit.is_limited:
                on[g, t] = True
                add_unit(totals[t], cells[t], cells[t].high, cells[t].capacity, 1.0)
                continue
            # A unit that is starting or stopping gives less, so it runs on both sides too.
            for i in range(max(0, t - 1), min(periods, t + 2)):
                on[g, i] = cells[i].can_be_on
            for i in range(periods):
                add_unit(totals[i], cells[i], top[i, g], capacity[i, g], -1.0)
            include(unit, cells, on[g], top[:, g], capacity[:, g], totals)
    return lacked


@lean_routine
def _mend_all(fleet: Fleet, on: Array, stubborn: Array) -> int:
    """Mend each unit's times. List the units that still break a rule, and count them."""
    count = 0
    for g in range(len(on)):
        mend_times(fleet.units[g], fleet.cells[g], on[g])
        if switching_cost(fleet.units[g], fleet.cells[g], fleet.tiers[g], on[g]) == np.inf:
            stubborn[count] = g
            count += 1
    return count


@lean_routine
def mend_times(unit: Record, cells: Array, on: Array) -> None:
    """Eq. 6 and 7: prolong each run that is too short, and bridge each rest that is."""
    state, age, run_before = unit.was_on, unit.initial_periods, 0
    for t in range(len(on)):
        is_too_soon = age < unit.min_up and not cells[t].is_out
        if state and not on[t] and (is_too_soon or not cells[t].can_stop):
            on[t] = True
        elif on[t] and not state and (age < unit.min_down or not cells[t].can_start):
            if run_before:
                on[t - age : t] = True
                state, age = True, run_before + age
            else:
                on[t] = False
        if on[t] != state:
            run_before = max(age, 1) if state else 0
            state, age = on[t], 0
        age += 1


@routine
def _nearest_allowed(unit: Record, cells: Array, tiers: Array, on: Array) -> None:
    """The allowed commitment that differs least, by a shortest path over runs and rests."""
    periods = len(on)
    # distance[t, state] leads to a spell in that state which begins in period t.
    distance, previous = np.empty((periods + 1, 2)), np.empty((periods + 1, 2), np.int64)
    distance[:], previous[:] = np.inf, -1
    for begin in range(-1, periods):
        for state in range(2):
            initial = 0.0 if state == unit.was_on else np.inf
            so_far = initial if begin < 0 else distance[begin, state]
            for t in range(max(begin, 0), periods + 1):
                age = t - begin if begin >= 0 else t + unit.initial_periods
                may_end = (
                    t == periods or switch_cost(unit, cells[t], tiers, state == 1, age) < np.inf
                )
                if t > begin and may_end and so_far < distance[t, 1 - state]:
                    distance[t, 1 - state], previous[t, 1 - state] = so_far, begin
                if t == periods or not (cells[t].can_be_on if state else cells[t].can_be_off):
                    break
                if on[t] != state:
                    so_far += _CHANGE_TO_ON if state else _CHANGE_TO_OFF
    end, following = periods, int(distance[periods, 1] < distance[periods, 0])
    while end >= 0 and distance[end, following] < np.inf:
        begin = previous[end, following]
        on[max(begin, 0) : end] = following == 0
        end, following = begin, 1 - following


@lean_routine
def decommit(
    fleet: Fleet, on: Array, limits: tuple[Array, ...], costs: Array, spare: Array
) -> None:
    """From the dearest unit down, drop each period and each shortest run whose loss saves money."""
    top, capacity, totals = limits
    periods = on.shape[1]
    for t in range(periods):
        costs[t] = period_cost(
            fleet.periods[t], fleet.merit[t], fleet.deficits[t], top[t], totals[t]
        )
    state = top, capacity, totals, costs
    for g in fleet.priority[::-1]:
        unit = fleet.units[g]
        for step in range(2 * periods):  # forwards for the starts, then backwards for the stops
            is_forwards = step < periods
            t = step if is_forwards else 2 * periods - 1 - step
            if not on[g, t]:
                continue
            begins = not (on[g, t - 1] if t else unit.was_on)
            ends = t + 1 == periods or not on[g, t + 1]
            end = t + 1
            may_drop_alone = (unit.min_down <= 1 and not ends) if is_forwards else ends
            if is_forwards and begins:
                while end < periods and on[g, end] and end - t <= unit.min_up:
                    end += 1
                end = end if end - t <= unit.min_up else t + 1
            elif not may_drop_alone:
                continue
            for i in range(t, end):
                period = fleet.periods[i]
                needed = period.demand - period.free_high + period.reserve - NEGLIGIBLE_MW
                if totals[i, CAPACITY] - capacity[i, g] < needed:
                    break
            else:
                _drop_if_cheaper(fleet, on[g], g, t, end, state, spare)


@merged
def _drop_if_cheaper(
    fleet: Fleet, on: Array, g: int, begin: int, end: int, state: tuple[Array, ...], spare: Array
) -> None:
    top, capacity, totals, costs = state
    unit, cells, tiers = fleet.units[g], fleet.cells[g], fleet.tiers[g]
    change = -switching_cost(unit, cells, tiers, on)
    on[begin:end] = False
    change += switching_cost(unit, cells, tiers, on)
    new_top, new_capacity, new_costs = spare[:, 4], spare[:, 5], spare[:, 6]
    first, last = (0, len(on)) if unit.is_limited else (begin, end)
    if change < np.inf:
        find_limits(unit, cells, on, new_top, new_capacity)
        for t in range(first, last):
            old_top, new_costs[t] = top[t, g], costs[t]
            for column in range(4):
                spare[t, column] = totals[t, column]
            if new_top[t] != old_top or new_capacity[t] != capacity[t, g]:
                add_unit(spare[t], cells[t], old_top, capacity[t, g], -1.0)
                add_unit(spare[t], cells[t], new_top[t], new_capacity[t], 1.0)
                top[t, g] = new_top[t]
                new_costs[t] = period_cost(
                    fleet.periods[t], fleet.merit[t], fleet.deficits[t], top[t], spare[t]
                )
                top[t, g] = old_top
                change += new_costs[t] - costs[t]
    if not change < 0:
        on[begin:end] = True
        return
    for t in range(first, last):
        top[t, g], capacity[t, g], costs[t] = new_top[t], new_capacity[t], new_costs[t]
        for column in range(4):
            totals[t, column] = spare[t, column]
