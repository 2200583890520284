"""A row of the table of units, and the unit that it stands for."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from ucmodel.case.fields import Cost, Hours, Label, Megawatts, NonNegative, Record

FUEL = "cost_quadratic", "cost_linear", "cost_constant"
VALVE = "valve_amplitude", "valve_frequency"
EMISSIONS = "emission_quadratic", "emission_linear", "emission_constant"
COMMITMENT = (
    *("min_up", "min_down", "hot_start_cost", "cold_start_cost"),
    *("cold_start_hours", "initial_status"),
)


class UnitRow(Record):
    """A row of the table of units, with the column names of the literature."""

    p_min: Megawatts
    p_max: Megawatts
    cost_quadratic: Cost | None = None
    cost_linear: Cost | None = None
    cost_constant: Cost | None = None
    cost_points: tuple[tuple[float, float], ...] = ()
    min_up: Hours
    min_down: Hours
    hot_start_cost: Cost
    cold_start_cost: Cost
    cold_start_hours: Hours
    initial_status: Annotated[float, Field(ge=-(10**9), le=10**9)]
    ramp_up: NonNegative | None = None
    ramp_down: NonNegative | None = None
    start_limit: NonNegative | None = None
    stop_limit: NonNegative | None = None
    initial_power: Megawatts | None = None
    shutdown_cost: Cost = 0.0
    must_run: bool = False
    valve_amplitude: NonNegative | None = None
    valve_frequency: NonNegative | None = None
    prohibited_zones: tuple[tuple[float, float], ...] = ()
    emission_quadratic: Cost | None = None
    emission_linear: Cost | None = None
    emission_constant: Cost | None = None
    bus: Label | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.initial_status == 0:
            raise ValueError("initial_status is 0; give the hours on (positive) or off (negative)")
        if self.cost_points and self._group(FUEL):
            raise ValueError("has both cost_points and a quadratic cost; leave one of them empty")
        if len(self._group(VALVE) or VALVE) == 1:
            raise ValueError("needs both valve_amplitude and valve_frequency, or neither")
        return self

    def _group(self, fields: tuple[str, ...]) -> dict[str, float] | None:
        """Those of the fields that are given, by the last word of their names."""
        given = {field.split("_")[-1]: getattr(self, field) for field in fields}
        return {name: value for name, value in given.items() if value is not None} or None

    def in_json_layout(self) -> dict[str, Any]:
        """Convert the row to the fields of a `ThermalUnit`."""
        return {
            "power_output_minimum": self.p_min,
            "power_output_maximum": self.p_max,
            "quadratic_production": self._group(FUEL),
            "piecewise_production": [{"mw": p, "cost": c} for p, c in self.cost_points] or None,
            "valve_point": self._group(VALVE),
            "prohibited_zones": self.prohibited_zones,
            "emissions": self._group(EMISSIONS),
            "startup": [  # Eq. 2
                {"lag": self.min_down, "cost": self.hot_start_cost},
                {"lag": self.min_down + self.cold_start_hours + 1, "cost": self.cold_start_cost},
            ],
            "shutdown_cost": self.shutdown_cost,
            "time_up_minimum": self.min_up,
            "time_down_minimum": self.min_down,
            "ramp_up_limit": self.ramp_up,
            "ramp_down_limit": self.ramp_down,
            "ramp_startup_limit": self.start_limit,
            "ramp_shutdown_limit": self.stop_limit,
            "must_run": self.must_run,
            "unit_on_t0": self.initial_status > 0,
            "time_up_t0": max(0, self.initial_status),
            "time_down_t0": max(0, -self.initial_status),
            "power_output_t0": self.initial_power,
            "bus": self.bus,
        }
