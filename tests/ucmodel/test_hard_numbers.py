"""Costs, rows and variables of extreme sizes."""

import pyomo.environ as pyo
import pytest

import heuristics
import validation
from tests.support import edits, tiny
from tests.support.models import QUICK, SOLVERS, assert_reaches, build
from tests.support.tiny import case, tiers, unit
from ucmodel import Result, UnsupportedModelError, load_case, solve_exact
from ucmodel.compile.compiler import compile_model
from ucmodel.core.clock import Clock
from ucmodel.lp.highs import LinearProgram

COSTS = {"quadratic", "linear", "constant", "cost", "shutdown_cost"}


def scaled(data, factor):
    if isinstance(data, list | tuple):
        return [scaled(item, factor) for item in data]
    if isinstance(data, dict):
        return {k: v * factor if k in COSTS else scaled(v, factor) for k, v in data.items()}
    return data


@pytest.mark.parametrize("factor", [1e6, 1e-6])
@pytest.mark.parametrize("method", ["exact", "hho-igwo-ls"])
def test_the_standard_optimum_scales_with_the_costs(method, factor):
    result = SOLVERS[method](build(scaled(load_case("kazarlis10").model_dump(), factor)))
    assert result.cost / factor == pytest.approx(563_937.69, abs=0.01)
    if method == "exact":
        assert result.status == "optimal"
        assert 563_937.1 < result.bound / factor <= 563_937.69


@pytest.mark.seeds(8)
@pytest.mark.parametrize("factor", [1e6, 1e-6])
def test_any_optimum_scales_with_the_costs(seed, factor):
    data, best = tiny.solved(seed)
    result = solve_exact(build(scaled(data, factor)))
    assert result.status == ("optimal" if best else "infeasible")
    if best:
        assert (result.cost / factor, result.bound / factor) == pytest.approx([best.cost] * 2, 2e-6)


def with_shedding(model, price, buses=1):
    model.shed = pyo.Var(range(buses), model.hours, bounds=(0, None))
    for t in model.hours:
        model.extra_supply[t] = sum(model.shed[:, t])
    model.extra_cost = price * sum(model.shed.values())
    return model


@pytest.mark.parametrize("price", [1e6, 3e9, 1e13])
def test_a_penalty_that_is_never_paid_changes_nothing(solve, price):
    assert_reaches(solve(with_shedding(build(edits.CASE), price, buses=40)), edits.optimum())


def test_a_reachable_cost_is_not_called_impossible_beside_a_penalty():
    model = with_shedding(build(edits.CASE), 1e12, buses=40)
    assert validation.check(model, claimed_cost=round(edits.optimum(), 2)).claim == "possible"
    assert validation.check(model, claimed_cost=round(edits.optimum() - 1)).claim == "impossible"


@pytest.mark.parametrize("formulation", ["knueven", "carrion-arroyo"])
@pytest.mark.parametrize(
    "dear",
    [
        unit(0, 500, 1e13),
        unit(0, 500, 0, 1e13),
        unit(0, 500, 1, 0, 1e13),
        unit(0, 500, 1, startup=tiers((1, 1e13))),
    ],
)
def test_nor_do_units_that_are_too_dear_to_run(solve, dear, formulation):
    units = edits.CASE["thermal_generators"] | dict.fromkeys("DEFG", dear)
    dear_case = edits.CASE | {"thermal_generators": units, "reserves": [0] * 5}
    optimum = edits.optimum("reserve_switched_off")
    assert_reaches(solve(build(dear_case, formulation=formulation)), optimum)


def test_nor_does_a_penalty_on_a_total_that_has_no_bounds(solve):
    model = with_shedding(build(edits.CASE), 0)
    model.total = pyo.Var()
    model.adds_up = pyo.Constraint(expr=model.total == sum(model.shed.values()))
    model.extra_cost = 1e13 * model.total
    assert_reaches(solve(model), edits.optimum())


def test_nor_does_a_penalty_on_a_square(solve):
    model = with_shedding(build(edits.CASE), 0)
    model.extra_cost = 1e13 * sum(mw**2 for mw in model.shed.values())
    assert_reaches(solve(model), edits.optimum())


@pytest.mark.parametrize("price", [1e3, 1e9, 1e13])
def test_a_penalty_that_must_be_paid_is_paid_least(solve, price):
    model = with_shedding(build(case([150, 50], A=unit(10, 100, 10), B=unit(5, 20, 30))), price)
    result = solve(model)
    assert_reaches(result, 30 * price + 1600 + 500)
    assert result.prices.energy.tolist() == pytest.approx([price, 10])


def test_the_cheaper_of_two_huge_penalties_is_paid(solve):
    model = with_shedding(build(case([150], A=unit(10, 100, 10))), 0, buses=3)
    model.extra_cost = 1e13 * model.shed[0, 1] + 1e9 * model.shed[1, 1] + 1e11 * model.shed[2, 1]
    assert_reaches(solve(model), 50e9 + 1000)


