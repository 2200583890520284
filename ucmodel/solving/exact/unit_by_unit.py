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
from ucmodel.lp.dive import WHOLE
from ucmodel.lp.highs import LinearProgram
from ucmodel.lp.program import BOUND_MARGIN, Program
from ucmodel.solving.decomposition.bound import DualBound
from ucmodel.solving.exact.milp import MilpJob, solve_milp

_UNIT_GAP = 1e-7  # of a unit's MILP, since the bound loses the gaps of all of them
_CLEARED = 0.5  # an LP clears each switch with this share of its largest, which saves many LPs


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
            if np.abs(x - x.round()).max() > WHOLE and not clock.expired:
                found = solve_milp(MilpJob(program, _UNIT_GAP, explore=False), clock).bound
                gain = found - least - BOUND_MARGIN * abs(least)
                if gain > 0:
                    self._units[number] = _Unit(columns, program, least + gain)
                    self.bound += gain

    def ruled_out(self, switches: Mask, cutoff: float, clock: Clock) -> Iterator[Indices]:
        """Those of each unit's binary `switches` that are 0 in any schedule below the cutoff."""
        for columns, program, least in self._units:
            is_open = program.integer & (program.lower == 0) & (program.upper > 0)
            candidates = switches[columns] & is_open
            most = least + max(0.0, cutoff - self.bound) + BOUND_MARGIN * abs(least)
            if candidates.any():
                yield columns[_too_dear(program, candidates, most, clock)]


def _too_dear(program: Program, candidates: Mask, most: float, clock: Clock) -> Mask:
    """Ask an LP for any one of the candidate switches. Those that it can afford are cleared."""
    any_of_them = sparse.csr_array(candidates[None].astype(float))
    lp = LinearProgram(program.with_rows(any_of_them, 1, np.inf), presolve="off")
    while candidates.any():
        if not lp.solve(clock, cutoff=most):
            return candidates if lp.is_past_cutoff else np.zeros_like(candidates)
        if lp.value > most:
            break
        x = np.where(candidates, lp.x, 0)
        for column in np.flatnonzero(x >= _CLEARED * x.max()):
            candidates[column] = False
            lp.highs.changeCoeff(program.n_rows, column, 0.0)
    return candidates
