"""Loads that are served only as far as they pay for it."""

import pyomo.environ as pyo

from ucmodel.case.fields import in_period
from ucmodel.declaring.tags import Quantity
from ucmodel.model.terms import Expr, Model


def _served_range(d: Model, name: str, t: int) -> tuple[float, float]:
    return 0, in_period(d.case.flexible_loads[name].demand, t)


SERVED = Quantity("served", _served_range, owner="flexible_load", measure="MW", is_reported=True)


def flexible_loads(d: Model) -> None:
    if d.case.flexible_loads:
        SERVED.declare(d)
        d.flexible_load_supply = pyo.Expression(d.hours, rule=flexible_load_supply)
        d.flexible_load_cost = pyo.Expression(rule=flexible_load_cost)


def flexible_load_supply(d: Model, t: int) -> Expr:
    return -sum(d.served[name, t] for name in d.flexible_loads)


def flexible_load_cost(d: Model) -> Expr:
    """It is negative, since the loads pay."""
    loads = d.case.flexible_loads.items()
    paid = (in_period(load.value, t) * d.served[name, t] for name, load in loads for t in d.hours)
    return -d.case.period_hours * sum(paid)
