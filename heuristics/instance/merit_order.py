"""Sorts the units once, so that each period's dispatch is a single pass."""

import numpy as np

from heuristics.kernels.fleet import EVENT, RENEWABLES, Fleet
from ucmodel.solving.decomposition.unit_tables import Array, UnitTables, by_average_cost, fuel_costs

_STEPS = 8  # in place of a parabola whose upper end moves with the unit's limits
_PENALTY_MULTIPLE = 4  # of all costs together, so that half a penalty still lies above any schedule


def with_merit_order(fleet: Fleet) -> Fleet:
    """The fleet, with all that follows from its costs."""
    units, kinks, tiers = fleet.units, fleet.kinks, fleet.tiers
    cells, periods = fleet.cells.copy(), fleet.periods.copy()
    cells["cost_at_low"] = fuel_costs(cells, kinks, cells["low"])
    at_full_load = fuel_costs(cells, kinks, cells["high"])
    dearest_tier = np.abs(tiers["cost"]).max(axis=1)[:, None]
    switching = np.abs(cells["start"]) + np.abs(cells["stop"]) + dearest_tier
    lost = periods["demand"] * np.nan_to_num(periods["lost_load_price"], posinf=0)
    all_costs = np.sum(np.abs(cells["cost_at_low"]) + np.abs(at_full_load) + switching)
    periods["penalty"] = 1 + _PENALTY_MULTIPLE * all_costs + _PENALTY_MULTIPLE * lost.sum()

    free = np.zeros((len(periods), 1), EVENT)
    free["unit"], free["jump"][:, 0] = RENEWABLES, periods["free_high"] - periods["free_low"]
    by_unit = [_events(g, units[g], cells[g], kinks[g]) for g in range(len(units))]
    events = np.hstack([free, *by_unit])
    merit = np.take_along_axis(events, np.argsort(events["price"], axis=1, kind="stable"), axis=1)
    priority = by_average_cost(UnitTables(units, cells, kinks, tiers))
    return fleet._replace(cells=cells, periods=periods, merit=merit, priority=priority)


def _events(g: int, unit: Array, cells: Array, kinks: Array) -> Array:
    """A unit's events, as periods by events. Each stretch between two corners gives one or two."""
    kinks = kinks[kinks["rise"] > 0]
    curved = np.any(cells["quadratic"] > 0)
    steps = _STEPS if curved and unit["is_limited"] else 1
    ends = np.linspace(unit["p_min"], unit["p_max"], steps + 1)
    corners = np.unique(np.append(ends, kinks["mw"]))
    mw = np.clip(corners, cells["low"][:, None], cells["high"][:, None])
    slope = cells["linear"][:, None] + (corners[:-1, None] >= kinks["mw"]) @ kinks["rise"]
    bend = 2 * cells["quadratic"][:, None]
    first, last, length = slope + bend * mw[:, :-1], slope + bend * mw[:, 1:], np.diff(mw)
    gradual = (last - first > 1e-6) & ~unit["is_limited"]
    rate = np.divide(length, last - first, out=np.zeros(length.shape), where=gradual)

    opening, closing = np.zeros((2, *length.shape), EVENT)
    opening["unit"] = closing["unit"] = g
    opening["price"], closing["price"] = np.where(gradual, first, (first + last) / 2), last
    opening["rate"], closing["rate"] = rate, -rate
    opening["mw"], opening["jump"] = mw[:, :-1], np.where(gradual, 0, length)
    return np.hstack([opening, closing]) if gradual.any() else opening
