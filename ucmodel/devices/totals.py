"""The accumulators through which a device takes part in the balance, the reserve and the cost."""

from collections.abc import Mapping
from typing import TypeAlias

import pyomo.environ as pyo

from ucmodel.core.errors import CaseError
from ucmodel.declaring.blocks import Expr, Model

Terms: TypeAlias = dict[tuple[str, int], Expr]  # by name and period


class Totals:
    """What the devices of one kind add to the system. `Device.declare` is given one to fill.

    Each method takes the name of a device, a period, and a number or a Pyomo expression. Repeated
    calls add up.
    """

    def __init__(self, kind: str, buses: Mapping[str, str | None], periods: int) -> None:
        self.kind, self.buses, self._periods = kind, buses, range(1, periods + 1)
        self.injections: Terms = {}
        self.offers: Terms = {}
        self.costs: Terms = {}
        self.named_supply: list[Expr] = []  # by period, if the model has a name for it

    def inject(self, name: str, t: int, mw: Expr) -> None:
        """Add MW to the balance, at the device's bus. What it takes is negative."""
        self._add(self.injections, name, t, mw)

    def offer_reserve(self, name: str, t: int, mw: Expr) -> None:
        """Add MW to the spinning reserve."""
        self._add(self.offers, name, t, mw)

    def add_cost(self, name: str, t: int, amount: Expr) -> None:
        """Add money to the objective. A price per MWh needs the factor ``case.period_hours``."""
        self._add(self.costs, name, t, amount)

    def _add(self, terms: Terms, name: str, t: int, term: Expr) -> None:
        if not isinstance(name, str) or name not in self.buses:
            raise CaseError(f"there is no {self.kind} called {name!r}; give the device's name")
        if t not in self._periods:
            raise CaseError(f"{self.kind} {name}: {t!r} is none of the periods, which count from 1")
        terms[name, t] = terms[name, t] + term if (name, t) in terms else term


def summed(terms: Terms, names: Mapping[str, object], t: int) -> Expr:
    """The sum over these devices."""
    return sum(terms[name, t] for name in names if (name, t) in terms)


def declare_supply(d: Model, totals: Totals) -> None:
    """Give a kind's injections a name on the model, such as `store_supply`."""
    by_period = {t: summed(totals.injections, totals.buses, t) for t in d.hours}
    d.add_component(f"{totals.kind}_supply", pyo.Expression(d.hours, initialize=by_period))
    totals.named_supply = list(by_period.values())


def declare_side_cost(d: Model, name: str, amount: Expr) -> None:
    """Declare a cost beside the units'. The objective and a result's breakdown take it up."""
    cost = pyo.Expression(expr=amount)
    cost.is_side_cost = True
    setattr(d, name, cost)


def side_costs(d: Model) -> dict[str, Expr]:
    found = d.component_map(pyo.Expression).items()
    return {name: cost for name, cost in found if getattr(cost, "is_side_cost", False)}
