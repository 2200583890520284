"""Every solver and the check against a fine grid, on random curves that are not convex."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import heuristics
import validation
from tests.support import grid, oracle
from tests.support.awkward import random_layout
from tests.support.differential import examples
from tests.support.models import (
    QUICK,
    assert_oracle_agrees,
    assert_pyomo_agrees,
    build,
    close_to,
    tables,
)
from ucmodel import solve_exact
from ucmodel.model.formulation import FORMULATIONS


@examples(20)
@given(
    seed=st.integers(0, 10**6),
    shape=st.sampled_from([(2, 2), (3, 1)]),
    ramps=st.booleans(),
    cut=st.sampled_from([None, 0.99, 0.93]),
    formulation=st.sampled_from(list(FORMULATIONS)),
)
def test_against_the_grid(seed, shape, ramps, cut, formulation):
    case = random_layout(seed, *shape, ramps)
    if cut and (uncapped := solve_exact(build(case), gap=0.01).emissions):
        case["emission_cap"] = cut * uncapped
    on_the_grid, model = grid.optimum(case), build(case, formulation=formulation)
    exact = solve_exact(model, gap=1e-7)
    if exact.cost is None:
        assert (exact.status, on_the_grid) == ("infeasible", math.inf)
        assert exact.conflict.violations
        assert heuristics.solve(model, **QUICK).cost is None
        return
    assert exact.status == "optimal"
    assert exact.cost <= on_the_grid * (1 + 1e-7)
    assert_is_a_schedule(case, model, exact)
    bare = validation.check(model, exact.schedule.commitment)
    assert (bare.feasible, bare.cost) == (True, pytest.approx(exact.cost, rel=2e-7))

    found = heuristics.solve(model, **QUICK)
    if found.cost is None or found.cost > 1.002 * exact.cost:
        found = heuristics.solve(model)
    assert found.bound <= exact.cost * (1 + 1e-9)
    assert exact.bound * (1 - 1e-8) <= found.cost <= 1.002 * exact.cost
    assert_is_a_schedule(case, model, found)
    if (swarm := heuristics.solve(model, "hho-igwo", agents=8, iterations=5)).cost is not None:
        assert swarm.cost >= exact.bound * (1 - 1e-8)
        assert_is_a_schedule(case, model, swarm)


def assert_is_a_schedule(case, model, result):
    assert_oracle_agrees(case, result)
    assert_pyomo_agrees(model, result)
    assert result.emissions == close_to(oracle.emissions_of(case, *tables(result.schedule)[:2]))
    assert result.breakdown["other"] == pytest.approx(0, abs=1e-4)
    audit = validation.check(model, result)
    assert (audit.violations, audit.cost) == ((), close_to(result.cost))
