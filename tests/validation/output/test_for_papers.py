"""Mean convergence, the performance profile, and what a report says of its own making."""

import html
import json
import math
import shlex
from dataclasses import replace
from importlib.metadata import version

import pytest

import heuristics
import validation
from tests.support.models import build, edge_case
from ucmodel import Result, __version__, load_case
from validation import Campaign, Comparison
from validation.campaigns.profile import cost_ratios
from validation.common.case_hash import case_hash
from validation.common.case_summary import summary_of
from validation.experiments.convergence import mean_convergence
from validation.experiments.outside import OutsideTrial
from validation.experiments.trials import MethodTrials
from validation.output import methods, pictures, reports
from validation.output.search_pictures import mean_convergence_picture, profile_picture

EXACT = Result("exact", "optimal", 2.0, 100.0, 100.0)
HIGHS = f"HiGHS {version('highspy')}"


def trial(method, cost, *steps, seed=0):
    return Result(method, "feasible", 1.0, cost, seed=seed, evaluations=10, convergence=steps)


def outside(cost):
    return OutsideTrial("theirs", "feasible" if cost else "no_solution", 0.0, cost)


def compared(*trials, exact=EXACT, **more):
    names = dict.fromkeys(each.method for each in trials)
    return Comparison(exact, tuple(MethodTrials.of(name, trials) for name in names), **more)


def legend_of(figure):
    return [entry.get_text() for entry in figure.legends[0].get_texts()]


@pytest.mark.parametrize("improves", [False, True])
def test_convergence_holds_the_records_among_the_costs_that_the_optimiser_saw(improves):
    seen = []

    def scripted(problem, seed):
        seen.extend(map(problem.cost, [problem.upper] * 2 + [problem.lower] * 2))

    method = heuristics.Improved(scripted) if improves else scripted
    result = heuristics.solve(build("kazarlis10"), method, **({"effort": 0.05} if improves else {}))
    assert result.convergence == ((1, pytest.approx(seen[0])), (3, pytest.approx(seen[2])))
    assert (result.cost < seen[2] - 1) == improves


def test_the_mean_begins_once_every_trial_has_a_cost_and_leaves_out_the_improvement():
    first, second = trial("a", 100, (1, 130), (4, 110)), trial("a", 102, (2, 120), (6, 106))
    comparison = compared(first, second, trial("a", None))
    curve = mean_convergence(comparison.methods[0])
    assert (curve.evaluations.tolist(), curve.mean.tolist()) == (
        [2, 4, 6, 10],
        [125, 115, 108, 108],
    )
    # With two trials, the margin is half their distance times Student's 12.706.
    assert curve.high - curve.mean == pytest.approx([63.53, 63.53, 25.41, 25.41], abs=0.01)
    line, final = mean_convergence_picture({"day": comparison}).axes[0].lines
    assert (line.get_ydata().tolist(), list(final.get_ydata())) == ([25, 15, 8, 8], [1])


def test_the_profile_counts_the_cases_within_each_ratio():
    cases = {
        "a wins": compared(trial("a", 100), trial("b", 100), trial("b", 120)),
        "b wins": compared(trial("a", 300), trial("b", 200)),
        "b fails": compared(trial("a", 100), trial("b", 50), trial("b", None)),
        "a tie": compared(trial("a", 1e4), trial("b", 1e4 + 0.001), outside(2e4)),
        "no ratio": compared(trial("a", -5), trial("b", 5)),
        "infeasible": compared(trial("a", None), exact=Result("exact", "infeasible", 1.0)),
    }
    ratios, inf = cost_ratios(cases), math.inf
    assert ratios == {"a": [1, 1.5, 1, 1], "b": [1.1, 1, inf, 1], "theirs": [inf, inf, inf, 2]}
    a, b, _ = profile_picture(ratios).axes[0].lines
    assert a.get_xydata().tolist() == [[0, 0.75], [50, 1], [200, 1]]
    assert b.get_xydata().round(9).tolist() == [[0, 0.5], [10, 0.75], [200, 0.75]]


def test_many_panels_go_on_in_further_pictures():
    parts = pictures.in_parts("spread", "", dict.fromkeys("abcde"), "".join)
    assert [(part.name, part.figure) for part in parts] == [("spread", "ab"), ("spread-2", "cde")]


