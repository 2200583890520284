"""Why a model is infeasible, in the user's terms."""

import pyomo.environ as pyo
import pytest

from tests.support import edits
from tests.support.models import SOLVERS, build, edge_case
from tests.support.tiny import case, unit
from ucmodel import DataWarning, load_case, solve_exact


def shortfalls(result):
    assert result.status == "infeasible"
    return [(v.constraint, v.hour, round(v.amount, 4)) for v in result.conflict.violations]


def test_an_outage_at_the_peak_leaves_the_reserve_short(solve):
    model = build("kazarlis10")
    model.outage = pyo.Constraint(expr=model.on["G3", 12] == 0)
    model.harmless = pyo.Constraint(expr=model.on["G10", 2] == 0)
    result = solve(model)
    assert shortfalls(result) == [("reserve", 12, 118)]
    assert result.conflict.edits == ("outage",)
    assert "reserve in hour 12 is 118 MW short" in str(result)


def test_a_fixed_variable_is_named(solve):
    model = build(edits.CASE)
    model.on["B", 3].fix(0)
    model.on["C", 1].fix(0)
    result = solve(model)
    assert sum(amount for _, hour, amount in shortfalls(result) if hour == 3) == 220 - 190
    assert result.conflict.edits == ("on[B,3] fixed at 0",)


def test_a_case_that_lacks_capacity_blames_no_edit(solve):
    result = solve(build(edge_case("short_of_capacity")))
    assert shortfalls(result) == [("balance", 2, 300)]
    assert result.conflict.edits == ()


def test_the_users_own_rows_can_contradict_each_other(solve):
    model = build(edits.CASE)
    model.at_least = pyo.Constraint(expr=model.power["A", 2] + model.power["A", 3] >= 200)
    model.at_most = pyo.Constraint(expr=model.power["A", 2] + model.power["A", 3] <= 170)
    edits.fixed_start(model)
    result = solve(model)
    [(broken, _, amount)] = shortfalls(result)
    assert {broken, *result.conflict.edits} == {"at_least", "at_most"}
    assert amount == 30


def test_an_edit_that_breaks_a_rule_names_both(solve):
    model = build(edge_case("up_time_carries_in"))
    model.on["A", 1].fix(0)
    text = str(solve(model).conflict)
    assert "on[A,1] fixed at 0" in text
    assert "min_up" in text


def test_a_value_outside_its_bounds_is_named(solve):
    model = build(edits.CASE)
    model.power["A", 2].fix(100)
    model.power["A", 2].setub(80)
    result = solve(model)
    assert result.status == "infeasible"
    assert "power[A,2] fixed at 100" in str(result.conflict)


def test_a_conflict_that_fractions_would_escape_is_found():
    model = build(case([30, 30], A=unit(50, 100, 10), B=unit(0, 100, 50)))
    model.outage = pyo.Constraint(expr=model.on["B", 2] == 0)
    model.harmless = pyo.Constraint(expr=model.power["B", 1] <= 90)
    result = solve_exact(model)
    assert shortfalls(result) == [("balance", 2, 20)]
    assert result.conflict.edits == ("outage",)


def test_rows_that_only_whole_numbers_cannot_meet_are_named():
    model = build(edits.CASE)
    model.same = pyo.Constraint(expr=model.on["B", 4] == model.on["C", 4])
    model.one = pyo.Constraint(expr=model.on["B", 4] + model.on["C", 4] == 1)
    result = solve_exact(model)
    [(broken, _, amount)] = shortfalls(result)
    assert {broken, *result.conflict.edits} == {"same", "one"}
    assert amount == pytest.approx(1)


@pytest.mark.parametrize(
    ("method", "formulation"),
    [("exact", "knueven"), ("exact", "textbook"), ("hho-igwo-ls", "knueven")],
)
def test_no_bystander_is_named(method, formulation):
    slow = unit(60, 100, 10, hours_on=1, ramp_up_limit=4, ramp_down_limit=4, power_output_t0=90)
    data = case([90] * 3, A=slow, P=unit(0, 200, 70, hours_on=1, must_run=1, time_up_minimum=3))
    model = build(data, formulation=formulation)
    model.on["A", 2].fix(0)
    model.on["P", 2].fix(1)
    model.again = pyo.Constraint(expr=model.power["P", 2] <= 200)
    conflict = SOLVERS[method](model).conflict
    assert conflict.edits == ("on[A,2] fixed at 0",)
    assert conflict.units == ("A",)
    assert {*conflict.rules, *(v.constraint for v in conflict.violations)} <= {
        "ramp_down",
        "max_output",
    }


