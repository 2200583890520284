"""The words that the parts share."""

from collections.abc import Callable
from typing import TypeAlias

from ucmodel.case.curves import FuelCurve
from ucmodel.case.periods import PeriodFigures
from ucmodel.case.unit import ThermalUnit
from ucmodel.declaring.blocks import Expr, Model, model_of

Part: TypeAlias = Callable[[Model], None]

LINEAR_TANGENTS = 10
INITIAL = 0  # stands for the hour of a stop that came before hour 1


def unit_of(m: Model, g: str) -> ThermalUnit:
    """Its times, ramps and costs are counted in periods."""
    return m.case.units[g]


def unit_in(m: Model, g: str, t: int) -> ThermalUnit | PeriodFigures:
    """Its limits in one period. The ramp down and the stop limit are those out of that period."""
    standings = m.case.standings
    return standings[g][t] if g in standings else m.case.units[g]


def is_out(m: Model, g: str, t: int) -> bool:
    return g in m.case.standings and m.case.standings[g][t].is_out


def is_sidelined(m: Model, g: str, t: int) -> bool:
    """Whether an outage, or the minimum down time after it, keeps a must-run unit off."""
    return g in m.case.standings and m.case.standings[g][t].is_sidelined


def curve_in(m: Model, g: str, t: int) -> FuelCurve:
    """The convex part of its fuel cost in one period."""
    if g not in m.case.standings:
        return m.fuel_curves[g]
    figures = m.case.standings[g][t]
    if not (is_linear(m) and m.case.units[g].fuel.quadratic):
        return figures.fuel
    curve = modelled_curve(figures, linear=True)  # which has no kinks if it has no range or price
    return curve._replace(kinks=curve.kinks or ((figures.p_max, 0.0),) * (LINEAR_TANGENTS - 1))


def modelled_curve(unit: ThermalUnit | PeriodFigures, linear: bool) -> FuelCurve:
    return unit.fuel.tangents(unit.p_min, unit.p_max, LINEAR_TANGENTS) if linear else unit.fuel


def is_linear(stage: Model) -> bool:
    """Whether the model, or the model of this scenario, was built with `linear=True`."""
    return bool(model_of(stage).build_options["linear"])


def was_on(m: Model, g: str, t: int) -> Expr:
    """The commitment in the hour before t."""
    return m.on[g, t - 1] if t > 1 else int(unit_of(m, g).unit_on_t0)


def stopped(m: Model, g: str, s: int) -> Expr:
    return 1 if s == INITIAL else m.stop[g, s]


def weighted(*terms: tuple[float, Expr]) -> Expr:
    """The sum of coefficient times variable, without the terms whose coefficient is zero."""
    return sum(coefficient * variable for coefficient, variable in terms if coefficient)
