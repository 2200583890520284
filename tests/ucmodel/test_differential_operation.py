"""Every solver, the check, the prices and the rolling horizon, on random cases of operation."""

import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st

import heuristics
import validation
from tests.support import operation
from tests.support.differential import examples
from tests.support.models import QUICK, assert_pyomo_agrees, build, close_to
from ucmodel import load_case, roll, solve_exact
from ucmodel.model.formulation import FORMULATIONS

STEP = 0.01  # MW, by which the demand is moved to find its price


@examples(25)
@given(seed=st.integers(0, 10**6), formulation=st.sampled_from(list(FORMULATIONS)))
def test_against_the_plain_model(seed, formulation):
    case = operation.random_layout(seed)
    optimum, model = operation.optimum(case), build(case, formulation=formulation)
    exact = solve_exact(model, gap=1e-8)
    if optimum is None:
        assert exact.status == "infeasible"
        assert exact.conflict.violations
        return
    assert (exact.status, exact.cost) == ("optimal", pytest.approx(optimum, rel=1e-6))
    assert_is_a_schedule(model, exact)

    found = heuristics.solve(model, **QUICK)
    if found.cost is None or found.cost > 1.01 * optimum:
        found = heuristics.solve(model)
    assert found.bound - 1e-3 <= optimum <= found.cost + 1e-3 <= 1.01 * optimum
    assert_is_a_schedule(model, found)
    assert_the_price_is_a_slope(model, found, 1 + seed % case["time_periods"])

    hours = case["period_minutes"] / 60
    rolled = roll(load_case(case), 3 * hours, (1 + seed % 3) * hours, formulation=formulation)
    if rolled.cost is None:  # the past may leave a window no way on
        assert "has no schedule" in rolled.notes[0]
    else:
        audit = validation.check(build(case), rolled)
        assert (audit.violations, audit.cost) == ((), close_to(rolled.cost))
        assert rolled.cost >= optimum - 1e-3


def assert_is_a_schedule(model, result):
    assert_pyomo_agrees(model, result)
    assert result.breakdown["other"] == pytest.approx(0, abs=1e-3)
    audit = validation.check(model, result.to_dict())
    assert (audit.violations, audit.cost) == ((), close_to(result.cost))


def assert_the_price_is_a_slope(model, result, t):
    for variable in model.component_data_objects(pyo.Var):
        if variable.is_integer():
            variable.fix()
    price, usual = result.prices.energy[t] * model.case.period_hours, model.demand[t].value
    for step in (STEP, -STEP):
        model.demand[t] = usual + step
        moved = solve_exact(model, gap=0).cost
        assert moved is None or moved - result.cost >= price * step - 1e-4
