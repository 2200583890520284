"""Valve points, bends, zones and emissions, against answers that are published or plain."""

import math

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

import heuristics
import validation
from tests.support.awkward import first_hours, random_layout
from tests.support.models import QUICK, SOLVERS, assert_pyomo_agrees, build, close_to
from tests.support.tiny import case, unit
from ucmodel import UnsupportedModelError, build_model, load_case, solve_exact
from ucmodel.solving.reformulation.arches import Arches
from ucmodel.wind import Scenarios

PUBLISHED = {
    ("sinha13-1800", 1): 17_963.83,
    ("sinha13-2520", 1): 24_169.92,
    ("sinha40", 1): 121_412.54,
    ("ucp13", 1): 11_701.28,
    ("ucp13", 3): 38_849.84,
}
BOTH = pytest.mark.parametrize("solve", [SOLVERS["exact"], SOLVERS["hho-igwo-ls"]])


def two(demand, a=(), b=(), **more):
    """A at 10 for each MWh and B at 20, both from 0 to 100 MW and always on."""
    units = {"A": unit(0, 100, 10) | dict(a), "B": unit(0, 100, 20) | dict(b)}
    return load_case(case(demand, **units) | more, dispatch_only=True)


@pytest.mark.parametrize(("name", "hours"), PUBLISHED)
def test_the_published_optima_are_proven_and_found(name, hours):
    model, optimum = build_model(first_hours(name, hours)), PUBLISHED[name, hours]
    exact = solve_exact(model, gap=1e-7)
    assert (exact.status, round(exact.cost, 2), exact.prices) == ("optimal", optimum, None)
    assert_pyomo_agrees(model, exact)
    found = heuristics.solve(model)
    assert found.bound < exact.bound <= found.cost + 1e-6 < 1.0001 * optimum


def test_the_ten_units_under_a_cap():
    model = build_model(load_case("kazarlis10-emissions", emission_cap=21_000))
    found = heuristics.solve(model, effort=0.5)
    exact = solve_exact(model, warm_start=found)
    assert (exact.status, exact.cost) == ("optimal", pytest.approx(576_141.78, abs=0.6))
    assert found.bound < exact.cost <= found.cost < 1.002 * exact.cost
    assert max(exact.emissions, found.emissions) <= 21_000.001


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(
    bend=st.sampled_from([0, 1e-3, 0.1, 1]),
    phase=st.floats(-9, 9),
    more=st.lists(st.floats(20, 200), max_size=5),
)
def test_the_broken_line_never_lies_above_its_curve(bend, phase, more):
    curve = Arches(low=20, high=200, rate=0.063, phase=phase, height=150, bend=bend)
    corners = curve.with_corners(curve.first_corners(()), np.array(more))
    links = curve.links(corners)
    line = np.cumsum([20, *links.length]), np.cumsum([curve.at(20), *links.rise])
    levels = np.linspace(20, 200, 5000)
    assert np.all(np.interp(levels, *line) <= curve.at(levels) + 1e-4)
    assert np.interp(corners, *line) == pytest.approx(curve.at(corners))


def test_a_bound_that_is_stopped_early_is_valid():
    result = solve_exact(build_model(first_hours("ucp13", 3)), gap=0.01)
    assert all(step.bound <= 38_849.85 for step in result.history if step.bound)
    assert result.bound <= 38_849.85 <= result.cost + 0.01


@BOTH
def test_output_keeps_out_of_a_zone_but_the_reserve_does_not(solve):
    result = solve(build_model(two([60], a={"prohibited_zones": [[40, 70]]}, reserves=[140])))
    assert result.cost == close_to(40 * 10 + 20 * 20)
    assert result.prices.energy[1] == close_to(20)


@BOTH
def test_a_curve_that_bends_down_is_charged_as_it_is(solve):
    points = [{"mw": mw, "cost": cost} for mw, cost in ((0, 0), (50, 1500), (100, 1600))]
    bent = {"quadratic_production": None, "piecewise_production": points}
    result = solve(build_model(two([40, 90], a=bent)))
    assert result.cost == close_to(40 * 20 + 1580)
    assert result.prices.energy.tolist() == close_to([20, 2])


@BOTH
def test_a_cap_and_a_price(solve):
    dirty = {"emissions": {"quadratic": 0.01}}
    capped = solve(build_model(two([100], a=dirty, emission_cap=25)))
    assert (capped.cost, capped.emissions) == close_to((1500, 25))
    priced = solve(build_model(two([100], a=dirty, emission_price=10)))
    assert priced.breakdown == close_to(
        {"fuel": 1500, "start": 0, "stop": 0, "emissions": 250, "other": 0}
    )


