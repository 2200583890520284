"""Our swarms are told the same costs as a user's optimiser, and no report mixes the two kinds."""

import json

import pytest

import heuristics
import validation
from tests.support import edits
from tests.support.models import build
from ucmodel import CaseError, load_case

RAMPED = edits.with_unit("A", ramp_up_limit=40, power_output_t0=60) | {"name": "ramped"}
PLAIN = edits.CASE | {"name": "plain"}
BUDGET = {"evaluations": 12, "agents": 4, "workers": 1}


def mine(problem, seed):
    return problem.upper


def hasty(problem, seed):
    return problem.upper


hasty.wants_estimate = True


@pytest.fixture
def campaign(tmp_path, monkeypatch):
    def in_this_process(work, jobs, workers):
        return ((number, work(job)) for number, job in enumerate(jobs))

    monkeypatch.setattr("validation.campaigns.running.in_processes", in_this_process)
    monkeypatch.setattr("validation.campaigns.running.compile_kernels", lambda: None)
    monkeypatch.setattr("heuristics.solver.compile_kernels", lambda: None)

    def run(methods, trials=1):
        cases = [load_case(RAMPED), load_case(PLAIN)]
        return validation.run_campaign(cases, tmp_path, methods=methods, trials=trials, **BUDGET)

    return run


def told(found):
    return {case: {t.costs_told for t in c.trials} for case, c in found.comparisons.items()}


@pytest.mark.parametrize(("own", "kind"), [(mine, "true"), (hasty, "estimate")])
def test_our_swarms_are_told_what_the_users_optimiser_is(own, kind):
    comparison = validation.compare(build(RAMPED), 1, ["gwo", own], **BUDGET)
    assert [trial.costs_told for trial in comparison.trials] == [kind, kind]
    assert comparison.to_dict()["costs_told"] == kind
    assert kind in str(comparison).rpartition("Every optimiser was told")[2]


def test_a_schedule_that_we_had_to_mend_is_not_passed_off_as_the_optimisers():
    comparison = validation.compare(build("grid6"), 1, mine, **BUDGET)
    assert heuristics.Problem(build("grid6")).result([1] * 144).status == "no_solution"
    assert "the model refused every candidate" in comparison._repr_html_()


def test_alone_they_stay_as_they_are():
    [trial] = validation.compare(build(RAMPED), 1, "gwo", **BUDGET).trials
    alone = heuristics.solve(build(RAMPED), "gwo", evaluations=12, agents=4)
    assert (trial.costs_told, trial.cost) == ("estimate", alone.cost)


def test_optimisers_that_want_different_costs_are_not_compared():
    with pytest.raises(CaseError, match=r"hasty wants the estimate and .*mine does not"):
        validation.compare(build(RAMPED), 1, [mine, hasty], **BUDGET)


def test_an_optimiser_that_joins_a_campaign_repeats_only_the_estimated_trials(campaign, tmp_path):
    assert told(campaign(["gwo"])) == {"ramped": {"estimate"}, "plain": {"true"}}
    joined = campaign(["gwo", mine])
    assert (joined.ran, told(joined)) == (3, {"ramped": {"true"}, "plain": {"true"}})
    assert told(validation.load_campaign(*joined.earlier)) == {"ramped": {"estimate"}}
    more = campaign(["gwo"], trials=2)
    assert (more.ran, told(validation.load_campaign(tmp_path))["ramped"]) == (2, {"true"})
    assert "ramped: Every optimiser was told the true cost" in str(more)


def test_an_earlier_releases_campaign_goes_on_with_estimates(campaign, tmp_path, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr("heuristics.settings.wants_estimate", lambda _: True)
        campaign(["gwo", mine])
    for path in tmp_path.glob("trials/*/*.json"):
        stored = json.loads(path.read_text())
        del stored["true_costs"]
        stored["result"].pop("costs_told", None)
        path.write_text(json.dumps(stored))
    resumed = campaign(["gwo", mine], trials=2)
    assert (resumed.ran, told(resumed)) == (4, {"ramped": {"estimate"}, "plain": {"true"}})
    assert "ramped: Every optimiser was told a fast estimate" in str(resumed)
