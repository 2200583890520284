"""Tangents in place of parabolas. They lie below the curve, so the MILP's bound is valid."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ucmodel.compile.layout import NO_ROW, Layout
from ucmodel.core.arrays import Floats, Indices
from ucmodel.lp.conditioning import DEAREST
from ucmodel.lp.program import Program, selector
from ucmodel.lp.stand_ins import NO_STAND_INS
from ucmodel.solving.reformulation.symmetry import Aggregation

_NO_SWITCH = -1  # for a curved column that no commitment turns off
_FIRST_ERROR = 5e-4  # how far the first tangents may lie below a curve, as a share of its cost
_MOST_AT_FIRST = 12  # on one curve. More would slow the MILP, and later ones are better placed
_USUAL_SIZES = 1.0, 1e5  # of a variable whose bounds say nothing of its size
_SIZES_TRIED = np.geomspace(*_USUAL_SIZES, 34)  # each is about 1.4 times the last
_USUAL_PRICES = np.geomspace(1, 1e4, 9)
_FARTHEST = 1e9  # that a tangent may touch
_STEEP = 1e3  # a curvature that is a penalty, and no fuel curve
_FLATTEST = 1e-7  # a tangent with less slope says nothing that HiGHS would notice


class TangentCuts:
    """The tangents so far. Each curved column has a column that stands for its parabola.

    A tangent at p is a(2px - p²n), where n counts the members of the class that are on.
    """

    def __init__(self, aggregation: Aggregation, layout: Layout, switching: Indices) -> None:
        self._aggregation, program = aggregation, aggregation.program
        squares = program.stand_ins.squares
        self._own = np.setdiff1d(np.flatnonzero(program.curvature), squares.column)
        self._curved = np.append(self._own, squares.column)
        self._stand_in = np.append(program.n_columns + np.arange(len(self._own)), squares.stand_in)
        self._bend = np.append(program.curvature[self._own], squares.bend)
        self._switch = _switches(aggregation, layout, switching)[self._curved]
        self._size = aggregation.sizes[self._curved]
        self._touching: dict[tuple[int, float], None] = {}  # an ordered set of curves and points

        power = aggregation.column_class[layout.power]
        lowest = program.lower / aggregation.sizes
        lowest[power] = np.maximum(lowest[power], layout.outline.p_min[:, None])
        lower, upper = lowest[self._curved], program.upper[self._curved] / self._size
        high = np.minimum(upper, _USUAL_SIZES[1])
        low = np.clip(lower, -_USUAL_SIZES[1], high)
        self._add_evenly(low, high)
        # The bounds on a user's own variable may say nothing of its size, so try all sizes.
        others = np.flatnonzero(~np.isin(self._curved, power))
        for size in _SIZES_TRIED:
            for side in (size, -size):
                self._add(others, np.clip(side, low[others], high[others]))
        steep = np.flatnonzero(self._bend > _STEEP)
        self._add_at_usual_prices(np.union1d(others, steep), lower, upper)

    def _add_evenly(self, low: Floats, high: Floats) -> None:
        linear, bend = self._aggregation.program.cost[self._curved], self._bend
        cost = np.abs(linear * high) + bend * high**2 + 1e-300  # never 0, as it divides
        # Midway between two tangents that are d apart, the curve lies a(d/2)² above them.
        needed = (high - low) / 2 * np.sqrt(bend / (_FIRST_ERROR * cost))
        gaps = np.clip(np.ceil(needed), 1, _MOST_AT_FIRST - 1)
        gaps[len(self._own) :] = _MOST_AT_FIRST - 1  # a row may make any of them matter
        for k in range(_MOST_AT_FIRST):
            curves = np.flatnonzero(k <= gaps)
            self._add(curves, (low + (high - low) * k / gaps)[curves])

    def _add_at_usual_prices(self, curves: Indices, lower: Floats, upper: Floats) -> None:
        """A very flat or very steep curve has the slopes of usual prices beyond the usual sizes."""
        for slope in _USUAL_PRICES:
            points = slope / (2 * self._bend)
            is_unusual = (points < _USUAL_SIZES[0]) | (points > _USUAL_SIZES[1])
            unusual = curves[is_unusual[curves]]
            for side in (points, -points):
                self._add(unusual, np.clip(side, lower, upper)[unusual])

    def touch(self, x: Floats) -> bool:
        """Add the tangents that make the MILP exact at this solution. Say if any is new."""
        return self.cut(self._aggregation.sums(x))

    def cut(self, sums: Floats) -> bool:
        """The same, at a solution of the MILP itself."""
        running = self._running(sums)
        curves = np.flatnonzero(running)
        return self._add(curves, sums[self._curved[curves]] / running[curves])

    def add_points(self, column: int, points: Floats) -> None:
        """Touch one column's parabola at these points, if it has one."""
        for curve in np.flatnonzero(self._curved == column):
            self._add(np.full(len(points), curve), points)

    def milp(self) -> Program:
        program = self._aggregation.program
        if not len(self._curved):
            return program
        curves, points = np.array(list(self._touching)).reshape(-1, 2).T
        curves = curves.astype(int)
        weight, switch = self._bend[curves], self._switch[curves]
        empty = sparse.csr_array((program.n_rows, len(self._own)))
        squares, cost = program.stand_ins.squares, program.cost.copy()
        cost[squares.stand_in] += program.curvature[squares.column] / squares.bend
        linear = replace(program, cost=cost, curvature=np.zeros_like(cost), stand_ins=NO_STAND_INS)
        linear = linear.with_columns(empty, 0, np.inf, 1)
        switched, depth = switch != _NO_SWITCH, weight * points**2
        rows = (
            selector(self._stand_in[curves], linear.n_columns)
            - selector(self._curved[curves], linear.n_columns, 2 * weight * points)
            + selector(np.maximum(switch, 0), linear.n_columns, np.where(switched, depth, 0))
        )
        return linear.with_rows(rows, np.where(switched, 0, -depth * self._size[curves]), np.inf)

    def point(self, x: Floats) -> Floats:
        """A solution of the unmerged program, as a solution of the MILP."""
        sums = self._aggregation.sums(x)
        parabolas = self._bend * sums[self._curved] ** 2 / np.maximum(self._running(sums), 1)
        return np.append(sums, parabolas[: len(self._own)])

    def _running(self, sums: Floats) -> Floats:
        return np.where(self._switch == _NO_SWITCH, self._size, np.round(sums[self._switch]))

    def _add(self, curves: Indices, points: Floats) -> bool:
        count, bend = len(self._touching), self._bend[curves]
        reach = np.minimum(_FARTHEST, DEAREST / bend)
        points = np.clip(points, -reach, reach).astype(np.float32)  # so that near ones coincide
        matter = 2 * bend * np.abs(points) >= _FLATTEST
        touching = zip(curves[matter].tolist(), points[matter].tolist(), strict=True)
        self._touching |= dict.fromkeys(touching)
        return len(self._touching) > count


def _switches(aggregation: Aggregation, layout: Layout, switching: Indices) -> Indices:
    """For each column, the one that counts those of its members that are on, or `_NO_SWITCH`."""
    power, on = aggregation.column_class[layout.power], aggregation.column_class[layout.on]
    switch = np.full(aggregation.program.n_columns, _NO_SWITCH)
    switch[power] = on
    # A count serves only if it switches every member of the class.
    is_switched = (switching != NO_ROW) & (switch[power] == on)
    is_as_many = aggregation.sizes[power] == aggregation.sizes[on]
    switch[power[~(is_switched & is_as_many)]] = _NO_SWITCH
    return switch
