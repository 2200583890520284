"""The field's other usual assumptions, which explain most figures that differ from ours."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from ucmodel.case.periods import in_periods
from ucmodel.case.system import Case
from ucmodel.case.unit import StartTier, ThermalUnit
from ucmodel.check.verdict import Verdict
from ucmodel.schedule import Schedule


def _retimed(unit: ThermalUnit, hours: float) -> dict[str, Any]:
    """The tiers, with each but the first beginning so many hours later."""
    lags = [0, *(max(0, tier.lag + hours) for tier in unit.startup[1:])]
    lasts = [a < b for a, b in pairwise(lags)] + [True]
    tiers = zip(lags, unit.startup, lasts, strict=False)
    return {"startup": tuple(StartTier(lag=lag, cost=t.cost) for lag, t, kept in tiers if kept)}


# Each gives the fields of a unit that it changes.
_COST_RULES: dict[str, Callable[[ThermalUnit], dict[str, Any]]] = {
    "start costs left out": lambda unit: {"startup": ()},
    "all starts hot": lambda unit: {"startup": unit.startup[:1]},
    "all starts cold": lambda unit: {"startup": unit.startup[-1:]},
    "a start is hot only up to cold_start_hours off": lambda u: _retimed(u, -u.time_down_minimum),
    "a start turns cold an hour sooner": partial(_retimed, hours=-1),
    "a start turns cold an hour later": partial(_retimed, hours=1),
    "stop costs left out": lambda unit: {"shutdown_cost": 0.0},
}
_NO_VALVES, _NO_ZONES = "valve points left out", "no prohibited zones"
_RESERVES = {"10 % reserve": 0.1, "5 % reserve": 0.05, "no reserve": 0.0}


def other_costs(verdict: Verdict) -> dict[str, float]:
    """What the schedule costs under each other rule that changes its cost."""
    layout, figures, found = verdict.compiled.layout, verdict.compiled.figures, {}
    cases = [block.case for block in verdict.compiled.blocks]
    as_given = [unit for case in cases for unit in case.thermal_generators.values()]
    hours = cases[0].period_hours
    sign = math.copysign(1, verdict.compiled.scale)  # with which a cost enters the objective
    for name, rule in _COST_RULES.items():
        changed = (unit.model_copy(update=rule(unit)) for unit in as_given)
        units = dict(zip(figures.units, (in_periods(unit, hours) for unit in changed), strict=True))
        costing = replace(verdict.compiled.costing, figures=replace(figures, units=units))
        parts = costing.breakdown(verdict.x, verdict.cost, sign < 0)
        if change := sum(parts[part] - verdict.breakdown[part] for part in ("start", "stop")):
            found[name] = verdict.cost + change
    for g, unit in enumerate(figures.units.values()):
        if unit.excess.valve_point:
            mw, on = verdict.x[layout.power[:, g]], verdict.x[layout.on[g]]
            ripple = unit.excess._replace(above=(0.0,) * len(unit.excess.mw)).cost(mw) * on
            saved = layout.mean(ripple) @ figures.fuel_prices[g]
            found[_NO_VALVES] = found.get(_NO_VALVES, verdict.cost) - sign * saved
    slipped = slipped_costs(figures.units, verdict.schedule, sign * verdict.cost)
    return found | {name: sign * cost for name, cost in slipped.items()}


def slipped_costs(
    units: Mapping[str, ThermalUnit], schedule: Schedule, cost: float
) -> dict[str, float]:
    """What a program reports that writes `=` for `+=`, in one or the other of its loops."""
    starts = sorted(_starts(units, schedule))
    by_unit = sorted(starts, key=lambda start: start.unit)
    counted = {
        "only the last start's cost counted": starts[-1:],
        "only the last start's cost counted, of the last unit that starts": by_unit[-1:],
        "only the last start's cost counted for each unit": {s.unit: s for s in starts}.values(),
        "only the last start's cost counted in each hour": {s.hour: s for s in starts}.values(),
    }
    found, total = dict[float, str](), sum(start.cost for start in starts)
    for name, kept in counted.items():
        found.setdefault(total - sum(start.cost for start in kept), name)
    return {name: cost - lost for lost, name in found.items() if abs(lost) > 1e-9 * abs(total)}


class _Start(NamedTuple):
    hour: int
    unit: int
    cost: float


def _starts(units: Mapping[str, ThermalUnit], schedule: Schedule) -> Iterator[_Start]:
    for g, (name, unit) in enumerate(units.items()):
        was_on, hours_off = unit.unit_on_t0, unit.time_down_t0
        for hour, is_on in enumerate(schedule.commitment[name] > 0.5):
            if is_on and not was_on:
                yield _Start(hour, g, unit.start_cost(hours_off))
            was_on, hours_off = is_on, 0 if is_on else hours_off + 1


def other_cases(case: Case) -> Iterator[tuple[str, Case]]:
    """The case under each assumption that changes it."""
    reserves = case.reserves or (0.0,) * case.time_periods
    for name, share in _RESERVES.items():
        pairs = zip(case.demand, reserves, strict=True)
        if any(abs(share * mw - held) > 1e-6 for mw, held in pairs):
            yield name, case.with_reserve(share)
    units = case.thermal_generators
    for name, rule in _COST_RULES.items():
        changed = {g: unit.model_copy(update=rule(unit)) for g, unit in units.items()}
        if any(_charges_differ(units[g], changed[g]) for g in units):
            yield name, case.model_copy(update={"thermal_generators": changed})
    for name, field, none in (
        (_NO_VALVES, "valve_point", None),
        (_NO_ZONES, "prohibited_zones", ()),
    ):
        if any(getattr(unit, field) for unit in units.values()):
            changed = {g: unit.model_copy(update={field: none}) for g, unit in units.items()}
            yield name, case.model_copy(update={"thermal_generators": changed})


def _charges_differ(a: ThermalUnit, b: ThermalUnit) -> bool:
    rests = {max(a.min_down, tier.lag) for tier in (*a.startup, *b.startup)}
    starts_differ = any(a.start_cost(rest) != b.start_cost(rest) for rest in rests)
    return starts_differ or a.shutdown_cost != b.shutdown_cost
