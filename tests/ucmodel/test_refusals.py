"""What a solver cannot honour, it refuses by name."""

import math

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

from tests.support import edits
from tests.support.models import assert_pyomo_agrees, assert_reaches, build
from ucmodel import CaseError, UnsupportedModelError, load_case, solve_exact


@pytest.fixture
def model():
    return build(edits.CASE)


def either_or(m):
    return Disjunction(expr=[[m.power["A", 3] <= 100], [m.power["B", 3] <= 30]])


COMPONENTS = {
    "product": lambda m: pyo.Constraint(expr=m.power["A", 1] * m.on["B", 1] <= 5),
    "square": lambda m: pyo.Constraint(expr=m.power["A", 1] ** 2 >= 5000),
    "exponential": lambda m: pyo.Constraint(expr=pyo.exp(m.power["A", 1]) <= 5),
    "magnitude": lambda m: pyo.Constraint(expr=abs(m.power["A", 1] - m.power["A", 2]) <= 5),
    "fuel_quota": lambda m: pyo.Constraint(expr=m.fuel_cost["A"] == 5000),
    "special_set": lambda m: pyo.SOSConstraint(var=m.power, sos=1),
    "logic": lambda m: pyo.LogicalConstraint(expr=pyo.BooleanConstant(False) | m.flag),
    "either_or": either_or,
    "second_objective": lambda m: pyo.Objective(expr=m.power["A", 1]),
}


@pytest.mark.parametrize("name", COMPONENTS)
def test_a_component_is_refused_by_name(solve, model, name):
    model.flag = pyo.BooleanVar()
    model.add_component(name, COMPONENTS[name](model))
    with pytest.raises(UnsupportedModelError, match=rf"{name}.*; "):
        solve(model)


@pytest.mark.parametrize(
    ("term", "cause"),
    [
        (lambda m: m.power["A", 1] * m.power["B", 1], r"multiplies power\[A,1\] by power\[B,1\]"),
        (lambda m: -(m.power["A", 1] ** 2), r"is not convex in power\[A,1\]"),
        (lambda m: m.power["A", 1] ** 3, "is not linear"),
    ],
)
def test_a_cost_is_refused_with_its_cause(solve, model, term, cause):
    model.extra_cost = term(model)
    with pytest.raises(UnsupportedModelError, match=f"total_cost {cause}"):
        solve(model)


@pytest.mark.parametrize(
    ("name", "kind"), [("extra_cost", pyo.Expression), ("demand", pyo.Param), ("stop", pyo.Var)]
)
def test_a_replacement_that_the_rows_would_ignore_is_refused(solve, model, name, kind):
    model.del_component(name)
    model.add_component(name, kind(initialize=1))
    with pytest.raises(UnsupportedModelError, match=f"{name} was replaced"):
        solve(model)


def test_a_model_needs_an_objective(solve, model):
    model.total_cost.deactivate()
    with pytest.raises(UnsupportedModelError, match="no active objective"):
        solve(model)


def test_an_unbounded_objective_is_refused(solve, model):
    model.gift = pyo.Var()
    model.extra_cost = 2 * model.gift
    with pytest.raises(UnsupportedModelError, match="no finite optimum"):
        solve(model)


def test_a_number_that_is_missing_is_refused(solve, model):
    model.demand[2] = math.nan
    with pytest.raises(CaseError, match=r"balance\[2\]"):
        solve(model)


def test_only_a_built_model_is_taken(solve):
    with pytest.raises(CaseError, match="needs a model from build_model"):
        solve(load_case(edits.CASE))
    with pytest.raises(UnsupportedModelError, match="no active block from build_model"):
        solve(pyo.ConcreteModel())


def test_what_is_fixed_or_switched_off_is_not_refused(solve, model):
    model.square = COMPONENTS["square"](model)
    model.square.deactivate()
    model.lots = pyo.Var(domain=pyo.Binary)
    model.lots.fix(1)
    model.cap = pyo.Constraint(expr=model.lots * model.power["A", 2] <= 75)
    assert_reaches(solve(model), edits.optimum("row_with_a_parameter"))


def test_the_advice_for_a_disjunction_works(model):
    model.either_or = either_or(model)
    pyo.TransformationFactory("gdp.bigm").apply_to(model)
    assert solve_exact(model).cost > edits.optimum() + 1
    assert model.power["A", 3].value <= 100 + 1e-6 or model.power["B", 3].value <= 30 + 1e-6


@pytest.mark.parametrize("linear", [False, True])
def test_a_fuel_budget_is_kept(solve, linear):
    model = build(edits.CASE, linear=linear)
    model.fuel_budget = pyo.Constraint(expr=model.fuel_cost["A"] <= 5000)
    result = solve(model)
    assert_pyomo_agrees(model, result)
    assert result.cost > edits.optimum() + 1
