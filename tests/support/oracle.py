"""The rules of docs/reference/model.md, stated a second time and solved by enumeration.

It reads a case as a plain dict and imports nothing from the product. A commitment is an array of
units by hours, and hours count from 0 here.
"""

import math
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from scipy.optimize import milp


class Row(NamedTuple):
    """sum(weight * variable) <= limit, over keys such as ("power", unit number, hour)."""

    weights: dict
    limit: float


class Dispatch(NamedTuple):
    cost: float  # with starts and stops
    on: np.ndarray
    power: np.ndarray
    renewables: np.ndarray


def units_of(case):
    return list(case["thermal_generators"].values())


def sources_of(case):
    return list(case.get("renewable_generators", {}).values())


def fuel(unit, mw):
    valve = unit.get("valve_point", {"amplitude": 0, "frequency": 0})
    angle = valve["frequency"] * (unit["power_output_minimum"] - mw)
    return _without_ripple(unit, mw) + abs(valve["amplitude"] * np.sin(angle))


def emitted(unit, mw):
    curve = unit.get("emissions", {})
    return sum(
        curve.get(name, 0) * mw**n for n, name in enumerate(("constant", "linear", "quadratic"))
    )


def emissions_of(case, on, power):
    return sum(
        emitted(u, mw) @ running for u, running, mw in zip(units_of(case), on, power, strict=True)
    )


def is_prohibited(unit, mw, tolerance=0):
    zones = unit.get("prohibited_zones", ())
    return sum((low + tolerance < mw) & (mw < high - tolerance) for low, high in zones) > 0


def _without_ripple(unit, mw):
    if curve := unit.get("quadratic_production"):
        return curve["quadratic"] * mw**2 + curve["linear"] * mw + curve["constant"]
    points = unit["piecewise_production"]
    return np.interp(mw, [p["mw"] for p in points], [p["cost"] for p in points])


def changes(unit, on):
    """Each start and stop, as its hour, whether it starts, and the length of the spell it ends."""
    state = bool(unit["unit_on_t0"])
    age = unit["time_up_t0"] if state else unit["time_down_t0"]
    for t, now in enumerate(on):
        if bool(now) != state:
            yield t, not state, age
            state, age = not state, 0
        age += 1


def switching(unit, on):
    total = 0.0
    for _, starts, age in changes(unit, on):
        if not starts:
            total += unit.get("shutdown_cost", 0)
        elif tiers := unit["startup"]:
            total += ([tier for tier in tiers if tier["lag"] <= age] or tiers[:1])[-1]["cost"]
    return total


def keeps_its_times(unit, on):
    if unit.get("must_run") and not all(on):
        return False
    return all(
        age >= unit["time_down_minimum" if starts else "time_up_minimum"]
        for _, starts, age in changes(unit, on)
    )


def plans(unit, hours):
    return [on for on in product((0, 1), repeat=hours) if keeps_its_times(unit, on)]


def commitments(case):
    """Every commitment that keeps must-run and the minimum times."""
    return product(*(plans(unit, case["time_periods"]) for unit in units_of(case)))


def ceiling(unit, on, t):
    """The most output plus reserve that the maximum and the start and stop limits allow."""
    limits = [unit["power_output_maximum"] * on[t]]
    if not (on[t - 1] if t else unit["unit_on_t0"]):
        limits.append(unit.get("ramp_startup_limit", math.inf))
    if t + 1 < len(on) and not on[t + 1]:
        limits.append(unit.get("ramp_shutdown_limit", math.inf))
    return min(limits)


def stops_too_soon(unit, on):
    stops = unit["unit_on_t0"] and not on[0]
    return stops and unit["power_output_t0"] > unit.get("ramp_shutdown_limit", math.inf)


def initial_excess(unit):
    return unit["power_output_t0"] - unit["power_output_minimum"] if unit["unit_on_t0"] else 0.0


def deliverable_reserve(unit, on, power, tolerance=1e-6):
    """The most reserve that the unit can offer in each hour, or None if it breaks a rule."""
    if not keeps_its_times(unit, on) or stops_too_soon(unit, on):
        return None
    excess = np.asarray(power) - unit["power_output_minimum"] * np.asarray(on)
    rise = np.diff(excess, prepend=initial_excess(unit))
    room = np.array([ceiling(unit, on, t) for t in range(len(on))]) - power
    room = np.minimum(room, unit.get("ramp_up_limit", math.inf) - rise)
    slack = min(excess.min(), room.min(), (unit.get("ramp_down_limit", math.inf) + rise).min())
    return np.maximum(room, 0) if slack >= -tolerance else None


