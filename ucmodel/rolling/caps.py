"""Shares out a cap on emissions among the windows."""

import numpy as np

from ucmodel.case.system import Case
from ucmodel.case.unit import ThermalUnit
from ucmodel.model.emissions import LINEAR_CHORDS
from ucmodel.model.terms import Model, is_linear
from ucmodel.rolling.windows import Window
from ucmodel.schedule import Schedule


def allowances(case: Case, window: Window, left: float | None) -> list[float | None]:
    """The caps to try in turn. The last rules out nothing that the whole case allows.

    They are the window's share by demand of what is left, then all of that, and then also what
    units with negative emissions could take back after the window.
    """
    if left is None or window.last == case.time_periods:
        return [left]
    to_come = sum(case.demand[window.first - 1 :])
    share = sum(case.demand[window.first - 1 : window.last]) / to_come if to_come else 1.0
    least_later = (case.time_periods - window.last) * sum(map(_least, case.units.values()))
    return [*sorted({min(left * share, left), left, left - least_later})]


def emitted(model: Model, schedule: Schedule) -> float:
    """As the model's cap counts it, which for a linear one is by chords."""
    total = 0.0
    for g, unit in model.case.units.items():
        if curve := unit.emissions:
            on, mw = schedule.commitment[g], schedule.dispatch[g]
            corners = np.linspace(unit.p_min, unit.p_max, LINEAR_CHORDS + 1)
            squares = on * np.interp(mw, corners, corners**2) if is_linear(model) else mw**2
            by_period = curve.quadratic * squares + curve.linear * mw + curve.constant * on
            total += float(by_period.sum())
    return total


def _least(unit: ThermalUnit) -> float:
    """The least that it can emit in a period, on or off."""
    if (curve := unit.emissions) is None:
        return 0.0
    outputs = [unit.p_min, unit.p_max]
    if curve.quadratic:
        vertex = -curve.linear / (2 * curve.quadratic)
        outputs.append(min(max(vertex, unit.p_min), unit.p_max))
    return min(
        0.0, *((curve.quadratic * mw + curve.linear) * mw + curve.constant for mw in outputs)
    )
