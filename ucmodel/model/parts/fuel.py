"""Fuel cost: Eq. 1. The parts differ only where a curve is piecewise."""

from itertools import accumulate

import pyomo.environ as pyo

from ucmodel.declaring.tags import Family, Quantity
from ucmodel.model.terms import Expr, Model, curve_in, unit_in, weighted

ABOVE_KINK, SEGMENT = Quantity("above_kink", measure="MW"), Quantity("segment", measure="MW")

FUEL_KINK = Family("fuel_kink", "What does not fit below a kink lies above it", measure="MW")
SEGMENT_SUM = Family("segment_sum", "Output is made of segments", measure="MW", purpose="cut")
SEGMENT_LIMIT = Family("segment_limit", "A segment has its width", measure="MW", purpose="cut")


def kinked_curves(m: Model) -> None:
    """Each kink adds a charge on the output above it."""
    kinks = [(g, k) for g in m.units for k in range(_kinks(m, g))]
    m.kinks = pyo.Set(initialize=kinks, dimen=2)
    ABOVE_KINK.declare(m, m.kinks, m.hours)
    FUEL_KINK.declare(m, fuel_kink, m.kinks, m.hours)
    m.fuel_cost = pyo.Expression(m.units, rule=kinked_fuel_cost)


def segments(m: Model) -> None:
    """Output is the minimum plus a block from each segment (Carrión and Arroyo, 2006)."""
    _declare_segments(m)
    SEGMENT_LIMIT.declare(m, plain_segment_limit, m.segments, m.hours)


def tight_segments(m: Model) -> None:
    """Blocks that shrink with the commitment (Garver, 1962; Knueven and others, 2020)."""
    _declare_segments(m)
    SEGMENT_LIMIT.declare(m, segment_limit, m.segments, m.hours)


def fuel_kink(m: Model, g: str, k: int, t: int) -> Expr:
    return m.power[g, t] <= _room(m, g, t, 0, _ends(m, g, k, t)[1]) + m.above_kink[g, k, t]


def segment_sum(m: Model, g: str, t: int) -> Expr:
    blocks = [m.segment[g, k, t] for k in range(_count(m, g))]
    at_minimum = unit_in(m, g, t).p_min * m.on[g, t]
    return m.power[g, t] == at_minimum + sum(blocks) if blocks else pyo.Constraint.Skip


def plain_segment_limit(m: Model, g: str, k: int, t: int) -> Expr:
    low, high = _ends(m, g, k, t)
    return m.segment[g, k, t] <= high - low


def segment_limit(m: Model, g: str, k: int, t: int) -> Expr:
    return m.segment[g, k, t] <= _room(m, g, t, *_ends(m, g, k, t))


def kinked_fuel_cost(m: Model, g: str) -> Expr:
    kinks = ((t, enumerate(curve_in(m, g, t).kinks)) for t in m.hours)
    charges = sum(rise * m.above_kink[g, k, t] for t, own in kinks for k, (_, rise) in own)
    return _first_piece(m, g) + charges


def segment_fuel_cost(m: Model, g: str) -> Expr:
    steeper = ((t, accumulate(rise for _, rise in curve_in(m, g, t).kinks)) for t in m.hours)
    charges = sum(more * m.segment[g, k, t] for t, own in steeper for k, more in enumerate(own, 1))
    return _first_piece(m, g) + charges


def _first_piece(m: Model, g: str) -> Expr:
    curves = [(t, curve_in(m, g, t)) for t in m.hours]
    cost = sum(curve.constant * m.on[g, t] + curve.linear * m.power[g, t] for t, curve in curves)
    squares = [curve.quadratic * m.power[g, t] ** 2 for t, curve in curves if curve.quadratic]
    return cost + sum(squares) if squares else cost


def _room(m: Model, g: str, t: int, low: float, high: float) -> Expr:
    """The most output between two levels. The start and stop terms only tighten the relaxation."""
    unit = unit_in(m, g, t)
    terms = [(high - low, m.on[g, t]), (min(0, max(low, unit.start_limit) - high), m.start[g, t])]
    if t < m.case.time_periods and unit.min_up > 1:
        terms.append((min(0, max(low, unit.stop_limit) - high), m.stop[g, t + 1]))
    return weighted(*terms)


def _declare_segments(m: Model) -> None:
    m.segments = pyo.Set(initialize=[(g, k) for g in m.units for k in range(_count(m, g))], dimen=2)
    SEGMENT.declare(m, m.segments, m.hours)
    SEGMENT_SUM.declare(m, segment_sum)
    m.fuel_cost = pyo.Expression(m.units, rule=segment_fuel_cost)


def _kinks(m: Model, g: str) -> int:
    return len(curve_in(m, g, 1).kinks)


def _count(m: Model, g: str) -> int:
    kinks = _kinks(m, g)
    return kinks and kinks + 1


def _ends(m: Model, g: str, k: int, t: int) -> tuple[float, float]:
    unit, kinks = unit_in(m, g, t), curve_in(m, g, t).kinks
    return kinks[k - 1][0] if k else unit.p_min, kinks[k][0] if k < len(kinks) else unit.p_max
