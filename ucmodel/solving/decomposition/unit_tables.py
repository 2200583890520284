"""The units' figures as tables for compiled loops, in the program's own costs.

Periods count from 0 here. The tables only guide a solver: they are never the judge of a schedule.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ucmodel.core.arrays import Floats
from ucmodel.core.jit import lean_routine

Array: TypeAlias = np.ndarray


Record: TypeAlias = Any  # one element of a structured array


def record_type(**fields: Any) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


UNIT = record_type(
    min_up=np.int64,
    min_down=np.int64,
    cold_after=np.int64,  # periods off beyond which a start costs no more
    initial_periods=np.int64,  # in the state before period 1
    initial_power=float,
    p_min=float,
    p_max=float,
    ramp_up=float,
    ramp_down=float,
    start_limit=float,  # on output plus reserve, the ramp from the minimum included
    stop_limit=float,
    was_on=bool,
    is_limited=bool,  # by a ramp, or at a start or a stop
)


# One unit in one period.
CELL = record_type(
    low=float,
    high=float,
    capacity=float,  # for output plus reserve
    constant=float,
    linear=float,
    quadratic=float,
    cost_at_low=float,
    start=float,  # on top of the tier's cost
    stop=float,
    can_be_on=bool,
    can_be_off=bool,
    can_start=bool,
    can_stop=bool,
    is_out=bool,  # which cuts a minimum up time short
)


KINK = record_type(mw=float, rise=float)


TIER = record_type(lag=np.int64, cost=float)


class UnitTables(NamedTuple):
    units: Array
    cells: Array  # units by periods
    kinks: Array  # units by kinks
    tiers: Array  # units by tiers


def fuel_costs(cells: Array, kinks: Array, mw: Floats) -> Floats:
    """Eq. 1, for every unit and period at once."""
    above = np.maximum(0, mw[:, :, None] - kinks["mw"][:, None])
    kinked = (above * kinks["rise"][:, None]).sum(axis=2)
    return cells["constant"] + (cells["linear"] + cells["quadratic"] * mw) * mw + kinked


def by_average_cost(tables: UnitTables) -> Array:
    """The units, from the cheapest at full load."""
    high = tables.cells["high"]
    full_load = fuel_costs(tables.cells, tables.kinks, high).sum(axis=1)
    return np.argsort(full_load / np.maximum(high.sum(axis=1), 1e-9), kind="stable")


@lean_routine
def fuel_cost(cell: Record, kinks: Array, mw: float) -> float:
    """Eq. 1."""
    cost = cell.constant + (cell.linear + cell.quadratic * mw) * mw
    for kink in kinks:
        cost += kink.rise * max(0.0, mw - kink.mw)
    return cost


@lean_routine
def start_cost(tiers: Array, periods_off: int) -> float:
    """Eq. 2."""
    cost = tiers[0].cost
    for tier in tiers:
        if tier.lag <= periods_off:
            cost = tier.cost
    return cost


@lean_routine
def switch_cost(unit: Record, cell: Record, tiers: Array, was_on: bool, age: int) -> float:
    """The cost of leaving a state held for `age` periods. It is infinite if that is forbidden."""
    if was_on:
        allowed = cell.can_stop and (age >= unit.min_up or cell.is_out)
        return cell.stop if allowed else np.inf
    allowed = cell.can_start and age >= unit.min_down
    return cell.start + start_cost(tiers, age) if allowed else np.inf
