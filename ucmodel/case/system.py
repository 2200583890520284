"""A whole case: units, renewables and load over a horizon of hours."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Sized
from functools import cached_property
from typing import Annotated, Any, NamedTuple, Self

from pydantic import (
    AfterValidator,
    ConfigDict,
    Field,
    TypeAdapter,
    field_validator,
    model_validator,
)

from ucmodel.case.devices import FlexibleLoad, ReserveProduct, Store
from ucmodel.case.faults import PLACES, word_for
from ucmodel.case.fields import (
    NO_BOOLEAN,
    ROUNDING_MW,
    Cost,
    Horizon,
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
from ucmodel.devices.device import KINDS, TAKEN_NAMES, Device, Kind, kind_in, kind_of
from ucmodel.devices.renewables import Renewable

FORMAT_VERSION = 1
_IF_IT_IS_A_KIND = ". If it is a kind of device of yours, import its file first, or give --devices"


def sections_of_devices() -> list[str]:
    """The fields of a case whose records sit on buses, and share one space of names."""
    of_kinds = [kind.section for kind in KINDS.values() if kind.section]
    sections = ["thermal_generators", "renewable_generators", "wind_farms", *of_kinds]
    return list(dict.fromkeys(sections))


class _Section(NamedTuple):
    """What is given under a key that is none of a case's own fields."""

    key: str
    records: Any

    def checked(self) -> dict[str, Device]:
        given = list(self.records.values()) if isinstance(self.records, Mapping) else []
        # A record knows its kind, even if the class has been defined again since.
        is_made = given and isinstance(given[0], Device) and kind_of(given[0]).section == self.key
        if (kind := kind_of(given[0]) if is_made else kind_in(self.key)) is None:
            has_records = given and all(isinstance(record, Mapping) for record in given)
            raise ValueError(f"is not a known field{_IF_IT_IS_A_KIND if has_records else ''}")
        return TypeAdapter(dict[str, kind.record]).validate_python(self.records)  # type: ignore[name-defined]


def _complete_schema(schema: dict[str, Any], record: type) -> None:
    summary_only(schema, record)
    schema["$schema"] = "https://json-schema.org/draft/2020-12/schema"
    schema["additionalProperties"] = False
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
    extra_data : dict of str to Device
        The devices of each kind of your own, under its plural.

    Examples
    --------
    >>> import ucmodel
    >>> case = ucmodel.load_case("kazarlis10")
    >>> case
    <Case kazarlis10: 10 units, 24 hours>
    >>> case.demand[:3]
    (700.0, 750.0, 850.0)
    """

    model_config = ConfigDict(json_schema_extra=_complete_schema, extra="allow")

    # The devices of the user's own kinds, by section.
    __pydantic_extra__: dict[str, Annotated[Any, AfterValidator(_Section.checked)]]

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
    def kinds(self) -> list[Kind]:
        """The kinds of which it has devices. Renewables always count, and come first."""
        built_in = (kind for kind in KINDS.values() if kind.is_built_in and kind.section)
        ours = [kind for kind in built_in if getattr(self, kind.plural, None)]
        theirs = [kind_of(next(iter(each.values()))) for each in self._further_sections.values()]
        return list({kind.name: kind for kind in (kind_of(Renewable), *ours, *theirs)}.values())

    @cached_property
    def devices(self) -> dict[str, Mapping[str, Device]]:
        """All but the thermal units, by the name of their kind and then by their own."""
        return {kind.name: getattr(self, kind.plural) for kind in self.kinds}

    @property
    def _further_sections(self) -> dict[str, Mapping[str, Device]]:
        return {section: found for section, found in (self.model_extra or {}).items() if found}

    @property
    def _on_buses(self) -> dict[str, Mapping[str, Any]]:
        """The records of the units and of all other devices, by their field."""
        own = {s: getattr(self, s) for s in sections_of_devices() if s in Case.model_fields}
        return own | self._further_sections

    @cached_property
    def has_emissions(self) -> bool:
        """Whether any unit has an emission curve."""
        return any(unit.emissions for unit in self.thermal_generators.values())

    @property
    def unit_hours(self) -> int:
        """The number of hours times the number of units and other devices."""
        return self.time_periods * sum(map(len, self._on_buses.values()))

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
        if not isinstance(other, Case) or self._further_sections != other._further_sections:
            return False
        return all(getattr(self, n) == getattr(other, n) for n in figures)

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

    @model_validator(mode="before")  # the last of these to run
    @classmethod
    def _with_sections(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        others = {key: _Section(key, data[key]) for key in data if key not in cls.model_fields}
        return {**data, **others}

    @model_validator(mode="before")
    @classmethod
    def _within_limits(cls, data: Any) -> Any:
        """Counted first, so that the refusal does not wait for every figure to be checked."""
        if isinstance(data, dict):
            sections = (data.get(section) for section in sections_of_devices())
            units = sum(len(records) for records in sections if isinstance(records, Sized))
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
            given = (section for section in sections_of_devices() if section in data)
            data = data | {section: bus.within(data[section], "bus") for section in given}
        if products := data.get("reserve_products"):
            unit = Spellings(data.get("thermal_generators"))
            data = data | {"reserve_products": unit.within(products, "units")}
        return data

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        word = period_word(self.period_minutes)
        names = Counter(name for records in self._on_buses.values() for name in records)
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
        devices = [
            (word_for(section), name, device.bus)
            for section, records in self._on_buses.items()
            for name, device in records.items()
        ]
        if loose := [name for _, name, bus in devices if bus is None]:
            yield f"on a network every device needs a bus, and these have none: {first_few(loose)}"
        for word, name, bus in devices:
            if bus is not None and bus not in self.network.buses:
                yield f"{word} {name}: there is no bus {bus}"

    def _every_series(self) -> Iterator[tuple[str, Sequence[Any]]]:
        records: dict[str, Record] = {"": self}
        for g, unit in self.thermal_generators.items():
            records |= {f"unit {g}: by_period: ": unit.by_period} if unit.by_period else {}
        sections = self._on_buses | {"reserve_products": self.reserve_products}
        for section, found in sections.items():
            if section != "thermal_generators":
                records |= {f"{word_for(section)} {name}: ": each for name, each in found.items()}
        for kind, word in PLACES.items() if self.network else ():
            found = getattr(self.network, kind).items()
            records |= {f"network: {word} {name}: ": each for name, each in found}
        for place, record in records.items():
            yield from ((place + name, series) for name, series in series_of(record).items())


TAKEN_NAMES.update(dir(Case), Case.model_fields)
