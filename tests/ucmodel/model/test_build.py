"""The model is an ordinary Pyomo model."""

import io
import pickle

import highspy
import pyomo.environ as pyo
import pytest

from tests.support import awkward, edits, networks, oracle, tiny
from tests.support.models import (
    assert_pyomo_agrees,
    assert_reaches,
    build,
    close_to,
    instance_of,
)
from tests.support.tiny import case, tiers, unit
from ucmodel import CaseError, UnsupportedModelError, build_model, solve_exact


def on_a_block(outer):
    outer.plant = pyo.Block()
    build(edits.CASE, block=outer.plant)


def by_assignment(outer):
    outer.plant = build(edits.CASE)


def by_a_rule(outer):
    outer.plant = pyo.Block(rule=lambda block: build(edits.CASE, block=block))


@pytest.mark.parametrize(
    ("attach", "given"), [(on_a_block, "block"), (by_assignment, "whole"), (by_a_rule, "whole")]
)
def test_the_rows_of_a_larger_model_bind(solve, attach, given):
    outer = pyo.ConcreteModel()
    attach(outer)
    outer.budget = pyo.Constraint(expr=sum(outer.plant.power["A", :]) <= 400)
    result = solve(outer if given == "whole" else outer.plant)
    assert_pyomo_agrees(outer, result)
    assert_reaches(result, edits.optimum("energy_budget"))
    assert list(result.schedule.dispatch) == ["A", "B", "C"]


def test_two_blocks_trade_over_a_line(solve):
    grid = pyo.ConcreteModel()
    grid.area = pyo.Block(["north", "south"])
    north = build(case([40, 90], G=unit(10, 100, 10)), block=grid.area["north"])
    south = build(case([50, 50], G=unit(10, 100, 50)), block=grid.area["south"])
    grid.flow = pyo.Var(north.hours, bounds=(-30, 30))
    for t in north.hours:
        north.extra_supply[t], south.extra_supply[t] = -grid.flow[t], grid.flow[t]
    with pytest.raises(UnsupportedModelError, match="deactivate all but one"):
        solve(grid)
    north.total_cost.deactivate()
    south.total_cost.deactivate()
    grid.cost = pyo.Objective(expr=north.total_cost.expr + south.total_cost.expr)
    result = solve(grid)
    assert_pyomo_agrees(grid, result)
    assert_reaches(result, 10 * (70 + 100) + 50 * (20 + 40))
    assert result.schedule.dispatch["area[south].G"].tolist() == pytest.approx([20, 40])
    assert result.prices["area[north].energy"].tolist() == pytest.approx([10, 50])


def test_building_does_not_drop_a_component_of_the_users():
    outer = pyo.ConcreteModel()
    outer.x = pyo.Var()
    mine = outer.balance = pyo.Constraint(expr=outer.x == 1)
    with pytest.raises(CaseError, match="already has balance"):
        build(edits.CASE, block=outer)
    assert list(outer.component_map()) == ["x", "balance"]
    assert outer.balance is mine


def test_bad_arguments_are_refused():
    with pytest.raises(CaseError, match="needs a case from load_case"):
        build_model(edits.CASE)
    with pytest.raises(CaseError, match="unknown formulation 'loose'"):
        build(edits.CASE, formulation="loose")
    with pytest.raises(CaseError, match="single Pyomo block"):
        build(edits.CASE, block=pyo.Block([1, 2]))


@pytest.mark.parametrize("copy", [lambda m: m.clone(), lambda m: pickle.loads(pickle.dumps(m))])
def test_a_copy_is_a_model_of_its_own(solve, copy):
    model = build(edits.CASE)
    twin = copy(model)
    assert instance_of(twin).is_separable
    edits.more_demand(twin)
    assert_reaches(solve(twin), edits.optimum("more_demand"))
    assert model.on["A", 1].value is None
    assert_reaches(solve(model), edits.optimum())
    assert_reaches(solve(copy(twin)), edits.optimum("more_demand"))


