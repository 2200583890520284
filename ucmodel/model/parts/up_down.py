"""Minimum up and down times: Eq. 6 and 7."""

from ucmodel.case.unit import ThermalUnit
from ucmodel.declaring.blocks import SKIP
from ucmodel.declaring.tags import Family
from ucmodel.model.terms import Expr, Model, is_out, unit_of, was_on


def _may_stop_at_once(unit: ThermalUnit) -> bool:
    return unit.min_up == 1 and not (unit.unit_on_t0 and unit.time_up_t0 < unit.time_up_minimum)


def _may_start_at_once(unit: ThermalUnit) -> bool:
    return unit.min_down == 1 and (unit.unit_on_t0 or unit.time_down_t0 >= unit.time_down_minimum)


MIN_UP = Family(
    "min_up",
    "A unit stays on for its minimum up time",
    "breaks its minimum up time",
    is_routine_for=_may_stop_at_once,
)
MIN_DOWN = Family(
    "min_down",
    "A unit stays off for its minimum down time",
    "breaks its minimum down time",
    is_routine_for=_may_start_at_once,
)


def summed_hours(m: Model) -> None:
    """Carrión and Arroyo (2006)."""
    MIN_UP.declare(m, summed_min_up)
    MIN_DOWN.declare(m, summed_min_down)


def turn_on_off(m: Model) -> None:
    """Rajan and Takriti (2005): the convex hull of a unit's commitments."""
    MIN_UP.declare(m, min_up)
    MIN_DOWN.declare(m, min_down)


def summed_min_up(m: Model, g: str, t: int) -> Expr:
    """After a start, the next hours on add up to the minimum up time."""
    if _must_stay_on(m, g, t):
        return m.on[g, t] >= 1
    hours = _up_to_an_outage(m, g, _next_hours(m, t, unit_of(m, g).min_up))
    started = m.on[g, t] - was_on(m, g, t)
    return sum(m.on[g, i] for i in hours) >= len(hours) * started if len(hours) > 1 else SKIP


def summed_min_down(m: Model, g: str, t: int) -> Expr:
    if _must_stay_off(m, g, t):
        return m.on[g, t] <= 0
    hours = _next_hours(m, t, unit_of(m, g).min_down)
    stopped = was_on(m, g, t) - m.on[g, t]
    return sum(1 - m.on[g, i] for i in hours) >= len(hours) * stopped if len(hours) > 1 else SKIP


def min_up(m: Model, g: str, t: int) -> Expr:
    """A unit that started within its minimum up time is on."""
    hours = _up_to_an_outage(m, g, _last_hours(t, unit_of(m, g).min_up)[::-1])[::-1] or [t]
    starts = sum(m.start[g, i] for i in hours)
    return starts + int(_must_stay_on(m, g, t)) <= m.on[g, t]


def min_down(m: Model, g: str, t: int) -> Expr:
    """A unit that stopped within its minimum down time is off."""
    stops = sum(m.stop[g, i] for i in _last_hours(t, unit_of(m, g).min_down))
    return stops + m.on[g, t] <= 1 - int(_must_stay_off(m, g, t))


def _must_stay_on(m: Model, g: str, t: int) -> bool:
    """Because of a start before hour 1."""
    unit = unit_of(m, g)
    is_too_soon = unit.unit_on_t0 and unit.time_up_t0 + t <= unit.time_up_minimum
    return is_too_soon and len(_up_to_an_outage(m, g, range(1, t + 1))) == t


def _up_to_an_outage(m: Model, g: str, hours: range) -> range:
    """An outage cuts a minimum up time short."""
    if not unit_of(m, g).outages:
        return hours
    return hours[: next((k for k, t in enumerate(hours) if is_out(m, g, t)), len(hours))]


def _must_stay_off(m: Model, g: str, t: int) -> bool:
    unit = unit_of(m, g)
    return not unit.unit_on_t0 and unit.time_down_t0 + t <= unit.time_down_minimum


def _last_hours(t: int, count: int) -> range:
    return range(max(1, t - count + 1), t + 1)


def _next_hours(m: Model, t: int, count: int) -> range:
    return range(t, min(m.case.time_periods + 1, t + count))