def is_feasible(case, on, power, renewables, tolerance=1e-4):
    offers = [
        deliverable_reserve(*plan, tolerance)
        for plan in zip(units_of(case), on, power, strict=True)
    ]
    return bool(
        all(offer is not None for offer in offers)
        and not any(
            np.any(is_prohibited(unit, mw, tolerance))
            for unit, mw in zip(units_of(case), power, strict=True)
        )
        and emissions_of(case, on, power) <= case.get("emission_cap", math.inf) + 10 * tolerance
        and np.all(sum(offers) >= np.array(case.get("reserves", 0)) - tolerance)
        and np.all(abs(power.sum(axis=0) + renewables.sum(axis=0) - case["demand"]) <= tolerance)
        and all(
            np.all(mw >= np.array(source["power_output_minimum"]) - tolerance)
            and np.all(mw <= np.array(source["power_output_maximum"]) + tolerance)
            for source, mw in zip(sources_of(case), renewables, strict=True)
        )
    )


def cost_of(case, on, power):
    return case.get("emission_price", 0) * emissions_of(case, on, power) + sum(
        float(fuel(unit, mw) @ np.asarray(running)) + switching(unit, running)
        for unit, running, mw in zip(units_of(case), on, power, strict=True)
    )


def dispatch(case, on, rows=(), to_beat=math.inf):
    """The cheapest dispatch of a commitment, or None if it has none below `to_beat`."""
    units, on = units_of(case), np.array(on, int)
    for unit, running in zip(units, on, strict=True):
        if not keeps_its_times(unit, running) or stops_too_soon(unit, running):
            return None
    lp = _Lp(case, on)
    lp.add_users(rows)
    starts_and_stops = sum(map(switching, units, on))
    while (solved := lp.solve()) is not None and solved.fun + starts_and_stops < to_beat:
        power = solved.x[lp.power]
        cost = cost_of(case, on, power)
        if cost - starts_and_stops - solved.fun <= 1e-6 + 1e-9 * abs(cost):
            return Dispatch(cost, on, power, solved.x[lp.free])
        lp.refine(power)
    return None


def optimum(case, rows=()):
    """The best dispatch of all commitments, or None.

    Hours dispatched apart cost no more than together. That floor spares most of the full LPs.
    """
    units, hours = units_of(case), case["time_periods"]

    @cache
    def one_hour(t, running):
        return _hour_floor(case, t, running)

    @cache
    def first_hours(on):
        solved = _Lp(case, np.array(on)).solve()
        return math.inf if solved is None else solved.fun

    paid = [{on: switching(unit, on) for on in plans(unit, hours)} for unit in units]

    def floor(on, linked=0):
        together = first_hours(tuple(plan[:linked] for plan in on)) if linked else 0
        apart = sum(one_hour(t, tuple(plan[t] for plan in on)) for t in range(linked, hours))
        return together + apart + sum(map(dict.get, paid, on))

    best, to_beat = None, math.inf
    has_limits = any(name.startswith("ramp") for unit in units for name in unit)
    for lowest, on in sorted((floor(on), on) for on in commitments(case)):
        if lowest >= to_beat:
            break
        if has_limits and any(floor(on, linked) >= to_beat for linked in range(1, hours - 1)):
            continue
        if found := dispatch(case, on, rows, to_beat):
            best, to_beat = found, found.cost - 1e-5
    return best


def _hour_floor(case, t, running):
    """No dispatch costs less than the demand's worth at any price, less the most profit there."""
    units = [unit for unit, on in zip(units_of(case), running, strict=True) if on]
    ends = "power_output_minimum", "power_output_maximum"
    low, high = (sum(unit[end] for unit in units) for end in ends)
    free_low, free_high = (sum(source[end][t] for source in sources_of(case)) for end in ends)
    demand, reserve = case["demand"][t], case["reserves"][t] if "reserves" in case else 0
    if low + free_low > demand + 1e-6 or max(low, demand - free_high) + reserve > high + 1e-6:
        return math.inf
    prices = np.arange(0, 100, 0.125)
    profit = prices * free_high + sum(_most_profit(unit, prices) for unit in units)
    return np.max(prices * demand - profit)


def _most_profit(unit, prices):
    low, high = unit["power_output_minimum"], unit["power_output_maximum"]
    outputs = [low, high, *(point["mw"] for point in unit.get("piecewise_production", ()))]
    if (curve := unit.get("quadratic_production")) and curve["quadratic"]:
        outputs.append(np.clip((prices - curve["linear"]) / (2 * curve["quadratic"]), low, high))
    return np.max([prices * mw - fuel(unit, mw) for mw in outputs], axis=0)


