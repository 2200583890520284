"""A layout can be filled for a model that no case stands behind, and a solver then works on it."""

import numpy as np
import pyomo.environ as pyo
import pytest

from ucmodel.compile.expressions import Reader
from ucmodel.compile.extract import extract
from ucmodel.compile.layout import NO_OWNER, NO_ROW, UNTAGGED, Layout, Outline
from ucmodel.core.clock import Clock
from ucmodel.model.description import DeviceEntry
from ucmodel.solving.exact.gap_closer import GapCloser
from ucmodel.solving.exact.proof import Proof

UNITS, PERIODS, DEMAND = "AB", (0, 1), (80, 150)


def two_units():
    m = pyo.ConcreteModel()
    m.on, m.start, m.stop = (pyo.Var(list(UNITS), PERIODS, domain=pyo.Binary) for _ in range(3))
    m.mw = pyo.Var(list(UNITS), PERIODS, bounds=(0, 100))
    m.rows = pyo.ConstraintList()
    for t in PERIODS:
        m.rows.add(m.mw["A", t] + m.mw["B", t] == DEMAND[t])
    for g, t in m.on:
        m.rows.add(m.mw[g, t] <= 100 * m.on[g, t])
        m.rows.add(m.on[g, t] - (m.on[g, t - 1] if t else 0) == m.start[g, t] - m.stop[g, t])
    fuel = sum(10 * m.mw["A", t] + 0.01 * m.mw["A", t] ** 2 + 20 * m.mw["B", t] for t in PERIODS)
    m.cost = pyo.Objective(expr=fuel + 50 * sum(m.on.values()))
    return m


def test_the_exact_solver_needs_no_case():
    m, reader = two_units(), Reader()
    on, start, stop, power = (
        np.array([[reader.column(variable[g, t]) for t in PERIODS] for g in UNITS])
        for variable in (m.on, m.start, m.stop, m.mw)
    )
    program, _ = extract(reader, list(m.rows.values()), m.cost, Clock())
    owner = np.empty(program.n_columns, int)
    owner[[on, start, stop, power]] = [[0], [1]]
    no, yes, none = np.zeros(2, bool), np.ones(2, bool), np.empty((1, 0, 2), int)
    layout = Layout(
        devices=[DeviceEntry("unit", name, "system") for name in UNITS],
        outline=Outline(no, np.zeros(2), np.full(2, 100.0), no, no, yes, np.arange(2)),
        n_blocks=1,
        probabilities=None,
        has_users_parts=True,
        quantities=(),
        column_quantity=np.full(program.n_columns, UNTAGGED),
        column_device=owner,
        on=on,
        start=start,
        stop=stop,
        power=power[None],
        offer=none,
        renewable=none,
        unserved=none[0],
        reported={},
        relaxed=~program.integer[on],
        families=(),
        row_family=np.full(program.n_rows, UNTAGGED),
        row_device=np.repeat([NO_OWNER, 0, 1], [2, 4, 4]),
        balance=np.array([[0, 1]]),
        reserve=np.full((1, 2), NO_ROW),
        wind_reserve=np.full((1, 2), NO_ROW),
        standard_rows=np.zeros(program.n_rows, bool),
        rewritten_rows=np.zeros(program.n_rows, bool),
        suspended=frozenset(),
    )
    proof = Proof(program, 1e-6, Clock())
    GapCloser(program, layout, layout.system_rows, proof).close(merge=True)

    assert proof.is_closed
    assert proof.best.x[power] == pytest.approx(np.array([[80, 100], [0, 50]]))
    assert proof.best.value == pytest.approx(10 * 180 + 0.01 * (80**2 + 100**2) + 20 * 50 + 3 * 50)
