"""Limits on output, and on the reserve that a unit can deliver."""

import math
from functools import partial

from ucmodel.case.fields import ROUNDING_MW
from ucmodel.case.unit import ThermalUnit
from ucmodel.declaring.blocks import SKIP
from ucmodel.declaring.tags import Family, Quantity
from ucmodel.model.terms import Expr, Model, unit_in, unit_of, was_on, weighted


def _output_range(m: Model, g: str, t: int) -> tuple[float, float]:
    return 0, unit_in(m, g, t).p_max


def _has_only_a_maximum(unit: ThermalUnit) -> bool:
    return unit.start_limit == unit.stop_limit == unit.p_max


POWER = Quantity("power", _output_range, measure="MW")
RESERVE_OFFER = Quantity("reserve_offer", measure="MW")

_in_mw = partial(Family, measure="MW")
_STOPS_TOO_HIGH = "stops from an output above its stop limit"
MIN_OUTPUT = _in_mw(
    "min_output", "A unit that is on makes its minimum", "is {} below its minimum", purpose="limit"
)
MAX_OUTPUT = _in_mw(
    "max_output",
    "Output and reserve fit under the maximum",
    "is {} above its maximum, or its start or stop limit",
    purpose="limit",
    is_routine_for=_has_only_a_maximum,
)
START_LIMIT = _in_mw(
    "start_limit", "A start keeps to the start limit", "starts {} above its start limit"
)
STOP_LIMIT = _in_mw("stop_limit", "The hour before a stop keeps to the stop limit", _STOPS_TOO_HIGH)
FIRST_STOP = Family("first_stop", "The stop limit holds before hour 1 too", _STOPS_TOO_HIGH)
START_TRAJECTORY = _in_mw("start_trajectory", "A unit ramps up from a start", purpose="cut")
STOP_TRAJECTORY = _in_mw("stop_trajectory", "A unit ramps down to a stop", purpose="cut")


def plain_limits(m: Model) -> None:
    """The start and stop limits as rows of their own, after Carrión and Arroyo (2006)."""
    _declare(m)
    MAX_OUTPUT.declare(m, plain_max_output)
    START_LIMIT.declare(m, plain_start_limit)
    STOP_LIMIT.declare(m, plain_stop_limit)


def tight_limits(m: Model) -> None:
    """Morales-España, Latorre and Ramos (2013), as Gentile and others (2017) complete them."""
    _declare(m)
    MAX_OUTPUT.declare(m, max_output)
    STOP_LIMIT.declare(m, stop_limit)


def trajectories(m: Model) -> None:
    """Those, and the ramps from a start and to a stop (Knueven, Ostrowski and Watson, 2020)."""
    tight_limits(m)
    START_TRAJECTORY.declare(m, start_trajectory)
    STOP_TRAJECTORY.declare(m, stop_trajectory)


def min_output(m: Model, g: str, t: int) -> Expr:
    p_min = unit_in(m, g, t).p_min
    return m.power[g, t] >= p_min * m.on[g, t] if p_min else SKIP


def first_stop(m: Model, g: str, t: int) -> Expr:
    """The stop limit on the output before hour 1."""
    unit, output = unit_in(m, g, 0), unit_of(m, g).initial_power
    is_above = unit.stop_limit < min(unit.p_max, output - ROUNDING_MW)
    return m.stop[g, 1] == 0 if t == 1 and is_above else SKIP


def plain_max_output(m: Model, g: str, t: int) -> Expr:
    return _held(m, g, t) <= unit_in(m, g, t).p_max * m.on[g, t]


def plain_start_limit(m: Model, g: str, t: int) -> Expr:
    unit, before = unit_in(m, g, t), was_on(m, g, t)
    if unit.start_limit == unit.p_max:
        return SKIP
    return _held(m, g, t) <= unit.p_max * before + unit.start_limit * (m.on[g, t] - before)


def plain_stop_limit(m: Model, g: str, t: int) -> Expr:
    """On the hour before a stop in hour t."""
    unit = unit_in(m, g, t - 1)
    if t == 1 or unit.stop_limit == unit.p_max:
        return SKIP
    stopped = m.on[g, t - 1] - m.on[g, t]
    return _held(m, g, t - 1) <= unit.p_max * m.on[g, t] + unit.stop_limit * stopped


def max_output(m: Model, g: str, t: int) -> Expr:
    """The maximum, lowered in the hour of a start and in the hour before a stop."""
    unit = unit_in(m, g, t)
    terms = [(unit.p_max, m.on[g, t]), (unit.start_limit - unit.p_max, m.start[g, t])]
    if t < m.case.time_periods:
        # Only a unit that may run for a single hour can meet both limits at once.
        from_limit = unit.p_max if unit.min_up > 1 else max(unit.start_limit, unit.stop_limit)
        terms.append((unit.stop_limit - from_limit, m.stop[g, t + 1]))
    return _held(m, g, t) <= weighted(*terms)


def stop_limit(m: Model, g: str, t: int) -> Expr:
    """The limit before a stop in hour t, where `max_output` does not hold it already."""
    unit = unit_in(m, g, t - 1)
    if t == 1 or unit.min_up > 1 or unit.p_max in (unit.start_limit, unit.stop_limit):
        return SKIP
    return _held(m, g, t - 1) <= weighted(
        (unit.p_max, m.on[g, t - 1]),
        (unit.stop_limit - unit.p_max, m.stop[g, t]),
        (min(0, unit.start_limit - unit.stop_limit), m.start[g, t - 1]),
    )


def start_trajectory(m: Model, g: str, t: int) -> Expr:
    """A unit that started i hours ago has had only i ramps up."""
    unit = unit_of(m, g)
    first = min(unit.start_limit, unit.p_min + unit.ramp_up)
    lacking = _lacking(unit.p_max, first, unit.ramp_up, min(t, unit.min_up))
    if len(lacking) < 2 or unit.varies:
        return SKIP
    starts = ((-mw, m.start[g, t - i]) for i, mw in enumerate(lacking))
    return _held(m, g, t) <= weighted((unit.p_max, m.on[g, t]), *starts)


def stop_trajectory(m: Model, g: str, t: int) -> Expr:
    """A unit that stops i hours after the next has only i ramps down left."""
    unit = unit_of(m, g)
    last = min(unit.stop_limit, unit.p_min + unit.ramp_down)
    lacking = _lacking(unit.p_max, last, unit.ramp_down, min(m.case.time_periods - t, unit.min_up))
    if len(lacking) < 2 or unit.varies:
        return SKIP
    stops = ((-mw, m.stop[g, t + 1 + i]) for i, mw in enumerate(lacking))
    return m.power[g, t] <= weighted((unit.p_max, m.on[g, t]), *stops)


def _declare(m: Model) -> None:
    POWER.declare(m)
    RESERVE_OFFER.declare(m)
    MIN_OUTPUT.declare(m, min_output)
    FIRST_STOP.declare(m, first_stop)


def _held(m: Model, g: str, t: int) -> Expr:
    return m.power[g, t] + m.reserve_offer[g, t]


def _lacking(p_max: float, first: float, ramp: float, hours: int) -> list[float]:
    """By how much a ramp from the first output falls short of the maximum, hour after hour."""
    if ramp == math.inf:
        return []
    return [short for i in range(hours) if (short := p_max - first - i * ramp) > 0]
