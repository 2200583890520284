"""What ties the units together: the balance, the reserve and the objective.

The rows on output stand on a stage `d`. That is the model itself, or each of its scenarios.
"""

from collections.abc import Sequence
from functools import partial

import pyomo.environ as pyo

from ucmodel.model.description import Family, Quantity
from ucmodel.model.terms import Expr, Model, unit_of


def _renewable_range(d: Model, w: str, t: int) -> tuple[float, float]:
    most = d.available[w][t - 1]
    return min(most, d.case.renewables[w].power_output_minimum[t - 1]), most


RENEWABLE_POWER = Quantity("renewable_power", _renewable_range, owner="renewable", measure="MW")

_of_the_system = partial(Family, owner="system", measure="MW")
BALANCE = _of_the_system("balance", "Supply meets demand", purpose="balance")
RESERVE = _of_the_system("reserve", "Enough reserve can be delivered", purpose="reserve")
WIND_RESERVE = _of_the_system(
    "wind_reserve", "The reserve covers the wind that is not firm", purpose="reserve"
)


def loads(m: Model) -> None:
    reserves = m.case.reserves or [0.0] * m.case.time_periods
    m.demand, m.reserve_requirement = _hourly(m, m.case.demand), _hourly(m, reserves)
    m.renewables = pyo.Set(initialize=list(m.case.renewables), dimen=1)
    m.extra_supply = pyo.Expression(m.hours, initialize=0)


def copper_plate(d: Model) -> None:
    RENEWABLE_POWER.declare(d)
    BALANCE.declare(d, balance)
    RESERVE.declare(d, reserve)
    if d.firm_wind:
        WIND_RESERVE.declare(d, wind_reserve)


def objective(m: Model) -> None:
    m.extra_cost = pyo.Expression(initialize=0)
    m.stop_cost = pyo.Expression(m.units, rule=stop_cost)
    m.total_cost = pyo.Objective(rule=total_cost)


def balance(d: Model, t: int) -> Expr:
    """Eq. 3. Only a scenario may leave load unserved."""
    thermal = sum(d.power[g, t] for g in d.units)
    renewable = sum(d.renewable_power[w, t] for w in d.renewables)
    unserved = d.unserved[t] if hasattr(d, "unserved") else 0
    return thermal + renewable + d.extra_supply[t] + unserved == d.demand[t]


def reserve(d: Model, t: int) -> Expr:
    """Eq. 5, counting only the reserve that can be delivered."""
    return sum(d.reserve_offer[g, t] for g in d.units) >= d.reserve_requirement[t]


def wind_reserve(d: Model, t: int) -> Expr:
    """The reserve also covers the wind that is scheduled above its firm part."""
    firm = sum(min(mw[t - 1], d.available[w][t - 1]) for w, mw in d.firm_wind.items())
    at_risk = sum(d.renewable_power[w, t] for w in d.firm_wind) - firm
    return sum(d.reserve_offer[g, t] for g in d.units) - at_risk >= d.reserve_requirement[t]


def stop_cost(m: Model, g: str) -> Expr:
    cost = unit_of(m, g).shutdown_cost
    return sum(cost * m.stop[g, t] for t in m.hours) if cost else 0


def total_cost(m: Model) -> Expr:
    units = sum(m.fuel_cost[g] + m.start_cost[g] + m.stop_cost[g] for g in m.units)
    return units + getattr(m, "lost_load_cost", 0) + getattr(m, "emission_cost", 0) + m.extra_cost


def _hourly(m: Model, mw: Sequence[float]) -> pyo.Param:
    return pyo.Param(m.hours, initialize=dict(enumerate(mw, 1)), mutable=True, within=pyo.Any)