def test_a_lack_of_capacity_names_no_unit_and_no_minimum_time(solve):
    model = build("kazarlis10")
    model.demand[12] = 1700
    conflict = solve(model).conflict
    assert (conflict.rules, conflict.units) == (("max_output",), ())


def test_two_separate_causes_are_both_named(solve):
    model = build(edits.CASE)
    model.on["B", 3].fix(0)
    model.on["A", 5].fix(0)
    assert set(solve(model).conflict.edits) == {"on[B,3] fixed at 0", "on[A,5] fixed at 0"}


def test_a_lowered_renewable_is_named(solve):
    wind = {"W": {"power_output_minimum": [0], "power_output_maximum": [50]}}
    model = build(case([120], A=unit(0, 100, 10)) | {"renewable_generators": wind})
    model.renewable_power["W", 1].setub(5)
    assert solve(model).conflict.edits == ("renewable_power[W,1] >= 0 and <= 5",)


def test_a_reserve_written_the_other_way_round_is_short_and_not_over(solve):
    model = build(edits.CASE)
    offers = sum(model.reserve_offer[:, 3])
    model.reserve[3].set_value(1e-9 * (100 - offers) <= 0)
    assert str(solve(model).conflict.violations[0]) == "reserve in hour 3 is 20 MW short"


def test_a_unit_that_can_never_start_is_warned_of_and_named(solve):
    stuck = unit(30, 100, 10, ramp_startup_limit=15)
    idle = unit(0, 10, 10, hours_on=1, ramp_down_limit=0)
    with pytest.warns(DataWarning) as warned:
        load_case(case([90, 90], Coal=stuck, Idle=idle))
    cause = "Coal can never start: its start limit, 15 MW, is below its minimum, 30 MW."
    assert str(warned[0].message) == f"case: unit {cause}"
    conflict = solve(build(case([90, 90], Coal=stuck, Idle=idle))).conflict
    assert (conflict.units, conflict.notes) == (("Coal",), (cause,))


def test_many_doubtful_units_get_one_warning():
    units = {f"G{k}": unit(30, 100, 10, ramp_shutdown_limit=15) for k in range(9)}
    with pytest.warns(DataWarning, match="G0 can never stop.* G1, .*, G5, 3 more") as warned:
        load_case(case([90], **units))
    assert len(warned) == 1


TWO_UNITS = case([60, 90], [10, 10], A=unit(30, 80, 10), B=unit(30, 80, 20))


def test_output_that_must_be_taken_is_blamed_and_no_unit_is():
    sun = {"PV": {"power_output_minimum": [0, 130], "power_output_maximum": [0, 130]}}
    model = build(TWO_UNITS | {"renewable_generators": sun})
    model.on["B", 2].fix(0)
    conflict = solve_exact(model).conflict
    assert str(conflict.violations[0]) == "balance in hour 2 is 40 MW over"
    assert (conflict.units, conflict.edits) == (("PV",), ())


def test_an_edit_within_the_broken_row_is_named():
    model = build(TWO_UNITS)
    model.extra_supply[2] = -300
    assert solve_exact(model).conflict.edits == ("extra_supply[2] = -300",)
    model = build(TWO_UNITS)
    model.reserve[2].set_value(sum(model.reserve_offer[:, 2]) >= model.demand[2])
    assert solve_exact(model).conflict.edits == ("reserve[2]",)


def test_an_output_below_the_minimum_is_not_called_too_high():
    model = build(TWO_UNITS)
    model.power["B", 2].fix(10)
    conflict = solve_exact(model).conflict
    assert "while it is off" in str(conflict.violations[0])
    assert (conflict.edits, conflict.rules) == (("power[B,2] fixed at 10",), ("min_output",))
