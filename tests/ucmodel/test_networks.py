"""Networks, on grids whose answers can be worked by hand."""

import json
import pickle

import highspy
import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import heuristics
import validation
from tests.support.models import assert_pyomo_agrees, build, close_to
from tests.support.networks import grid, line, triangle
from tests.support.tiny import farm, unit
from ucmodel import CaseError, Result, UnsupportedModelError, load_case, roll, solve_exact
from ucmodel.compile.compiler import compile_model
from ucmodel.core import limits
from ucmodel.model.edits import is_edited
from ucmodel.wind import Scenarios

ENDS = {"A": unit(0, 200, 10, bus="a"), "B": unit(0, 200, 50, bus="b")}


def parallel(load=100, units=ENDS, **fields):
    lines = {name: line("ab", limit=60, emergency_limit=80, **fields) for name in ("east", "west")}
    return grid({"a": 0 * np.array(load), "b": load}, lines, units, contingencies="all")


def table(**outputs):
    return pd.DataFrame({name: [mw] for name, mw in outputs.items()}, index=[1])


@pytest.mark.parametrize(("reference", "limited"), [("1", "13"), ("2", "31"), ("3", "13")])
def test_the_triangle(solve, reference, limited):
    layout = triangle(limited)
    layout["network"]["reference_bus"] = reference
    result = solve(model := build(layout))
    assert_pyomo_agrees(model, result)
    assert result.cost == close_to(2700)
    prices = {"1": 10, "2": 30, "3": 50}
    assert result.nodal_prices.loc[1].to_dict() == close_to(prices)
    assert result.prices.energy[1] == close_to(prices[reference])
    assert result.congestion_prices.loc[1, "3"] == close_to(50 - prices[reference])
    way = "forward" if limited == "13" else "backward"
    assert result.binding == (("13", None, 1, way, 80, close_to(60), None),)


def test_a_soft_limit_is_passed_at_its_price(solve):
    result = solve(build(triangle(overload_price=15)))
    assert (result.cost, result.breakdown["overload"]) == close_to((1800, 300))
    assert result.schedule.operation["overload"].loc[1, "13"] == close_to(20)
    assert "Warning: 20 MWh flows beyond the limits of 13 in 1 hour" in str(result)


def test_parallel_lines_are_held_to_the_emergency_limit_of_one(solve):
    result = solve(build(parallel()))
    assert (result.cost, result.schedule.flows.loc[1].sum()) == close_to((1800, 80))
    assert {limit.contingency for limit in result.binding} <= {"east", "west"}
    assert sum(limit.price for limit in result.binding) == close_to(40)


def test_one_overload_covers_a_lines_limit_in_every_contingency(solve):
    # At 200 MW, each line is 40 over its limit, and 120 over its emergency limit.
    assert solve(build(parallel(200, overload_price=1))).cost == close_to(2000 + 2 * 120)


@pytest.mark.parametrize("reactance", [1e-8, 0.1, 1e8])
def test_a_spur_is_found_from_the_graph(reactance):
    layout = triangle()
    network = layout["network"]
    network["buses"]["4"], network["lines"]["34"] = {}, line("34", reactance)
    network["contingencies"] = ["34", "13"]
    result = solve_exact(model := build(layout))
    assert (model.description.contingencies, result.cost) == (("13",), pytest.approx(2700))
    assert "would split the grid, and is skipped: 34" in str(result)


def test_a_weak_detour_is_no_spur():
    lines = {"strong": line("ab", 1e-4), "weak": line("ab", 100, emergency_limit=30)}
    layout = grid({"a": 0, "b": 100}, lines, ENDS, contingencies=["strong"])
    assert solve_exact(build(layout)).cost == pytest.approx(300 + 3500)


def test_a_bus_sheds_only_its_own_positive_load(solve):
    layout = grid({"a": -20, "b": 100}, {"ab": line("ab")}, {"A": unit(0, 50, 10, bus="a")})
    result = solve(build(layout, lost_load_price=1000))
    assert result.schedule.operation["unserved"].loc[1].to_dict() == close_to({"a": 0, "b": 30})
    assert "30 MWh of load is unserved at bus b" in str(result)


