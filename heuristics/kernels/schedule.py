"""A schedule of counts, with its cost in parts, so that a change is priced where it happens."""

from typing import NamedTuple

import numpy as np

from heuristics.kernels.fleet import Fleet
from heuristics.kernels.kinds import Kinds, advance
from heuristics.kernels.period_dispatch import OFF, add_unit, period_cost
from ucmodel.core.jit import lean_kernel, lean_routine, long_routine
from ucmodel.solving.decomposition.unit_tables import Array, record_type

KNOWN = record_type(key=np.int64, cost=float)
_REMEMBERED = 2**16  # dispatches, which take one megabyte


class PricedCommitment(NamedTuple):
    counts: Array  # kinds by periods
    on: Array  # units by periods
    period_costs: Array  # the cost of each period's dispatch
    switching: Array  # the cost of each kind's starts and stops


class Dispatcher(NamedTuple):
    """Prices one period's counts. The same counts come up again and again, so it remembers."""

    known: Array  # a hash table, whose length is a power of 2
    wanted: Array  # the counts to price
    present: Array  # the counts that `top` and `totals` stand for
    top: Array
    totals: Array


def new_dispatcher(kinds: Kinds) -> Dispatcher:
    wanted, present = np.zeros((2, len(kinds.table)), np.int64)
    return Dispatcher(
        np.zeros(_REMEMBERED, KNOWN), wanted, present, np.zeros(len(kinds.members)), np.zeros(4)
    )


@lean_routine
def open_period(kinds: Kinds, dispatcher: Dispatcher, counts: Array, t: int) -> int:
    """Turn to another period. Return the fingerprint of its counts."""
    key = t + 1
    for k in range(len(counts)):
        dispatcher.wanted[k], dispatcher.present[k] = counts[k, t], 0
        key += counts[k, t] * kinds.table[k].key
    for g in range(len(dispatcher.top)):
        dispatcher.top[g] = OFF
    for column in range(len(dispatcher.totals)):
        dispatcher.totals[column] = 0.0
    return key


@long_routine
def dispatch(fleet: Fleet, kinds: Kinds, dispatcher: Dispatcher, t: int) -> float:
    """The cost of the wanted counts in the open period."""
    _, wanted, present, top, totals = dispatcher
    for k in range(len(wanted)):
        old, new = present[k], wanted[k]
        if old != new:
            kind, present[k] = kinds.table[k], new
            cell = fleet.cells[kind.unit, t]
            add_unit(totals, cell, cell.high, cell.capacity, float(new - old))
            for i in range(min(old, new), max(old, new)):
                top[kinds.members[kind.first + i]] = cell.high if new > old else OFF
    return period_cost(fleet.periods[t], fleet.merit[t], fleet.deficits[t], top, totals)


@lean_kernel
def reprice(
    fleet: Fleet,
    kinds: Kinds,
    dispatcher: Dispatcher,
    schedule: PricedCommitment,
    changed: Array,
    periods: Array,
    held: Array,
) -> None:
    """Bring a schedule up to date, after its counts have changed for these kinds and periods.

    `held` is a copy of the initial states, which is used up.
    """
    counts, on, period_costs, switching = schedule
    for t in periods:
        open_period(kinds, dispatcher, counts, t)
        period_costs[t] = dispatch(fleet, kinds, dispatcher, t)
    for k in changed:
        kind, cost = kinds.table[k], 0.0
        own = held[kind.first : kind.first + kind.size]
        for t in range(len(period_costs)):
            cost += advance(kinds.states, fleet.cells[kind.unit, t], own, counts[k, t])
            for i in range(kind.size):
                on[kinds.members[kind.first + i], t] = kinds.states[own[i]].on
        switching[k] = cost if cost < np.inf else fleet.periods[0].penalty
