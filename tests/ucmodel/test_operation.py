"""Short periods, outages, stores and soft rules, on cases whose answers can be worked by hand."""

import json

import pandas as pd
import pytest

import validation
from tests.support.models import assert_pyomo_agrees, build, close_to
from tests.support.tiny import case, farm, tiers, unit
from ucmodel import CaseError, Result, load_case, solve_exact
from ucmodel.wind import Scenarios, draw_scenarios

QUARTERS = {"period_minutes": 15}
BACKUP = unit(0, 200, 50)
STORE = {"level_maximum": 50, "charge_maximum": 100, "discharge_maximum": 100}
LOSSY = STORE | {"charge_efficiency": 0.9, "discharge_efficiency": 0.9}


def solved(solve, layout, **options):
    result = solve(model := build(layout, **options))
    assert_pyomo_agrees(model, result)
    return result


def test_quarter_hours_are_charged_by_the_hour_and_a_start_in_full(solve):
    lone = unit(0, 200, 20, constant=100, startup=tiers((1, 500)))
    result = solved(solve, case([100] * 4, A=lone) | QUARTERS)
    assert result.cost == close_to(2600)
    assert result.prices.energy.tolist() == close_to([20] * 4)


def test_what_remains_of_a_minimum_time_is_rounded_up(solve):
    dear = unit(10, 100, 90, hours_on=1, time_up_minimum=2.2)
    result = solved(solve, case([50] * 8, A=dear, B=BACKUP) | QUARTERS)
    assert result.schedule.commitment["A"].tolist() == [1] * 5 + [0] * 3


def test_a_ramp_is_for_an_hour_and_a_start_limit_is_a_level(solve):
    slow = unit(0, 200, 10, hours_on=1, ramp_up_limit=60)
    late = unit(0, 200, 20, ramp_startup_limit=40)
    dispatch = solved(solve, case([150] * 3, A=slow, B=late, C=BACKUP) | QUARTERS).schedule.dispatch
    assert dispatch["A"].tolist() == close_to([15, 30, 45])
    assert dispatch["B"][1] == close_to(40)


RUNNING = unit(20, 100, 10, hours_on=1, power_output_t0=100, ramp_down_limit=20)


def test_an_outage_lifts_the_rules_that_would_forbid_it(solve):
    bound = RUNNING | {"time_up_minimum": 5, "must_run": True, "ramp_shutdown_limit": 20}
    out = bound | {"outages": [{"first": 1, "last": 1}]}
    assert solved(solve, case([100], A=out, B=BACKUP)).cost == close_to(5000)


def test_the_way_back_obeys_every_rule(solve):
    out = RUNNING | {"outages": [{"first": 2, "last": 2}], "time_down_minimum": 2}
    result = solved(solve, case([100] * 5, A=out | {"ramp_up_limit": 30}, B=BACKUP))
    assert result.schedule.dispatch["A"].tolist() == close_to([100, 0, 0, 50, 80])


@pytest.mark.parametrize(
    ("outages", "fields", "on"),
    [
        ([2], {}, [1, 0, 0, 0, 1]),
        ([1, 3], {}, [0, 0, 0, 1, 1]),
        ([1], {"hours_on": 0, "time_down_t0": 1}, [0, 0, 1, 1, 1]),
    ],
)
def test_a_must_run_unit_comes_back_as_soon_as_it_may(solve, outages, fields, on):
    rules = {"hours_on": 8, "must_run": True, "time_down_minimum": 3} | fields
    dear = unit(20, 100, 90, outages=[{"first": t, "last": t} for t in outages], **rules)
    assert solved(solve, case([80] * 5, A=dear, B=BACKUP)).schedule.commitment["A"].tolist() == on


def test_a_conflict_within_a_unit_is_told_by_its_rules():
    fixed = {"outages": [{"first": 2, "last": 2}], "by_period": {"commitment": [1, None, 1]}}
    layout = case([80] * 3, A=unit(20, 100, 10, hours_on=8, time_down_minimum=3, **fixed), B=BACKUP)
    conflict = solve_exact(build(layout)).conflict
    assert {each.constraint for each in conflict.violations} <= {"fixed_commitment", "min_down"}


