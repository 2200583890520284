"""Expressions of a model as arrays, so that a solution alone gives their values."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ucmodel.compile.expressions import NotLinear, Reader
from ucmodel.compile.labels import qualified
from ucmodel.core.arrays import Floats
from ucmodel.declaring.blocks import Expr, Model
from ucmodel.lp.presolve import activity_range
from ucmodel.lp.program import Program
from ucmodel.model.declared import stages_of, weight_of

EXTRA_SUPPLY = "extra supply"  # stands for a kind of device, and for the one device of that kind


class Readout(NamedTuple):
    """The matrix has a row for each expression. It multiplies x, x² and 1, in the user's units."""

    matrix: sparse.csr_array
    scales: Floats  # of the program's columns

    def at(self, x: Floats) -> Floats:
        values = x[: len(self.scales)] * self.scales
        return self.matrix @ np.concatenate([values, values**2, [1.0]]) + 0.0

    def extremes(self, program: Program) -> tuple[Floats, Floats]:
        """The least and the most of each linear one, within the bounds on the columns."""
        bounds = program.lower * self.scales, program.upper * self.scales
        least, most = activity_range(self.matrix[:, : len(self.scales)], *bounds)
        constants = self.at(np.zeros(len(self.scales)))
        return least + constants, most + constants


class Supply(NamedTuple):
    """What the devices of one kind add to the balance, as the mean over any scenarios."""

    names: list[str]
    readout: Readout  # with a row for each name and period

    def at(self, x: Floats) -> Floats:
        return self.readout.at(x).reshape(len(self.names), -1)


def as_matrix(
    expressions: Iterable[Expr], column_by_id: dict[int, int], n_columns: int
) -> sparse.csr_array:
    """That of a `Readout`. A variable that is no column counts only if it is fixed."""
    reader, ends = Reader(), [0]
    columns, values = [], []
    for expression in expressions:
        reader.forget_terms()
        try:
            constant = reader.read(expression)
        except NotLinear:  # so no active row or objective holds it
            reader.forget_terms()
            constant = 0.0
        linear = zip(reader.columns, reader.coefficients, strict=True)
        for power, terms in enumerate((linear, reader.squares)):
            for number, coefficient in terms:
                variable = reader.variables[number]
                if id(variable) in column_by_id:
                    columns.append(power * n_columns + column_by_id[id(variable)])
                    values.append(coefficient)
                elif variable.fixed:
                    constant += coefficient * variable.value
        columns.append(2 * n_columns)
        values.append(constant)
        ends.append(len(columns))
    entries = np.array(values, float), np.array(columns, int), ends
    matrix = sparse.csr_array(entries, shape=(len(ends) - 1, 2 * n_columns + 1))
    matrix.eliminate_zeros()
    return matrix


def read_side_costs(
    blocks: list[Model], column_by_id: dict[int, int], scales: Floats
) -> dict[str, Readout]:
    """Each cost beside the units', as it was declared, by its name in a breakdown."""
    totals: dict[str, Expr] = {}
    for block in blocks:
        for name, amount in block.declared_side_costs.items():
            totals[name] = totals.get(name, 0) + amount
    return {
        name.removesuffix("_cost"): Readout(as_matrix([total], column_by_id, len(scales)), scales)
        for name, total in totals.items()
    }


def read_supplies(
    blocks: list[Model], column_by_id: dict[int, int], scales: Floats
) -> dict[str, Supply]:
    """By kind. The renewables and the soft rules have tables of their own."""
    series: dict[str, dict[str, list[Expr]]] = {}
    for block in blocks:
        for kind, name, mw in _supplies(block):
            series.setdefault(kind, {})[qualified(name, block, blocks)] = mw
    supplies = {}
    for kind, by_name in series.items():
        terms = (mw for each in by_name.values() for mw in each)
        matrix = as_matrix(terms, column_by_id, len(scales))
        if matrix.nnz:
            supplies[kind] = Supply(list(by_name), Readout(matrix, scales))
    return supplies


def _supplies(block: Model) -> Iterator[tuple[str, str, list[Expr]]]:
    """The kind, the name and the MW in each period."""
    stages = stages_of(block)
    for by_stage in zip(*(stage.declared_totals for stage in stages), strict=True):
        if (kind := by_stage[0].kind) == "renewable" or kind not in block.case.devices:
            continue
        shares = list(zip(map(weight_of, stages), by_stage, strict=True))
        for name in block.case.devices[kind]:
            mw = [sum(w * it.injections.get((name, t), 0) for w, it in shares) for t in block.hours]
            yield kind, name, mw
    extra = {t: block.extra_supply[t] for t in block.hours}
    for (_, t), mw in block.bus_supply.items() if block.case.network else ():
        extra[t] = extra[t] + mw
    yield EXTRA_SUPPLY, EXTRA_SUPPLY, list(extra.values())
