"""The kernels on tiny random cases with outages, against the exact solve."""

import numpy as np
import pytest

import heuristics
from heuristics.kernels.period_dispatch import total_cost
from heuristics.kernels.repair import repair
from tests.heuristics.kernels.test_against_enumeration import in_money, recommitted
from tests.support import tiny
from tests.support.models import QUICK, build, close_to, instance_of
from ucmodel import load_case, solve_exact
from ucmodel.core.clock import Clock
from ucmodel.solving.decomposition.self_schedule import ON, self_schedule


def with_outages(seed):
    """The backup leaves most commitments feasible, and long minimum times meet the outages."""
    case, rng = tiny.random_case(seed, limits=False), np.random.default_rng(seed)
    for name, unit in case["thermal_generators"].items():
        first = int(rng.integers(1, case["time_periods"] + 1))
        available = unit["power_output_maximum"] * rng.choice([0, 0, 0.7])
        outage = {"first": first, "last": first + int(rng.integers(2)), "available": available}
        case["thermal_generators"][name] = unit | {"outages": [outage], "time_up_minimum": 3}
    case["thermal_generators"]["backup"] = tiny.unit(0, 400, 90, constant=50)
    return case


@pytest.mark.seeds(16)
def test_the_kernels_are_the_whole_truth(seed):
    model, rng = build(with_outages(seed)), np.random.default_rng(seed)
    best, instance = solve_exact(model, gap=1e-8), instance_of(model)
    if instance is None:
        assert best.status == "infeasible"
        return
    assert instance.is_separable
    for on in rng.random((4, *instance.layout.on.shape)) < 0.7:
        repair(instance.fleet, on)
        true = instance.dispatch(on, Clock())
        cost = in_money(instance, total_cost(instance.fleet, on))
        assert cost == (true and close_to(instance.scale * true.value))
    cost = in_money(instance, total_cost(instance.fleet, recommitted(instance.fleet, on, rng)))
    assert cost == (best.cost and close_to(best.cost))


@pytest.mark.parametrize("hours_on", [0, 1])
def test_a_units_own_plan_may_end_in_an_outage(hours_on):
    out = {"time_up_minimum": 6, "outages": [{"first": 3, "last": 4}]}
    case = tiny.case(
        [50] * 4, A=tiny.unit(0, 90, 10, hours_on=hours_on, **out), B=tiny.unit(0, 90, 50)
    )
    charges = np.zeros((2, 5, 4))
    charges[:, ON] = -1
    plans, _ = self_schedule(
        instance_of(build(case)).decomposition.tables, np.zeros((2, 1)), charges
    )
    assert plans[0, ON].tolist() == [1, 1, 0, 0]


@pytest.mark.parametrize("limit", ["ramp_down_limit", "ramp_shutdown_limit"])
def test_a_limit_that_an_outage_lifts_still_ties_the_other_hours(limit):
    out = {"outages": [{"first": 3, "last": 3}], limit: 20}
    case = tiny.case([50] * 3, A=tiny.unit(10, 90, 10, hours_on=1, **out), B=tiny.unit(0, 90, 50))
    assert not instance_of(build(case)).is_separable


def test_the_tangents_of_a_derated_unit_are_left_to_the_rows():
    derated = tiny.unit(0, 90, 10, 0.1, outages=[{"first": 1, "last": 1, "available": 60}])
    assert not instance_of(build(tiny.case([50] * 2, A=derated), linear=True)).is_separable


def test_the_ten_units_with_an_outage_get_the_local_search():
    case = load_case("kazarlis10").model_dump()
    case["thermal_generators"]["G3"]["outages"] = [{"first": 1, "last": 8}]
    result = heuristics.solve(build(case), **QUICK)
    assert "local search" in [stage.name for stage in result.stages]
    assert result.bound <= 563_937.69 + 738.5  # the tutorial gives what this outage costs
    assert result.cost == pytest.approx(563_937.69 + 738, rel=1e-3)
