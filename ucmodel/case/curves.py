"""What a unit costs and emits in an hour, as curves over its output."""

import math
from collections.abc import Sequence
from itertools import pairwise
from statistics import median_low
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ucmodel.case.fields import NO_BOOLEAN, Cost, Megawatts, NonNegative, Record
from ucmodel.core import limits

# A point that lies less than this share of its cost, or of the curve's median, above a convex
# curve was only rounded.
CONVEXITY_TOLERANCE = 1e-5


class QuadraticCost(Record):
    """A fuel cost for each hour of quadratic P² + linear P + constant, at P MW (the paper's Eq. 1).

    Attributes
    ----------
    quadratic, linear, constant : float
        The three coefficients.
    """

    quadratic: Cost
    linear: Cost
    constant: Cost


class CostPoint(Record):
    """A point of a piecewise linear fuel cost.

    Attributes
    ----------
    mw : float
        The output.
    cost : float
        The cost of an hour at that output.
    """

    mw: Megawatts
    cost: Cost


class ValvePoint(Record):
    """A ripple on a fuel cost, which is zero at each valve point.

    An hour at P MW costs ``abs(amplitude * sin(frequency * (Pmin - P)))`` more.

    Attributes
    ----------
    amplitude : float
        The height of the ripple, as a cost for each hour. The literature calls it e.
    frequency : float
        In radians for each MW. The literature calls it f.
    """

    amplitude: Annotated[float, Field(ge=0, le=limits.COST), NO_BOOLEAN]
    frequency: NonNegative

    @property
    def spacing(self) -> float:
        """The MW from one valve point to the next."""
        return math.pi / self.frequency if self.frequency else math.inf


class Emissions(Record):
    """What a unit emits in an hour on: quadratic P² + linear P + constant, at P MW.

    Attributes
    ----------
    quadratic, linear, constant : float
        The three coefficients, in any one unit of mass. One that is left out is 0.
    """

    quadratic: Cost = 0.0
    linear: Cost = 0.0
    constant: Cost = 0.0


class FuelCurve(NamedTuple):
    """A convex fuel cost, as a quadratic whose slope also rises by a step at each kink.

    Attributes
    ----------
    quadratic, linear, constant : float
        The coefficients below the first kink.
    kinks : tuple of (float, float)
        The output in MW at each kink, and the rise of the slope there.
    """

    quadratic: float
    linear: float
    constant: float
    kinks: tuple[tuple[float, float], ...] = ()

    def cost(self, mw: NDArray[np.float64]) -> NDArray[np.float64]:
        """Compute the cost of an hour on.

        Parameters
        ----------
        mw : numpy.ndarray
            The outputs, in MW.

        Returns
        -------
        numpy.ndarray
            The cost at each output.
        """
        kinked = sum(rise * np.maximum(0, mw - at) for at, rise in self.kinks)
        return self.quadratic * mw**2 + self.linear * mw + self.constant + kinked

    def tangents(self, low: float, high: float, count: int) -> "FuelCurve":
        """Approximate a quadratic curve from below, by tangents at evenly spaced outputs.

        Parameters
        ----------
        low, high : float
            The outputs of the first and the last tangent, in MW.
        count : int
            The number of tangents, which is at least 2.

        Returns
        -------
        FuelCurve
            The piecewise linear curve. A curve without a quadratic term is returned as it is.

        Examples
        --------
        >>> from ucmodel.case.curves import FuelCurve
        >>> FuelCurve(1.0, 0.0, 0.0).tangents(0, 10, 2).kinks
        ((5.0, 20.0),)
        """
        if not self.quadratic:
            return self
        step = (high - low) / (count - 1)
        rise = 2 * self.quadratic * step
        kinks = tuple((low + (k + 0.5) * step, rise) for k in range(count - 1) if step)
        slope = self.linear + 2 * self.quadratic * low
        return FuelCurve(0.0, slope, self.constant - self.quadratic * low**2, kinks)


