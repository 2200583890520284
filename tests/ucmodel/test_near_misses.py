"""Models that are feasible only just, or bounded only by their lines, with answers on paper."""

import highspy
import pyomo.environ as pyo
import pytest

import heuristics
import validation
from tests.support import networks
from tests.support.models import QUICK, assert_finds_nothing, build
from tests.support.tiny import case, unit
from ucmodel import UnsupportedModelError, solve_exact
from ucmodel.compile.compiler import compile_model
from ucmodel.lp.highs import Status
from ucmodel.solving.exact import milp, rounds

KAZARLIS10 = 563_937.69
CHEAP, DEAR = unit(0, 100, 10), unit(50, 100, 20, constant=1000)


def assert_costs(model, result, cost):
    assert result.cost == pytest.approx(cost, rel=1e-6, abs=0.01), result
    assert result.method != "exact" or result.status == "optimal"
    assert result.bound is None or result.bound <= result.cost
    assert validation.check(model, result, diagnose=False).violations == ()


def band(x):
    x.setlb(max(0, x.value - 1e-6))
    x.setub(x.value + 1e-6)


@pytest.mark.parametrize("hold", [band, lambda x: x.fix(round(x.value + 3e-7, 6))])
def test_outputs_held_at_their_optimum_keep_it(hold):
    solve_exact(model := build("kazarlis10"))
    for x in model.power.values():
        hold(x)
    assert_costs(model, solve_exact(model), KAZARLIS10)
    assert_costs(model, heuristics.solve(model, **QUICK), KAZARLIS10)


@pytest.mark.parametrize("noise", [1e-9, -1e-9, 1e-6, 1e-5])
def test_a_commitment_that_is_fixed_with_noise_is_whole(solve, noise):
    model = build(case([60, 150], A=CHEAP, B=DEAR))
    for (g, t), on in model.on.items():
        on.fix(noise if (g, t) == ("B", 1) else 1 - noise, skip_validation=True)
    assert_costs(model, solve(model), 600 + 1000 + 2000)


@pytest.mark.parametrize("noise", [2e-7, 1e-5])
def test_so_is_one_that_rows_hold_with_noise(solve, noise):
    model = build(case([60, 150], A=CHEAP, B=DEAR))
    model.off = pyo.Constraint(expr=model.on["B", 1] >= noise)
    model.running = pyo.Constraint(expr=model.on["B", 2] == 1 - noise)
    assert_costs(model, solve(model), 600 + 1000 + 2000)


def test_rows_share_a_miss_that_is_too_large_for_one():
    """Whatever is bought misses one of the rows by 7.5e-5 MW at least."""
    model = build(case([60], A=CHEAP))
    model.bought = pyo.Var()
    model.extra_supply[1] = model.bought
    model.least = pyo.Constraint(expr=model.bought >= 10.12315)
    model.most = pyo.Constraint(expr=model.bought <= 10.123)
    assert_costs(model, solve_exact(model), 498.77)


@pytest.mark.parametrize(
    "layout",
    [
        case([100.00001], A=CHEAP, B=DEAR),
        case([100], A=unit(0, 99.99999, 10), B=DEAR),
        case([100], [1e-5], A=CHEAP, B=DEAR),
    ],
)
def test_no_unit_is_started_for_a_miss_that_the_check_allows(layout):
    result = solve_exact(model := build(layout))
    assert_costs(model, result, 1000)
    assert "misses a limit by 1e-05 MW" in result.notes[0]


@pytest.mark.parametrize("miss", [3e-6, 9e-5, 2.5e-4])
def test_a_model_that_the_tolerance_makes_feasible_is_solved(solve, miss):
    """No figure is nearly whole, so only the second route can tell."""
    model = build(case([111.1 + miss], A=unit(0, 55.5, 10), B=unit(0, 55.6, 10)))
    assert_costs(model, solve(model), 1111)


def test_a_miss_that_only_an_lp_sees_is_tolerated_too():
    model = build(case([111.1 + 3e-5], A=CHEAP, B=CHEAP))
    model.cap = pyo.Constraint(expr=model.power["A", 1] + model.power["B", 1] <= 111.1)
    assert_costs(model, solve_exact(model), 1111)
    assert_costs(model, heuristics.solve(model, **QUICK), 1111)


def test_a_line_has_the_tolerance_too():
    lines = {"ab": networks.line("ab", limit=55.5)}
    model = build(networks.grid({"a": 0, "b": 55.50003}, lines, {"A": CHEAP | {"bus": "a"}}))
    assert_costs(model, solve_exact(model), 555)


