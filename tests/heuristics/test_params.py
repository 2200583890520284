"""A search's parameters, the path that it takes, and what its operators count."""

import json
import re
from functools import cache
from pathlib import Path

import pyomo.environ as pyo
import pytest

import heuristics
import ucmodel
import validation
from heuristics import SearchParams
from tests.benchmarks.systems import ramped, varied
from tests.support import edits, networks, oracle, tiny
from tests.support.models import QUICK, build, close_to
from ucmodel import CaseError

RAMPED = edits.with_unit("B", ramp_up_limit=40)
ZONED = edits.with_unit("A", prohibited_zones=[(55, 60)])


def search(model, **params):
    return heuristics.solve(model, params=SearchParams(**params), **QUICK)


@pytest.mark.parametrize(
    ("case", "params", "path", "reason"),
    [
        (edits.CASE, {}, "kernels", "on convex curves"),
        (ZONED, {}, "anchors", "not all convex"),
        (RAMPED, {}, "annealing", "the ramps of B"),
        (RAMPED, {"annealing_cells": 0}, "rows", "the ramps of B"),
        (networks.triangle(), {}, "rows", "the limits of the lines"),
        (ZONED, {"path": "rows"}, "rows", "parameter path"),
    ],
)
def test_a_result_says_which_path_it_took_and_why(case, params, path, reason):
    result = search(build(case), **params)
    assert result.path.name == path
    assert reason in result.path.reason
    on_the_rows = "large neighbourhood search" in [stage.name for stage in result.stages]
    assert on_the_rows == (path in ("annealing", "rows"))


def test_the_reason_names_the_users_own_component():
    model = build(edits.CASE)
    model.bought = pyo.Var(bounds=(0, 5))
    model.extra_supply[1] = model.bought
    assert search(model).path.reason == "The kernels do not understand the variable bought."
    model.quota = pyo.Constraint(expr=sum(model.power["A", :]) <= 200)
    assert search(model).path.reason == "The kernels do not understand the constraint quota."


@pytest.mark.parametrize("path", ["annealing", "rows"])
@pytest.mark.parametrize("seed", range(6))
def test_a_forced_path_finds_the_optimum_of_enumeration(path, seed):
    case, optimum = tiny.solved(seed)
    result = search(build(case), path=path)
    assert result.cost == (optimum and pytest.approx(optimum.cost, rel=1e-4))
    assert optimum is None or result.prices is not None


def test_the_operators_count_what_they_gained():
    model = build(varied(20, 24), linear=True)  # so that the LPs' costs are the true ones
    model.total_cost.deactivate()
    model.profit = pyo.Objective(expr=-model.total_cost.expr, sense=pyo.maximize)
    params = SearchParams(path="rows", patience_steps=10**6)  # so that it never restarts
    result = heuristics.solve(model, effort=0.15, evaluations=1, params=params)
    costs = {stage.name: stage.cost for stage in result.stages}
    gained = costs["large neighbourhood search"] - costs["fix and dive"]
    assert gained > 100
    saving = sum(each.saving for each in result.operators)
    assert saving == pytest.approx(gained)
    assert result.operators[0].name == "short window"
    for each in result.operators:
        assert each.steps >= each.gains
        assert (each.gains > 0) == (each.saving > 0)


@cache
def course(case, **params):
    """All that shows of a search, but for its times."""
    source = {"ramped": ramped(205), "varied": varied(12, 24), "larger": varied(60, 24)}.get(
        case, case
    )
    result = heuristics.solve(build(source), effort=0.1, evaluations=1, params=params)
    return [step[1:] for step in result.history], result.operators


@pytest.mark.parametrize(
    ("case", "change"),
    [
        ("varied", {"pricing_rounds": 2}),
        ("varied", {"pricing_gap": 0.1}),
        ("larger", {"first_population": 2}),
        ("larger", {"children": 0}),
        ("sinha13-1800", {"anchor_width": 1}),
        ("ramped", {"free_cells": 5}),
        ("grid6", {"dive_paths": 1}),
        ("ramped", {"patience_steps": 1}),
        ("ramped", {"whole_dive_cells": 0}),
        ("grid6", {"whole_dispatch_cells": 0}),
        ("ramped", {"longer_search_cells": 0}),
        ("ramped", {"weak_gap": 1}),
        ("ramped", {"extra_effort": 0}),
    ],
)
def test_a_parameter_reaches_the_search(case, change):
    assert course(case, **change) != course(case)


@pytest.mark.parametrize(
    ("case", "beside", "change"),
    [
        ("varied", {"pricing_rounds": 2}, {"subgradient_periods": 0}),
        ("larger", {"first_population": 2}, {"crossing_width": 1}),
    ],
)
def test_a_parameter_shows_where_another_cuts_the_search_short(case, beside, change):
    assert course(case, **beside, **change) != course(case, **beside)


def test_a_stored_result_can_be_repeated_from_its_parameters():
    first = search(build(RAMPED), path="rows", free_cells=3)
    stored = ucmodel.Result.from_dict(json.loads(json.dumps(first.to_dict())))
    assert (stored.path, stored.params["free_cells"]) == (first.path, 3)
    again = heuristics.solve(build(RAMPED), params=stored.params, **QUICK)
    assert (again.cost, again.operators) == (first.cost, first.operators)


def test_the_pyomo_solver_takes_them():
    stages = set()
    solver = pyo.SolverFactory("hho_igwo", options=QUICK | {"params": SearchParams(path="rows")})
    answer = solver.solve(build(edits.CASE), callback=lambda event: stages.add(event.stage))
    assert answer.problem.upper_bound == close_to(oracle.optimum(edits.CASE).cost)
    assert "large neighbourhood search" in stages


def test_a_comparison_gives_them_to_every_trial():
    options = {"workers": 1, "evaluations": 5, "params": SearchParams(path="rows")}
    comparison = validation.compare(build(edits.CASE), 2, ["gwo", "hho"], **options)
    assert [trial.path.name for trial in comparison.trials] == 4 * ["rows"]


@pytest.mark.parametrize(
    ("params", "fault"),
    [
        ({"path": "kernels"}, "path must be 'auto', 'annealing' or 'rows'"),
        ({"first_population": 1}, "first_population must be greater than or equal to 2"),
        ({"patience_steps": 0}, "patience_steps must be greater than or equal to 1"),
        ({"free_cell": 5}, "did you mean free_cells"),
        ("rows", "params must be a heuristics.SearchParams"),
    ],
)
def test_a_bad_parameter_is_refused_by_name(params, fault):
    with pytest.raises(CaseError, match=fault):
        heuristics.solve(build(edits.CASE), params=params)


def test_the_manual_has_each_parameter_with_its_default():
    page = (Path(__file__).parents[2] / "docs/reference/solvers.md").read_text("utf-8")
    section = page.partition("### The search's parameters")[2].partition("\n#")[0]
    rows = re.findall(r"^\| `(\w+)` \| `(.+?)` \|", section, re.M)
    assert {name: json.loads(default) for name, default in rows} == SearchParams().to_dict()
