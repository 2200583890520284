"""Several products of reserve, which share each unit's headroom.

The headroom can be shared out if, and only if, every set of products asks for no more than the
units that may offer any of them hold (Hall, 1935). So no variable is needed for who offers what.
"""

from collections.abc import Iterable
from functools import partial
from itertools import combinations
from typing import NamedTuple

import pyomo.environ as pyo

from ucmodel.case.fields import in_period
from ucmodel.case.system import Case
from ucmodel.declaring.tags import Family, Quantity
from ucmodel.devices.totals import declare_side_cost
from ucmodel.model.devices import any_device_offers_reserve
from ucmodel.model.terms import Expr, Model

_OTHER_DEVICES = None  # stands among the units for all the devices that offer reserve


class Pool(NamedTuple):
    """A set of products, and the units that may offer any of them."""

    products: tuple[str, ...]
    units: frozenset[str | None]


def _shortfall_range(d: Model, p: str, t: int) -> tuple[float, Expr]:
    is_soft = in_period(d.case.reserve_products[p].shortfall_price, t) is not None
    return 0, d.product_requirement[p, t] if is_soft else 0


PRODUCT_SHORTFALL = Quantity(
    "product_shortfall",
    _shortfall_range,
    owner="reserve_product",
    measure="MW",
    is_reported=True,
    is_derived=True,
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
    pools = _pools(d.case, any_device_offers_reserve(d))
    PRODUCT_RESERVE.declare(d, partial(product_reserve, pools), list(pools), d.hours)
    prices = ((p, t, in_period(products[p].shortfall_price, t)) for p in products for t in d.hours)
    paid = sum(price * d.product_shortfall[p, t] for p, t, price in prices if price)
    declare_side_cost(d, "product_shortfall_cost", d.case.period_hours * paid)


def product_reserve(pools: dict[str, Pool], d: Model, name: str, t: int) -> Expr:
    offers = sum(d.reserve_offer[g, t] for g in d.units if g in pools[name].units)
    return offers >= still_needed(d, t, pools[name].products)


def still_needed(d: Model, t: int, products: Iterable[str]) -> Expr:
    return sum(d.product_requirement[p, t] - d.product_shortfall[p, t] for p in products)


def _pools(case: Case, others_offer: bool) -> dict[str, Pool]:
    """The pools that need a row, by name. `reserve` is that of all who offer."""
    every = frozenset([*case.thermal_generators, *([_OTHER_DEVICES] if others_offer else [])])
    eligible = {
        name: every if product.units is None else frozenset(product.units)
        for name, product in case.reserve_products.items()
    }
    sets = (some for n in range(len(eligible)) for some in combinations(eligible.values(), n + 1))
    unions = dict.fromkeys(frozenset().union(*some) for some in sets)
    pools: dict[str, Pool] = {}
    for units in (units for units in unions if units != every):
        products = tuple(name for name in eligible if eligible[name] <= units)
        name = " + ".join(products)
        while name in pools:  # a product may itself be called "a + b"
            name += "'"
        pools[name] = Pool(products, units)
    return pools
