"""Each dispatch's network, in terms of the program's columns."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ucmodel.compile.expressions import NotLinear, ParametricTerm, Reader
from ucmodel.core.arrays import Floats, Indices
from ucmodel.core.errors import CaseError, UnsupportedModelError
from ucmodel.declaring.on_demand import LazyConstraint
from ucmodel.declaring.tags import Family
from ucmodel.grid.factors import INTACT, Grid
from ucmodel.model.declared import stages_of
from ucmodel.model.network import EMERGENCY_LIMIT, LINE_LIMIT, WAYS, rating
from ucmodel.model.terms import Model

NO_COLUMN = -1


class Limits(NamedTuple):
    """Some of a network's limits. A way is 1 or -1, and periods count from 0."""

    line: Indices
    outage: Indices
    way: Indices
    period: Indices


@dataclass(frozen=True)
class Wiring:
    """A scenario's, or else a block's. Its tables are lines by periods."""

    grid: Grid
    prefix: str  # of the names of its buses and lines in a result
    injection: sparse.csr_array  # a row for each bus and period
    constant: Floats  # the rest of each injection
    overload: Indices
    normal: Floats
    emergency: Floats
    waived: Limits  # those that the user has rewritten or switched off

    @property
    def has_limits(self) -> bool:
        return bool(np.isfinite([self.normal, self.emergency]).any())

    def flows(self, x: Floats) -> Floats:
        injected = self.injection @ x[: self.injection.shape[1]] + self.constant
        return self.grid.flows(injected.reshape(len(self.grid.buses), -1))

    def overloads(self, x: Floats) -> Floats:
        return np.where(self.overload == NO_COLUMN, 0, x[self.overload])

    def ratings(self, limits: Limits) -> Floats:
        at = limits.line, limits.period
        return np.where(limits.outage == INTACT, self.normal[at], self.emergency[at])

    def on_the_injections(self, limits: Limits) -> tuple[sparse.csr_array, Floats]:
        """The flow that each limit holds down: its factor on each injection, and its constant."""
        factors, constants = self.grid.as_rows(limits.line, limits.outage)
        rows, buses = np.nonzero(factors)
        places = rows, buses * self.normal.shape[1] + limits.period[rows]
        shape = len(constants), len(self.constant)
        signed = limits.way[rows] * factors[rows, buses]
        return sparse.csr_array((signed, places), shape), limits.way * constants

    def rows(self, limits: Limits) -> tuple[sparse.csr_array, Floats]:
        factors, constants = self.on_the_injections(limits)
        columns = self.overload[limits.line, limits.period]
        soft = np.flatnonzero(columns != NO_COLUMN)
        flows = factors @ self.injection
        overloads = sparse.csr_array((np.ones(len(soft)), (soft, columns[soft])), flows.shape)
        return flows - overloads, self.ratings(limits) - constants - factors @ self.constant

    def with_room(self, mw: Floats | float) -> "Wiring":
        return replace(self, normal=self.normal + mw, emergency=self.emergency + mw)

    def scaled(self, columns: Floats) -> "Wiring":
        injection = self.injection.copy()
        injection.resize(len(self.constant), len(columns))
        return replace(self, injection=(injection @ sparse.diags_array(columns)).tocsr())


def wired_stages(blocks: list[Model]) -> list[tuple[Model, Model]]:
    """The block and the stage of each wiring."""
    return [(block, stage) for block in blocks if block.case.network for stage in stages_of(block)]


def read_wiring(
    stage: Model, prefix: str, reader: Reader
) -> tuple[Wiring, list[tuple[int, ParametricTerm]]]:
    """In the user's units, and with the terms of each injection that may hold a parameter."""
    reader.forget_terms()
    ends, constants, terms = [0], [], []
    for place, index in enumerate(product(stage.buses, stage.hours)):
        constants.append(_read_injection(stage.injection[index], reader))
        ends.append(len(reader.columns))
        while reader.parametric:
            terms.append((place, reader.parametric.pop()))
    entries = np.array(reader.coefficients, float), np.array(reader.columns, int), ends
    injection = sparse.csr_array(entries, (len(constants), len(reader.variables)))
    injection.sum_duplicates()
    reader.forget_terms()
    grid, overload = stage.grid, np.full((len(stage.lines), len(stage.hours)), NO_COLUMN)
    if stage.soft_lines:
        for (line, t), variable in stage.overload.items():
            overload[grid.line_number[line], t - 1] = reader.column(variable)
    ratings = _ratings(stage, LINE_LIMIT), _ratings(stage, EMERGENCY_LIMIT)
    waived = Limits(*np.array([*_waived(stage)], np.int64).reshape(-1, 4).T)
    return Wiring(grid, prefix, injection, np.array(constants), overload, *ratings, waived), terms


def lazy_family(stage: Model, family: Family) -> LazyConstraint | None:
    """The family's component, unless the user has removed it or switched it off as a whole."""
    found = stage.component(family.name)
    holds = isinstance(found, LazyConstraint) and found.holds_the_rest and stage.active
    return found if holds else None


def _read_injection(injection: Model, reader: Reader) -> float:
    stand_ins = len(reader.ripple_stand_ins)
    try:
        constant = reader.read(injection.expr)
        if reader.squares or len(reader.ripple_stand_ins) > stand_ins:
            raise NotLinear("is not linear")
    except NotLinear as cause:
        raise UnsupportedModelError(
            f"{injection.name} {cause}; a bus's supply must be linear"
        ) from None
    except UnsupportedModelError:
        raise
    except (ValueError, TypeError, ArithmeticError) as cause:
        raise CaseError(f"{injection.name} has no value: {cause}") from None
    if not np.isfinite(constant):
        raise CaseError(f"{injection.name} holds a number that is not finite")
    return constant


def _ratings(stage: Model, family: Family) -> Floats:
    table = np.full((len(stage.lines), len(stage.hours)), np.inf)
    if lazy_family(stage, family):  # which is false too if it has no members
        for number, line in enumerate(stage.case.network.lines.values()):
            if (mw := rating(line, family)) is not None:
                table[number] = mw
    return table


def _waived(stage: Model) -> Iterator[tuple[int, int, int, int]]:
    """The fields of `Limits`, for each that the user has rewritten or switched off."""
    for family in (LINE_LIMIT, EMERGENCY_LIMIT):
        if rows := lazy_family(stage, family):
            for line, *lost, way, t in rows.changed():
                outage = stage.grid.outage_number[lost[0]] if lost else INTACT
                yield stage.grid.line_number[line], outage, WAYS[way], t - 1