@BOTH
def test_a_users_row_with_squares_has_its_dual(solve):
    model = build_model(two([100]))
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.kw = pyo.Var()
    model.tie = pyo.Constraint(expr=model.kw == 1000 * model.power["A", 1])
    model.disc = pyo.Constraint(expr=(model.kw / 1000 - 10) ** 2 <= 900)
    assert solve(model).cost == close_to(40 * 10 + 60 * 20)
    assert model.dual[model.disc] == pytest.approx(-10 / 60, rel=1e-4)


@pytest.mark.parametrize("solve", [SOLVERS["exact"], heuristics.solve])
def test_a_budget_on_a_rippled_cost_holds_on_the_true_curve(solve):
    model = build_model(
        two([100], a={"valve_point": {"amplitude": 100, "frequency": math.pi / 40}})
    )
    model.budget = pyo.Constraint(expr=model.fuel_cost["A"] <= 850)
    result = solve(model)
    most = brentq(lambda mw: 10 * mw + 100 * math.sin(math.pi / 40 * (mw - 80)) - 850, 80, 90)
    assert result.cost == close_to(850 + 20 * (100 - most))
    assert_pyomo_agrees(model, result)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (
            lambda m: pyo.Constraint(expr=m.power["B", 1] ** 2 >= 4),
            "square of power.B,1. from below",
        ),
        (lambda m: pyo.Constraint(expr=m.fuel_cost["A"] == 400), "ripple of power.A,1. from below"),
        (lambda m: pyo.Constraint(expr=abs(pyo.sin(m.power["B", 1] ** 2)) <= 1), "angle is not"),
    ],
)
def test_what_would_be_solved_wrongly_is_refused(edit, cause):
    model = build_model(two([100], a={"valve_point": {"amplitude": 100, "frequency": 0.1}}))
    model.mine = edit(model)
    with pytest.raises(UnsupportedModelError, match=f"constraint mine .*{cause}"):
        solve_exact(model)


@BOTH
@pytest.mark.parametrize("curve", [{"quadratic": 0.01}, {"linear": 0.5}])
def test_a_cap_that_cannot_be_met_is_named(solve, curve):
    result = solve(build_model(two([150], a={"emissions": curve}, emission_cap=20)))
    [violation] = result.conflict.violations
    assert (result.status, violation.constraint) == ("infeasible", "emission_cap")
    assert violation.amount == pytest.approx(5, abs=1e-3)


def test_so_is_one_that_only_a_zone_puts_out_of_reach():
    awkward = {"emissions": {"quadratic": 0.01}, "prohibited_zones": [[40, 60]]}
    conflict = solve_exact(build_model(two([150], a=awkward, emission_cap=30))).conflict
    assert conflict.violations[0].amount == pytest.approx(6, abs=1e-3)
    assert "emission_cap" in str(conflict)
    assert "prohibited_zone" in conflict.rules


@BOTH
def test_each_scenario_keeps_the_zones_and_the_cap(solve):
    wind = {"W": {"power_output_minimum": [0], "power_output_maximum": [30]}}
    awkward = {"emissions": {"linear": 1}, "prohibited_zones": [[40, 70]]}
    layout = two([100], a=awkward, emission_cap=80, renewable_generators=wind)
    result = solve(build_model(layout, scenarios=Scenarios({"W": [[0], [50]]}, [0.5, 0.5])))
    assert (result.cost, result.emissions) == close_to(((1200 + 600) / 2, (80 + 40) / 2))


def test_a_linear_model_keeps_the_ripple_and_the_cap():
    layout = random_layout(1, 3, 1, ramps=False)
    layout["emission_cap"] = 0.98 * solve_exact(build(layout)).emissions
    true, model = solve_exact(build(layout)), build(layout, linear=True)
    rows = model.component_data_objects((pyo.Constraint, pyo.Objective))
    assert {getattr(row, "body", row.expr).polynomial_degree() for row in rows} == {1}
    linear = solve_exact(model)
    assert linear.cost == pytest.approx(true.cost, rel=2e-3)
    assert linear.emissions <= layout["emission_cap"]


def test_a_relaxed_commitment_keeps_its_ripple():
    model = build(random_layout(4, 2, 1, ramps=False))
    for status in (model.on, model.start, model.stop):
        status.domain = pyo.UnitInterval
    result = solve_exact(model)
    assert result.status == "optimal"
    assert_pyomo_agrees(model, result)


@pytest.mark.parametrize("ramps", [False, True])
def test_a_vector_costs_what_its_schedule_does(ramps):
    model = build(random_layout(7, 4, 3, ramps))
    problem, rng = heuristics.Problem(model), np.random.default_rng(0)
    assert problem.lower.shape == (2 * 4 * 3,)
    found = [(x, problem.result(x).cost) for x in rng.random((8, 24))]
    assert len({cost for _, cost in found if cost}) > 3
    assert all(problem.cost(x) == close_to(cost) for x, cost in found if cost)


