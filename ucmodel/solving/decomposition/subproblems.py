"""A compiled model, seen as one subproblem for each unit and the rows that couple them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ucmodel.compile.compiler import Compiled
from ucmodel.compile.cost_weights import Weights, cost_weights
from ucmodel.compile.figures import UnitFigures
from ucmodel.compile.layout import Layout
from ucmodel.compile.sides import Sides, find_sides
from ucmodel.core.arrays import Floats, Indices, Mask
from ucmodel.core.clock import Clock
from ucmodel.lp.conditioning import Conditioner
from ucmodel.lp.presolve import reduce, with_tight_coefficients
from ucmodel.lp.program import Program
from ucmodel.lp.screening import screen
from ucmodel.model import nonconvex
from ucmodel.model.parts import fuel, output, ramps, start_steps, start_types, status, up_down
from ucmodel.model.parts import start_matching as matching
from ucmodel.solving.decomposition.read_tables import read_unit_tables
from ucmodel.solving.decomposition.unit_tables import UnitTables
from ucmodel.solving.reformulation.capacity import switching_rows
from ucmodel.solving.reformulation.estimates import Estimates
from ucmodel.solving.reformulation.symmetry import unaggregated

DROPPABLE = {  # the tables can do without these, for some units or for all
    *(status.MUST_RUN, status.ONE_CHANGE, up_down.MIN_UP),
    *(output.MIN_OUTPUT, ramps.RAMP_UP, ramps.RAMP_DOWN),
}
_UNDERSTOOD = DROPPABLE | {
    *(status.TRANSITION, status.START_IS_ON, status.STOP_IS_OFF, up_down.MIN_DOWN),
    *(output.MAX_OUTPUT, output.START_LIMIT, output.STOP_LIMIT, output.FIRST_STOP),
    *(output.START_TRAJECTORY, output.STOP_TRAJECTORY),
    *(fuel.SEGMENT_SUM, fuel.SEGMENT_LIMIT, fuel.FUEL_KINK, start_steps.START_STEP),
    *(start_types.START_HAS_TYPE, start_types.TYPE_FOLLOWS_STOP, start_types.TYPE_IS_DUE),
    *(matching.REST_ENDS_IN_START, matching.REST_BEGINS_IN_STOP, matching.REST_IS_CHARGED),
    *(nonconvex.STRETCH_SUM, nonconvex.STRETCH_OPEN, nonconvex.STRETCH_FULL),
    nonconvex.PROHIBITED_ZONE,
}

# The weights by which a dive rounds, as shares of the smallest unit's. A zone or a count of pieces
# moves an output further than one piece does.
_PIECE_WEIGHT, _ZONE_WEIGHT = 1 / 100, 1 / 2


class Pieces(NamedTuple):
    """The integers that pick a piece of a unit's curve."""

    columns: Indices
    cells: Indices  # the unit and period of each, as a flat index


