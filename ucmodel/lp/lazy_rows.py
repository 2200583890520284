"""Rows that are too many to state. Each has a key, and is added to a program once it is broken."""

from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse

from ucmodel.core.arrays import Floats, Indices

NO_KEYS: Indices = np.empty(0, np.int64)


class RowSource(Protocol):
    """Its rows are on the first columns of a program, and each has only an upper bound."""

    def broken(self, x: Floats, beyond: float, known: Indices) -> Indices:
        """The worst of those that x breaks by more than this, apart from the `known` ones.

        It is empty only if there are none.
        """

    def rows(self, keys: Indices) -> tuple[sparse.csr_array, Floats]:
        """The coefficients and the upper bounds."""

    def with_room(self, room: float) -> "RowSource":
        """The same rows, with each upper bound raised by so much."""


class LazyRows(NamedTuple):
    """A source, and those of its rows that a program already holds."""

    source: RowSource
    keys: Indices = NO_KEYS
    places: Indices = NO_KEYS  # among the program's rows


class LazyDuals(NamedTuple):
    """Those of the lazy rows that have a price."""

    keys: Indices = NO_KEYS
    duals: Floats = np.empty(0)