def test_an_outside_trial_has_no_time_seed_or_evaluations():
    summary = summary_of(build(edge_case("price_steps")))
    comparison = compared(
        outside(100),
        outside(None),
        trial("gwo", None),
        trial("gwo", 120, (1, 120)),
        outline=summary,
    )
    report = reports.comparison_report(comparison)
    figures = {picture.name: picture.figure for picture in report.pictures}
    assert legend_of(figures["convergence"]) == ["gwo", "exact", "bound"]
    assert legend_of(figures["mean-convergence"]) == ["gwo"]
    assert figures["spread"].axes[0].get_yticklabels()[0].get_text() == "theirs"
    assert report.verdict.startswith("theirs leads")
    assert "took" not in " ".join(report.remarks)
    assert [row["seconds"] for row in report.appendix[0].records()] == [None, None, 1, 1]
    assert "the schedules of theirs (2 trials) were made elsewhere" in methods.of_comparison(
        comparison
    )
    alone = compared(outside(100))
    assert alone.success(alone.methods[0]).seconds_to_target is None
    assert [p.name for p in pictures.of_campaign(Campaign({"day": alone}, ()))] == [
        "profile",
        "spread",
    ]


def test_the_sentence_of_method_states_the_run():
    trials = [
        trial(name, 101, seed=seed) for name in ("gwo", "hho", "gwo+ls") for seed in (5, 6, 7)
    ]
    comparison = compared(*trials, options={"gap": 1e-6, "time_limit": 20, "agents": 4})
    work = "3 trials, seeds 5 to 7, 4 agents, 10 evaluations"
    assert methods.of_comparison(comparison) == (
        f"On the case, with ucmodel {__version__}, we ran gwo and hho (each {work}) and gwo+ls "
        f"({work}, then a local improvement that is not counted in evaluations), with a time limit "
        f"of 20 s a trial; an exact solve by {HIGHS} (relative gap 1e-06, time limit 20 s) "
        "proved the optimum to which gaps refer; the methods were compared by two-sided "
        "Mann-Whitney tests with Holm's correction."
    )
    unfinished = compared(trials[0], exact=replace(EXACT, status="feasible", bound=90.0))
    assert methods.of_comparison(unfinished).endswith(
        f"we ran gwo (1 trial, seed 5, 10 evaluations); an exact solve by {HIGHS} left the optimum "
        "unproven (gaps refer to the best proven bound)."
    )


def test_the_sentence_of_an_audit_says_what_was_checked_and_solved():
    model = build(edge_case("price_steps"))
    figure = validation.check(model, claimed_cost="9,999")
    alone, both = (validation.check(model, figure.schedule, gap=gap) for gap in (False, True))
    assert methods.of_audit(figure).startswith("We held the claimed cost of 9,999")
    assert methods.of_audit(alone).endswith("of 0.0001 MW, and its cost was recomputed.")
    assert f"recomputed; the model was also solved by {HIGHS}, " in methods.of_audit(both)


@pytest.mark.usefixtures("no_rendering")
def test_a_report_gives_its_command_its_versions_and_the_hash(run, edge, tmp_path):
    out = tmp_path / "it's <b> $(here)"
    arguments = ["check", str(edge("price_steps")), "--claimed-cost", "1e9", "--out", str(out)]
    run(*arguments)
    made = json.loads((out / "audit.json").read_text())["provenance"]
    assert (shlex.split(made["command"]), made["function"]) == (["ucmodel", *arguments], None)
    assert made["versions"]["pyomo"] == version("pyomo")
    [case] = made["cases"]
    assert (case["hash"], case["edited"]) == (case_hash(load_case(edge("price_steps")), {}), False)
    page = (out / "audit.html").read_text("utf-8")
    assert "<b>" not in page
    assert all(
        text in html.unescape(page) for text in (made["command"], made["method"], case["hash"])
    )


@pytest.mark.usefixtures("no_rendering")
def test_a_report_from_python_names_the_function_and_owns_up_to_edits(tmp_path):
    model = build(edge_case("price_steps"))
    model.demand[1] = 40
    page = validation.write_report(validation.check(model, claimed_cost=1e9), tmp_path)
    made = json.loads((tmp_path / "audit.json").read_text())["provenance"]
    assert (made["command"], made["function"]) == (None, "validation.check")
    assert "(with our own edits)" in made["method"]
    assert "which this hash does not cover" in page.read_text("utf-8")
