"""Start costs (Eq. 2) from the commitment alone: a row for each step of the staircase.

The published rows assume that the costs are positive and rise. So a negative cost is moved onto
`start`, and a unit whose costs fall gets a row for each exact length of rest.
"""

import pyomo.environ as pyo

from ucmodel.declaring.blocks import SKIP
from ucmodel.declaring.tags import Family, Quantity
from ucmodel.model.terms import Expr, Model, unit_of, was_on

START_CHARGE = Quantity("start_charge", measure="money")
START_STEP = Family("start_step", "A start pays each step of cost that its rest has reached")


def big_m_steps(m: Model) -> None:
    _declare(m)
    START_STEP.declare(m, big_m_start_step, m.start_steps, m.hours)


def staircase(m: Model) -> None:
    """Nowak and Römisch (2000), as Carrión and Arroyo (2006) use it."""
    _declare(m)
    START_STEP.declare(m, start_step, m.start_steps, m.hours)


def big_m_start_step(m: Model, g: str, k: int, t: int) -> Expr:
    if (starts := _starts_after(m, g, k, t)) is None:
        return SKIP
    big_m = max(_above_floor(m, g, tier.lag) for tier in unit_of(m, g).startup)
    return m.start_charge[g, t] >= _above_floor(m, g, k) - big_m * (1 - starts)


def start_step(m: Model, g: str, k: int, t: int) -> Expr:
    if (starts := _starts_after(m, g, k, t)) is None:
        return SKIP
    return m.start_charge[g, t] >= _above_floor(m, g, k) * starts


def start_cost(m: Model, g: str) -> Expr:
    return sum(m.start_charge[g, t] + _floor(m, g) * m.start[g, t] for t in m.hours)


def _declare(m: Model) -> None:
    steps = [(g, k) for g in m.units for k in _rests(m, g) if _above_floor(m, g, k)]
    m.start_steps = pyo.Set(initialize=steps, dimen=2)
    START_CHARGE.declare(m)
    m.start_cost = pyo.Expression(m.units, rule=start_cost)


def _rests(m: Model, g: str) -> list[int]:
    """The hours off that get a row."""
    unit, hours = unit_of(m, g), m.case.time_periods
    if unit.start_costs_rise:
        return [0, *(int(tier.lag) for tier in unit.startup[1:])]
    last, rested = int(unit.startup[-1].lag), int(unit.time_down_t0)
    possible = {*range(hours), *range(rested, rested + hours)}
    return [*sorted(k for k in possible if k < last), last]


def _starts_after(m: Model, g: str, k: int, t: int) -> Expr | None:
    """1 for a start in hour t after k hours off, and at most 0 otherwise. None if it cannot be.

    A longer rest counts too, unless that could be cheaper.
    """
    unit = unit_of(m, g)
    longest = t - 1 + unit.time_down_t0
    if k > longest:
        return None
    starts = m.on[g, t] - sum(was_on(m, g, i) for i in range(max(1, t - max(k, 1) + 1), t + 1))
    if unit.start_costs_rise or k >= unit.startup[-1].lag or k == longest:
        return starts
    return starts - (1 - m.on[g, t - k - 1]) if 0 < k < t - 1 else None


def _floor(m: Model, g: str) -> float:
    return min([0.0, *(tier.cost for tier in unit_of(m, g).startup)])


def _above_floor(m: Model, g: str, hours_off: float) -> float:
    return unit_of(m, g).start_cost(hours_off) - _floor(m, g)
