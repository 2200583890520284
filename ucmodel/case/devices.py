"""Stores, loads that respond to price, and products of reserve."""

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, model_validator

from ucmodel.case.fields import (
    NO_BOOLEAN,
    Cost,
    Flag,
    Label,
    Megawatts,
    Price,
    Record,
    Series,
    in_period,
    known_periods,
)
from ucmodel.core.errors import raise_all

Efficiency = Annotated[float, Field(ge=1e-3, le=1), NO_BOOLEAN]
Share = Annotated[float, Field(ge=0, le=1), NO_BOOLEAN]


class Store(Record):
    """A battery, or any other store of energy. Most figures may be lists over the periods.

    Attributes
    ----------
    level_minimum, level_maximum : float or tuple of float
        The limits on what it holds at the end of a period, in MWh.
    charge_maximum, discharge_maximum : float or tuple of float
        The most that it takes from the grid, and gives to it, in MW.
    charge_minimum, discharge_minimum : float or tuple of float
        The least that it takes or gives, while it does so at all.
    charge_efficiency, discharge_efficiency : float or tuple of float
        The share of the energy that arrives, on the way in and on the way out.
    loss_per_hour : float or tuple of float
        The share of its level that it loses in an hour.
    charge_cost, discharge_cost : float or tuple of float
        For each MWh that it takes or gives.
    simultaneous : bool or tuple of bool
        Whether it may charge while it discharges.
    level_t0 : float
        What it holds before the first period.
    final_level_minimum, final_level_maximum : float or None
        Further limits on what it holds at the end.
    bus : str or None
        Where it is attached, if the case has a network.
    """

    _SERIES = (
        *(
            f"{what}_{end}"
            for what in ("level", "charge", "discharge")
            for end in ("minimum", "maximum")
        ),
        *(f"{way}_{what}" for way in ("charge", "discharge") for what in ("efficiency", "cost")),
        *("loss_per_hour", "simultaneous"),
    )

    level_maximum: Series[Megawatts]
    charge_maximum: Series[Megawatts]
    discharge_maximum: Series[Megawatts]
    level_minimum: Series[Megawatts] = 0.0
    charge_minimum: Series[Megawatts] = 0.0
    discharge_minimum: Series[Megawatts] = 0.0
    charge_efficiency: Series[Efficiency] = 1.0
    discharge_efficiency: Series[Efficiency] = 1.0
    loss_per_hour: Series[Share] = 0.0
    charge_cost: Series[Cost] = 0.0
    discharge_cost: Series[Cost] = 0.0
    simultaneous: Series[Flag] = False
    level_t0: Megawatts = 0.0
    final_level_minimum: Megawatts | None = None
    final_level_maximum: Megawatts | None = None
    bus: Label | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        raise_all(self._faults())
        return self

    def _faults(self) -> Iterator[str]:
        periods = known_periods(self)
        for what in ("level", "charge", "discharge"):
            low, high = getattr(self, f"{what}_minimum"), getattr(self, f"{what}_maximum")
            for t in [t for t in periods if in_period(low, t) > in_period(high, t)][:1]:
                place = f"period {t}: " * (len(periods) > 1)
                yield (
                    f"{place}{what}_minimum, {in_period(low, t):g}, is above {what}_maximum, "
                    f"{in_period(high, t):g}"
                )
        if not periods:
            return
        if not isinstance(self.level_maximum, tuple) and self.level_t0 > self.level_maximum:
            yield f"level_t0, {self.level_t0:g}, is above level_maximum, {self.level_maximum:g}"
        ends = (
            in_period(self.level_minimum, periods[-1]),
            in_period(self.level_maximum, periods[-1]),
        )
        least = max(ends[0], self.final_level_minimum or 0)
        most = (
            ends[1] if self.final_level_maximum is None else min(ends[1], self.final_level_maximum)
        )
        if least > most and ends[0] <= ends[1]:
            yield f"the final level must be at least {least:g} MWh, and at most {most:g} MWh"


class FlexibleLoad(Record):
    """A load that is served only as far as that is worth its cost.

    Attributes
    ----------
    demand : float or tuple of float
        The most that it takes, in MW.
    value : float or tuple of float
        What it pays for each MWh, which is taken off the cost.
    bus : str or None
        Where it is attached, if the case has a network.
    """

    _SERIES = "demand", "value"

    demand: Series[Megawatts]
    value: Series[Cost]
    bus: Label | None = None


class ReserveProduct(Record):
    """A further spinning reserve. A MW of a unit's headroom serves one product at most.

    Attributes
    ----------
    requirement : float or tuple of float
        In MW.
    units : tuple of str or None
        Those that may offer it. By default, all may.
    shortfall_price : float or tuple of float or None
        The price of each MW that is short for an hour. Where there is none, none may be short.
    """

    _SERIES = "requirement", "shortfall_price"

    requirement: Series[Megawatts]
    units: tuple[str, ...] | None = None
    shortfall_price: Series[Price | None] = None
