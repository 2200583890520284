"""The rivals and anybody's optimiser, in one arena."""

import sys

import numpy as np
import pyomo.environ as pyo
import pytest

import heuristics
from heuristics.methods import METHODS, PRIORITY_LIST, RIVAL_SWARMS
from tests.support import edits, tiny
from tests.support.models import assert_pyomo_agrees, build
from ucmodel import CaseError

MERIT_ORDER = tiny.case([50, 120], A=tiny.unit(10, 100, 10), B=tiny.unit(10, 100, 50))


@pytest.mark.parametrize("method", METHODS)
def test_every_method_obeys_an_edit_within_the_same_budget(method):
    model = build(edits.CASE)
    model.apart = pyo.Constraint(expr=model.on["B", 1] + model.on["C", 1] <= 1)
    result = heuristics.solve(model, method, evaluations=101, agents=8)
    assert_pyomo_agrees(model, result)
    assert (result.method, result.evaluations) == (method, 1 if method == PRIORITY_LIST else 101)


def test_each_rival_takes_its_own_path_and_beats_the_priority_list():
    model = build("kazarlis20")
    costs = {m: heuristics.solve(model, m, evaluations=600).cost for m in RIVAL_SWARMS}
    assert min(costs.values()) > 1_123_297.42
    assert max(costs.values()) < heuristics.solve(model, PRIORITY_LIST).cost
    assert len(set(costs.values())) == len(costs)


def test_iterations_state_the_same_budget_for_all():
    results = [
        heuristics.solve(build(MERIT_ORDER), m, agents=4, iterations=3) for m in ("hho", "gwo")
    ]
    assert [result.evaluations for result in results] == [4 + 3 * 8] * 2


@pytest.mark.parametrize("method", ["random+ls", heuristics.Improved("random")], ids=str)
def test_the_improvement_can_follow_any_optimiser(method):
    model = build("kazarlis20")
    result = heuristics.solve(model, method, evaluations=5, effort=0.2)
    assert (result.method, result.evaluations) == ("random+ls", 5)
    assert result.cost < 1_124_000 < heuristics.solve(model, "random", evaluations=5).cost


def for_ever(problem, seed):
    rng = np.random.default_rng(seed)
    while True:
        problem.cost(rng.uniform(problem.lower, problem.upper))


@pytest.mark.parametrize(
    ("optimiser", "evaluations"),
    [
        (for_ever, 25),
        (lambda problem, seed: problem.lower, 1),
        (lambda problem, seed: problem.result(problem.lower), 1),
    ],
)
def test_a_users_optimiser_is_stopped_at_the_budget_or_may_return(optimiser, evaluations):
    result = heuristics.solve(build(MERIT_ORDER), optimiser, evaluations=25)
    assert (result.cost, result.evaluations) == (pytest.approx(2500), evaluations)


def test_a_trial_prices_a_vector_as_the_problem_does():
    model, seen = build("kazarlis10"), []
    heuristics.solve(
        model, lambda problem, seed: seen.append((seed, problem.cost(problem.upper))), seed=4
    )
    problem = heuristics.Problem(model)
    assert seen == [(4, pytest.approx(problem.result(problem.upper).cost))]


@pytest.fixture
def module(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "my_search.py").write_text(
        "def lowest(problem, seed):\n    return problem.lower\n"
        "def broken(problem, seed):\n    return 1 / 0\n"
        "def idle(problem, seed):\n    pass\n"
        "def short(problem, seed):\n    return [1]\n"
        "def odd(problem):\n    pass\n"
    )
    yield
    sys.modules.pop("my_search", None)


@pytest.mark.usefixtures("module")
@pytest.mark.parametrize("name", ["my_search:lowest", "my_search.py:lowest"])
def test_a_module_or_a_file_in_the_working_folder_is_found(name):
    result = heuristics.solve(build(MERIT_ORDER), name)
    assert (result.method, result.cost) == (name, pytest.approx(2500))


@pytest.mark.usefixtures("module")
@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("my_search:broken", r"ZeroDivisionError: division by zero \(.*my_search.py, line 4\)"),
        ("my_search:idle", "priced and returned no vector"),
        ("my_search:short", r"no vector of the shape \(4,\)"),
        ("my_search:odd", r"must be a function of \(problem, seed\)"),
        ("my_search:absent", "my_search has no absent"),
        ("no_such_module:f", "No module named 'no_such_module'"),
        ("annealing", "use hho-igwo, .* or your own module:function"),
    ],
)
def test_a_fault_in_a_users_optimiser_is_named(name, fault):
    with pytest.raises(CaseError, match=fault):
        heuristics.solve(build(MERIT_ORDER), name)
