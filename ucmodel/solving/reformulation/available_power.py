"""The reserve in terms of available power, which is output plus offer (Carrión and Arroyo, 2006).

It is the same program, with the same LP bound. But a limit or a ramp then bounds one variable by a
commitment, and from such rows HiGHS derives far stronger cuts.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ucmodel.compile.layout import NO_ROW, Layout
from ucmodel.core.arrays import Indices
from ucmodel.lp.program import Program
from ucmodel.lp.substitution import Substitution


def with_balance_in_reserve(program: Program, layout: Layout) -> Program:
    """Each reserve row with its period's balance added, so that output and offer come as a sum."""
    balance, reserve = layout.balance.ravel(), layout.reserve.ravel()
    fits = (balance != NO_ROW) & (reserve != NO_ROW)
    fits[fits] = program.row_lower[balance[fits]] == program.row_upper[balance[fits]]
    balance, reserve, shape = balance[fits], reserve[fits], (program.n_rows, program.n_rows)
    added = sparse.csr_array((np.ones(len(balance)), (reserve, balance)), shape)
    demand = np.bincount(reserve, program.row_lower[balance], program.n_rows)
    matrix = program.matrix + added @ program.matrix
    lower, upper = program.row_lower + demand, program.row_upper + demand
    return replace(program, matrix=matrix, row_lower=lower, row_upper=upper)


def available_power(program: Program, layout: Layout, column_class: Indices) -> Substitution:
    """Each offer gives way to its sum with the output."""
    offer, first = np.unique(column_class[layout.offer], return_index=True)
    power = column_class[layout.power].ravel()[first]
    is_continuous = ~(program.integer[offer] | program.integer[power])
    return Substitution(offer[is_continuous], power[is_continuous])
