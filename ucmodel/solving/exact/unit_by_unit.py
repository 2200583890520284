"""What the Lagrangian relaxation proves once each unit's own commitment must be whole.

At fixed multipliers the units are independent. So the bound is a sum over them, and a unit whose
own cost would rise by more than the gap that is left cannot take that step in a better schedule.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ucmodel.core.arrays import Indices, Mask
from ucmodel.core.clock import Clock
from ucmodel.lp.blocks import blocks_of
from ucmodel.lp.highs import LinearProgram
from ucmodel.lp.program import Program
from ucmodel.solving.decomposition.bound import DualBound
from ucmodel.solving.exact.milp import MilpJob, solve_milp

_WHOLE = 1e-6
_SAFETY = 1e-7  # relative, for HiGHS's tolerances


class _Unit(NamedTuple):
    columns: Indices
    program: Program
    least: float  # a bound on its cost at the multipliers


class UnitByUnit:
    def __init__(self, relaxed: DualBound) -> None:
        self._relaxed, self.bound = relaxed, relaxed.value
        self._units = [
            _Unit(columns, program, relaxed.share_of(rows, columns))
            for rows, columns, program in blocks_of(relaxed.relaxation, relaxed.block)
            if program.integer.any()
        ]

    def make_whole(self, clock: Clock) -> None:
        """Raise the bound by a MILP for each unit whose LP has fractions."""
        for number, (columns, program, least) in enumerate(self._units):
            x = self._relaxed.x[columns][program.integer]
            if np.abs(x - x.round()).max() > _WHOLE and not clock.expired:
                found = solve_milp(MilpJob(program, 1e-7, explore=False), clock).bound
                if (gain := found - least - _SAFETY * abs(least)) > 0:
                    self._units[number] = _Unit(columns, program, least + gain)
                    self.bound += gain

    def ruled_out(self, switches: Mask, cutoff: float, clock: Clock) -> Iterator[Indices]:
        """Those of each unit's binary `switches` that are 0 in any schedule below the cutoff."""
        for columns, program, least in self._units:
            doubted = (
                switches[columns] & program.integer & (program.upper > 0) & (program.lower == 0)
            )
            most = least + max(0.0, cutoff - self.bound) + _SAFETY * abs(least)
            if doubted.any():
                yield columns[_too_dear(program, doubted, most, clock)]


def _too_dear(program: Program, doubted: Mask, most: float, clock: Clock) -> Mask:
    """Ask an LP for any one of the doubted switches. Those that it can afford are cleared."""
    lp = LinearProgram(
        program.with_rows(sparse.csr_array(doubted[None] * 1.0), 1, np.inf), presolve="off"
    )
    while doubted.any():
        if not lp.solve(clock, cutoff=most):
            return doubted & lp.is_past_cutoff
        if lp.value > most:
            break
        x = np.where(doubted, lp.x, 0)
        for column in np.flatnonzero(x >= 0.5 * x.max()):
            doubted[column] = False
            lp.highs.changeCoeff(program.n_rows, column, 0.0)
    return doubted
