"""An optimisation problem as plain arrays."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ucmodel.core.arrays import Floats, Indices, Mask
from ucmodel.lp.lazy_rows import NO_KEYS, LazyDuals, LazyRows
from ucmodel.lp.stand_ins import NO_STAND_INS, StandIns

# A row or a bound may be missed by this much, in MW for the rows on output.
TOLERANCE = 1e-4
_SLIGHTLY = 1e-6  # a lazy row that is missed by more is added, since the miss may have a price
SMALLEST_GAP = 1e-9  # below this lies the noise of HiGHS's tolerances
ZERO_DUAL = 1e-9  # a smaller price is rounding
BOUND_MARGIN = 1e-7  # relative: what is taken off an optimum of HiGHS's, to make it a safe bound
_ROUNDING = 1e-9  # by which an integer or a stand-in may be missed
_BOUND_NOISE = 1e-6  # relative: how far HiGHS's tolerances may lift a bound above a true cost
_CANCELLING = 1e3  # an offset of so many times the objective has cancelled digits that matter


def trusted_bound(bound: float, value: float) -> float:
    """A bound that a checked solution beats by more than noise is false, and is withheld."""
    if bound <= value:
        return bound
    is_noise = bound - value <= _BOUND_NOISE * max(1.0, abs(value))
    return value if is_noise else -math.inf


class Solution(NamedTuple):
    """Values that a program accepts, their objective, and the price of each row."""

    x: Floats
    value: float
    duals: Floats  # of the rows that are not lazy
    lazy: LazyDuals = LazyDuals()


class Step(NamedTuple):
    """The best objective and bound of a program, so far into a solve."""

    seconds: float
    value: float
    bound: float = -np.inf
    evaluation: int | None = None  # of an optimiser, if that is what found the value


@dataclass(frozen=True)
class Program:
    """Minimise offset + cost·x + curvature·x², within the bounds on x and on matrix·x.

    Each of the `stand_ins` must also be at least the term that it stands for, and each of the
    `lazy` rows must hold. What solves only the matrix, as a `LinearProgram` does, solves a
    relaxation.
    """

    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Mask
    cost: Floats
    curvature: Floats
    offset: float = 0.0
    stand_ins: StandIns = NO_STAND_INS
    lazy: LazyRows | None = None

    @property
    def n_rows(self) -> int:
        return len(self.row_lower)

    @property
    def n_columns(self) -> int:
        return len(self.lower)

    @property
    def n_nonzeros(self) -> int:
        return self.matrix.nnz

    @property
    def open_integers(self) -> Mask:
        """The integer columns that are not fixed."""
        return self.integer & (self.lower < self.upper)

    @property
    def is_curved(self) -> bool:
        return self.stand_ins.exist or bool(self.curvature.any())

    def value(self, x: Floats) -> float:
        terms = (self.cost + self.curvature * x) * x
        value = float(self.offset + terms.sum())
        cancels = abs(self.offset) > _CANCELLING * abs(value)  # as in a penalty times (1 - on)
        return math.fsum([self.offset, *terms]) if cancels else value

    def reduced_costs(self, solution: Solution) -> Floats:
        """They are meaningful for the columns whose rows were all priced."""
        reduced = self.cost + 2 * self.curvature * solution.x - solution.duals @ self.matrix
        if self.lazy is not None and len(solution.lazy.keys):
            rows = self.lazy.source.rows(solution.lazy.keys)[0]
            reduced[: rows.shape[1]] -= solution.lazy.duals @ rows
        return reduced

    def row_excess(self, x: Floats) -> Floats:
        """How far each row lies above its bounds, or below them if negative."""
        activity = self.matrix @ x
        return activity - np.clip(activity, self.row_lower, self.row_upper)

    def accepts(self, x: Floats) -> bool:
        return bool(
            np.all(np.abs(self.row_excess(x)) <= TOLERANCE)
            and np.all((self.lower - TOLERANCE <= x) & (x <= self.upper + TOLERANCE))
            and np.all(np.abs(x - np.round(x))[self.integer] <= _ROUNDING)
            and np.all(x[self.stand_ins.columns] >= self.stand_ins.values(x) - _ROUNDING)
            and not len(self.broken_lazy_rows(x, TOLERANCE))
        )

    def largest_miss(self, x: Floats) -> float:
        """The most by which x breaks a row or a bound."""
        on_a_row = np.abs(self.row_excess(x)).max(initial=0)
        on_a_bound = np.maximum(self.lower - x, x - self.upper).max(initial=0)
        return float(max(on_a_row, on_a_bound, self._largest_lazy_miss(x)))

    def _largest_lazy_miss(self, x: Floats) -> float:
        keys = self.broken_lazy_rows(x, beyond=0.0)
        if self.lazy is None or not len(keys):
            return 0.0
        rows, upper = self.lazy.source.rows(keys)
        return float(np.max(rows @ x[: rows.shape[1]] - upper, initial=0))

    def broken_lazy_rows(self, x: Floats, beyond: float = _SLIGHTLY) -> Indices:
        """The keys of the worst of those that the matrix does not yet hold."""
        return NO_KEYS if self.lazy is None else self.lazy.source.broken(x, beyond, self.lazy.keys)

    def enforcing(self, keys: Indices) -> "Program":
        """With these lazy rows in the matrix too, at its end and in the order of their keys."""
        lazy = self.lazy
        if lazy is None:
            return self
        keys = np.setdiff1d(keys, lazy.keys)
        if not len(keys):
            return self
        rows, upper = lazy.source.rows(keys)
        rows.resize(len(keys), self.n_columns)
        places = np.append(lazy.places, self.n_rows + np.arange(len(keys)))
        lazy = LazyRows(lazy.source, np.append(lazy.keys, keys), places)
        return replace(self.with_rows(rows, -np.inf, upper), lazy=lazy)

    @property
    def lazy_keys(self) -> Indices:
        return NO_KEYS if self.lazy is None else self.lazy.keys

    def as_stated(self) -> "Program":
        """The relaxation without the lazy rows that the matrix does not hold."""
        return replace(self, lazy=None)

    def with_open_stand_ins(self) -> "Program":
        """With only those that matter. One whose term is known gets that as its bound."""
        stand_ins, columns = self.stand_ins, self.stand_ins.columns
        if not stand_ins.exist:
            return self
        is_fixed, lower = self.lower == self.upper, self.lower.copy()
        is_known = stand_ins.are_known(is_fixed)
        terms = stand_ins.values(np.where(is_fixed, lower, 0))
        lower[columns[is_known]] = terms[is_known]
        can_bind = np.isfinite(self.row_lower) | np.isfinite(self.row_upper)
        matters = (self.cost != 0) | (can_bind @ abs(self.matrix) > 0)
        return replace(self, lower=lower, stand_ins=stand_ins.only(matters[columns] & ~is_known))

    def fixing(self, columns: Any, values: Any) -> "Program":
        """With these columns fixed. A value outside a column's bounds leaves it infeasible."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = np.maximum(lower[columns], values)
        upper[columns] = np.minimum(upper[columns], values)
        return replace(self, lower=lower, upper=upper)

    def widened(self, excess: Floats) -> "Program":
        """With each row's upper bound raised by its excess, or its lower bound lowered."""
        return replace(
            self,
            row_lower=self.row_lower + np.minimum(excess, 0),
            row_upper=self.row_upper + np.maximum(excess, 0),
        )

    def with_room(self, room: Floats) -> "Program":
        """With each row's limits moved apart by so much on either side."""
        return replace(self, row_lower=self.row_lower - room, row_upper=self.row_upper + room)

    def with_room_in_lazy_rows(self, room: float) -> "Program":
        """The same for all the lazy rows that the matrix does not hold."""
        if self.lazy is None or not room:
            return self
        return replace(self, lazy=self.lazy._replace(source=self.lazy.source.with_room(room)))

    def admitting(self, x: Floats) -> "Program":
        """With the rows and bounds moved just so far that x keeps them."""
        moved = self.widened(self.row_excess(x)).with_room_in_lazy_rows(self._largest_lazy_miss(x))
        return replace(moved, lower=np.minimum(self.lower, x), upper=np.maximum(self.upper, x))

    def without_objective(self) -> "Program":
        return replace(
            self, cost=np.zeros(self.n_columns), curvature=np.zeros(self.n_columns), offset=0
        )

    def without_rows(self, rows: Mask) -> "Program":
        """With these rows still in their places, but free."""
        lower = np.where(rows, -np.inf, self.row_lower)
        upper = np.where(rows, np.inf, self.row_upper)
        return replace(self, row_lower=lower, row_upper=upper)

    def with_rows(self, rows: sparse.sparray, lower: Any, upper: Any) -> "Program":
        count = rows.shape[0]
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, rows], format="csr"),
            row_lower=np.append(self.row_lower, np.broadcast_to(lower, count)),
            row_upper=np.append(self.row_upper, np.broadcast_to(upper, count)),
        )

    def with_columns(self, columns: sparse.sparray, lower: Any, upper: Any, cost: Any) -> "Program":
        """With more continuous columns, whose costs are linear."""
        count = columns.shape[1]
        return replace(
            self,
            matrix=sparse.hstack([self.matrix, columns], format="csr"),
            lower=np.append(self.lower, np.broadcast_to(lower, count)),
            upper=np.append(self.upper, np.broadcast_to(upper, count)),
            cost=np.append(self.cost, np.broadcast_to(cost, count)),
            integer=np.append(self.integer, np.zeros(count, bool)),
            curvature=np.append(self.curvature, np.zeros(count)),
        )

    def elastic(self, penalty: Floats, most: float = np.inf) -> "Program":
        """A copy in which each row with a finite penalty may be broken, at that price."""
        soft = np.isfinite(penalty)
        short = np.flatnonzero(soft & np.isfinite(self.row_lower))
        over = np.flatnonzero(soft & np.isfinite(self.row_upper))
        rows = np.append(short, over)
        signs = np.append(np.ones(len(short)), -np.ones(len(over)))
        slack = sparse.csr_array((signs, (rows, np.arange(len(rows)))), (self.n_rows, len(rows)))
        return self.with_columns(slack, 0, most, penalty[rows])


def selector(columns: Any, n_columns: int, weights: Any = 1.0) -> sparse.csr_array:
    """The matrix whose row i holds one weight, in the i-th of the columns."""
    count = len(columns)
    values = np.broadcast_to(weights, count).astype(float)
    return sparse.csr_array((values, columns, np.arange(count + 1)), (count, n_columns))
