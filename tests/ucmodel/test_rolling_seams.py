"""Where a rolling horizon meets edits, outages, caps and soft rules. All is worked by hand."""

import pyomo.environ as pyo
import pytest

from tests.support.models import build, close_to
from tests.support.tiny import case, unit
from ucmodel import CaseError, Family, load_case, roll, solve_exact
from ucmodel.rolling import joining

BACKUP = unit(0, 200, 50)
FLAT = load_case(case([100] * 4, A=unit(0, 300, 10)) | {"lost_load_price": 1000})
COAL = unit(0, 100, 10, emissions={"linear": 1})
LATE_WIND = {"W": {"power_output_minimum": [0] * 4, "power_output_maximum": [0, 0, 50, 50]}}
STORE = {"level_maximum": 40, "charge_maximum": 10, "discharge_maximum": 40}


def on_a_copy(model):
    return solve_exact(model.clone())


def and_then_another(model):
    result = solve_exact(model)
    model.power["A", 1].setub(0)
    solve_exact(model)
    model.power["A", 1].setub(300)
    return result


def free_imports(model, _):
    for t in model.hours:
        model.extra_supply[t] = 30


def imports_at_fixed_prices(model, window):
    free_imports(model, window)
    model.extra_cost = sum(30 * period for period in window.periods)


def imports_by_the_cases_periods(model, window):
    model.bought = pyo.Var(window.periods, bounds=(0, 30))
    model.stock = pyo.Var(window.periods, bounds=(1, 1))
    for t, period in enumerate(window.periods, 1):
        model.extra_supply[t] = model.bought[period]
    model.extra_cost = sum(t * (model.bought[t] + model.stock[t]) for t in window.periods)


def a_block_for_each_hour(model, window):
    model.trade, model.two = pyo.Block(model.hours), pyo.Param(initialize=2, mutable=True)
    for t, period in enumerate(window.periods, 1):
        model.trade[t].fee = pyo.Var(bounds=(period, None))
    model.total_cost.expr = -(-model.total_cost.expr - sum(model.trade[:].fee)) * 2 / model.two


@pytest.mark.parametrize("solver", [solve_exact, on_a_copy, and_then_another])
@pytest.mark.parametrize("lengths", [(2, 2), (2, 1)])
@pytest.mark.parametrize(
    ("edit", "fuel", "other"),
    [
        (free_imports, 2800, 0),
        (imports_at_fixed_prices, 2800, 300),
        (imports_by_the_cases_periods, 2800, 310),
        (a_block_for_each_hour, 4000, 10),
    ],
)
def test_the_cost_is_that_of_the_edited_steps(edit, fuel, other, lengths, solver):
    result = roll(FLAT, *lengths, edit=edit, solve=solver)
    parts = {"fuel": fuel, "start": 0, "stop": 0, "lost_load": 0, "other": other}
    assert (result.cost, result.breakdown) == (close_to(fuel + other), close_to(parts))
    assert len(result.notes) == 1


def test_a_cost_without_a_period_is_shared_and_noted():
    def peak_charge(model, _):
        model.peak = pyo.Var()
        model.under = pyo.Constraint(model.hours, rule=lambda m, t: m.power["A", t] <= m.peak)
        model.extra_cost = model.peak + 20
        model.power["A", 2].setlb(1)  # so it cannot be called for the step alone

    result = roll(FLAT, 2, 1, edit=peak_charge)
    assert result.cost == close_to(4000 + 60 + 60 + 120)
    assert "belong to no period" in str(result)


def test_a_term_of_two_periods_belongs_to_the_later():
    def wear(model, _):
        model.extra_cost = model.demand[1] * model.power["A", 2]

    rising = load_case(case([10, 20, 50], A=BACKUP))
    assert roll(rising, 2, 1, edit=wear).cost == close_to(80 * 50 + 20 * 50)


def test_only_the_look_ahead_may_be_relaxed():
    lone = load_case(case([50] * 4, A=unit(0, 100, 10, constant=100)))

    def relax(model, window, everywhere=False):
        for t, period in enumerate(window.periods, 1):
            if everywhere or period > window.last_kept:
                for status in (model.on, model.start, model.stop):
                    status["A", t].domain = pyo.UnitInterval

    assert roll(lone, 2, 1, edit=relax).cost == close_to(2400)
    with pytest.raises(CaseError, match="A is partly on in period 1"):
        roll(lone, 2, 1, edit=lambda *given: relax(*given, everywhere=True))