@dataclass(frozen=True)
class Decomposition:
    program: Program  # which alone decides what is feasible
    tightened: Program  # with the bounds that its rows imply
    guide: Program  # the same, with huge costs capped: a relaxation
    layout: Layout
    figures: UnitFigures
    tables: UnitTables
    weights: list[Weights]  # of the fuel and of the starts in the objective
    side_rows: Mask  # those that can bind, and that the tables know nothing of
    priced_rows: Mask
    sides: Sides
    first_duals: Floats | None = None  # of the LP relaxation, if that has been solved

    @property
    def coupling_rows(self) -> Mask:
        return self.layout.system_rows | self.side_rows

    @property
    def has_additions(self) -> bool:
        """Whether it has rows or columns that may tie any period to any other."""
        others = self.side_rows & ~self.layout.line_rows
        return bool(others.any() or self.layout.users_columns.any())

    @property
    def is_more_than_its_tables(self) -> bool:
        return self.has_additions or self.program.lazy is not None

    def screened(self, clock: Clock) -> "Decomposition":
        """With the lines' limits that the LP relaxation runs into, as further side rows."""
        if self.program.lazy is None:
            return self
        found, duals = screen(self.linear, clock)
        keys, known = found.lazy_keys, self.program.n_rows
        program, tightened, guide = (
            p.enforcing(keys) for p in (self.program, self.tightened, self.guide)
        )
        if duals is not None:
            assert found.lazy is not None
            duals = np.append(duals[:known], duals[found.lazy.places[np.argsort(keys)]])
        side_rows = np.pad(self.side_rows, (0, len(keys)), constant_values=True)
        extended = replace(self, program=program, tightened=tightened, guide=guide)
        layout = self.layout.fitted(program)
        return replace(extended, layout=layout, side_rows=side_rows, first_duals=duals)

    @cached_property
    def decided(self) -> Mask:
        """The cells of the status that a commitment decides. An LP finds the relaxed ones."""
        whole_on, whole_start, whole_stop = self.program.integer[self.layout.status]
        whole_switch = whole_start | whole_stop
        on = whole_on | whole_switch
        on[:, :-1] |= whole_switch[:, 1:]  # a whole switch needs a whole state before it
        switch = on.copy()
        switch[:, 1:] &= on[:, :-1]
        return np.stack([on, switch, switch])

    @cached_property
    def other_integers(self) -> Indices:
        """Those of the program that are open, and no part of the status."""
        free = self.program.integer & (self.program.lower < self.program.upper)
        free[self.layout.status] = False
        return np.flatnonzero(free)

    @cached_property
    def users_integers(self) -> Indices:
        return np.setdiff1d(self.other_integers, self.sides.columns)

    @cached_property
    def pieces(self) -> Pieces:
        """Those of `linear`."""
        layout, cell = self.layout, np.full(self.linear.n_columns, -1)
        cell[layout.power] = np.arange(layout.on.size).reshape(layout.on.shape)
        cell[self.sides.columns] = cell[self.sides.power]
        owners = self.first_estimates.link_owners
        cell[len(cell) - len(owners) :] = cell[owners]
        cell[layout.power] = -1
        columns = np.flatnonzero(self.linear.integer & (cell >= 0))
        return Pieces(columns, cell[columns])

    @cached_property
    def coarse_weights(self) -> Floats:
        """The `rounding_weights` of a dive that leaves each ripple on its convex hull."""
        weights = self.rounding_weights.copy()
        weights[self.program.n_columns :] = 0
        return weights

    @cached_property
    def rounding_weights(self) -> Floats:
        """A dive rounds large units first, the user's integers among them, and pieces last."""
        sizes = np.maximum(self.tables.units["p_max"], 1)
        weights = np.zeros(self.linear.n_columns)
        weights[self.linear.integer] = _PIECE_WEIGHT * sizes.min()
        weights[self.linear.integer & (self.linear.upper > 1)] = _ZONE_WEIGHT * sizes.min()
        weights[self.sides.columns] = _ZONE_WEIGHT * sizes.min()
        weights[self.layout.status] = 0
        weights[self.layout.on] = np.where(self.decided[0], sizes[:, None], 0)
        weights[self.users_integers] = np.median(sizes)
        return weights

    @cached_property
    def linear(self) -> Program:
        """The guide, with estimates from below in place of its curves."""
        return self.first_estimates.milp()

    @cached_property
    def first_estimates(self) -> Estimates:
        return self.estimates()

    def estimates(self) -> Estimates:
        """New ones, which the caller may refine."""
        guide, layout = self.guide, self.layout
        switching = (
            switching_rows(guide, layout) if guide.is_curved else np.zeros_like(layout.power)
        )
        return Estimates(unaggregated(guide), layout, switching)


def decompose(compiled: Compiled, clock: Clock) -> Decomposition | None:
    """The decomposition, or None if the bounds alone prove the model infeasible."""
    program, layout = compiled.for_solving.program, compiled.layout
    if (reduction := reduce(program, layout.system_rows)) is None:
        return None
    tightened = reduction.tightened(program)
    guide = with_tight_coefficients(Conditioner(tightened).relaxation(), layout.added_rows)
    clock.check()
    weights = [cost_weights(compiled, name) for name in ("fuel_cost", "start_cost")]
    side_rows = np.zeros(program.n_rows, bool)
    side_rows[reduction.rows] = True
    is_understood = layout.rows_of(_UNDERSTOOD) & layout.standard_rows
    side_rows &= ~(layout.system_rows | is_understood)
    tables = read_unit_tables(tightened, layout, compiled.figures, *weights)
    marks = side_rows, compiled.sensitivity.priced_rows, find_sides(compiled)
    return Decomposition(
        program, tightened, guide, layout, compiled.figures, tables, weights, *marks
    )
