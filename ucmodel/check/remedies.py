"""The other assumptions under which an infeasible schedule would keep every rule."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from ucmodel.check.orders import moves, other_orders
from ucmodel.check.verdict import Verdict, as_given
from ucmodel.compile.compiler import Compiled
from ucmodel.compile.layout import NO_ROW
from ucmodel.compile.line_limits import LineLimits, line_limits_of
from ucmodel.core.arrays import Floats, Mask
from ucmodel.core.clock import Clock, OutOfTime
from ucmodel.model.emissions import EMISSION_CAP
from ucmodel.model.nonconvex import PROHIBITED_ZONE
from ucmodel.model.parts import output, ramps, up_down

USUAL_RESERVES = 0.0, 0.05, 0.1  # shares of the demand
_ONE_CELL = 1.0  # MW, that a figure rounded or cut off to a whole one may be off
_RAMPS = ramps.RAMP_UP, ramps.RAMP_DOWN, output.START_TRAJECTORY, output.STOP_TRAJECTORY
_TIMES = up_down.MIN_UP, up_down.MIN_DOWN


class Remedy(NamedTuple):
    """What would clear an infeasible schedule.

    Attributes
    ----------
    assumptions : tuple of str
        Those that are needed together, such as ``"a reserve of 5 %"``.
    cost : float
        The cost of the schedule under them.
    tolerance : float or None
        The tolerance in MW that is among them, if one is.
    """

    assumptions: tuple[str, ...]
    cost: float
    tolerance: float | None = None


class _Easing(NamedTuple):
    """The rows' bounds under one assumption, and what it leaves of the lines' limits."""

    name: str
    lower: Floats
    upper: Floats
    lines: Callable[[LineLimits], LineLimits | None] = lambda limits: limits


def find_remedy(verdict: Verdict, clock: Clock) -> Remedy | None:
    """The mildest set of the usual assumptions that clears the schedule, if there is one."""
    with suppress(OutOfTime):
        return _by_assumptions(verdict, clock) or _by_order(verdict, clock)
    return None


def _by_assumptions(verdict: Verdict, clock: Clock) -> Remedy | None:
    """All are granted at first. Then each is withdrawn if it can be, from the boldest down."""
    under = partial(_under, verdict, clock)
    needed, widest = list(_easings(verdict.compiled)), max(verdict.tolerance, _rounding(verdict))
    of_a_unit = max(verdict.tolerance, _ONE_CELL)

    def clearing(easings: list[_Easing]) -> Verdict | None:
        """Rounding adds up over the units, so it excuses less in the rules of a single one."""
        if not (found := under(easings, widest)).feasible:
            return None
        left = under(easings, of_a_unit).violations if of_a_unit < widest else ()
        return None if any(violation.unit for violation in left) else found

    if (cleared := clearing(needed)) is None:
        return None
    for easing in list(needed):
        fewer = [each for each in needed if each is not easing]
        if (found := clearing(fewer)) is not None:
            needed, cleared = fewer, found
    names = tuple(easing.name for easing in reversed(needed))
    if (strict := under(needed, verdict.tolerance)).feasible:
        return Remedy(names, strict.cost)
    enough = _rounded_up(max(cleared.largest_miss, *(v.amount for v in strict.violations)))
    tolerance = enough if enough < widest and under(needed, enough).feasible else widest
    rounding = f"rounding, as --tolerance {tolerance:g} allows"
    return Remedy((*names, rounding), cleared.cost, tolerance)


def _under(verdict: Verdict, clock: Clock, easings: list[_Easing], tolerance: float) -> Verdict:
    clock.check()
    program = verdict.compiled.program
    lower = np.min([program.row_lower, *(easing.lower for easing in easings)], axis=0)
    upper = np.max([program.row_upper, *(easing.upper for easing in easings)], axis=0)
    lines = line_limits_of(program)
    for easing in easings:
        lines = lines and easing.lines(lines)
    lazy = lines.as_lazy_rows() if lines else None
    program = replace(program, row_lower=lower, row_upper=upper, lazy=lazy)
    eased = replace(verdict.compiled, program=program)
    return as_given(eased, verdict.given, tolerance, clock, eased=bool(easings))


def _easings(compiled: Compiled) -> Iterator[_Easing]:
    """From the boldest to the mildest. One that would change nothing is left out."""
    program, layout = compiled.program, compiled.layout

    def eased(name: str, below: Floats | float, above: Floats | float) -> Iterator[_Easing]:
        if np.any(below) or np.any(above):
            yield _Easing(name, program.row_lower - below, program.row_upper + above)

    def freed(rows: Mask) -> Floats:
        return np.where(rows, np.inf, 0.0)

    if (lines := line_limits_of(program)) is not None:
        bounds = program.row_lower, program.row_upper
        yield _Easing("no limits on the lines", *bounds, lambda _: None)
        if any(len(wiring.grid.outages) for wiring in lines.wirings):
            yield _Easing("no contingencies", *bounds, LineLimits.without_contingencies)
    yield from eased("no cap on emissions", 0, freed(layout.rows_of([EMISSION_CAP])))
    yield from eased("no prohibited zones", *[freed(layout.rows_of([PROHIBITED_ZONE]))] * 2)
    yield from eased("no minimum up and down times", *[freed(layout.rows_of(_TIMES))] * 2)
    yield from eased("supply above the demand", 0, freed(layout.rows_mask(layout.balance)))
    yield from eased("no ramp limits", *[freed(layout.rows_of(_RAMPS))] * 2)
    yield from eased("no regard to the state before hour 1", *[_initial_state(compiled)] * 2)
    for share in USUAL_RESERVES:
        name = f"a reserve of {100 * share:g} %" if share else "no reserve"
        yield from eased(name, _reserve_above(compiled, share), 0)


def _initial_state(compiled: Compiled) -> Floats:
    """By how much each row is tighter for the state before hour 1."""
    layout, units = compiled.layout, list(compiled.figures.units.values())
    slack = np.zeros(compiled.program.n_rows)
    for row in np.flatnonzero(layout.rows_of([*_TIMES, *_RAMPS[:2], output.FIRST_STOP])):
        family, unit = layout.families[layout.row_family[row]], units[layout.row_device[row]]
        hour = family.period_of(compiled.constraints[row].index()) or 0
        if family not in _TIMES:
            slack[row] = np.inf if hour == 1 else 0
        elif family is up_down.MIN_UP:
            slack[row] = unit.unit_on_t0 and unit.time_up_t0 + hour <= unit.time_up_minimum
        else:
            slack[row] = not unit.unit_on_t0 and unit.time_down_t0 + hour <= unit.time_down_minimum
    return slack


def _reserve_above(compiled: Compiled, share: float) -> Floats:
    """By how much each row of the reserve asks for more than this share of the demand."""
    layout, excess = compiled.layout, np.zeros(compiled.program.n_rows)
    more = [
        [pyo.value(block.reserve_requirement[t] - share * block.demand[t]) for t in block.hours]
        for block in compiled.blocks
    ]
    for rows in (layout.reserve, layout.wind_reserve):
        if rows.size:
            excess[rows[rows != NO_ROW]] = np.broadcast_to(more, rows.shape)[rows != NO_ROW]
    return np.where(excess > 1e-6, excess, 0.0)


def _rounding(verdict: Verdict) -> float:
    """The most by which rounding the table's MW, to whole ones at worst, can miss a rule."""
    mw = verdict.given.power
    if np.isnan(mw).all():
        return 0.0
    steps = (step for step in (1, 0.1) if np.allclose(mw / step, np.round(mw / step), 0, 1e-6))
    return max(_ONE_CELL, next(steps, 0.01) / 2 * float((mw > 0).sum(axis=1).max()))


def _rounded_up(amount: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(amount))
    return float(f"{next(k for k in (1, 2, 5, 10) if k * power >= amount - 1e-9) * power:.1g}")


def _by_order(verdict: Verdict, clock: Clock) -> Remedy | None:
    """An order that the check may not assume: the case's names bind, or several orders fit."""
    if (columns := verdict.given.columns) is None:
        return None
    figures = verdict.compiled.figures
    for order in other_orders(columns, figures):
        given = columns.reordered(order.places).given(verdict.compiled)
        if (other := as_given(verdict.compiled, given, verdict.tolerance, clock)).feasible:
            return Remedy((f"{order.meaning} ({moves(order, columns, figures)})",), other.cost)
    return None
