"""How the declared costs enter an objective that the user may have changed."""

from typing import NamedTuple

import numpy as np

from ucmodel.compile.compiler import Compiled
from ucmodel.compile.layout import NO_OWNER
from ucmodel.core.arrays import Floats, Mask

_SAME = 1e-12  # relative: two costs this near differ only by rounding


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
    helpers = linear.copy()
    helpers[layout.status] = helpers[layout.power] = 0

    def sums_by_unit(values: Floats | Mask, where: Mask) -> Floats:
        return np.bincount(layout.column_unit[where], values[where], layout.n_units).astype(float)

    # The multiple that fits a unit's helpers best, by least squares.
    overlap = sums_by_unit(helpers * cost, helpers != 0)
    norm = sums_by_unit(helpers * helpers, helpers != 0)
    # A unit without helpers holds the cost once if its columns carry just that, and else none.
    once = 1 / abs(compiled.scale)
    differs = ~np.isclose(cost, once * linear, rtol=_SAME, atol=0)
    without_helpers = np.where(sums_by_unit(differs, linear != 0) == 0, once, 0.0)
    multiple = np.divide(overlap, norm, out=without_helpers, where=norm > 0)
    return Weights(multiple, multiple[layout.column_unit] * linear)
