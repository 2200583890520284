"""A thermal unit, with pglib-uc's field names."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice, pairwise
from typing import Self

from pydantic import Field, ValidationInfo, model_validator

from ucmodel.case.changes import ByPeriod, Outage
from ucmodel.case.curves import (
    CostPoint,
    Emissions,
    Excess,
    FuelCurve,
    QuadraticCost,
    ValvePoint,
    above_convex,
    convex_curve,
)
from ucmodel.case.fields import (
    ROUNDING_MW,
    Cost,
    Flag,
    Hours,
    Label,
    Megawatts,
    NonNegative,
    Record,
    known_periods,
    whole_periods,
)
from ucmodel.core import limits
from ucmodel.core.errors import raise_all


class StartTier(Record):
    """What a start costs after a given time off.

    Attributes
    ----------
    lag : float
        The fewest hours off for which the tier applies.
    cost : float
        The cost of such a start.
    """

    lag: Hours
    cost: Cost


class ThermalUnit(Record):
    """A thermal unit. It has exactly one of the two kinds of fuel cost.

    The fields have the names that pglib-uc gives them. The properties give the quantities that the
    model uses, in which an absent limit is one that can never bind.

    Attributes
    ----------
    name : str or None
        An optional label. The unit is known by its key in the case.
    power_output_minimum, power_output_maximum : float
        The least and the most that it gives while it is on, in MW.
    quadratic_production : QuadraticCost or None
        Its fuel cost, if that is quadratic. The quadratic term is not negative.
    piecewise_production : tuple of CostPoint or None
        Its fuel cost, if that is piecewise linear. It may bend either way.
    valve_point : ValvePoint or None
        A ripple on top of either kind of fuel cost.
    prohibited_zones : tuple of (float, float)
        Pairs of MW, strictly between which its output may not lie.
    emissions : Emissions or None
        What it emits in an hour on. The quadratic term is not negative.
    startup : tuple of StartTier
        The costs of a start, from the hottest to the coldest.
    shutdown_cost : float
        The cost of a stop.
    time_up_minimum, time_down_minimum : float
        The fewest hours for which it stays on after a start, and off after a stop.
    ramp_up_limit, ramp_down_limit : float or None
        The most by which its output rises or falls in an hour, in MW.
    ramp_startup_limit, ramp_shutdown_limit : float or None
        The most that it gives in the hour of a start, and in the hour before a stop, in MW.
    must_run : bool
        Whether it must be on in every hour.
    unit_on_t0 : bool
        Whether it is on before the first hour.
    time_up_t0, time_down_t0 : float
        The hours for which it has been on, or off, by then.
    power_output_t0 : float or None
        Its output before the first hour, in MW.
    by_period : ByPeriod or None
        Its figures that change by period.
    outages : tuple of Outage
        The events that take it out, or derate it.
    bus : str or None
        Where it is attached, if the case has a network.
    """

    name: str | None = None
    bus: Label | None = None
    power_output_minimum: Megawatts
    power_output_maximum: Megawatts
    quadratic_production: QuadraticCost | None = None
    piecewise_production: tuple[CostPoint, ...] | None = Field(
        default=None, min_length=1, max_length=limits.POINTS
    )
    valve_point: ValvePoint | None = None
    prohibited_zones: tuple[tuple[Megawatts, Megawatts], ...] = Field(
        default=(), max_length=limits.POINTS
    )
    emissions: Emissions | None = None
    startup: tuple[StartTier, ...] = Field(max_length=limits.POINTS)
    shutdown_cost: Cost = 0.0
    time_up_minimum: Hours
    time_down_minimum: Hours
    ramp_up_limit: NonNegative | None = None
    ramp_down_limit: NonNegative | None = None
    ramp_startup_limit: NonNegative | None = None
    ramp_shutdown_limit: NonNegative | None = None
    must_run: Flag = False
    unit_on_t0: Flag
    time_up_t0: Hours
    time_down_t0: Hours
    power_output_t0: Megawatts | None = None
    by_period: ByPeriod | None = None
    outages: tuple[Outage, ...] = Field(default=(), max_length=limits.HOURS)

    # The paper's quantities follow. An absent limit is one that can never bind.

    @cached_property
    def p_min(self) -> float:
        """The minimum output while the unit is on, in MW."""
        return self.power_output_minimum

    @cached_property
    def p_max(self) -> float:
        """The maximum output, in MW."""
        return self.power_output_maximum

    @cached_property
    def min_up(self) -> int:
        """The minimum up time in hours, which is at least 1."""
        return max(1, whole_periods(self.time_up_minimum, 1))

    @cached_property
    def min_down(self) -> int:
        """The minimum down time in hours, which is at least 1."""
        return max(1, whole_periods(self.time_down_minimum, 1))

    @cached_property
    def ramp_up(self) -> float:
        """The largest rise in an hour, in MW. It is infinite if the limit can never bind."""
        return _binding(self.ramp_up_limit, self.p_max - self.p_min)

    @cached_property
    def ramp_down(self) -> float:
        """The largest fall in an hour, in MW. It is infinite if the limit can never bind."""
        return _binding(self.ramp_down_limit, self.p_max - self.p_min)

    @cached_property
    def start_limit(self) -> float:
        """The most output plus reserve in the hour of a start."""
        return min(self.p_max, _binding(self.ramp_startup_limit, self.p_max))

    @cached_property
    def stop_limit(self) -> float:
        """The most output plus reserve in the hour before a stop."""
        return min(self.p_max, _binding(self.ramp_shutdown_limit, self.p_max))

    @cached_property
    def has_ramps(self) -> bool:
        """Whether output in one hour can restrict output in the next."""
        return min(self.ramp_up, self.ramp_down) < math.inf

    @cached_property
    def start_costs_rise(self) -> bool:
        """Whether a colder start never costs less than a hotter one."""
        return all(a.cost <= b.cost for a, b in pairwise(self.startup))

    @cached_property
    def initial_power(self) -> float:
        """The output before the first hour, in MW. A running unit's default is its minimum."""
        if not self.unit_on_t0:
            return 0.0
        return self.p_min if self.power_output_t0 is None else self.power_output_t0

    @cached_property
    def fuel(self) -> FuelCurve:
        """The convex part of the fuel cost, whichever way it was given. `excess` is the rest."""
        if (curve := self.quadratic_production) is not None:
            return FuelCurve(curve.quadratic, curve.linear, curve.constant)
        points = self.piecewise_production or ()
        if self.by_period and self.by_period.piecewise_production:  # the widest stands for them all
            points = max(self.by_period.piecewise_production, key=lambda c: c[-1].mw - c[0].mw)
        return convex_curve(points, self.p_min, self.p_max)

    @cached_property
    def varies(self) -> bool:
        """Whether it has outages, or figures that change by period."""
        return bool(self.outages or self.by_period)

    @cached_property
    def excess(self) -> Excess:
        """What an hour on costs above `fuel`, where the curve bends down or has valve points."""
        bends = above_convex(self.piecewise_production or (), self.p_min, self.p_max)
        valve = self.valve_point
        has_ripple = valve and valve.amplitude and valve.frequency and self.p_min < self.p_max
        return bends._replace(valve_point=valve if has_ripple else None)

    @cached_property
    def zones(self) -> tuple[tuple[float, float], ...]:
        """The prohibited zones that reach into the unit's range, from the lowest up."""
        zones = sorted(self.prohibited_zones)
        return tuple((low, high) for low, high in zones if low < self.p_max and high > self.p_min)

    @cached_property
    def is_convex(self) -> bool:
        """Whether the unit has neither an `excess` nor `zones`."""
        return not (self.excess.exists or self.zones)

    def span(self, hours: int) -> int:
        """Estimate how much the unit adds to the size of a model.

        Parameters
        ----------
        hours : int
            The length of the horizon.

        Returns
        -------
        int
            About how many terms its constraints hold for each hour.
        """
        memory = max(self.min_up, self.min_down, *(int(tier.lag) for tier in self.startup[1:]))
        points = len(self.piecewise_production or ()) + len(self.zones) + self._valve_points
        return min(hours, memory) + points + len(self.startup)

    def start_cost(self, hours_off: float) -> float:
        """Look up the cost of a start (the paper's Eq. 2).

        Parameters
        ----------
        hours_off : float
            The time for which the unit has been off.

        Returns
        -------
        float
            The cost of the last tier whose lag has passed, or of the first tier if none has.
        """
        for tier in reversed(self.startup):
            if tier.lag <= hours_off:
                return tier.cost
        return self.startup[0].cost if self.startup else 0.0

    @model_validator(mode="after")
    def _consistent(self, info: ValidationInfo) -> Self:
        raise_all(self._faults((info.context or {}).get("power_output_t0", "power_output_t0")))
        return self

    def _faults(self, output_name: str) -> Iterator[str]:
        if self.p_min > self.p_max:
            yield f"the minimum output, {self.p_min:g} MW, is above the maximum, {self.p_max:g} MW"
            return
        by_period = self.by_period or ByPeriod()
        if by_period.piecewise_production is not None:
            if self.quadratic_production or self.piecewise_production or self.valve_point:
                yield "by_period has a fuel curve for each period, so the unit may have no other"
        elif (self.quadratic_production is None) == (self.piecewise_production is None):
            yield "give exactly one of quadratic_production and piecewise_production"
        elif self.piecewise_production:
            yield from _curve_faults(self.piecewise_production, self.p_min, self.p_max)
        elif self.fuel.quadratic < 0:
            yield f"the fuel cost is not convex: its quadratic term is {self.fuel.quadratic:g}"
        if self.emissions and (bend := self.emissions.quadratic) < 0:
            yield f"the emission curve is concave, not convex: its quadratic term is {bend:g}"
        yield from self._zone_faults()
        yield from islice(self._period_faults(by_period), 3)
        for fault in limits.too_many("valve points", self._valve_points, limits.VALVE_POINTS):
            yield f"{fault}; the frequency is in radians for each MW"
        if any(a.lag >= b.lag for a, b in pairwise(self.startup)):
            yield "the lags of the startup tiers must rise"
        yield from self._initial_state_faults(output_name)

    def _period_faults(self, own: ByPeriod) -> Iterator[str]:
        for t in known_periods(own):
            low = own.power_output_minimum[t - 1] if own.power_output_minimum else self.p_min
            high = own.power_output_maximum[t - 1] if own.power_output_maximum else self.p_max
            if not self.p_min <= low <= high <= self.p_max:
                yield (
                    f"period {t}: its limits, {low:g} and {high:g} MW, must be in order, and "
                    f"within its own {self.p_min:g} to {self.p_max:g} MW"
                )
            elif points := own.piecewise_production and own.piecewise_production[t - 1]:
                faults = [*_curve_faults(points, low, high)]
                if not faults and above_convex(points, low, high).has_bends:
                    faults.append("a fuel curve that changes by period must be convex")
                yield from (f"period {t}: {fault}" for fault in faults)
            if own.commitment and own.commitment[t - 1] is False and self.must_run:
                yield f"period {t}: its commitment is off, but it must run"

    def _zone_faults(self) -> Iterator[str]:
        def named(zone: tuple[float, float]) -> str:
            return "from {:g} to {:g} MW".format(*zone)

        for low, high in self.prohibited_zones:
            if low >= high:
                yield f"the prohibited zone {named((low, high))} must end above its beginning"
            elif low <= self.p_min and high >= self.p_max and (low, high) in self.zones:
                whole = named((self.p_min, self.p_max))
                yield f"the prohibited zone {named((low, high))} covers the whole range, {whole}"
        for lower, upper in pairwise(sorted(self.prohibited_zones)):
            if upper[0] < lower[1]:
                yield f"the prohibited zones {named(lower)} and {named(upper)} overlap"

    @property
    def _valve_points(self) -> int:
        spacing = self.valve_point.spacing if self.valve_point else math.inf
        return int(min((self.p_max - self.p_min) / spacing, 1e18))

    def _initial_state_faults(self, output_name: str) -> Iterator[str]:
        output = self.power_output_t0
        if not self.unit_on_t0:
            if self.time_up_t0:
                yield f"unit_on_t0 says off, but time_up_t0 is {self.time_up_t0}"
            if output:
                yield f"unit_on_t0 says off, but {output_name} is {output:g} MW"
            return
        if self.time_down_t0:
            yield f"unit_on_t0 says on, but time_down_t0 is {self.time_down_t0}"
        if not self.has_ramps and self.stop_limit == self.p_max:
            return
        if output is None:
            yield f"{output_name} is needed, since the unit starts on and has a ramp limit"
        elif not self.p_min - ROUNDING_MW <= output <= self.p_max + ROUNDING_MW:
            yield f"{output_name} is {output:g} MW, outside {self.p_min:g} to {self.p_max:g} MW"


def _binding(limit: float | None, reach: float) -> float:
    return math.inf if limit is None or limit >= reach else limit


def _curve_faults(points: Sequence[CostPoint], low: float, high: float) -> Iterator[str]:
    if any(a.mw >= b.mw and a != b for a, b in pairwise(points)):
        yield "the mw of piecewise_production must rise"
    elif points[0].mw > low + ROUNDING_MW or points[-1].mw < high - ROUNDING_MW:
        yield (
            f"piecewise_production runs from {points[0].mw:g} to {points[-1].mw:g} MW, "
            f"but must cover the output from {low:g} to {high:g} MW"
        )
