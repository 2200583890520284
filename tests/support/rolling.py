"""Random cases with much to carry over a seam, and edits that suit a window as well as the whole.

An edit takes a model, and pairs of its own periods with those of the whole case.
"""

import numpy as np
import pyomo.environ as pyo

from tests.support import networks, operation


def random_layout(seed):
    rng = np.random.default_rng([seed, 2])
    layout = (networks if rng.random() < 0.3 else operation).random_layout(seed)
    periods, hours = layout["time_periods"], layout["period_minutes"] / 60
    for unit in layout["thermal_generators"].values():
        _add_rules(unit, rng, periods, hours)
    if rng.random() < 0.5:
        layout["emission_cap"] = float(rng.uniform(0.3, 1) * hours * sum(layout["demand"]))
    if rng.random() < 0.5:
        layout["reserves"] = rng.integers(10, 70, periods).tolist()
    for store in layout["stores"].values():
        store["final_level_maximum"] = 22 if rng.random() < 0.3 else None
    return layout


def _add_rules(unit, rng, periods, hours):
    unit["emissions"] = {"linear": float(rng.choice([-0.2, 0, 0.5, 1, 1.5])), "constant": 3}
    unit["shutdown_cost"] = int(rng.choice([0, 30]))
    unit["time_down_minimum"] = float(rng.choice([1, 1.7, 3]) * hours)
    unit["startup"] = [*unit["startup"], {"lag": 4 * hours, "cost": 260}]
    if rng.random() < 0.5:
        unit["ramp_shutdown_limit"] = int(rng.integers(35, 70))
    if rng.random() < 0.3:
        unit["ramp_down_limit"] = 12 / hours
    if rng.random() < 0.2:
        unit["piecewise_production"] = None
        unit["quadratic_production"] = {"quadratic": 0.1, "linear": 15, "constant": 90}
    if rng.random() < 0.15:
        unit["prohibited_zones"] = [[58, 70]]
    if (unit["by_period"] or {}).get("commitment"):
        return
    if rng.random() < 0.5:
        first, available = int(rng.integers(1, periods + 1)), int(rng.choice([0, 0, 40, 60]))
        outage = {"first": first, "last": first + int(rng.integers(2)), "available": available}
        unit["outages"] = [*unit["outages"], outage]
    unit["must_run"] = bool(unit["unit_on_t0"] and rng.random() < 0.3)


def _supply(m, t, mw):
    if m.case.network:
        m.bus_supply["q", t] = mw
    else:
        m.extra_supply[t] = mw


def nothing(m, periods):
    pass


def free_imports(m, periods):
    for t, period in periods:
        _supply(m, t, 10 + 3 * period)


def less_demand(m, periods):
    for t, period in periods:
        load = m.bus_demand["q", t] if m.case.network else m.demand[t]
        load.value -= 2 * period
        m.reserve_requirement[t] = period


def a_tax(m, periods):
    m.extra_cost = sum(period * (m.power["A", t] - 30) + 7 * period for t, period in periods)


def a_steep_tax(m, periods):
    m.extra_cost = sum((m.power["B", t] - 10 * period) ** 2 for t, period in periods) / 10


def bought_imports(m, periods):
    m.bought, m.is_buying = pyo.Var(m.hours, bounds=(0, 40)), pyo.Var(m.hours, domain=pyo.Binary)
    m.contract = pyo.Constraint(m.hours, rule=lambda m, t: m.bought[t] <= 40 * m.is_buying[t])
    for t, _ in periods:
        _supply(m, t, m.bought[t])
    m.extra_cost = sum(4 * period * m.bought[t] + 20 * m.is_buying[t] for t, period in periods)


def imports_without_an_index(m, periods):
    m.bought = pyo.VarList(bounds=(0, 25))
    for t, period in reversed(periods):
        _supply(m, t, mw := m.bought.add())
        m.extra_cost += 3 * period * mw


def no_ramps(m, periods):
    for name in ("ramp_up", "ramp_down", "start_trajectory", "stop_trajectory"):
        if hasattr(m, name):
            m.component(name).deactivate()


def no_minimum_up_time(m, periods):
    m.min_up["A", :].deactivate()


def no_reserve_or_lines(m, periods):
    m.reserve.deactivate()
    if m.case.network:
        m.line_limit.deactivate()


def reserve_from_two_units(m, periods):
    m.own_reserve = pyo.Constraint(
        m.hours, rule=lambda m, t: m.reserve_offer["A", t] + m.reserve_offer["B", t] >= 5
    )
    m.reserve_offer["C", :].setub(15)


def other_limits(m, periods):
    for t, period in periods:
        m.renewable_power["W", t].setub(10 * period)
        m.power["C", t].setub(70)
        for s in m.case.stores:
            m.level[s, t].bounds = -10, 70


def dearer_fuel(m, periods):
    m.fuel_cost["A"] = 2 * m.fuel_cost["A"].expr


def most_profit(m, periods):
    m.total_cost.deactivate()
    income = sum(50 * m.demand[t] for t in m.hours)
    tax = 5 * sum(m.emissions.values())
    m.profit = pyo.Objective(expr=income - m.total_cost.expr - tax, sense=pyo.maximize)


EDITS = [
    *(nothing, free_imports, less_demand, a_tax, a_steep_tax, bought_imports),
    *(imports_without_an_index, no_ramps, no_minimum_up_time, no_reserve_or_lines),
    *(reserve_from_two_units, other_limits, dearer_fuel, most_profit),
]


def a_rule(m):
    m.extra_cost += sum(2 * m.power["B", t] for t in m.hours)
    m.both = pyo.Constraint(m.hours, rule=lambda m, t: m.power["A", t] + m.power["B", t] <= 150)


def fix(m, periods, schedule, quantities):
    """Hold the units, the wind and these tables of the operation to a schedule of the whole."""
    tables = {"on": schedule.commitment, "power": schedule.dispatch}
    tables |= {"renewable_power": schedule.renewables}
    tables |= {name: table for name, table in schedule.operation.items() if name in quantities}
    for name, table in tables.items():
        for owner in table:
            for t, period in periods:
                variable = m.component(name)[t if owner == "system" else (owner, t)]
                variable.fix(table.loc[period, owner].item(), skip_validation=True)
