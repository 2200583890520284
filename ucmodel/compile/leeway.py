"""Gives a solver the tolerance that the check gives a schedule.

A figure that came out of a solver, or was rounded, can leave a model no room or less than none.
HiGHS then rules out schedules that the check accepts, and its verdict is false. So such limits
are eased by the tolerance before a search. That gives a relaxation, whose bound holds for those
schedules too. `tolerated.py` brings what the search finds back to the limits as they are stated.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ucmodel.compile.layout import Layout
from ucmodel.compile.scaling import Scaling
from ucmodel.core.arrays import Floats, Mask
from ucmodel.lp.program import TOLERANCE, Program

# A figure with more significant digits, or more decimals, was most likely computed.
_TYPED_DIGITS, _TYPED_DECIMALS = 5, 3
_FLOAT_NOISE = 1e-13  # relative: what the arithmetic on a typed figure leaves
_USUAL_TERM = 100.0  # MW; a small figure may be a difference of such terms, and has their noise
_TINY = 1e-100  # a smaller figure counts as 0, which has no logarithm


def with_whole_bounds(program: Program, layout: Layout) -> Program:
    """A whole number that was fixed at 1 - 1e-9 is fixed at 1."""
    is_whole = _whole_columns(program, layout)

    def rounded(bounds: Floats) -> Floats:
        is_near = _past_whole(bounds) <= TOLERANCE
        return np.where(is_whole & is_near, bounds.round() + 0.0, bounds)

    return replace(program, lower=rounded(program.lower), upper=rounded(program.upper))


def eased_where_delicate(
    program: Program, layout: Layout, scaling: Scaling, variables: list[Any]
) -> Program:
    """With room at each limit that may hide a near miss. Without any, it is the same object."""
    rows = _delicate_rows(program, layout, scaling)
    below, above = _delicate_bounds(program, layout, scaling, variables)
    if not (rows.any() or below.any() or above.any()):
        return program
    lower = program.lower - np.where(below, TOLERANCE, 0.0)
    # Many fast paths rely on quantities that are never negative.
    lower = np.where(program.lower >= 0, np.maximum(lower, 0), lower)
    upper = program.upper + np.where(above, TOLERANCE, 0.0)
    return replace(program.with_room(np.where(rows, TOLERANCE, 0.0)), lower=lower, upper=upper)


def eased_everywhere(program: Program, layout: Layout) -> Program:
    """A relaxation that holds every schedule which the check accepts."""
    is_whole = _whole_columns(program, layout)
    only_counts = layout.standard_rows & (abs(program.matrix) @ ~is_whole == 0)
    program = program.with_room(np.where(only_counts, 0.0, TOLERANCE))
    program = program.with_room_in_lazy_rows(TOLERANCE)
    room = np.where(movable_columns(program, layout), TOLERANCE, 0.0)
    return replace(program, lower=program.lower - room, upper=program.upper + room)


def movable_columns(program: Program, layout: Layout) -> Mask:
    """Those that the check lets pass their bounds: a schedule's MW, and any with crossed bounds."""
    is_crossed = (program.lower > program.upper) & ~_whole_columns(program, layout)
    return layout.scheduled_columns | is_crossed


def _delicate_rows(program: Program, layout: Layout, scaling: Scaling) -> Mask:
    """A row of the user's with any computed figure, or one of ours with a nearly whole one."""
    matrix = program.matrix
    is_switch = _whole_columns(program, layout)[matrix.indices]
    entries = np.flatnonzero(is_switch)  # as in power <= 99.99999 on
    every_row = np.arange(program.n_rows)
    row_of_entry = np.searchsorted(matrix.indptr, entries, side="right") - 1
    row = np.concatenate([every_row, every_row, row_of_entry])
    figures = np.concatenate([program.row_lower, program.row_upper, matrix.data[entries]])

    is_delicate = _is_nearly_whole(figures)
    is_users = layout.users_rows | layout.rewritten_rows | layout.rows_for("budget")
    theirs = np.flatnonzero(is_users[row])
    is_delicate[theirs] |= _is_computed(figures[theirs], scaling.rows[row[theirs]])
    has_delicate_figure = np.bincount(row[is_delicate], minlength=program.n_rows) > 0
    return has_delicate_figure | _is_narrow(program.row_lower, program.row_upper)


def _delicate_bounds(
    program: Program, layout: Layout, scaling: Scaling, variables: list[Any]
) -> tuple[Mask, Mask]:
    """The same for the lower and the upper bounds. One that the user has moved is theirs."""
    bounds = np.stack([program.lower, program.upper])
    is_computed = _is_computed(bounds, scaling.columns)
    for column in np.flatnonzero(is_computed.any(axis=0) & ~layout.users_columns):
        quantity = layout.quantities[layout.column_quantity[column]]
        declared = np.array(quantity.bounds_of(variables[column]), float)
        is_computed[:, column] &= bounds[:, column] * scaling.columns[column] != declared
    is_in_a_row = np.bincount(program.matrix.indices, minlength=program.n_columns) > 0
    can_matter = is_in_a_row & ~_whole_columns(program, layout)
    is_nearly_whole = _is_nearly_whole(bounds) & layout.scheduled_columns
    below, above = can_matter & (is_computed | is_nearly_whole | _is_narrow(*bounds))
    return below, above


def _whole_columns(program: Program, layout: Layout) -> Mask:
    """Starts and stops are whole with the commitment, whatever their own domain."""
    is_whole = program.integer.copy()
    is_whole[layout.status[:, ~layout.relaxed.any(axis=1)]] = True
    return is_whole


def _is_computed(figures: Floats, scales: Floats) -> Mask:
    """Whether a figure has many digits, both as the user gave it and as it is scaled."""
    return _has_many_digits(figures) & _has_many_digits(figures * scales)


def _has_many_digits(figures: Floats) -> Mask:
    sizes = np.where(np.isfinite(figures) & (np.abs(figures) > _TINY), np.abs(figures), 1.0)
    last_typed_digit = 10.0 ** (np.floor(np.log10(sizes)) + 1 - _TYPED_DIGITS)
    digits = sizes / np.maximum(last_typed_digit, 10.0**-_TYPED_DECIMALS)
    return _past_whole(digits) > _FLOAT_NOISE * digits


def _is_nearly_whole(figures: Floats) -> Mask:
    past = _past_whole(figures)
    noise = _FLOAT_NOISE * np.maximum(np.abs(figures), _USUAL_TERM)
    return (noise < past) & (past <= TOLERANCE + noise)


def _is_narrow(lower: Floats, upper: Floats) -> Mask:
    """Whether the limits are all but equal, in either order."""
    return (lower != upper) & (np.abs(upper - lower) <= 2 * TOLERANCE)


def _past_whole(figures: Floats) -> Floats:
    """The distance to the nearest whole number, and 0 for infinity."""
    finite = np.where(np.isfinite(figures), figures, 0.0)
    return np.abs(finite - finite.round())
