"""A broken line that lies below a ripple (Pedroso, Kubo and Viana, 2014).

Between two valve points a ripple is an arch, so a chord between any two points of one arch lies
below it. The line is exact at its corners, and gains more of them as a proof goes on.
"""

import math
from typing import NamedTuple

import numpy as np

from ucmodel.core.arrays import Floats, Mask

# The first corners within each arch, as shares of its width. An arch bends most at its top.
FIRST_CORNERS = 0.2, 0.36, 0.64, 0.8
_NEAREST = 1e-6  # MW between two corners
_LEAST_SAG = 1e-10  # of an arch's height. Less is rounding, and not worth a link


class Links(NamedTuple):
    """The line as a chain of shares from 0 to 1, none of which exceeds the one before it.

    A share moves so far along the line, and so far up. A *gate* stands at a corner: it has no
    length, and must be whole. So the links are used in order, although the line is not convex.
    """

    length: Floats
    rise: Floats
    is_gate: Mask
    begins: Floats  # where along the line


class Arches(NamedTuple):
    """The curve height·|sin(rate·u + phase)| + bend·u², for u from low to high."""

    low: float
    high: float
    rate: float
    phase: float
    height: float
    bend: float

    def at(self, u: Floats | float) -> Floats:
        return self.height * np.abs(np.sin(self.rate * u + self.phase)) + self.bend * u**2

    @property
    def turns(self) -> float:
        """How many arches there are."""
        return (self.high - self.low) * self.rate / math.pi

    def first_corners(self, shares: tuple[float, ...]) -> Floats:
        first = math.floor((self.rate * self.low + self.phase) / math.pi)
        angles = math.pi * np.add.outer(first + np.arange(self.turns + 2), [0.0, *shares]).ravel()
        ends = np.unique([self.low, self.high])
        return self.with_corners(ends, (angles - self.phase) / self.rate)

    def with_corners(self, corners: Floats, more: Floats) -> Floats:
        corners = corners.astype(float)
        for u in more[(self.low < more) & (more < self.high)]:
            if np.abs(corners - u).min() > _NEAREST:
                corners = np.insert(corners, np.searchsorted(corners, u), u)
        return corners

    def links(self, corners: Floats) -> Links:
        left, width, rise = corners[:-1], np.diff(corners), np.diff(self.at(corners))
        sag = self._sag(left, width)
        sags, none = sag > 0, np.zeros(len(width))
        first = np.where(sags, 0.5, 1.0)
        # For each chord: its gate, and then one link, or two if it sags in the middle.
        length = np.column_stack([none, first * width, width / 2])
        rises = np.column_stack([none, first * rise - sag, rise / 2 + sag])
        is_gate = np.tile([True, False, False], (len(width), 1))
        begins = np.column_stack([left, left, left + width / 2])
        is_used = np.column_stack([left > self.low, width > 0, sags])
        return Links(length[is_used], rises[is_used], is_gate[is_used], begins[is_used])

    def _sag(self, left: Floats, width: Floats) -> Floats:
        """How far a chord's middle must come down, where the parabola outweighs the arch.

        The arch lies at least m(u - l)(r - u) above its chord from l to r, and the parabola lies
        bend (u - l)(r - u) below its own. The tangents at l and r lie below what remains.
        """
        half = self.rate * width / 2
        middle = (self.rate * left + self.phase + half) % math.pi
        chord = np.cos(middle) * np.sinc(half / math.pi)
        turn = np.minimum(np.cos(middle - half) - chord, chord - np.cos(middle + half))
        sag = (self.bend * width - self.height * self.rate * np.maximum(turn, 0)) * width / 2
        return np.where(sag > _LEAST_SAG * self.height, sag, 0.0)
