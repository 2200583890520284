"""What the rows imply about a unit that is off, and about the capacity that must be on."""

import numpy as np
from scipy import sparse

from ucmodel.compile.layout import NO_ROW, Layout
from ucmodel.core.arrays import Indices
from ucmodel.lp.presolve import activity_range
from ucmodel.lp.program import Program


def switching_rows(program: Program, layout: Layout) -> Indices:
    """For each unit and hour, a row which proves that it produces nothing while off, or NO_ROW."""
    on, power = np.broadcast_to(layout.on, layout.power.shape).ravel(), layout.power.ravel()
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[on] = upper[on] = 0
    lower[power] = np.minimum(lower[power], 0)
    least, _ = activity_range(program.matrix, lower, upper)
    switches = program.matrix[:, layout.on.ravel()]
    proving = (least >= program.row_upper) & (np.diff(switches.indptr) == 1)
    rows, cells = (program.matrix[:, power] > 0).nonzero()
    own = np.append(switches.indices, NO_ROW)[switches.indptr[rows]] == cells % layout.on.size
    rows, cells = rows[own], cells[own]
    binary = program.integer[on] & (program.lower[on] >= 0) & (program.upper[on] <= 1)
    sound = proving[rows] & (binary & (lower[power] == 0))[cells]
    found = np.full(len(on), program.n_rows)
    np.minimum.at(found, cells[sound], rows[sound])
    return np.where(found < program.n_rows, found, NO_ROW).reshape(layout.power.shape)


def with_capacity_rows(program: Program, layout: Layout, switching: Indices) -> Program:
    """Add, for each hour, the sum of the units' limits less the balance and the reserve.

    The sum says nothing new. But it is a knapsack on the commitments, from which HiGHS cuts.
    """
    scenarios, units, _ = switching.shape
    sums = [
        np.vstack(
            [switching[s], *(np.split(table, scenarios)[s] for table in (layout.balance, held))]
        )
        for s in range(scenarios)
        for held in (layout.reserve, layout.wind_reserve)
    ]
    rows = np.hstack(sums)
    rows = rows[:, np.all(rows != NO_ROW, axis=0)]
    signs = np.where(np.arange(len(rows)) < units, 1.0, -1.0)[:, None] + 0 * rows
    hours = np.broadcast_to(np.arange(rows.shape[1]), rows.shape)
    shape = rows.shape[1], program.n_rows
    weights = sparse.csr_array((signs.ravel(), (hours.ravel(), rows.ravel())), shape)
    limits = np.where(signs > 0, program.row_upper[rows], -program.row_lower[rows]).sum(axis=0)
    return program.with_rows(weights @ program.matrix, -np.inf, limits)
