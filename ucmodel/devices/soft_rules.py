"""Shedding, surplus and a shortfall of reserve. Each exists only if it has a price.

They have no records. In the place of a device stands the system, or on a network each bus.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import pyomo.environ as pyo
from pyomo.core.expr.numeric_expr import NPV_MaxExpression

from ucmodel.case.fields import in_period
from ucmodel.declaring.blocks import Expr, Model, model_of
from ucmodel.declaring.tags import ONE_BUS, Quantity
from ucmodel.devices.device import Device
from ucmodel.devices.totals import Totals


class LostLoad(Device, section=None):
    """Load that is not served."""

    @classmethod
    def declare(cls, m: Model, totals: Totals) -> None:
        if model_of(m) is m and price_of_lost_load(m, 1) == math.inf:
            return
        (UNSERVED_AT_A_BUS if m.case.network else UNSERVED).declare(m)
        prices = {t: price_of_lost_load(m, t) for t in m.hours}
        for bus, t, mw in _by_bus(m.unserved):
            price = prices[t] if prices[t] < math.inf else 0.0  # where none may be lost
            totals.inject(bus, t, mw)
            totals.add_cost(bus, t, m.case.period_hours * price * mw)


class Surplus(Device, section=None):
    """Supply above the demand."""

    @classmethod
    def declare(cls, m: Model, totals: Totals) -> None:
        if (price := m.case.surplus_price) is None:
            return
        (SURPLUS_AT_A_BUS if m.case.network else SURPLUS).declare(m)
        for bus, t, mw in _by_bus(m.surplus):
            totals.inject(bus, t, -mw)
            totals.add_cost(bus, t, m.case.period_hours * in_period(price, t) * mw)


class ReserveShortfall(Device, section=None):
    """Reserve that is not held."""

    @classmethod
    def declare(cls, m: Model, totals: Totals) -> None:
        if (price := m.case.reserve_shortfall_price) is None:
            return
        RESERVE_SHORTFALL.declare(m)
        for t, mw in m.reserve_shortfall.items():
            totals.offer_reserve(ONE_BUS, t, mw)
            totals.add_cost(ONE_BUS, t, m.case.period_hours * in_period(price, t) * mw)


def price_of_lost_load(d: Model, t: int) -> float:
    """The model's own option comes before the case's figure. Scenarios always have a price."""
    m = model_of(d)
    if m.build_options["lost_load_price"] is None and m.case.lost_load_price is not None:
        return in_period(m.case.lost_load_price, t)
    is_priced = m.scenarios is not None or m.build_options["lost_load_price"] is not None
    return m.lost_load_price if is_priced else math.inf


def _by_bus(quantity: pyo.Var) -> Iterator[tuple[str, int, Expr]]:
    for index, mw in quantity.items():
        yield (*index, mw) if isinstance(index, tuple) else (ONE_BUS, index, mw)


def _unserved_range(d: Model, t: int) -> tuple[float, Expr | None]:
    """Lost load must not feed a device that takes power, as a store does."""
    if price_of_lost_load(d, t) == math.inf:
        return 0, 0
    may_take_power = any(devices for kind, devices in d.case.devices.items() if kind != "renewable")
    return 0, d.demand[t] if may_take_power else None


def _unserved_range_at_a_bus(d: Model, b: str, t: int) -> tuple[float, Expr]:
    """The user may yet change the sign of the load."""
    may_shed = price_of_lost_load(d, t) < math.inf
    return 0, NPV_MaxExpression((d.bus_demand[b, t], 0)) if may_shed else 0


def _shortfall_range(d: Model, t: int) -> tuple[float, Expr]:
    return 0, d.reserve_requirement[t]


_of_the_system = partial(Quantity, owner="system", measure="MW", is_reported=True, is_derived=True)
UNSERVED = _of_the_system("unserved", _unserved_range)
SURPLUS = _of_the_system("surplus")
RESERVE_SHORTFALL = _of_the_system("reserve_shortfall", _shortfall_range)
UNSERVED_AT_A_BUS = replace(
    UNSERVED, bounds=_unserved_range_at_a_bus, owner="bus", among="load_buses"
)
SURPLUS_AT_A_BUS = replace(SURPLUS, owner="bus")
