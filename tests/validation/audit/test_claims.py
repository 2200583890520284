import json
from functools import cache

import pyomo.environ as pyo
import pytest

import ucmodel
from tests.support.models import build, edge_case
from tests.support.tiny import case, tiers, unit
from validation import check
from validation.audit.claims import read_claim


@cache
def kazarlis():
    model = build("kazarlis10")
    return model, ucmodel.solve_exact(model)


@pytest.mark.parametrize(
    ("figure", "value", "digit"),
    [
        ("563,435.9964", 563_435.9964, 1e-4),
        ("$ 563,938", 563_938, 1),
        ("563.435,90", 563_435.9, 0.01),
        ("1.123.297", 1_123_297, 1),
        ("563 937,7", 563_937.7, 0.1),
        ("5.64e5", 564_000, 1000),
        (563_937.69, 563_937.69, 0.01),
        (600.0, 600, 1),
    ],
)
def test_a_figure_keeps_its_last_digit(figure, value, digit):
    assert read_claim(figure)[:2] == pytest.approx((value, digit))


@pytest.mark.parametrize("figure", ["", "cheap", "nan", "1e999", "1,23,4", float("inf"), True])
def test_what_is_no_figure_is_refused(figure):
    with pytest.raises(ucmodel.CaseError, match="claimed cost must be a number"):
        read_claim(figure)


@pytest.mark.parametrize(
    ("figure", "claim"),
    [
        *((figure, "confirmed") for figure in ("563937.69", "563937.7", "563938", "563937")),
        *((figure, "mismatch") for figure in ("563937.60", "563937.0", "563936", "563939")),
    ],
)
def test_a_figure_is_confirmed_to_its_last_digit(figure, claim):
    assert check(*kazarlis(), claimed_cost=figure).claim == claim


def test_a_tolerance_explains_rounding_but_no_cost_below_the_optimum():
    model, best = kazarlis()
    rounded = (best.schedule.dispatch / 2).round() * 2
    assert check(model, rounded, claimed_cost="563937.69").claim == "infeasible"
    found = check(model, rounded, claimed_cost="563937.69", tolerance=5)
    assert found.claim == "confirmed"
    assert abs(found.cost - 563_937.69) > 1
    assert check(model, best, claimed_cost="563435.9964", tolerance=5).claim == "mismatch"


def test_a_figure_that_needs_a_shortfall_gets_a_warning():
    model, best = kazarlis()
    short = best.schedule.dispatch.assign(G2=best.schedule.dispatch["G2"] - 1.2)
    found = check(model, short, claimed_cost="563435.9964", tolerance=5)
    assert found.cost_range[0] == pytest.approx(563_937.69, abs=0.01)
    assert "Warning: only the table's own misses give this figure" in str(found)


@pytest.mark.parametrize(
    ("figure", "cause"),
    [
        # The optimum's starts cost 4,090: six hot ones for 2,470, and five cold ones for 1,620.
        (563_937.69 - 4090, "start costs left out"),
        (565_827.69, "a start is hot only up to cold_start_hours off"),
    ],
)
def test_a_mismatch_is_explained(figure, cause):
    found = check(*kazarlis(), claimed_cost=f"{figure:.2f}")
    assert found.claim == "mismatch"
    assert cause in [each.assumption for each in found.alternatives if each.explains]
    assert cause in next(found.remarks())


def test_each_rule_for_starts_gives_its_own_cost():
    # Off for 4 hours, where a start is hot for up to 2 + 1.
    starts = {"startup": tiers((2, 100), (4, 300)), "time_down_minimum": 2, "time_down_t0": 4}
    model = build(case([50], A=unit(10, 100, 10, **starts)))
    found = check(model, ucmodel.solve_exact(model), claimed_cost=123)
    assert {each.assumption: each.cost for each in found.alternatives} == {
        "start costs left out": 500,
        "all starts hot": 600,
        "a start turns cold an hour later": 600,
    }
    assert "None of the usual causes" in str(found)


def test_the_papers_ten_unit_cost_is_impossible(run):
    outcome = run("check", "kazarlis10", "--claimed-cost", "563,435.9964", "--json")
    found = outcome.document
    assert (outcome.status, found["claim"], found["feasible"]) == (1, "impossible", None)
    assert "501.69 below the proven bound, 563,937.69" in found["verdict"]
    optima = {
        each["assumption"]: (each["cost"], each["explains"]) for each in found["alternatives"]
    }
    assert optima["5 % reserve"] == (pytest.approx(557_037.20, abs=0.01), True)
    assert optima["no reserve"] == (pytest.approx(550_834.75, abs=0.01), True)
    rule = "a start is hot only up to cold_start_hours off"
    assert optima[rule] == (pytest.approx(565_827.69, abs=0.01), False)


@pytest.mark.parametrize(
    ("figure", "claim"),
    [("2500", "possible"), ("3e3", "possible"), ("2499.99", "impossible"), ("2499", "possible")],
)
def test_a_figure_alone_is_held_against_the_bound(figure, claim):
    data = edge_case("price_steps") | {"demand": [49.96, 120]}  # the optimum is 2,499.6
    model = build(edge_case("price_steps") if "." in figure else data)
    assert check(model, claimed_cost=figure).claim == claim
    assert model.power["A", 1].value is None


def test_no_figure_is_possible_without_a_feasible_schedule():
    found = check(build(edge_case("short_of_capacity")), claimed_cost=1e9)
    assert (found.claim, found.passed) == ("impossible", False)
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["bound"] is None


def test_a_maximum_is_refuted_from_above():
    model = build(edge_case("price_steps"))
    model.total_cost.deactivate()
    model.profit = pyo.Objective(expr=3000 - model.total_cost.expr, sense=pyo.maximize)
    assert [check(model, claimed_cost=x).claim for x in (400, 600)] == ["possible", "impossible"]


@pytest.mark.usefixtures("no_rendering")
def test_the_command_says_no_with_status_1_and_keeps_the_solves_files(run, edge, tmp_path):
    source = edge("price_steps")
    run("solve", source, "--method", "exact", "--out", tmp_path)
    assert run("check", source, tmp_path / "result.json", "--claimed-cost", 2500).status == 0
    assert run("check", source, tmp_path / "commitment.csv", "--claimed-cost", 2400).status == 1
    outcome = run("check", source, tmp_path / "schedule.csv", "--reserve", "90%", "--out", tmp_path)
    assert outcome.status == 1
    assert "reserve in hour 2 is 28 MW short" in (tmp_path / "audit.html").read_text("utf-8")
    assert (tmp_path / "schedule.csv").exists()
    assert run("check", source).status == 2
