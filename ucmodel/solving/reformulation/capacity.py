"""What the rows imply about a unit that is off, and about the capacity that must be on."""

import numpy as np
from scipy import sparse

from ucmodel.compile.layout import NO_ROW, Layout
from ucmodel.core.arrays import Indices
from ucmodel.lp.presolve import activity_range
from ucmodel.lp.program import Program


def switching_rows(program: Program, layout: Layout) -> Indices:
    """For each output, a row which proves that it is 0 while its unit is off, or NO_ROW."""
    on, power = np.broadcast_to(layout.on, layout.power.shape).ravel(), layout.power.ravel()
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[on] = upper[on] = 0
    lower[power] = np.minimum(lower[power], 0)
    least, _ = activity_range(program.matrix, lower, upper)
    # Such a row holds one commitment, and has no room left once that is 0.
    switches = program.matrix[:, layout.on.ravel()]
    is_proof = (least >= program.row_upper) & (np.diff(switches.indptr) == 1)
    rows, cells = (program.matrix[:, power] > 0).nonzero()
    first_switch = np.append(switches.indices, NO_ROW)[switches.indptr[rows]]
    is_own = first_switch == cells % layout.on.size
    is_binary = program.integer[on] & (program.lower[on] >= 0) & (program.upper[on] <= 1)
    can_be_off = is_binary & (lower[power] == 0)
    sound = is_own & is_proof[rows] & can_be_off[cells]
    found = np.full(len(on), program.n_rows)
    np.minimum.at(found, cells[sound], rows[sound])
    return np.where(found < program.n_rows, found, NO_ROW).reshape(layout.power.shape)


def with_capacity_rows(program: Program, layout: Layout, switching: Indices) -> Program:
    """Add, for each period, the sum of the units' limits less the balance and the reserve.

    The sum says nothing new. But it is a knapsack on the commitments, from which HiGHS cuts.
    """
    scenarios, units, _ = switching.shape
    balance = np.split(layout.balance, scenarios)
    reserves = [np.split(rows, scenarios) for rows in (layout.reserve, layout.wind_reserve)]
    sums = [
        np.vstack([switching[s], balance[s], reserve[s]])
        for s in range(scenarios)
        for reserve in reserves
    ]
    rows = np.hstack(sums)  # a column for each sum, with the units' rows first
    rows = rows[:, np.all(rows != NO_ROW, axis=0)]
    signs = np.ones(rows.shape)
    signs[units:] = -1
    periods = np.broadcast_to(np.arange(rows.shape[1]), rows.shape)
    shape = rows.shape[1], program.n_rows
    weights = sparse.csr_array((signs.ravel(), (periods.ravel(), rows.ravel())), shape)
    limits = np.where(signs > 0, program.row_upper[rows], -program.row_lower[rows]).sum(axis=0)
    return program.with_rows(weights @ program.matrix, -np.inf, limits)
