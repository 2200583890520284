"""The columns and rows that hold a group's ripples above a broken line."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ucmodel.core.arrays import Floats, Indices
from ucmodel.solving.reformulation.arches import Arches
from ucmodel.solving.reformulation.ripple_groups import Group


class LinearRow(NamedTuple):
    """Columns with their coefficients, whose sum is `least`, or no less if the row `is_open`."""

    terms: list[tuple[Indices, Floats | float]]
    least: float = 0.0
    is_open: bool = False


class BrokenLine:
    """Its first column counts the members that run. One for each link of the line follows."""

    def __init__(self, group: Group, shares: tuple[float, ...]) -> None:
        self.group, self._curve = group, self._curve_of(group)
        self._corners = self._curve.first_corners(shares)
        self._links = self._curve.links(self._corners)

    @property
    def columns(self) -> tuple[Floats, np.ndarray]:
        """The upper bound of each, and whether it is whole."""
        is_whole = np.append(False, self._links.is_gate)
        return np.full(len(is_whole), float(len(self.group.column))), is_whole

    def rows(self, own: Indices) -> Iterator[LinearRow]:
        """The order of the links is not among them."""
        group, links, low = self.group, self._links, self._curve.low
        chain = own[: 1 + len(links.rise)]
        if group.is_switched:
            yield LinearRow([(chain[:1], 1.0), (group.switch, -1.0)])
        else:
            yield LinearRow([(chain[:1], 1.0)], len(group.column))
        yield LinearRow([*self._level(own), (chain, -np.append(low, links.length))])
        rises = np.append(self._curve.at(low), links.rise)
        yield LinearRow([(group.stand_in, 1.0), (chain, -rises)], is_open=True)

    def in_order(self, own: Indices) -> Indices:
        """The columns that may not exceed the one before them."""
        return own[1 : 1 + len(self._links.rise)]

    def point(self, x: Floats) -> Floats:
        """Its columns at a solution, whose stand-ins are lowered to the line."""
        group, links = self.group, self._links
        beyond = self._levels(x)[:, None] - links.begins
        filled = np.clip(beyond / np.maximum(links.length, 1e-300), 0, 1)
        shares = np.where(links.is_gate, beyond > 0, filled)
        x[group.stand_in] = 0
        x[group.stand_in[group.running(x)]] = self._curve.at(self._curve.low) + shares @ links.rise
        return np.append(len(shares), shares.sum(axis=0))

    def share_out(self, x: Floats, own: Indices) -> None:
        """Give each member its own level, where the MILP knows only their sum."""
        if len(self.group.column) > 1:
            running = self.group.column[self.group.running(x)]
            shares = np.clip(x[own[1:]] - np.arange(len(running))[:, None], 0, 1)
            x[running] = self._curve.low + shares @ self._links.length

    def add_corners(self, x: Floats) -> bool:
        corners = self._curve.with_corners(self._corners, self._levels(x))
        if len(corners) == len(self._corners):
            return False
        self._corners, self._links = corners, self._curve.links(corners)
        return True

    def _curve_of(self, group: Group) -> Arches:
        return group.curve

    def _levels(self, x: Floats) -> Floats:
        return self.group.levels(x)

    def _level(self, own: Indices) -> list[tuple[Indices, Floats | float]]:
        return [(self.group.column, 1.0), (self.group.switch, self.group.lean)]


class FoldedLine(BrokenLine):
    """For one ripple, whose arches are all alike: its level is the distance from a valve point.

    So one short line serves every arch. Three more columns follow the links: the number of that
    valve point, and the distances above and below it.
    """

    @property
    def columns(self) -> tuple[Floats, np.ndarray]:
        upper, is_whole = super().columns
        half = self._curve.high
        more = [len(self.valve_points) - 1, half, half]
        return np.append(upper, more), np.append(is_whole, [True, False, False])

    @property
    def valve_points(self) -> Floats:
        """From the last at or below the range, to the first at or above it."""
        curve = self.group.curve
        ends = (curve.rate * np.array([curve.low, curve.high]) + curve.phase) / math.pi
        turns = np.arange(math.floor(ends[0] + 1e-9), math.ceil(ends[1] - 1e-9) + 1)
        return (math.pi * turns - curve.phase) / curve.rate

    def rows(self, own: Indices) -> Iterator[LinearRow]:
        yield from super().rows(own)
        group, count, level = self.group, own[:1], super()._level(own)
        first, last = self.valve_points[0], self.valve_points[-2]  # the feet of the outer arches
        # The level is a valve point, plus the distance above it, less the distance below it.
        arch_width = 2 * self._curve.high
        yield LinearRow([*level, (count, -first), (own[-3:], np.array([-arch_width, -1, 1]))])
        # The chord to the top of the range, without which the LP would not know its ripple.
        slope = float(group.curve.at(group.curve.high)) / (group.curve.high - last)
        scaled = [(columns, -slope * weight) for columns, weight in level]
        yield LinearRow([(group.stand_in, 1.0), *scaled, (count, slope * last)], is_open=True)

    def point(self, x: Floats) -> Floats:
        number, distance = (part.sum() for part in self._from_the_nearest(x))
        return np.append(super().point(x), [number, max(distance, 0), max(-distance, 0)])

    def _curve_of(self, group: Group) -> Arches:
        return group.curve._replace(low=0.0, high=math.pi / group.curve.rate / 2, phase=0.0)

    def _levels(self, x: Floats) -> Floats:
        return np.abs(self._from_the_nearest(x)[1])

    def _level(self, own: Indices) -> list[tuple[Indices, Floats | float]]:
        return [(own[-2:], 1.0)]

    def _from_the_nearest(self, x: Floats) -> tuple[Indices, Floats]:
        distances = self.group.levels(x)[:, None] - self.valve_points
        nearest = np.abs(distances).argmin(axis=1)
        return nearest, distances[np.arange(len(nearest)), nearest]
