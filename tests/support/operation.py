"""Random cases of real operation, and their rules stated a second time, in hours and MW.

The model here shares nothing with the product's: it has a variable for each offer of each product,
and its minimum times compare clock times.
"""

import math
from collections import defaultdict

import numpy as np
import pyomo.environ as pyo

from tests.support import reference


def random_layout(seed):
    rng = np.random.default_rng(seed)
    periods, minutes = int(rng.integers(4, 8)), int(rng.choice([15, 30, 60]))

    def maybe(value, chance=0.5):
        return value if rng.random() < chance else None

    def series(low, high):
        return rng.integers(low, high, periods).tolist()

    units = {g: _unit(rng, periods, minutes / 60, series, maybe) for g in "ABC"}
    store = {
        "level_maximum": 40,
        "level_t0": 20,
        "charge_maximum": series(10, 30),
        "discharge_maximum": 25,
        "discharge_minimum": maybe(8, 0.3) or 0,
        "charge_efficiency": 0.9,
        "discharge_efficiency": 0.8,
        "loss_per_hour": 0.05,
        "discharge_cost": 1.5,
        "simultaneous": bool(maybe(True, 0.3)),
        "final_level_minimum": maybe(18),
    }
    products = {
        name: {
            "requirement": series(0, 15),
            "units": maybe([g for g in units if rng.random() < 0.7], 0.8),
            "shortfall_price": maybe(int(rng.integers(5, 90)), 0.8),
        }
        for name in ("fast", "slow")
        if maybe(True)
    }
    wind = {"power_output_minimum": series(0, 5), "power_output_maximum": series(5, 50)}
    return {
        "time_periods": periods,
        "period_minutes": minutes,
        "demand": series(60, 190),
        "reserves": series(0, 20),
        "thermal_generators": units,
        "renewable_generators": {"W": wind | {"cost": series(-8, 8)}},
        "stores": maybe({"S": store}, 0.7) or {},
        "flexible_loads": maybe({"F": {"demand": 20, "value": series(10, 60)}}) or {},
        "reserve_products": products,
        "lost_load_price": maybe(series(200, 400), 0.8),
        "surplus_price": maybe(70, 0.7),
        "reserve_shortfall_price": maybe(40, 0.7),
    }


def _unit(rng, periods, hours, series, maybe):
    slope, is_on = int(rng.integers(10, 40)), bool(rng.random() < 0.6)
    points = [(20, 20 * slope + 90), (55, 55 * slope + 90), (90, 90 * slope + 300)]
    by_period = {
        "power_output_minimum": maybe(series(20, 35), 0.3),
        "power_output_maximum": maybe(series(50, 91), 0.3),
        "fuel_price": maybe(rng.uniform(0.7, 1.4, periods).round(2).tolist(), 0.3),
    }
    first = int(rng.integers(1, periods + 1))
    outage = {"first": first, "last": first + int(rng.integers(2)), "available": maybe(40) or 0}
    outages = maybe([outage], 0.4) or []
    if not outages and maybe(True, 0.3):
        by_period["commitment"] = [maybe(bool(rng.integers(2)), 0.2) for _ in range(periods)]
    lasted = float(rng.choice([1, 2, 9]) * hours)
    return {
        "power_output_minimum": 20,
        "power_output_maximum": 90,
        "piecewise_production": [{"mw": mw, "cost": cost} for mw, cost in points],
        "startup": [{"lag": 0, "cost": 60}, {"lag": 2.4 * hours, "cost": 200}],
        "time_up_minimum": float(rng.choice([0.5, 2, 3.3]) * hours),
        "time_down_minimum": float(rng.choice([1, 1.7]) * hours),
        "ramp_up_limit": maybe(30 / hours),
        "ramp_down_limit": maybe(25 / hours),
        "ramp_startup_limit": maybe(45, 0.4),
        "ramp_shutdown_limit": maybe(45, 0.4),
        "unit_on_t0": is_on,
        "time_up_t0": lasted * is_on,
        "time_down_t0": lasted * (not is_on),
        "power_output_t0": int(rng.integers(35, 90)) * is_on,
        "by_period": by_period if any(by_period.values()) else None,
        "outages": outages,
    }


def at(figure, t):
    return figure[t] if isinstance(figure, list) else figure


def optimum(case):
    """None if it is infeasible."""
    return PlainModel(case).optimum()


