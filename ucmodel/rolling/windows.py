"""A stretch of a case as a case of its own, which begins in the state that a schedule has left."""

from typing import Any, NamedTuple, TypeVar

import numpy as np

from ucmodel.case.changes import Outage
from ucmodel.case.fields import LONGEST_HOURS, Record, series_of, without_noise
from ucmodel.case.periods import ContinuedUnit
from ucmodel.case.system import Case
from ucmodel.case.unit import ThermalUnit
from ucmodel.devices.device import Stretch, past_of
from ucmodel.schedule import Schedule

R = TypeVar("R", bound=Record)


class Window(NamedTuple):
    """The periods of the whole case that one solve of a rolling horizon sees.

    Period 1 of the window's model is the period `first`.

    Attributes
    ----------
    number, total : int
        Which window it is, from 1, and how many there are.
    first, last : int
        Its first and its last period.
    last_kept : int
        The last period whose decisions stand. The later ones are its look-ahead.
    """

    number: int
    total: int
    first: int
    last: int
    last_kept: int

    @property
    def periods(self) -> range:
        """Those of the whole case, in the order of the model's own."""
        return range(self.first, self.last + 1)


class State(NamedTuple):
    """What a schedule hands on to the next period."""

    units: dict[str, dict[str, Any]]  # the fields of each that say its past
    devices: dict[str, dict[str, Any]]

    @classmethod
    def after(cls, case: Case, schedule: Schedule) -> "State":
        """At the end of a schedule of the case's first periods."""
        units = {g: _past_of_a_unit(case, g, schedule) for g in case.units}
        last: dict[str, dict[str, float]] = {}  # by device and quantity
        for quantity, table in schedule.operation.items():
            for name, figure in table.iloc[-1].items():
                last.setdefault(name, {})[quantity] = float(figure)
        devices = {
            name: past_of(device, last.get(name, {}))
            for named in case.devices.values()
            for name, device in named.items()
        }
        return State(units, devices)


AS_GIVEN = State({}, {})


def stretch_of(
    case: Case,
    first: int,
    last: int,
    state: State,
    cap: float | None = None,
    keep_in_reach: bool = False,
) -> Case:
    """With `keep_in_reach`, each device must end where it can still keep to its later limits."""
    stretch = Stretch(first, last, case.time_periods, case.period_hours, keep_in_reach)
    cut, devices = stretch.cut, dict[str, Any]()
    for section in ("wind_farms", "reserve_products"):
        devices[section] = {name: _sliced(it, cut) for name, it in getattr(case, section).items()}
    for section in filter(None, (kind.section for kind in case.kinds)):
        devices[section] = {
            name: device.in_stretch(stretch, state.devices.get(name, {}))
            for name, device in getattr(case, section).items()
        }
    units = {g: _unit(unit, cut, state.units.get(g)) for g, unit in case.thermal_generators.items()}
    own = {"time_periods": last - first + 1, "emission_cap": cap}
    if case.network is not None:
        kinds = {kind: getattr(case.network, kind).items() for kind in ("buses", "lines")}
        sliced = {
            kind: {name: _sliced(it, cut) for name, it in each} for kind, each in kinds.items()
        }
        devices["network"] = case.network.model_copy(update=sliced)
    return _sliced(case, cut, thermal_generators=units, **devices, **own)


def _past_of_a_unit(case: Case, g: str, schedule: Schedule) -> dict[str, Any]:
    unit, on = case.units[g], schedule.commitment[g].to_numpy() > 0.5
    if len(changes := np.flatnonzero(np.diff(on, prepend=unit.unit_on_t0))):
        lasted = len(on) - changes[-1]
    else:
        lasted = len(on) + unit.time_up_t0 + unit.time_down_t0
    hours, is_on = min(float(lasted * case.period_hours), LONGEST_HOURS), bool(on[-1])
    figures = case.standings[g][len(on)] if unit.varies else None
    last = figures or unit
    mw = without_noise(schedule.dispatch[g].iloc[-1], last.p_min, last.stop_limit, last.p_max)
    return {
        "unit_on_t0": is_on,
        "time_up_t0": hours if is_on else 0,
        "time_down_t0": 0 if is_on else hours,
        "power_output_t0": min(max(mw, unit.p_min), unit.p_max) if is_on else 0.0,
        "last_output": mw if is_on else 0.0,
        "last_maximum": last.p_max,
        "is_sidelined_t0": figures is not None and figures.is_sidelined and not is_on,
    }


def _sliced(record: R, cut: slice, **changes: Any) -> R:
    series = {name: values[cut] for name, values in series_of(record).items()}
    return record.model_copy(update=series | changes)


def _unit(unit: ThermalUnit, cut: slice, past: dict[str, Any] | None) -> ThermalUnit:
    outages = [
        Outage(first=max(1, o.first - cut.start), last=o.last - cut.start, available=o.available)
        for o in unit.outages
        if o.first <= cut.stop and o.last > cut.start
    ]
    if (by_period := unit.by_period) is not None:
        lows = by_period.power_output_minimum
        before = {"power_output_minimum_t0": lows[cut.start - 1]} if lows and cut.start else {}
        by_period = _sliced(by_period, cut, **before)
    fields = {name: getattr(unit, name) for name in unit.model_fields_set}
    fields |= {"outages": outages, "by_period": by_period}
    return type(unit)(**fields) if past is None else ContinuedUnit(**fields | past)
