"""Start costs (Eq. 2) by type of start (Morales-España, Latorre and Ramos, 2013)."""

import pyomo.environ as pyo

from ucmodel.declaring.blocks import SKIP
from ucmodel.declaring.tags import Family, Quantity
from ucmodel.model.terms import INITIAL, Expr, Model, stopped, unit_of

START_TYPE = Quantity("start_type")

START_HAS_TYPE = Family("start_has_type", "A start has one tier")
TYPE_FOLLOWS_STOP = Family("type_follows_stop", "A warm start needs a stop within its tier")
TYPE_IS_DUE = Family("type_is_due", "Where start costs fall, a recent stop bars a colder tier")


def start_types(m: Model) -> None:
    tiers = [(g, k) for g in m.units for k in range(len(unit_of(m, g).startup))]
    m.tiers = pyo.Set(initialize=tiers, dimen=2)
    START_TYPE.declare(m, m.tiers, m.hours)
    START_HAS_TYPE.declare(m, start_has_type)
    TYPE_FOLLOWS_STOP.declare(m, type_follows_stop, m.tiers, m.hours)
    falling = [(g, k) for g, k in tiers if k and not unit_of(m, g).start_costs_rise]
    too_recent = [
        (g, k, s, t)
        for g, k in falling
        for t in m.hours
        for s in _stops(m, g, t, 0, unit_of(m, g).startup[k].lag)
    ]
    TYPE_IS_DUE.declare(m, type_is_due, too_recent)
    m.start_cost = pyo.Expression(m.units, rule=start_cost)


def start_has_type(m: Model, g: str, t: int) -> Expr:
    tiers = range(len(unit_of(m, g).startup))
    return sum(m.start_type[g, k, t] for k in tiers) == m.start[g, t] if tiers else SKIP


def type_follows_stop(m: Model, g: str, k: int, t: int) -> Expr:
    """A start of any type but the coldest needs a stop within its tier's hours."""
    tiers = unit_of(m, g).startup
    if k == len(tiers) - 1:
        return SKIP
    stops = _stops(m, g, t, tiers[k].lag if k else 0, tiers[k + 1].lag)
    return m.start_type[g, k, t] <= sum(stopped(m, g, s) for s in stops)


def type_is_due(m: Model, g: str, k: int, s: int, t: int) -> Expr:
    """The paper assumes that costs rise. Where they fall, a recent stop must bar a colder type."""
    return m.start_type[g, k, t] <= 1 - stopped(m, g, s)


def start_cost(m: Model, g: str) -> Expr:
    tiers = list(enumerate(unit_of(m, g).startup))
    return sum(tier.cost * m.start_type[g, k, t] for k, tier in tiers for t in m.hours)


def _stops(m: Model, g: str, t: int, least: float, below: float) -> list[int]:
    """The hours of the stops after which the unit has been off so long by hour t."""
    unit = unit_of(m, g)
    before_hour_1 = not unit.unit_on_t0 and least <= unit.time_down_t0 + t - 1 < below
    within = [t - i for i in range(max(1, int(least)), min(t, int(below)))]
    return [*within, INITIAL] if before_hour_1 else within
