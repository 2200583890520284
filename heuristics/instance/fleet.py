"""Takes the kernels' numbers from the compiled model."""

import numpy as np

from heuristics.instance.merit_order import with_merit_order
from heuristics.kernels.fleet import DEFICIT, PERIOD, Fleet
from ucmodel.compile.layout import NO_ROW, Layout
from ucmodel.lp.conditioning import DEAREST
from ucmodel.lp.program import Program
from ucmodel.solving.decomposition.unit_tables import Array, UnitTables

_PLENTY = 1e9  # MW of demand and of free supply, which stand for a balance that is switched off


def read_fleet(program: Program, layout: Layout, tables: UnitTables) -> Fleet:
    units, cells, kinks, tiers = tables
    unsorted = np.empty(0)
    fleet = Fleet(units, cells, *_periods(program, layout), kinks, tiers, unsorted, unsorted)
    return with_merit_order(fleet)


def _periods(program: Program, layout: Layout) -> tuple[Array, Array]:
    """The periods and their deficits. Supply that is not a unit's comes free, within its bounds."""
    periods = np.zeros(layout.on.shape[1], PERIOD)
    required = np.append(program.row_lower, -np.inf)
    for name, rows in (("demand", layout.balance), ("reserve", layout.reserve)):
        periods[name] = layout.total(np.maximum(required[rows], 0))
    periods["free_low"] = np.maximum(program.lower[layout.renewable], 0).sum(axis=1).max(axis=0)
    free = np.minimum(program.upper[layout.renewable].sum(axis=1), periods["demand"])
    free = np.maximum(free, periods["free_low"])
    periods["free_high"], periods["largest_deficit"] = free.max(axis=0), np.ptp(free, axis=0)
    deficits = np.zeros(free.T.shape, DEFICIT)
    deficits["mw"], deficits["weight"] = (periods["free_high"] - free).T, layout.weights

    # Output and the wind at risk add up to the demand, less the renewables that are sure.
    is_sure = np.ones(program.n_columns, bool)
    is_sure[program.matrix[layout.wind_reserve[layout.wind_reserve != NO_ROW]].indices] = False
    sure = layout.mean(np.where(is_sure, program.upper, 0)[layout.renewable].sum(axis=1))
    wind_reserve = layout.total(required[layout.wind_reserve])
    periods["least_capacity"] = wind_reserve + periods["demand"] - sure
    periods["lost_load_price"] = np.inf
    if layout.unserved.size:
        may_lose = np.all(program.upper[layout.unserved] > 0, axis=0)
        price = np.minimum(program.cost[layout.unserved].sum(axis=0), DEAREST)
        periods["lost_load_price"][may_lose] = price[may_lose]
    unbalanced = np.all(layout.balance == NO_ROW, axis=0)
    periods["demand"][unbalanced] = periods["free_high"][unbalanced] = _PLENTY
    return periods, np.sort(deficits, order="mw")
