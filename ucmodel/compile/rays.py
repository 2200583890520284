"""Keeps a program bounded where only its lazy rows bound it.

A solver finds a lazy row from a solution that breaks it, and an unbounded relaxation has none. So
each lazy row that stops a ray is stated from the start, as a copy with so much room that it
never binds. The row itself is then found, and priced, in the usual way.
"""

from dataclasses import replace

import numpy as np

from ucmodel.core.arrays import Floats, Mask
from ucmodel.core.clock import Clock
from ucmodel.declaring.tags import Family
from ucmodel.lp.highs import LinearProgram
from ucmodel.lp.lazy_rows import NO_KEYS
from ucmodel.lp.presolve import implied_bounds
from ucmodel.lp.program import Program

_ROOM = 1e4  # MW, between a copy and its row
_FAR = 1e10  # MW along a ray, by which every row that stops it is broken
_SLOPE = 1e-7  # HiGHS's tolerance: a cost or a row that changes by less along a ray is level

BACKSTOP = Family("backstop", "A flow is finite", owner="system", purpose="definition")


def with_backstops(program: Program, clock: Clock) -> Program:
    if program.lazy is None or not _may_be_unbounded(program):
        return program
    source, seen = program.lazy.source, NO_KEYS
    while (ray := _improving_ray(program, clock)) is not None:
        if not len(keys := source.broken(_FAR * ray, 0.0, seen)):
            break
        rows, upper = source.rows(keys)
        rows.resize(len(keys), program.n_columns)
        if not (stops := rows @ ray > _SLOPE).any():
            break
        program = program.with_rows(rows[stops], -np.inf, upper[stops] + _ROOM)
        seen = np.append(seen, keys[stops])
    return program


def _may_be_unbounded(program: Program) -> bool:
    def gains_without_end(lower: Floats, upper: Floats) -> Mask:
        return np.where(program.cost < 0, np.isinf(upper), np.isinf(lower)) & (program.cost != 0)

    return bool(
        gains_without_end(program.lower, program.upper).any()
        and gains_without_end(*implied_bounds(program)).any()
    )


def _improving_ray(program: Program, clock: Clock) -> Floats | None:
    """A direction in which the cost falls for ever. No column with a square can take part."""
    is_linear = program.curvature == 0
    is_linear[program.stand_ins.squares.column] = False
    directions = replace(
        program,
        row_lower=np.where(np.isinf(program.row_lower), -np.inf, 0),
        row_upper=np.where(np.isinf(program.row_upper), np.inf, 0),
        lower=np.where(np.isinf(program.lower) & is_linear, -1.0, 0),
        upper=np.where(np.isinf(program.upper) & is_linear, 1.0, 0),
        offset=0.0,
    )
    lp = LinearProgram(directions)
    return lp.x if lp.solve(clock) and lp.value < -_SLOPE else None
