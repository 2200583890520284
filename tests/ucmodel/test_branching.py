"""The bound from branching on large units."""

import pytest

from tests.support import networks
from tests.support.models import build, close_to
from tests.support.tiny import case, unit
from ucmodel.compile.compiler import compile_model
from ucmodel.core.clock import Clock
from ucmodel.solving.exact.branching import rising_bounds


def bounds_of(layout):
    compiled = compile_model(build(layout))
    on, sizes = compiled.layout.on, compiled.figures.limit("p_max")
    return [compiled.scale * b for b in rising_bounds(compiled.program, on, sizes, Clock())]


def test_one_branch_removes_a_large_unit_that_runs_in_part():
    layout = case([100], A=unit(0, 1000, 10, constant=5000), B=unit(0, 100, 40))
    assert bounds_of(layout) == pytest.approx([1000 + 500, 4000], rel=1e-6)


@pytest.mark.seeds(6)
def test_the_bounds_rise_and_never_pass_the_optimum(seed):
    layout = networks.random_layout(seed) | {"lost_load_price": 300, "surplus_price": 70}
    bounds, optimum = bounds_of(layout), networks.ByAngles(layout).optimum()
    assert bounds == close_to(sorted(bounds))
    assert optimum is None or bounds[-1] <= optimum
