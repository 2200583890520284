"""Finds the lazy rows that matter, on the LP relaxation, where adding one costs a few pivots."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ucmodel.core.arrays import Floats
from ucmodel.core.clock import Clock, OutOfTime
from ucmodel.core.errors import UnsupportedModelError
from ucmodel.lp.highs import LinearProgram
from ucmodel.lp.program import Program

_NEARLY = 5.0  # MW. Whole commitments are likely to break a row that fractions come so near


class Screened(NamedTuple):
    program: Program  # with the rows that were found
    duals: Floats | None  # of the last LP that was solved in time


def screen(program: Program, clock: Clock) -> Screened:
    lp, duals = LinearProgram(program), None
    with suppress(OutOfTime, UnsupportedModelError):
        while lp.solve(clock):
            duals, known = lp.duals, program.n_rows
            if not len(broken := program.broken_lazy_rows(lp.x)):
                program = program.enforcing(program.broken_lazy_rows(lp.x, -_NEARLY))
                break
            program = program.enforcing(broken)
            lp.add_rows(
                program.matrix[known:], program.row_lower[known:], program.row_upper[known:]
            )
    return Screened(
        program, None if duals is None else np.pad(duals, (0, program.n_rows - len(duals)))
    )
