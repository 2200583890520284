"""Start costs (Eq. 2), by the matching of Knueven, Ostrowski and Watson (2020).

Every start is charged as cold. A start that is matched with a recent stop earns the difference.
"""

import math

import pyomo.environ as pyo

from ucmodel.case.unit import ThermalUnit
from ucmodel.declaring.blocks import SKIP
from ucmodel.declaring.tags import Family, Quantity
from ucmodel.model.terms import INITIAL, Expr, Model, stopped, unit_of

REST = Quantity("rest")

REST_ENDS_IN_START = Family("rest_ends_in_start", "A start is matched with one stop at most")
REST_BEGINS_IN_STOP = Family("rest_begins_in_stop", "A stop is matched with one start at most")
REST_IS_CHARGED = Family("rest_is_charged", "Where start costs fall, the true match is made")


def matching(m: Model) -> None:
    rests = [(g, s, t) for g in m.units for s in (INITIAL, *m.hours) for t in _restarts(m, g, s)]
    uneven = {g for g in m.units if not unit_of(m, g).start_costs_rise}
    m.rests = pyo.Set(initialize=rests, dimen=3)
    REST.declare(m, m.rests)
    REST_ENDS_IN_START.declare(m, rest_ends_in_start)
    REST_BEGINS_IN_STOP.declare(m, rest_begins_in_stop, m.units, [INITIAL, *m.hours])
    REST_IS_CHARGED.declare(m, rest_is_charged, [rest for rest in rests if rest[0] in uneven])
    m.start_cost = pyo.Expression(m.units, rule=start_cost)


def rest_ends_in_start(m: Model, g: str, t: int) -> Expr:
    unit = unit_of(m, g)
    warm = _warm_lengths(unit)
    stops = [*range(max(1, t - warm.stop + 1), t - warm.start + 1)]
    if t in _restarts(m, g, INITIAL):
        stops.append(INITIAL)
    return sum(m.rest[g, s, t] for s in stops) <= m.start[g, t] if stops else SKIP


def rest_begins_in_stop(m: Model, g: str, s: int) -> Expr:
    starts = _restarts(m, g, s)
    return sum(m.rest[g, s, t] for t in starts) <= stopped(m, g, s) if starts else SKIP


def rest_is_charged(m: Model, g: str, s: int, t: int) -> Expr:
    """Where a longer rest can be cheaper, the true match must be forced."""
    hours_on = sum(m.on[g, i] for i in range(max(1, s), t))
    return m.rest[g, s, t] >= stopped(m, g, s) + m.start[g, t] - 1 - hours_on


def start_cost(m: Model, g: str) -> Expr:
    unit = unit_of(m, g)
    cold = unit.start_cost(math.inf)
    return sum(cold * m.start[g, t] for t in m.hours) + sum(
        (unit.start_cost(t - _first_hour_off(unit, s)) - cold) * m.rest[g, s, t]
        for s in (INITIAL, *m.hours)
        for t in _restarts(m, g, s)
    )


def _restarts(m: Model, g: str, s: int) -> range:
    """The hours in which a start after a stop in hour s is allowed, and not yet cold."""
    unit = unit_of(m, g)
    if s == INITIAL and unit.unit_on_t0:
        return range(0)
    warm, first = _warm_lengths(unit), _first_hour_off(unit, s)
    earliest = 1 if s == INITIAL and warm.stop else first + warm.start
    return range(max(1, earliest), min(m.case.time_periods + 1, first + warm.stop))


def _warm_lengths(unit: ThermalUnit) -> range:
    return range(unit.min_down, int(unit.startup[-1].lag) if len(unit.startup) > 1 else 0)


def _first_hour_off(unit: ThermalUnit, s: int) -> int:
    return 1 - int(unit.time_down_t0) if s == INITIAL else s