def test_an_output_beyond_its_limits_is_carried_over():
    def no_minimum(model, _):
        model.min_output.deactivate()

    slow = unit(50, 100, 10, hours_on=5, ramp_up_limit=20, must_run=True)
    result = roll(load_case(case([10, 90, 90], A=slow, B=BACKUP)), 1, edit=no_minimum)
    assert result.schedule.dispatch["A"].tolist() == close_to([10, 30, 50])


def test_a_store_that_an_edit_makes_faster_is_not_held_to_its_old_reach():
    def late_and_fast(model, window):
        model.store_rate.deactivate()
        model.charge["S", 1].bounds = (0, 40 if window.first == 2 else 0)

    layout = case([50] * 2, A=BACKUP) | {"stores": {"S": STORE | {"final_level_minimum": 40}}}
    result = roll(load_case(layout), 1, edit=late_and_fast)
    assert result.schedule.operation["level"]["S"].tolist() == close_to([0, 40])


def test_a_level_beyond_its_limits_is_carried_over():
    def larger(model, window):
        model.level["S", 1].setub(50)
        if window.first == 1:
            model.charge["S", 1].fix(10)

    store = STORE | {"level_t0": 40, "discharge_maximum": 50}
    result = roll(load_case(case([0, 50], A=BACKUP) | {"stores": {"S": store}}), 1, edit=larger)
    assert result.cost == close_to(10 * 50)


def test_a_store_that_cannot_come_down_in_time_is_infeasible():
    stuck = {"level_minimum": [30, 0], "discharge_maximum": 5, "final_level_maximum": 10}
    layout = case([50] * 2, A=BACKUP) | {"stores": {"S": STORE | stuck | {"level_t0": 30}}}
    assert roll(load_case(layout), 1).cost is None


@pytest.mark.parametrize("size", [1, joining.SIZE_AT_ONCE])
@pytest.mark.parametrize("window", [1, 2, 3])
class TestSeams:
    @pytest.fixture(autouse=True)
    def stretches(self, monkeypatch, size):
        monkeypatch.setattr(joining, "SIZE_AT_ONCE", size)

    def test_a_derating_lifts_the_ramp(self, window):
        slow = unit(0, 100, 10, hours_on=8, ramp_down_limit=10, power_output_t0=45)
        derated = slow | {"outages": [{"first": 3, "last": 4, "available": 40}]}
        assert roll(load_case(case([45, 45, 10, 10], A=derated)), window).cost == close_to(1100)

    def test_a_must_run_unit_rests_after_an_outage(self, window):
        trip = {"must_run": True, "time_down_minimum": 3, "outages": [{"first": 2, "last": 2}]}
        layout = case([80] * 5, A=unit(72, 100, 10, hours_on=10**9, **trip), B=BACKUP)
        assert roll(load_case(layout), window).cost == close_to(13_600)

    def test_a_stop_pays_for_the_reserve_that_it_takes_back(self, window):
        dear = unit(10, 100, 90, hours_on=5, ramp_shutdown_limit=10)
        layout = case([100, 100, 50, 50], [50, 50, 0, 0], A=dear, B=unit(0, 100, 10))
        result = roll(load_case(layout | {"reserve_shortfall_price": [99, 2, 99, 99]}), window)
        assert result.cost == close_to(2 * 1800 + 2 * 500 + 2 * 40)
        assert result.schedule.operation["reserve_shortfall"].sum(axis=1)[2] == close_to(40)


def test_a_stop_may_take_back_reserve_that_another_unit_can_hold():
    twin = unit(10, 100, 90, hours_on=5, ramp_shutdown_limit=10)
    for stopping, staying in ("AB", "BA"):
        units = {stopping: twin | {"by_period": {"commitment": [1, 0]}}}
        units[staying] = twin | {"must_run": True}
        layout = case([20, 20], [50, 0], **dict(sorted(units.items())))
        assert roll(load_case(layout), 1).cost == close_to(3600)


def test_a_joined_schedule_may_not_take_back_reserve_between_two_stretches(monkeypatch):
    def careless(model):
        for rows in model.component_objects(pyo.Constraint):
            if rows.name == "reserve_before_the_window":
                rows.deactivate()
        return solve_exact(model)

    monkeypatch.setattr(joining, "SIZE_AT_ONCE", 1)
    dear = unit(10, 100, 90, hours_on=5, ramp_shutdown_limit=10)
    result = roll(
        load_case(case([100, 50], [50, 0], A=dear, B=unit(0, 100, 10))), 1, solve=careless
    )
    assert (result.status, "reserve in hour 1 is 40 MW short" in str(result)) == (
        "no_solution",
        True,
    )


