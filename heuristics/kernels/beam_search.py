"""Re-commits a group of kinds together, by dynamic programming over their joint states.

The joint states are far too many, so each period keeps only the most promising: those whose cost so
far, plus what the later periods would cost each unit at the Lagrangian prices, is least.
"""

from typing import NamedTuple

import numpy as np

from heuristics.kernels.branching import CANDIDATE, FRONTIER, LEVEL, MEMBER, Tree, branch, rejoin
from heuristics.kernels.corridor import OPTION, Corridor, Prices, cost_to_go, list_options
from heuristics.kernels.fleet import Fleet
from heuristics.kernels.kinds import Kinds, advance
from heuristics.kernels.period_dispatch import NEGLIGIBLE_MW
from heuristics.kernels.schedule import Dispatcher, PricedCommitment, open_period
from ucmodel.core.jit import lean_kernel, lean_routine, merged
from ucmodel.solving.decomposition.unit_tables import Array

# In nominal seconds: for a search, a step of a unit, a node of the tree and a term of a dispatch.
_SET_UP_WORK, _STEP_WORK, _NODE_WORK, _TERM_WORK = 3e-4, 4e-8, 2e-8, 2e-9
_SCENARIO_TERMS = 5  # that a scenario adds to a dispatch


class Workspace(NamedTuple):
    """The memory of one search. Numba compiles far sooner if NumPy allocates it."""

    to_go: Array
    beams: Array  # periods by candidates
    slots: Array  # periods by slots by members
    held: Array  # the units' states in each slot, in this period and the one before
    scratch: Array  # rows of states: the schedule's own, those last listed, and a spare
    spans: Array  # where each member's units begin in a row of states
    members: Array
    options: Array
    levels: Array
    period: Array


def beam_search(
    fleet: Fleet,
    kinds: Kinds,
    prices: Prices,
    dispatcher: Dispatcher,
    schedule: PricedCommitment,
    corridor: Corridor,
    width: int,
) -> tuple[Array, float]:
    """The best counts that are found in the corridor, and the work in nominal seconds."""
    size, periods = corridor.low.shape
    spans = np.zeros(size + 1, np.int64)
    np.cumsum(kinds.table["size"][corridor.group], out=spans[1:])
    space = Workspace(
        np.empty((periods + 1, len(kinds.states))),
        np.empty((periods + 1, width), CANDIDATE),
        np.empty((periods, width, size + 1), np.int32),
        np.empty((2, width, spans[-1]), np.int64),
        np.empty((3, spans[-1]), np.int64),
        spans,
        np.empty(size, MEMBER),
        np.empty((size, (corridor.high - corridor.low).max() + 2), OPTION),
        np.empty(size + 1, LEVEL),
        np.zeros(1, FRONTIER),
    )
    found = schedule.counts[corridor.group, corridor.begin : corridor.begin + periods]
    steps = search_corridor(fleet, kinds, prices, dispatcher, schedule, corridor, space, found)
    nodes, dispatches = space.period[["nodes", "dispatches"]].item()
    terms = fleet.merit.shape[1] + len(kinds.table) + _SCENARIO_TERMS * fleet.deficits.shape[1]
    searching = _SET_UP_WORK + _STEP_WORK * steps + _NODE_WORK * nodes
    return found, searching + _TERM_WORK * terms * dispatches


