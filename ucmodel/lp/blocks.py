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
    rows = np.flatnonzero(np.isfinite(program.row_lower) | np.isfinite(program.row_upper))
    rows = rows[np.diff(program.matrix.indptr)[rows] > 0]
    row_group = group[program.matrix.indices[program.matrix.indptr[rows]]]
    order, columns = np.argsort(row_group, kind="stable"), np.argsort(group, kind="stable")
    rows, row_group, groups = rows[order], row_group[order], np.unique(row_group[row_group >= 0])
    matrix = program.matrix[rows][:, columns]
    spans = (np.searchsorted(of, [groups, groups + 1]).T for of in (row_group, group[columns]))
    for (top, bottom), (left, right) in zip(*spans, strict=True):
        r, c = rows[top:bottom], columns[left:right]
        bounds = program.row_lower[r], program.row_upper[r], program.lower[c], program.upper[c]
        costs = program.cost[c], program.curvature[c]
        yield r, c, Program(matrix[top:bottom, left:right], *bounds, program.integer[c], *costs)
