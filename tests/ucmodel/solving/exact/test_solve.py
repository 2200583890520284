import math

import pyomo.environ as pyo
import pytest

import heuristics
from tests.support import edits, oracle, tiny
from tests.support.models import assert_pyomo_agrees, assert_reaches, build, close_to, schedule_of
from tests.support.tiny import case, tiers, unit
from ucmodel import CaseError, solve_exact

KAZARLIS10 = 563_937.69


@pytest.mark.parametrize("gap", [0.1, 0.01])
def test_a_loose_gap_still_gives_a_valid_bound(gap):
    result = solve_exact(build("kazarlis10"), gap=gap)
    assert result.status == "optimal"
    assert result.bound - 0.01 <= KAZARLIS10 <= result.cost + 0.01
    assert result.gap <= gap


@pytest.mark.parametrize("seconds", [1e-6, 0.6])
def test_what_is_not_proven_is_not_optimal(seconds):
    """Unmerged, the proof takes minutes."""
    result = solve_exact(build("kazarlis40"), time_limit=seconds, merge=False)
    assert result.status == ("no_solution" if result.cost is None else "feasible")
    assert (result.bound or 0) - 0.01 <= 2_242_575.50 <= (result.cost or math.inf) + 0.01


def test_a_warm_start_is_never_made_worse():
    model = build("kazarlis10")
    found = heuristics.solve(model, "hho-igwo", iterations=10)
    result = solve_exact(model, gap=0.5, warm_start=found)
    assert result.history[0].cost == close_to(found.cost)
    assert result.cost <= found.cost + 1e-6
    assert result.bound <= KAZARLIS10


def test_a_warm_start_outlasts_the_time_limit():
    found = heuristics.solve(model := build("kazarlis10"), "priority-list")
    assert solve_exact(model, warm_start=found, time_limit=1e-6).cost == close_to(found.cost)


@pytest.mark.parametrize("on", [1, 0], ids=["poor", "infeasible"])
def test_a_bad_warm_start_does_not_change_the_optimum(on):
    table = [[on] * 5] * 3
    result = solve_exact(build(edits.CASE), gap=0, warm_start=schedule_of(edits.CASE, table, table))
    assert_reaches(result, edits.optimum())


def test_a_warm_start_from_before_an_edit_does_not_escape_it():
    model = build(edits.CASE)
    before = solve_exact(model)
    edits.fixed_off(model)
    assert_reaches(solve_exact(model, gap=0, warm_start=before), edits.optimum("fixed_off"))


def test_a_warm_start_for_other_units_is_refused():
    other = solve_exact(build(case([10] * 5, X=unit(0, 20, 1))))
    with pytest.raises(CaseError, match="the schedule lacks A"):
        solve_exact(build(edits.CASE), warm_start=other)


@pytest.mark.parametrize(
    "option", [{"gap": -0.1}, {"gap": math.nan}, {"time_limit": 0}, {"warm_start": "yes"}], ids=str
)
def test_a_bad_option_is_refused(option):
    with pytest.raises(CaseError, match=next(iter(option)).replace("_", " ")):
        solve_exact(build(edits.CASE), **option)


TWIN = unit(20, 60, 10, 0.1, 200, time_up_minimum=2, startup=tiers((1, 50), (3, 400)))
TWINS = case([50, 130, 45, 100], A=TWIN, B=TWIN, C=TWIN)


@pytest.mark.parametrize(
    "rows",
    [
        [],
        [({("on", 0, 1): 1, ("on", 0, 0): 1}, 1)],
        [({("power", 1, 1): 1}, 25)],
        [({("power", g, t): 1 for t in range(4)}, 110) for g in range(3)],
        [({("on", g, t): 1 for t in range(4)}, 3) for g in range(3)],
        [({("power", g, 1): 1, ("power", g, 0): -1}, 45) for g in range(3)],
    ],
    ids=["none", "one twin's hours", "one twin's output", "energy", "hours", "ramps"],
)
def test_merging_twins_respects_the_users_rows(rows):
    model = build(TWINS)
    model.mine = pyo.ConstraintList()
    for weights, limit in rows:
        terms = (w * model.component(v)["ABC"[g], t + 1] for (v, g, t), w in weights.items())
        model.mine.add(sum(terms) <= limit)
    result = solve_exact(model, gap=1e-8)
    assert_pyomo_agrees(model, result)
    assert_reaches(result, oracle.optimum(TWINS, rows).cost)


@pytest.mark.seeds(8)
def test_merging_a_doubled_fleet_changes_nothing(seed):
    data = tiny.random_case(seed, limits=False)
    units = data["thermal_generators"]
    data["thermal_generators"] = units | {f"{g}2": one for g, one in units.items()}
    data["demand"] = [1.7 * mw for mw in data["demand"]]
    model = build(data)
    apart, merged = (solve_exact(model, gap=1e-8, merge=merge) for merge in (False, True))
    assert merged.status == apart.status
    if apart.status != "infeasible":
        assert_reaches(merged, apart.cost)
        assert_pyomo_agrees(model, merged)
