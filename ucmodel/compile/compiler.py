"""From a Pyomo model, as the user left it, to a program."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC

from ucmodel.compile.costing import Costing
from ucmodel.compile.expressions import Reader
from ucmodel.compile.extract import collected, extract
from ucmodel.compile.figures import UnitFigures, read_figures
from ucmodel.compile.labels import Labels, qualified, read_labels
from ucmodel.compile.layout import Layout
from ucmodel.compile.leeway import eased_everywhere, eased_where_delicate, with_whole_bounds
from ucmodel.compile.lifting import with_stand_ins
from ucmodel.compile.line_limits import LineLimits
from ucmodel.compile.locate import find_layout
from ucmodel.compile.penalties import PENALTY, Floors, lift_penalties
from ucmodel.compile.rays import BACKSTOP, with_backstops
from ucmodel.compile.readouts import Supply, read_side_costs, read_supplies
from ucmodel.compile.refusals import (
    active_objective,
    commitment_blocks,
    import_suffixes,
    refuse_replaced_components,
    refuse_unknown_components,
)
from ucmodel.compile.scaling import Scaling, scaled
from ucmodel.compile.sensitivity import BODY, PlacedTerm, Sensitivity, find_sensitivity
from ucmodel.compile.users_variables import UsersVariable, read_users_variables
from ucmodel.compile.wiring import Wiring, read_wiring, wired_stages
from ucmodel.core.arrays import Floats
from ucmodel.core.clock import Clock
from ucmodel.core.errors import UnsupportedModelError
from ucmodel.declaring.on_demand import stated_rows
from ucmodel.lp.conditioning import Conditioner
from ucmodel.lp.program import Program
from ucmodel.model.declared import declared_variables
from ucmodel.model.terms import Model

_LARGEST_ENTRY = 1e15  # that HiGHS accepts


@dataclass(frozen=True)
class MatrixModel:
    """A scaled program and its meaning. It holds arrays alone, so it can go to another process."""

    program: Program
    scaling: Scaling
    layout: Layout
    sensitivity: Sensitivity
    floors: Floors
    networks: LineLimits | None
    costing: Costing
    labels: Labels
    supplies: dict[str, Supply]  # by the kind of device
    users_variables: dict[str, UsersVariable]
    stated: Program | None = field(default=None, kw_only=True)  # if `program` is eased from it

    @property
    def scale(self) -> float:
        """The user's objective is this times the program's: negative to maximise."""
        return self.scaling.objective

    @property
    def figures(self) -> UnitFigures:
        return self.costing.figures


@dataclass(frozen=True)
class Compiled(MatrixModel):
    """The same, with the Pyomo component behind each row and column that the model declares."""

    blocks: list[Model]
    constraints: list[Any]
    variables: list[Any]
    reader: Reader
    is_marginal: bool = False  # whether it seems to need the tolerance to be feasible

    @cached_property
    def for_solving(self) -> MatrixModel:
        """What a solver searches. If that is eased, `restated` must follow the search."""
        stated, layout = self.floors.imposed(self.program), self.layout
        if self.is_marginal:
            eased = eased_everywhere(stated, layout)
        else:
            eased = eased_where_delicate(stated, layout, self.scaling, self.variables)
        meaning = {each.name: getattr(self, each.name) for each in fields(MatrixModel)}
        meaning |= {"program": eased, "stated": None if eased is stated else stated}
        return MatrixModel(**meaning)

    @cached_property
    def as_marginal(self) -> "Compiled":
        """Only if this is infeasible too may the model be called so."""
        return replace(self, is_marginal=True)

    def holding(self, program: Program) -> "Compiled":
        """With this program, which has gained some of the lines' limits."""
        scaling = self.scaling.extended(program.n_rows - self.program.n_rows, 0)
        return replace(self, program=program, layout=self.layout.fitted(program), scaling=scaling)

    @cached_property
    def beyond_highs(self) -> tuple[str, ...]:
        """Why no bound or verdict of HiGHS's can be trusted on this program, if there is cause."""
        is_out_of_range = Conditioner(self.program).rows_out_of_range()
        rows = np.flatnonzero(is_out_of_range[: len(self.constraints)])
        if not len(rows):
            return ()
        more = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
        return (
            f"The coefficients of {self.constraints[rows[0]].name}{more} lie too far apart for "
            "HiGHS, so nothing is proven. Keep a row's terms within a factor of 1e9 of each other.",
        )

    def declared_cost(self, name: str) -> Floats:
        """Each column's linear coefficient in a cost such as `fuel_cost`, before any edit."""
        self.reader.forget_terms()
        with PauseGC():
            for block in self.blocks:
                for weight, cost in block.declared_costs[name]:
                    self.reader.read(cost, weight)
        linear = collected(self.reader)[0][: len(self.variables)]
        return np.pad(linear, (0, self.program.n_columns - len(linear))) * self.scaling.columns