@pytest.mark.parametrize("method", ["hho-igwo", "hho-igwo-ls"])
def test_a_warm_start_keeps_its_outputs(method):
    model = build("sinha13-2520")
    best, quick = solve_exact(model), {"agents": 2, "iterations": 0}
    assert heuristics.solve(model, method, warm_start=best, **quick).cost == close_to(best.cost)
    assert solve_exact(model, warm_start=best, time_limit=1e-3).cost == close_to(best.cost)


def test_the_check_names_a_zone_and_the_cap_and_costs_the_true_curve():
    valve = {"amplitude": 50, "frequency": 0.1}
    awkward = {"emissions": {"linear": 1}, "prohibited_zones": [[40, 70]], "valve_point": valve}
    model = build_model(two([100], a=awkward, emission_cap=42))
    audit = validation.check(model, pd.DataFrame({"A": [45.0], "B": [55.0]}, index=[1]))
    found = {v.constraint: v.amount for v in audit.violations}
    assert found == close_to({"prohibited_zone": 5, "emission_cap": 3})
    assert audit.cost == close_to(450 + 1100 + 50 * abs(math.sin(4.5)))
    assert audit.remedy.assumptions == ("no prohibited zones", "no cap on emissions")
    assert audit.nearest.cost == close_to(400 + 1200 + 50 * abs(math.sin(4)))


def test_the_check_says_what_it_has_proven_of_a_bare_commitment():
    model = build("sinha13-2520")
    audit = validation.check(model, pd.DataFrame(1, index=[1], columns=list(model.units)))
    assert (round(audit.cost, 2), round(audit.dispatch_bound, 2)) == (24_169.92, 24_169.92)
    assert "proven to be the least" in str(audit)


def test_a_replay_keeps_out_of_the_zones():
    farm = load_case("kazarlis10-wind").wind_farms["W1"].model_dump()
    farm |= {"rated_power": 1, "weibull_scale": [8]}
    model = build_model(two([60], a={"prohibited_zones": [[40, 70]]}, wind_farms={"W": farm}))
    costs = validation.simulate(model, heuristics.solve(model, **QUICK), samples=5).costs
    assert np.all((costs >= 780) & (costs <= 800))


@pytest.mark.parametrize("tolerance", [1e-4, 0.5, 2])
@pytest.mark.parametrize("mw", [30, 49, 50, 50.4, 51, 52, 70])
def test_a_wide_tolerance_leaves_an_output_on_its_side_of_a_bend(mw, tolerance):
    corners = [0, 50, 51, 100], [200, 800, 810, 1000]
    points = [{"mw": p, "cost": cost} for p, cost in zip(*corners, strict=True)]
    model = build_model(
        two([100], a={"quadratic_production": None, "piecewise_production": points})
    )
    table = pd.DataFrame({"A": [mw], "B": [100 - mw]}, index=[1])
    audit = validation.check(model, table, tolerance=tolerance, diagnose=False)
    assert (audit.violations, audit.largest_miss) == ((), pytest.approx(0, abs=1e-6))
    assert audit.cost == close_to(np.interp(mw, *corners) + 20 * (100 - mw))


def test_rounding_is_named_where_it_explains_a_claim_at_a_valve_point():
    model = build_model(two([100], a={"valve_point": {"amplitude": 50, "frequency": 0.1}}))
    mw = 10 * math.pi
    table = pd.DataFrame({"A": [mw], "B": [100 - mw]}, index=[1]).round(1)
    claim = f"{10 * mw + 20 * (100 - mw):.2f}"
    causes = validation.check(model, table, claimed_cost=claim).alternatives
    assert [each.assumption for each in causes if each.explains] == [
        "rounding, as --tolerance 0.05 allows"
    ]
    assert validation.check(model, table, claimed_cost=claim, tolerance=0.05).claim == "confirmed"
    assert "rounding" not in str(validation.check(model, table, claimed_cost=1400))


@pytest.mark.parametrize(
    ("fields", "more", "costs"),
    [
        (  # slopes of 16 and 4, on either side of the table's figure
            {
                "quadratic_production": None,
                "piecewise_production": [
                    {"mw": mw, "cost": cost} for mw, cost in ((0, 0), (50, 800), (100, 1000))
                ],
            },
            {},
            (1792, 1802),
        ),
        ({"emissions": {"linear": 1}}, {"emission_price": 14}, (2198, 2202)),
    ],
)
def test_the_costs_near_a_rounded_table_span_bends_and_count_emissions(fields, more, costs):
    model = build_model(two([100], a=fields, **more))
    table = pd.DataFrame({"A": [50.0], "B": [50.0]}, index=[1])
    audit = validation.check(model, table, tolerance=0.5, claimed_cost=costs[1])
    assert (audit.claim, audit.cost_range) == ("confirmed", close_to(costs))
