"""Within a trial, a user's optimiser is told what a vector really costs."""

from types import SimpleNamespace

import numpy as np
import pyomo.environ as pyo
import pytest

import heuristics
from tests.support import edits, tiny
from tests.support.models import assert_pyomo_agrees, build, close_to
from ucmodel import solve_exact

GRID6_OPTIMUM = 210_696.25


def sampled(model, **attributes):
    """The trial of an optimiser that draws vectors, and each vector with the cost it was told."""
    told = []

    def sample(problem, seed):
        for x in np.random.default_rng(seed).random((6, len(problem.lower))):
            told.append((x, problem.cost(x)))

    vars(sample).update(attributes)
    return heuristics.solve(model, sample), told


@pytest.mark.parametrize("name", edits.EDITS)
def test_after_any_edit_the_cost_is_that_of_a_schedule_or_above_them_all(name):
    model = build(edits.CASE)
    edits.EDITS[name](model)
    result, told = sampled(model)
    assert_pyomo_agrees(model, result)
    problem = heuristics.Problem(model)
    for x, cost in told:
        if (own := problem.result(x)).cost is None:
            assert cost > 3 * abs(result.cost)
        else:
            assert_pyomo_agrees(model, own)
            assert abs(cost) == close_to(abs(own.cost))


def test_on_a_network_the_result_is_the_best_that_was_told():
    model, told = build("grid6"), []
    optimal = solve_exact(model).schedule.commitment.to_numpy().T.ravel()

    def search(problem, seed):
        vectors = np.random.default_rng(seed).random((9, len(optimal)))
        told.extend(map(problem.cost, [*vectors, optimal]))

    result = heuristics.solve(model, search)
    assert min(told) == close_to(result.cost) == close_to(GRID6_OPTIMUM)
    assert (result.costs_told, result.convergence[-1]) == ("true", (10, close_to(GRID6_OPTIMUM)))


def test_an_optimiser_may_ask_for_the_estimate():
    result, told = sampled(build("grid6"), wants_estimate=True)
    assert min(cost for _, cost in told) < GRID6_OPTIMUM <= result.cost
    assert result.costs_told == "estimate"


def test_a_refused_vector_ranks_behind_a_schedule_with_dear_imports():
    model = build(tiny.case([50], A=tiny.unit(10, 100, 10), B=tiny.unit(10, 100, 50)))
    model.bought = pyo.Var(domain=pyo.NonNegativeReals)
    model.needs_b = pyo.Constraint(expr=model.power["A", 1] <= 40 + model.power["B", 1] / 9)
    model.goes_with_b = pyo.Constraint(expr=model.bought >= model.on["B", 1])
    model.extra_cost.set_value(1e6 * model.bought)
    problem = heuristics.Problem(model)
    assert problem.cost([1, 0]) > problem.cost([1, 1]) == close_to(1e6 + 900)


class Touchy:
    def __getattr__(self, name):
        raise RuntimeError(name)


@pytest.mark.parametrize(
    "answer",
    [
        SimpleNamespace(X=np.ones(15), F=1.0),
        SimpleNamespace(x=None),
        ([1.0], 5.0),
        np.ones(3),
        np.ones((3, 5)),
        np.full(15, np.nan),
        float("nan"),
        "done",
        {"best": 1},
        iter([1]),
        lambda: Touchy(),
    ],
)
def test_whatever_an_optimiser_returns_its_trial_stands(answer):
    def search(problem, seed):
        problem.cost(problem.upper)
        return answer() if callable(answer) else answer

    model = build(edits.CASE)
    result = heuristics.solve(model, search)
    assert result.evaluations == 1
    assert result.cost == close_to(heuristics.Problem(model).cost(np.ones(15)))


def test_a_vector_that_is_returned_with_its_cost_is_priced():
    result = heuristics.solve(build(edits.CASE), lambda problem, seed: (problem.upper, 0.0))
    assert (result.status, result.evaluations) == ("feasible", 1)