def test_a_stored_result_keeps_its_flows_and_prices():
    stored = json.loads(json.dumps(solve_exact(build(triangle())).to_dict()))
    assert stored["flows"]["13"] == close_to([80])
    assert stored["prices"]["nodal"]["3"] == close_to([50])
    assert Result.from_dict(stored).to_dict() == stored


def test_a_user_reads_and_constrains_a_flow_and_attaches_supply(solve):
    model = build(triangle())
    solve(model)
    assert (model.flow["12", 1](), is_edited(model)) == (close_to(10), False)
    model.reverse = pyo.Constraint(expr=model.flow["12", 1] <= 0)
    assert solve(model).cost == close_to(75 * 10 + 75 * 30)
    model.reverse.deactivate()
    model.bought = pyo.Var(bounds=(0, 100))
    model.bus_supply["3", 1], model.extra_cost = model.bought, 40 * model.bought
    result = solve(model)
    assert (result.cost, result.nodal_prices.loc[1, "3"]) == close_to((1200 + 30 * 40, 40))


@pytest.mark.parametrize(
    ("edit", "cost"),
    [
        (lambda m: m.line_limit.deactivate(), 1500),
        (lambda m: m.del_component("line_limit"), 1500),
        (lambda m: m.line_limit["13", "forward", 1].deactivate(), 1500),
        (lambda m: m.line_limit["13", :, :].deactivate(), 1500),
        (lambda m: m.line_limit.__delitem__(("13", "forward", 1)), 1500),
        (lambda m: m.line_limit["13", "backward", 1].deactivate(), 2700),
        (lambda m: m.line_limit["13", "forward", 1].set_value(m.flow["13", 1] <= 90), 2100),
        (lambda m: (m.line_limit.deactivate(), m.line_limit["13", "forward", 1].activate()), 2700),
        (lambda m: (m.line_limit.deactivate(), m.line_limit["13", "backward", 1].activate()), 1500),
        (lambda m: m.bus_demand["3", 1].set_value(120), 1200),
    ],
)
def test_an_edit_of_the_limits_is_obeyed_here_and_in_a_copy(edit, cost):
    edit(model := build(triangle()))
    assert is_edited(model)
    for each in (model.clone(), pickle.loads(pickle.dumps(model)), model):
        assert_pyomo_agrees(each, result := solve_exact(each))
        assert result.cost == close_to(cost)


@pytest.mark.parametrize(("built", "edited"), [(20, -20), (-20, 90), (0, 90)])
def test_what_a_bus_may_shed_follows_an_edit_of_its_load(built, edited, solve):
    def model_with(load):
        units = {"A": unit(0, 50, 10, bus="b")}
        layout = grid({"a": load, "b": 100}, {"ab": line("ab", limit=30)}, units)
        return build(layout | {"lost_load_price": 1000})

    model = model_with(built)
    model.bus_demand["a", 1] = edited
    result = solve(model.clone())
    assert result.cost == close_to(500 + 1000 * (50 + edited))
    assert result.nodal_prices.loc[1, "a"] == close_to(1000)


def test_a_supply_that_holds_its_own_flow_is_refused_and_a_variable_serves(solve):
    model = build(triangle())
    model.bus_supply["3", 1] = -0.1 * model.flow["13", 1]
    with pytest.raises(UnsupportedModelError, match=r"in terms of itself .*bus_supply\[.*3.*,1\]"):
        solve(model)
    model.lost = pyo.Var(bounds=(0, 20))
    model.bus_supply["3", 1] = -model.lost
    model.loss = pyo.Constraint(expr=model.lost == 0.1 * model.flow["13", 1])
    assert solve_exact(model).cost == close_to(82 * 10 + 76 * 30)


def test_check_blames_a_users_limit_on_a_flow_and_not_the_balance():
    lines = {"ab": line("ab"), "bc": line("bc")}
    units = {"A": unit(0, 200, 10, bus="a")}
    layout = grid({"a": 0, "b": 0, "c": 100}, lines, units, reference_bus="a")
    result = solve_exact(model := build(layout | {"lost_load_price": 1000}))
    model.most = pyo.Constraint(model.lines, rule=lambda m, name: m.flow[name, 1] <= 90)
    violations = validation.check(model, result).violations
    assert [*map(str, violations)] == ["most[ab] is broken by 10", "most[bc] is broken by 10"]


