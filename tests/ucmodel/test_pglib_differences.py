"""Our side of each difference from pglib-uc's own model, as in docs/explanation/pglib-uc.md."""

import pytest

from tests.support.models import build, close_to
from tests.support.tiny import case, tiers, unit
from ucmodel import CaseError, solve_exact
from ucmodel.model.formulation import FORMULATIONS

HOT_THEN_COLD = tiers((1, 10), (4, 100))


def lone_unit(pattern, **fields):
    """The load makes the unit follow the pattern. Only its starts cost anything."""
    return case([10 * int(on) for on in pattern], A=unit(5, 20, 0, **fields))


def curve(*points):
    points = [{"mw": mw, "cost": cost} for mw, cost in points]
    return {"quadratic_production": None, "piecewise_production": points}


DIFFERENCES = {
    "early restart": (lone_unit("101", startup=HOT_THEN_COLD), 110),
    "off for 0 hours": (lone_unit("0001", startup=HOT_THEN_COLD, time_down_t0=0), 10),
    "before the first lag": (lone_unit("1101", startup=tiers((2, 10), (4, 100)), hours_on=1), 10),
    "falling costs": (lone_unit("01", startup=tiers((1, 100), (4, 10)), hours_on=1), 100),
    "no minimum up time": (
        lone_unit("000001", startup=HOT_THEN_COLD, hours_on=1, time_up_minimum=0),
        100,
    ),
    "no tiers": (lone_unit("1"), 0),
    "curve from below the minimum": (
        lone_unit("1", startup=tiers((1, 0)), **curve((0, 0), (20, 40))),
        20,
    ),
}


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("name", DIFFERENCES)
def test_our_rule_holds(name, formulation):
    data, cost = DIFFERENCES[name]
    assert solve_exact(build(data, formulation=formulation)).cost == close_to(cost)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        (curve((5, 0), (15, 10)), "must cover the output"),
        ({"hours_on": 1, "time_down_t0": 3}, "time_down_t0 is 3"),
        ({"hours_on": 1, "power_output_t0": 2, "ramp_up_limit": 10}, "power_output_t0 is 2 MW"),
    ],
)
def test_data_that_their_model_takes_is_refused(fields, cause):
    with pytest.raises(CaseError, match=cause):
        build(lone_unit("1", **fields))
