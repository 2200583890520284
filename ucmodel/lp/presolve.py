"""Removes what fixed columns have settled, so that HiGHS is handed only the rest."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ucmodel.core.arrays import Floats, Indices, Mask
from ucmodel.lp.program import Program
from ucmodel.lp.stand_ins import StandIns

_NEGLIGIBLE = 1e-9  # a range or a miss that is rounding
_CLEARLY = 1e-6  # a miss that HiGHS's tolerances would not excuse either


@dataclass(frozen=True)
class Reduction:
    """A smaller program, and the way back to the one that it came from."""

    program: Program
    rows: Indices
    columns: Indices
    settled: Floats  # the values of the columns that are gone

    def expand(self, x: Floats) -> Floats:
        whole = self.settled.copy()
        whole[self.columns] = x[: len(self.columns)]
        return whole

    def tightened(self, whole: Program) -> Program:
        """The program that it came from, with the bounds that were found on the way."""
        lower, upper = self.expand(self.program.lower), self.expand(self.program.upper)
        return replace(whole, lower=lower, upper=upper)


def reduce(program: Program, keep: Mask | None = None) -> Reduction | None:
    """The reduction, or None if the bounds alone prove the program infeasible.

    The rows in `keep` stay as they are, so that they get prices. So do the columns of the
    squares. The ripples are forgotten, which leaves a relaxation.
    """
    matrix, row_lower, row_upper = program.matrix, program.row_lower, program.row_upper
    lower, upper, integer = program.lower.copy(), program.upper.copy(), program.integer
    rows, columns = np.arange(program.n_rows), np.arange(program.n_columns)
    keep = np.zeros(program.n_rows, bool) if keep is None else keep
    settled, squares = np.zeros(program.n_columns), program.stand_ins.squares
    pinned = np.zeros(program.n_columns, bool)
    pinned[squares.stand_in] = pinned[squares.column] = True
    while True:
        lower[integer] = np.ceil(lower[integer] - _CLEARLY)
        upper[integer] = np.floor(upper[integer] + _CLEARLY)
        if np.any(lower > upper + _CLEARLY):
            return None
        free = (upper - lower > _NEGLIGIBLE) | pinned[columns]
        values = np.where(free, 0, lower)
        settled[columns] = values
        constant = matrix @ values
        row_lower, row_upper = row_lower - constant, row_upper - constant
        matrix, columns = matrix[:, free], columns[free]
        lower, upper, integer = lower[free], upper[free], integer[free]

        least, most = activity_range(matrix, lower, upper)
        if np.any((least > row_upper + _CLEARLY) | (most < row_lower - _CLEARLY)):
            return None
        idle = (least >= row_lower - _NEGLIGIBLE) & (most <= row_upper + _NEGLIGIBLE)
        single = (np.diff(matrix.indptr) == 1) & ~keep
        at_least = (least >= row_upper - _NEGLIGIBLE) & ~keep
        at_most = (most <= row_lower + _NEGLIGIBLE) & ~keep
        lower, upper = _forced(matrix, at_least, at_most, lower, upper)
        _tighten(matrix, single, row_lower, row_upper, lower, upper)
        stay = keep | ~(idle | single | at_least | at_most)
        if stay.all():
            break
        matrix, rows, keep = matrix[stay], rows[stay], keep[stay]
        row_lower, row_upper = row_lower[stay], row_upper[stay]
    objective = program.cost[columns], program.curvature[columns], program.value(settled)
    bounds = row_lower, row_upper, lower, np.maximum(lower, upper)
    smaller = Program(matrix, *bounds, integer, *objective, StandIns(squares.among(columns)))
    return Reduction(smaller, rows, columns, settled)


def activity_range(matrix: sparse.csr_array, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The least and the most that each row can be, within the bounds on the columns."""
    at_lower, at_upper = matrix.data * lower[matrix.indices], matrix.data * upper[matrix.indices]
    n_rows = matrix.shape[0]
    row = np.repeat(np.arange(n_rows), np.diff(matrix.indptr))
    least = np.bincount(row, np.minimum(at_lower, at_upper), n_rows)
    most = np.bincount(row, np.maximum(at_lower, at_upper), n_rows)
    return least.astype(float), most.astype(float)


def implied_bounds(program: Program) -> tuple[Floats, Floats]:
    """The bounds on the columns, tightened once by what each row leaves for each of its terms."""
    matrix = program.matrix
    row = np.repeat(np.arange(program.n_rows), np.diff(matrix.indptr))
    ends = matrix.data * program.lower[matrix.indices], matrix.data * program.upper[matrix.indices]

    def rest_of_row(terms: Floats, infinity: float) -> Floats:
        is_infinite = np.isinf(terms)
        finite = np.where(is_infinite, 0, terms)
        other_infinities = np.bincount(row, is_infinite)[row] - is_infinite
        return np.where(other_infinities > 0, infinity, np.bincount(row, finite)[row] - finite)

    least = (program.row_lower[row] - rest_of_row(np.maximum(*ends), np.inf)) / matrix.data
    most = (program.row_upper[row] - rest_of_row(np.minimum(*ends), -np.inf)) / matrix.data
    lower, upper = program.lower.copy(), program.upper.copy()
    np.maximum.at(lower, matrix.indices, np.minimum(least, most).round(9))
    np.minimum.at(upper, matrix.indices, np.maximum(least, most).round(9))
    return lower, upper


