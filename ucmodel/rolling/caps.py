"""Shares out a cap on emissions among the windows."""

import numpy as np

from ucmodel.case.curves import Emissions
from ucmodel.case.system import Case
from ucmodel.case.unit import ThermalUnit
from ucmodel.model.emissions import LINEAR_CHORDS
from ucmodel.model.terms import Model, is_linear
from ucmodel.rolling.windows import Window
from ucmodel.schedule import Schedule


def allowances(case: Case, window: Window, left: float | None, rations: bool) -> list[float | None]:
    """The caps to try in turn. The last rules out nothing that the whole case allows.

    They are the window's share by demand of what is left, if the roll `rations` that, then all of
    it, and then also what units with negative emissions could take back after the window.
    """
    if left is None or window.last == case.time_periods:
        return [left]
    least, most = np.sum([_extremes(unit) for unit in case.units.values()], axis=0).tolist()
    caps = {left, left - least * (case.time_periods - window.last)}
    if rations and (to_come := sum(case.demand[window.first - 1 :])):
        share = left * sum(case.demand[window.first - 1 : window.last]) / to_come
        if share < min(left, most * len(window.periods)):
            caps.add(share)
    return [*sorted(caps)]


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


def _extremes(unit: ThermalUnit) -> tuple[float, float]:
    """The least and the most that it can emit in a period, on or off."""
    curve, outputs = unit.emissions or Emissions(), [unit.p_min, unit.p_max]
    if curve.quadratic:
        vertex = -curve.linear / (2 * curve.quadratic)
        outputs.append(min(max(vertex, unit.p_min), unit.p_max))
    amounts = [(curve.quadratic * mw + curve.linear) * mw + curve.constant for mw in outputs]
    return min(0.0, *amounts), max(0.0, *amounts)