@pytest.mark.parametrize(
    ("edit", "advice"),
    [
        (lambda m: m.demand[1].set_value(90), "change bus_demand"),
        (lambda m: m.extra_supply[1].set_value(5), "set bus_supply"),
        (lambda m: m.flow["13", 1].set_value(0), "a flow follows from the injections"),
        (lambda m: m.bus_supply["1", 1].set_value(m.power["A", 1] ** 2), "must be linear"),
    ],
)
def test_an_edit_that_the_lines_would_miss_is_refused(edit, advice):
    edit(model := build(triangle()))
    with pytest.raises(UnsupportedModelError, match=advice):
        solve_exact(model)


def test_another_solver_gets_every_limit(tmp_path):
    model = build(parallel(), linear=True)
    model.write(path := str(tmp_path / "grid.lp"))
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(path)
    highs.run()
    assert highs.getObjectiveValue() == close_to(1800)
    assert pyo.SolverFactory("highs").solve(model).problem.upper_bound == close_to(1800)
    assert not is_edited(model)
    assert solve_exact(model).binding


def test_too_many_limits_are_not_written_out(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ROWS_WRITTEN", 5)
    model = build(parallel())
    with pytest.raises(UnsupportedModelError, match="emergency_limit has 8 members"):
        model.write(str(tmp_path / "grid.lp"))
    assert solve_exact(model).cost == close_to(1800)


def test_the_suffixes_hold_the_lines_prices(solve):
    model = build(triangle())
    model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in "ab")
    solve(model)
    duals = [model.dual[model.line_limit["13", way, 1]] for way in ("forward", "backward")]
    assert (*duals, model.rc[model.power["B", 1]]) == close_to((-60, 0, 0))


def test_no_program_accepts_a_broken_limit_that_it_does_not_yet_hold():
    free = solve_exact(loose := build(parallel() | {"network": None}))
    assert free.cost == close_to(1000)
    compiled = compile_model(build(parallel()))
    x = np.array([loose.find_component(v.name).value for v in compiled.variables], float)
    assert (compiled.program.as_stated().accepts(x), compiled.program.accepts(x)) == (True, False)


def test_a_warm_start_is_dispatched_on_the_lines_however_little_time_there_is():
    start = solve_exact(build(parallel() | {"network": None}, rules=[both_on]))
    for solve in (solve_exact, heuristics.solve):
        assert solve(build(parallel()), warm_start=start, time_limit=1e-6).cost == close_to(1800)


def both_on(m):
    m.on.fix(1)


def test_the_check_names_the_line_the_contingency_and_the_assumption():
    audit = validation.check(build(parallel()), table(A=100, B=0))
    assert sorted(map(str, audit.violations)) == [
        f"line {name} in hour 1 carries 20 MW more than its emergency limit of 80 MW after the "
        f"loss of {lost} (emergency_limit)"
        for name, lost in (("east", "west"), ("west", "east"))
    ]
    assert audit.remedy.assumptions == ("no contingencies",)
    assert audit.nearest.cost == close_to(1800)
    audit = validation.check(build(triangle()), table(A=150, B=0))
    assert audit.remedy.assumptions == ("no limits on the lines",)


def test_the_check_charges_an_overload_and_dispatches_a_commitment():
    audit = validation.check(build(triangle(overload_price=100)), table(A=150, B=0))
    assert (audit.feasible, audit.cost) == (True, close_to(1500 + 2000))
    assert validation.check(build(triangle()), table(A=1, B=1)).cost == close_to(2700)


def test_a_conflict_names_the_line_and_the_contingency(solve):
    result = solve(build(parallel(units={"A": ENDS["A"]})))
    assert result.status == "infeasible"
    assert "line east in hour 1 carries 20 MW more" in str(result.conflict)
    assert "after the loss of west" in str(result.conflict)


def test_a_conflict_of_whole_commitments_names_the_line():
    units = ENDS | {"B": unit(110, 200, 50, bus="b")}
    result = solve_exact(build(parallel(units=units)))
    assert (result.status, "after the loss of" in str(result.conflict)) == ("infeasible", True)


def test_a_line_that_costs_the_reserve_is_named():
    layout = parallel() | {"reserve_products": {"near": {"requirement": 190, "units": ["B"]}}}
    conflict = solve_exact(build(layout)).conflict
    assert "10 MW short" in str(conflict.violations[0])
    assert [note.split(" is ")[1][:23] for note in conflict.notes] == ["held to 80 MW in hour 1"]


