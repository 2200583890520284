"""The part of a schedule that one beam search may change, and what each kind can do in it."""

from typing import NamedTuple

import numpy as np

from heuristics.kernels.fleet import Fleet
from heuristics.kernels.kinds import Kinds, advance, leaving_cost, switch_fee
from ucmodel.core.jit import lean_routine
from ucmodel.solving.decomposition.unit_tables import Array, Record, record_type

# One count of a kind in one period, after one history of that kind.
OPTION = record_type(
    count=np.int64,
    cost=float,  # of its starts and stops
    value=float,  # that cost, plus what this period and the later ones would cost at the prices
    key=np.int64,  # of the states that it leads to
)


class Corridor(NamedTuple):
    """From the period `begin`, bounds on the counts of a group of kinds, as kinds by periods."""

    group: Array
    begin: int
    low: Array
    high: Array


class Prices(NamedTuple):
    """What the Lagrangian multipliers say of each period."""

    net_cost: Array  # of a unit's period on, less what it earns
    reserve: Array  # for each MW


@lean_routine
def cost_to_go(
    fleet: Fleet, kinds: Kinds, corridor: Corridor, net_cost: Array, to_go: Array
) -> None:
    """By period and state, the least that the rest of the corridor costs a unit at the prices."""
    group, begin, low, high = corridor
    periods, states = low.shape[1], kinds.states
    for j in range(len(group)):
        kind = kinds.table[group[j]]
        for s in range(kind.first_state, kind.end_state):
            to_go[periods, s] = 0.0
        for h in range(periods - 1, 0, -1):
            cell = fleet.cells[kind.unit, begin + h]
            off = 0.0 if cell.can_be_off and low[j, h] < kind.size else np.inf
            on = net_cost[kind.unit, begin + h] if cell.can_be_on and high[j, h] else np.inf
            start = on + switch_fee(cell, False) if high[j, h] > low[j, h - 1] else np.inf
            stop = off + switch_fee(cell, True) if low[j, h] < high[j, h - 1] else np.inf
            for s in range(kind.first_state, kind.end_state):
                state = states[s]
                stay, switch = (on, stop) if state.on else (off, start)
                switch += leaving_cost(state, cell) + to_go[h + 1, states[state.switched].older]
                to_go[h, s] = min(stay + to_go[h + 1, state.older], switch)


@lean_routine
def list_options(
    states: Array,
    cell: Record,
    held: Array,
    bounds: tuple[int, int],
    net_cost: float,
    to_go: Array,
    options: Array,
    after: Array,
) -> None:
    """List what a kind may do after the states `held`, best first, up to an infinite value."""
    listed = 0
    for count in range(bounds[0], bounds[1] + 1):
        for i in range(len(held)):
            after[i] = held[i]
        cost = advance(states, cell, after, count)
        value, key = cost + net_cost * count, 0
        for state in after:
            value += to_go[state]
            key += states[state].key
        if value < np.inf:
            place, listed = listed, listed + 1
            while place and options[place - 1].value > value:
                options[place] = options[place - 1]
                place -= 1
            option = options[place]
            option.count, option.cost, option.value, option.key = count, cost, value, key
    options[listed].value = np.inf
