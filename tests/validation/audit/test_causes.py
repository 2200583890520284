"""What an audit says beyond yes or no: the gap, the likely cause, and each fault once."""

from functools import cache

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import ucmodel
from tests.support.models import build
from tests.support.tiny import case, tiers, unit
from ucmodel.model.formulation import FORMULATIONS
from validation import check

DEAR = unit(10, 100, 30, constant=50)


@cache
def ten_units(reserve="10%"):
    model = ucmodel.build_model(ucmodel.load_case("kazarlis10", reserve=reserve))
    return model, ucmodel.solve_exact(model).schedule.dispatch.round(6)


def table(**columns):
    return pd.DataFrame(columns)


def named(audit):
    return [(v.constraint, v.unit, v.hour, round(v.amount, 6)) for v in audit.violations]


def test_the_gap_is_given_on_request_and_by_the_command(run, edge, tmp_path):
    model = build(case([50], A=unit(10, 100, 10), B=DEAR))
    assert check(model, table(A=[30], B=[20])).gap is None
    found = check(model, table(A=[30], B=[20]), gap=True)
    assert found.gap == pytest.approx((950 - 500) / 500)
    assert "The gap to the proven optimum, 500.00, is 90.0000%." in str(found)
    assert model.power["A", 1].value is None
    (path := tmp_path / "on.csv").write_text("1,1,1,1\n" * 8)
    found = run("check", "wood4", path, "--json").document
    assert found["gap"] == pytest.approx(found["cost"] / 73_804.64 - 1)
    assert (found["gaps_to"], found["bound"]) == ("optimum", pytest.approx(73_804.64, abs=0.01))
    assert run("check", "wood4", path, "--json", "--quick").document["gap"] is None


def test_a_reserve_of_five_per_cent_is_named():
    found = check(ten_units()[0], ten_units("5%")[1], claimed_cost="557,037.2")
    assert "It would hold with a reserve of 5 %, at 557,037.20, which is the claimed" in str(found)
    assert found.nearest.cost > 563_937.68
    assert check(ten_units()[0], found.nearest.schedule).cost == pytest.approx(found.nearest.cost)


def test_the_tolerance_that_is_named_passes_the_table():
    model, mw = ten_units()
    mw = mw.assign(G1=mw["G1"] - 0.03)
    remedy = check(model, mw).remedy
    assert remedy.assumptions == ("rounding, as --tolerance 0.05 allows",)
    assert check(model, mw, tolerance=remedy.tolerance).feasible


def test_rounding_does_not_excuse_one_unit_by_several_megawatts():
    model, mw = ten_units()
    mw = mw.round()
    short = mw.copy()
    short.loc[12, "G8"] -= 4
    assert check(model, short).remedy.assumptions == ("rounding, as --tolerance 5 allows",)
    mw.loc[1, ["G1", "G2"]] += [4, -4]  # G1 is above its maximum
    assert check(model, mw).remedy is None


SLOW = unit(10, 100, 10, hours_on=5, ramp_up_limit=20, power_output_t0=50)
RESTING = unit(10, 100, 10, time_down_minimum=3, time_down_t0=1)


@pytest.mark.parametrize(
    ("first", "mw", "assumptions", "cost", "changes", "nearest"),
    [
        (SLOW, [[50, 90], [0, 0]], ["no ramp limits"], 1400, 1, 500 + 700 + 650),
        (RESTING, [[50, 90], [0, 0]], ["no regard to the state before hour 1"], 1400, 4, 4300),
        (
            unit(10, 100, 10, time_up_minimum=2),
            [[50, 0], [0, 90]],
            ["no minimum up and down times"],
            3250,
            1,
            1650,
        ),
        (unit(10, 100, 10), [[55, 90], [0, 0]], ["supply above the demand"], 1450, 0, 1400),
        (
            SLOW,
            [[50.2, 90], [0, 0]],
            ["no ramp limits", "rounding, as --tolerance 0.2 allows"],
            1402,
            1,
            1850,
        ),
        (unit(10, 100, 10), [[40, 90], [0, 0]], None, None, 0, 1400),
    ],
    ids=["ramps", "initial state", "minimum times", "surplus", "two at once", "none"],
)
def test_the_mildest_assumption_and_the_nearest_schedule(
    first, mw, assumptions, cost, changes, nearest
):
    found = check(build(case([50, 90], A=first, B=DEAR)), table(A=mw[0], B=mw[1]))
    document = found.to_dict()
    if assumptions is None:
        assert "None of the usual assumptions would clear it." in document["notes"]
    else:
        assert document["remedy"]["assumptions"] == assumptions
        assert document["remedy"]["cost"] == pytest.approx(cost)
    assert (found.nearest.changes, found.nearest.cost) == (changes, pytest.approx(nearest))


