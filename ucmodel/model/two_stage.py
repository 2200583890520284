"""One commitment, and a dispatch for each scenario of the wind."""

from collections.abc import Sequence

import pyomo.environ as pyo

from ucmodel.devices.totals import declare_side_cost, side_costs
from ucmodel.model.terms import Expr, Model, Part
from ucmodel.wind.scenarios import Scenarios


def dispatch_by_scenario(m: Model, parts: Sequence[Part], scenarios: Scenarios) -> None:
    """Each scenario is a block, on which the usual parts declare the usual names."""
    shared = dict(m.component_map().items())
    shared |= {name: getattr(m, name) for name in ("case", "fuel_curves", "firm_wind")}
    shared |= {"grid": m.grid} if m.case.network else {}
    m.scenario = pyo.Block(range(1, len(scenarios) + 1))
    for s, d in m.scenario.items():
        vars(d).update(shared)  # assigning them would ask Pyomo to move the components here
        d.weight = float(scenarios.weights[s - 1])
        d.available = m.available | {w: mw[s - 1].tolist() for w, mw in scenarios.available.items()}
        for declare in parts:
            declare(d)
    m.fuel_cost = pyo.Expression(m.units, rule=expected_fuel_cost)
    for name in side_costs(m.scenario[1]):
        declare_side_cost(m, name, sum(d.weight * d.component(name) for d in m.scenario.values()))


def expected_fuel_cost(m: Model, g: str) -> Expr:
    return sum(d.weight * d.fuel_cost[g] for d in m.scenario.values())