def test_a_miss_beyond_the_tolerance_is_infeasible(solve):
    result = solve(build(case([111.101], A=unit(0, 55.5, 10), B=unit(0, 55.6, 10))))
    assert result.status == "infeasible"
    assert result.conflict.violations[0].amount == pytest.approx(0.001)


def test_a_model_that_cannot_be_told_either_way_is_not_called_infeasible():
    """Each unit's row could hide 1e-4 MW of an offer, but the check would not let it."""
    units = dict.fromkeys("ABCDEF", unit(10.5, 10.5, 10, must_run=1))
    model = build(case([63], [6.5e-4], **units))
    result = solve_exact(model)
    assert result.status == "no_solution"
    assert "not called infeasible" in result.notes[0]


def test_an_eased_row_does_not_lower_the_proof():
    """With 1e-4 MW of room, the penalty of 1e7 would make the bound 1,000 too low."""
    model = build(case([60], A=CHEAP))
    model.excess = pyo.Var(domain=pyo.NonNegativeReals)
    model.cap = pyo.Constraint(expr=model.power["A", 1] - model.excess <= 59.987654)
    model.extra_cost = 1e7 * model.excess
    result = solve_exact(model)
    assert_costs(model, result, 600 + 123_460)
    assert result.gap <= 1e-6
    assert [step.cost for step in result.history if step.cost] == [result.cost] * sum(
        step.cost is not None for step in result.history
    )


@pytest.mark.parametrize("name", ["kazarlis10-wind", "grid6", "sinha13-1800", "wood4"])
def test_an_ordinary_model_is_searched_as_it_is_stated(name):
    model = build(name)
    next(iter(model.power.values())).setub(123.45)
    assert compile_model(model).for_solving.stated is None


def test_one_false_word_of_highs_is_no_verdict(monkeypatch):
    def lying(job, *more):
        if job.presolve:
            return milp.SolverEvent(-float("inf"), status=Status.kInfeasible)
        return milp.solve_milp(job, *more)

    monkeypatch.setattr(rounds, "solve_milp", lying)
    model = build(case([60, 150], A=CHEAP, B=DEAR))
    assert_costs(model, solve_exact(model), 3600)


def test_an_infeasibility_that_is_not_confirmed_is_not_reported(monkeypatch):
    def hurried(job, clock, *more):
        return milp.solve_milp(job, clock, *more) if job.presolve else out_of_time(clock)

    def out_of_time(clock):
        clock.shifted(-2 * clock.limit).check()

    monkeypatch.setattr(rounds, "solve_milp", hurried)
    result = solve_exact(build(case([500], A=CHEAP)))
    assert result.status == "no_solution"
    assert "before that was confirmed" in result.notes[0]


def with_a_transfer(limit, load_at_c=0, **line):
    """Each MW that is sent from a to b earns 3."""
    lines = {"ab": networks.line("ab", limit=limit, **line), "ac": networks.line("ac", limit=5)}
    model = build(
        networks.grid({"a": 30, "b": 0, "c": load_at_c}, lines, {"A": CHEAP | {"bus": "a"}})
    )
    model.sent = pyo.Var(domain=pyo.NonNegativeReals)
    model.bus_supply["a", 1], model.bus_supply["b", 1] = model.sent, -model.sent
    model.extra_cost = -3 * model.sent
    return model


@pytest.mark.parametrize("line", [{}, {"overload_price": 4}])
def test_an_objective_that_only_a_line_bounds_has_its_optimum(solve, line):
    model = with_a_transfer(50, **line)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    result = solve(model)
    assert_costs(model, result, 300 - 3 * 50)
    assert [(limit.line, limit.price) for limit in result.binding] == [("ab", pytest.approx(3))]
    assert model.dual[model.line_limit["ab", "forward", 1]] == pytest.approx(-3)


@pytest.mark.parametrize("line", [{"limit": None}, {"limit": 50, "overload_price": 2}])
def test_an_objective_that_no_line_bounds_is_refused(solve, line):
    with pytest.raises(UnsupportedModelError, match="no finite optimum"):
        solve(with_a_transfer(**line))


def test_a_model_that_its_lines_make_infeasible_is_not_called_unbounded(solve):
    assert_finds_nothing(solve(with_a_transfer(None, load_at_c=20)))


def test_the_users_own_highs_keeps_its_choice_of_threads(solve):
    def is_solved_on(threads):
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", threads)
        highs.minimize(highs.addVariable(0, 1))
        return highs.getModelStatus() == Status.kOptimal

    highspy.Highs.resetGlobalScheduler(True)
    try:
        for _ in range(2):  # the second time, their pool is there first
            assert solve(build(case([60, 150], A=CHEAP, B=DEAR))).cost == pytest.approx(3600)
            assert is_solved_on(5)
    finally:
        highspy.Highs.resetGlobalScheduler(True)
