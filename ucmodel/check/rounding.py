"""What a rounded table may have cost before it was rounded."""

from dataclasses import replace

import numpy as np

from ucmodel.compile.layout import Layout
from ucmodel.core.arrays import Floats, Indices
from ucmodel.core.clock import Clock
from ucmodel.lp.dispatch import minimise
from ucmodel.lp.program import Program


def value_range(
    program: Program, layout: Layout, x: Floats, rounded: Indices, tolerance: float
) -> list[float]:
    """The objective at the cheapest and the dearest feasible point near x, if there is any."""
    whole = program.integer.copy()
    whole[layout.status] = True
    near = program.fixing(whole, x[whole])
    lower, upper = near.lower.copy(), near.upper.copy()
    lower[rounded], upper[rounded] = (
        np.clip(x[rounded] + step, near.lower[rounded], near.upper[rounded])
        for step in (-tolerance, tolerance)
    )
    near = replace(near, lower=lower, upper=upper, integer=np.zeros(program.n_columns, bool))
    slopes = np.zeros(program.n_columns)
    for g in range(len(layout.units)):
        mw, step = x[layout.power[:, g]], 0.5 if layout.is_convex else max(tolerance, 1e-6)
        rise = layout.fuel_cost(g, mw + step) - layout.fuel_cost(g, mw - step)
        slopes[layout.power[:, g]] = rise / (2 * step)
    candidates = [near]
    if uphill := minimise(replace(near.without_objective(), cost=-slopes), Clock()):
        candidates.append(near.fixing(rounded, uphill.x[rounded]))
    found = (minimise(candidate, Clock(), near=x) for candidate in candidates)
    return [solution.value for solution in found if solution]
