"""Limits drawn tightly around a known schedule never make a solver deny that it exists."""

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st

import heuristics
import validation
from tests.support import awkward, networks, operation, tiny
from tests.support.differential import examples
from tests.support.models import QUICK, build
from ucmodel import ExactParams, solve_exact
from ucmodel.model.formulation import FORMULATIONS

CASES = {
    "plain": tiny.random_case,
    "operation": operation.random_layout,
    "network": networks.random_layout,
    "curves": lambda seed: awkward.random_layout(seed, 2, 2, seed % 2),
}
WIDTHS = 0, 1e-9, 1e-8, 1e-7, 3e-7, 1e-6, 2e-6, 1e-5, 5e-5, 1e-4, 1e-3


def as_bounds(m, x, width, rng):
    x.setlb(max(x.value - width, x.lb))
    x.setub(min(x.value + width, np.inf if x.ub is None else x.ub))


def as_two_rows(m, x, width, rng):
    m.held.add(x >= x.value - width)
    m.held.add(x <= x.value + width)


def as_a_range(m, x, width, rng):
    factor = 10.0 ** rng.integers(-3, 4)
    m.held.add((factor * (x.value - width), factor * x, factor * (x.value + width)))


def as_switched_rows(m, x, width, rng):
    if x.parent_component() is m.power:
        m.held.add(x >= (x.value - width) * m.on[x.index()])
        m.held.add(x <= (x.value + width) * m.on[x.index()])


def fixed_with_noise(m, x, width, rng):
    x.fix(x.value + min(width, 1e-5) * rng.uniform(-1, 1), skip_validation=True)


def fixed_when_rounded(m, x, width, rng):
    x.fix(round(x.value, 6 if width < 1e-5 else 5), skip_validation=True)


def equal_when_rounded(m, x, width, rng):
    m.held.add(x == round(x.value, 6))


def from_one_side(m, x, width, rng):
    x.setub(round(x.value - min(width, 1e-5), 7))


WAYS = [as_bounds, as_two_rows, as_a_range, as_switched_rows]
WAYS += [fixed_with_noise, fixed_when_rounded, equal_when_rounded, from_one_side]


def known_schedule(model, rng):
    """The optimum under other costs, so that it has many digits, and others may be cheaper."""
    pulls = [rng.uniform(0, 0.1) * (x - rng.uniform(0, 90)) ** 2 for x in model.power.values()]
    model.extra_cost = sum(pulls) if rng.random() < 0.7 else 0
    known = solve_exact(model, gap=1e-3)
    model.extra_cost = 0
    return known


def narrow(model, way, width, share, rng):
    model.held = pyo.ConstraintList()
    for name in ("power", "renewable_power", "charge", "discharge", "served"):
        for x in getattr(model, name, {}).values():
            if rng.random() < share:
                way(model, x, width, rng)
    for on in model.on.values() if rng.random() < 0.3 else ():
        if way in (as_two_rows, equal_when_rounded):
            model.held.add(on == on.value + min(width, 1e-5) * rng.uniform(-1, 1))
        else:
            fixed_with_noise(model, on, width, rng)
    for flow in getattr(model, "flow", {}).values() if rng.random() < 0.3 else ():
        model.held.add(flow == round(flow(), 6))


def hold_against_a_known_schedule(kind, seed, formulation, way, width, share):
    rng, model = np.random.default_rng(seed), build(CASES[kind](seed), formulation=formulation)
    if (known := known_schedule(model, rng)).cost is None:
        return
    narrow(model, way, width, share, rng)
    audit = validation.check(model, known, diagnose=False)
    assert audit.violations == ()
    # No MW costs more than 400, and each output may have to move by the noise.
    most = audit.cost + 1e-6 * abs(audit.cost) + 400 * 1e-5 * len(model.power)

    def assert_is_sound(result):
        assert result.status != "infeasible"
        assert result.bound is None or result.bound <= most, result
        if result.cost is not None:
            again = validation.check(model, result, diagnose=False)
            assert again.violations == ()
            assert again.cost == pytest.approx(result.cost, rel=1e-6, abs=0.01)

    as_if_large = solve_exact(model, params=ExactParams(head_start_size=0))
    for exact in (solve_exact(model), as_if_large):
        assert exact.status == "optimal", exact
        assert exact.cost <= most
        assert_is_sound(exact)
    assert_is_sound(heuristics.solve(model, **QUICK))
    warm = heuristics.solve(model, warm_start=known, **QUICK)
    assert warm.cost is not None, warm
    assert_is_sound(warm)


@examples(20)
@given(
    kind=st.sampled_from(list(CASES)),
    seed=st.integers(0, 10**6),
    formulation=st.sampled_from(list(FORMULATIONS)),
    way=st.sampled_from(WAYS),
    width=st.sampled_from(WIDTHS),
    share=st.sampled_from([1.0, 0.8, 0.5]),
)
def test_a_schedule_that_the_check_accepts_is_never_denied(
    kind, seed, formulation, way, width, share
):
    hold_against_a_known_schedule(kind, seed, formulation, way, width, share)
