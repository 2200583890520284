"""What the rows say of each ripple, and which ripples can be counted together.

Units with one curve that may trade their outputs in an hour need only one broken line, whose links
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
    z = np.where((z == x) & (switch_of[x] >= 0), switch_of[x], z)  # as for a minimum of 0 MW
    is_switched = (switch_of[x] == z) & (ripples.phase == 0) & (program.upper[z] > program.lower[z])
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
    is_folded = np.isnan(traits).any(axis=1) & ((high - low) * ripples.rate > 2 * np.pi)
    is_a_cost &= ~is_folded
    bend = np.divide(program.curvature[x], program.cost[stand_in], 0 * low, where=is_a_cost)
    phase = ripples.phase + ripples.shift * at_switch
    curves = np.array([low, np.maximum(low, high), ripples.rate, phase, ripples.height, bend]).T

    may_merge = merge and layout.n_blocks == 1
    traits[~(may_merge & is_a_cost & (switch_of[x] == z))] = np.nan
    keys = np.column_stack([curves, is_switched, program.cost[stand_in], traits])
    members: dict[object, list[int]] = {}
    for k, key in enumerate(keys):
        members.setdefault(k if np.isnan(key).any() else key.tobytes(), []).append(k)
    alike = lean, is_switched, is_folded
    return [
        Group(_checked(curves[k[0]]), stand_in[k], x[k], z[k], *(each[k[0]] for each in alike))
        for k in members.values()
    ]


def without_parabolas(program: Program, groups: list[Group]) -> Program:
    """Without the ripples, and the parabolas that their curves have taken in."""
    curvature = program.curvature.copy()
    for group in groups:
        curvature[group.column] *= not group.curve.bend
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
    hour = np.where(is_tied[power] | is_tied[offer] | has_limits, np.nan, _hours(layout))
    own = [
        program.cost[power],
        layout.outline.p_max[:, None],
        program.curvature[offer],
    ]
    own += [program.cost[offer], program.lower[offer], program.upper[offer]]
    traits = np.full((program.n_columns, 1 + len(own)), np.nan)
    traits[power] = np.stack(np.broadcast_arrays(hour, *own), axis=-1)
    return traits


def _hours(layout: Layout) -> Indices:
    """A number for each hour of each scenario, in the shape of the outputs."""
    stages, _, hours = layout.power.shape
    return np.arange(stages * hours).reshape(stages, 1, hours)


def _padded(rows: Mask, program: Program) -> Mask:
    return np.pad(rows, (0, program.n_rows - len(rows)))


def _checked(figures: Floats) -> Arches:
    curve = Arches._make(figures.tolist())
    if not curve.turns <= 2 * limits.VALVE_POINTS + 2:
        raise UnsupportedModelError(
            f"a ripple spans more than {limits.VALVE_POINTS} valve points; bound its variable"
        )
    return curve
