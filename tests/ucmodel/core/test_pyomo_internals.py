"""Each private name of Pyomo's behaves as the adapter assumes, and only the adapter uses one."""

import ast
from pathlib import Path

import pyomo.environ as pyo
import pytest
from pyomo.core.base.constraint import IndexedConstraint
from pyomo.core.base.expression import IndexedExpression
from pyomo.opt import OptSolver, SolutionStatus, SolverResults

from ucmodel.core import pyomo_internals as internals

ADAPTER = Path(internals.__file__)


@pytest.fixture
def m():
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2, 3], bounds=(0, 4.5))
    m.p = pyo.Param([1, 2], mutable=True, initialize=7)
    m.rows = pyo.Constraint([1, 2, 3], rule=lambda m, i: m.x[i] <= i)
    return m


def test_the_stored_members_are_those_that_pyomo_lists(m):
    m.e, m.one = pyo.Expression([1, 2], rule=lambda m, i: 2 * m.x[i]), pyo.Var()
    del m.rows[2]
    for component in (m.x, m.p, m.rows, m.e, m.one):
        stored = internals.stored_members(component)
        assert list(stored) == list(component.keys())
        assert all(member is component[index] for index, member in stored.items())


def test_the_settings_of_a_variable_show_each_edit_and_no_solution(m):
    m.y = pyo.Var(bounds=(1, 2))
    m.y.set_value(1.5)
    assert internals.variable_settings(m.y) == [1, 2, pyo.Reals, False]
    m.y.setlb(0)
    m.y.setub(5)
    m.y.domain = pyo.Integers
    m.y.fix(3)
    assert internals.variable_settings(m.y) == [0, 5, pyo.Integers, True, 3]


def test_a_parameter_in_either_bound_is_found(m):
    m.free = pyo.Var(domain=pyo.Binary)
    m.x[2].setlb(m.p[1])
    m.x[3].setub(2 * m.p[2])
    assert internals.bounded_by_expressions([*m.x.values(), m.free]) == [1, 2]


def test_a_component_is_switched_without_its_members(m):
    internals.set_active(m.rows, False)
    assert not list(m.component_objects(pyo.Constraint, active=True))
    assert m.rows[1].active
    internals.set_active(m.rows, True)
    assert m.rows.active


@pytest.mark.parametrize("base", [IndexedConstraint, IndexedExpression])
def test_a_late_member_is_made_once_and_only_when_it_is_used(m, base):
    made = []

    class Late(internals.LateMembers, base):
        def note_member(self, index, member):
            made.append((index, str(member.expr)))

    def rule(m, i, way):
        return m.x[i] <= 9 if base is IndexedConstraint else m.x[i] + 9

    m.late = Late([1, 2], ["up", "down"], rule=rule)
    assert m.late.is_constructed()
    assert len(m.late.index_set()) == 4
    assert not made
    assert m.late[2, "up"] is m.late[2, "up"]
    assert made == [((2, "up"), str(rule(m, 2, "up")))]
    with pytest.raises(KeyError):
        m.late[3, "up"]


def test_an_assignment_over_a_component_is_told_from_a_deletion(m):
    with internals.refusing_replacements(m, LookupError):
        with pytest.raises(LookupError, match="rows"):
            m.rows = pyo.Var()
        assert len(m.rows) == 3
        m.del_component("rows")
        del m.p
    assert list(m.component_map()) == ["x"]
    m.x = pyo.Param()
    assert m.x.ctype is pyo.Param


def test_a_solution_is_loaded_through_the_symbol_map(m):
    results = SolverResults()
    solution = results.solution.add()
    solution.status = SolutionStatus.feasible
    solution.variable["any name"] = {"Value": 2.5}
    internals.new_symbol_map(results).addSymbol(m.x[2], "any name")
    m.solutions.load_from(results)
    assert m.x[2].value == 2.5


def test_a_solver_has_the_capabilities_that_were_declared():
    solver = OptSolver(type="ours")
    internals.declare_capabilities(solver, "integer")
    assert solver.has_capability("integer")
    assert not solver.has_capability("sos1")


def test_options_are_read_from_text():
    options = internals.parsed_options("seed=None effort=0.5 method=gwo")
    assert options == {"seed": None, "effort": 0.5, "method": "gwo"}


def private_names(source):
    nodes = list(ast.walk(ast.parse(source)))
    names = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    names |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    return {name for name in names if name.startswith("_") and not name.endswith("__")}


def test_no_other_module_uses_the_private_names():
    """Ruff refuses those of other objects, but not those that a subclass reaches through `self`."""
    pyomos = private_names(ADAPTER.read_text("utf-8"))
    assert {"_data", "_rule", "_getitem_when_not_present"} <= pyomos
    for package in ("ucmodel", "heuristics", "validation"):
        for path in (ADAPTER.parents[2] / package).rglob("*.py"):
            if path != ADAPTER and "pyomo" in (source := path.read_text("utf-8")):
                assert not private_names(source) & pyomos, path
