"""A kind of device of the user's own, wherever the built-in ones are served."""

import json
import pickle

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import heuristics
import ucmodel
import validation
from tests.promises.samples import command
from tests.support import fleet, networks, operation
from tests.support.models import QUICK, assert_reaches, build
from tests.support.tiny import STORE, case, farm, unit
from ucmodel import CaseError, Device, Quantity, Result, load_case, roll, solve_exact
from ucmodel.devices.device import KINDS
from ucmodel.io.export import as_csv, as_json
from ucmodel.model.formulation import FORMULATIONS

OPTIMUM = 4440


@pytest.fixture
def vans():
    exec(fleet.SOURCE, vars(fleet))  # other tests define the kind too
    return load_case(fleet.LAYOUT, dispatch_only=True)


class Heater(Device, measures={"rating": "MW"}):
    """It takes its rating, or else pays 100 for each MW² that it goes without."""

    rating: float
    label: str = ""

    @classmethod
    def declare(cls, m, totals):
        Quantity("heat", owner="heater", is_reported=True).declare(m)
        Quantity("cold", owner="heater").declare(m)
        m.warmth = pyo.ConstraintList()
        for (name, t), mw in m.heat.items():
            m.warmth.add(mw + m.cold[name, t] == m.case.heaters[name].rating)
            totals.inject(name, t, -mw)
            totals.add_cost(name, t, 100 * m.cold[name, t] ** 2)


class PlainBattery(Device, plural="plain_batteries"):
    """A store that may do both at once, written from the manual alone."""

    level_t0: float
    most: list[float]

    @classmethod
    def declare(cls, m, totals):
        for name in ("drawn", "given", "held"):
            Quantity(name, owner="plain_battery", is_reported=True).declare(m)
        m.keeping, hours = pyo.ConstraintList(), m.case.period_hours
        for b, t in m.held:
            battery = m.case.plain_batteries[b]
            before = m.held[b, t - 1] if t > 1 else battery.level_t0
            m.keeping.add(m.held[b, t] == before + hours * (0.9 * m.drawn[b, t] - m.given[b, t]))
            for x, most in ((m.drawn, battery.figure("most", t)), (m.given, 25), (m.held, 40)):
                x[b, t].setub(most)
            totals.inject(b, t, m.given[b, t] - m.drawn[b, t])
            totals.add_cost(b, t, 1.5 * hours * m.given[b, t])

    def handed_on(self, last):
        return {"level_t0": last["held"]}


HEATED = case([50], A=unit(0, 100, 10)) | {"heaters": {"H": {"rating": 20}}}


def test_each_solver_obeys_it_on_its_bus(solve, vans):
    result = solve(model := ucmodel.build_model(vans))
    assert_reaches(result, OPTIMUM)
    assert result.schedule.supply["fleet"]["vans"].tolist() == pytest.approx([-20, -20, 0, 0])
    assert result.schedule.flows["link"].tolist() == pytest.approx([60] * 4)
    assert validation.check(model, result.to_dict()).cost == pytest.approx(OPTIMUM)


@pytest.mark.seeds(6)
def test_a_users_battery_costs_what_a_store_does(seed):
    layout = (networks if seed % 2 else operation).random_layout(seed) | {"stores": {}}
    most = np.random.default_rng(seed).integers(5, 30, layout["time_periods"]).tolist()
    place = {"level_t0": 20} | ({"bus": "q"} if seed % 2 else {})
    store = {"level_maximum": 40, "charge_maximum": most, "discharge_maximum": 25}
    store |= {"charge_efficiency": 0.9, "discharge_cost": 1.5, "simultaneous": True}
    expected = solve_exact(build(layout | {"stores": {"S": store | place}}), gap=1e-8)
    own = load_case(layout | {"plain_batteries": {"S": {"most": most} | place}})
    found = solve_exact(model := ucmodel.build_model(own), gap=1e-8)
    assert (found.status, found.cost) == (expected.status, pytest.approx(expected.cost))
    if found.cost is None:
        return
    searched = heuristics.solve(model, **QUICK)
    assert searched.bound - 1e-3 <= found.cost <= searched.cost + 1e-3
    rolled = roll(own, 3 * own.period_hours, 2 * own.period_hours)
    if rolled.cost is not None:
        audit = validation.check(model, rolled, diagnose=False)
        assert (audit.violations, audit.cost) == ((), pytest.approx(rolled.cost))


