import json

import pytest

from ucmodel import Result
from ucmodel.result import Progress
from validation.experiments.comparison import Comparison
from validation.experiments.trials import MethodTrials


def comparison(costs, status="optimal", cost=100.0, bound=100.0, maximise=False):
    trials = tuple(
        Result("swarm", "no_solution" if found is None else "feasible", 2.0, found, seed=seed)
        for seed, found in enumerate(costs)
    )
    exact = Result("exact", status, 1.0, cost, bound)
    return Comparison(exact, (MethodTrials("swarm", trials, maximise),), maximise)


def test_the_table_sets_the_trials_beside_the_optimum():
    lines = str(comparison([102.0, None, 100.0, 107.0])).splitlines()
    assert lines[:4] == [
        "method    best    mean  median   worst  standard deviation  best gap  mean gap  mean time",
        "exact   100.00       -       -       -                   -   0.0000%         -     1.00 s",
        "swarm   100.00  103.00  102.00  107.00                3.61   0.0000%   3.0000%     2.00 s",
        "Gaps are to the proven optimum, 100.00.",
    ]
    assert "swarm 4 1 - 94.04 111.96 25% 1% 81% 25% -" in [" ".join(row.split()) for row in lines]


def test_the_time_to_a_target_is_the_median_over_all_trials():
    def trial(*steps):
        return Result(
            "swarm", "feasible", 9.0, steps[-1][1], history=tuple(Progress(*s) for s in steps)
        )

    trials = trial((1, 103), (2, 101), (3, 100)), trial((4, 100.5)), trial((1, 102))
    found = Comparison(
        Result("exact", "optimal", 1, 100, 100), (MethodTrials("swarm", trials),), target=0.01
    )
    success = found.success(found.methods[0])
    assert (success.share_at_optimum, success.share_at_target) == pytest.approx((1 / 3, 2 / 3))
    assert success.seconds_to_target == 4


def test_best_and_worst_follow_a_maximisation():
    found = comparison([90.0, 98.0], maximise=True)
    [method] = found.methods
    assert (method.best, method.worst, method.best_trial.seed) == (98, 90, 1)
    assert found.gap(method.best) == pytest.approx(0.02)


def test_a_worse_cost_has_a_positive_gap_below_zero_too():
    assert comparison([], cost=-100.0, bound=-100.0).gap(-95.0) == pytest.approx(0.05)


def test_an_optimum_of_zero_has_no_relative_gap():
    [method] = comparison([0.0, 3.0], cost=0.0, bound=0.0).to_dict()["methods"]
    assert (method["best"], method["best_gap"], method["mean_gap"]) == (0, 0, None)


@pytest.mark.parametrize(
    ("status", "ending"), [("feasible", "did not finish"), ("optimal", "met a loose gap")]
)
def test_gaps_are_to_the_bound_without_a_proof(status, ending):
    found = comparison([105.0], status, cost=110.0)
    assert (found.gaps_to, found.gap(105.0), found.best.method) == ("bound", 0.05, "swarm")
    assert f"The exact solve {ending}: gaps are to its bound, 100.00" in str(found)


def test_nothing_found_by_anybody_is_still_a_report():
    found = comparison([None, None], "no_solution", cost=None, bound=None)
    [method] = json.loads(json.dumps(found.to_dict(), allow_nan=False))["methods"]
    assert [method[key] for key in ("best", "mean", "worst", "failures")] == [None, None, None, 2]
    assert found.best is None
    assert "proved no bound" in str(found)
    assert "swarm 2 2 -" in " ".join(str(found).split())


@pytest.mark.parametrize(
    ("exact_bound", "maximise", "reference", "whose"),
    [
        (None, False, 98.0, "swarm"),
        (97.0, False, 98.0, "swarm"),
        (99.0, False, 99.0, "exact"),
        (99.0, True, 96.0, "swarm"),
    ],
)
def test_gaps_are_to_the_best_bound_of_any_method(exact_bound, maximise, reference, whose):
    cost = 90.0 if maximise else 100.0
    trials = tuple(Result("swarm", "feasible", 2.0, cost, bound) for bound in (96.0, 98.0))
    exact = Result("exact", "no_solution", 1.0, None, exact_bound)
    found = Comparison(exact, (MethodTrials("swarm", trials, maximise),), maximise)
    assert (found.gaps_to, found.reference, found.to_dict()["bound_by"]) == (
        "bound",
        reference,
        whose,
    )
    assert ("the bound of swarm" in str(found)) == (whose == "swarm")
