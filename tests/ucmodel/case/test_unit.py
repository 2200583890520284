import math

import numpy as np
import pytest

from ucmodel import load_case


@pytest.fixture
def units(layout):
    return load_case(layout).thermal_generators


def test_both_kinds_of_fuel_curve_cost_what_they_say(units):
    assert units["A"].fuel.cost(np.array([10.0, 50.0])) == pytest.approx([115, 755])
    mw = np.array([20.0, 35.0, 50.0, 60.0, 80.0])
    assert units["B"].fuel.cost(mw) == pytest.approx([400, 700, 1000, 1300, 1900])


def test_tangents_touch_the_quadratic_from_below(units):
    curve = units["A"].fuel
    mw = np.linspace(10, 100, 91)
    error = curve.cost(mw) - curve.tangents(10, 100, 4).cost(mw)
    assert error[::30] == pytest.approx(0, abs=1e-9)
    assert error.min() > -1e-9
    assert error.max() == pytest.approx(0.1 * 15**2)


def test_a_slope_that_falls_by_rounding_counts_as_convex(layout):
    layout["thermal_generators"]["B"]["piecewise_production"][1]["cost"] = 1150.001
    assert load_case(layout).thermal_generators["B"].fuel == (0, 25, -100, ())


@pytest.mark.parametrize(("hours_off", "cost"), [(1, 30), (2, 30), (4, 30), (5, 60), (99, 60)])
def test_a_start_costs_the_last_tier_whose_lag_has_passed(units, hours_off, cost):
    assert units["A"].start_cost(hours_off) == cost


def test_an_absent_ramp_limit_never_binds(units):
    assert (units["B"].ramp_up, units["B"].ramp_down, units["B"].start_limit) == (30, math.inf, 80)
    assert not units["A"].has_ramps


def test_a_changed_copy_keeps_nothing_derived_from_the_original(units):
    assert units["A"].p_max == 100
    assert units["A"].model_copy(update={"power_output_maximum": 60}).p_max == 60


def test_a_penalty_point_excuses_no_falling_slope(layout):
    points = [(20, 1000), (50, 2500), (79, 2900), (80, 1e9)]
    layout["thermal_generators"]["B"]["piecewise_production"] = [
        {"mw": mw, "cost": cost} for mw, cost in points
    ]
    excess = load_case(layout).thermal_generators["B"].excess
    assert excess.above == pytest.approx([0, 1500 - 30 * 1900 / 59, 0, 0])
