"""What a rounded table may have cost before it was rounded."""

from dataclasses import replace

import numpy as np

from ucmodel.compile.compiler import MatrixModel
from ucmodel.core.arrays import Floats, Indices, Mask
from ucmodel.core.clock import Clock
from ucmodel.lp.dispatch import minimise
from ucmodel.lp.program import SMALLEST_GAP, Program
from ucmodel.model.nonconvex import PAST_BEND
from ucmodel.solving.exact.milp import MilpJob, solve_milp


def value_range(
    compiled: MatrixModel, x: Floats, rounded: Indices, tolerance: float
) -> list[float]:
    """The objective at the cheapest and the dearest feasible point near x, if there is any."""
    program, layout = compiled.program, compiled.layout
    whole = program.integer.copy()
    whole[layout.status] = True
    # A figure may have been rounded from the other side of a bend.
    bends = layout.columns_of([PAST_BEND])
    near = program.fixing(whole & ~bends, x[whole & ~bends])
    lower, upper = near.lower.copy(), near.upper.copy()
    lower[rounded], upper[rounded] = (
        np.clip(x[rounded] + step, near.lower[rounded], near.upper[rounded])
        for step in (-tolerance, tolerance)
    )
    near = replace(near, lower=lower, upper=upper, integer=np.zeros(program.n_columns, bool))
    step = 0.5 if layout.is_convex else max(tolerance, 1e-6)
    # At a valve point both sides are uphill, and the slope across it shows neither.
    spans = [(-step, step)] if layout.is_convex else [(-step, step), (0.0, step), (-step, 0.0)]
    candidates, free = [near.fixing(bends, x[bends])], near.without_objective()
    for span in spans:
        slopes = _slopes(compiled, x, *span)
        if up := minimise(replace(free, cost=-slopes), Clock()):
            dearest = _on_sides(near, bends, rounded, up.x)
            candidates.append(dearest.fixing(rounded, up.x[rounded]))
        if bends.any() and (down := minimise(replace(free, cost=slopes), Clock())):
            candidates.append(_on_sides(near, bends, rounded, down.x))
    found = (minimise(candidate, Clock(), near=x) for candidate in candidates)
    return [solution.value for solution in found if solution]


def _on_sides(near: Program, bends: Mask, rounded: Indices, x: Floats) -> Program:
    """With each output held to the side of each bend on which it lies in x."""
    if not bends.any():
        return near
    held = near.fixing(rounded, x[rounded]).with_open_stand_ins().without_objective()
    sides = solve_milp(MilpJob(replace(held, integer=bends), SMALLEST_GAP), Clock()).x
    return near.fixing(bends, np.round((x if sides is None else sides)[bends]))


def _slopes(compiled: MatrixModel, x: Floats, back: float, ahead: float) -> Floats:
    """Of each output's cost, between these two steps from it."""
    layout, figures = compiled.layout, compiled.figures
    slopes = np.zeros(len(x))
    for g, unit in enumerate(figures.units.values()):
        mw = x[layout.power[:, g]]
        rise = figures.fuel_cost(g, mw + ahead) - figures.fuel_cost(g, mw + back)
        slopes[layout.power[:, g]] = rise / (ahead - back)
        if emits := unit.emissions:
            rate = 2 * emits.quadratic * mw + emits.linear
            slopes[layout.power[:, g]] += figures.emission_prices[g] * rate
    return slopes