def with_tight_coefficients(program: Program, rows: Mask) -> Program:
    """The same whole solutions, with each big M in these rows as small as it can be.

    No binary needs a coefficient above the most by which its row can be broken (Savelsbergh, 1994).
    """
    if not rows.any():
        return program
    matrix, (lower, upper) = program.matrix, implied_bounds(program.without_rows(rows))
    least, most = activity_range(matrix, lower, upper)
    is_ceiling = np.isinf(program.row_lower)
    is_one_sided = rows & (is_ceiling != np.isinf(program.row_upper))
    with np.errstate(invalid="ignore"):
        worst = np.where(is_ceiling, most - program.row_upper, program.row_lower - least)
    worst = np.where(is_one_sided & (worst > 0), worst, np.inf)
    row = np.repeat(np.arange(program.n_rows), np.diff(matrix.indptr))
    is_binary = (program.integer & (lower == 0) & (upper == 1))[matrix.indices]
    data = np.where(is_binary, np.clip(matrix.data, -worst[row], worst[row]), matrix.data)
    # A row that binds while its binary is 1 moves its limit along with the coefficient.
    binds_at_one = (matrix.data > 0) == is_ceiling[row]
    shift = np.bincount(row, np.where(binds_at_one, data - matrix.data, 0), program.n_rows)
    return replace(
        program,
        matrix=sparse.csr_array((data, matrix.indices, matrix.indptr), matrix.shape),
        row_lower=program.row_lower + shift,
        row_upper=program.row_upper + shift,
    )


def _forced(
    matrix: sparse.csr_array, at_least: Mask, at_most: Mask, lower: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """The bounds, once the rows that hold only at one end of their range are put there."""
    row_direction = at_most.astype(np.int8) - at_least.astype(np.int8)  # 1 for up, -1 for down
    direction = np.repeat(row_direction, np.diff(matrix.indptr)) * matrix.data
    raised, lowered = matrix.indices[direction > 0], matrix.indices[direction < 0]
    new_lower, new_upper = lower.copy(), upper.copy()
    new_lower[raised], new_upper[lowered] = upper[raised], lower[lowered]
    return new_lower, new_upper


def _tighten(
    matrix: sparse.csr_array,
    single: Mask,
    row_lower: Floats,
    row_upper: Floats,
    lower: Floats,
    upper: Floats,
) -> None:
    """Turn the rows on a single column into its bounds."""
    entry = matrix.indptr[:-1][single]
    ends = row_lower[single] / matrix.data[entry], row_upper[single] / matrix.data[entry]
    np.maximum.at(lower, matrix.indices[entry], np.minimum(*ends))
    np.minimum.at(upper, matrix.indices[entry], np.maximum(*ends))


def merged_twins(program: Program) -> tuple[Program, Indices, Callable[[Floats], Floats]]:
    """One column for all the bounded ones that do the same in a single row.

    Such are the renewables in a balance, and the offers of units whose output is fixed. It returns
    the program, the columns that are kept, and the way back.
    """
    matrix, span = program.matrix.tocsc(), program.upper - program.lower
    is_plain = np.isfinite(span) & ~program.integer & (program.curvature == 0)
    singles = np.flatnonzero(is_plain & (np.diff(matrix.indptr) == 1))
    entry = matrix.indptr[singles]
    keys = np.column_stack([matrix.indices[entry], matrix.data[entry], program.cost[singles]])
    _, first, kind = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    leader = np.arange(program.n_columns)
    leader[singles] = singles[first][kind.ravel()]  # NumPy 2.0.0 gives a column
    kept, place = np.unique(leader, return_inverse=True)
    lower, upper = (np.bincount(place, end).astype(float) for end in (program.lower, program.upper))

    def shared_out(x: Floats) -> Floats:
        whole, at = x[place], place[singles]
        filled = (x[at] - lower[at]) / np.maximum(upper[at] - lower[at], _NEGLIGIBLE)
        whole[singles] = program.lower[singles] + filled * span[singles]
        return whole

    rows = matrix[:, kept].tocsr(), program.row_lower, program.row_upper
    objective = program.cost[kept], program.curvature[kept], program.offset
    return Program(*rows, lower, upper, program.integer[kept], *objective), kept, shared_out
