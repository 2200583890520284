"""How the declared costs enter an objective that the user may have changed."""

from typing import NamedTuple

import numpy as np

from ucmodel.compile.compiler import Compiled
from ucmodel.compile.layout import NO_OWNER
from ucmodel.core.arrays import Floats


class Weights(NamedTuple):
    """How much of one declared cost the active objective holds."""

    by_unit: Floats
    by_column: Floats


def cost_weights(compiled: Compiled, name: str) -> Weights:
    """Split the objective into multiples of each unit's declared cost, and the rest.

    A formulation spreads a cost over helper columns of its own.
    Their share of the active objective tells how much of that cost it holds.
    """
    layout, cost = compiled.layout, compiled.program.cost
    linear = compiled.declared_cost(name)
    linear[layout.column_unit == NO_OWNER] = 0
    helpers: Floats = linear.copy()
    helpers[layout.status], helpers[layout.power] = 0, 0
    at = np.flatnonzero(helpers)
    shared, own = (
        np.bincount(layout.column_unit[at], helpers[at] * other[at], layout.n_units)
        for other in (cost, helpers)
    )
    # A unit without helpers holds the cost once if its columns carry just that, and else none.
    once, at = 1 / abs(compiled.scale), np.flatnonzero(linear)
    differing = ~np.isclose(cost[at], once * linear[at], rtol=1e-12, atol=0)
    is_plain = np.bincount(layout.column_unit[at], differing, len(own)) == 0
    multiple = np.divide(shared, own, out=once * is_plain, where=own > 0)
    return Weights(multiple, multiple[layout.column_unit] * linear)
