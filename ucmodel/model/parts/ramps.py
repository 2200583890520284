"""Ramps. They limit the output above the minimum, in the hours of a start and a stop too."""

import math

from ucmodel.case.periods import initial_excess
from ucmodel.declaring.blocks import SKIP
from ucmodel.declaring.tags import Family
from ucmodel.model.terms import Expr, Model, unit_in, unit_of, was_on

RAMP_UP = Family(
    "ramp_up", "Output and reserve rise by a ramp at most", "rises {} too fast", measure="MW"
)
RAMP_DOWN = Family("ramp_down", "Output falls by a ramp at most", "falls {} too fast", measure="MW")


def big_m_ramps(m: Model) -> None:
    """Carrión and Arroyo (2006), whose start and stop ramps are here one ramp from the minimum."""
    RAMP_UP.declare(m, big_m_ramp_up)
    RAMP_DOWN.declare(m, big_m_ramp_down)


def above_minimum(m: Model) -> None:
    """Morales-España, Latorre and Ramos (2013)."""
    RAMP_UP.declare(m, plain_ramp_up)
    RAMP_DOWN.declare(m, plain_ramp_down)


def two_period(m: Model) -> None:
    """Damci-Kurt and others (2016)."""
    RAMP_UP.declare(m, ramp_up)
    RAMP_DOWN.declare(m, ramp_down)


def big_m_ramp_up(m: Model, g: str, t: int) -> Expr:
    unit, now, before = unit_of(m, g), m.on[g, t], was_on(m, g, t)
    if unit.ramp_up == math.inf or unit.varies:  # the published row knows only one minimum
        return plain_ramp_up(m, g, t)
    reach = unit.ramp_up * before + (unit.p_min + unit.ramp_up) * (now - before)
    return m.power[g, t] + m.reserve_offer[g, t] <= _power(m, g, t - 1) + reach + unit.p_max * (
        1 - now
    )


def big_m_ramp_down(m: Model, g: str, t: int) -> Expr:
    unit, now, before = unit_of(m, g), m.on[g, t], was_on(m, g, t)
    if unit.ramp_down == math.inf or unit.varies:
        return plain_ramp_down(m, g, t)
    reach = unit.ramp_down * now + (unit.p_min + unit.ramp_down) * (before - now)
    return _power(m, g, t - 1) <= m.power[g, t] + reach + unit.p_max * (1 - before)


def plain_ramp_up(m: Model, g: str, t: int) -> Expr:
    ramp = unit_in(m, g, t).ramp_up
    return _rises_by_at_most(m, g, t, ramp) if ramp < math.inf else SKIP


def plain_ramp_down(m: Model, g: str, t: int) -> Expr:
    ramp = unit_in(m, g, t - 1).ramp_down
    return _falls_by_at_most(m, g, t, ramp) if ramp < math.inf else SKIP


def ramp_up(m: Model, g: str, t: int) -> Expr:
    unit = unit_in(m, g, t)
    if unit.ramp_up == math.inf:
        return SKIP
    lost_at_start = max(0, unit.ramp_up - (unit.start_limit - unit.p_min))
    return _rises_by_at_most(m, g, t, unit.ramp_up * m.on[g, t] - lost_at_start * m.start[g, t])


def ramp_down(m: Model, g: str, t: int) -> Expr:
    unit = unit_in(m, g, t - 1)
    if unit.ramp_down == math.inf:
        return SKIP
    lost_at_stop = max(0, unit.ramp_down - (unit.stop_limit - unit.p_min))
    reach = unit.ramp_down * was_on(m, g, t) - lost_at_stop * m.stop[g, t]
    return _falls_by_at_most(m, g, t, reach)


def _rises_by_at_most(m: Model, g: str, t: int, reach: Expr) -> Expr:
    return _above_minimum(m, g, t) + m.reserve_offer[g, t] <= _above_minimum(m, g, t - 1) + reach


def _falls_by_at_most(m: Model, g: str, t: int, reach: Expr) -> Expr:
    return _above_minimum(m, g, t - 1) <= _above_minimum(m, g, t) + reach


def _power(m: Model, g: str, t: int) -> Expr:
    return m.power[g, t] if t else unit_of(m, g).initial_power


def _above_minimum(m: Model, g: str, t: int) -> Expr:
    p_min = unit_in(m, g, t).p_min
    if t == 0:
        return initial_excess(unit_of(m, g), p_min)
    return m.power[g, t] + -p_min * m.on[g, t]
