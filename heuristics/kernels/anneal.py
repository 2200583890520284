"""Simulated annealing on the ramp envelope's estimate, to list commitments that are worth an LP."""

import numpy as np

from heuristics.kernels.fleet import Fleet, switching_cost
from heuristics.kernels.period_dispatch import NEGLIGIBLE_MW, fleet_switching_cost
from heuristics.kernels.ramp_envelope import envelope_cost
from heuristics.kernels.repair import mend_times
from ucmodel.core.jit import kernel, lean_routine
from ucmodel.solving.decomposition.unit_tables import Array

DRAWS = 8  # random numbers for each step
# The chances that a step switches a second unit and a third, since one often replaces another.
_SECOND_UNIT, _THIRD_UNIT = 0.6, 0.2


@kernel
def anneal(
    fleet: Fleet,
    start: Array,
    temperatures: Array,
    shortfall_price: float,
    draws: Array,
    keys: Array,
    known: Array,
    found: Array,
    estimates: Array,
) -> None:
    """Fill `found` with the best commitments met, each replacing a dearer entry of `estimates`.

    A commitment's fingerprint is the sum of its `keys`. Those that are `known`, sorted, stay out.
    """
    on, trial = start.copy(), start.copy()
    ranges, prints = np.empty((3, *on.shape)), np.empty(len(found), np.int64)
    prints[:] = -1
    value, dearest = np.inf, 0
    for step, temperature in enumerate(temperatures):
        copy_table(on, trial)
        if not mutate(fleet, trial, draws[step]):
            continue
        fuel, missed = envelope_cost(fleet, trial, ranges)
        cost = fuel + fleet_switching_cost(fleet, trial)
        if missed <= NEGLIGIBLE_MW and cost < estimates[dearest]:
            fingerprint = _fingerprint(keys, trial)
            if _is_new(fingerprint, prints, known):
                copy_table(trial, found[dearest])
                estimates[dearest], prints[dearest], dearest = cost, fingerprint, 0
                for k in range(len(estimates)):
                    if estimates[k] > estimates[dearest]:
                        dearest = k
        cost += shortfall_price * missed
        if cost <= value - temperature * np.log(draws[step, -1]):
            on, trial, value = trial, on, cost


@lean_routine
def copy_table(source: Array, target: Array) -> None:
    for g in range(source.shape[0]):
        for t in range(source.shape[1]):
            target[g, t] = source[g, t]


@lean_routine
def _fingerprint(keys: Array, on: Array) -> int:
    total = 0
    for g in range(on.shape[0]):
        for t in range(on.shape[1]):
            if on[g, t]:
                total += keys[g, t]
    return total


@lean_routine
def _is_new(fingerprint: int, prints: Array, known: Array) -> bool:
    for other in prints:
        if other == fingerprint:
            return False
    return place_of(fingerprint, known) < 0


@lean_routine
def place_of(fingerprint: int, known: Array) -> int:
    """Among the sorted ones, or -1."""
    low, high = 0, len(known)
    while low < high:
        middle = (low + high) // 2
        if known[middle] < fingerprint:
            low = middle + 1
        else:
            high = middle
    return low if low < len(known) and known[low] == fingerprint else -1


@lean_routine
def mutate(fleet: Fleet, on: Array, draws: Array) -> bool:
    """Switch one unit for a stretch of periods, and often others too. Say if all rules hold."""
    units, periods = on.shape
    at = int(draws[0] * periods)
    length = 1 + int(draws[1] ** 3 * periods)  # cubed, so that most stretches are short
    begin = max(0, at - int(draws[2] * length))
    switched = 1
    if draws[3] < _SECOND_UNIT:
        switched = 3 if draws[3] < _THIRD_UNIT else 2
    for k in range(switched):
        g = int(draws[4 + k] * units)
        state = not on[g, at]
        for t in range(begin, min(periods, begin + length)):
            cell = fleet.cells[g, t]
            is_allowed = cell.can_be_on if state else cell.can_be_off
            if is_allowed:
                on[g, t] = state
        mend_times(fleet.units[g], fleet.cells[g], on[g])
        if switching_cost(fleet.units[g], fleet.cells[g], fleet.tiers[g], on[g]) == np.inf:
            return False
    return True