class Excess(NamedTuple):
    """What an hour on costs above the unit's convex `FuelCurve`.

    Attributes
    ----------
    mw, above : tuple of float
        A piecewise linear part, from the unit's minimum to its maximum: the output at each corner,
        and the cost there.
    valve_point : ValvePoint or None
        A ripple, which begins at the minimum.
    """

    mw: tuple[float, ...]
    above: tuple[float, ...]
    valve_point: ValvePoint | None = None

    @property
    def has_bends(self) -> bool:
        """Whether the piecewise linear part is anywhere above zero."""
        return any(self.above)

    @property
    def exists(self) -> bool:
        """Whether there is any excess."""
        return self.has_bends or self.valve_point is not None

    def cost(self, mw: NDArray[np.float64]) -> NDArray[np.float64]:
        """Compute the excess of an hour on.

        Parameters
        ----------
        mw : numpy.ndarray
            The outputs, in MW.

        Returns
        -------
        numpy.ndarray
            The excess at each output.
        """
        cost = np.interp(mw, self.mw, self.above)
        if valve := self.valve_point:
            cost += valve.amplitude * np.abs(np.sin(valve.frequency * (self.mw[0] - mw)))
        return cost

    def corners(self, per_arch: int = 1) -> NDArray[np.float64]:
        """List the outputs at which the excess has a corner.

        Parameters
        ----------
        per_arch : int
            The number of equal steps from one valve point to the next.

        Returns
        -------
        numpy.ndarray
            The ends, the bends and those steps, in rising order.
        """
        if self.valve_point is None:
            return np.unique(self.mw)
        step = self.valve_point.spacing / per_arch
        return np.union1d(self.mw, np.arange(self.mw[0], self.mw[-1] - 1e-6, step))


def convex_curve(points: Sequence[CostPoint], low: float, high: float) -> FuelCurve:
    """The highest convex curve that lies above none of the points, between two outputs."""
    corners = _convex_hull(points)
    slopes = [_slope(a, b) for a, b in pairwise(corners)] or [0.0]
    rises = (b - a for a, b in pairwise(slopes))
    kinks = list(zip((point.mw for point in corners[1:-1]), rises, strict=True))
    # The points may reach beyond the unit's range, where a kink means nothing.
    first = sum(mw <= low for mw, _ in kinks)
    within = tuple(kink for kink in kinks[first:] if kink[0] < high)
    constant = corners[first].cost - slopes[first] * corners[first].mw
    return FuelCurve(0.0, slopes[first], constant, within)


def above_convex(points: Sequence[CostPoint], low: float, high: float) -> Excess:
    """By how much the line through the points lies above `convex_curve`."""
    if len(corners := _convex_hull(points)) < len(points):
        mw, cost = np.array([(point.mw, point.cost) for point in points]).T
        above = cost - np.interp(mw, [c.mw for c in corners], [c.cost for c in corners])
        if np.any(above > CONVEXITY_TOLERANCE * np.maximum(abs(cost), median_low(abs(cost)))):
            at = np.unique(np.clip(np.r_[low, mw, high], low, high))
            return Excess(tuple(at.tolist()), tuple(np.interp(at, mw, above).tolist()))
    return Excess((low, high), (0.0, 0.0))


def _slope(a: CostPoint, b: CostPoint) -> float:
    return (b.cost - a.cost) / (b.mw - a.mw)


def _convex_hull(points: Sequence[CostPoint]) -> list[CostPoint]:
    distinct = list(dict.fromkeys(points))
    return [distinct[k] for k in lower_hull([p.mw for p in distinct], [p.cost for p in distinct])]


def lower_hull(mw: Any, cost: Any) -> list[int]:
    """The places of the points at which the slope rises, and of the two ends. The MW must rise."""

    def slope(a: int, b: int) -> float:
        return (cost[b] - cost[a]) / (mw[b] - mw[a])

    corners: list[int] = []
    for k in range(len(mw)):
        while len(corners) > 1 and slope(*corners[-2:]) >= slope(corners[-1], k):
            corners.pop()
        corners.append(k)
    return corners
