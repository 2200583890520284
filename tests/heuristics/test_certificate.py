"""The search's own bound, the gap that it is asked to prove, warm starts and users' integers."""

import threading

import pyomo.environ as pyo
import pytest

import heuristics
from heuristics.search.threads import side_by_side
from tests.support import edits, oracle, tiny
from tests.support.models import (
    QUICK,
    assert_pyomo_agrees,
    assert_reaches,
    build,
    close_to,
    schedule_of,
)
from ucmodel import CaseError, solve_exact

KAZARLIS10, KAZARLIS100 = 563_937.69, 5_597_770.34
HARDLY = {"agents": 1, "iterations": 0, "effort": 1e-9}


@pytest.fixture(params=["the whole LP", "the multipliers"])
def either_bound(request):
    """The options of a short search."""
    nonzeros = 0 if request.param == "the multipliers" else 10**9
    return QUICK | {"params": heuristics.SearchParams(quick_lp_nonzeros=nonzeros)}


def test_the_bound_is_near_the_known_optimum(either_bound):
    result = heuristics.solve(build("kazarlis10"), **either_bound)
    assert result.status == "feasible"
    assert 0.99 * KAZARLIS10 < result.bound < KAZARLIS10
    assert result.history[-1][1:] == close_to((result.cost, result.bound))


def test_the_bound_tightens_as_the_system_grows():
    result = heuristics.solve(build("kazarlis100"), **HARDLY)
    assert 0.999 * KAZARLIS100 < result.bound < KAZARLIS100


def test_a_maximum_is_bounded_from_above(either_bound):
    model = build("kazarlis10")
    model.total_cost.deactivate()
    model.profit = pyo.Objective(expr=-model.total_cost.expr, sense=pyo.maximize)
    assert -KAZARLIS10 < heuristics.solve(model, **either_bound).bound < -0.99 * KAZARLIS10


def test_scenarios_have_a_bound(either_bound):
    model = build("kazarlis10-wind", scenarios=4)
    optimum = solve_exact(model, gap=1e-4)
    assert 0.985 * optimum.bound < heuristics.solve(model, **either_bound).bound <= optimum.cost


def test_a_long_horizon_has_a_bound_as_good_as_its_lps():
    case = build("kazarlis10").case.model_dump()
    case |= {"time_periods": 72, "demand": 3 * case["demand"], "reserves": 3 * case["reserves"]}
    bounds = []
    for quick in (0, 10**9):
        params = heuristics.SearchParams(quick_lp_nonzeros=quick)
        bounds.append(heuristics.solve(build(case), params=params, **HARDLY).bound)
    assert bounds[0] == pytest.approx(bounds[1], rel=5e-4)


def test_a_search_that_meets_a_known_bound_still_brings_its_own():
    result = heuristics.solve(build("kazarlis10"), bound=600_000)
    assert result.bound < KAZARLIS10 < result.cost


def test_a_real_system_has_a_bound(real_system):
    best_known = 3_729_194.92
    assert 0.997 * best_known < heuristics.solve(build(real_system), **HARDLY).bound < best_known


@pytest.mark.parametrize("gap", [0.001, "0.1%", "0.1 %"])
def test_a_gap_that_is_proven_is_optimal(gap):
    result = heuristics.solve(build("kazarlis100"), gap=gap, **HARDLY)
    assert result.status == "optimal"
    assert result.gap <= 0.001
    assert result.bound < KAZARLIS100 <= result.cost + 0.01


@pytest.mark.parametrize("has_a_row", [False, True])
def test_a_gap_out_of_reach_keeps_every_core_searching(has_a_row, monkeypatch):
    """The effort alone would end the search far from the optimum."""
    monkeypatch.setattr("joblib.cpu_count", lambda: 3)
    model, before, threads = build("kazarlis10"), threading.active_count(), []
    if has_a_row:
        model.cap = pyo.Constraint(expr=sum(model.power["G2", :]) <= 9000)
    goal = 1.0002 * solve_exact(model).cost

    def until_it_is_met(event):
        threads.append(threading.active_count() - before)
        return event.cost is not None and event.cost < goal

    result = heuristics.solve(model, gap=0, callback=until_it_is_met, **HARDLY)
    assert (result.status, result.cost < goal, max(threads) >= 3) == ("feasible", True, True)
    assert threading.active_count() <= before


def test_a_gap_that_the_time_does_not_prove_is_not_optimal():
    result = heuristics.solve(build("kazarlis10"), gap=0, time_limit=2)
    assert (result.status, result.gap > 0.005) == ("feasible", True)


def test_an_error_in_one_thread_ends_them_all():
    def failing():
        yield 1
        raise ValueError("broken")

    with pytest.raises(ValueError, match="broken"):
        list(side_by_side([failing(), iter(lambda: None, 0)]))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"gap": -1}, "gap"),
        ({"gap": "a little"}, "gap"),
        ({"gap": 0.01, "method": "hho-igwo"}, "proves no bound"),
        ({"warm_start": "yes"}, "warm start"),
    ],
)
def test_a_bad_option_is_refused(options, cause):
    with pytest.raises(CaseError, match=cause):
        heuristics.solve(build(edits.CASE), **options)


