"""A stretch of a case as a case of its own, which begins in the state that a schedule has left."""

from typing import Any, NamedTuple, TypeVar

import numpy as np
from pydantic import BaseModel

from ucmodel.case.changes import Outage
from ucmodel.case.devices import Store
from ucmodel.case.fields import LONGEST_HOURS, Record, in_period, series_of
from ucmodel.case.periods import ContinuedUnit
from ucmodel.case.system import Case
from ucmodel.case.unit import ThermalUnit
from ucmodel.lp.program import TOLERANCE
from ucmodel.schedule import Schedule

R = TypeVar("R", bound=Record)

_NOISE = TOLERANCE / 10  # in MW or MWh, so that the final check forgives its removal
_FORESIGHT = 168  # hours. A store's limits that lie further ahead count as in reach from any level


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
    levels: dict[str, float]

    @classmethod
    def after(cls, case: Case, schedule: Schedule) -> "State":
        """At the end of a schedule of the case's first periods."""
        units = {g: _past_of(case, g, schedule) for g in case.units}
        levels = {}
        for s, store in case.stores.items():
            level = schedule.operation["level"][s]
            levels[s] = _without_noise(
                level.iloc[-1], 0, in_period(store.level_maximum, len(level))
            )
        return State(units, levels)


AS_GIVEN = State({}, {})


def stretch_of(
    case: Case,
    first: int,
    last: int,
    state: State,
    cap: float | None = None,
    keep_in_reach: bool = False,
) -> Case:
    """With `keep_in_reach`, each store must end where it can still keep to its later limits."""
    cut, devices = slice(first - 1, last), dict[str, Any]()
    for kind in ("renewable_generators", "wind_farms", "flexible_loads", "reserve_products"):
        devices[kind] = {name: _sliced(each, cut) for name, each in getattr(case, kind).items()}
    units = {g: _unit(unit, cut, state.units.get(g)) for g, unit in case.thermal_generators.items()}
    stores = {
        s: _store(case, store, cut, state.levels.get(s), keep_in_reach)
        for s, store in case.stores.items()
    }
    own = {"time_periods": last - first + 1, "emission_cap": cap}
    if case.network is not None:
        kinds = {kind: getattr(case.network, kind).items() for kind in ("buses", "lines")}
        sliced = {
            kind: {name: _sliced(it, cut) for name, it in each} for kind, each in kinds.items()
        }
        devices["network"] = case.network.model_copy(update=sliced)
    return _sliced(case, cut, thermal_generators=units, stores=stores, **devices, **own)


def _past_of(case: Case, g: str, schedule: Schedule) -> dict[str, Any]:
    unit, on = case.units[g], schedule.commitment[g].to_numpy() > 0.5
    if len(changes := np.flatnonzero(np.diff(on, prepend=unit.unit_on_t0))):
        lasted = len(on) - changes[-1]
    else:
        lasted = len(on) + unit.time_up_t0 + unit.time_down_t0
    hours, is_on = min(float(lasted * case.period_hours), LONGEST_HOURS), bool(on[-1])
    figures = case.standings[g][len(on)] if unit.varies else None
    last = figures or unit
    mw = _without_noise(schedule.dispatch[g].iloc[-1], last.p_min, last.stop_limit, last.p_max)
    return {
        "unit_on_t0": is_on,
        "time_up_t0": hours if is_on else 0,
        "time_down_t0": 0 if is_on else hours,
        "power_output_t0": min(max(mw, unit.p_min), unit.p_max) if is_on else 0.0,
        "last_output": mw if is_on else 0.0,
        "last_maximum": last.p_max,
        "is_sidelined_t0": figures is not None and figures.is_sidelined and not is_on,
    }


def _without_noise(value: float, *limits: float) -> float:
    """A value that passes a limit by a solver's noise would make the next window infeasible."""
    nearest = min(limits, key=lambda limit: abs(value - limit))
    return float(nearest if abs(value - nearest) <= _NOISE else value)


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


def _store(case: Case, store: Store, cut: slice, level: float | None, keep_in_reach: bool) -> Store:
    changes: dict[str, Any] = {}
    if cut.stop < case.time_periods:
        low, high = _still_in_reach(case, store, cut.stop) if keep_in_reach else (None, None)
        changes |= {"final_level_minimum": low, "final_level_maximum": high}
    if level is None:
        return _sliced(store, cut, **changes)
    # An edit may have let the level pass its limits. A list of maxima says nothing of the level
    # before the first period, and pydantic's own copy does not hold that against 0.
    maxima = tuple(in_period(store.level_maximum, t + 1) for t in range(cut.start, cut.stop))
    if level > maxima[0]:
        changes["level_maximum"] = maxima
    return BaseModel.model_copy(_sliced(store, cut, **changes), update={"level_t0": level})


def _still_in_reach(case: Case, store: Store, period: int) -> tuple[float | None, float | None]:
    """Back from the end, at full rate. None stands for the period's own limit."""
    hours, low, high = case.period_hours, 0.0, np.inf
    end = min(case.time_periods, period + round(_FORESIGHT / hours))
    if end == case.time_periods:
        low = store.final_level_minimum or 0.0
        high = np.inf if store.final_level_maximum is None else store.final_level_maximum
    for t in range(end, period, -1):
        now = {name: in_period(getattr(store, name), t) for name in store._SERIES}
        low, high = max(low, now["level_minimum"]), min(high, now["level_maximum"])
        kept = max((1 - now["loss_per_hour"]) ** hours, 1e-9)
        low = (low - hours * now["charge_efficiency"] * now["charge_maximum"]) / kept
        high = (high + hours * now["discharge_maximum"] / now["discharge_efficiency"]) / kept
    least, most = in_period(store.level_minimum, period), in_period(store.level_maximum, period)
    high = min(max(high, least), most)
    low = min(low, high)
    return low if low > least else None, high if high < most else None