def compile_model(model: Model, clock: Clock | None = None) -> Compiled:
    """Compile the whole model, even if given only a block of it: no constraint is left out."""
    blocks = commitment_blocks(model)
    whole = model.model()
    refuse_unknown_components(whole)
    objective = active_objective(whole)
    with PauseGC():
        compiled = _compiled(blocks, objective, clock or Clock())
    _refuse_foreign_variables(compiled, whole, objective)
    _refuse_extreme_rows(compiled)
    if not compiled.layout.relaxed.any():
        return compiled
    costs = {part: compiled.declared_cost(f"{part}_cost") for part in ("fuel", "start")}
    return replace(compiled, costing=replace(compiled.costing, relaxed_costs=costs))


def _compiled(blocks: list[Model], objective: Any, clock: Clock) -> Compiled:
    whole, reader = blocks[0].model(), _with_declared_columns(blocks, clock)
    constraints, column_by_id = stated_rows(whole), reader.column_by_id
    wirings, in_injections = _read_wirings(blocks, reader)
    program, parametric = extract(reader, constraints, objective, clock)

    figures = read_figures(blocks)
    layout = find_layout(blocks, constraints, column_by_id, program.integer, figures.outline())
    layout = with_stand_ins(layout, program.stand_ins)
    clock.check()

    program = with_whole_bounds(program, layout)
    program, scaling = scaled(program, layout, figures, maximise=not objective.is_minimizing())
    columns = np.array(reader.columns, int)  # still those of the objective
    costs = np.array(reader.coefficients) * scaling.columns[columns] / abs(scaling.objective)
    program, floors = lift_penalties(program, layout, columns, costs, clock)
    if penalties := program.n_rows - len(constraints):  # each has a row and a column
        layout = layout.extended(PENALTY, penalties, penalties)
        scaling = scaling.extended(penalties, penalties)

    networks = None
    if wirings:
        networks = LineLimits([wiring.scaled(scaling.columns) for wiring in wirings])
        program = with_backstops(replace(program, lazy=networks.as_lazy_rows()), clock)
    if backstops := program.n_rows - len(scaling.rows):
        layout, scaling = layout.extended(BACKSTOP, backstops, 0), scaling.extended(backstops, 0)
        floors.proofs.resize(len(floors.columns), program.n_rows)

    terms = parametric + in_injections
    sensitivity = find_sensitivity(blocks, layout, program, scaling, reader, terms)
    if penalties or import_suffixes(whole, "dual") or import_suffixes(whole, "rc"):
        sensitivity = replace(sensitivity, priced_rows=np.ones(program.n_rows, bool))
    side_costs = read_side_costs(blocks, column_by_id, scaling.columns)
    return Compiled(
        *(program, scaling, layout, sensitivity, floors, networks),
        costing=Costing(layout, figures, side_costs=side_costs),
        labels=read_labels(blocks, layout),
        supplies=read_supplies(blocks, column_by_id, scaling.columns),
        users_variables=read_users_variables(blocks, column_by_id),
        blocks=blocks,
        constraints=constraints,
        variables=list(reader.variables),
        reader=reader,
    )


def _with_declared_columns(blocks: list[Model], clock: Clock) -> Reader:
    """Each declared variable gets a column, even one that no row uses."""
    reader = Reader()
    for block in blocks:
        refuse_replaced_components(block)
        for component in declared_variables(block):
            clock.check()
            for variable in component.values():
                reader.column(variable)
    return reader


def _read_wirings(blocks: list[Model], reader: Reader) -> tuple[list[Wiring], list[PlacedTerm]]:
    wirings, terms = list[Wiring](), list[PlacedTerm]()
    for block, stage in wired_stages(blocks):
        wiring, own = read_wiring(stage, qualified("", block, blocks), reader)
        before = sum(len(each.constant) for each in wirings)
        terms += [PlacedTerm("injection", before + place, BODY, term) for place, term in own]
        wirings.append(wiring)
    return wirings, terms


def _refuse_foreign_variables(compiled: Compiled, whole: Model, objective: Any) -> None:
    """None of this model's rows would bind such a variable. A fixed one is only a number."""
    for column in np.flatnonzero(compiled.layout.users_columns[: len(compiled.variables)]):
        variable = compiled.variables[column]
        is_ours = variable.parent_component() is not None and variable.model() is whole
        if not (is_ours or variable.fixed):
            rows = compiled.program.matrix[:, [column]].nonzero()[0]
            stated = rows[rows < len(compiled.constraints)]
            user = compiled.constraints[stated.min()] if len(stated) else objective
            raise UnsupportedModelError(
                f"variable {variable.name}, which {user.name} uses, is no part of this model: it "
                "was deleted, or belongs to another, such as the one that this was cloned from"
            )


def _refuse_extreme_rows(compiled: Compiled) -> None:
    rows, _ = (abs(compiled.program.matrix) >= _LARGEST_ENTRY).nonzero()
    if len(rows):
        raise UnsupportedModelError(
            f"constraint {compiled.constraints[rows[0]].name} has coefficients that lie too far "
            "apart for HiGHS; keep its terms within a factor of 1e9 of each other"
        )
