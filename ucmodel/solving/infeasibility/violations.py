"""Names for the rows and bounds that a solution misses."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ucmodel.compile.compiler import Compiled
from ucmodel.compile.labels import qualified
from ucmodel.compile.layout import Layout
from ucmodel.compile.line_limits import line_limits_of
from ucmodel.core.arrays import Floats, Mask
from ucmodel.declaring.tags import Tag
from ucmodel.lp.program import TOLERANCE, Program
from ucmodel.model.reserve_products import PRODUCT_RESERVE
from ucmodel.result import Violation

_ROUNDING = 1e-9  # a miss of just the tolerance is allowed, however its last digits fall
_OFF = 1e-6  # a relaxed commitment below this is off


def row_tolerances(program: Program, layout: Layout, tolerance: float) -> Floats:
    """A tolerance in MW does not excuse a row that only counts periods on, starts or stops."""
    return np.where(layout.counting_rows(program), TOLERANCE, tolerance)


def violations(
    compiled: Compiled, x: Floats, tolerance: float, spared: Mask | None = None
) -> tuple[Violation, ...]:
    """What x breaks, apart from the `spared` rows."""
    program, layout = compiled.program, compiled.layout
    excess = program.row_excess(x)
    broken = np.abs(excess) > row_tolerances(program, layout, tolerance) + _ROUNDING
    if spared is not None:
        broken &= ~spared
    implied = layout.rows_for("cut")
    broken &= ~(implied & np.isin(layout.row_device, layout.row_device[broken & ~implied]))
    rows = np.flatnonzero(broken[: len(compiled.constraints)]).tolist()
    found = [_of_row(compiled, x, row, float(excess[row])) for row in rows]
    found += _of_the_lines(compiled, x, tolerance)
    excess = np.maximum(program.lower - x, x - program.upper)
    allowed = np.where(layout.counting_columns(program), TOLERANCE, tolerance)
    for column in np.flatnonzero(excess > allowed + _ROUNDING):
        variable = compiled.variables[column]
        amount = float(excess[column] * compiled.scaling.columns[column])
        message = f"{describe_bounds(variable)} is missed by {amount:,.6g}"
        quantity = (*layout.quantities, None)[layout.column_quantity[column]]  # a user's has -1
        place = _place(compiled, variable, quantity)
        found.append(Violation(*place, amount, message))
    return tuple(found)


def fractions(compiled: Compiled, x: Floats) -> tuple[Violation, ...]:
    """The whole numbers that x gives as something else."""
    layout, found = compiled.layout, []
    misses = np.where(compiled.program.integer, np.abs(x - x.round()), 0)
    for column in np.flatnonzero(misses > TOLERANCE):
        variable = compiled.variables[column]
        quantity = (*layout.quantities, None)[layout.column_quantity[column]]
        message = f"{variable.name} is {x[column]:.6g}, which is no whole number"
        found.append(Violation(*_place(compiled, variable, quantity), misses[column], message))
    return tuple(found)


def _of_row(compiled: Compiled, x: Floats, row: int, excess: float) -> Violation:
    layout, constraint = compiled.layout, compiled.constraints[row]
    family = (*layout.families, None)[layout.row_family[row]]
    name, unit, period = _place(compiled, constraint, family)
    if layout.system_rows[row]:  # in MW, however it was written
        way = "short" if excess < 0 else "over"
        message = f"{name} in {compiled.labels.period_word} {period} is {abs(excess):,.6g} MW {way}"
        return Violation(name, unit, period, abs(excess), message)
    amount = abs(excess * float(compiled.scaling.rows[row]))
    if family and family.violation:
        wording, g = family.violation, layout.row_device[row]
        if family.purpose == "limit" and period and x[layout.on[g, period - 1]] < _OFF:
            wording = "has {} of output or reserve while it is off"
        wording = wording.replace("{}", f"{amount:,.6g} {family.measure}".strip())
        when = f" in {compiled.labels.period_word} {period}" if period else ""
        which = constraint.name if family is PRODUCT_RESERVE else name
        message = f"{unit or 'the system'}{when} {wording} ({which})"
    else:
        message = f"{constraint.name} is broken by {amount:,.6g}"
    return Violation(name, unit, period, amount, message)


def _of_the_lines(compiled: Compiled, x: Floats, tolerance: float) -> Iterator[Violation]:
    """For each line and period, the limit that it passes by most."""
    if (lines := line_limits_of(compiled.program)) is None:
        return
    keys, amounts = lines.passed(x, tolerance + _ROUNDING)
    for limit, amount in zip(lines.named(keys), amounts.tolist(), strict=True):
        family, name = limit.family, lines.wirings[limit.stage].prefix + limit.line
        wording = family.violation.replace("{}", f"{amount:,.6g} MW")
        message = (
            f"line {name} in {compiled.labels.period_word} {limit.period} {wording} of "
            f"{limit.mw:,.6g} MW{limit.occasion} ({family.name})"
        )
        yield Violation(family.name, name, limit.period, amount, message)


def describe_bounds(variable: Any) -> str:
    if variable.fixed:
        return f"{variable.name} fixed at {variable.value:g}"
    low, high = variable.bounds
    limits = [f"{sign} {at:g}" for sign, at in ((">=", low), ("<=", high)) if at is not None]
    return f"{variable.name} {' and '.join(limits)}"


def _place(compiled: Compiled, member: Any, tag: Tag | None) -> tuple[str, str | None, int | None]:
    """The component's name, the device and the period. An untagged index may mean anything."""
    if tag is None:
        return member.name, None, None
    device, block = tag.device_of(member.index()), member.parent_block()
    owner = None if device is None else qualified(device, block, compiled.blocks)
    return member.parent_component().name, owner, tag.period_of(member.index())
