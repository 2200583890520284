"""Small random cases with valve points, zones, bends, emissions and ramps."""

import numpy as np

from ucmodel import load_case


def random_layout(seed, units=4, hours=6, ramps=True):
    """It has no cap, since that must be set between the cleanest and the cheapest schedule."""
    rng = np.random.default_rng(seed)
    fleet = {f"G{g + 1}": _unit(rng, g, g + seed * (units < 4), ramps) for g in range(units)}
    capacity = sum(unit["power_output_maximum"] for unit in fleet.values())
    running = sum(unit["power_output_t0"] for unit in fleet.values())
    steps = np.cumsum(rng.uniform(-0.08, 0.12, hours)) * capacity
    demand = np.clip(running + steps, 0.3 * capacity, 0.8 * capacity).round()
    return {
        "time_periods": hours,
        "demand": demand.tolist(),
        "reserves": (0.05 * demand).tolist(),
        "thermal_generators": fleet,
        "emission_price": float(rng.choice([0, 2])),
    }


def _unit(rng, g, kind, has_ramps):
    low = int(rng.integers(0, 8)) * 10
    width = int(rng.integers(10, 30)) * 10
    is_on, slope = g < 2 or rng.random() < 0.5, rng.uniform(8, 14)
    unit = {
        "power_output_minimum": low,
        "power_output_maximum": low + width,
        "startup": [{"lag": 1, "cost": rng.uniform(50, 400)}],
        "time_up_minimum": int(rng.integers(1, 4)),
        "time_down_minimum": int(rng.integers(1, 4)),
        "unit_on_t0": bool(is_on),
        "time_up_t0": 3 * int(is_on),
        "time_down_t0": 3 * (not is_on),
        "power_output_t0": (low + width / 2) * is_on,
        "emissions": {
            "quadratic": rng.uniform(5e-4, 4e-3),
            "linear": rng.uniform(0.1, 1.2),
            "constant": rng.uniform(5, 30),
        },
    }
    if kind % 4 == 3:
        mw = np.linspace(low, low + width, 5)
        cost = 100 + slope * low + np.cumsum([0, *(width / 4 * slope * rng.uniform(0.5, 1.5, 4))])
        unit["piecewise_production"] = [{"mw": p, "cost": c} for p, c in zip(mw, cost, strict=True)]
    else:
        curve = {"quadratic": rng.uniform(5e-4, 8e-3), "linear": slope}
        unit["quadratic_production"] = curve | {"constant": rng.uniform(80, 400)}
        unit["valve_point"] = {
            "amplitude": rng.uniform(50, 250),
            "frequency": rng.uniform(0.035, 0.085),
        }
    if kind % 2:
        edges = low + width * np.sort(rng.uniform(0.1, 0.9, 4))
        unit["prohibited_zones"] = [(a, min(b, a + 0.15 * width)) for a, b in edges.reshape(2, 2)]
    if has_ramps:
        unit["ramp_up_limit"], unit["ramp_down_limit"] = width * rng.uniform(0.25, 0.6, 2)
    return unit


def first_hours(name, hours):
    """A bundled case, cut short."""
    case = load_case(name)
    series = {"demand": case.demand[:hours], "reserves": case.reserves and case.reserves[:hours]}
    return case.model_copy(update={"time_periods": hours} | series)