class _Lp:
    """Output, reserve, fuel cost and free output in the first hours. Fuel lies above tangents."""

    def __init__(self, case, on):
        self.units, self.on, self.hours = units_of(case), on, range(on.shape[1])
        sources, count = sources_of(case), len(self.units)
        columns = np.arange((3 * count + len(sources)) * len(self.hours))
        self.power, self.offer, self.fuel, self.free = np.split(
            columns.reshape(-1, len(self.hours)), [count, 2 * count, 3 * count]
        )
        self.bounds = np.zeros((len(columns), 2))
        self.rows, self.limits, self.spread = [], [], 0.1
        for t in self.hours:
            supply = [*self.power[:, t], *self.free[:, t]]
            self.at_most(dict.fromkeys(supply, 1), case["demand"][t])
            self.at_most(dict.fromkeys(supply, -1), -case["demand"][t])
            reserve = case["reserves"][t] if "reserves" in case else 0
            self.at_most(dict.fromkeys(self.offer[:, t], -1), -reserve)
            for w, source in enumerate(sources):
                low, high = source["power_output_minimum"], source["power_output_maximum"]
                self.bounds[self.free[w, t]] = low[t], high[t]
            for g in np.flatnonzero(on[:, t]):
                self._run(g, t)
        self._link_hours()

    def _run(self, g, t):
        unit = self.units[g]
        low, high = unit["power_output_minimum"], unit["power_output_maximum"]
        self.bounds[self.power[g, t]] = low, high
        self.bounds[self.offer[g, t]] = 0, high
        self.bounds[self.fuel[g, t]] = -math.inf, math.inf
        self.at_most({self.power[g, t]: 1, self.offer[g, t]: 1}, high)
        if "quadratic_production" in unit:
            self._touch(g, t, np.linspace(low, high, 12))
            return
        points = [(point["mw"], point["cost"]) for point in unit["piecewise_production"]]
        slopes = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(points)] or [0]
        for (mw, cost), slope in zip(points, slopes, strict=False):
            self.at_most({self.power[g, t]: slope, self.fuel[g, t]: -1}, slope * mw - cost)

    def _touch(self, g, t, outputs):
        unit, curve = self.units[g], self.units[g]["quadratic_production"]
        for mw in outputs:
            slope = 2 * curve["quadratic"] * mw + curve["linear"]
            self.at_most(
                {self.power[g, t]: slope, self.fuel[g, t]: -1}, slope * mw - fuel(unit, mw)
            )

    def refine(self, power):
        for g, t in np.argwhere(self.on):
            if "quadratic_production" in self.units[g]:
                reach = self.spread * self.units[g]["power_output_maximum"]
                self._touch(g, t, power[g, t] + reach * np.linspace(-1, 1, 17))
        self.spread /= 8

    def _link_hours(self):
        for g, unit in enumerate(self.units):
            on, power, low = self.on[g], self.power[g], unit["power_output_minimum"]
            for t in self.hours:
                self.at_most({power[t]: 1, self.offer[g, t]: 1}, ceiling(unit, on, t))
                # The rise in the output above the minimum is these terms plus the constant.
                rise = {power[t]: 1, power[t - 1]: -1} if t else {power[t]: 1}
                constant = -low * on[t] + (low * on[t - 1] if t else -initial_excess(unit))
                if "ramp_up_limit" in unit:
                    self.at_most(rise | {self.offer[g, t]: 1}, unit["ramp_up_limit"] - constant)
                if "ramp_down_limit" in unit:
                    fall = {column: -weight for column, weight in rise.items()}
                    self.at_most(fall, unit["ramp_down_limit"] + constant)

    def add_users(self, rows):
        known = status(self.units, self.on)
        for weights, limit in rows:
            terms = {self.power[key[1:]]: w for key, w in weights.items() if key[0] == "power"}
            fixed = sum(w * known[key[0]][key[1:]] for key, w in weights.items() if key[0] in known)
            self.at_most(terms, limit - fixed)

    def at_most(self, terms, limit):
        row = np.zeros(len(self.bounds))
        row[list(terms)] = list(terms.values())
        self.rows.append(row)
        self.limits.append(limit)

    def solve(self):
        cost = np.zeros(len(self.bounds))
        cost[self.fuel] = 1
        rows = np.array(self.rows), -math.inf, self.limits
        solved = milp(cost, bounds=self.bounds.T, constraints=[rows])  # no column is an integer
        assert solved.status in (0, 2), solved.message
        return solved if solved.status == 0 else None


def status(units, on):
    """The tables `on`, `start` and `stop` of a commitment."""
    change = np.diff(on, prepend=[[int(unit["unit_on_t0"])] for unit in units])
    return {"on": on, "start": np.maximum(change, 0), "stop": np.maximum(-change, 0)}
