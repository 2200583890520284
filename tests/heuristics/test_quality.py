"""How near each path of the search comes to a proven optimum, for a counted amount of work.

The swarm's limits are about 1.5 times its mean gap, so a change that doubles that gap fails.
The efforts of the improvement are low, so that a weaker search would show.
"""

from statistics import mean

import pyomo.environ as pyo
import pytest

import heuristics
import ucmodel
from tests.support.models import build


def with_ramps(name):
    """Every unit may move by a quarter of its maximum in an hour."""
    case = ucmodel.load_case(name).model_dump()
    for unit in case["thermal_generators"].values():
        ramp = unit["power_output_maximum"] / 4
        unit |= {"ramp_up_limit": ramp, "ramp_down_limit": ramp}
        unit["power_output_t0"] = 350 * unit["unit_on_t0"]
    return build(case)


def with_energy_cap(name):
    model = build(name)
    base = [g for g, unit in model.case.thermal_generators.items() if unit.p_max > 400]
    output = sum(model.power[g, t] for g in base for t in model.hours)
    model.cap = pyo.Constraint(expr=output <= 9400 * len(base))
    return model


def mean_gap(model, optimum, seeds, **options):
    costs = [heuristics.solve(model, seed=seed, **options).cost for seed in range(seeds)]
    assert min(costs) > 0.9998 * optimum  # with ramps, the optimum is proven no closer
    return mean(costs) / optimum - 1


@pytest.mark.parametrize(
    ("name", "optimum", "limit"),
    [("kazarlis20", 1_123_297.43, 1.2e-3), ("kazarlis40", 2_242_575.50, 2.6e-3)],
)
def test_the_papers_swarm(name, optimum, limit):
    assert mean_gap(build(name), optimum, 6, method="hho-igwo") < limit


@pytest.mark.parametrize(
    ("name", "optimum", "limit"),
    [("kazarlis60", 3_359_955.01, 1e-5), ("kazarlis100", 5_597_770.34, 1e-5)],
)
def test_the_local_search(name, optimum, limit):
    assert mean_gap(build(name), optimum, 6, effort=0.1) < limit


@pytest.mark.parametrize(
    ("edited", "optimum", "limit"),
    [(with_ramps, 1_149_383.44, 2e-4), (with_energy_cap, 1_133_940.04, 7e-4)],
)
def test_the_large_neighbourhood_search(edited, optimum, limit):
    assert mean_gap(edited("kazarlis20"), optimum, 4, effort=0.1) < limit


def test_a_real_system(real_system):
    best_known = 3_729_194.92
    assert mean_gap(build(real_system), best_known, 2, effort=0.1) < 2.4e-3


def test_a_small_grid_with_a_weak_relaxation():
    assert heuristics.solve(build("grid6"), seed=1).cost <= 1.003 * 210_696.25
