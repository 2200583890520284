"""The head start of a large model, held against enumeration on small ones."""

import numpy as np
import pytest

from tests.support import oracle, tiny
from tests.support.models import assert_pyomo_agrees, assert_reaches, build
from ucmodel import ExactParams, solve_exact
from ucmodel.compile.compiler import compile_model
from ucmodel.core.clock import Clock
from ucmodel.solving.decomposition.bound import lagrangian_bound
from ucmodel.solving.decomposition.column_generation import generate_columns
from ucmodel.solving.decomposition.subproblems import decompose
from ucmodel.solving.exact.plan import choose_path
from ucmodel.solving.exact.unit_by_unit import UnitByUnit

KAZARLIS10 = 563_937.69


@pytest.mark.parametrize("search", [{}, {"search_first_size": 0, "search_effort": 0.02}])
@pytest.mark.seeds(8)
def test_the_head_start_changes_no_optimum(seed, search):
    case, best = tiny.solved(seed)
    model = build(case)
    result = solve_exact(model, gap=1e-8, params=ExactParams(head_start_size=0, **search))
    assert result.path.name == "head start"
    if best is None:
        assert result.status == "infeasible"
    else:
        assert_reaches(result, best.cost)
        assert_pyomo_agrees(model, result)


def test_the_search_goes_on_beside_highs():
    params = ExactParams(head_start_size=0, child_process_size=0, restart_switches=0)
    result = solve_exact(model := build("kazarlis10"), params=params)
    assert "HiGHS beside the search" in [stage.name for stage in result.stages]
    assert (result.status, result.cost) == ("optimal", pytest.approx(KAZARLIS10, rel=1e-6))
    assert result.bound <= KAZARLIS10 + 0.01
    assert result.prices is not None
    assert_pyomo_agrees(model, result)


def test_plain_highs_has_no_head_start():
    case, best = tiny.solved(0)
    result = solve_exact(build(case), gap=1e-8, plain=True, params=ExactParams(head_start_size=0))
    assert_reaches(result, best.cost)
    assert (result.path.name, result.stages) == ("plain", ())
    plan = choose_path(compile_model(build(case)), ExactParams(), merge=True, plain=True)
    assert not any([plan.merge, plan.params.capacity_rows, plan.params.available_power])


@pytest.mark.parametrize("seed", [0, 2, 3, 4])
def test_a_switch_that_is_ruled_out_costs_more_than_the_cutoff(seed):
    case, best = tiny.solved(seed)
    compiled = compile_model(model := build(case))
    parts, cutoff = decompose(compiled, Clock()), 1.03 * best.cost
    units = UnitByUnit(lagrangian_bound(parts, generate_columns(parts, Clock()).duals, Clock()))
    units.make_whole(Clock())
    assert compiled.scale * units.bound <= best.cost + 1e-6
    switches = np.isin(np.arange(parts.linear.n_columns), parts.layout.status[1:])
    ruled_out = np.concatenate([*units.ruled_out(switches, cutoff / compiled.scale, Clock())])
    assert 0 < len(ruled_out) < switches.sum()
    for column in ruled_out:
        compiled.variables[column].fix(1)
        assert (solve_exact(model).cost or np.inf) >= cutoff - 1e-6
        compiled.variables[column].unfix()


@pytest.mark.seeds(6)
def test_twins_with_start_and_stop_limits_are_merged_soundly(seed):
    rng = np.random.default_rng(seed)
    limits = {"ramp_startup_limit": 30, "ramp_shutdown_limit": 25, "time_up_minimum": 1 + seed % 2}
    twin = tiny.unit(20, 60, 10, 0.05, 200, startup=tiny.tiers((1, 50)), **limits)
    case = tiny.case(rng.integers(20, 120, 4).tolist(), A=twin, B=twin, C=tiny.unit(0, 120, 40))
    result = solve_exact(model := build(case), gap=1e-8)
    assert_reaches(result, oracle.optimum(case).cost)
    assert_pyomo_agrees(model, result)


def test_a_real_system_is_certified_to_a_loose_gap_without_highs(real_system):
    result = solve_exact(build(real_system), gap="0.5%")
    assert (result.status, result.nodes) == ("optimal", 0)
    assert result.bound < 3_729_194.92 < result.cost + 0.01
