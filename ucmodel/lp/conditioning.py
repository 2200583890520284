"""Keeps the costs that HiGHS sees within the range that it can tell apart.

A penalty of 1e13 beside fuel at 20 is more than its arithmetic can hold. But a penalty that is
never paid does its job at any high price. So it is capped, which gives a relaxation, and only if
the answer pays it is the program solved again, with all costs divided by a scale.
"""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ucmodel.core.arrays import Floats, Mask
from ucmodel.lp.presolve import implied_bounds
from ucmodel.lp.program import Program, Solution

DEAREST = 2.0**25  # the largest cost that HiGHS is given
_HIGHS_TOLERANCE = 1e-7  # on a bound, and on a reduced cost
_FAINT = 100 * _HIGHS_TOLERANCE  # a cost that HiGHS may overlook
_WELL_WITHIN = 1e6  # where a change of scale puts the largest cost that is paid
_SMALLEST_PAID = 1e-2  # the costs are scaled up if even the largest that is paid is below this
_WIDEST = 1e9  # the ratio of a coefficient to 1, either way, that HiGHS can be trusted with


class ScaledCosts(NamedTuple):
    """A program as HiGHS is given it."""

    program: Program
    scale: float
    bound_error: float
    are_true: bool  # whether they are neither scaled nor capped


class Conditioner:
    """A program's costs divided by any scale. A scale is a power of two, which rounds nothing."""

    def __init__(self, program: Program) -> None:
        self._program = program

    def caps(self, scale: float = 1.0) -> bool:
        return bool(self._dear(scale).any() or np.any(self._program.curvature > DEAREST * scale))

    def scaled(self, scale: float) -> ScaledCosts:
        are_true = scale == 1 and not self.caps()
        return ScaledCosts(self.relaxation(scale), scale, self.bound_error(scale), are_true)

    def relaxation(self, scale: float = 1.0) -> Program:
        """The program with its objective over the scale, and nowhere higher than that."""
        program = self._program
        cost, offset = program.cost / scale, program.offset / scale
        dear = self._dear(scale)
        if dear.any():
            dear &= np.isfinite(self._cheapest)
            capped = np.clip(cost[dear], -DEAREST, DEAREST)
            at = self._cheapest[dear]
            offset = math.fsum([offset, *(cost[dear] * at), *(-capped * at)])
            cost[dear] = capped
        curvature = np.minimum(program.curvature / scale, DEAREST)
        return replace(program, cost=cost, curvature=curvature, offset=offset)

    def cleaned(self, x: Floats) -> Floats:
        """Without the traces that rounding leaves in dear columns."""
        dear = self._dear(1.0)
        if not dear.any():
            return x
        return np.where(dear & (np.abs(x - self._cheapest) <= _HIGHS_TOLERANCE), self._cheapest, x)

    def scale_for(self, x: Floats, scale: float) -> float:
        """This scale, unless the largest cost that x pays is capped at it, or is very small."""
        return self._scale_for(x, self._is_paid(x, scale), scale, _SMALLEST_PAID)

    def finer_scale(self, x: Floats, scale: float) -> float:
        """The scale at which HiGHS sees the most of the costs that are smaller than those paid."""
        return self._scale_for(x, self._is_paid(x, scale), scale, least=_WELL_WITHIN / 4)

    def scale_for_prices(self, x: Floats, scale: float) -> float:
        """A cost that no solution avoids leaves the optimum alone, but it sets a price."""
        program = self._program
        distances = np.abs([x, x - program.lower, x - program.upper])
        is_inside = distances.min(axis=0) > _HIGHS_TOLERANCE
        return self._scale_for(x, self._is_paid(x, scale) | is_inside, scale, _SMALLEST_PAID)

    def bound_error(self, scale: float) -> float:
        """By how much a bound that HiGHS found at this scale can be too high, in true costs."""
        sizes = np.abs(self._program.cost)
        is_blurred = (sizes > 0) & ((sizes < _FAINT * scale) | (scale > 1))
        if not is_blurred.any():
            return 0.0
        overlooked = np.minimum(sizes[is_blurred], _HIGHS_TOLERANCE * scale)
        return float(overlooked @ self._reach[is_blurred])

    def rows_out_of_range(self) -> Mask:
        """Those whose coefficients, even when scaled, lie too far apart for HiGHS."""
        matrix = self._program.matrix
        sizes = np.abs(matrix.data)
        is_extreme = sizes > _WIDEST
        is_faint = sizes < 1 / _WIDEST
        if is_faint.any():
            matters = sizes * self._reach[matrix.indices] > 10 * _HIGHS_TOLERANCE
            is_extreme |= is_faint & matters
        rows = np.searchsorted(matrix.indptr, np.flatnonzero(is_extreme), side="right") - 1
        return np.bincount(rows, minlength=matrix.shape[0]) > 0

    def _is_paid(self, x: Floats, scale: float) -> Mask:
        at_rest = self._cheapest if self.caps(min(scale, 1.0)) else 0.0
        return np.abs(x - at_rest) > _HIGHS_TOLERANCE

    def _scale_for(self, x: Floats, is_paid: Mask, scale: float, least: float) -> float:
        slopes = np.abs(self._program.cost) + 2 * self._program.curvature * np.abs(x)
        largest = slopes[is_paid].max(initial=0)
        if not largest:  # nothing is paid, perhaps only because HiGHS overlooked a faint gain
            largest = slopes[slopes < _FAINT * scale].max(initial=0)
        if not largest or least * scale <= largest <= DEAREST * scale:
            return scale
        return 2.0 ** math.ceil(math.log2(largest / _WELL_WITHIN))

    def _dear(self, scale: float) -> Mask:
        return np.abs(self._program.cost) > DEAREST * scale

    @cached_property
    def _bounds(self) -> tuple[Floats, Floats]:
        return implied_bounds(self._program)

    @cached_property
    def _cheapest(self) -> Floats:
        """The end of each column's range at which its linear cost is least."""
        return np.where(self._program.cost >= 0, *self._bounds)

    @cached_property
    def _reach(self) -> Floats:
        """How far each column can move. One without limits counts as far as the widest other."""
        reach = np.maximum(self._bounds[1] - self._bounds[0], 0)
        return np.minimum(reach, reach[np.isfinite(reach)].max(initial=1.0))


def unpriced(program: Program, x: Floats) -> Solution:
    """A solution that no dispatch has priced, from the first of these columns."""
    x = Conditioner(program).cleaned(x[: program.n_columns])
    x = program.stand_ins.settled(x)
    return Solution(x, program.value(x), np.full(program.n_rows, np.nan))
