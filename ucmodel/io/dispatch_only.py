"""Economic dispatch, as the unit commitment in which every unit is always on."""

from collections.abc import Mapping
from typing import Any

from ucmodel.case.unit import ThermalUnit

ALWAYS_ON: dict[str, Any] = {
    "must_run": True,
    "unit_on_t0": True,
    "time_up_t0": 1,
    "time_down_t0": 0,
    "time_up_minimum": 1,
    "time_down_minimum": 1,
    "startup": [{"lag": 1, "cost": 0}, {"lag": 2, "cost": 0}],  # as a table would give them
}


def always_on(layout: Mapping[str, Any]) -> dict[str, Any]:
    """A case in the JSON layout. Whatever is malformed is left for its checks to name."""

    def running(unit: Any) -> Any:
        fields = unit.model_dump() if isinstance(unit, ThermalUnit) else unit
        return {**fields, **ALWAYS_ON} if isinstance(fields, Mapping) else unit

    if not isinstance(units := layout.get("thermal_generators"), Mapping):
        return dict(layout)
    return {**layout, "thermal_generators": {name: running(unit) for name, unit in units.items()}}
