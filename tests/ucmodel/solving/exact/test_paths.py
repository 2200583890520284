"""Each path and step of the exact solve, forced by its parameters on small random grids."""

import json
import re
from functools import cache
from pathlib import Path

import pytest

from tests.support import networks
from tests.support.models import assert_pyomo_agrees, build
from ucmodel import CaseError, ExactParams, Result, solve_exact


@cache
def optimum(seed):
    return networks.ByAngles(networks.random_layout(seed)).optimum()


def proven(seed, gap=1e-8, **params):
    """A solve that agrees with the bus angles, and none of whose bounds passes their optimum."""
    model, best = build(networks.random_layout(seed)), optimum(seed)
    result = solve_exact(model, gap=gap, params=ExactParams(**params))
    assert (result.status, result.cost) == ("optimal", pytest.approx(best, rel=1e-7))
    bounds = [step.bound for step in result.history if step.bound is not None]
    assert max(result.bound, *bounds) <= best * (1 + 1e-8)
    assert min(step.cost for step in result.history if step.cost) >= best * (1 - 1e-7)
    assert_pyomo_agrees(model, result)
    return result


def stages(result):
    return [stage.name for stage in result.stages]


@pytest.mark.parametrize("seed", [3, 7, 12, 21, 26])
def test_branching_alone_can_close_the_gap(seed):
    result = proven(seed, gap=1e-6, head_start_size=0, branching_gain=0)
    assert (stages(result)[-1], result.nodes) == ("branching", 0)


@pytest.mark.parametrize("seed", [9, 53])
def test_branching_to_its_end_under_a_poor_schedule_does_not_pass_the_optimum(seed):
    result = proven(seed, head_start_size=0, branching_gain=0)
    costs = {stage.name: stage.cost for stage in result.stages}
    assert costs["branching"] > 1.01 * optimum(seed)


@pytest.mark.parametrize("seed", [1, 12])
def test_the_search_beside_a_child_process(seed):
    result = proven(seed, head_start_size=0, child_process_size=0)
    assert "HiGHS beside the search" in stages(result)


@pytest.mark.parametrize("seed", [17, 53, 56])  # whose first schedules are poor
def test_a_better_schedule_restarts_highs_with_more_fixed(seed):
    result = proven(seed, head_start_size=0, child_process_size=0, restart_switches=0)
    names = stages(result)
    assert names[names.index("restart after fixing") - 1] == "fixing by reduced costs"


@pytest.mark.parametrize("seed", [3, 12])
def test_a_broken_limit_restarts_highs(seed):
    result = proven(seed, child_process_size=0, screening_share=0)
    assert "restart on a broken limit" in stages(result)


def test_steps_that_are_switched_off_are_not_taken():
    off = {"branching_window": 0, "fix_by_reduced_costs": False, "restart_on_broken_limit": False}
    result = proven(3, head_start_size=0, child_process_size=0, screening_share=0, **off)
    assert stages(result)[-1] == "HiGHS beside the search"
    assert not [name for name in stages(result) if "branching" in name or "fixing" in name]
    assert "restart on a broken limit" not in stages(result)


def test_the_search_goes_first():
    result = proven(17, head_start_size=0, search_first_size=0, search_effort=0.05)
    costs = {stage.name: stage.cost for stage in result.stages}
    assert optimum(17) * (1 - 1e-7) <= costs["search"] < costs["first schedule"]


@pytest.mark.parametrize(
    ("name", "options", "path", "reason"),
    [
        ("wood4", {}, "direct", "a head start begins at 60,000"),
        ("wood4", {"plain": True}, "plain", "asked for"),
        ("wood4", {"params": ExactParams(head_start_size=10)}, "head start", "begins at 10."),
        ("sinha13-1800", {}, "valve points", "has ripples"),
    ],
)
def test_the_result_says_which_path_and_why(name, options, path, reason):
    result = solve_exact(build(name), gap=0.05, **options)
    stored = Result.from_dict(json.loads(json.dumps(result.to_dict())))
    assert stored.path.name == path
    assert reason in stored.path.reason
    assert ExactParams.from_dict(stored.params).capacity_rows == (path != "plain")


def test_the_manual_has_each_parameter_with_its_default():
    page = (Path(__file__).parents[4] / "docs/explanation/exact.md").read_text(encoding="utf-8")
    table = dict(re.findall(r"^\| `(\w+)` \| (\S+) \|", page.partition("## Parameters")[2], re.M))
    assert table == {name: str(value) for name, value in ExactParams().to_dict().items()}


def test_params_of_another_kind_are_refused():
    with pytest.raises(CaseError, match="params must be an ExactParams, not a dict"):
        solve_exact(build("wood4"), params={"head_start_size": 0})