@lean_kernel
def search_corridor(
    fleet: Fleet,
    kinds: Kinds,
    prices: Prices,
    dispatcher: Dispatcher,
    schedule: PricedCommitment,
    corridor: Corridor,
    space: Workspace,
    found: Array,
) -> int:
    group, begin, low, high = corridor
    beams, slots, spans, period = space.beams, space.slots, space.spans, space.period[0]
    listed, after = space.scratch[1], space.scratch[2]
    cost_to_go(fleet, kinds, corridor, prices.net_cost, space.to_go)
    _begin(fleet, kinds, schedule.counts, corridor, space)
    steps = 0
    for h in range(low.shape[1]):
        t = period.t = begin + h
        tree = Tree(space.members, space.options, space.levels, beams[h + 1], slots[h])
        _open(fleet, kinds, prices, dispatcher, schedule, space)
        for i in range(len(listed)):
            listed[i] = -1
        for parent in beams[h]:
            if parent.rank == np.inf:
                break
            held = space.held[h % 2, parent.slot]
            for j in range(len(group)):
                unit, own = kinds.table[group[j]].unit, slice(spans[j], spans[j + 1])
                if _copy(held[own], listed[own]):  # or else the last parent's options still hold
                    bounds, net_cost = (low[j, h], high[j, h]), space.members[j].net_cost
                    cell, to_go = fleet.cells[unit, t], space.to_go[h + 1]
                    list_options(
                        kinds.states,
                        cell,
                        held[own],
                        bounds,
                        net_cost,
                        to_go,
                        space.options[j],
                        after[own],
                    )
            rejoin(tree, period, parent, schedule.period_costs[t])
            branch(fleet, kinds, dispatcher, tree, period, parent)
            steps += len(group) + len(held)
        for child in beams[h + 1]:
            if child.rank == np.inf:
                break
            counts, held = slots[h, child.slot], space.held[1 - h % 2, child.slot]
            _copy(space.held[h % 2, counts[-1]], held)
            for j in range(len(group)):
                cell = fleet.cells[kinds.table[group[j]].unit, t]
                advance(kinds.states, cell, held[spans[j] : spans[j + 1]], np.int64(counts[j]))
    _trace_back(beams[-1], slots, found)
    return steps


@merged
def _begin(fleet: Fleet, kinds: Kinds, counts: Array, corridor: Corridor, space: Workspace) -> None:
    """Empty the beams, but for the joint state in which the schedule enters the corridor."""
    for h in range(len(space.beams)):
        for slot in range(space.beams.shape[1]):
            empty = space.beams[h, slot]
            empty.rank, empty.cost, empty.key, empty.slot = np.inf, np.inf, -1, slot
    space.beams[0, 0].rank = space.beams[0, 0].cost = 0.0
    for j in range(len(corridor.group)):
        k = space.members[j].kind = corridor.group[j]
        kind, own = kinds.table[k], space.scratch[0, space.spans[j] : space.spans[j + 1]]
        _copy(kinds.initial[kind.first : kind.first + kind.size], own)
        for t in range(corridor.begin):
            advance(kinds.states, fleet.cells[kind.unit, t], own, counts[k, t])
    _copy(space.scratch[0], space.held[0, 0])


@merged
def _open(
    fleet: Fleet,
    kinds: Kinds,
    prices: Prices,
    dispatcher: Dispatcher,
    schedule: PricedCommitment,
    space: Workspace,
) -> None:
    """Take note of what the schedule does in the next period."""
    period, counts = space.period[0], schedule.counts
    t = period.t
    period.key, period.home = open_period(kinds, dispatcher, counts, t), 0
    period.price, period.floor = prices.reserve[t], schedule.period_costs[t]
    for j in range(len(space.members)):
        member, own = space.members[j], space.scratch[0, space.spans[j] : space.spans[j + 1]]
        kind = kinds.table[member.kind]
        member.count, member.key, member.home = counts[member.kind, t], kind.key, 0
        cell = fleet.cells[kind.unit, t]
        member.p_max, member.net_cost = cell.capacity, prices.net_cost[kind.unit, t]
        advance(kinds.states, cell, own, member.count)
        for state in own:
            member.home += kinds.states[state].key
        period.home += member.home
        period.floor -= member.net_cost * member.count
    rules, capacity = fleet.periods[t], 0.0
    for k in range(len(counts)):
        capacity += counts[k, t] * fleet.cells[kinds.table[k].unit, t].capacity
    needed = rules.reserve
    if rules.lost_load_price == np.inf:
        thermal = rules.demand - rules.free_high + rules.largest_deficit
        needed = max(thermal + rules.reserve, rules.least_capacity)
    else:
        period.price = 0.0
    period.spare = max(0.0, capacity - needed) + NEGLIGIBLE_MW


@merged
def _trace_back(beam: Array, slots: Array, found: Array) -> None:
    """Write the counts on the cheapest path, if any path has reached the end."""
    slot, least = 0, np.inf
    for candidate in beam:
        if candidate.cost < least:
            slot, least = candidate.slot, candidate.cost
    if least < np.inf:
        for h in range(len(slots) - 1, -1, -1):
            for j in range(len(found)):
                found[j, h] = slots[h, slot, j]
            slot = slots[h, slot, -1]


@lean_routine
def _copy(source: Array, target: Array) -> bool:
    """Say whether that changed the target."""
    differs = False
    for i in range(len(source)):
        differs |= target[i] != source[i]
        target[i] = source[i]
    return differs
