"""What a conflict can be blamed on: the user's rows and bounds, and the model's own rules.

Each is a place in one sequence, which holds the program's rows and then its columns.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from ucmodel.compile.compiler import Compiled
from ucmodel.compile.layout import NO_OWNER
from ucmodel.core.arrays import Floats, Indices, Mask
from ucmodel.declaring.tags import Family
from ucmodel.lp.program import Program
from ucmodel.model.parts.status import TRANSITION
from ucmodel.solving.infeasibility.violations import describe_bounds


class Suspects:
    def __init__(self, compiled: Compiled) -> None:
        self._compiled, self._layout = compiled, compiled.layout
        self.owner = np.append(self._layout.row_device, self._layout.column_unit)

    @cached_property
    def declared_bounds(self) -> tuple[Floats, Floats]:
        """The bounds on the model's own columns before any edit. The user's have none."""
        compiled, layout = self._compiled, self._layout
        bounds = np.full((compiled.program.n_columns, 2), np.nan)
        for number, quantity in enumerate(layout.quantities):
            for column in np.flatnonzero(layout.column_quantity == number).tolist():
                bounds[column] = quantity.bounds_of(compiled.variables[column])
        lower, upper = np.where(np.isnan(bounds), [-np.inf, np.inf], bounds).T
        return lower, upper

    @cached_property
    def edits(self) -> Indices:
        program, (lower, upper) = self._compiled.program, self.declared_bounds
        is_tighter = (program.lower > lower) | (program.upper < upper)
        return np.flatnonzero(np.append(self._layout.users_rows, is_tighter))

    @cached_property
    def line_rows(self) -> Indices:
        return np.flatnonzero(self._layout.line_rows)

    @cached_property
    def free_bounds(self) -> tuple[Floats, Floats]:
        """What is left of a column's bounds when it is dropped."""
        return np.minimum(self.declared_bounds[0], 0), self.declared_bounds[1]

    @cached_property
    def must_take(self) -> list[Indices]:
        """The columns of each device whose own figures force them above zero."""
        devices, n_rows = self._layout.column_device, self._compiled.program.n_rows
        forced = np.setdiff1d(np.flatnonzero(self.declared_bounds[0] > 0), self.edits - n_rows)
        return [n_rows + forced[devices[forced] == n] for n in np.unique(devices[forced])]

    @cached_property
    def definitions(self) -> Indices:
        """The rows that only say what a start and a stop are, as minimum times of a period do."""
        layout = self._layout
        return np.flatnonzero(self._routine & ~layout.rows_for("limit"))

    @cached_property
    def rules(self) -> list[Indices]:
        """The rows of each other family, from the least telling explanation to the plainest."""
        layout = self._layout
        order = sorted(layout.families, key=lambda f: (f.purpose != "cut", f.purpose == "limit"))
        return [np.setdiff1d(np.flatnonzero(layout.rows_of([f])), self.definitions) for f in order]

    @cached_property
    def _routine(self) -> Mask:
        """The rows that say nothing which sets their unit apart."""
        layout = self._layout
        routine = layout.rows_for("definition")
        all_units = self._compiled.figures.units.values()
        for family in layout.families:
            if family.is_routine_for:
                units = np.flatnonzero([family.is_routine_for(unit) for unit in all_units])
                routine |= layout.rows_of([family]) & np.isin(layout.row_device, units)
        return routine

    def named(
        self, blamed: Mask, broken: Indices
    ) -> tuple[tuple[str, ...], tuple[Family, ...], set[int]]:
        """The edits, the rules, and the units that are held back by more than their maximum."""
        compiled, layout = self._compiled, self._layout
        n_rows = compiled.program.n_rows
        edits = tuple(
            compiled.constraints[place].name
            if place < n_rows
            else describe_bounds(compiled.variables[place - n_rows])
            for place in self.edits[blamed[self.edits]]
        )
        edits += tuple(self._edits_within(broken))
        rows = blamed[:n_rows] & ~layout.users_rows
        rows[self.definitions] = False
        if not np.any(rows & (layout.row_device != NO_OWNER)):
            rows |= blamed[:n_rows] & layout.rows_of([TRANSITION])
        families = tuple(dict.fromkeys(layout.families[n] for n in layout.row_family[rows]))
        rows[broken] = True
        owners = set(layout.row_device[rows & ~self._routine].tolist())
        owners |= {layout.column_device[c[0] - n_rows] for c in self.must_take if blamed[c].any()}
        return edits, families, owners

    def _edits_within(self, broken: Indices) -> Iterator[str]:
        """A broken balance or reserve may itself hold the edit that breaks it."""
        compiled, layout = self._compiled, self._layout
        for row in broken[layout.system_rows[broken]].tolist():
            constraint = compiled.constraints[row]
            if layout.rewritten_rows[row]:
                yield constraint.name
            elif row in layout.balance:
                supply = constraint.parent_block().extra_supply[constraint.index()]
                if supply.is_fixed() and supply():
                    yield f"{supply.name} = {supply():g}"


def without(program: Program, dropped: Mask, lower: Floats, upper: Floats) -> Program:
    """The program without these rows, and with these columns at least as free as those bounds."""
    rows, columns = dropped[: program.n_rows], np.flatnonzero(dropped[program.n_rows :])
    new_lower, new_upper = program.lower.copy(), program.upper.copy()
    new_lower[columns] = np.minimum(lower[columns], new_lower[columns])
    new_upper[columns] = np.maximum(upper[columns], new_upper[columns])
    return replace(program.without_rows(rows), lower=new_lower, upper=new_upper)
