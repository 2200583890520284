"""A stretch of a case as a case of its own, which begins in the state that a schedule has left."""

from typing import Any, NamedTuple, TypeVar

import numpy as np

from ucmodel.case.changes import Outage
from ucmodel.case.devices import Store
from ucmodel.case.fields import Record, in_period, series_of
from ucmodel.case.system import Case
from ucmodel.case.unit import ThermalUnit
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

    Examples
    --------
    >>> from ucmodel.rolling.windows import Window
    >>> window = Window(number=2, total=7, first=25, last=60, last_kept=48)
    >>> list(window.periods)[:3]
    [25, 26, 27]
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

    units: dict[str, dict[str, Any]]  # the fields of each that say its initial state
    levels: dict[str, float]

    @classmethod
    def after(cls, case: Case, schedule: Schedule) -> "State":
        """At the end of a schedule of the case's first periods."""
        units, hours = {}, case.period_hours
        for g, unit in case.units.items():
            on = schedule.commitment[g].to_numpy() > 0.5
            changes = np.flatnonzero(np.diff(on, prepend=unit.unit_on_t0))
            lasted = (
                len(on) - changes[-1]
                if len(changes)
                else len(on) + unit.time_up_t0 + unit.time_down_t0
            )
            mw = np.clip(schedule.dispatch[g].iloc[-1], unit.p_min, unit.p_max)
            units[g] = {
                "unit_on_t0": bool(on[-1]),
                "time_up_t0": float(lasted * hours * on[-1]),
                "time_down_t0": float(lasted * hours * ~on[-1]),
                "power_output_t0": float(mw * on[-1]),
            }
        levels = {s: float(schedule.operation["level"][s].iloc[-1]) for s in case.stores}
        return State(units, levels)


AS_GIVEN = State({}, {})


def stretch_of(case: Case, first: int, last: int, state: State, cap: float | None) -> Case:
    cut, devices = slice(first - 1, last), dict[str, Any]()
    for kind in ("renewable_generators", "wind_farms", "flexible_loads", "reserve_products"):
        devices[kind] = {name: _sliced(each, cut) for name, each in getattr(case, kind).items()}
    units = {
        g: _unit(unit, cut, state.units.get(g, {})) for g, unit in case.thermal_generators.items()
    }
    stores = {s: _store(case, store, cut, state.levels.get(s)) for s, store in case.stores.items()}
    own = {"time_periods": last - first + 1, "emission_cap": cap}
    if case.network is not None:
        kinds = {kind: getattr(case.network, kind).items() for kind in ("buses", "lines")}
        sliced = {
            kind: {name: _sliced(it, cut) for name, it in each} for kind, each in kinds.items()
        }
        devices["network"] = case.network.model_copy(update=sliced)
    return _sliced(case, cut, thermal_generators=units, stores=stores, **devices, **own)


def _sliced(record: R, cut: slice, **changes: Any) -> R:
    series = {name: values[cut] for name, values in series_of(record).items()}
    return record.model_copy(update=series | changes)


def _unit(unit: ThermalUnit, cut: slice, state: dict[str, Any]) -> ThermalUnit:
    outages = [
        Outage(first=max(1, o.first - cut.start), last=o.last - cut.start, available=o.available)
        for o in unit.outages
        if o.first <= cut.stop and o.last > cut.start
    ]
    if (by_period := unit.by_period) is not None:
        lows = by_period.power_output_minimum
        before = {"power_output_minimum_t0": lows[cut.start - 1]} if lows and cut.start else {}
        by_period = _sliced(by_period, cut, **before)
    return unit.model_copy(update={"outages": outages, "by_period": by_period, **state})


def _store(case: Case, store: Store, cut: slice, level: float | None) -> Store:
    """A stretch must end at a level from which the store can still keep to its later limits."""
    changes: dict[str, Any] = {}
    if level is not None:
        changes["level_t0"] = float(np.clip(level, 0, in_period(store.level_maximum, cut.start)))
    if cut.stop < case.time_periods:
        low, high = _still_in_reach(case, store, cut.stop)
        changes |= {"final_level_minimum": low or None, "final_level_maximum": high}
    return _sliced(store, cut, **changes)


def _still_in_reach(case: Case, store: Store, period: int) -> tuple[float, float]:
    """Back from the end, at full rate. Further than a week ahead, any level counts as in reach."""
    hours, low, high = case.period_hours, 0.0, np.inf
    end = min(case.time_periods, period + round(168 / hours))
    if end == case.time_periods:
        low = store.final_level_minimum or 0.0
        high = np.inf if store.final_level_maximum is None else store.final_level_maximum
    for t in range(end, period - 1, -1):
        now = {name: in_period(getattr(store, name), t) for name in store._SERIES}
        low, high = max(low, now["level_minimum"]), min(high, now["level_maximum"])
        if t > period:
            kept = max((1 - now["loss_per_hour"]) ** hours, 1e-9)
            low = (low - hours * now["charge_efficiency"] * now["charge_maximum"]) / kept
            high = (high + hours * now["discharge_maximum"] / now["discharge_efficiency"]) / kept
    return min(low, high), high
