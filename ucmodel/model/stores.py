"""Stores of energy. Only a minimum rate, or a ban on doing both at once, needs binaries."""

from functools import partial

import pyomo.environ as pyo

from ucmodel.case.fields import in_period
from ucmodel.declaring.blocks import SKIP
from ucmodel.declaring.tags import Family, Quantity
from ucmodel.model.terms import Expr, Model

WAYS = "charge", "discharge"


def _figure(d: Model, s: str, name: str, t: int) -> float:
    return in_period(getattr(d.case.stores[s], name), t)


def _charge_range(d: Model, s: str, t: int) -> tuple[float, float]:
    return 0, _figure(d, s, "charge_maximum", t)


def _discharge_range(d: Model, s: str, t: int) -> tuple[float, float]:
    return 0, _figure(d, s, "discharge_maximum", t)


def _level_range(d: Model, s: str, t: int) -> tuple[float, float]:
    return _figure(d, s, "level_minimum", t), _figure(d, s, "level_maximum", t)


_shown = partial(Quantity, owner="store", is_reported=True)
CHARGE = _shown("charge", _charge_range, measure="MW")
DISCHARGE = _shown("discharge", _discharge_range, measure="MW")
LEVEL = _shown("level", _level_range, measure="MWh")
STORE_MODE = Quantity("store_mode", (0, 1), owner="store")

_of_a_store = partial(Family, owner="store")
STORED_ENERGY = _of_a_store(
    "stored_energy",
    "A store's level follows from its charge, its discharge and its losses",
    "has a level that is {} off its charge and discharge",
    measure="MWh",
)
FINAL_LEVEL = _of_a_store(
    "final_level", "A store ends at its final level", "misses its final level by {}", measure="MWh"
)
STORE_RATE = _of_a_store(
    "store_rate",
    "A store charges or discharges within its rates, and only in that mode",
    "is {} below its minimum rate, or charges while it discharges",
    measure="MW",
)
ONE_MODE = _of_a_store(
    "one_mode", "A store does not charge while it discharges", "charges while it discharges"
)


def stores(d: Model) -> None:
    if not d.case.stores:
        return
    for quantity in (CHARGE, DISCHARGE, LEVEL):
        quantity.declare(d)
    STORED_ENERGY.declare(d, stored_energy)
    FINAL_LEVEL.declare(d, final_level, d.stores, [d.case.time_periods])
    if modes := [
        (s, w, t) for s in d.stores for w in WAYS for t in d.hours if _has_mode(d, s, w, t)
    ]:
        STORE_MODE.declare(d, modes, domain=pyo.Binary)
        ends = [(s, way, end, t) for s, way, t in modes for end in ("minimum", "maximum")]
        STORE_RATE.declare(d, store_rate, ends)
        ONE_MODE.declare(d, one_mode)
    d.store_supply = pyo.Expression(d.hours, rule=store_supply)
    d.store_cost = pyo.Expression(rule=store_cost)


def stored_energy(d: Model, s: str, t: int) -> Expr:
    hours, before = d.case.period_hours, d.level[s, t - 1] if t > 1 else d.case.stores[s].level_t0
    kept = (1 - _figure(d, s, "loss_per_hour", t)) ** hours
    gained = hours * _figure(d, s, "charge_efficiency", t) * d.charge[s, t]
    spent = hours / _figure(d, s, "discharge_efficiency", t) * d.discharge[s, t]
    return d.level[s, t] == kept * before + gained - spent


def final_level(d: Model, s: str, t: int) -> Expr:
    ends = d.case.stores[s].final_level_minimum, d.case.stores[s].final_level_maximum
    return SKIP if ends == (None, None) else (ends[0], d.level[s, t], ends[1])


def store_rate(d: Model, s: str, way: str, end: str, t: int) -> Expr:
    rate, limit = getattr(d, way)[s, t], _figure(d, s, f"{way}_{end}", t)
    if end == "maximum":
        return rate <= limit * d.store_mode[s, way, t]
    return rate >= limit * d.store_mode[s, way, t] if limit else SKIP


def one_mode(d: Model, s: str, t: int) -> Expr:
    if _figure(d, s, "simultaneous", t):
        return SKIP
    return sum(d.store_mode[s, way, t] for way in WAYS) <= 1


def store_supply(d: Model, t: int) -> Expr:
    return sum(d.discharge[s, t] - d.charge[s, t] for s in d.stores)


def store_cost(d: Model) -> Expr:
    return d.case.period_hours * sum(
        _figure(d, s, f"{way}_cost", t) * getattr(d, way)[s, t]
        for s in d.stores
        for way in WAYS
        for t in d.hours
    )


def _has_mode(d: Model, s: str, way: str, t: int) -> bool:
    return bool(_figure(d, s, f"{way}_minimum", t) or not _figure(d, s, "simultaneous", t))
