"""The best schedule on a fine grid of outputs, for cases in which only two outputs are free.

Those are two units over two hours, or three units over one. Like the oracle, it imports nothing
from the product. Its answer is a feasible schedule, so no optimum and no bound lies above it.
"""

import math

import numpy as np

from tests.support import oracle


def optimum(case, points=700):
    """The cost, which is infinite if no point of the grid is feasible."""
    return min(_best(case, np.array(on), points) for on in oracle.commitments(case))


def _best(case, on, points):
    units, axes = oracle.units_of(case), iter([(-1, 1), (1, -1)])
    power = np.zeros(on.shape).tolist()
    for t, demand in enumerate(case["demand"]):
        if not len(running := np.flatnonzero(on[:, t])):
            return math.inf
        for g in running[1:]:
            low, high = units[g]["power_output_minimum"], units[g]["power_output_maximum"]
            power[g][t] = np.linspace(low, high, points).reshape(next(axes))
        power[running[0]][t] = demand - sum(power[g][t] for g in running[1:])

    cost, emitted, allowed, reserve = 0, 0, True, [0] * on.shape[1]
    for unit, running, outputs in zip(units, on, power, strict=True):
        cost, before = cost + oracle.switching(unit, running), oracle.initial_excess(unit)
        for t, mw in enumerate(outputs):
            excess = mw - unit["power_output_minimum"] * running[t]
            rise, before = excess - before, excess
            room = np.minimum(
                oracle.ceiling(unit, running, t) - mw, unit.get("ramp_up_limit", math.inf) - rise
            )
            keeps_its_ramps = (room >= 0) & (-rise <= unit.get("ramp_down_limit", math.inf))
            allowed = allowed & keeps_its_ramps & (excess >= 0)
            allowed = allowed & np.logical_not(oracle.is_prohibited(unit, mw))
            reserve[t] = reserve[t] + room
            cost = cost + running[t] * oracle.fuel(unit, mw)
            emitted = emitted + running[t] * oracle.emitted(unit, mw)
    for offered, needed in zip(reserve, case["reserves"], strict=True):
        allowed = allowed & (offered >= needed)
    allowed = allowed & (emitted <= case.get("emission_cap", math.inf))
    return np.where(allowed, cost + case["emission_price"] * emitted, math.inf).min()