def with_lots(model):
    model.lots = pyo.Var(model.hours, domain=pyo.NonNegativeIntegers)
    for t in model.hours:
        model.extra_supply[t] = 35 * model.lots[t]
    model.extra_cost = 35 * 24 * sum(model.lots.values())
    model.quota = pyo.Constraint(expr=sum(model.lots.values()) <= 11)
    return model


@pytest.mark.parametrize("edit", [lambda model: model, with_lots], ids=["plain", "integers"])
@pytest.mark.parametrize(
    "options", [HARDLY, {"method": "priority-list"}, {"time_limit": 1e-6}], ids=str
)
def test_a_warm_start_is_never_made_worse(edit, options):
    best = solve_exact(edit(build("kazarlis10")), gap=1e-4)
    for start in (best, best.schedule):
        result = heuristics.solve(edit(build("kazarlis10")), warm_start=start, **options)
        assert result.cost <= best.cost + 1e-3


def test_a_warm_start_that_the_model_refuses_is_ignored():
    nothing = [[0] * 5] * 3
    start = schedule_of(edits.CASE, nothing, nothing)
    assert_reaches(heuristics.solve(build(edits.CASE), warm_start=start, **QUICK), edits.optimum())


@pytest.mark.parametrize("method", ["hho-igwo", "hho-igwo-ls"])
@pytest.mark.seeds(6)
def test_a_users_binary_is_searched(seed, method):
    """It buys a block of power in every hour, which is the same as a lower demand."""
    case, _ = tiny.solved(seed)
    block, fee = 0.2 * min(case["demand"]), 400 + 300 * seed
    lower = case | {"demand": [mw - block for mw in case["demand"]]}
    costs = [
        best.cost + more for c, more in ((case, 0), (lower, fee)) if (best := oracle.optimum(c))
    ]
    model = build(case)
    model.buys = pyo.Var(domain=pyo.Binary)
    for t in model.hours:
        model.extra_supply[t] = block * model.buys
    model.extra_cost = fee * model.buys
    result = heuristics.solve(model, method)
    assert (result.cost is None) == (not costs)
    if costs:
        assert_reaches(result, min(costs))
        assert_pyomo_agrees(model, result)


def test_many_integers_are_searched_a_few_at_a_time():
    model = build("kazarlis10")
    zoned = ["G2", "G3", "G4", "G5", "G6"]
    model.above = pyo.Var(zoned, model.hours, domain=pyo.Binary)
    model.zones = pyo.ConstraintList()
    for g, t in model.above:
        most = model.case.thermal_generators[g].power_output_maximum
        model.zones.add(model.power[g, t] <= most * (0.5 + 0.5 * model.above[g, t]))
        model.zones.add(model.power[g, t] >= 0.8 * most * model.above[g, t])
    result = heuristics.solve(model, effort=0.3)
    assert_pyomo_agrees(model, result)
    assert result.cost < 1.002 * solve_exact(model, gap=1e-3).cost


def test_a_problem_dives_for_the_users_integers():
    problem = heuristics.Problem(model := with_lots(build("kazarlis10")))
    result = problem.result(problem.lower)
    assert_pyomo_agrees(model, result)
    assert problem.cost(problem.lower) == close_to(result.cost)
    assert pyo.value(sum(model.lots.values())) > 0


def test_only_true_stops_a_search_and_a_callbacks_error_is_its_own():
    assert heuristics.solve(build(edits.CASE), callback=lambda event: 17, **QUICK).cost

    def fail(event):
        if event.cost is not None:
            raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        heuristics.solve(build("kazarlis10"), lambda problem, seed: problem.upper, callback=fail)


@pytest.mark.parametrize("big_m", [2e4, 1e8])
def test_a_fixed_charge_is_no_obstacle(big_m):
    """The peak needs every unit, so each charge is paid."""
    model = build("kazarlis10")
    model.used = pyo.Var(model.units, domain=pyo.Binary)
    model.needs = pyo.Constraint(
        model.units, rule=lambda m, g: sum(m.power[g, :]) <= big_m * m.used[g]
    )
    model.extra_cost = 3000 * sum(model.used.values())
    assert_reaches(heuristics.solve(model, **HARDLY), KAZARLIS10 + 30_000)


def test_unlimited_offers_leave_a_bound(either_bound):
    model = build("kazarlis10")
    model.max_output.deactivate()
    assert 0 < heuristics.solve(model, **either_bound).bound <= solve_exact(model).cost


def test_a_result_without_a_bound_says_so():
    result = heuristics.solve(build("kazarlis10"), callback=lambda event: event.cost is not None)
    assert (result.bound, len(result.notes)) == (None, 1)
