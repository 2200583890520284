"""Linear rows in place of those that hold squares or ripples, so that a conflict can name them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ucmodel.compile.compiler import Compiled
from ucmodel.core.arrays import Floats
from ucmodel.declaring.tags import Family
from ucmodel.lp.program import Program, selector
from ucmodel.solving.reformulation.capacity import switching_rows
from ucmodel.solving.reformulation.estimates import Estimates
from ucmodel.solving.reformulation.symmetry import unaggregated

ESTIMATE = Family(
    "estimate", "A curve lies above its estimate", owner="system", purpose="definition"
)

_MOST_ROUNDS = 25  # an explanation need not be exact, and the relaxation is valid after any round
_CLOSE = 1e-4  # the share of a violation that the estimates may hide
_NOISE = 1e-7  # HiGHS's tolerance on a row


def linearised(compiled: Compiled, closest: Callable[[Compiled], Floats | None]) -> Compiled:
    """A relaxation that is nearly exact at its `closest` point, which breaks the least."""
    if not compiled.program.stand_ins.exist:
        return compiled
    program, layout = compiled.program.without_objective(), compiled.layout
    estimates = Estimates(unaggregated(program), layout, switching_rows(program, layout))
    for _ in range(_MOST_ROUNDS):
        milp = estimates.milp()
        linear = _with(compiled, milp)
        x = closest(linear)
        if x is None:
            break
        own = x[: program.n_columns]
        seen = np.abs(program.row_excess(own)).sum()
        true = np.abs(program.row_excess(program.stand_ins.settled(own))).sum()
        if true <= seen * (1 + _CLOSE) + _NOISE or not estimates.cut(x[: milp.n_columns]):
            break
    return linear


def _with(compiled: Compiled, milp: Program) -> Compiled:
    """The bounds of the added columns become rows, or else they would be taken for edits."""
    added = np.arange(compiled.program.n_columns, milp.n_columns)
    held = np.append(compiled.program.stand_ins.columns, added)
    milp = milp.with_rows(selector(held, milp.n_columns), milp.lower[held], milp.upper[held])
    lower = np.append(compiled.program.lower, np.full(len(added), -np.inf))
    upper = np.append(compiled.program.upper, np.full(len(added), np.inf))
    milp = replace(milp, lower=lower, upper=upper)
    more = milp.n_rows - compiled.program.n_rows, len(added)
    layout, scaling = compiled.layout.extended(ESTIMATE, *more), compiled.scaling.extended(*more)
    return replace(compiled, program=milp, layout=layout, scaling=scaling)
