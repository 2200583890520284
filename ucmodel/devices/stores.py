"""Stores of energy."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import product
from typing import Annotated, Any, Self

import pyomo.environ as pyo
from pydantic import BaseModel, Field, model_validator

from ucmodel.case.fields import (
    NO_BOOLEAN,
    Cost,
    Flag,
    Megawatts,
    Series,
    in_period,
    known_periods,
    series_of,
    without_noise,
)
from ucmodel.core.errors import raise_all
from ucmodel.declaring.blocks import SKIP, Expr, Model
from ucmodel.declaring.tags import Family, Quantity
from ucmodel.devices.device import Device, Stretch
from ucmodel.devices.totals import Totals, declare_supply

Efficiency = Annotated[float, Field(ge=1e-3, le=1), NO_BOOLEAN]
Share = Annotated[float, Field(ge=0, le=1), NO_BOOLEAN]

WAYS = "charge", "discharge"
_FORESIGHT = 168  # hours. Limits that lie further ahead count as in reach from any level
_MEASURES = {
    **dict.fromkeys(("level_minimum", "level_maximum", "level_t0"), "MWh"),
    **dict.fromkeys(("final_level_minimum", "final_level_maximum"), "MWh"),
    **{f"{way}_{end}": "MW" for way in WAYS for end in ("minimum", "maximum")},
    **{f"{way}_cost": "$/MWh" for way in WAYS},
}


class Store(
    Device, measures=_MEASURES, other_names=("storage", "storageunits", "battery", "batteries")
):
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

    @classmethod
    def declare(cls, m: Model, totals: Totals) -> None:
        """Declare the rates and levels. Only a minimum, or a ban on doing both, needs binaries."""
        for quantity in (CHARGE, DISCHARGE, LEVEL):
            quantity.declare(m)
        STORED_ENERGY.declare(m, stored_energy)
        FINAL_LEVEL.declare(m, final_level, m.stores, [m.case.time_periods])
        _declare_modes(m)
        for s, t in m.level:
            totals.inject(s, t, m.discharge[s, t] - m.charge[s, t])
            for way in WAYS:
                price = m.case.period_hours * _figure(m, s, f"{way}_cost", t)
                totals.add_cost(s, t, price * getattr(m, way)[s, t])
        declare_supply(m, totals)

    def handed_on(self, last: Mapping[str, float]) -> dict[str, Any]:
        """Return its level."""
        return {"level_t0": last["level"]}

    def in_stretch(self, stretch: Stretch, past: Mapping[str, Any]) -> Self:
        """Return the store that a window sees. Its final levels hold only in the last one."""
        changes: dict[str, Any] = {
            field: values[stretch.cut] for field, values in series_of(self).items()
        }
        if stretch.last < stretch.horizon:
            low, high = self._still_in_reach(stretch) if stretch.looks_beyond else (None, None)
            changes |= {"final_level_minimum": low, "final_level_maximum": high}
        if not past:
            return self.model_copy(update=changes)
        level = without_noise(past["level_t0"], 0, self.figure("level_maximum", stretch.first - 1))
        # An edit may have let the level pass its limits. A list of maxima says nothing of the level
        # before the first period, and pydantic's own copy does not hold that against 0.
        periods = range(stretch.first, stretch.last + 1)
        maxima = tuple(self.figure("level_maximum", t) for t in periods)
        if level > maxima[0]:
            changes["level_maximum"] = maxima
        return BaseModel.model_copy(self.model_copy(update=changes), update={"level_t0": level})

    def _still_in_reach(self, stretch: Stretch) -> tuple[float | None, float | None]:
        """Back from the end, at full rate. None stands for the period's own limit."""
        hours, low, high = stretch.period_hours, 0.0, math.inf
        end = min(stretch.horizon, stretch.last + round(_FORESIGHT / hours))
        if end == stretch.horizon:
            low = self.final_level_minimum or 0.0
            high = math.inf if self.final_level_maximum is None else self.final_level_maximum
        for t in range(end, stretch.last, -1):
            now = partial(self.figure, t=t)
            low, high = max(low, now("level_minimum")), min(high, now("level_maximum"))
            kept = max((1 - now("loss_per_hour")) ** hours, 1e-9)
            low = (low - hours * now("charge_efficiency") * now("charge_maximum")) / kept
            high = (high + hours * now("discharge_maximum") / now("discharge_efficiency")) / kept
        least = self.figure("level_minimum", stretch.last)
        most = self.figure("level_maximum", stretch.last)
        high = min(max(high, least), most)
        low = min(low, high)
        return low if low > least else None, high if high < most else None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        raise_all(self._faults())
        return self

    def _faults(self) -> Iterator[str]:
        periods = known_periods(self)
        for what in ("level", "charge", "discharge"):
            low, high = getattr(self, f"{what}_minimum"), getattr(self, f"{what}_maximum")
            for t in [t for t in periods if in_period(low, t) > in_period(high, t)][:1]:
                place = f"period {t}: " if len(periods) > 1 else ""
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


