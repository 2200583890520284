"""How near each unit is to deciding otherwise, at given charges. These only guide a solver."""

import numpy as np

from ucmodel.core.arrays import Floats, Mask
from ucmodel.core.clock import Clock
from ucmodel.solving.decomposition.self_schedule import OFFER, ON, POWER, self_schedule
from ucmodel.solving.decomposition.unit_tables import UnitTables, fuel_costs

_LEVELS = 13  # along a parabola, which brings a plan's cost close enough for prices
_RAMPS = 8  # in a row, from either limit, which cover the range of all but the slowest units


def output_levels(tables: UnitTables) -> Floats:
    """The outputs at which a unit's best plan is likely to sit, padded with infinity."""
    found = []
    for unit, cells, kinks in zip(tables.units, tables.cells, tables.kinks, strict=True):
        low, high = unit["p_min"], unit["p_max"]
        points = [np.linspace(low, high, _LEVELS if cells["quadratic"].any() else 2), kinks["mw"]]
        points.append(np.array([unit["start_limit"], unit["stop_limit"]]))
        if unit["is_limited"]:
            up, down = np.outer([unit["ramp_up"], unit["ramp_down"]], 1 + np.arange(_RAMPS))
            points += [low + up, low + down, high - up, high - down, unit["start_limit"] + up]
            if unit["was_on"]:
                points.append(unit["initial_power"] + np.r_[0, up[:2], -down])
        found.append(np.unique(np.clip(np.concatenate(points), low, high)))
    width = max(map(len, found))
    return np.array([np.pad(row, (0, width - len(row)), constant_values=np.inf) for row in found])


def net_cost(tables: UnitTables, levels: Floats, charges: Floats) -> Floats:
    """The cost of each unit's period on, less what it earns."""
    cells, reserve_value = tables.cells, np.maximum(0, -charges[:, OFFER])
    least = np.full(cells.shape, np.inf)
    for level in levels.T:
        mw = np.clip(level[:, None], cells["low"], cells["high"])
        spare = np.minimum(tables.units["p_max"][:, None] - mw, tables.units["ramp_up"][:, None])
        cost = fuel_costs(cells, tables.kinks, mw) + charges[:, POWER] * mw - reserve_value * spare
        least = np.minimum(least, cost)
    return least + charges[:, ON]


def regrets(tables: UnitTables, charges: Floats, clock: Clock) -> Floats:
    """What each unit would lose, against its best plan, by being off or being on in a period."""
    levels = output_levels(tables)
    plans, least = self_schedule(tables, levels, charges)
    on, regret = plans[:, ON] > 0, np.zeros((2, *tables.cells.shape))
    for t in range(on.shape[1]):
        clock.check()
        cells = tables.cells.copy()
        cells["can_be_on"][:, t] &= ~on[:, t]
        cells["can_be_off"][:, t] &= on[:, t]
        _, flipped = self_schedule(tables._replace(cells=cells), levels, charges)
        regret[:, :, t] = np.where([on[:, t], ~on[:, t]], flipped - least, 0)
    return regret


def near_the_margin(tables: UnitTables, charges: Floats, mw: Floats, count: int) -> Mask:
    """In each period, the running units that are cheapest to raise, and those cheapest to lower."""
    cells, per_mw = tables.cells, charges[:, POWER] + np.maximum(0, -charges[:, OFFER])
    chosen, fuel = np.zeros(mw.shape, bool), fuel_costs(cells, tables.kinks, mw)
    for step, room in ((1, cells["high"] - mw), (-1, mw - cells["low"])):
        loss = fuel_costs(cells, tables.kinks, mw + step) - fuel + step * per_mw
        loss[(room < 1e-3) | (mw <= 0)] = np.inf
        ranks = loss.argsort(axis=0).argsort(axis=0)
        chosen |= np.isfinite(loss) & (ranks < count)
    return chosen
