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
_MOST_AT_FIRST = 12
_USUAL_SIZES = 1.0, 1e5  # of a variable whose bounds say nothing of its size
_FARTHEST = 1e9  # that a tangent may touch
_STEEP = 1e3  # a curvature that is a penalty, and no fuel curve
_FLATTEST = 1e-7  # a tangent with less slope says nothing that HiGHS would notice


class TangentCuts:
    """The tangents so far. Each curved column has a column that stands for its parabola.

    A tangent at p is a(2px - p²n), where n counts the members of the class that are on.
    """

    def __init__(self, aggregation: Aggregation, layout: Layout, switching: Indices) -> None:
        self._merger, program = aggregation, aggregation.program
        squares = program.stand_ins.squares
        self._own = np.setdiff1d(np.flatnonzero(program.curvature), squares.column)
        self._curved = np.append(self._own, squares.column)
        self._stand_in = np.append(program.n_columns + np.arange(len(self._own)), squares.stand_in)
        self._bend = bend = np.append(program.curvature[self._own], squares.bend)
        switch = np.full(program.n_columns, _NO_SWITCH)
        power, on = aggregation.column_class[layout.power], aggregation.column_class[layout.on]
        switch[power] = on
        # A count of those that are on serves only if it switches every member of the class.
        is_switched = (switching != NO_ROW) & (switch[power] == on)
        switch[power[~is_switched | (aggregation.sizes[power] != aggregation.sizes[on])]] = (
            _NO_SWITCH
        )
        self._switch, self._size = switch[self._curved], aggregation.sizes[self._curved]

        lowest = program.lower / aggregation.sizes
        lowest[power] = np.maximum(lowest[power], layout.outline.p_min[:, None])
        ends = lowest[self._curved], program.upper[self._curved] / self._size
        high = np.minimum(ends[1], _USUAL_SIZES[1])
        low = np.clip(ends[0], -_USUAL_SIZES[1], high)
        self._touching: dict[tuple[int, float], None] = {}
        cost = np.abs(program.cost[self._curved] * high) + bend * high**2 + 1e-300
        # Midway between two tangents that are d apart, the curve lies a(d/2)² above them.
        needed = (high - low) / 2 * np.sqrt(bend / (_FIRST_ERROR * cost))
        gaps = np.clip(np.ceil(needed), 1, _MOST_AT_FIRST - 1)
        gaps[len(self._own) :] = _MOST_AT_FIRST - 1  # a row may make any of them matter
        for k in range(_MOST_AT_FIRST):
            curves = np.flatnonzero(k <= gaps)
            self._add(curves, (low + (high - low) * k / gaps)[curves])
        # The bounds on a user's own variable may say nothing of its size, so try all sizes.
        others = np.flatnonzero(~np.isin(self._curved, power))
        for size in np.geomspace(*_USUAL_SIZES, 34):
            for side in (size, -size):
                self._add(others, np.clip(side, low[others], high[others]))
        # A very flat or very steep curve does its work beyond those, at the slopes of usual prices.
        any_size = np.union1d(others, np.flatnonzero(bend > _STEEP))
        for slope in np.geomspace(1, 1e4, 9):
            points = slope / (2 * bend)
            unusual = np.flatnonzero((points < _USUAL_SIZES[0]) | (points > _USUAL_SIZES[1]))
            unusual = np.intersect1d(unusual, any_size)
            for side in (points, -points):
                self._add(unusual, np.clip(side, *ends)[unusual])

    def touch(self, x: Floats) -> bool:
        """Add the tangents that make the MILP exact at this solution. Say if any is new."""
        return self.cut(self._merger.sums(x))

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
        program = self._merger.program
        if not len(self._curved):
            return program
        curves, points = np.array(list(self._touching)).reshape(-1, 2).T
        curves = curves.astype(int)
        weight, switch = self._bend[curves], self._switch[curves]
        empty = sparse.csr_array((program.n_rows, len(self._own)))
        squares, cost = program.stand_ins.squares, program.cost.copy()
        cost[squares.stand_in] += program.curvature[squares.column] / squares.bend
        linear = replace(program, cost=cost, curvature=0 * cost, stand_ins=NO_STAND_INS)
        linear = linear.with_columns(empty, 0, np.inf, 1)
        switched, depth = switch != _NO_SWITCH, weight * points**2
        rows = (
            selector(self._stand_in[curves], linear.n_columns)
            - selector(self._curved[curves], linear.n_columns, 2 * weight * points)
            + selector(np.maximum(switch, 0), linear.n_columns, depth * switched)
        )
        return linear.with_rows(rows, np.where(switched, 0, -depth * self._size[curves]), np.inf)

    def point(self, x: Floats) -> Floats:
        """A solution of the unmerged program, as a solution of the MILP."""
        sums = self._merger.sums(x)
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