def _figure(d: Model, s: str, name: str, t: int) -> float:
    return d.case.stores[s].figure(name, t)


def _charge_range(d: Model, s: str, t: int) -> tuple[float, float]:
    return 0, _figure(d, s, "charge_maximum", t)


def _discharge_range(d: Model, s: str, t: int) -> tuple[float, float]:
    return 0, _figure(d, s, "discharge_maximum", t)


def _level_range(d: Model, s: str, t: int) -> tuple[float, float]:
    return _figure(d, s, "level_minimum", t), _figure(d, s, "level_maximum", t)


_shown = partial(Quantity, owner="store", is_reported=True)
CHARGE = _shown("charge", _charge_range, measure="MW")
DISCHARGE = _shown("discharge", _discharge_range, measure="MW")
LEVEL = _shown("level", _level_range, measure="MWh", is_derived=True)
STORE_MODE = Quantity("store_mode", (0, 1), owner="store")

_of_a_store = partial(Family, owner="store")
STORED_ENERGY = _of_a_store(
    "stored_energy",
    "A store's level follows from its charge, its discharge and its losses",
    "has a level that is {} off its charge and discharge",
    measure="MWh",
)
FINAL_LEVEL = _of_a_store(
    "final_level", "A store ends at its final level", "misses its final level by {}", measure="MWh"
)
STORE_RATE = _of_a_store(
    "store_rate",
    "A store charges or discharges within its rates, and only in that mode",
    "is {} below its minimum rate, or charges while it discharges",
    measure="MW",
)
ONE_MODE = _of_a_store(
    "one_mode", "A store does not charge while it discharges", "charges while it discharges"
)


def stored_energy(d: Model, s: str, t: int) -> Expr:
    hours, before = d.case.period_hours, d.level[s, t - 1] if t > 1 else d.case.stores[s].level_t0
    kept = (1 - _figure(d, s, "loss_per_hour", t)) ** hours
    gained = hours * _figure(d, s, "charge_efficiency", t) * d.charge[s, t]
    spent = hours / _figure(d, s, "discharge_efficiency", t) * d.discharge[s, t]
    return d.level[s, t] == kept * before + gained - spent


def final_level(d: Model, s: str, t: int) -> Expr:
    ends = d.case.stores[s].final_level_minimum, d.case.stores[s].final_level_maximum
    return SKIP if ends == (None, None) else (ends[0], d.level[s, t], ends[1])


def store_rate(d: Model, s: str, way: str, end: str, t: int) -> Expr:
    rate, limit = getattr(d, way)[s, t], _figure(d, s, f"{way}_{end}", t)
    if end == "maximum":
        return rate <= limit * d.store_mode[s, way, t]
    return rate >= limit * d.store_mode[s, way, t] if limit else SKIP


def one_mode(d: Model, s: str, t: int) -> Expr:
    if _figure(d, s, "simultaneous", t):
        return SKIP
    return sum(d.store_mode[s, way, t] for way in WAYS) <= 1


def _declare_modes(d: Model) -> None:
    modes = [index for index in product(d.stores, WAYS, d.hours) if _has_mode(d, *index)]
    if modes:
        STORE_MODE.declare(d, modes, domain=pyo.Binary)
        ends = [(s, way, end, t) for s, way, t in modes for end in ("minimum", "maximum")]
        STORE_RATE.declare(d, store_rate, ends)
        ONE_MODE.declare(d, one_mode)


def _has_mode(d: Model, s: str, way: str, t: int) -> bool:
    return bool(_figure(d, s, f"{way}_minimum", t) or not _figure(d, s, "simultaneous", t))
