"""Outputs on curves that are not convex, where no merit order can find them."""

from typing import NamedTuple

import numpy as np

from heuristics.kernels.fleet import Fleet
from heuristics.kernels.period_dispatch import (
    CAPACITY,
    NEGLIGIBLE_MW,
    OFF,
    fleet_switching_cost,
    tally,
)
from ucmodel.core.jit import kernel, lean_routine
from ucmodel.solving.decomposition.unit_tables import Array, fuel_cost, record_type

RIPPLE = record_type(amplitude=float, frequency=float, origin=float, lift=float)
ZONE = record_type(low=float, high=float)
_ATTEMPTS = 6  # to share out a difference, since zones push some of the shares back


class Curves(NamedTuple):
    """What each unit costs above the fleet's convex curve, and where it may not run."""

    ripples: Array  # with `lift`, which is a cost at any output
    kinks: Array  # units by kinks, whose rises may be negative
    zones: Array  # units by zones


@kernel
def place_outputs(fleet: Fleet, curves: Curves, on: Array, shares: Array, mw: Array) -> float:
    """Put each unit so far along its range, and mend the balance. Return the whole cost.

    The periods go in order, so that each keeps to the ramps from the last. One that cannot be
    mended adds a penalty.
    """
    top, _, totals = tally(fleet, on)
    low, cost = np.empty(len(on)), fleet_switching_cost(fleet, on)
    for t in range(len(top)):
        period, high = fleet.periods[t], top[t]
        for g in range(len(on)):
            unit, low[g] = fleet.units[g], fleet.cells[g, t].low
            if high[g] == OFF:
                low[g] = high[g] = 0.0
            elif t and on[g, t - 1]:
                high[g] = min(high[g], mw[g, t - 1] + unit.ramp_up)
                low[g] = min(high[g], max(low[g], mw[g, t - 1] - unit.ramp_down))
            wanted = low[g] + shares[g, t] * (high[g] - low[g])
            mw[g, t] = _allowed(curves.zones[g], wanted, low[g], high[g])
        most = min(period.demand - period.free_low, totals[t, CAPACITY] - period.reserve)
        least = min(most, period.demand - period.free_high + period.largest_deficit)
        missed = _balance(fleet, curves, t, low, high, least, most, mw[:, t])
        cost += period.penalty * (1 + missed) if missed > NEGLIGIBLE_MW else 0.0
        for g in range(len(on)):
            cost += _true_cost(fleet, curves, g, t, mw[g, t]) if on[g, t] else 0.0
            if not low[g] <= mw[g, t] <= high[g]:  # a zone covers all that is in reach
                cost += period.penalty
    return cost


@lean_routine
def _balance(
    fleet: Fleet,
    curves: Curves,
    t: int,
    low: Array,
    high: Array,
    least: float,
    most: float,
    mw: Array,
) -> float:
    """The cheapest unit takes up the difference. If none can alone, all share it first."""
    short = 0.0
    for _ in range(_ATTEMPTS):
        total = room = 0.0
        for own in mw:
            total += own
        short = min(max(total, least), most) - total
        if abs(short) <= NEGLIGIBLE_MW:
            return 0.0
        taker, cheapest = -1, np.inf
        for g in range(len(mw)):
            room += high[g] - mw[g] if short > 0 else mw[g] - low[g]
            moved = mw[g] + short
            if _allowed(curves.zones[g], moved, low[g], high[g]) == moved:
                before = _true_cost(fleet, curves, g, t, mw[g])
                more = _true_cost(fleet, curves, g, t, moved) - before
                if more < cheapest:
                    taker, cheapest = g, more
        if taker >= 0:
            mw[taker] += short
            return 0.0
        share = min(1.0, abs(short) / max(room, NEGLIGIBLE_MW))
        for g in range(len(mw)):
            wanted = mw[g] + share * ((high[g] if short > 0 else low[g]) - mw[g])
            mw[g] = _allowed(curves.zones[g], wanted, low[g], high[g])
    return abs(short)


@lean_routine
def _allowed(zones: Array, mw: float, low: float, high: float) -> float:
    """The nearest output in the range that lies in no zone."""
    mw = min(max(mw, low), high)
    for zone in zones:
        if zone.low < mw < zone.high:
            is_lower = zone.high > high or (zone.low >= low and mw - zone.low < zone.high - mw)
            return zone.low if is_lower else zone.high
    return mw


@lean_routine
def _true_cost(fleet: Fleet, curves: Curves, g: int, t: int, mw: float) -> float:
    ripple = curves.ripples[g]
    cost = fuel_cost(fleet.cells[g, t], fleet.kinks[g], mw) + ripple.lift
    for kink in curves.kinks[g]:
        cost += kink.rise * max(0.0, mw - kink.mw)
    return cost + ripple.amplitude * abs(np.sin(ripple.frequency * (ripple.origin - mw)))


def true_costs(fleet: Fleet, curves: Curves, g: int, t: int, mw: Array) -> Array:
    """The same for many outputs, and infinite for any that is not allowed."""
    cell, ripple, zones, at = fleet.cells[g, t], curves.ripples[g], curves.zones[g], mw[:, None]
    kinks = np.append(fleet.kinks[g], curves.kinks[g])
    cost = cell["constant"] + ripple["lift"] + (cell["linear"] + cell["quadratic"] * mw) * mw
    cost += (np.maximum(0, at - kinks["mw"]) * kinks["rise"]).sum(axis=1)
    cost += ripple["amplitude"] * np.abs(np.sin(ripple["frequency"] * (ripple["origin"] - mw)))
    is_inside = ((zones["low"] + 1e-9 < at) & (at < zones["high"] - 1e-9)).any(axis=1)
    return np.where(
        is_inside | (mw < cell["low"] - 1e-9) | (mw > cell["high"] + 1e-9), np.inf, cost
    )
