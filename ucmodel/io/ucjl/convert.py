"""From such a file to a case in our own JSON layout."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import repeat
from typing import Any, TypeVar

from ucmodel.case.curves import CostPoint
from ucmodel.case.faults import validate
from ucmodel.case.fields import in_period
from ucmodel.case.network import NO_LIMIT
from ucmodel.case.spellings import Spellings
from ucmodel.core import limits
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.io.ucjl import records as r
from ucmodel.io.ucjl.repairs import warn_of_repairs

S = TypeVar("S", bound=r.Section)

_VERSIONS = "0.3", "0.4"
_READ = "Parameters", "Buses", "Generators", "Storage units", "Price-sensitive loads", "Reserves"
_NETWORK = "Transmission lines", "Contingencies"
_OLD_RESERVE = "Spinning (MW)"
_NO_SERIES = "start_costs", "start_delays", "products", "lines", "generators", "units"


def is_ucjl(layout: Mapping[str, Any]) -> bool:
    return "Parameters" in layout and "time_periods" not in layout


def from_ucjl(layout: Mapping[str, Any], source: str) -> dict[str, Any]:
    """The faults of all its sections come at once, unless its version explains them."""
    given = layout["Parameters"]
    version = given.get("Version") if isinstance(given, Mapping) else None
    if version is not None and ".".join(str(version).split(".")[:2]) not in _VERSIONS:
        raise CaseError.at(source, f"is of version {version}; 0.3 and 0.4 can be read")
    raise_all(f"{source}: {fault}" for fault in _unsupported(layout))
    return _Reader(layout, source).case()


def _unsupported(layout: Mapping[str, Any]) -> Iterator[str]:
    for key, section in layout.items():
        if key in (*_READ, *_NETWORK) and not isinstance(section, Mapping | None):
            yield f"{key}: must be an object"
            return
        if key not in (*_READ, *_NETWORK) and section and not isinstance(section, str):
            yield f"the section {key!r} is not known"
    for name, reserve in (layout.get("Reserves") or {}).items():
        kind = str(reserve.get("Type", "spinning")) if isinstance(reserve, Mapping) else "spinning"
        if kind.lower() != "spinning" or "flexiramp" in name.lower():
            kind = "flexiramp" if "flexiramp" in name.lower() else kind
            yield f"reserve {name}: a {kind} reserve cannot be solved, but only a spinning one"
    if not layout.get("Buses"):
        yield "Buses: is missing"


class _Reader:
    def __init__(self, layout: Mapping[str, Any], source: str) -> None:
        self._layout, self._source, self._faults = layout, source, list[str]()
        self._given = given = validate(r.Parameters, layout["Parameters"], f"{source}: Parameters")
        spans = [given.minutes, *(h and 60 * h for h in (given.hours, given.older_hours))]
        if len(minutes := [span for span in spans if span]) != 1:
            raise CaseError.at(source, "Parameters: needs one time horizon, in hours or in minutes")
        self._periods, self._hourly = round(minutes[0] / given.step), 60 / given.step
        if abs(self._periods * given.step - minutes[0]) > 1e-6:
            raise CaseError.at(source, f"the horizon is no whole number of {given.step} minutes")
        limits.hold(source, "periods", self._periods, limits.HOURS)
        self._bus = Spellings(layout["Buses"])
        self._point = cache(self._new_point)  # the periods share the points that do not change

    def case(self) -> dict[str, Any]:
        generators = self._layout.get("Generators") or {}
        limits.hold(self._source, "unit-hours", len(generators) * self._periods, limits.UNIT_HOURS)
        is_profiled = {
            name: isinstance(each, Mapping) and str(each.get("Type")).lower() == "profiled"
            for name, each in generators.items()
        }
        thermal = self._section("Generators", r.Thermal, lambda name: not is_profiled[name])
        profiled = self._section("Generators", r.Profiled, is_profiled.__getitem__)
        buses = self._section("Buses", r.BusSection)
        stores = self._section("Storage units", r.Storage)
        loads = self._section("Price-sensitive loads", r.PriceSensitiveLoad)
        products = self._products()
        self._faults += (
            f"{self._source}: Generators: {name}: {fault}"
            for name, unit in thermal.items()
            for fault in _unit_faults(unit, self._layout.get("Reserves") or {})
        )
        self._faults += self._lengths("Parameters", self._given)
        lines, lost = self._section("Transmission lines", r.LineSection), self._contingencies()
        self._faults += (
            f"{self._source}: Transmission lines: {name}: has a susceptance of 0; leave it out"
            for name, line in lines.items()
            if not line.susceptance
        )
        raise_all(self._faults)
        points = self._periods * sum(len(unit.mw) for unit in thermal.values() if _varies(unit))
        limits.hold(self._source, "points of curves by period", points, limits.TABLE_CELLS)
        warn_of_repairs(self._source, thermal)
        return {
            "time_periods": self._periods,
            "period_minutes": self._given.step,
            **self._places(buses, lines, lost),
            "lost_load_price": self._per_hour(self._given.balance_penalty),
            "thermal_generators": {name: self._unit(unit) for name, unit in thermal.items()},
            "renewable_generators": {
                name: self._renewable(unit) for name, unit in profiled.items()
            },
            "stores": {name: self._store(store) for name, store in stores.items()},
            "flexible_loads": {
                name: {
                    "demand": load.demand,
                    "value": self._per_hour(load.revenue),
                    **self._at(load),
                }
                for name, load in loads.items()
            },
            **self._reserves(products, thermal),
        }

    def _section(
        self, key: str, record: type[S], is_wanted: Callable[[str], bool] = lambda _: True
    ) -> dict[str, S]:
        found = {}
        for name, data in (self._layout.get(key) or {}).items():
            if is_wanted(name) and (read := self._record(record, data, f"{key}: {name}")):
                found[name] = read
        return found

    def _record(self, record: type[S], data: Any, place: str) -> S | None:
        try:
            read = validate(record, data, f"{self._source}: {place}", "period")
        except CaseError as error:
            self._faults += error.faults
            return None
        if isinstance(read, r.Attached) and self._bus(read.bus) not in self._layout["Buses"]:
            self._faults.append(f"{self._source}: {place}: there is no bus {read.bus}")
        self._faults += self._lengths(place, read)
        return read

    def _lengths(self, place: str, record: r.Section) -> Iterator[str]:
        for name, value in record:
            is_curve = isinstance(record, r.Thermal) and name in ("mw", "cost")
            single = [] if name in _NO_SERIES else [value]
            for series in value if is_curve else single:
                if isinstance(series, tuple) and len(series) != self._periods:
                    yield (
                        f"{self._source}: {place}: {type(record).model_fields[name].alias} needs a "
                        f"value for each of {self._periods} periods, and has {len(series)}"
                    )
                    break

    def _contingencies(self) -> list[str]:
        found = self._section("Contingencies", r.Contingency)
        for name, each in found.items():
            place = f"{self._source}: Contingencies: {name}"
            if each.generators or each.units:
                self._faults.append(f"{place}: the loss of a generator cannot be solved")
            elif len(each.lines) > 1:
                self._faults.append(f"{place}: the loss of several lines at once cannot be solved")
        return [line for each in found.values() for line in each.lines]

    def _places(
        self, buses: dict[str, r.BusSection], lines: dict[str, r.LineSection], lost: list[str]
    ) -> dict[str, Any]:
        if len(buses) == 1 and not (lines or lost):
            return {"demand": self._each(next(iter(buses.values())).load)}
        limits.hold(self._source, "bus-hours", len(buses) * self._periods, limits.LINE_HOURS)
        loads = {
            b: {"demand": bus.load} if any(self._each(bus.load)) else {} for b, bus in buses.items()
        }
        converted = {name: self._line(line) for name, line in lines.items()}
        return {"network": {"buses": loads, "lines": converted, "contingencies": lost}}

    def _line(self, line: r.LineSection) -> dict[str, Any]:
        found = {"from_bus": line.source, "to_bus": line.target, "reactance": 1 / line.susceptance}
        if line.normal is None and line.emergency is None:
            return found
        return found | {
            "limit": line.normal,
            "emergency_limit": NO_LIMIT if line.emergency is None else line.emergency,
            "overload_price": self._per_hour(line.penalty),
        }

    def _at(self, device: r.Attached) -> dict[str, str]:
        return {"bus": self._bus(device.bus)} if len(self._layout["Buses"]) > 1 else {}

    def _products(self) -> dict[str, r.Reserve]:
        found = self._section("Reserves", r.Reserve, lambda name: name != _OLD_RESERVE)
        if (amount := (self._layout.get("Reserves") or {}).get(_OLD_RESERVE)) is not None:
            penalty = self._given.shortfall_penalty
            data = {"Type": "spinning", "Amount (MW)": amount, "Shortfall penalty ($/MW)": penalty}
            if old := self._record(r.Reserve, data, f"Reserves: {_OLD_RESERVE}"):
                found[_OLD_RESERVE] = old
        return found

    def _reserves(self, found: dict[str, r.Reserve], units: dict[str, r.Thermal]) -> dict[str, Any]:
        products = {}
        for name, reserve in found.items():
            is_old = name == _OLD_RESERVE
            offering = [
                g for g, u in units.items() if (u.offers_reserve if is_old else name in u.products)
            ]
            products["spinning" if is_old and "spinning" not in found else name] = {
                "requirement": reserve.amount,
                "units": None if len(offering) == len(units) else offering,
                "shortfall_price": _mapped(
                    lambda x: None if x < 0 else x * self._hourly, reserve.penalty
                ),
            }
        if len(products) == 1:  # which is the plain reserve, if every unit offers it on like terms
            [only] = products.values()
            if only["units"] is None and not isinstance(only["shortfall_price"], tuple):
                price = only["shortfall_price"]
                return {
                    "reserves": self._each(only["requirement"]),
                    "reserve_shortfall_price": price,
                }
        return {"reserve_products": products}

    def _unit(self, unit: r.Thermal) -> dict[str, Any]:
        periods = range(1, 1 + (self._periods if _varies(unit) else 1))
        curves = [self._curve(unit, t) for t in periods]
        lows, highs = ([curve[end].mw for curve in curves] for end in (0, -1))
        by_period: dict[str, Any] = {}
        if any(curve != curves[0] for curve in curves):
            ends = {"power_output_minimum": lows, "power_output_maximum": highs}
            by_period = {"piecewise_production": curves, **ends}
        running, status = self._each(unit.must_run), self._each(unit.commitment)
        forced = [False] * self._periods if all(running) else running
        if any(forced) or any(fixed is not None for fixed in status):
            by_period["commitment"] = [
                True if must else s for must, s in zip(forced, status, strict=True)
            ]
        tiers = zip(unit.start_delays, unit.start_costs, strict=True)
        return {
            "power_output_minimum": min(lows),
            "power_output_maximum": max(highs),
            "piecewise_production": None if "piecewise_production" in by_period else curves[0],
            "startup": [{"lag": lag, "cost": cost} for lag, cost in tiers],
            "shutdown_cost": unit.stop_cost,
            "time_up_minimum": unit.min_up,
            "time_down_minimum": unit.min_down,
            "ramp_up_limit": self._per_hour(unit.ramp_up),
            "ramp_down_limit": self._per_hour(unit.ramp_down),
            "ramp_startup_limit": unit.start_limit,
            "ramp_shutdown_limit": unit.stop_limit,
            "must_run": all(running),
            "unit_on_t0": unit.initial_status > 0,
            "time_up_t0": max(0, unit.initial_status),
            "time_down_t0": max(0, -unit.initial_status),
            "power_output_t0": unit.initial_power,
            "by_period": by_period or None,
            **self._at(unit),
        }

    def _curve(self, unit: r.Thermal, t: int) -> list[CostPoint]:
        points = zip(unit.mw, unit.cost, strict=True)
        return [self._point(in_period(mw, t), in_period(cost, t)) for mw, cost in points]

    def _new_point(self, mw: float, cost: float) -> CostPoint:
        return validate(CostPoint, {"mw": mw, "cost": cost * self._hourly}, self._source)

    def _renewable(self, unit: r.Profiled) -> dict[str, Any]:
        return {
            "power_output_minimum": self._each(unit.low),
            "power_output_maximum": self._each(unit.high),
            "cost": self._per_hour(unit.cost),
            **self._at(unit),
        }

    def _store(self, store: r.Storage) -> dict[str, Any]:
        costs = {
            name: self._per_hour(getattr(store, name)) for name in ("charge_cost", "discharge_cost")
        }
        loss = _mapped(lambda share: 1 - (1 - share) ** self._hourly, store.loss)
        figures = store.model_dump(exclude={"bus", "loss"})
        return figures | costs | {"loss_per_hour": loss} | self._at(store)

    def _each(self, series: Any) -> list[Any]:
        return list(series) if isinstance(series, tuple) else [series] * self._periods

    def _per_hour(self, series: Any) -> Any:
        return None if series is None else _mapped(lambda figure: figure * self._hourly, series)


def _mapped(function: Callable[[float], Any], series: Any) -> Any:
    return tuple(map(function, series)) if isinstance(series, tuple) else function(series)


def _varies(unit: r.Thermal) -> bool:
    return any(isinstance(point, tuple) for point in (*unit.mw, *unit.cost))


def _unit_faults(unit: r.Thermal, reserves: Mapping[str, Any]) -> Iterator[str]:
    if unit.kind.lower() != "thermal":
        yield f"its Type must be Thermal or Profiled, not {unit.kind!r}"
    if len(unit.mw) != len(unit.cost):
        yield f"its production cost curve has {len(unit.mw)} outputs, and {len(unit.cost)} costs"
    if len(unit.start_delays) != len(unit.start_costs):
        yield f"has {len(unit.start_delays)} startup delays, and {len(unit.start_costs)} costs"
    if not unit.initial_status:
        yield "its Initial status (h) is 0; give the hours on (positive) or off (negative)"
    if isinstance(unit.must_run, tuple):
        status = unit.commitment if isinstance(unit.commitment, tuple) else repeat(unit.commitment)
        for t, (must, is_on) in enumerate(zip(unit.must_run, status, strict=False), 1):
            if must and is_on is False:
                yield f"period {t}: its Commitment status is off, but it must run"
    yield from (f"there is no reserve {name}" for name in unit.products if name not in reserves)
