"""The sections of such a file, under its own keys. Its costs and ramps are for each period."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, model_validator

from ucmodel.case.fields import (
    NO_BOOLEAN,
    Cost,
    Flag,
    Hours,
    Label,
    Megawatts,
    NonNegative,
    Positive,
    Price,
    Record,
    Series,
)
from ucmodel.case.network import Signed
from ucmodel.devices.stores import Efficiency, Share

Number = Annotated[float, NO_BOOLEAN]


def _key(key: str, *default: Any) -> Any:
    return Field(*default, alias=key)


class Section(Record):
    @model_validator(mode="before")
    @classmethod
    def _without_nulls(cls, data: Any) -> Any:
        """That package takes null for a key that is left out."""
        is_object = isinstance(data, Mapping)
        return (
            {key: value for key, value in data.items() if value is not None} if is_object else data
        )


class Parameters(Section):
    version: str | float | None = _key("Version", None)
    hours: Positive | None = _key("Time horizon (h)", None)
    older_hours: Positive | None = _key("Time (h)", None)
    minutes: Positive | None = _key("Time horizon (min)", None)
    step: Annotated[int, Field(ge=5, le=60), NO_BOOLEAN] = _key("Time step (min)", 60)
    balance_penalty: Series[Price] = _key("Power balance penalty ($/MW)", 1000.0)
    shortfall_penalty: Series[Cost] = _key("Reserve shortfall penalty ($/MW)", -1.0)
    scenario_name: str = _key("Scenario name", "")
    scenario_weight: Positive = _key("Scenario weight", 1.0)


class BusSection(Section):
    load: Series[Signed] = _key("Load (MW)")


class LineSection(Section):
    source: Label = _key("Source bus")
    target: Label = _key("Target bus")
    susceptance: Number = _key("Susceptance (S)")
    ohms: Number | None = _key("Reactance (ohms)", None)  # which that package does not use either
    normal: Series[Megawatts] | None = _key("Normal flow limit (MW)", None)
    emergency: Series[Megawatts] | None = _key("Emergency flow limit (MW)", None)
    penalty: Series[Price] = _key("Flow limit penalty ($/MW)", 5000.0)


class Contingency(Section):
    lines: tuple[Label, ...] = _key("Affected lines", ())
    generators: tuple[Label, ...] = _key("Affected generators", ())
    units: tuple[Label, ...] = _key("Affected units", ())


class Attached(Section):
    bus: Label = _key("Bus")


class Thermal(Attached):
    kind: str = _key("Type", "Thermal")
    mw: tuple[Series[Megawatts], ...] = Field(alias="Production cost curve (MW)", min_length=1)
    cost: tuple[Series[Cost], ...] = Field(alias="Production cost curve ($)", min_length=1)
    start_costs: tuple[Cost, ...] = _key("Startup costs ($)", (0.0,))
    start_delays: tuple[Hours, ...] = _key("Startup delays (h)", (1,))
    stop_cost: Cost = _key("Shutdown cost ($)", 0.0)
    min_up: Hours = _key("Minimum uptime (h)", 1)
    min_down: Hours = _key("Minimum downtime (h)", 1)
    ramp_up: NonNegative | None = _key("Ramp up limit (MW)", None)
    ramp_down: NonNegative | None = _key("Ramp down limit (MW)", None)
    start_limit: NonNegative | None = _key("Startup limit (MW)", None)
    stop_limit: NonNegative | None = _key("Shutdown limit (MW)", None)
    initial_status: Number = _key("Initial status (h)")
    initial_power: Megawatts | None = _key("Initial power (MW)", None)
    must_run: Series[Flag] = _key("Must run?", False)
    commitment: Series[Flag | None] = _key("Commitment status", None)
    products: tuple[str, ...] = _key("Reserve eligibility", ())
    offers_reserve: Flag = _key("Provides spinning reserves?", True)


class Profiled(Attached):
    kind: str = _key("Type")
    cost: Series[Cost] = _key("Cost ($/MW)")
    low: Series[Megawatts] = _key("Minimum power (MW)", 0.0)
    high: Series[Megawatts] = _key("Maximum power (MW)")


class Storage(Attached):
    level_minimum: Series[Megawatts] = _key("Minimum level (MWh)", 0.0)
    level_maximum: Series[Megawatts] = _key("Maximum level (MWh)")
    simultaneous: Series[Flag] = _key("Allow simultaneous charging and discharging", True)
    charge_cost: Series[Cost] = _key("Charge cost ($/MW)")
    discharge_cost: Series[Cost] = _key("Discharge cost ($/MW)")
    charge_efficiency: Series[Efficiency] = _key("Charge efficiency", 1.0)
    discharge_efficiency: Series[Efficiency] = _key("Discharge efficiency", 1.0)
    loss: Series[Share] = _key("Loss factor", 0.0)
    charge_minimum: Series[Megawatts] = _key("Minimum charge rate (MW)", 0.0)
    charge_maximum: Series[Megawatts] = _key("Maximum charge rate (MW)")
    discharge_minimum: Series[Megawatts] = _key("Minimum discharge rate (MW)", 0.0)
    discharge_maximum: Series[Megawatts] = _key("Maximum discharge rate (MW)")
    level_t0: Megawatts = _key("Initial level (MWh)", 0.0)
    final_level_minimum: Megawatts | None = _key("Last period minimum level (MWh)", None)
    final_level_maximum: Megawatts | None = _key("Last period maximum level (MWh)", None)


class PriceSensitiveLoad(Attached):
    revenue: Series[Cost] = _key("Revenue ($/MW)")
    demand: Series[Megawatts] = _key("Demand (MW)")


class Reserve(Section):
    kind: str = _key("Type")
    amount: Series[Megawatts] = _key("Amount (MW)")
    penalty: Series[Cost] = _key("Shortfall penalty ($/MW)", -1.0)
