"""How sure the Lagrangian prices are of each decision."""

import numpy as np

from heuristics.kernels.fleet import Fleet
from heuristics.kernels.kinds import Kinds
from ucmodel.core.arrays import Floats


def regrets(fleet: Fleet, kinds: Kinds, net_cost: Floats) -> Floats:
    """By kind and period, how much a unit's best plans with that period on and off differ in cost.

    Unlike the net cost of the period alone, it counts the starts and the minimum times.
    """
    states, table, periods = kinds.states, kinds.table, net_cost.shape[1]
    units = np.repeat(table["unit"], table["end_state"] - table["first_state"])
    cells, is_on = fleet.cells[units].T, states["on"]
    on = np.where(cells["can_be_on"], net_cost[units].T, np.inf)
    off = np.where(cells["can_be_off"], 0, np.inf)
    start = on + np.where(cells["can_start"], cells["start"], np.inf)
    stop = off + np.where(cells["can_stop"], cells["stop"], np.inf)
    leaving = np.where(is_on & cells["is_out"], 0, states["leaving"])
    moves = [
        (states["older"], np.where(is_on, on, off)),
        (states["older"][states["switched"]], leaving + np.where(is_on, stop, start)),
    ]
    so_far, to_go = np.full((2, periods + 1, len(states)), np.inf)
    so_far[0, kinds.initial] = to_go[periods] = 0
    for t, back in enumerate(reversed(range(periods))):
        for after, cost in moves:
            np.minimum.at(so_far[t + 1], after, so_far[t] + cost[t])
            to_go[back] = np.minimum(to_go[back], cost[back] + to_go[back + 1, after])
    through = (so_far + to_go)[1:].T
    best_off, best_on = (
        np.minimum.reduceat(np.where(side[:, None], through, np.inf), table["first_state"])
        for side in (~is_on, is_on)
    )
    has_choice = np.isfinite(best_off + best_on)
    gap = np.subtract(best_on, best_off, out=np.full(best_on.shape, np.inf), where=has_choice)
    return np.abs(gap)
