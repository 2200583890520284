"""Valve points, bends and prohibited zones. They are the same in every formulation.

The formulation's fuel part states the convex curve, and what lies above that is added here.
"""

from collections.abc import Iterable
from functools import partial

import pyomo.environ as pyo

from ucmodel.case.curves import Excess
from ucmodel.case.unit import ThermalUnit
from ucmodel.core.errors import CaseError
from ucmodel.declaring.blocks import SKIP
from ucmodel.declaring.tags import Family, Quantity
from ucmodel.model.terms import Expr, Model, is_linear, unit_in, unit_of

LINEAR_CHORDS = 6  # from one valve point to the next, in a model that is built linear

STRETCH = Quantity("stretch", measure="MW")
PAST_BEND, ABOVE_ZONE = Quantity("past_bend", (0, 1)), Quantity("above_zone", (0, 1))

_of_stretches = partial(Family, measure="MW", purpose="cut")
STRETCH_SUM = _of_stretches("stretch_sum", "Output is made of the stretches between bends")
STRETCH_OPEN = _of_stretches("stretch_open", "A stretch is used only past the bend before it")
STRETCH_FULL = _of_stretches("stretch_full", "A stretch is full past the bend after it")
PROHIBITED_ZONE = Family(
    "prohibited_zone",
    "Output lies below a prohibited zone, or above it",
    "is {} inside a prohibited zone",
    measure="MW",
)


def excess_of(unit: ThermalUnit, linear: bool) -> Excess:
    """The excess as a model holds it. In a linear one, chords take the place of a ripple."""
    if not (linear and unit.excess.valve_point):
        return unit.excess
    mw = unit.excess.corners(LINEAR_CHORDS)
    return Excess(tuple(mw.tolist()), tuple(unit.excess.cost(mw).round(9).tolist()))


def valve_points(m: Model) -> None:
    """The ripple of Walters and Sheble (1993). It is zero for a unit that is off."""
    for g in m.units:
        if valve := _excess(m, g).valve_point:
            e, f, p_min = valve.amplitude, valve.frequency, unit_of(m, g).p_min
            ripples = (e * abs(pyo.sin(f * (p_min * m.on[g, t] - m.power[g, t]))) for t in m.hours)
            _add_to_fuel_cost(m, g, ripples)


def bends(m: Model) -> None:
    """The stretches between the corners of a curve fill up in order (Markowitz and Manne, 1957)."""
    curves = {g: excess for g in m.units if (excess := _excess(m, g)).has_bends}
    if not curves:
        return
    stretches = [(g, k) for g, excess in curves.items() for k in range(len(excess.mw) - 1)]
    STRETCH.declare(m, stretches, m.hours)
    PAST_BEND.declare(m, [(g, k) for g, k in stretches if k], m.hours, domain=pyo.Binary)
    STRETCH_SUM.declare(m, partial(stretch_sum, curves), list(curves), m.hours)
    STRETCH_OPEN.declare(m, partial(stretch_open, curves), stretches, m.hours)
    STRETCH_FULL.declare(m, partial(stretch_full, curves), stretches, m.hours)
    for g, (mw, above, _) in curves.items():
        slopes = [(above[k + 1] - above[k]) / (mw[k + 1] - mw[k]) for k in range(len(mw) - 1)]
        rises = {t: sum(s * m.stretch[g, k, t] for k, s in enumerate(slopes)) for t in m.hours}
        _add_to_fuel_cost(m, g, [above[0] * m.on[g, t] + rises[t] for t in m.hours])


def stretch_sum(curves: dict[str, Excess], m: Model, g: str, t: int) -> Expr:
    used = sum(m.stretch[g, k, t] for k in range(len(curves[g].mw) - 1))
    return m.power[g, t] == unit_of(m, g).p_min * m.on[g, t] + used


def stretch_open(curves: dict[str, Excess], m: Model, g: str, k: int, t: int) -> Expr:
    width = curves[g].mw[k + 1] - curves[g].mw[k]
    return m.stretch[g, k, t] <= width * (m.past_bend[g, k, t] if k else m.on[g, t])


def stretch_full(curves: dict[str, Excess], m: Model, g: str, k: int, t: int) -> Expr:
    width, is_last = curves[g].mw[k + 1] - curves[g].mw[k], k == len(curves[g].mw) - 2
    return SKIP if is_last else m.stretch[g, k, t] >= width * m.past_bend[g, k + 1, t]


def prohibited_zones(m: Model) -> None:
    """A binary says on which side of a zone the output lies. The reserve ignores the zones."""
    if zones := [(g, k) for g in m.units for k in range(len(unit_of(m, g).zones))]:
        ABOVE_ZONE.declare(m, zones, m.hours, domain=pyo.Binary)
        PROHIBITED_ZONE.declare(m, prohibited_zone, zones, ["below", "above"], m.hours)


def prohibited_zone(m: Model, g: str, k: int, side: str, t: int) -> Expr:
    unit, is_above = unit_of(m, g), m.above_zone[g, k, t]
    low, high = unit.zones[k]
    if side == "above":
        return m.power[g, t] >= high * is_above
    return m.power[g, t] <= low + (unit.p_max - low) * is_above


def _excess(m: Model, g: str) -> Excess:
    return excess_of(unit_of(m, g), is_linear(m))


def _add_to_fuel_cost(m: Model, g: str, by_period: Iterable[Expr]) -> None:
    if m.fuel_cost.ctype is not pyo.Expression:
        raise CaseError(
            f"the fuel cost of {g} is not convex, so a fuel part must declare fuel_cost as an "
            "Expression, to which the rest of the curve can be added"
        )
    prices = (getattr(unit_in(m, g, t), "fuel_price", 1) for t in m.hours)
    m.fuel_cost[g] += sum(price * cost for price, cost in zip(prices, by_period, strict=True))
