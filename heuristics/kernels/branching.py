"""From a joint state to those of the next period, by a depth-first search over the kinds' options.

Most combinations are never dispatched. They lack reserve, or the prices already show that they
would rank below the whole beam.
"""

from typing import NamedTuple

import numpy as np

from heuristics.kernels.fleet import Fleet
from heuristics.kernels.kinds import Kinds
from heuristics.kernels.schedule import Dispatcher, dispatch
from ucmodel.core.jit import lean_routine, long_routine, merged
from ucmodel.solving.decomposition.unit_tables import Array, Record, record_type

# A way to reach a joint state. Its row in `slots` holds its counts, and then its parent's slot.
CANDIDATE = record_type(rank=float, cost=float, key=np.int64, slot=np.int64)
# A kind of the group in the present period.
MEMBER = record_type(
    kind=np.int64,
    count=np.int64,  # in the schedule that is being improved
    home=np.int64,  # the key of the states that it has there
    key=np.int64,
    p_max=float,
    net_cost=float,
    picked=np.int64,  # of its options
)
# One depth of the search. The sums take the best option of each deeper member.
LEVEL = record_type(
    member=np.int64,
    value=float,
    net_cost=float,
    capacity=float,  # this and `key` are changes, against the schedule
    key=np.int64,
    most=float,  # by which this member and the deeper ones can still raise the capacity
    least=float,
)
# The period that the beam is entering.
FRONTIER = record_type(
    t=np.int64,
    key=np.int64,  # of the schedule's counts
    home=np.int64,  # of the schedule's joint state
    spare=float,  # the capacity that the schedule could do without
    price=float,  # of reserve
    floor=float,  # the least cost yet of a dispatch, net of its units' earnings and its reserve
    nodes=np.int64,
    dispatches=np.int64,
)
_MOST_NODES = 5000  # for one parent, in case the prices rule out too little


class Tree(NamedTuple):
    members: Array
    options: Array  # members by options
    levels: Array
    beam: Array  # the best candidates so far, in order
    slots: Array


@long_routine
def branch(
    fleet: Fleet, kinds: Kinds, dispatcher: Dispatcher, tree: Tree, period: Record, parent: Record
) -> None:
    """Offer the beam each combination of options that might enter it."""
    members, options, levels, beam, _ = tree
    depths = _plant(tree, period, parent.cost)
    depth, last_node = 0, period.nodes + _MOST_NODES
    while depth >= 0 and period.nodes < last_node:
        period.nodes += 1
        level, threshold = levels[depth], beam[-1].rank
        reserve = period.price * max(level.capacity + level.least, -period.spare)
        can_hold_reserve = level.capacity + level.most >= -period.spare
        if can_hold_reserve and level.value + period.floor + reserve < threshold:
            if depth < depths:
                depth += 1
                _descend(tree, depth)
                continue
            known = dispatcher.known[(period.key + level.key) & (len(dispatcher.known) - 1)]
            if known.key != period.key + level.key:
                for j in range(len(members)):
                    dispatcher.wanted[members[j].kind] = options[j, members[j].picked].count
                known.key = period.key + level.key
                known.cost = dispatch(fleet, kinds, dispatcher, period.t)
                period.dispatches += 1
            period.floor = min(period.floor, known.cost - level.net_cost - reserve)
            rank = level.value + known.cost - level.net_cost
            if rank < threshold:
                offer(tree, period, parent, rank, known.cost)
        # Back up to the deepest member that has another option worth trying.
        while depth > 0:
            j = levels[depth - 1].member
            members[j].picked += 1
            if options[j, members[j].picked].value < np.inf:
                _descend(tree, depth)
                break
            members[j].picked, depth = 0, depth - 1
        else:
            return


@merged
def _plant(tree: Tree, period: Record, cost: float) -> int:
    """Start from each member's best option. Give a level to each that has a choice; count them."""
    members, options, levels, beam, _ = tree
    root = levels[0]
    root.value, root.net_cost, root.capacity, root.key = cost, 0.0, 0.0, 0
    for j in range(len(members)):
        member, best = members[j], options[j, 0]
        member.picked = 0
        root.value += best.value
        root.net_cost += member.net_cost * best.count
        root.capacity += member.p_max * (best.count - member.count)
        root.key += member.key * (best.count - member.count)
    depths = 0
    room = beam[-1].rank - (root.value + period.floor - period.price * period.spare)
    for j in range(len(members)):
        best, o, level = options[j, 0], 1, levels[depths]
        level.member, level.most, level.least = j, 0.0, 0.0
        while root.value < np.inf and options[j, o].value - best.value < room:
            change = members[j].p_max * (options[j, o].count - best.count)
            level.most, level.least = max(level.most, change), min(level.least, change)
            o += 1
        if o > 1:  # it has a choice
            depths += 1
    levels[depths].most = levels[depths].least = 0.0
    for depth in range(depths - 1, -1, -1):
        levels[depth].most += levels[depth + 1].most
        levels[depth].least += levels[depth + 1].least
    return depths


@lean_routine
def _descend(tree: Tree, depth: int) -> None:
    """Fill in a level, from the option that is picked at the level above."""
    above, level = tree.levels[depth - 1], tree.levels[depth]
    member = tree.members[above.member]
    best, option = tree.options[above.member, 0], tree.options[above.member, member.picked]
    change = option.count - best.count
    level.value = above.value + option.value - best.value
    level.net_cost = above.net_cost + change * member.net_cost
    level.capacity = above.capacity + change * member.p_max
    level.key = above.key + change * member.key


@lean_routine
def offer(tree: Tree, period: Record, parent: Record, rank: float, fuel: float) -> None:
    """Put the picked options in the beam, unless it has a better way to the same joint state."""
    members, options, _, beam, slots = tree
    cost, key = parent.cost + fuel, 0
    for j in range(len(members)):
        cost += options[j, members[j].picked].cost
        key += options[j, members[j].picked].key
    if key == period.home:
        rank = -np.inf  # so that a gain is kept once its path has rejoined the schedule
    place = 0
    while place < len(beam) - 1 and beam[place].key != key and beam[place].rank < np.inf:
        place += 1
    if beam[place].key == key and beam[place].cost <= cost:
        return
    slot = beam[place].slot
    while place and beam[place - 1].rank > rank:
        beam[place] = beam[place - 1]
        place -= 1
    new = beam[place]
    new.rank, new.cost, new.key, new.slot = rank, cost, key, slot
    for j in range(len(members)):
        slots[slot, j] = options[j, members[j].picked].count
    slots[slot, -1] = parent.slot


@lean_routine
def rejoin(tree: Tree, period: Record, parent: Record, fuel: float) -> None:
    """Offer the way back to the schedule's own joint state, if this parent has one."""
    members, options = tree.members, tree.options
    for j in range(len(members)):
        o = 0
        while options[j, o].value < np.inf and options[j, o].key != members[j].home:
            o += 1
        if options[j, o].value == np.inf:
            return
        members[j].picked = o
    offer(tree, period, parent, -np.inf, fuel)