@pytest.mark.parametrize("size", [1e-13, 1e-9, 1e-7])
def test_a_tie_break_changes_neither_the_optimum_nor_its_proof(solve, size):
    model = build(edits.CASE)
    model.spare = pyo.Var(range(300), bounds=(0, 1))
    model.extra_cost = size * (sum(model.spare.values()) + sum(model.reserve_offer.values()))
    assert_reaches(solve(model), edits.optimum())


def test_costs_that_are_tiny_beside_an_unpaid_one_are_still_minimised():
    model = with_shedding(build(edits.CASE), 0)
    model.total_cost.set_value(1e-13 * model.total_cost.expr + sum(model.shed.values()))
    result = solve_exact(model)
    assert result.status == "optimal"
    assert 1e13 * result.cost == pytest.approx(edits.optimum(), rel=1e-6)


@pytest.mark.parametrize("factor", [1e-12, 1e-6, 1e9])
def test_a_row_means_the_same_at_any_scale(solve, factor):
    model = build(edits.CASE)
    unlimited = solve_exact(model)
    used = sum(factor * model.power["A", t] for t in model.hours)
    model.budget = pyo.Constraint(expr=used <= factor * 400)
    assert_reaches(solve(model), edits.optimum("energy_budget"))
    [broken] = validation.check(model, unlimited).violations
    excess = unlimited.schedule.dispatch.A.sum() - 400
    assert (broken.constraint, broken.amount / factor) == ("budget", pytest.approx(excess))


def test_a_large_budget_on_whole_numbers_is_not_missed_by_one(solve):
    model = build(edits.CASE)
    model.apart = pyo.Constraint(expr=1e6 * model.on["A", 4] + 1e6 * model.on["B", 4] <= 2e6 - 1)
    assert_reaches(solve(model), edits.optimum("exclusion"))


@pytest.mark.parametrize("mw", [1e-6, 1e-3, 1, 1e3])
def test_a_variable_may_count_in_any_unit(solve, mw):
    """The unit runs at its minimum, and imports rise until they cost the 19 that exports earn."""
    model = build(case([600], A=unit(500, 1000, 20, hours_on=3, must_run=1)))
    model.buy, model.sell = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    bought, sold = mw * model.buy, mw * model.sell
    model.extra_supply[1] = bought - sold
    model.extra_cost = 10 * bought + 0.01 * bought**2 - 19 * sold
    assert_reaches(solve(model), 20 * 500 + 10 * 450 + 0.01 * 450**2 - 19 * 350)
    assert pyo.value(bought) == pytest.approx(450, abs=1e-3)


@pytest.mark.parametrize("big", [1e6, 1e9])
def test_a_big_m_is_not_slipped_through(solve, big):
    model = build(case([50, 50], A=unit(0, 100, 30), B=unit(0, 10, 100, constant=200)))
    model.bought = pyo.Var(model.hours, bounds=(0, 40))
    model.gate = pyo.Constraint(model.hours, rule=lambda m, t: m.bought[t] <= big * m.on["B", t])
    for t in model.hours:
        model.extra_supply[t] = model.bought[t]
    assert_reaches(solve(model), 2 * (200 + 10 * 30))


def test_numbers_beyond_highs_give_a_note_and_no_proof():
    model = build(edits.CASE)
    model.wild = pyo.Constraint(expr=model.power["A", 1] + 1e14 * model.power["C", 1] <= 70)
    model.wilder = pyo.Constraint(expr=model.power["C", 2] <= 1e12 * model.on["B", 2])
    result = solve_exact(model)
    assert (result.status, result.bound) in (("feasible", None), ("no_solution", None))
    assert "lie too far apart for HiGHS" in str(result)
    assert Result.from_dict(result.to_dict()).notes == result.notes
    assert validation.check(model, claimed_cost=1).claim == "possible"
    model.wildest = pyo.Constraint(expr=model.power["C", 3] <= 1e18 * model.on["B", 3])
    with pytest.raises(UnsupportedModelError, match="wildest has coefficients that lie too far"):
        solve_exact(model)


@pytest.mark.parametrize("price", [1e3, 1e5, 1e13])
@pytest.mark.parametrize("effort", [1e-9, 0.02])
def test_the_search_sheds_load_at_any_price_and_effort(price, effort):
    model = with_shedding(build("kazarlis10"), price)
    model.demand[12] = 1700
    assert heuristics.solve(model, effort=effort).status == "feasible"
    assert model.shed[0, 12].value >= 1700 + 150 - 1662 - 1e-4


@pytest.mark.parametrize("price", [3500, 1e12])
def test_the_search_loses_load_that_a_ramp_cannot_follow(price):
    slow = unit(20, 100, 10, hours_on=1, power_output_t0=50, ramp_up_limit=30)
    data = case([50, 130], A=slow) | {"wind_farms": {"W": tiny.farm(20, [8, 8])}}
    model = build(data, scenarios=2, lost_load_price=price)
    assert_reaches(heuristics.solve(model, **QUICK), solve_exact(model).cost)


def test_an_lp_that_gave_no_answer_counts_no_iterations():
    lp = LinearProgram(compile_model(build("wood4")).program)
    lp.solve(Clock())
    assert lp.iterations > 0
    lp.highs.clearSolver()
    assert lp.iterations == 0
