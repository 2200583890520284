"""What ties the units together: the balance, the reserve and the objective.

The rows on output stand on a stage `d`. That is the model itself, or each of its scenarios.
"""

from collections.abc import Sequence
from functools import partial

import pyomo.environ as pyo

from ucmodel.declaring.tags import Family
from ucmodel.devices.totals import side_costs
from ucmodel.model import devices, network
from ucmodel.model.reserve_products import still_needed
from ucmodel.model.terms import Expr, Model, unit_of

_of_the_system = partial(Family, owner="system", measure="MW")
BALANCE = _of_the_system("balance", "Supply meets demand", purpose="balance")
RESERVE = _of_the_system("reserve", "Enough reserve can be delivered", purpose="reserve")
WIND_RESERVE = _of_the_system(
    "wind_reserve", "The reserve covers the wind that is not firm", purpose="reserve"
)


def loads(m: Model) -> None:
    reserves = m.case.reserves or [0.0] * m.case.time_periods
    if m.case.network is None:
        m.demand = _hourly(m, m.case.demand)
    else:
        network.buses(m)
    m.reserve_requirement = _hourly(m, reserves)
    sets = devices.device_sets(m.case)
    if m.case.reserve_products:
        sets["reserve_products"] = list(m.case.reserve_products)
    for plural, names in sets.items():
        m.add_component(plural, pyo.Set(initialize=names, dimen=1))
    m.extra_supply = pyo.Expression(m.hours, initialize=0)


def coupling_rows(d: Model) -> None:
    if d.case.network is None:
        BALANCE.declare(d, balance)
    else:
        network.lines(d)
        BALANCE.declare(d, balance_of_the_buses)
    RESERVE.declare(d, reserve)
    if d.firm_wind:
        WIND_RESERVE.declare(d, wind_reserve)


def objective(m: Model) -> None:
    m.extra_cost = pyo.Expression(initialize=0)
    m.stop_cost = pyo.Expression(m.units, rule=stop_cost)
    m.total_cost = pyo.Objective(rule=total_cost)


def balance(d: Model, t: int) -> Expr:
    """Eq. 3."""
    thermal = sum(d.power[g, t] for g in d.units)
    return thermal + devices.supply(d, t) + d.extra_supply[t] == d.demand[t]


def balance_of_the_buses(d: Model, t: int) -> Expr:
    """The lines lose nothing."""
    return sum(d.injection[b, t] for b in d.buses) + d.extra_supply[t] == 0


def reserve(d: Model, t: int) -> Expr:
    """Eq. 5, counting only the reserve that can be delivered."""
    return _spare(d, t) >= d.reserve_requirement[t]


def wind_reserve(d: Model, t: int) -> Expr:
    """The reserve also covers the wind that is scheduled above its firm part."""
    firm = sum(min(mw[t - 1], d.available[w][t - 1]) for w, mw in d.firm_wind.items())
    at_risk = sum(d.renewable_power[w, t] for w in d.firm_wind) - firm
    return _spare(d, t) - at_risk >= d.reserve_requirement[t]


def stop_cost(m: Model, g: str) -> Expr:
    cost = unit_of(m, g).shutdown_cost
    return sum(cost * m.stop[g, t] for t in m.hours) if cost else 0


def total_cost(m: Model) -> Expr:
    units = sum(m.fuel_cost[g] + m.start_cost[g] + m.stop_cost[g] for g in m.units)
    emissions = m.emission_cost if m.case.emission_price else 0
    return units + sum(side_costs(m).values()) + emissions + m.extra_cost


def _spare(d: Model, t: int) -> Expr:
    """The offers that the products of reserve leave, and any shortfall that is paid for."""
    offers = sum(d.reserve_offer[g, t] for g in d.units)
    if d.case.reserve_products:
        offers -= still_needed(d, t, d.reserve_products)
    return offers + devices.reserve_offers(d, t)


def _hourly(m: Model, mw: Sequence[float]) -> pyo.Param:
    return pyo.Param(m.hours, initialize=dict(enumerate(mw, 1)), mutable=True, within=pyo.Any)