def test_each_scenario_has_its_own_flows(solve):
    wind = {"W": {"power_output_minimum": [0], "power_output_maximum": [0], "bus": "b"}}
    units = ENDS | {"B": ENDS["B"] | {"must_run": True}}
    layout = parallel(units=units) | {"renewable_generators": wind}
    model = build(layout, scenarios=Scenarios({"W": [[50], [0]]}, [0.5, 0.5]))
    assert_pyomo_agrees(model, result := solve(model))
    assert result.cost == close_to((500 + 1800) / 2)
    assert [day.flows.loc[1, "east"] for day in result.schedule.scenarios] == close_to([25, 40])
    assert result.nodal_prices.loc[1].to_dict() == close_to({"a": 10, "b": (10 + 50) / 2})
    assert {limit.scenario for limit in result.binding} == {2}
    assert validation.check(model, result.to_dict()).cost == close_to(result.cost)


def test_a_replay_loses_the_load_that_the_lines_cannot_reach():
    layout = parallel() | {"wind_farms": {"W": farm(50, [8], bus="a")}}
    replay = validation.simulate(build(layout), table(A=1, B=0), samples=3)
    assert replay.unserved_mwh == pytest.approx(20, abs=1e-3)


def test_two_blocks_have_their_own_networks(solve):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Block(), pyo.Block()
    for block, layout in ((model.x, triangle()), (model.y, parallel())):
        build(layout, block=block).total_cost.deactivate()
    model.cost = pyo.Objective(expr=model.x.total_cost.expr + model.y.total_cost.expr)
    result = solve(model)
    assert (result.cost, result.schedule.flows.loc[1, "y.east"]) == close_to((4500, 40))
    assert result.congestion_prices.loc[1, ["x.3", "y.b"]].tolist() == close_to([40, 40])


def test_a_rolled_grid_keeps_its_flows_and_prices():
    layout = parallel([50, 100, 100])
    for each in layout["network"]["lines"].values():
        each["emergency_limit"] = [80, 80, 70]
    result = roll(load_case(layout), 2, 1)
    assert result.schedule.flows["east"].tolist() == close_to([25, 40, 35])
    assert result.nodal_prices["b"].tolist() == close_to([10, 50, 50])
    assert {(limit.period, limit.limit) for limit in result.binding} == {(2, 80), (3, 70)}


def changed(path, value):
    holder = layout = triangle()
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    return layout


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        (
            ("network", "buses", "9"),
            {},
            "2 islands, since no line joins these buses to the rest: 9",
        ),
        (("network", "lines", "12", "to_bus"), "9", "network: line 12: there is no bus 9"),
        (("network", "lines", "12", "to_bus"), 1, "line 12: begins and ends at bus 1"),
        (("network", "lines", "12", "reactance"), 0, "network: line 12: has no reactance"),
        (("network", "lines", "12", "limit"), [1, 2], "line 12: limit needs a value for each of 1"),
        (("network", "lines", "12", "limit"), [-1], "line 12: limit: hour 1: must be at least 0"),
        (("network", "contingencies"), ["14"], "contingencies: there is no line 14"),
        (("network", "contingencies"), "12", "must be a list of lines"),
        (("network", "reference_bus"), "9", "reference_bus: there is no bus 9"),
        (("network", "buses", "3", "demand"), 140, "hour 1: the buses' demands add up to 140 MW"),
        (("network", "buses", "3", "load_share"), -1, "load_share must add up to more than 0"),
        (("thermal_generators", "A", "bus"), 9, "unit A: there is no bus 9"),
        (("thermal_generators", "A", "bus"), None, "needs a bus, and these have none: A"),
        (("network", "lines", "12", "reactance"), -0.2, "negative reactances cancel"),
    ],
)
def test_a_bad_network_is_refused_by_name(path, value, fault):
    with pytest.raises(CaseError, match=fault):
        build(changed(path, value))


def test_a_cost_that_holds_itself_is_refused():
    model = build(triangle())
    model.extra_cost = model.extra_cost + model.flow["13", 1]
    with pytest.raises(UnsupportedModelError, match=r"^extra_cost is defined in terms of itself"):
        solve_exact(model)
