"""The parts of a program that no row links."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ucmodel.core.arrays import Indices
from ucmodel.lp.program import Program


def connected_columns(matrix: sparse.csr_array) -> Indices:
    """A number for each column, shared by those that a path of rows links."""
    from scipy.sparse.csgraph import connected_components  # slow to load

    graph = sparse.block_array([[None, abs(matrix).T], [abs(matrix), None]])
    return connected_components(graph, directed=False)[1][: matrix.shape[1]]


def blocks_of(program: Program, group: Indices) -> Iterator[tuple[Indices, Indices, Program]]:
    """The rows, the columns and the program of each group of columns that has any rows."""
    can_bind = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
    rows = np.flatnonzero(can_bind & (np.diff(program.matrix.indptr) > 0))
    first_column = program.matrix.indices[program.matrix.indptr[rows]]
    row_group = group[first_column]
    # Sorted by group, each block is a slice of the matrix.
    order = np.argsort(row_group, kind="stable")
    rows, row_group = rows[order], row_group[order]
    columns = np.argsort(group, kind="stable")
    matrix = program.matrix[rows][:, columns]
    groups = np.unique(row_group[row_group >= 0])
    row_spans = np.searchsorted(row_group, [groups, groups + 1]).T
    column_spans = np.searchsorted(group[columns], [groups, groups + 1]).T
    for (top, bottom), (left, right) in zip(row_spans, column_spans, strict=True):
        r, c = rows[top:bottom], columns[left:right]
        bounds = program.row_lower[r], program.row_upper[r], program.lower[c], program.upper[c]
        costs = program.cost[c], program.curvature[c]
        yield r, c, Program(matrix[top:bottom, left:right], *bounds, program.integer[c], *costs)