def test_the_check_names_its_broken_row(vans):
    result = solve_exact(model := ucmodel.build_model(vans))
    result.schedule.operation["energy"].loc[4, "vans"] = 5
    [broken] = validation.check(model, result, diagnose=False).violations
    assert (broken.constraint, broken.unit, broken.hour) == ("energy_balance", "vans", 4)
    assert "is 5 MWh off its charging and its trips" in broken.message


@pytest.mark.parametrize(("units", "cost"), [(None, 1000), (["A", "B"], 1500)])
def test_its_reserve_serves_only_a_product_that_lists_no_units(vans, units, cost):
    """A is full. The charging covers the reserve, or else B must be on, for 500."""
    layout = case([80], A=unit(0, 100, 10), B=unit(0, 100, 20, constant=500))
    layout["fleets"] = {"F": {"battery": 0, "charger": [20], "driving": [20]}}
    layout["reserve_products"] = {"fast": {"requirement": 15, "units": units}}
    assert solve_exact(build(layout)).cost == pytest.approx(cost)


def test_each_scenario_has_its_own_and_a_square_is_costed():
    """Going without 0.05 MW costs 0.25, and saves 0.5."""
    windy = HEATED | {"wind_farms": {"W": farm(10, [8])}}
    result = solve_exact(build(windy, scenarios=2), gap=1e-9)
    assert result.breakdown["heater"] == pytest.approx(0.25, abs=1e-3)
    assert result.breakdown["other"] == 0
    assert result.schedule.supply["heater"].loc[1, "H"] == pytest.approx(-19.95, abs=1e-3)
    assert [list(day.operation) for day in result.schedule.scenarios] == [["heat"]] * 2
    assert list(result.variables) == ["scenario[1].cold", "scenario[2].cold"]


def test_lost_load_does_not_feed_it():
    layout = case([50], A=unit(0, 100, 10)) | {"heaters": {"H": {"rating": 20}}}
    result = solve_exact(build(layout | {"lost_load_price": 1}))
    assert result.schedule.operation["unserved"].loc[1, "system"] == pytest.approx(50)


def test_a_case_keeps_it_when_copied_stored_or_sent(vans, tmp_path):
    (tmp_path / "case.json").write_bytes(as_json(vans)["case.json"])
    assert load_case(tmp_path).model_copy(update={"name": None}) == vans
    assert pickle.loads(pickle.dumps(vans)).fleets == vans.with_reserve(0.1).fleets == vans.fleets
    assert vans != vans.model_copy(update={"fleets": {}})
    with pytest.raises(CaseError, match="tables cannot hold fleets"):
        as_csv(vans.model_copy(update={"network": None}))


def test_a_kind_with_measures_has_a_table(tmp_path):
    heated = load_case(HEATED | {"heaters": {"H": {"rating": 20, "label": "east 2"}}})
    for name, data in as_csv(heated).items():
        (tmp_path / name).write_bytes(data)
    assert load_case(tmp_path).heaters == heated.heaters
    (tmp_path / "heaters.csv").write_text("Name;Rating (kW)\nH;20\n")
    with pytest.raises(CaseError, match="must be in MW"):
        load_case(tmp_path)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"battery": "big"}, "fleet vans: battery: must be a number"),
        ({"driving": [1]}, "fleet vans: driving needs a value for each of 4 hours"),
        ({"bus": "moon"}, "fleet vans: there is no bus moon"),
        ({"bus": None}, "these have none: vans"),
        ({"wheels": 4}, "fleet vans: wheels: is not a known field"),
    ],
)
def test_a_faulty_record_is_named(vans, change, cause):
    layout = fleet.LAYOUT | {"fleets": {"vans": fleet.LAYOUT["fleets"]["vans"] | change}}
    with pytest.raises(CaseError, match=cause):
        load_case(layout, dispatch_only=True)


@pytest.mark.parametrize("name", ["Store", "Unit", "Reserve", "Line", "Fuel", "LostLoad"])
def test_a_kind_cannot_take_a_name_of_ours(name):
    with pytest.raises(CaseError, match="means something else"):
        type(name, (Device,), {"__module__": __name__})


