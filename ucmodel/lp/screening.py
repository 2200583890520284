"""Finds the lazy rows that matter, on the LP relaxation, where adding one costs a few pivots."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ucmodel.core.arrays import Floats
from ucmodel.core.clock import Clock, OutOfTime
from ucmodel.core.errors import UnsupportedModelError
from ucmodel.lp.highs import LinearProgram
from ucmodel.lp.program import Program
from ucmodel.lp.row_generation import generate_rows

_NEARLY = 5.0  # MW. Whole commitments are likely to break a row that fractions come so near


class Screened(NamedTuple):
    program: Program  # with the rows that were found
    duals: Floats | None  # of the last LP that was solved in time


def screen(program: Program, clock: Clock) -> Screened:
    lp, duals = LinearProgram(program), None

    def solve(held: Program) -> LinearProgram | None:
        nonlocal program, duals
        if held.n_rows > program.n_rows:
            new = slice(program.n_rows, None)
            lp.add_rows(held.matrix[new], held.row_lower[new], held.row_upper[new])
            program = held
        if not lp.solve(clock):
            return None
        duals = lp.duals
        return lp

    with suppress(OutOfTime, UnsupportedModelError):
        if generate_rows(program, solve) is not None:
            program = program.enforcing(program.broken_lazy_rows(lp.x, beyond=-_NEARLY))
    if duals is None:
        return Screened(program, None)
    return Screened(program, np.pad(duals, (0, program.n_rows - len(duals))))
