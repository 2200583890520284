"""A whole case: units, renewables and load over a horizon of hours."""

from collections import Counter
from collections.abc import Iterator, Sequence, Sized
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from ucmodel.case.fields import NO_BOOLEAN, Cost, Horizon, Megawatts, Record, summary_only
from ucmodel.case.unit import ThermalUnit
from ucmodel.case.wind_farm import WindFarm
from ucmodel.core import limits
from ucmodel.core.errors import raise_all

FORMAT_VERSION = 1


class Renewable(Record):
    """A source of free output, which can be curtailed down to its minimum.

    Attributes
    ----------
    name : str or None
        An optional label. The source is known by its key in the case.
    power_output_minimum, power_output_maximum : tuple of float
        The least and the most that it gives in each hour, in MW.

    Examples
    --------
    >>> from ucmodel.case.system import Renewable
    >>> Renewable(power_output_minimum=[0, 0], power_output_maximum=[30, 45]).power_output_maximum
    (30.0, 45.0)
    """

    name: str | None = None
    power_output_minimum: tuple[Megawatts, ...]
    power_output_maximum: tuple[Megawatts, ...]

    @model_validator(mode="after")
    def _limits_in_order(self) -> Self:
        limits = zip(self.power_output_minimum, self.power_output_maximum, strict=False)
        raise_all(
            f"hour {hour}: the minimum output, {low:g} MW, is above the maximum, {high:g} MW"
            for hour, (low, high) in enumerate(limits, 1)
            if low > high
        )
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
        The number of hours.
    demand : tuple of float
        The demand in each hour, in MW.
    reserves : tuple of float or None
        The spinning reserve that each hour needs, in MW.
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
    demand: tuple[Megawatts, ...]
    reserves: tuple[Megawatts, ...] | None = None
    thermal_generators: dict[str, ThermalUnit] = Field(min_length=1)
    renewable_generators: dict[str, Renewable] = Field(default_factory=dict)
    wind_farms: dict[str, WindFarm] = Field(default_factory=dict)
    emission_cap: Cost | None = None
    emission_price: Annotated[float, Field(ge=0, le=limits.COST), NO_BOOLEAN] | None = None

    @cached_property
    def renewables(self) -> dict[str, Renewable]:
        """All sources of free output, by name. A wind farm offers its expected output."""
        farms = {
            name: Renewable(
                power_output_minimum=(0.0,) * self.time_periods,
                power_output_maximum=tuple(farm.distribution.mean().tolist()),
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
        """The number of hours times the number of units and renewable sources."""
        free = len(self.renewable_generators) + len(self.wind_farms)
        return self.time_periods * (len(self.thermal_generators) + free)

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

        Examples
        --------
        >>> import ucmodel
        >>> case = ucmodel.load_case("kazarlis10")
        >>> case.with_reserve(0.05).reserves[:3]
        (35.0, 37.5, 42.5)
        """
        return self.model_copy(update={"reserves": tuple(share * mw for mw in self.demand)})

    def __repr__(self) -> str:
        size = f"{len(self.thermal_generators)} units, {self.time_periods} hours"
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
            kinds = ("thermal_generators", "renewable_generators", "wind_farms")
            units = sum(len(data[kind]) for kind in kinds if isinstance(data.get(kind), Sized))
            hours = len(data["demand"]) if isinstance(data.get("demand"), Sized) else 0
            raise_all(
                limits.too_many("units", units, limits.UNITS)
                + limits.too_many("hours", hours, limits.HOURS)
                or limits.too_many("unit-hours", units * hours, limits.UNIT_HOURS)
            )
        return data

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        names = Counter([*self.thermal_generators, *self.renewable_generators, *self.wind_farms])
        faults = [f"more than one generator is called {name}" for name in names if names[name] > 1]
        faults += [
            f"{label} needs a value for each of {self.time_periods} hours, and has {len(series)}"
            for label, series in self._hourly_series()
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
        hours = self.time_periods
        terms = hours * sum(unit.span(hours) for unit in self.thermal_generators.values())
        what = "terms, for minimum times, start tiers and fuel curves,"
        raise_all(faults or limits.too_many(what, terms, limits.TERMS))
        return self

    def _hourly_series(self) -> Iterator[tuple[str, Sequence[float]]]:
        yield "demand", self.demand
        if self.reserves is not None:
            yield "reserves", self.reserves
        for name, renewable in self.renewable_generators.items():
            yield f"renewable {name}: power_output_minimum", renewable.power_output_minimum
            yield f"renewable {name}: power_output_maximum", renewable.power_output_maximum
        for name, farm in self.wind_farms.items():
            yield f"wind farm {name}: weibull_scale", farm.weibull_scale
            if farm.calm_probability is not None:
                yield f"wind farm {name}: calm_probability", farm.calm_probability
