"""Columns that stand in for the terms which a matrix cannot hold.

A stand-in is at least its term, and nothing gains by its being more. So a program that forgets
what its stand-ins stand for is a relaxation, and every bound on it is valid.
"""

from typing import Any, NamedTuple, Self

import numpy as np

from ucmodel.core.arrays import Floats, Indices, Mask

_NO_COLUMNS, _NO_FIGURES = np.empty(0, np.int64), np.empty(0)


class Squares(NamedTuple):
    """Each stands for bend·x², where x is its column."""

    stand_in: Indices = _NO_COLUMNS
    column: Indices = _NO_COLUMNS
    bend: Floats = _NO_FIGURES

    def values(self, x: Floats) -> Floats:
        return self.bend * x[self.column] ** 2

    def among(self, columns: Indices) -> Self:
        """In a program of only these columns, which rise and include all of its own."""
        stand_in, column = np.searchsorted(columns, [self.stand_in, self.column])
        return self._replace(stand_in=stand_in, column=column)


class Ripples(NamedTuple):
    """Each stands for height·|sin(rate·x + shift·z + phase)|, of its column x and its switch z.

    The switch of a valve-point ripple is the commitment. Without one, z is x and the shift is 0.
    """

    stand_in: Indices = _NO_COLUMNS
    column: Indices = _NO_COLUMNS
    switch: Indices = _NO_COLUMNS
    rate: Floats = _NO_FIGURES
    shift: Floats = _NO_FIGURES
    phase: Floats = _NO_FIGURES
    height: Floats = _NO_FIGURES

    def angles(self, x: Floats) -> Floats:
        return self.rate * x[self.column] + self.shift * x[self.switch] + self.phase

    def values(self, x: Floats) -> Floats:
        return self.height * np.abs(np.sin(self.angles(x)))


class StandIns(NamedTuple):
    """All those of one program."""

    squares: Squares = Squares()
    ripples: Ripples = Ripples()

    @property
    def columns(self) -> Indices:
        return np.append(self.squares.stand_in, self.ripples.stand_in)

    @property
    def arguments(self) -> Indices:
        return np.append(self.squares.column, self.ripples.column)

    @property
    def exist(self) -> bool:
        return self.have_ripples or len(self.squares.stand_in) > 0

    @property
    def have_ripples(self) -> bool:
        return len(self.ripples.stand_in) > 0

    def values(self, x: Floats) -> Floats:
        return np.append(self.squares.values(x), self.ripples.values(x))

    def settled(self, x: Floats) -> Floats:
        """With each stand-in at the value of its term."""
        if self.exist:
            x = x.copy()
            x[self.columns] = self.values(x)
        return x

    def are_known(self, is_fixed: Mask) -> Mask:
        """For each stand-in, whether the fixed columns settle its term."""
        switches = np.append(self.squares.column, self.ripples.switch)
        return is_fixed[self.arguments] & is_fixed[switches]

    def only(self, kept: Mask) -> "StandIns":
        """`kept` has a place for each stand-in."""
        squares, ripples = np.split(kept, [len(self.squares.stand_in)])
        return StandIns(_taken(self.squares, squares), _taken(self.ripples, ripples))

    def scaled(self, scales: Floats) -> "StandIns":
        """For a program whose columns are the present ones over these scales."""
        s, r = self
        return StandIns(
            s._replace(bend=s.bend * scales[s.column] ** 2 / scales[s.stand_in]),
            r._replace(
                rate=r.rate * scales[r.column],
                shift=r.shift * scales[r.switch],
                height=r.height / scales[r.stand_in],
            ),
        )


NO_STAND_INS = StandIns()


def _taken(table: Any, kept: Mask) -> Any:
    return table._make(field[kept] for field in table)