def test_no_assumption_lifts_a_users_constraint():
    model = build(case([50], [60], A=unit(10, 100, 10), B=DEAR))
    model.permit = pyo.Constraint(expr=model.power["A", 1] <= 30)
    found = check(model, table(A=[50], B=[0]))
    assert (found.remedy, found.nearest.cost) == (None, pytest.approx(300 + 650))


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_one_fault_is_reported_once(formulation):
    data = case([50] * 6, A=unit(10, 40, 10, time_up_minimum=5), B=DEAR)
    model = build(data, formulation=formulation)
    [early] = check(model, table(A=[20, 20, 0, 0, 0, 0], B=[30, 30, 50, 50, 50, 50])).violations
    assert (early.constraint, early.unit, early.amount) == ("min_up", "A", pytest.approx(3))
    high = check(model, table(A=[20, 50, 20, 20, 20, 0], B=[30, 0, 30, 30, 30, 50]))
    assert named(high) == [("max_output", "A", 2, 10)]


def test_two_early_stops_are_two_faults():
    model = build(case([50] * 4, A=unit(10, 40, 10, time_up_minimum=4), B=DEAR))
    found = check(model, table(A=[20, 0, 20, 0], B=[30, 50, 30, 50]))
    assert [(v.constraint, v.hour) for v in found.violations] == [("min_up", 2), ("min_up", 4)]


def test_too_few_units_are_a_lack_of_supply_and_not_also_of_reserve():
    model = build(case([120], [10], A=unit(10, 100, 10), B=DEAR))
    assert named(check(model, table(A=[1], B=[0]))) == [("balance", None, 1, 20)]


@pytest.mark.parametrize(
    ("starts", "slip"),
    [
        (100, "only the last start's cost counted"),
        (20, "only the last start's cost counted, of the last unit that starts"),
        (123, "only the last start's cost counted for each unit"),
        (120, "only the last start's cost counted in each hour"),
    ],
)
def test_counting_only_the_last_start(starts, slip):
    units = {
        g: unit(10, 100, 1, startup=tiers((1, c))) for g, c in zip("ABC", (100, 3, 20), strict=True)
    }
    mw = table(A=[10, 0, 10], B=[10, 10, 10], C=[10, 10, 10])
    found = check(build(case([30, 20, 30], **units)), mw, claimed_cost=80 + starts)
    assert [each.assumption for each in found.alternatives if each.explains] == [slip]


@cache
def twenty_units():
    """Twice the ten units' optimum, with the copies side by side."""
    return build("kazarlis20"), np.repeat(ten_units()[1].to_numpy(), 2, axis=1)


def titled(mw, prefix):
    return pd.DataFrame(mw, columns=[f"{prefix}{g + 1}" for g in range(mw.shape[1])])


def test_numbered_copies_may_stand_side_by_side():
    model, mw = twenty_units()
    for source in (titled(mw, "U"), mw.T > 0):
        found = check(model, source)
        assert (found.feasible, found.cost) == (True, pytest.approx(2 * 563_937.69, abs=0.02))
        assert "with the copies of each unit side by side" in str(found)


def test_a_fault_among_such_copies_is_still_the_only_one():
    model, mw = twenty_units()
    mw = mw.copy()
    mw[0, [1, 2]] += 5, -5
    assert named(check(model, mw, diagnose=False)) == [("max_output", "G11", 1, 5)]


def test_the_cases_own_names_bind(monkeypatch):
    monkeypatch.setattr("validation.audit.run.find_nearest", lambda *_: None)  # which takes long
    model, mw = twenty_units()
    found = check(model, titled(mw, "G"))
    assert not found.feasible
    assert found.remedy.assumptions[0].startswith("the copies of each unit side by side (G2 is G11")


def test_another_order_is_assumed_only_if_no_other_fits():
    small, large = unit(10, 20, 30), unit(50, 100, 10)
    found = check(build(case([80], A=small, B=large)), table(U1=[65], U2=[15]))
    assert (found.feasible, found.cost) == (True, pytest.approx(1100))
    three = build(case([98], A=small, B=large, C=unit(10, 20, 40)))
    found = check(three, table(U1=[65], U2=[15], U3=[18]))
    assert (found.feasible, found.remedy.cost) == (False, pytest.approx(650 + 540 + 600))