class PlainModel:
    def __init__(self, case):
        self.case, self.hours = case, case["period_minutes"] / 60
        self.periods, self.cost = range(case["time_periods"]), 0
        self.m = pyo.ConcreteModel()
        self.m.x, self.m.rows = pyo.VarList(), pyo.ConstraintList()
        self.supply = defaultdict(int)  # by bus and period
        base = {"requirement": case["reserves"], "shortfall_price": case["reserve_shortfall_price"]}
        self.products = [base | {"units": None}, *case["reserve_products"].values()]
        self.offered = [[0] * len(self.periods) for _ in self.products]

    def new(self, low=0, high=None, price=0, binary=False):
        """A variable, whose price is for each MWh."""
        x = self.m.x.add()
        x.bounds, x.domain = (low, high), pyo.Binary if binary else pyo.Reals
        self.cost += self.hours * price * x
        return x

    def soft(self, price, t, most=None):
        return self.new(0, 0) if price is None else self.new(0, most, at(price, t))

    def optimum(self):
        case, need = self.case, self.m.rows.add
        for name, unit in case["thermal_generators"].items():
            self.add_unit(name, unit)
        for store in case["stores"].values():
            self.add_store(store)
        for t in self.periods:
            wind = case["renewable_generators"]["W"]
            ends = wind["power_output_minimum"][t], wind["power_output_maximum"][t]
            self.supply[wind.get("bus"), t] += self.new(*ends, wind["cost"][t])
            for load in case["flexible_loads"].values():
                self.supply[load.get("bus"), t] -= self.new(0, load["demand"], -load["value"][t])
            self.add_balance(t)
            for product, offered in zip(self.products, self.offered, strict=True):
                short = self.soft(product["shortfall_price"], t)
                need(offered[t] + short >= product["requirement"][t])
        return reference.minimum(self.m, self.cost)

    def add_balance(self, t):
        self.m.rows.add(self.net_supply(None, t, self.case["demand"][t]) == 0)

    def net_supply(self, bus, t, load):
        shed = self.soft(self.case["lost_load_price"], t, max(0, load))
        return self.supply[bus, t] + shed - self.soft(self.case["surplus_price"], t) - load

    def add_store(self, store):
        need, level = self.m.rows.add, store["level_t0"]
        for t in self.periods:
            taking, giving = self.new(binary=True), self.new(binary=True)
            taken, given = self.new(), self.new(price=store["discharge_cost"])
            need(taken <= store["charge_maximum"][t] * taking)
            need(given <= store["discharge_maximum"] * giving)
            need(given >= store["discharge_minimum"] * giving)
            need(taking + giving <= 1 + store["simultaneous"])
            change = taken * store["charge_efficiency"] - given / store["discharge_efficiency"]
            kept, level = level * (1 - store["loss_per_hour"]) ** self.hours, self.new(0, 40)
            need(level == kept + self.hours * change)
            self.supply[store.get("bus"), t] += given - taken
        need(level >= (store["final_level_minimum"] or 0))

    def add_unit(self, name, unit):
        need, hours, own = self.m.rows.add, self.hours, unit["by_period"] or {}
        left = [math.inf] * len(self.periods)
        for outage in unit["outages"]:
            for t in self.periods[outage["first"] - 1 : outage["last"]]:
                left[t] = outage["available"]
        lows = [at(own.get("power_output_minimum") or 20, t) for t in self.periods]
        highs = [min(left[t], at(own.get("power_output_maximum") or 90, t)) for t in self.periods]
        on = [self.new(binary=True) for _ in self.periods]
        self.add_times(unit, on, [mw == 0 for mw in left])
        was_on, held = int(unit["unit_on_t0"]), unit["power_output_t0"]
        excess, widest = (max(0, held - lows[0]),) * 2
        for t in self.periods:
            mw, fuel = self.new(), self.new(None, None, at(own.get("fuel_price") or 1, t))
            for a, b in zip(
                unit["piecewise_production"], unit["piecewise_production"][1:], strict=False
            ):
                slope = (b["cost"] - a["cost"]) / (b["mw"] - a["mw"])
                need(fuel >= a["cost"] * on[t] + slope * (mw - a["mw"] * on[t]))
            offer = self.new(0, 0)
            for product, offered in zip(self.products, self.offered, strict=True):
                if product["units"] is None or name in product["units"]:
                    offered[t] += (share := self.new())
                    offer = offer + share
            need(mw >= lows[t] * on[t])
            need(mw + offer <= highs[t] * on[t])
            rise = mw - lows[t] * on[t] - excess
            if unit["ramp_up_limit"]:
                need(rise + offer <= unit["ramp_up_limit"] * hours)
            if unit["ramp_startup_limit"]:
                need(mw + offer <= unit["ramp_startup_limit"] + 99 * was_on)
            fall = (unit["ramp_down_limit"] or math.inf) * hours
            if left[t] and fall < math.inf and widest - (left[t] - lows[t]) <= fall:
                need(-rise <= fall)
            if left[t] and unit["ramp_shutdown_limit"]:
                need(held <= unit["ramp_shutdown_limit"] + 99 * on[t])
            if (status := at(own.get("commitment"), t)) is not None:
                need(on[t] == int(status))
            self.supply[unit.get("bus"), t] += mw
            was_on, held, excess = on[t], mw + offer, mw - lows[t] * on[t]
            widest = max(0, highs[t] - lows[t])

    def add_times(self, unit, on, is_out):
        need, hours, was_on = self.m.rows.add, self.hours, int(unit["unit_on_t0"])
        lasted, before = unit["time_up_t0"] + unit["time_down_t0"], [was_on, *on]
        for t in self.periods:
            if was_on and lasted + t * hours < unit["time_up_minimum"] and not any(is_out[: t + 1]):
                need(on[t] == 1)
            if not was_on and lasted + t * hours < unit["time_down_minimum"]:
                need(on[t] == 0)
            for later in self.periods[t + 1 :]:
                if (later - t) * hours < unit["time_up_minimum"] and not any(is_out[t : later + 1]):
                    need(on[later] >= on[t] - before[t])
                if (later - t) * hours < unit["time_down_minimum"]:
                    need(1 - on[later] >= before[t] - on[t])
            paid = self.new()
            self.cost += paid
            for tier in unit["startup"]:
                rest = max(1, math.ceil(tier["lag"] / hours))
                if rest <= t + (not was_on) * round(lasted / hours) or (rest == 1 and not was_on):
                    need(paid >= tier["cost"] * (on[t] - sum(on[max(0, t - rest) : t])))
