"""Merges identical units into counts (Knueven, Ostrowski and Watson, 2018).

Columns are alike only if the compiled rows cannot tell them apart, so an edit that touches one
unit parts it from its twins. Summing the rows of each class gives a relaxation: its bound is
valid whatever the classes are. Its schedules count only once they are split among the real units.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ucmodel.compile.layout import NO_OWNER, Layout
from ucmodel.core.arrays import Floats, Indices
from ucmodel.lp.program import Program, selector


@dataclass(frozen=True)
class Aggregation:
    """A program whose columns are the sums over classes. Curvature is that of one member."""

    program: Program
    column_class: Indices

    @property
    def merges(self) -> bool:
        return self.program.n_columns < len(self.column_class)

    @property
    def sizes(self) -> Indices:
        return np.bincount(self.column_class)

    def sums(self, x: Floats) -> Floats:
        return _sums(self.column_class, x)

    def below(self, upper: Floats) -> "Aggregation":
        """With these upper bounds on the members."""
        return replace(self, program=replace(self.program, upper=self.sums(upper)))

    def splitting(self, whole: Program, layout: Layout, counts: Floats) -> Program:
        """Who is on, given these counts. Output matters only to twins with start or stop limits."""
        integer = np.flatnonzero(self.program.integer)
        members = selector(self.column_class, self.program.n_columns).T.tocsr()
        totals = np.round(counts[integer])
        is_merged = self.sizes[self.column_class[layout.on]].max(axis=1) > 1
        if layout.outline.has_switch_limits[is_merged].any():
            return whole.with_rows(members[integer], totals, totals)
        on_output = np.diff(whole.matrix[:, np.append(layout.power, layout.offer)].indptr) > 0
        cost = np.where(layout.users_columns, 0, whole.cost)
        without_output = replace(whole.without_rows(on_output), cost=cost)
        return without_output.with_rows(members[integer], totals, totals)


def unaggregated(program: Program) -> Aggregation:
    return Aggregation(program, np.arange(program.n_columns))


def aggregate_identical_units(program: Program, layout: Layout) -> Aggregation:
    kinds = _kinds_of_unit(layout)
    if len(set(kinds)) == len(kinds) or program.stand_ins.exist or program.lazy is not None:
        return unaggregated(program)
    # Rows that look alike may stand for different periods or scenarios, whose outputs have
    # different commitments. So only the same variable of two twins may be merged.
    role = np.zeros(program.n_columns)
    by_unit = np.moveaxis(np.vstack([layout.status, layout.power, layout.offer]), 1, 0)
    role[by_unit] = 1 + np.arange(by_unit[0].size).reshape(by_unit[0].shape)
    shared = -1 - np.arange(program.n_columns)
    kind = np.where(layout.column_unit == NO_OWNER, shared, np.array(kinds)[layout.column_unit])
    columns = _classes(
        kind, role, program.lower, program.upper, program.integer, program.cost, program.curvature
    )
    # A sum of the user's rows would say less than the rows themselves.
    is_apart = np.ones(program.n_rows, bool)
    is_apart[: len(layout.standard_rows)] = ~layout.standard_rows
    identity = np.where(is_apart, 1 + np.arange(program.n_rows), 0)
    rows = _classes(identity, program.row_lower, program.row_upper)
    rows, columns = _refine(program.matrix, rows, columns)
    if columns.max() + 1 == program.n_columns:
        return unaggregated(program)
    return _quotient(program, rows, columns)


def _kinds_of_unit(layout: Layout) -> list[int]:
    """A number for each unit, shared by those whose counts can always be split again."""
    suspended = {g for _, g in layout.suspended}
    first: dict[int, int] = {}
    twins = enumerate(layout.outline.twin.tolist())
    return [g if g in suspended else first.setdefault(twin, g) for g, twin in twins]


def _classes(*features: np.ndarray) -> Indices:
    """One number for each distinct combination of the features."""
    order = np.lexsort(features)
    differs = np.any([feature[order][1:] != feature[order][:-1] for feature in features], axis=0)
    classes = np.empty(len(order), np.int64)
    classes[order] = np.append(0, np.cumsum(differs))
    return classes


def _refine(matrix: sparse.csr_array, rows: Indices, columns: Indices) -> tuple[Indices, Indices]:
    """Colour refinement: split classes until their members have like neighbours."""
    entries = matrix.tocoo()
    rng = np.random.default_rng(0)

    def codes(classes: Indices) -> np.ndarray:
        return rng.integers(2**64, size=classes.max() + 1, dtype=np.uint64)[classes]

    def split(own: Indices, at: Indices, others: Indices, other_at: Indices) -> Indices:
        fingerprint = np.zeros(len(own), np.uint64)
        np.add.at(fingerprint, at, coefficient * codes(others)[other_at])
        return _classes(own, fingerprint)

    coefficient = codes(_classes(entries.data))
    while True:
        count = rows.max() + columns.max()
        rows = split(rows, entries.row, columns, entries.col)
        columns = split(columns, entries.col, rows, entries.row)
        if rows.max() + columns.max() == count:
            return rows, columns


def _quotient(program: Program, rows: Indices, columns: Indices) -> Aggregation:
    summed = selector(rows, rows.max() + 1).T.tocsr() @ program.matrix
    first = np.unique(columns, return_index=True)[1]
    matrix = summed[:, first]
    if abs(matrix[:, columns] - summed).max() > 1e-9:  # two fingerprints collided
        return unaggregated(program)
    merged = Program(
        matrix,
        _sums(rows, program.row_lower),
        _sums(rows, program.row_upper),
        _sums(columns, program.lower),
        _sums(columns, program.upper),
        program.integer[first],
        program.cost[first],
        program.curvature[first],
        program.offset,
    )
    return Aggregation(merged, columns)


def _sums(classes: Indices, values: Floats) -> Floats:
    return np.bincount(classes, values).astype(float)
