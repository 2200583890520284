"""Every solver, the check, the prices and the rolling horizon, on random edited grids."""

import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st

import heuristics
import validation
from tests.support import networks
from tests.support.differential import examples
from tests.support.models import QUICK, assert_pyomo_agrees, build, close_to
from ucmodel import ExactParams, load_case, roll, solve_exact

STEP = 0.01  # MW, by which a bus's demand is moved to find its price


def waive_a_line(model):
    for index in model.line_limit:
        if index[0] == "l0":
            model.line_limit[index].deactivate()
    return {"waived": [("l0", None)]}


def cap_a_flow(model):
    model.cap = pyo.Constraint(model.hours, rule=lambda m, t: m.flow["l1", t] <= 12)
    return {"most_flow": {"l1": 12}}


def add_a_link(model):
    model.sent = pyo.Var(model.hours, bounds=(0, 15))
    for t in model.hours:
        model.bus_supply["p", t], model.bus_supply["q", t] = -model.sent[t], model.sent[t]
    model.extra_cost = model.case.period_hours * sum(model.sent.values())
    return {"transfer": ("p", "q", 15)}


@examples(12)
@given(seed=st.integers(0, 10**6))
def test_against_bus_angles(seed):
    case = networks.random_layout(seed)
    model, edit = build(case), [None, waive_a_line, cap_a_flow, add_a_link][seed % 4]
    optimum = networks.ByAngles(case, **(edit(model) if edit else {})).optimum()
    exact = solve_exact(model, gap=1e-8)
    if optimum is None:
        assert exact.status == "infeasible"
        assert exact.conflict.violations
        assert heuristics.solve(model, **QUICK).cost is None
        return
    assert (exact.status, exact.cost) == ("optimal", pytest.approx(optimum, rel=1e-6))
    assert_is_a_schedule(model, exact)
    as_if_large = solve_exact(model, gap=1e-8, params=ExactParams(head_start_size=0))
    assert (as_if_large.status, as_if_large.cost) == ("optimal", pytest.approx(optimum, rel=1e-6))
    assert all(step.bound is None or step.bound <= optimum + 1e-3 for step in as_if_large.history)
    assert_is_a_schedule(model, as_if_large)

    found = heuristics.solve(model, **QUICK)
    if found.cost is None or found.cost > optimum + 0.01 * abs(optimum):
        found = heuristics.solve(model)
    assert found.bound - 1e-3 <= optimum <= found.cost + 1e-3 <= optimum + 0.01 * abs(optimum)
    assert_is_a_schedule(model, found)
    assert_the_price_is_a_slope(model, found, "pq"[seed // 4 % 2], 1 + seed % case["time_periods"])

    hours = case["period_minutes"] / 60
    if edit is None and (rolled := roll(load_case(case), 3 * hours, 2 * hours)).cost is not None:
        audit = validation.check(build(case), rolled, diagnose=False)
        assert (audit.violations, audit.cost) == ((), close_to(rolled.cost))
        assert rolled.cost >= optimum - 1e-3


def assert_is_a_schedule(model, result):
    assert_pyomo_agrees(model, result)
    for (name, t), flow in model.flow.items():
        assert result.schedule.flows.loc[t, name] == pytest.approx(flow(), abs=1e-6)
    audit = validation.check(model, result.to_dict(), diagnose=False)
    assert (audit.violations, audit.cost) == ((), close_to(result.cost))


def assert_the_price_is_a_slope(model, result, bus, t):
    for variable in model.component_data_objects(pyo.Var):
        if variable.is_integer():
            variable.fix()
    price = result.nodal_prices.loc[t, bus] * model.case.period_hours
    usual = model.bus_demand[bus, t].value
    for step in (STEP, -STEP):
        model.bus_demand[bus, t] = usual + step
        moved = solve_exact(model, gap=0).cost
        assert moved is None or moved - result.cost >= price * step - 1e-4