def test_a_derating_lifts_the_ramp_and_a_changing_limit_does_not(solve):
    derated = RUNNING | {"outages": [{"first": 2, "last": 2, "available": 50}]}
    limited = RUNNING | {"by_period": {"power_output_maximum": [90, 60]}}
    for changed, outputs in ((derated, [100, 50]), (limited, [80, 60])):
        result = solved(solve, case([100] * 2, A=changed, B=BACKUP))
        assert result.schedule.dispatch["A"].tolist() == close_to(outputs)


def test_a_conflict_names_the_outage_and_the_period():
    out = unit(0, 100, 10, outages=[{"first": 2, "last": 2}])
    conflict = solve_exact(build(case([50, 50], A=out) | QUARTERS)).conflict
    assert str(conflict.violations[0]) == "balance in period 2 is 50 MW short"
    assert ("unit_is_out" in conflict.rules, conflict.units) == (True, ("A",))


@pytest.mark.parametrize("linear", [False, True])
def test_a_fuel_price_scales_the_whole_curve(solve, linear):
    priced = unit(0, 90, 10, 0.01, 100, by_period={"fuel_price": [1, 2, 0]})
    result = solved(solve, case([90] * 3, A=priced), linear=linear)
    assert result.breakdown["fuel"] == close_to(3 * (100 + 900 + 81))


@pytest.mark.parametrize(("simultaneous", "surplus"), [(False, 10), (True, 0)])
def test_a_surplus_is_not_burnt_in_a_store(solve, simultaneous, surplus):
    full = {"S": LOSSY | {"level_t0": 50, "simultaneous": simultaneous}}
    layout = case([90], A=unit(100, 100, 10, must_run=True)) | {"stores": full, "surplus_price": 30}
    result = solved(solve, layout)
    assert result.schedule.operation["surplus"].loc[1, "system"] == close_to(surplus)
    assert ("Warning: 10 MWh of supply is surplus" in str(result)) == bool(surplus)


def test_a_store_moves_energy_and_sets_the_price(solve):
    layout = case([50, 120], A=unit(0, 100, 10), B=BACKUP) | {"stores": {"S": LOSSY}}
    result = solved(solve, layout)
    assert result.cost == close_to(10 * (150 + 20 / 0.81))
    assert result.prices.energy[2] == close_to(10 / 0.81)
    stored = Result.from_dict(json.loads(json.dumps(result.to_dict())))
    assert stored.schedule.operation["level"]["S"].tolist() == close_to([20 / 0.9, 0])
    assert stored.plot().axes[0].get_ylim()[0] <= -20 / 0.81


def test_the_check_holds_a_store_to_its_level_and_completes_a_table():
    model = build(case([50, 120], A=unit(0, 100, 10)) | {"stores": {"S": LOSSY}})
    stored = solve_exact(model).to_dict()
    assert validation.check(model, pd.DataFrame(stored["dispatch"], index=[1, 2])).feasible
    stored["dispatch"]["A"][0], stored["operation"]["charge"]["S"][0] = 50, 0
    audit = validation.check(model, stored, diagnose=False)
    assert {(v.constraint, v.unit) for v in audit.violations} == {("stored_energy", "S")}


def test_a_load_responds_to_its_price(solve):
    smelter = {"flexible_loads": {"F": {"demand": 80, "value": 30}}}
    result = solved(solve, case([50], A=unit(0, 100, 10), B=BACKUP) | smelter)
    assert (result.cost, result.prices.energy[1]) == close_to((1000 - 50 * 30, 30))


def test_nothing_is_soft_unless_it_has_a_price(solve):
    short = case([120, 90], [0, 30], A=unit(0, 100, 10)) | QUARTERS
    assert solve(build(short)).status == "infeasible"
    result = solved(solve, short | {"reserve_shortfall_price": 40}, lost_load_price=1000)
    assert (result.breakdown["lost_load"], result.breakdown["reserve_shortfall"]) == close_to(
        (5000, 200)
    )
    assert result.to_dict()["warnings"] == [
        "Warning: 5 MWh of load is unserved in 1 period, by up to 20 MW in period 1.",
        "Warning: 5 MWh of reserve is short in 1 period, by up to 20 MW in period 2.",
    ]