@pytest.mark.parametrize("name", ["power", "balance", "reserve", "unserved", "gadget_cost"])
@pytest.mark.parametrize("scenarios", [None, 2])
def test_nor_can_its_components(name, scenarios):
    class Gadget(Device):
        @classmethod
        def declare(cls, m, totals):
            setattr(m, name, pyo.Var())
            totals.add_cost("G", 1, 1)

    layout = case([50], A=unit(0, 100, 10)) | {"wind_farms": {"W": farm(10, [8])}}
    with pytest.raises(CaseError, match=f"declares {name}"):
        build(layout | {"gadgets": {"G": {}}}, scenarios=scenarios)


def test_the_check_refuses_a_fraction_for_its_integer():
    class Pump(Device):
        @classmethod
        def declare(cls, m, totals):
            Quantity("pumping", owner="pump", is_reported=True).declare(m, domain=pyo.Binary)
            m.spare = pyo.Var(domain=pyo.Binary)
            totals.add_cost("P", 1, m.pumping["P", 1] + m.spare)

    result = solve_exact(model := build(case([50], A=unit(0, 100, 10)) | {"pumps": {"P": {}}}))
    result.schedule.operation["pumping"].loc[1, "P"] = 0.25
    [broken] = validation.check(model, result, diagnose=False).violations
    assert (broken.constraint, broken.unit, broken.amount) == ("pumping", "P", 0.25)


def test_solving_an_old_case_does_not_bring_its_class_back(vans):
    exec(fleet.SOURCE.replace("fleet.fee *", "2 * fleet.fee *"), vars(fleet))
    ucmodel.build_model(vans)
    fresh = load_case(fleet.LAYOUT, dispatch_only=True)
    assert solve_exact(ucmodel.build_model(fresh)).cost == pytest.approx(OPTIMUM + 40)


@pytest.mark.parametrize(
    ("right", "slip", "cause"),
    [
        ("    @classmethod\n", "", "must be marked with @classmethod"),
        ('    owner="fleet",\n', "", "asked for the unit 'coal'; give it owner=\"fleet\""),
        ('    owner="fleet",', '    owner="store",', "is for stores, but the case has none"),
        ('last["energy"]', 'last["enrgy"]', "asks for 'enrgy'.*: charging, energy"),
        ('return {"energy_t0"', '{"energy_t0"', "must return a dict"),
        ('{"energy_t0":', '{"energy":', "hands on energy, but has no such field"),
        ('"driving", t)', '"driving", t - 1)', "no figure for period 0"),
        ("inject(name,", "inject(fleet,", "give the device's name"),
        ("(ucmodel.Device)", '(ucmodel.Device, whole=["trips"])', "has no field trips"),
    ],
)
def test_a_newcomers_slip_is_named(vans, right, slip, cause):
    def define_and_roll():
        exec(fleet.SOURCE.replace(right, slip), {})
        roll(load_case(fleet.LAYOUT, dispatch_only=True), 3, 2)

    assert right in fleet.SOURCE
    with pytest.raises(CaseError, match=cause):
        define_and_roll()


def test_a_kind_that_is_not_defined_yet_gets_advice():
    with pytest.raises(CaseError, match=r"trams: is not a known field.*import its file first"):
        load_case(HEATED | {"trams": {"T": {"length": 3}}})


def test_the_command_line_writes_its_tables(vans, tmp_path, no_rendering):
    (tmp_path / "fleet.py").write_text(fleet.SOURCE)
    (tmp_path / "vans.json").write_bytes(as_json(vans)["case.json"])
    (tmp_path / "other.py").write_text("")
    line = "solve vans.json --devices fleet.py --devices other.py --method exact --out run"
    del KINDS["fleet"]
    _, printed = command(line, tmp_path)
    assert "2 units, 1 fleet, 2 buses" in printed
    operated = pd.read_csv(tmp_path / "run" / "operation.csv")
    assert operated["vans energy"].tolist() == pytest.approx([20, 40, 10, 0])
    assert pd.read_csv(tmp_path / "run" / "supply.csv")["vans"].sum() == pytest.approx(-40)


