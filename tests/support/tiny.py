"""Cases small enough to enumerate: seeded random ones, and the parts to write one by hand."""

import math
from functools import cache

import numpy as np

from tests.support import oracle

LIMITS = ("ramp_up_limit", "ramp_down_limit", "ramp_startup_limit", "ramp_shutdown_limit")
STORE = {"level_maximum": 40, "charge_maximum": 20, "discharge_maximum": 20}


def unit(low, high, linear, quadratic=0, constant=0, *, hours_on=0, **fields):
    """A unit without limits or start costs. It has been off for long, unless given `hours_on`."""
    return {
        "power_output_minimum": low,
        "power_output_maximum": high,
        "quadratic_production": {"quadratic": quadratic, "linear": linear, "constant": constant},
        "startup": [],
        "time_up_minimum": 1,
        "time_down_minimum": 1,
        "unit_on_t0": int(hours_on > 0),
        "time_up_t0": hours_on,
        "time_down_t0": 0 if hours_on else 20,
        "power_output_t0": low if hours_on else 0,
    } | fields


def tiers(*pairs):
    return [{"lag": lag, "cost": cost} for lag, cost in pairs]


def farm(rated_power, scales, **fields):
    speeds = {"cut_in_speed": 3, "rated_speed": 12, "cut_out_speed": 25}
    return (
        {"rated_power": rated_power, "weibull_shape": 2, "weibull_scale": scales} | speeds | fields
    )


def case(demand, reserves=None, **units):
    return {
        "time_periods": len(demand),
        "demand": demand,
        "reserves": reserves or [0] * len(demand),
        "thermal_generators": units,
    }


@cache
def solved(seed, limits=None):
    """A random case and its optimum, which is None if it is infeasible. Do not change either."""
    data = random_case(seed, limits)
    return data, oracle.optimum(data)


def random_case(seed, limits=None):
    """Most are feasible. Unless `limits` says so, odd seeds have ramps, start and stop limits."""
    rng = np.random.default_rng(seed)
    limits = seed % 2 == 1 if limits is None else limits
    count, hours = [(2, 6), (3, 4), (3, 4), (4, 3), (3, 5)][rng.integers(5)]
    units = [random_unit(rng, limits)]
    while len(units) < count:
        units.append(units[-1] if rng.random() < 0.3 else random_unit(rng, limits))
    # The load is what some random schedule supplies, so the rules bind and yet can be met.
    power, offers = np.sum([_random_plan(rng, one, hours) for one in units], axis=0)
    data = {"time_periods": hours, "thermal_generators": dict(zip("ABCD", units, strict=False))}
    if rng.random() < 0.4:
        high = rng.integers(0, 40, hours)
        low = high * rng.choice([0, 0, 0.5, 1], hours)
        limits = {"power_output_minimum": low.tolist(), "power_output_maximum": high.tolist()}
        data["renewable_generators"] = {"W": limits}
        power += np.round(rng.uniform(low, high) * 2) / 2
    if rng.random() < 0.15:
        power[rng.integers(hours)] *= rng.choice([0.125, 2])
    if rng.random() < 0.6:
        data["reserves"] = np.floor(offers * rng.uniform(0, 0.8, hours)).tolist()
    return data | {"demand": power.tolist()}


def random_unit(rng, limits):
    def whole(least, most):
        return int(rng.integers(least, most + 1))

    low = 10 * whole(0, 4)
    high = low + 10 * whole(0 if low else 1, 8)
    is_on, age = rng.random() < 0.5, whole(0, 5)
    lags = sorted(rng.choice(7, whole(0, 3), replace=False).tolist())
    costs = [50 * whole(0, 10) for _ in lags]
    data = unit(low, high, whole(5, 40), whole(0, 20) / 100, 20 * whole(0, 15)) | {
        "startup": tiers(*zip(lags, sorted(costs) if rng.random() < 0.7 else costs, strict=True)),
        "time_up_minimum": whole(0, 3),
        "time_down_minimum": whole(0, 3),
        "unit_on_t0": int(is_on),
        "time_up_t0": age * is_on,
        "time_down_t0": age * (not is_on),
        "power_output_t0": 10 * whole(low // 10, high // 10) * is_on,
    }
    if rng.random() < 0.5:
        del data["quadratic_production"]
        mw = np.unique([low, high, *(10 * whole(low // 10, high // 10) for _ in range(2))])
        slopes = np.sort(rng.integers(5, 50, len(mw) - 1))
        cost = np.cumsum([whole(5, 40) * low + 20 * whole(0, 10), *(slopes * np.diff(mw))])
        points = zip(mw.tolist(), cost.tolist(), strict=True)
        data["piecewise_production"] = [{"mw": at, "cost": paid} for at, paid in points]
    if rng.random() < 0.3:
        data["shutdown_cost"] = 40 * whole(1, 8)
    if rng.random() < 0.1 and (is_on or age >= data["time_down_minimum"]):
        data["must_run"] = 1
    for name in LIMITS if limits else ():
        if rng.random() < 0.6:
            base = max(0, low - 10) if name in LIMITS[2:] else 0
            data[name] = base + 10 * whole(0, 5)
    return data


def _random_plan(rng, data, hours):
    """The output and the reserve of a plan that keeps the unit's rules, if one is soon found."""
    plans, low = oracle.plans(data, hours), data["power_output_minimum"]
    for _ in range(50):
        on = max((plans[rng.integers(len(plans))] for _ in range(2)), key=sum)
        excess, power = oracle.initial_excess(data), np.zeros(hours)
        for t in range(hours):
            least = max(0, excess - data.get("ramp_down_limit", math.inf))
            most = min(oracle.ceiling(data, on, t) - low, excess + data.get("ramp_up_limit", 1e9))
            excess = round(least + rng.random() * (most - least)) * on[t]
            power[t] = low * on[t] + excess
        if (offer := oracle.deliverable_reserve(data, on, power)) is not None:
            return power, offer
    return np.zeros((2, hours))


def with_costs_times(data, factor):
    """A copy of a case, in another currency."""
    money = {"cost", "quadratic", "linear", "constant", "shutdown_cost"}
    if isinstance(data, list):
        return [with_costs_times(item, factor) for item in data]
    if not isinstance(data, dict):
        return data
    return {
        key: item * factor if key in money else with_costs_times(item, factor)
        for key, item in data.items()
    }
