"""The columns that stand in for the squares in a model's rows, and for its ripples."""

from dataclasses import replace
from typing import Any

import numpy as np

from ucmodel.compile.expressions import Reader
from ucmodel.compile.layout import Layout
from ucmodel.core.errors import UnsupportedModelError
from ucmodel.declaring.tags import Quantity
from ucmodel.lp.program import Program
from ucmodel.lp.stand_ins import NO_STAND_INS, Ripples, Squares, StandIns

STAND_IN = Quantity("stand_in")


def stand_ins_of(reader: Reader) -> StandIns:
    squares, ripples = NO_STAND_INS
    if found := reader.square_stand_ins:
        squares = Squares(np.array([*found.values()]), np.array([*found]), np.ones(len(found)))
    if angles := reader.ripple_stand_ins:
        fields = [*angles.values()], *zip(*angles, strict=True), np.ones(len(angles))
        ripples = Ripples._make(map(np.array, fields))
    return StandIns(squares, ripples)


def with_stand_ins(layout: Layout, stand_ins: StandIns) -> Layout:
    """Each belongs to the device of the variable in its term."""
    if not stand_ins.exist:
        return layout
    quantity, device = layout.column_quantity.copy(), layout.column_device.copy()
    quantity[stand_ins.columns] = len(layout.quantities)
    device[stand_ins.columns] = device[stand_ins.arguments]
    quantities = *layout.quantities, STAND_IN
    return replace(layout, quantities=quantities, column_quantity=quantity, column_device=device)


def refuse_gains_from_stand_ins(
    program: Program, constraints: list[Any], objective: Any, variables: list[Any]
) -> None:
    """A solver would make such a stand-in larger than its term, and report a false schedule."""
    if not (stand_ins := program.stand_ins).exist:
        return

    def term(number: int) -> str:
        kind = "square" if number < len(stand_ins.squares.column) else "ripple"
        return f"the {kind} of {variables[stand_ins.arguments[number]].name}"

    entries = program.matrix[:, stand_ins.columns].tocoo()
    ends = np.where(
        entries.data > 0, program.row_lower[entries.row], program.row_upper[entries.row]
    )
    for k in np.flatnonzero(np.isfinite(ends))[:1]:
        raise UnsupportedModelError(
            f"constraint {constraints[entries.row[k]].name} is not convex: it bounds "
            f"{term(entries.col[k])} from below. Such a term may stand only on the smaller side "
            "of an inequality; otherwise state the row by linear pieces"
        )
    for number in np.flatnonzero(program.cost[stand_ins.columns] < 0)[:1]:
        raise UnsupportedModelError(
            f"objective {objective.name} rewards {term(int(number))}, which can only be a cost; "
            "build the model with linear=True"
        )
