"""Shedding, surplus and a shortfall of reserve. Each exists only if it has a price."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pyomo.environ as pyo
from pyomo.core.expr.numeric_expr import NPV_MaxExpression

from ucmodel.case.fields import in_period
from ucmodel.declaring.blocks import model_of
from ucmodel.declaring.tags import Quantity
from ucmodel.model.terms import Expr, Model


def price_of_lost_load(d: Model, t: int) -> float:
    """The model's own option comes before the case's figure. Scenarios always have a price."""
    m = model_of(d)
    if m.build_options["lost_load_price"] is None and m.case.lost_load_price is not None:
        return in_period(m.case.lost_load_price, t)
    is_priced = m.scenarios is not None or m.build_options["lost_load_price"] is not None
    return m.lost_load_price if is_priced else math.inf


def _unserved_range(d: Model, t: int) -> tuple[float, Expr | None]:
    """Lost load must not charge a store, or serve a flexible load."""
    if price_of_lost_load(d, t) == math.inf:
        return 0, 0
    return 0, d.demand[t] if d.case.stores or d.case.flexible_loads else None


def _unserved_range_at_a_bus(d: Model, b: str, t: int) -> tuple[float, Expr]:
    """The user may yet change the sign of the load."""
    may_shed = price_of_lost_load(d, t) < math.inf
    return 0, NPV_MaxExpression((d.bus_demand[b, t], 0)) if may_shed else 0


def _shortfall_range(d: Model, t: int) -> tuple[float, Expr]:
    return 0, d.reserve_requirement[t]


_of_the_system = partial(Quantity, owner="system", measure="MW", is_reported=True)
UNSERVED = _of_the_system("unserved", _unserved_range)
SURPLUS = _of_the_system("surplus")
RESERVE_SHORTFALL = _of_the_system("reserve_shortfall", _shortfall_range)
UNSERVED_AT_A_BUS = replace(
    UNSERVED, bounds=_unserved_range_at_a_bus, owner="bus", among="load_buses"
)
SURPLUS_AT_A_BUS = replace(SURPLUS, owner="bus")


def soft_rules(d: Model) -> None:
    case = d.case
    if model_of(d) is not d or price_of_lost_load(d, 1) < math.inf:
        (UNSERVED_AT_A_BUS if case.network else UNSERVED).declare(d)
        d.lost_load_cost = _charged(d, d.unserved, partial(price_of_lost_load, d))
    if case.surplus_price is not None:
        (SURPLUS_AT_A_BUS if case.network else SURPLUS).declare(d)
        d.surplus_cost = _charged(d, d.surplus, partial(in_period, case.surplus_price))
    if case.reserve_shortfall_price is not None:
        RESERVE_SHORTFALL.declare(d)
        price = partial(in_period, case.reserve_shortfall_price)
        d.reserve_shortfall_cost = _charged(d, d.reserve_shortfall, price)


def slack_in_balance(d: Model, t: int) -> Expr:
    unserved = d.unserved[t] if hasattr(d, "unserved") else 0
    return unserved - d.surplus[t] if d.case.surplus_price is not None else unserved


def _charged(d: Model, mw: pyo.Var, price: Callable[[int], float]) -> pyo.Expression:
    prices = {t: d.case.period_hours * price(t) for t in d.hours}
    charged = ((prices[mw.tag.period_of(index)], each) for index, each in mw.items())
    paid = (per_mw * each for per_mw, each in charged if per_mw < math.inf)
    return pyo.Expression(expr=sum(paid))
