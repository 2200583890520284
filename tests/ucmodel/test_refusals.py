"""What a solver cannot honour, it refuses by name."""

import math

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction
from pyomo.network import Arc, Port

from tests.support import edits, networks, tiny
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


def test_the_advice_for_a_piecewise_function_works(model):
    def cost_with(**options):
        m = model.clone()
        m.bought, m.paid = pyo.Var(bounds=(0, 40)), pyo.Var()
        points = {"pw_pts": [0, 10, 40], "f_rule": [0, 2, 3], "pw_constr_type": "EQ"}
        m.tariff = pyo.Piecewise(m.paid, m.bought, **points, **options)
        m.extra_supply[3], m.extra_cost.expr = m.bought, m.paid
        return solve_exact(m).cost

    with pytest.raises(UnsupportedModelError, match='pw_repn="INC"'):
        cost_with()
    assert cost_with(pw_repn="INC") == pytest.approx(edits.optimum("fixed_import") + 3)


def stays_off(m):
    m.runs = pyo.BooleanVar()
    m.runs.associate_binary_var(m.on["B", 2])
    m.logic = pyo.LogicalConstraint(expr=~m.runs)


def is_linked_to_nothing(m):
    m.nothing = pyo.Var(bounds=(0, 0))
    m.source, m.sink = (Port(initialize={"x": x}) for x in (m.on["B", 2], m.nothing))
    m.link = Arc(source=m.source, destination=m.sink)


@pytest.mark.parametrize("edit", [stays_off, is_linked_to_nothing])
def test_the_transformation_that_a_refusal_names_works(model, edit):
    edit(model)
    with pytest.raises(UnsupportedModelError) as refusal:
        solve_exact(model)
    pyo.TransformationFactory(str(refusal.value).split()[-1]).apply_to(model)
    assert_reaches(solve_exact(model), edits.optimum("fixed_off"))


def secure_triangle():
    layout = networks.triangle(emergency_limit=60)
    layout["network"]["contingencies"] = ["12"]
    return build(layout | {"stores": {"S": tiny.STORE | {"bus": "3"}}})


def set_anew(component, index):
    del component[index]
    component[index] = 30


def move_the_limits(m):
    limits = m.line_limit
    m.del_component(limits)
    m.limits = limits


LOST_EDITS = {
    "contingencies was changed": lambda m: m.contingencies.remove("12"),
    "contingencies was changed, but": lambda m: m.contingencies.add("23"),
    "contingencies was replaced": lambda m: m.del_component("contingencies"),
    "lines was changed": lambda m: m.lines.remove("23"),
    "buses was changed": lambda m: m.buses.add("4"),
    "soft_lines was changed": lambda m: m.soft_lines.add("13"),
    "load_buses was changed": lambda m: m.load_buses.clear(),
    "stores was changed": lambda m: m.stores.remove("S"),
    "units was changed": lambda m: m.units.remove("B"),
    "line_limit was changed": lambda m: next(m.line_limit.index_set().subsets()).clear(),
    "bus_supply was changed": lambda m: set_anew(m.bus_supply, ("3", 1)),
    "bus_demand was changed": lambda m: set_anew(m.bus_demand, ("3", 1)),
    "level was changed": lambda m: m.level.clear(),
    "line_limit was moved": move_the_limits,
    "grid was changed": lambda m: setattr(m, "grid", pyo.Block()),
    "description was changed": lambda m: setattr(m, "description", "my model"),
    "available was changed": lambda m: setattr(m, "available", pyo.Param(initialize=1)),
}


@pytest.mark.parametrize("cause", LOST_EDITS)
def test_an_edit_that_the_rows_would_miss_is_refused(cause):
    LOST_EDITS[cause](model := secure_triangle())
    with pytest.raises(UnsupportedModelError, match=cause):
        solve_exact(model)


def test_the_advice_for_dropping_a_contingency_works():
    """Without line 12, all of A's output takes line 13. With it, that line allows A 90 MW."""
    model = secure_triangle()
    assert solve_exact(model).cost == pytest.approx(60 * 10 + 90 * 30)
    model.emergency_limit[:, "12", :, :].deactivate()
    assert solve_exact(model).cost == pytest.approx(90 * 10 + 60 * 30)


def test_a_cost_that_is_set_on_a_scenario_is_refused():
    model = build("kazarlis10-wind", scenarios=2)
    model.scenario[1].extra_cost = 5 * model.scenario[1].power["G1", 1]
    with pytest.raises(UnsupportedModelError, match=r"extra_cost was set on scenario\[1\]"):
        solve_exact(model)


def test_two_blocks_cannot_give_their_units_one_name():
    model = build(tiny.case([50], A=tiny.unit(0, 100, 10)))
    whole = pyo.ConcreteModel()
    whole.north = build(tiny.case([50], **{"east.A": tiny.unit(0, 100, 20)}))
    whole.north.east = model
    model.total_cost.deactivate()
    with pytest.raises(UnsupportedModelError, match=r"would call north\.east\.A"):
        solve_exact(whole)


def test_a_weight_of_the_users_is_no_scenarios(model):
    model.weight = pyo.Param(initialize=2)
    assert_reaches(solve_exact(model), edits.optimum())
