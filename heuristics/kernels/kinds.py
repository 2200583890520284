"""Identical units as one kind, of which a schedule says only how many are on in each period.

Such a table of kinds by periods is called `counts`. A rule says which units of a kind switch.
"""

from typing import NamedTuple

import numpy as np

from ucmodel.core.jit import lean_routine
from ucmodel.solving.decomposition.unit_tables import Array, Record, record_type

# Whether a unit is on, and for how long it has been so. A kind's older states come later.
STATE = record_type(
    older=np.int64,  # the state a period later
    switched=np.int64,  # the opposite state, at age 0
    leaving=float,  # the tier's cost of a switch, and infinite if it is too soon
    key=np.int64,  # random, so that a sum of keys is a fingerprint
    on=bool,
)
KIND = record_type(
    unit=np.int64,  # any of its units
    first=np.int64,  # of its members
    size=np.int64,
    first_state=np.int64,
    end_state=np.int64,
    memory=np.int64,  # the periods after which a switch no longer matters
    key=np.int64,
)


class Kinds(NamedTuple):
    table: Array
    states: Array
    members: Array  # the units, kind after kind
    initial: Array  # the state of each member before period 1


@lean_routine
def switch_fee(cell: Record, was_on: bool) -> float:
    """What a switch costs in this period, on top of the state's own cost of leaving."""
    if was_on:
        return cell.stop if cell.can_stop else np.inf
    return cell.start if cell.can_start else np.inf


@lean_routine
def leaving_cost(state: Record, cell: Record) -> float:
    """An outage stops a unit, however short its run has been."""
    return 0.0 if state.on and cell.is_out else state.leaving


@lean_routine
def advance(states: Array, cell: Record, held: Array, count: int) -> float:
    """Take the states `held` by a kind's units through a period with `count` on. Return the cost.

    The cheapest to switch go first, and of those the oldest, which would be the next to go cold.
    """
    if (count > 0 and not cell.can_be_on) or (count < len(held) and not cell.can_be_off):
        return np.inf
    cost, surplus = 0.0, -count
    for state in held:
        if states[state].on:
            surplus += 1
    for _ in range(abs(surplus)):
        chosen, least = 0, np.inf
        for i in range(len(held)):
            if states[held[i]].on == (surplus > 0):
                leaving = leaving_cost(states[held[i]], cell)
                if leaving < least or (leaving == least and held[i] > held[chosen]):
                    chosen, least = i, leaving
        cost += least + switch_fee(cell, surplus > 0)
        held[chosen] = states[held[chosen]].switched
    for i in range(len(held)):
        held[i] = states[held[i]].older
    return cost
