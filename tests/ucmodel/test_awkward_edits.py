"""Edits that a solver could miss: each is obeyed, or refused by name."""

import numpy as np
import pyomo.environ as pyo
import pytest

import heuristics
import ucmodel
import validation
from tests.support import edits
from tests.support.models import assert_pyomo_agrees, assert_reaches, build, instance_of
from tests.support.tiny import case, farm, tiers, unit
from ucmodel import UnsupportedModelError, load_case, solve_exact
from ucmodel.wind import Scenarios


def piecewise(low, high, *points, **fields):
    curve = [{"mw": mw, "cost": cost} for mw, cost in points]
    return unit(low, high, 0, **fields) | {
        "quadratic_production": None,
        "piecewise_production": curve,
    }


KINKED = case(
    [60, 150, 190, 90, 170],
    A=piecewise(30, 120, (30, 400), (70, 800), (120, 1800), hours_on=3),
    B=piecewise(20, 90, (20, 500), (50, 1000), (90, 1900), startup=tiers((1, 100), (2, 300))),
    C=piecewise(10, 70, (10, 300), (40, 1100), (70, 2100), startup=tiers((1, 20))),
)
IN_PLACE = {
    "fuel tripled": lambda m: m.fuel_cost["A"].set_value(3 * m.fuel_cost["A"].expr),
    "fuel replaced": lambda m: m.fuel_cost["B"].set_value(7 * sum(m.power["B", :])),
    "fuel by the hour": lambda m: m.fuel_cost["A"].set_value(
        m.fuel_cost["A"].expr + 15 * m.power["A", 3] + 40
    ),
    "starts tripled": lambda m: m.start_cost["B"].set_value(3 * m.start_cost["B"].expr),
    "starts free": lambda m: m.start_cost["B"].set_value(0),
}


@pytest.mark.parametrize("data", [KINKED, edits.CASE], ids=["kinked", "quadratic"])
@pytest.mark.parametrize("name", IN_PLACE)
def test_the_kernels_and_the_check_see_a_cost_edited_in_place(data, name):
    model = build(data)
    IN_PLACE[name](model)
    assert instance_of(model).is_separable
    problem = heuristics.Problem(model)
    for x in np.random.default_rng(0).random((5, problem.lower.size)):
        if (result := problem.result(x)).cost is not None:
            assert problem.cost(x) == pytest.approx(pyo.value(model.total_cost))
    table = solve_exact(model).schedule.dispatch.copy()
    table.loc[1, table.loc[1].idxmax()] += 0.01
    audit = validation.check(model, table)
    assert result.cost is not None
    assert not audit.feasible
    assert audit.cost == pytest.approx(pyo.value(model.total_cost), abs=1)


def test_twins_are_not_merged_across_scenarios():
    twin, prices = unit(10, 100, 10, 0.1, 100), [[18, 30], [18, 12]]
    wind = {"W": {"power_output_minimum": [0, 0], "power_output_maximum": [5, 5]}}
    days = Scenarios({"W": np.array([[5.0, 5], [1, 1]])}, np.array([0.5, 0.5]))
    model = build(case([0, 0], A=twin, B=twin) | {"renewable_generators": wind}, scenarios=days)
    for day, hourly in zip(model.scenario.values(), prices, strict=True):
        day.balance.deactivate()
        model.extra_cost.expr -= sum(0.5 * hourly[t - 1] * day.power[g, t] for g, t in model.on)
    assert_reaches(solve_exact(model, gap=1e-8), 2 * (-60 + (-900 + 90) / 2))


@pytest.mark.parametrize("is_named", [True, False])
def test_a_long_chain_that_uses_each_link_twice_is_read(is_named):
    model = build(case([50, 50], A=unit(0, 100, 10), B=unit(0, 100, 20)))
    model.links = pyo.Expression(range(3000))
    total = model.power["A", 1] + model.power["A", 2]
    for k in model.links:
        total = 0.75 * total + total / 4
        if is_named:
            model.links[k] = total
            total = model.links[k]
    model.cap = pyo.Constraint(expr=total <= 70)
    assert solve_exact(model).cost == pytest.approx(70 * 10 + 30 * 20)


def test_a_variable_of_another_model_is_refused(solve):
    original = build(edits.CASE)
    copy = original.clone()
    copy.outage = pyo.Constraint(expr=original.on["B", 2] == 0)
    with pytest.raises(UnsupportedModelError, match=r"on\[B,2\], which outage uses, is no part"):
        solve(copy)


def test_a_deleted_variable_is_refused(solve):
    model = build(edits.CASE)
    model.bought = pyo.Var(model.hours, bounds=(0, 5))
    model.extra_cost = -model.bought[1]
    model.del_component("bought")
    with pytest.raises(UnsupportedModelError, match="which total_cost uses, is no part"):
        solve(model)


def test_a_fixed_variable_of_another_model_is_a_number(solve):
    yesterday, model = build(edits.CASE), build(edits.CASE)
    yesterday.on["B", 2].fix(0)
    model.same = pyo.Constraint(expr=model.on["B", 2] == yesterday.on["B", 2])
    assert_reaches(solve(model), edits.optimum("fixed_off"))


CHANGES = {
    "case": lambda m: setattr(m, "case", load_case("kazarlis10")),
    "lost_load_price": lambda m: setattr(m, "lost_load_price", 10.0),
    "weight": lambda m: setattr(m.scenario[1], "weight", 0.9),
    "available": lambda m: m.scenario[2].available.update(W=[0.0] * 5),
    "units": lambda m: m.units.remove("C"),
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_to_figures_that_no_row_follows_is_refused(name):
    model = build(edits.CASE | {"wind_farms": {"W": farm(20, [8] * 5)}}, scenarios=2).clone()
    assert solve_exact(model).status == "optimal"
    CHANGES[name](model)
    with pytest.raises(UnsupportedModelError, match=f"{name} was changed"):
        solve_exact(model)


def test_a_relaxed_commitment_is_solved_costed_and_checked(solve):
    """Half of the unit serves the load, and pays half of its start and of its constant."""
    model = build(case([50], A=unit(80, 100, 10, constant=40, startup=tiers((1, 200)))))
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    result = solve(model)
    assert_pyomo_agrees(model, result)
    assert result.schedule.commitment.A[1] == pytest.approx(0.5)
    assert result.breakdown == pytest.approx({"fuel": 520, "start": 100, "stop": 0, "other": 0})
    audit = validation.check(model, result)
    assert (audit.feasible, audit.breakdown) == (True, pytest.approx(result.breakdown))


def test_the_kernels_step_aside_for_a_rule_that_they_do_not_list():
    budget = ucmodel.Family("budget", meaning="Energy is limited", owner="unit", by_period=False)

    def rule(model):
        budget.declare(model, lambda m, g: sum(m.power[g, :]) <= 200)

    assert instance_of(build(edits.CASE)).is_separable
    assert "the constraint budget[A]" in instance_of(build(edits.CASE, rules=[rule])).path.reason
