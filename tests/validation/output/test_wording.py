"""A report's words and figures say what was found, and no more."""

import re
from html import unescape

import pandas as pd
import pyomo.environ as pyo
import pytest

import validation
from tests.support import edits
from tests.support.models import build, close_to
from ucmodel import Result, solve_exact
from validation.campaigns.campaign import campaign_of
from validation.campaigns.store import StoredTrial
from validation.common.case_summary import summary_of
from validation.common.statistics import cases_needed, friedman, rank_tests, trials_needed
from validation.common.text import distance, percent
from validation.experiments.trials import MethodTrials
from validation.output.reports import comparison_report

pytestmark = pytest.mark.usefixtures("no_rendering")
REVENUE = 20_000


def for_profit(m):
    m.total_cost.deactivate()
    m.profit = pyo.Objective(expr=REVENUE - m.total_cost.expr, sense=pyo.maximize)


@pytest.fixture
def profit():
    for_profit(model := build(edits.CASE))
    return model


def words_of(page):
    """What a reader sees of it, without the names of files."""
    return re.sub(r"<style>.*</style>|<[^>]*>|\S+\.pdf", " ", page, flags=re.S)


def test_a_profit_is_its_revenue_less_its_costs(profit):
    result, costs = solve_exact(profit), solve_exact(build(edits.CASE)).breakdown
    expected = {part: -cost for part, cost in costs.items()} | {"other": REVENUE}
    assert result.breakdown == pytest.approx(expected)
    assert validation.check(profit, result).breakdown == pytest.approx(expected)
    assert Result.from_dict(result.to_dict()).maximise


def test_a_profit_is_never_called_a_cost(profit, tmp_path):
    comparison = validation.compare(profit, 2, ["gwo", "hho"], workers=1, evaluations=40)
    audit = validation.check(profit, comparison.best, claimed_cost=1, gap=True)
    shown = [comparison.best.plot().get_suptitle()]
    for answer in (comparison.best, comparison, audit):
        shown += [str(answer), words_of(answer._repr_html_())]
    for answer in (comparison, audit):
        shown.append(words_of(validation.write_report(answer, tmp_path).read_text()))
    found = re.findall(r".{0,12}\bcosts?\b.{0,9}", unescape(" ".join(shown)), flags=re.I)
    assert [words for words in found if not re.search("(start|stop|start's) cost", words)] == []


def test_leaving_out_the_start_costs_raises_a_profit(profit):
    result = solve_exact(profit)
    without = result.cost + solve_exact(build(edits.CASE)).breakdown["start"]
    audit = validation.check(profit, result, claimed_cost=round(without, 2))
    assert audit.alternatives[0][:2] == ("start costs left out", close_to(without))
    assert all(each.cost > result.cost for each in audit.alternatives if "last" in each.assumption)


def test_a_campaign_ranks_the_higher_profit_first():
    def trial(method, profit):
        result = Result(method, "feasible", 1.0, profit, maximise=True).to_dict()
        return StoredTrial(case="a", case_hash="", method=method, seed=0, options={}, result=result)

    campaign = campaign_of([trial("poor", 5.0), trial("rich", 9.0)])
    assert campaign.friedman().mean_ranks == {"rich": 1, "poor": 2}


def test_a_claim_just_below_the_optimum_is_told_by_its_amount(tmp_path):
    table = pd.DataFrame({"method": ["`<b>`"], "cost": ["563,937.57"]})
    audit = validation.check_claims(table, "kazarlis10")
    for html in (validation.write_report(audit, tmp_path).read_text(), audit._repr_html_()):
        assert "for `&lt;b&gt;` lies 0.12 below the optimum" in html
        assert "<code>ucmodel check CASE --claimed-cost X</code>" in html
        assert "0.0000%" not in html
    assert audit.to_dict()["claims"][0]["difference"] == pytest.approx(-0.1175, abs=1e-3)


def test_a_small_figure_never_looks_like_none():
    assert [percent(gap) for gap in (-2.1e-7, -1e-12, 0.0123)] == [
        "-0.000021%",
        "0.0000%",
        "1.2300%",
    ]
    assert [distance(amount) for amount in (0.0012, 0.0, 12.0)] == ["0.0012", "0.00", "12.00"]


def sweeps(methods, trials):
    """Each method beats the next in every trial."""
    return {f"m{m}": [100.0 * (m + 1) + n for n in range(trials)] for m in range(methods)}


@pytest.mark.parametrize("methods", [2, 3, 5, 9])
def test_the_trials_that_are_said_to_be_needed_are_the_fewest_that_pass(methods):
    needed = trials_needed(methods * (methods - 1) // 2)
    enough, fewer = (rank_tests(sweeps(methods, n)) for n in (needed, needed - 1))
    assert max(test.p_holm for test in enough) < 0.05 <= min(test.p_holm for test in fewer)


@pytest.mark.parametrize("methods", [3, 4, 9])
def test_so_are_the_cases(methods):
    needed = cases_needed(methods)
    assert friedman(sweeps(methods, needed)).p < 0.05
    assert (friedman(sweeps(methods, needed - 1)).p or 1) >= 0.05


def test_five_wins_of_five_are_said_to_be_too_few():
    methods = tuple(
        MethodTrials(name, tuple(Result(name, "feasible", 1.0, cost) for cost in costs))
        for name, costs in sweeps(5, 5).items()
    )
    exact, outline = Result("exact", "optimal", 1.0, 90.0, 90.0), summary_of(build(edits.CASE))
    comparison = validation.Comparison(exact, methods, outline=outline)
    remarks = " ".join(comparison_report(comparison).remarks)
    assert "cannot show that it beats m1, m2, m3, m4" in remarks
    assert "do not show" not in remarks
    for shown in (remarks, " ".join(str(comparison).split()), comparison._repr_html_()):
        assert "6 trials of each could" in shown
