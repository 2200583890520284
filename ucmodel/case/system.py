"""A whole case: units, renewables and load over a horizon of hours."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Sized
from functools import cached_property
from itertools import islice
from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from ucmodel.case.devices import FlexibleLoad, ReserveProduct, Store
from ucmodel.case.faults import KINDS, PLACES
from ucmodel.case.fields import (
    NO_BOOLEAN,
    ROUNDING_MW,
    Cost,
    Horizon,
    Label,
    Megawatts,
    Price,
    Record,
    Series,
    series_of,
    summary_only,
)
from ucmodel.case.network import Network, load_faults
from ucmodel.case.periods import PeriodFigures, figures_by_period, in_periods
from ucmodel.case.spellings import Spellings
from ucmodel.case.unit import ThermalUnit
from ucmodel.case.wind_farm import WindFarm
from ucmodel.core import limits
from ucmodel.core.errors import raise_all
from ucmodel.core.text import first_few, period_word

FORMAT_VERSION = 1
DEVICES = "thermal_generators", "renewable_generators", "wind_farms", "stores", "flexible_loads"


class Renewable(Record):
    """A source of output without a commitment, which can be curtailed down to its minimum.

    Attributes
    ----------
    name : str or None
        An optional label. The source is known by its key in the case.
    power_output_minimum, power_output_maximum : tuple of float
        The least and the most that it gives in each period, in MW.
    cost : float or tuple of float
        For each MWh that it gives, in all periods or in each. It may be negative.
    bus : str or None
        Where it is attached, if the case has a network.
    """

    _SERIES = "power_output_minimum", "power_output_maximum", "cost"

    name: str | None = None
    power_output_minimum: tuple[Megawatts, ...]
    power_output_maximum: tuple[Megawatts, ...]
    cost: Series[Cost] = 0.0
    bus: Label | None = None

    @model_validator(mode="after")
    def _limits_in_order(self) -> Self:
        limits = zip(self.power_output_minimum, self.power_output_maximum, strict=False)
        faults = (
            f"hour {hour}: the minimum output, {low:g} MW, is above the maximum, {high:g} MW"
            for hour, (low, high) in enumerate(limits, 1)
            if low > high
        )
        raise_all(islice(faults, 3))
        return self


def _complete_schema(schema: dict[str, Any], record: type) -> None:
    summary_only(schema, record)
    schema["$schema"] = "https://json-schema.org/draft/2020-12/schema"
    schema["properties"]["$schema"] = {"type": "string"}


class Case(Record):
    """The data of a unit commitment problem, with the fields of its JSON file.

    A case is checked when it is made, and cannot be changed. Use `load_case` to read one, and
    ``model_copy`` to make a changed copy.

    Attributes
    ----------
    format_version : int
        The version of the file format, which is 1.
    name : str or None
        The name that messages and reports use.
    time_periods : int
        The number of periods.
    period_minutes : int
        The length of each, from 5 to 60. All other figures keep their units, such as MW an hour.
    timestamps : tuple of str or None
        A label for each period, which results keep. ``model_dump`` and ``==`` leave them out.
    demand : tuple of float
        The demand in each period, in MW. On a network, it is that of all buses together.
    reserves : tuple of float or None
        The spinning reserve that each period needs, in MW.
    thermal_generators : dict of str to ThermalUnit
        The thermal units, by name.
    renewable_generators : dict of str to Renewable
        The sources whose available output is known, by name.
    wind_farms : dict of str to WindFarm
        The farms whose output follows a Weibull law of the wind, by name.
    emission_cap : float or None
        The most that the units may emit over the whole horizon.
    emission_price : float or None
        What each unit of emissions adds to the cost.
    stores : dict of str to Store
        The stores of energy, by name.
    flexible_loads : dict of str to FlexibleLoad
        The loads that respond to price, by name.
    reserve_products : dict of str to ReserveProduct
        Further reserves, by name.
    lost_load_price, surplus_price, reserve_shortfall_price : float or tuple of float or None
        The price of a MWh of demand that is not met, of supply above the demand, and of
        ``reserves`` that are not held. Without its price, each is forbidden.
    network : Network or None
        The buses and lines. Without it, all devices and all demand are at one bus.

    Examples
    --------
    >>> import ucmodel
    >>> case = ucmodel.load_case("kazarlis10")
    >>> case
    <Case kazarlis10: 10 units, 24 hours>
    >>> case.demand[:3]
    (700.0, 750.0, 850.0)
    """

    model_config = ConfigDict(json_schema_extra=_complete_schema)

    format_version: int = Field(FORMAT_VERSION, json_schema_extra={"const": FORMAT_VERSION})
    name: str | None = None
    time_periods: Horizon
    period_minutes: Annotated[int, Field(ge=5, le=60), NO_BOOLEAN] = 60
    timestamps: tuple[str, ...] | None = Field(default=None, exclude=True)
    demand: tuple[Megawatts, ...]
    reserves: tuple[Megawatts, ...] | None = None
    thermal_generators: dict[str, ThermalUnit] = Field(min_length=1)
    renewable_generators: dict[str, Renewable] = Field(default_factory=dict)
    wind_farms: dict[str, WindFarm] = Field(default_factory=dict)
    emission_cap: Cost | None = None
    emission_price: Price | None = None
    stores: dict[str, Store] = Field(default_factory=dict)
    flexible_loads: dict[str, FlexibleLoad] = Field(default_factory=dict)
    reserve_products: dict[str, ReserveProduct] = Field(
        default_factory=dict, max_length=limits.PRODUCTS
    )
    lost_load_price: Series[Price] | None = None
    surplus_price: Series[Price] | None = None
    reserve_shortfall_price: Series[Price] | None = None
    network: Network | None = None

    _SERIES = (
        *("timestamps", "demand", "reserves"),
        *("lost_load_price", "surplus_price", "reserve_shortfall_price"),
    )

    @property
    def period_hours(self) -> float:
        """The length of a period, in hours."""
        return self.period_minutes / 60

    @cached_property
    def units(self) -> dict[str, ThermalUnit]:
        """The thermal units as the model has them: with a period in the place of each hour."""
        return {
            g: in_periods(unit, self.period_hours) for g, unit in self.thermal_generators.items()
        }

    @cached_property
    def standings(self) -> dict[str, list[PeriodFigures]]:
        """For each of those that varies, its figures in every period from 0 on."""
        varying = {g: unit for g, unit in self.units.items() if unit.varies}
        return {g: figures_by_period(unit, self.time_periods) for g, unit in varying.items()}

    @cached_property
    def renewables(self) -> dict[str, Renewable]:
        """All sources of free output, by name. A wind farm offers its expected output."""
        farms = {
            name: Renewable(
                power_output_minimum=(0.0,) * self.time_periods,
                power_output_maximum=tuple(farm.distribution.mean().tolist()),
                bus=farm.bus,
            )
            for name, farm in self.wind_farms.items()
        }
        return self.renewable_generators | farms

    @cached_property
    def has_emissions(self) -> bool:
        """Whether any unit has an emission curve."""
        return any(unit.emissions for unit in self.thermal_generators.values())

    @property
    def unit_hours(self) -> int:
        """The number of hours times the number of units and other devices."""
        return self.time_periods * sum(len(getattr(self, kind)) for kind in DEVICES)

    @property
    def line_hours(self) -> int:
        """The number of hours times the number of lines and buses."""
        grid = self.network
        return self.time_periods * (len(grid.lines) + len(grid.buses)) if grid else 0

    def with_reserve(self, share: float) -> Self:
        """Make a copy whose reserve is a share of the demand.

        Parameters
        ----------
        share : float
            The share, such as 0.1 for 10 %.

        Returns
        -------
        Case
            The changed copy.

        Raises
        ------
        pydantic.ValidationError
            If the share is negative or not finite.
        """
        return self.model_copy(update={"reserves": tuple(share * mw for mw in self.demand)})

    def __eq__(self, other: object) -> bool:
        figures = Case.model_fields.keys() - {"timestamps"}
        return isinstance(other, Case) and all(
            getattr(self, n) == getattr(other, n) for n in figures
        )

    def __repr__(self) -> str:
        periods = f"{self.time_periods} {period_word(self.period_minutes)}s"
        size = f"{len(self.thermal_generators)} units, {periods}"
        return f"<Case {self.name or 'without a name'}: {size}>"

    __str__ = __repr__

    @field_validator("format_version", mode="before")
    @classmethod
    def _known_version(cls, version: Any) -> Any:
        if version != FORMAT_VERSION:
            raise ValueError(f"is {version!r}, but this release reads version {FORMAT_VERSION}")
        return version

    @model_validator(mode="before")
    @classmethod
    def _within_limits(cls, data: Any) -> Any:
        """Counted first, so that the refusal does not wait for every figure to be checked."""
        if isinstance(data, dict):
            units = sum(len(data[kind]) for kind in DEVICES if isinstance(data.get(kind), Sized))
            hours = len(data["demand"]) if isinstance(data.get("demand"), Sized) else 0
            raise_all(
                limits.too_many("units", units, limits.UNITS)
                + limits.too_many("hours", hours, limits.HOURS)
                or limits.too_many("unit-hours", units * hours, limits.UNIT_HOURS)
            )
        return data

    @model_validator(mode="before")
    @classmethod
    def _names_as_declared(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        if isinstance(network := data.get("network"), Mapping | Network):
            bus = Spellings(dict(network).get("buses"))
            data = data | {kind: bus.within(data[kind], "bus") for kind in DEVICES if kind in data}
        if products := data.get("reserve_products"):
            unit = Spellings(data.get("thermal_generators"))
            data = data | {"reserve_products": unit.within(products, "units")}
        return data

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        word = period_word(self.period_minutes)
        names = Counter(name for kind in DEVICES for name in getattr(self, kind))
        faults = [f"more than one device is called {name}" for name in names if names[name] > 1]
        faults += [
            f"{label} needs a value for each of {self.time_periods} {word}s, and has {len(series)}"
            for label, series in self._every_series()
            if len(series) != self.time_periods
        ]
        faults += [
            f"{name} is given, but no unit has an emission curve"
            for name, is_given in (
                ("emission_cap", self.emission_cap is not None),
                ("emission_price", self.emission_price),
            )
            if is_given and not self.has_emissions
        ]
        faults += limits.too_many("line-hours and bus-hours", self.line_hours, limits.LINE_HOURS)
        raise_all(faults or [*self._unit_faults(), *self._network_faults()])
        hours = self.time_periods
        terms = hours * sum(unit.span(hours) for unit in self.units.values())
        what = "terms, for minimum times, start tiers and fuel curves,"
        raise_all(limits.too_many(what, terms, limits.TERMS))
        return self

    def _unit_faults(self) -> Iterator[str]:
        for product, reserve in self.reserve_products.items():
            for g in sorted({*(reserve.units or ())} - self.thermal_generators.keys()):
                yield f"reserve product {product}: {g} is no thermal unit"
        for g, unit in self.thermal_generators.items():
            ramps = [r for r in (unit.ramp_up_limit, unit.ramp_down_limit) if r is not None]
            can_bind = any(ramp * self.period_hours < unit.p_max - unit.p_min for ramp in ramps)
            output = math.nan if unit.power_output_t0 is None else unit.power_output_t0
            is_within = unit.p_min - ROUNDING_MW <= output <= unit.p_max + ROUNDING_MW
            if can_bind and unit.unit_on_t0 and not is_within:
                yield f"unit {g}: needs a power_output_t0 within its limits, since it has a ramp"
            for outage in unit.outages:
                if outage.first > self.time_periods:
                    yield f"unit {g}: an outage begins in period {outage.first}, after the last"
            if unit.outages and unit.by_period and unit.by_period.commitment:
                each = enumerate(figures_by_period(unit, self.time_periods))
                for t in [t for t, figures in each if figures.is_out and figures.commitment][:1]:
                    yield f"unit {g}: period {t}: its commitment is on, but it is out"

    def _network_faults(self) -> Iterator[str]:
        if self.network is None:
            return
        yield from load_faults(self.network, self.demand, period_word(self.period_minutes))
        devices = [(KINDS[k], name, d.bus) for k in DEVICES for name, d in getattr(self, k).items()]
        if loose := [name for _, name, bus in devices if bus is None]:
            yield f"on a network every device needs a bus, and these have none: {first_few(loose)}"
        for word, name, bus in devices:
            if bus is not None and bus not in self.network.buses:
                yield f"{word} {name}: there is no bus {bus}"

    def _every_series(self) -> Iterator[tuple[str, Sequence[Any]]]:
        records: dict[str, Record] = {"": self}
        for g, unit in self.thermal_generators.items():
            records |= {f"unit {g}: by_period: ": unit.by_period} if unit.by_period else {}
        for kind, word in KINDS.items():
            if kind != "thermal_generators":
                records |= {f"{word} {name}: ": each for name, each in getattr(self, kind).items()}
        for kind, word in PLACES.items() if self.network else ():
            found = getattr(self.network, kind).items()
            records |= {f"network: {word} {name}: ": each for name, each in found}
        for place, record in records.items():
            yield from ((place + name, series) for name, series in series_of(record).items())
