"""Takes the units' tables from the compiled model."""

import numpy as np

from ucmodel.case.curves import Excess
from ucmodel.case.unit import ThermalUnit
from ucmodel.compile.cost_weights import Weights
from ucmodel.compile.figures import UnitFigures
from ucmodel.compile.layout import Layout
from ucmodel.declaring.tags import Family
from ucmodel.lp.conditioning import DEAREST
from ucmodel.lp.program import TOLERANCE, Program
from ucmodel.model.parts.output import MAX_OUTPUT, MIN_OUTPUT
from ucmodel.model.parts.ramps import RAMP_DOWN, RAMP_UP
from ucmodel.model.parts.up_down import MIN_DOWN, MIN_UP
from ucmodel.solving.decomposition.unit_tables import CELL, KINK, TIER, UNIT, Array, UnitTables


def read_unit_tables(
    program: Program, layout: Layout, figures: UnitFigures, fuel: Weights, starts: Weights
) -> UnitTables:
    """A rule that is switched off for a unit is left out for that unit."""
    units = np.array(
        [_unit(layout, g, unit) for g, unit in enumerate(figures.units.values())], UNIT
    )
    cells = np.zeros(layout.on.shape, CELL)
    _read_limits(cells, units, program, layout, figures)
    # A formulation may put a declared cost on any of its columns, so it is read from the case.
    rest = program.cost - fuel.by_column - starts.by_column
    curves = fuel.by_unit[:, None] * [(curve.constant, curve.linear) for curve in figures.curves]
    cells["constant"] = rest[layout.on] + curves[:, :1]
    cells["linear"] = rest[layout.power].sum(axis=0) + curves[:, 1:]
    for g in figures.by_period:
        _follow_the_periods(cells[g], figures, g, fuel.by_unit[g])
    cells["quadratic"] = program.curvature[layout.power].sum(axis=0)
    cells["start"], cells["stop"] = rest[layout.start], rest[layout.stop]

    corners = zip(figures.curves, map(ripples_hull, figures.excesses), strict=True)
    kinks = padded([[*curve.kinks, *hull] for curve, hull in corners], KINK, (np.inf, 0.0))
    kinks["rise"] *= np.maximum(fuel.by_unit, 0)[:, None]
    never = (np.iinfo(np.int64).max, 0.0)
    startups = [[(t.lag, t.cost) for t in u.startup] for u in figures.units.values()]
    tiers = padded(startups, TIER, never)
    tiers["cost"] *= starts.by_unit[:, None]
    costs = [cells[name] for name in ("constant", "linear", "quadratic", "start", "stop")]
    for cost in (*costs, kinks["rise"], tiers["cost"]):
        np.clip(cost, -DEAREST, DEAREST, out=cost)  # so that a penalty drowns no real cost
    return UnitTables(units, cells, kinks, tiers)


def _follow_the_periods(cells: Array, figures: UnitFigures, g: int, weight: float) -> None:
    """A unit has one set of kinks. So each cell's line makes up the difference at its two ends."""
    usual, ends = figures.curves[g]._replace(quadratic=0), np.array([cells["low"], cells["high"]])
    squares = figures.curves[g].quadratic * figures.fuel_prices[g] * ends**2
    low, high = weight * (figures.convex_cost(g, ends) - squares - usual.cost(ends))
    slope = (high - low) / np.maximum(ends[1] - ends[0], 1e-6)
    cells["linear"] += slope
    cells["constant"] += low - slope * ends[0]


def ripples_hull(excess: Excess) -> list[tuple[float, float]]:
    """As a kink. A ripple's convex hull is 0 up to the last valve point, and then a chord."""
    ripple = excess._replace(mw=(excess.mw[0], excess.mw[-1]), above=(0.0, 0.0))
    if ripple.valve_point is None:
        return []
    ends = ripple.corners()[-2:]
    return [(ends[0], ripple.cost(ends)[1] / (ends[1] - ends[0]))]


def _unit(layout: Layout, g: int, unit: ThermalUnit) -> tuple[object, ...]:
    def ruled(rule: Family, value: float, otherwise: float) -> float:
        return otherwise if (rule, g) in layout.suspended else value

    min_up = ruled(MIN_UP, unit.time_up_minimum, 0)
    min_down = ruled(MIN_DOWN, unit.time_down_minimum, 0)
    ramp_up = ruled(RAMP_UP, unit.ramp_up, np.inf)
    ramp_down = ruled(RAMP_DOWN, unit.ramp_down, np.inf)
    start_limit = min(ruled(MAX_OUTPUT, unit.start_limit, unit.p_max), unit.p_min + ramp_up)
    stop_limit = ruled(MAX_OUTPUT, unit.stop_limit, unit.p_max)
    initial = unit.time_up_t0 if unit.unit_on_t0 else unit.time_down_t0
    is_limited = min(ramp_up, ramp_down) < np.inf or min(start_limit, stop_limit) < unit.p_max
    if unit.outages and unit.unit_on_t0:  # the tables cannot lift these for one period alone
        ramp_down, stop_limit = np.inf, unit.p_max
    fields = {
        "min_up": min_up,
        "min_down": min_down,
        "cold_after": max([1, min_down, *(tier.lag for tier in unit.startup)]),
        "initial_periods": initial,
        "initial_power": unit.initial_power,
        "p_min": ruled(MIN_OUTPUT, unit.p_min, 0),
        "p_max": unit.p_max,
        "ramp_up": ramp_up,
        "ramp_down": ramp_down,
        "start_limit": start_limit,
        "stop_limit": stop_limit,
        "was_on": unit.unit_on_t0,
        "is_limited": is_limited,
    }
    return tuple(fields[name] for name in UNIT.names or ())


def _read_limits(
    cells: Array, units: Array, program: Program, layout: Layout, figures: UnitFigures
) -> None:
    lower, upper = program.lower, program.upper
    least, most = lower[layout.power].max(axis=0), upper[layout.power].min(axis=0)
    is_ruled = [[(MIN_OUTPUT, g) not in layout.suspended] for g in range(len(units))]
    p_min = np.where(is_ruled, figures.limit("p_min"), 0.0)
    # The least output of a unit that ramps down from its initial one at full speed.
    most_fall = np.outer(units["ramp_down"], 1 + np.arange(layout.n_periods))
    descent = units["initial_power"][:, None] - most_fall
    cells["capacity"] = figures.limit("p_max")
    for g, periods in figures.by_period.items():
        cells["is_out"][g] = [period.is_out for period in periods]
    cells["high"] = np.minimum(most, units["p_max"][:, None])
    low = np.maximum(np.maximum(least, p_min), descent)
    cells["low"] = np.minimum(low, cells["high"])
    cells["can_be_on"] = (upper[layout.on] >= 1) & (low <= cells["high"] + TOLERANCE / 10)
    idle = (lower[layout.on] <= 0) & (least <= 0)
    cells["can_be_off"] = idle & (descent <= p_min + TOLERANCE / 10)
    cells["can_start"] = (upper[layout.start] >= 1) & (units["start_limit"][:, None] >= p_min)
    cells["can_stop"] = (upper[layout.stop] >= 1) & (units["stop_limit"][:, None] >= p_min)


def padded(
    rows: list[list[tuple[float, float]]], dtype: np.dtype, filler: tuple[float, float]
) -> Array:
    width = max(1, *map(len, rows))
    return np.array([row + [filler] * (width - len(row)) for row in rows], dtype)