def test_a_campaign_tells_when_its_code_has_changed(vans, tmp_path):
    def costs():
        cases = [load_case(fleet.LAYOUT | {"name": "vans"}, dispatch_only=True)]
        done = validation.run_campaign(
            cases, tmp_path, methods=["gwo"], trials=1, evaluations=4, workers=1
        )
        return round(done.comparisons["vans"].exact.cost)

    assert costs() == OPTIMUM
    exec(fleet.SOURCE.replace("fleet.fee *", "2 * fleet.fee *"), vars(fleet))
    with pytest.raises(CaseError, match="other code"):
        costs()


def bands(result):
    return [text.get_text() for text in result.plot().legends[0].get_texts()]


def test_the_picture_has_a_band_for_it_and_for_extra_supply(vans):
    model = ucmodel.build_model(vans)
    model.bus_supply["city", 3] = 15
    result = Result.from_dict(json.loads(json.dumps(solve_exact(model).to_dict())))
    assert result.schedule.supply["extra supply"]["extra supply"].tolist() == [0, 0, 15, 0]
    assert bands(result)[:2] == ["extra supply", "vans"]


def test_a_result_without_a_table_of_supply_still_shows_its_stores():
    store = {"level_maximum": 9, "charge_maximum": 9, "discharge_maximum": 9, "level_t0": 9}
    stored = solve_exact(build(case([50], A=unit(0, 100, 10)) | {"stores": {"S": store}})).to_dict()
    del stored["supply"]
    assert bands(Result.from_dict(stored)) == ["S", "A"]


def with_variables(m, window=None):
    m.bought = pyo.Var(m.hours, bounds=(0, 10_000))  # in kW
    m.by_area = pyo.Var(["north", "south"], m.hours, bounds=(2, 2))
    m.by_pair, m.scalar, m.idle = pyo.Var([("a", "b")], bounds=(3, 9)), pyo.Var(), pyo.Var()
    m.scalar.fix(7)
    for t in m.hours:
        m.extra_supply[t] = m.bought[t] / 1000 + sum(m.by_area[:, t])
    m.extra_cost = 1 * m.by_pair["a", "b"]


def test_a_users_variables_reach_the_result(solve):
    with_variables(model := build(case([50, 60], A=unit(0, 100, 10))))
    result = solve(model)
    again = Result.from_dict(json.loads(json.dumps(result.to_dict(), allow_nan=False)))
    for values in (result.variables, again.variables):
        assert list(values) == ["bought", "by_area", "by_pair", "scalar", "idle"]
        assert values["bought"].to_dict() == pytest.approx({1: 10_000, 2: 10_000})
        assert values["by_area"].to_dict("list") == {"north": [2, 2], "south": [2, 2]}
        assert (values["by_pair"]["a", "b"], values["scalar"]) == (3, 7)
        assert np.isnan(values["idle"])


def test_those_over_the_periods_are_joined_across_windows():
    rolled = roll(load_case(case([50, 60, 9], A=unit(0, 100, 10))), 2, 1, edit=with_variables)
    assert list(rolled.variables) == ["bought", "by_area"]
    assert rolled.variables["bought"].to_dict() == pytest.approx({1: 1e4, 2: 1e4, 3: 5e3})
    assert rolled.schedule.supply["extra supply"].sum().item() == pytest.approx(37)


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_our_own_variables_are_not_among_them(formulation):
    result = solve_exact(build(networks.random_layout(1), formulation=formulation), gap=0.1)
    assert result.cost is not None
    assert "variables" not in result.to_dict()


def test_a_part_may_use_a_name_that_only_other_cases_have():
    tight = ucmodel.Formulation.named("knueven")

    def with_own_names(m):
        tight.part("ramps")(m)
        m.unserved, m.store_cost = pyo.Var(m.hours, bounds=(0, 9)), pyo.Expression(expr=5)

    model = build(case([50], A=unit(0, 100, 10)), formulation=tight.using(ramps=with_own_names))
    assert solve_exact(model).cost == pytest.approx(500)


def test_a_stores_named_supply_cannot_be_edited_on_a_network():
    model = build(networks.random_layout(1) | {"stores": {"S": STORE | {"bus": "q"}}})
    model.store_supply[1] = 0
    with pytest.raises(ucmodel.UnsupportedModelError, match="store_supply was changed"):
        solve_exact(model)
