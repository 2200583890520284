"""A MILP whose costs and rows lie below a program's own: tangents, and chords of ripples."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ucmodel.compile.layout import Layout
from ucmodel.core.arrays import Floats, Indices
from ucmodel.lp.program import Program, selector
from ucmodel.solving.reformulation.arches import FIRST_CORNERS
from ucmodel.solving.reformulation.broken_lines import BrokenLine, FoldedLine, LinearRow
from ucmodel.solving.reformulation.ripple_groups import ripple_groups, without_parabolas
from ucmodel.solving.reformulation.symmetry import Aggregation
from ucmodel.solving.reformulation.tangents import TangentCuts


class Estimates:
    """The MILP has the program's columns, then the tangents', and then each broken line's."""

    def __init__(
        self,
        aggregation: Aggregation,
        layout: Layout,
        switching: Indices,
        merge: bool = False,
        shares: tuple[float, ...] = FIRST_CORNERS,
    ) -> None:
        program, groups = aggregation.program.with_open_stand_ins(), []
        if program.stand_ins.have_ripples:
            groups = ripple_groups(program, layout, switching, merge)
            program = without_parabolas(program, groups)
        self.tangents = TangentCuts(replace(aggregation, program=program), layout, switching)
        self._lines: list[BrokenLine] = []
        for group in groups:
            line = FoldedLine(group, shares) if group.is_folded else BrokenLine(group, shares)
            if isinstance(line, FoldedLine):
                self.tangents.add_points(group.column[0], line.valve_points[:-1])
            self._lines.append(line)

    def touch(self, x: Floats) -> bool:
        """Make the MILP exact at this solution of the program. Say if that changed it."""
        return any([self.tangents.touch(x), self.add_corners(x)])

    def cut(self, solution: Floats) -> bool:
        """The same, at a solution of the MILP itself."""
        x = self.shared_out(solution)
        return any([self.tangents.cut(x), self.add_corners(x)])

    def add_corners(self, x: Floats) -> bool:
        """The same, for the ripples alone."""
        changes = [line.add_corners(x) for line in self._lines]
        return any(changes)

    def milp(self) -> Program:
        program = self.tangents.milp()
        if not self._lines:
            return program
        upper = np.concatenate([line.columns[0] for line in self._lines])
        is_whole = np.concatenate([line.columns[1] for line in self._lines])
        program = program.with_columns(sparse.csr_array((program.n_rows, len(upper))), 0, upper, 0)
        program.integer[-len(upper) :] = is_whole
        n_columns = program.n_columns
        placed = self._placed(n_columns)
        program = _with_rows(program, [row for line, own in placed for row in line.rows(own)])
        later = np.concatenate([line.in_order(own) for line, own in placed])
        in_order = selector(later - 1, n_columns) - selector(later, n_columns)
        return program.with_rows(in_order, 0, np.inf)

    @property
    def link_owners(self) -> Indices:
        """For each column of the broken lines, which come last, an output that it serves."""
        outputs = np.array([line.group.column[0] for line in self._lines], int)
        return np.repeat(outputs, self._sizes)

    def point(self, x: Floats) -> Floats:
        """A solution of the unmerged program, as a solution of the MILP."""
        point = self.tangents.point(x)
        own = [line.point(point) for line in self._lines]
        return np.concatenate([point, *own])

    def shared_out(self, values: Floats) -> Floats:
        """A solution of the MILP, in which each member of a group has its own output."""
        x = np.array(values)
        for line, own in self._placed(len(x)):
            line.share_out(x, own)
        return x

    @property
    def _sizes(self) -> Indices:
        return np.array([len(line.columns[0]) for line in self._lines], int)

    def _placed(self, n_columns: int) -> list[tuple[BrokenLine, Indices]]:
        sizes = self._sizes
        columns = np.split(np.arange(n_columns - sizes.sum(), n_columns), np.cumsum(sizes))
        return list(zip(self._lines, columns, strict=False))


def _with_rows(program: Program, rows: list[LinearRow]) -> Program:
    terms = (np.broadcast_arrays(k, *term) for k, row in enumerate(rows) for term in row.terms)
    places, columns, values = map(np.concatenate, zip(*terms, strict=True))
    matrix = sparse.csr_array((values, (places, columns)), (len(rows), program.n_columns))
    matrix.eliminate_zeros()
    most = [np.inf if row.is_open else row.least for row in rows]
    return program.with_rows(matrix, [row.least for row in rows], most)
