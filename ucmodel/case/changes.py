"""What may differ for a unit from one period to the next."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ucmodel.case.curves import CostPoint
from ucmodel.case.fields import Flag, Horizon, Megawatts, NonNegative, Record
from ucmodel.core import limits

_Curve = Annotated[tuple[CostPoint, ...], Field(min_length=1, max_length=limits.POINTS)]


class ByPeriod(Record):
    """A unit's figures that change by period. Each is a list over the periods, and lifts no rule.

    Attributes
    ----------
    power_output_minimum, power_output_maximum : tuple of float or None
        Its limits, which lie within the unit's own, in MW.
    fuel_price : tuple of float or None
        The factor by which its whole fuel cost is multiplied.
    piecewise_production : tuple of tuple of CostPoint or None
        A convex fuel curve for each period, in place of the unit's own.
    commitment : tuple of (bool or None) or None
        Whether it must be on or off. None leaves that open.
    power_output_minimum_t0 : float or None
        Its minimum before the first period. By default it is that of the first.
    """

    _SERIES = (
        *("power_output_minimum", "power_output_maximum", "fuel_price"),
        *("piecewise_production", "commitment"),
    )

    power_output_minimum: tuple[Megawatts, ...] | None = None
    power_output_maximum: tuple[Megawatts, ...] | None = None
    fuel_price: tuple[Annotated[NonNegative, Field(le=1e9)], ...] | None = None
    piecewise_production: tuple[_Curve, ...] | None = None
    commitment: tuple[Flag | None, ...] | None = None
    power_output_minimum_t0: Megawatts | None = None


class Outage(Record):
    """An event that takes a unit out, or derates it. It lifts the rules that would forbid that.

    Attributes
    ----------
    first, last : int
        The periods in which it begins and ends, from 1. It includes both.
    available : float
        The MW that are left. Below the unit's minimum, or at 0, the unit is off.
    """

    first: Horizon
    last: Horizon
    available: Megawatts = 0.0

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.last < self.first:
            raise ValueError(f"ends in period {self.last}, before it begins in period {self.first}")
        return self
