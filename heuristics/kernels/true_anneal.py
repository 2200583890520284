"""Simulated annealing on a commitment whose periods are dear to dispatch, and so are remembered."""

from typing import NamedTuple

import numpy as np

from heuristics.kernels.anneal import copy_table, mutate, place_of
from heuristics.kernels.fleet import Fleet, switching_cost
from heuristics.kernels.period_dispatch import OFF, add_unit, fleet_switching_cost, period_cost
from ucmodel.core.jit import lean_kernel, lean_routine
from ucmodel.solving.decomposition.unit_tables import Array

FINISHED = -1  # in place of a period


class Memory(NamedTuple):
    """A period's fingerprint is its own key, plus the keys of the cells that are on."""

    period_keys: Array
    cell_keys: Array
    fingerprints: Array  # sorted
    costs: Array


class Walk(NamedTuple):
    on: Array
    trial: Array
    best: Array
    period_costs: Array  # the costs of `on`, and of `trial`
    totals: Array  # the costs of `on` and of `best`
    top: Array  # room for one period's limits
    sums: Array  # and for their totals


@lean_kernel
def walk_on(
    fleet: Fleet, memory: Memory, walk: Walk, temperatures: Array, draws: Array, first: int
) -> tuple[int, int]:
    """Take steps until one hangs on a period of the trial that is not known. Return both.

    Its cost on the convex hulls is lower, so most steps can be refused on that alone.
    """
    on, trial, best, period_costs, totals, _, _ = walk
    for step in range(first, len(temperatures)):
        copy_table(on, trial)
        if not mutate(fleet, trial, draws[step]):
            continue
        change, unknown = _switching_change(fleet, on, trial), FINISHED
        for t in range(on.shape[1]):
            fingerprint, differs = memory.period_keys[t], False
            for g in range(len(on)):
                if trial[g, t]:
                    fingerprint += memory.cell_keys[g, t]
                differs |= trial[g, t] != on[g, t]
            place = place_of(fingerprint, memory.fingerprints) if differs else -1
            if not differs:
                period_costs[1, t] = period_costs[0, t]
            elif place >= 0:
                period_costs[1, t] = memory.costs[place]
            else:
                period_costs[1, t], unknown = _on_the_hulls(fleet, walk, t), t
            change += period_costs[1, t] - period_costs[0, t]
        if change > -temperatures[step] * np.log(draws[step, -1]):
            continue
        if unknown != FINISHED:
            return step, unknown
        copy_table(trial, on)
        copy_table(period_costs[1:], period_costs[:1])
        totals[0] += change
        if totals[0] < totals[1]:
            copy_table(on, best)
            totals[1] = totals[0]
    return len(temperatures), FINISHED


@lean_kernel
def starts_and_stops(fleet: Fleet, on: Array) -> float:
    return fleet_switching_cost(fleet, on)


@lean_routine
def _switching_change(fleet: Fleet, on: Array, trial: Array) -> float:
    change = 0.0
    for g in range(len(on)):
        differs = False
        for t in range(on.shape[1]):
            differs |= trial[g, t] != on[g, t]
        if differs:
            change += switching_cost(fleet.units[g], fleet.cells[g], fleet.tiers[g], trial[g])
            change -= switching_cost(fleet.units[g], fleet.cells[g], fleet.tiers[g], on[g])
    return change


@lean_routine
def _on_the_hulls(fleet: Fleet, walk: Walk, t: int) -> float:
    walk.sums[:] = 0.0
    for g in range(len(walk.top)):
        walk.top[g] = fleet.cells[g, t].high if walk.trial[g, t] else OFF
        add_unit(walk.sums, fleet.cells[g, t], walk.top[g], fleet.units[g].p_max, 1.0)
    return period_cost(fleet.periods[t], fleet.merit[t], fleet.deficits[t], walk.top, walk.sums)
