import pyomo.environ as pyo
import pytest

from tests.support.models import build
from tests.support.tiny import case, farm, unit
from ucmodel import solve_exact
from ucmodel.model.edits import is_edited
from ucmodel.model.formulation import FORMULATIONS

DATA = case([50, 60], A=unit(10, 100, 2), B=unit(10, 100, 3, must_run=1))
DATA |= {"wind_farms": {"W": farm(10, [8, 8])}}
EDITS = {
    "a new row": lambda m: m.add_component("mine", pyo.Constraint(expr=m.on["A", 1] == 1)),
    "a fixed variable": lambda m: m.on["A", 1].fix(1),
    "a bound": lambda m: m.power["A", 1].setub(30),
    "a domain": lambda m: setattr(m.on["A", 1], "domain", pyo.UnitInterval),
    "a parameter": lambda m: m.demand[1].set_value(51),
    "an expression": lambda m: m.extra_cost.set_value(m.power["A", 1]),
    "a row switched off": lambda m: m.balance[1].deactivate(),
    "a rewritten row": lambda m: m.balance[1].set_value(m.power["A", 1] == 40),
    "a deleted family": lambda m: m.del_component("reserve"),
    "the sense": lambda m: next(m.component_data_objects(pyo.Objective)).set_sense(pyo.maximize),
}


@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_is_noticed(edit):
    EDITS[edit](model := build(DATA))
    assert is_edited(model)


@pytest.mark.parametrize(
    "options", [*({"formulation": name} for name in FORMULATIONS), {"scenarios": 2}], ids=str
)
def test_solving_and_cloning_are_no_edits(options):
    solve_exact(model := build(DATA, **options))
    assert not is_edited(model)
    assert not is_edited(model.clone())
