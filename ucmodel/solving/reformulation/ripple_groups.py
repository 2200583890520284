"""What the rows say of each ripple, and which ripples can be counted together.

Units with one curve that may trade their outputs in a period need only one broken line, whose links
count units. That takes their symmetry out of the search. It is a relaxation whatever the groups.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ucmodel.compile.layout import NO_ROW, Layout
from ucmodel.core import limits
from ucmodel.core.arrays import Floats, Indices, Mask
from ucmodel.core.errors import UnsupportedModelError
from ucmodel.lp.presolve import implied_bounds
from ucmodel.lp.program import Program
from ucmodel.lp.ripples import without_ripples
from ucmodel.model.parts.output import MAX_OUTPUT, MIN_OUTPUT
from ucmodel.solving.reformulation.arches import Arches


class Group(NamedTuple):
    """Ripples that follow one curve. The level on it is column + lean·switch for each."""

    curve: Arches
    stand_in: Indices
    column: Indices
    switch: Indices
    lean: float
    is_switched: bool  # whether a member counts only while its switch is 1, and else has level 0
    is_folded: bool  # whether one short line serves all its arches, which suits a lone ripple

    def running(self, x: Floats) -> Mask:
        return x[self.switch] > 0.5 if self.is_switched else np.ones(len(self.column), bool)

    def levels(self, x: Floats) -> Floats:
        return (x[self.column] + self.lean * x[self.switch])[self.running(x)]


def ripple_groups(program: Program, layout: Layout, switching: Indices, merge: bool) -> list[Group]:
    """A curve takes in its column's parabola, if both are only costs. That makes it tighter."""
    ripples = program.stand_ins.ripples
    stand_in, x, z = ripples.stand_in, ripples.column, ripples.switch
    switch_of = np.full(program.n_columns, -1)
    switch_of[layout.power] = np.where(switching != NO_ROW, layout.on, -1)
    # A ripple that names no switch, as for a minimum of 0 MW, takes its output's.
    z = np.where((z == x) & (switch_of[x] >= 0), switch_of[x], z)
    has_own_switch = switch_of[x] == z
    is_switched = has_own_switch & (ripples.phase == 0) & (program.upper[z] > program.lower[z])
    is_fixed = program.lower[z] == program.upper[z]
    is_level = is_switched | is_fixed | (ripples.shift == 0)
    at_switch = np.where(is_fixed, program.lower[z], is_switched)
    lean = np.where(is_level, 0.0, ripples.shift / ripples.rate)

    lower, upper = _ranges(program, layout, z[is_switched])
    leaning = lean * np.where(is_level, 0, [lower[z], upper[z]])
    low, high = lower[x] + leaning.min(axis=0), upper[x] + leaning.max(axis=0)
    in_rows = np.diff(program.matrix[:, stand_in].tocsc().indptr) > 0
    is_alone = np.bincount(program.stand_ins.arguments, minlength=program.n_columns)[x] == 1
    is_a_cost = is_level & is_alone & ~in_rows & (program.cost[stand_in] > 0)
    traits = _traits(program, layout)[x]
    cannot_trade = np.isnan(traits).any(axis=1)
    spans_several_arches = (high - low) * ripples.rate > 2 * np.pi
    is_folded = cannot_trade & spans_several_arches
    is_a_cost &= ~is_folded
    bend = np.zeros(len(x))
    bend[is_a_cost] = program.curvature[x[is_a_cost]] / program.cost[stand_in[is_a_cost]]
    phase = ripples.phase + ripples.shift * at_switch
    curves = np.array([low, np.maximum(low, high), ripples.rate, phase, ripples.height, bend]).T

    may_merge = merge and layout.n_blocks == 1
    traits[~(may_merge & is_a_cost & has_own_switch)] = np.nan
    keys = np.column_stack([curves, is_switched, program.cost[stand_in], traits])
    members: dict[object, list[int]] = {}
    for k, key in enumerate(keys):
        members.setdefault(k if np.isnan(key).any() else key.tobytes(), []).append(k)

    def group(all_of: list[int]) -> Group:
        first = all_of[0]
        columns = stand_in[all_of], x[all_of], z[all_of]
        curve = _checked(curves[first])
        return Group(curve, *columns, lean[first], is_switched[first], is_folded[first])

    return [group(each) for each in members.values()]


def without_parabolas(program: Program, groups: list[Group]) -> Program:
    """Without the ripples, and the parabolas that their curves have taken in."""
    curvature = program.curvature.copy()
    for group in groups:
        if group.curve.bend:
            curvature[group.column] = 0
    return replace(without_ripples(program), curvature=curvature)


def _ranges(program: Program, layout: Layout, switches: Indices) -> tuple[Floats, Floats]:
    """The bounds of each column, while its own switch is 1."""
    minima = _padded(layout.rows_of([MIN_OUTPUT]), program)
    lower, upper = implied_bounds(program.without_rows(~minima).fixing(switches, 1))
    anywhere = implied_bounds(program)
    lower, upper = np.maximum(lower, anywhere[0]), np.minimum(upper, anywhere[1])
    lower[switches], upper[switches] = program.lower[switches], program.upper[switches]
    return lower, upper


def _traits(program: Program, layout: Layout) -> Floats:
    """For each output, all else that two must share to trade places. NaN if it cannot trade."""
    plain = layout.rows_of([MIN_OUTPUT, MAX_OUTPUT]) & layout.standard_rows
    is_other = _padded(~(plain | (layout.system_rows & ~layout.rewritten_rows)), program)
    is_tied = is_other @ abs(program.matrix) > 0
    power, offer = layout.power, layout.offer
    has_limits = layout.outline.has_switch_limits[:, None]
    period = np.where(is_tied[power] | is_tied[offer] | has_limits, np.nan, _periods(layout))
    of_the_output = program.cost[power], layout.outline.p_max[:, None]
    of_the_offer = (program.curvature, program.cost, program.lower, program.upper)
    own = [*of_the_output, *(figures[offer] for figures in of_the_offer)]
    traits = np.full((program.n_columns, 1 + len(own)), np.nan)
    traits[power] = np.stack(np.broadcast_arrays(period, *own), axis=-1)
    return traits


def _periods(layout: Layout) -> Indices:
    """A number for each period of each scenario, in the shape of the outputs."""
    stages, _, periods = layout.power.shape
    return np.arange(stages * periods).reshape(stages, 1, periods)


def _padded(rows: Mask, program: Program) -> Mask:
    return np.pad(rows, (0, program.n_rows - len(rows)))


def _checked(figures: Floats) -> Arches:
    curve = Arches._make(figures.tolist())
    if not curve.turns <= 2 * limits.VALVE_POINTS + 2:
        raise UnsupportedModelError(
            f"a ripple spans more than {limits.VALVE_POINTS} valve points; bound its variable"
        )
    return curve
