"""A unit as the model sees it: counted in periods, and as it stands in each of them."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from ucmodel.case.changes import ByPeriod
from ucmodel.case.curves import CostPoint, FuelCurve, convex_curve
from ucmodel.case.fields import ROUNDING_MW, Record, whole_periods
from ucmodel.case.unit import StartTier, ThermalUnit


class ContinuedUnit(ThermalUnit):
    """A unit in a later stretch of a case, with the part of its past that no initial state says."""

    last_output: float  # which an edit may have let pass its limits
    last_maximum: float  # under any derating
    is_sidelined_t0: bool

    @cached_property
    def initial_power(self) -> float:
        return self.last_output

    @cached_property
    def varies(self) -> bool:
        return bool(self.outages or self.by_period or self.is_sidelined_t0)


def in_periods(unit: ThermalUnit, hours: float) -> ThermalUnit:
    """The same unit, with a period of so many hours in place of an hour. Its times are whole."""
    times = [unit.time_up_minimum, unit.time_down_minimum, unit.time_up_t0, unit.time_down_t0]
    if hours == 1 and all(isinstance(n, int) for n in [*times, *(t.lag for t in unit.startup)]):
        return unit
    tiers = {whole_periods(tier.lag, hours): tier.cost for tier in unit.startup}
    changed: dict[str, Any] = {
        "startup": [StartTier(lag=lag, cost=cost) for lag, cost in tiers.items()],
        "quadratic_production": _scaled(unit.quadratic_production, hours),
        "emissions": _scaled(unit.emissions, hours),
        "valve_point": _scaled(unit.valve_point, hours, "amplitude"),
        "piecewise_production": unit.piecewise_production
        and _curve(unit.piecewise_production, hours),
    }
    for way in ("up", "down"):
        least, so_far = getattr(unit, f"time_{way}_minimum"), getattr(unit, f"time_{way}_t0")
        changed[f"time_{way}_minimum"] = periods = whole_periods(least, hours)
        # It is what remains of a minimum time that is rounded up.
        passed = periods - whole_periods(least - so_far, hours)
        changed[f"time_{way}_t0"] = (
            passed if so_far < least else max(periods, int(so_far / hours + 1e-7))
        )
        changed[f"time_{way}_t0"] *= so_far > 0
        if (ramp := getattr(unit, f"ramp_{way}_limit")) is not None:
            changed[f"ramp_{way}_limit"] = ramp * hours
    if unit.by_period and unit.by_period.piecewise_production:
        curves = [_curve(points, hours) for points in unit.by_period.piecewise_production]
        changed["by_period"] = unit.by_period.model_copy(update={"piecewise_production": curves})
    return unit.model_copy(update=changed)


def _scaled(record: Record | None, factor: float, *fields: str) -> Record | None:
    if record is None:
        return None
    return record.model_copy(update={n: x * factor for n, x in record if n in fields or not fields})


def _curve(points: tuple[CostPoint, ...], factor: float) -> list[CostPoint]:
    return [CostPoint(mw=point.mw, cost=point.cost * factor) for point in points]


class PeriodFigures(NamedTuple):
    """A unit's figures in one period, under the names that a unit without changes has for them.

    The ramp up and the start limit hold on the way into the period, and the ramp down and the
    stop limit on the way out of it.
    """

    p_min: float
    p_max: float
    ramp_up: float
    ramp_down: float
    start_limit: float
    stop_limit: float
    min_up: int
    fuel: FuelCurve
    fuel_price: float = 1.0
    is_out: bool = False
    commitment: bool | None = None
    is_sidelined: bool = False  # a must-run unit that is out, or serves its minimum down time after


def figures_by_period(unit: ThermalUnit, periods: int) -> list[PeriodFigures]:
    """From period 0, which is the initial state. Every curve has the same number of kinks."""
    own, available = unit.by_period or ByPeriod(), [math.inf] * periods
    for outage in unit.outages:
        for t in range(outage.first - 1, min(outage.last, periods)):
            available[t] = min(available[t], outage.available)
    lows = own.power_output_minimum or [unit.p_min] * periods
    highs = own.power_output_maximum or [unit.p_max] * periods
    first = lows[0] if own.power_output_minimum_t0 is None else own.power_output_minimum_t0
    found = [_period_figures(unit, first, max(first, unit.p_max, unit.initial_power), unit.fuel)]
    reached = unit.last_maximum if isinstance(unit, ContinuedUnit) else unit.initial_power
    outs = [left < low or not left for low, left in zip(lows, available, strict=True)]
    for t, is_sidelined in enumerate(_sidelined(unit, outs)):
        low, left, is_out, before = lows[t], available[t], outs[t], found[-1]
        top = highs[t] if is_out else min(highs[t], left)
        if is_out:
            found[-1] = before._replace(ramp_down=math.inf, stop_limit=before.p_max)
        elif reached - before.p_min - (left - low) > before.ramp_down + ROUNDING_MW:
            found[-1] = before._replace(ramp_down=math.inf)
        points = own.piecewise_production[t] if own.piecewise_production else None
        price = own.fuel_price[t] if own.fuel_price else 1.0
        curve = _priced(_within(unit, points, low, top), price)
        status = own.commitment[t] if own.commitment else None
        found.append(_period_figures(unit, low, top, curve, price, is_out, status, is_sidelined))
        reached = top
    most = max(len(each.fuel.kinks) for each in found)
    return [each._replace(fuel=_padded(each, most)) for each in found]


def initial_excess(unit: ThermalUnit, p_min: float) -> float:
    """The output above this minimum before the first period, from which the ramps begin."""
    if isinstance(unit, ContinuedUnit) and unit.unit_on_t0:
        return unit.last_output - p_min
    return max(0.0, unit.initial_power - p_min)


def _sidelined(unit: ThermalUnit, outs: Sequence[bool]) -> Iterator[bool]:
    """A must-run unit runs whenever it can, so the time of each of its stops is known."""
    is_sidelined = isinstance(unit, ContinuedUnit) and unit.is_sidelined_t0
    rested = unit.time_down_t0
    for is_out in outs:
        is_sidelined = is_out or (is_sidelined and rested < unit.min_down)
        rested = rested + 1 if is_sidelined else 0
        yield unit.must_run and is_sidelined


def _period_figures(unit: ThermalUnit, low: float, high: float, *rest: Any) -> PeriodFigures:
    up, down = (ramp if ramp < high - low else math.inf for ramp in (unit.ramp_up, unit.ramp_down))
    limits = min(unit.start_limit, high), min(unit.stop_limit, high)
    return PeriodFigures(low, high, up, down, *limits, unit.min_up, *rest)


def _within(
    unit: ThermalUnit, points: tuple[CostPoint, ...] | None, low: float, high: float
) -> FuelCurve:
    points = points or unit.piecewise_production
    return unit.fuel if points is None else convex_curve(points, low, high)


def _priced(curve: FuelCurve, price: float) -> FuelCurve:
    kinks = tuple((mw, rise * price) for mw, rise in curve.kinks)
    return FuelCurve(curve.quadratic * price, curve.linear * price, curve.constant * price, kinks)


def _padded(figures: PeriodFigures, count: int) -> FuelCurve:
    curve = figures.fuel
    return curve._replace(kinks=curve.kinks + ((figures.p_max, 0.0),) * (count - len(curve.kinks)))
