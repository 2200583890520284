"""Keeps the costs that HiGHS sees within the range that it can tell apart.

A penalty of 1e13 beside fuel at 20 is more than its arithmetic can hold. But a penalty that is
never paid does its job at any high price. So it is capped, which gives a relaxation, and only if
the answer pays it is the program solved again, with all costs in a larger unit.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from ucmodel.core.arrays import Floats, Mask
from ucmodel.lp.presolve import implied_bounds
from ucmodel.lp.program import Program, Solution

DEAREST = 2.0**25  # the largest cost that HiGHS is given
_HIGHS_TOLERANCE = 1e-7  # on a bound, and on a reduced cost
_FAINT = 100 * _HIGHS_TOLERANCE  # a cost that HiGHS may overlook
_WELL_WITHIN = 1e6  # where a change of unit puts the largest cost that is paid
_WIDEST = 1e9  # the ratio of a coefficient to 1, either way, that HiGHS can be trusted with


class Conditioner:
    """A program's costs in any unit, where a unit is a power of two."""

    def __init__(self, program: Program) -> None:
        self._program = program

    def caps(self, unit: float = 1.0) -> bool:
        return bool(self._dear(unit).any() or np.any(self._program.curvature > DEAREST * unit))

    def relaxation(self, unit: float = 1.0) -> Program:
        """The program with its objective over the unit, and nowhere higher than that."""
        program = self._program
        cost, offset = program.cost / unit, program.offset / unit
        if (dear := self._dear(unit)).any():
            dear &= np.isfinite(self._cheapest)
            capped = np.clip(cost[dear], -DEAREST, DEAREST)
            at = self._cheapest[dear]
            offset = math.fsum([offset, *(cost[dear] * at), *(-capped * at)])
            cost[dear] = capped
        curvature = np.minimum(program.curvature / unit, DEAREST)
        return replace(program, cost=cost, curvature=curvature, offset=offset)

    def cleaned(self, x: Floats) -> Floats:
        """Without the traces that rounding leaves in dear columns."""
        if not (dear := self._dear(1.0)).any():
            return x
        return np.where(dear & (np.abs(x - self._cheapest) <= _HIGHS_TOLERANCE), self._cheapest, x)

    def unit_for(self, x: Floats, unit: float) -> float:
        """This unit, unless the largest cost that x pays is capped in it, or is very small."""
        return self._unit_for(x, self._is_paid(x, unit), unit, least=1e-2)

    def finer_unit(self, x: Floats, unit: float) -> float:
        """The unit in which HiGHS sees the most of the costs that are smaller than those paid."""
        return self._unit_for(x, self._is_paid(x, unit), unit, least=_WELL_WITHIN / 4)

    def unit_for_prices(self, x: Floats, unit: float) -> float:
        """A cost that no solution avoids leaves the optimum alone, but it sets a price."""
        program = self._program
        is_inside = (
            np.minimum.reduce(np.abs([x, x - program.lower, x - program.upper])) > _HIGHS_TOLERANCE
        )
        return self._unit_for(x, self._is_paid(x, unit) | is_inside, unit, least=1e-2)

    def doubt(self, unit: float) -> float:
        """By how much a bound that was found in this unit can be too high, in the program's own."""
        sizes = np.abs(self._program.cost)
        doubtful = (sizes > 0) & ((sizes < _FAINT * unit) | (unit > 1))
        if not doubtful.any():
            return 0.0
        overlooked = np.minimum(sizes[doubtful], _HIGHS_TOLERANCE * unit)
        return float(overlooked @ self._reach[doubtful])

    def rows_out_of_range(self) -> Mask:
        """Those whose coefficients, even when scaled, lie too far apart for HiGHS."""
        matrix = self._program.matrix
        sizes = np.abs(matrix.data)
        is_extreme = sizes > _WIDEST
        if (faint := sizes < 1 / _WIDEST).any():
            is_extreme |= faint & (sizes * self._reach[matrix.indices] > 10 * _HIGHS_TOLERANCE)
        rows = np.searchsorted(matrix.indptr, np.flatnonzero(is_extreme), side="right") - 1
        return np.bincount(rows, minlength=matrix.shape[0]) > 0

    def _is_paid(self, x: Floats, unit: float) -> Mask:
        at_rest = self._cheapest if self.caps(min(unit, 1.0)) else 0.0
        return np.abs(x - at_rest) > _HIGHS_TOLERANCE

    def _unit_for(self, x: Floats, is_paid: Mask, unit: float, least: float) -> float:
        slopes = np.abs(self._program.cost) + 2 * self._program.curvature * np.abs(x)
        largest = slopes[is_paid].max(initial=0) or slopes[slopes < _FAINT * unit].max(initial=0)
        if not largest or least * unit <= largest <= DEAREST * unit:
            return unit
        return 2.0 ** math.ceil(math.log2(largest / _WELL_WITHIN))

    def _dear(self, unit: float) -> Mask:
        return np.abs(self._program.cost) > DEAREST * unit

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
    x = program.stand_ins.settled(Conditioner(program).cleaned(x[: program.n_columns]))
    return Solution(x, program.value(x), np.full(program.n_rows, np.nan))