def test_products_share_a_units_headroom_and_have_prices(solve):
    products = {
        "fast": {"requirement": 10, "units": ["A"]},
        "slow": {"requirement": 20, "units": ["A"]},
    }
    result = solved(
        solve, case([100], A=unit(0, 100, 10), B=BACKUP) | {"reserve_products": products}
    )
    assert result.cost == close_to(700 + 1500)
    assert result.prices.loc[1].to_dict() == close_to(
        {"energy": 50, "reserve": 0, "reserve fast": 40, "reserve slow": 40}
    )


def test_each_scenario_runs_the_store_in_its_own_way(solve):
    wind = {"W": {"power_output_minimum": [0, 0], "power_output_maximum": [0, 0]}}
    layout = case([50, 50], A=unit(0, 100, 10)) | {
        "stores": {"S": STORE},
        "renewable_generators": wind,
    }
    model = build(layout, scenarios=Scenarios({"W": [[100, 0], [0, 0]]}, [0.5, 0.5]))
    result = solve(model)
    assert result.cost == close_to(500)
    assert result.schedule.scenarios[0].operation["level"]["S"].tolist() == close_to([50, 0])
    assert validation.check(model, result.to_dict()).cost == close_to(500)


def test_a_replay_counts_energy_and_the_wind_keeps_its_hourly_memory():
    windy = (
        case([120] * 8, A=unit(0, 100, 10)) | QUARTERS | {"wind_farms": {"W": farm(1e-6, [8] * 8)}}
    )
    model, on = build(windy), pd.DataFrame({"A": [1] * 8}, index=range(1, 9))
    assert validation.simulate(model, on, samples=3).unserved_mwh == pytest.approx(40, abs=1e-3)
    days = draw_scenarios(load_case(windy), 3000, hour_correlation=0.5).available["W"]
    assert pd.DataFrame(days)[[0, 4]].corr("spearman").iloc[0, 1] == pytest.approx(0.48, abs=0.05)


@pytest.mark.parametrize(
    ("fields", "own", "fault"),
    [
        ({"period_minutes": 90}, {}, "period_minutes: must be at most 60"),
        (
            QUARTERS,
            {"by_period": {"fuel_price": [1, -1]}},
            "unit A: by_period: fuel_price: period 2",
        ),
        ({}, {"by_period": {"fuel_price": [1]}}, "unit A: by_period: fuel_price needs a value for"),
        ({}, {"by_period": {"power_output_maximum": [90, 5]}}, "unit A: period 2: its limits"),
        ({}, {"outages": [{"first": 2, "last": 1}]}, "unit A: outages: outage 1: ends in period 1"),
        ({}, {"outages": [{"first": 3, "last": 3}]}, "unit A: an outage begins in period 3"),
        (
            {},
            {"outages": [{"first": 2, "last": 2}], "by_period": {"commitment": [None, 1]}},
            "unit A: period 2: its commitment is on, but it is out",
        ),
        (
            {"stores": {"S": STORE | {"charge_efficiency": [1, 90]}}},
            {},
            "store S: charge_efficiency: hour 2",
        ),
        (
            {"stores": {"S": STORE | {"level_minimum": [0, 60]}}},
            {},
            "store S: period 2: level_minimum",
        ),
        ({"stores": {"S": STORE | {"final_level_minimum": 60}}}, {}, "store S: the final level"),
        ({"stores": {"A": STORE}}, {}, "is called A"),
        (
            {"flexible_loads": {"F": {"demand": [1], "value": 1}}},
            {},
            "flexible load F: demand needs",
        ),
        ({"reserve_products": {"r": {"requirement": 1, "units": ["Z"]}}}, {}, "product r: Z is no"),
    ],
)
def test_a_bad_figure_is_named_with_its_device_and_period(fields, own, fault):
    with pytest.raises(CaseError, match=fault):
        load_case(case([50, 50], A=unit(10, 100, 10) | own) | fields)