@pytest.mark.parametrize("lengths", [(2, 2), (2, 1), (1, 1)])
def test_no_load_is_shed_while_the_cap_has_room(lengths):
    layout = case([50] * 4, A=COAL) | {"renewable_generators": LATE_WIND, "emission_cap": 120}
    result = roll(load_case(layout), *lengths, lost_load_price=1000)
    assert result.cost == close_to(1000)


def test_no_reserve_is_short_while_the_cap_has_room():
    clean = unit(0, 50, 30)
    layout = case([50] * 4, [50, 0, 0, 0], A=COAL | {"power_output_minimum": 40}, B=clean)
    result = roll(load_case(layout | {"emission_cap": 50, "reserve_shortfall_price": 500}), 1)
    assert result.cost == close_to(500 + 3 * 1500)


@pytest.mark.parametrize("price", [None, 1000])
def test_a_share_of_the_cap_does_not_stop_a_unit_that_is_needed_later(price):
    coal = unit(40, 100, 10, hours_on=9, time_down_minimum=4, emissions={"linear": 1})
    wind = {"W": {"power_output_minimum": [0] * 4, "power_output_maximum": [0, 0, 400, 400]}}
    layout = case([50, 100, 400, 400], A=coal, B=unit(0, 50, 30)) | {"renewable_generators": wind}
    result = roll(load_case(layout, emission_cap=200), 1, lost_load_price=price)
    assert (result.cost, result.emissions) == close_to((1500, 150))


def test_a_shortage_that_more_of_the_cap_cannot_mend_leaves_the_shares_alone():
    layout = case([100] * 2, [500] * 2, A=COAL, B=unit(0, 100, 30))
    result = roll(load_case(layout | {"emission_cap": 100, "reserve_shortfall_price": 1}), 1)
    assert result.schedule.dispatch["A"].tolist() == close_to([50, 50])


def test_a_joined_schedule_beyond_the_cap_is_not_returned():
    def careless(model):
        model.emission_cap.deactivate()
        return solve_exact(model)

    result = roll(load_case(case([50] * 2, A=COAL, B=BACKUP), emission_cap=70), 1, solve=careless)
    assert (result.status, "emits 30 more than the cap" in str(result)) == ("no_solution", True)


def test_a_window_may_emit_what_later_ones_take_back():
    sink = unit(0, 100, 30, emissions={"linear": -2, "quadratic": 0.01})
    layout = case([100] * 2, A=COAL, B=sink | {"outages": [{"first": 1, "last": 1}]})
    assert roll(load_case(layout, emission_cap=10), 1).cost is not None


def test_a_linear_model_counts_the_cap_by_its_chords():
    curved = unit(0, 100, 10, emissions={"quadratic": 0.01})
    layout = case([55, 100], A=curved, B=BACKUP) | {"emission_cap": 100}
    first = roll(load_case(layout), 1, linear=True).schedule.dispatch["A"]
    model = build(layout, linear=True)
    model.power["A", 1].fix(first[1])
    assert solve_exact(model).schedule.dispatch["A"][2] == close_to(first[2])


def take_or_pay(model):
    model.take_or_pay = pyo.Constraint(expr=sum(model.power["A", :]) >= 350)


def test_only_an_unedited_first_window_proves_a_case_infeasible():
    def editing(model):
        take_or_pay(model)
        return solve_exact(model)

    assert roll(FLAT, 1, rules=[take_or_pay]).status == "no_solution"
    assert roll(FLAT, 1, solve=editing).status == "no_solution"
    assert roll(load_case(case([300, 50], A=BACKUP)), 1).status == "infeasible"


def test_a_rule_that_the_whole_horizon_breaks_is_named():
    budget = Family("budget", "A unit's fuel lasts", "uses {} too much", by_period=False)

    def fuel_budget(model):
        budget.declare(model, lambda m, g: sum(m.power[g, :]) <= 250)

    result = roll(FLAT, 2, rules=iter([fuel_budget]))
    assert "Warning: over the whole horizon, A uses 150 too much" in str(result)


def test_a_rule_that_suits_only_a_window_is_not_held_against_the_whole():
    def shaped(model):
        for t in model.hours:
            model.extra_supply[t] = [10, 30][t - 1]

    result = roll(FLAT, 2, rules=[shaped])
    assert (result.cost, "not checked across the seams" in str(result)) == (close_to(3200), True)