@pytest.mark.parametrize("demand", [200, 900], ids=["feasible", "infeasible"])
def test_a_solve_changes_nothing_but_values(solve, demand):
    def printed():
        for variable in model.component_data_objects(pyo.Var):
            variable.stale = True
            if not variable.fixed:
                variable.value = None
        model.pprint(text := io.StringIO())
        return text.getvalue(), sorted(vars(model))

    model = build(edits.CASE)
    for change in (edits.battery, edits.fixed_off, edits.derating, edits.reserve_switched_off):
        change(model)
    model.demand[3] = demand
    before = printed()
    assert (solve(model).cost is None) == (demand == 900)
    assert (model.power["A", 1].value is None) == (demand == 900)
    assert printed() == before


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.seeds(4)
def test_the_linear_model_is_written_for_any_solver(seed, suffix, tmp_path):
    data, best = tiny.solved(seed)
    model, path = build(data, linear=True), str(tmp_path / f"model.{suffix}")
    model.write(path, io_options={"symbolic_solver_labels": True})
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(path)
    highs.run()
    if best is None:
        assert highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
        return
    linear = highs.getObjectiveValue()
    assert linear == close_to(solve_exact(model, gap=0).cost)
    most = data["time_periods"] * sum(map(tangent_error, oracle.units_of(data)))
    assert -1e-4 <= best.cost - linear <= most + 1e-4


def tangent_error(data):
    span = data["power_output_maximum"] - data["power_output_minimum"]
    return data.get("quadratic_production", {}).get("quadratic", 0) * (span / 18) ** 2


def test_the_linear_cost_is_farthest_midway_between_two_tangents():
    data = unit(10, 100, 20, 0.5)
    result = solve_exact(build(case([15], A=data), linear=True))
    assert oracle.fuel(data, 15) - result.cost == pytest.approx(tangent_error(data))


# The limits that docs/how-to/editing.md states.


def test_a_lower_bound_on_output_forces_the_unit_on(solve):
    model = build(case([50], A=unit(0, 100, 10), B=unit(20, 100, 50)))
    model.power["B", 1].setlb(1)
    assert_reaches(solve(model), 10 * 30 + 50 * 20)


def test_an_upper_bound_on_output_leaves_the_reserve_offer_alone(solve):
    model = build(case([50], [40], A=unit(0, 100, 10), B=unit(0, 100, 50, constant=70)))
    model.power["A", 1].setub(60)
    assert_reaches(solve(model), 500)
    model.derated = pyo.Constraint(expr=model.power["A", 1] + model.reserve_offer["A", 1] <= 60)
    assert_reaches(solve(model), 570)


@pytest.mark.parametrize(("demand", "starts"), [([50, 0, 50], 90), ([0, 50, 0, 50], 90 + 7)])
def test_without_min_down_a_start_is_cold_unless_some_stop_is_old_enough(demand, starts):
    data = unit(20, 100, 10, hours_on=5, time_down_minimum=3, startup=tiers((1, 7), (6, 90)))
    model = build(case(demand, A=data))
    model.min_down.deactivate()
    assert_reaches(solve_exact(model), 1000 + starts)


def test_without_min_up_a_single_hour_bears_both_limits():
    data = unit(20, 100, 10, time_up_minimum=3, ramp_startup_limit=70, ramp_shutdown_limit=60)
    model = build(case([60, 0], A=data, B=unit(0, 100, 50)))
    model.min_up.deactivate()
    assert solve_exact(model).schedule.dispatch.loc[1, "A"] == pytest.approx(70 + 60 - 100)


@pytest.mark.parametrize(
    "layout",
    [
        *map(networks.random_layout, range(3)),
        *(awkward.random_layout(n, 3, 2, 1) for n in range(3)),
    ],
)
def test_a_model_with_any_device_or_curve_can_be_pickled(layout):
    model = build(layout)
    twin = pickle.loads(pickle.dumps(model))
    assert solve_exact(twin, gap=1e-3).cost == solve_exact(model, gap=1e-3).cost
