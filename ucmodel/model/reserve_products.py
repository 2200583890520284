"""Several products of reserve, which share each unit's headroom.

The headroom can be shared out if, and only if, every set of products asks for no more than the
units that may offer any of them hold (Hall, 1935). So no variable is needed for who offers what.
"""

from collections.abc import Iterable
from itertools import combinations

import pyomo.environ as pyo

from ucmodel.case.fields import in_period
from ucmodel.case.system import Case
from ucmodel.model.description import Family, Quantity
from ucmodel.model.terms import Expr, Model


def _shortfall_range(d: Model, p: str, t: int) -> tuple[float, Expr]:
    is_soft = in_period(d.case.reserve_products[p].shortfall_price, t) is not None
    return 0, d.product_requirement[p, t] if is_soft else 0


PRODUCT_SHORTFALL = Quantity(
    "product_shortfall", _shortfall_range, owner="reserve_product", measure="MW", is_reported=True
)
PRODUCT_RESERVE = Family(
    "product_reserve",
    "The units that may offer a set of products hold enough for all of them",
    "is {} short of a product of reserve",
    owner="system",
    measure="MW",
    purpose="reserve",
)


def requirements(m: Model) -> None:
    if products := m.case.reserve_products:
        needed = {(p, t): in_period(products[p].requirement, t) for p in products for t in m.hours}
        m.product_requirement = pyo.Param(
            m.reserve_products, m.hours, initialize=needed, mutable=True, within=pyo.Any
        )


def reserve_products(d: Model) -> None:
    if not (products := d.case.reserve_products):
        return
    PRODUCT_SHORTFALL.declare(d)
    pools = {" + ".join(pool): (pool, units) for pool, units in _pools(d.case).items()}

    def product_reserve(d: Model, name: str, t: int) -> Expr:
        pool, units = pools[name]
        offers = sum(d.reserve_offer[g, t] for g in d.units if g in units)
        return offers >= still_needed(d, t, pool)

    PRODUCT_RESERVE.declare(d, product_reserve, list(pools), d.hours)
    prices = ((p, t, in_period(products[p].shortfall_price, t)) for p in products for t in d.hours)
    paid = sum(price * d.product_shortfall[p, t] for p, t, price in prices if price)
    d.product_shortfall_cost = pyo.Expression(expr=d.case.period_hours * paid)


def still_needed(d: Model, t: int, products: Iterable[str]) -> Expr:
    return sum(d.product_requirement[p, t] - d.product_shortfall[p, t] for p in products)


def _pools(case: Case) -> dict[tuple[str, ...], frozenset[str]]:
    """The sets of products that need a row, with their units. `reserve` is that of all units."""
    every = frozenset(case.thermal_generators)
    eligible = {
        name: every if product.units is None else frozenset(product.units)
        for name, product in case.reserve_products.items()
    }
    sets = (some for n in range(len(eligible)) for some in combinations(eligible.values(), n + 1))
    unions = dict.fromkeys(frozenset().union(*some) for some in sets)
    return {
        tuple(name for name in eligible if eligible[name] <= units): units
        for units in unions
        if units != every
    }
