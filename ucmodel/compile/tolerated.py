"""Values that break a program least, and the way back from an eased program to the stated one."""

from dataclasses import replace

import numpy as np

from ucmodel.compile.compiler import MatrixModel
from ucmodel.compile.layout import NO_OWNER, NO_ROW, Layout
from ucmodel.compile.leeway import movable_columns
from ucmodel.core.arrays import Floats
from ucmodel.core.clock import Clock
from ucmodel.lp.conditioning import unpriced
from ucmodel.lp.dispatch import dispatch, minimise
from ucmodel.lp.program import TOLERANCE, Program, Solution, selector
from ucmodel.lp.row_generation import generate_rows

_MOST_MISSED = 0.995 * TOLERANCE  # the rest is left for HiGHS's own tolerance
_UNNOTICED = 1e-9  # a miss below this needs no second dispatch
# What a miss costs: on a row that the devices share, on a device's own row, and on a bound.
_SHARED_PRICE, _OWN_PRICE, _BOUND_PRICE = 1.0, 10.0, 100.0
# What breaking a shared row costs. The cheapest gives way first, and so takes the blame.
_BUDGET_PRICE = 1e-3  # it is in money or tonnes, of which one MW makes many
_RESERVE_PRICE = 1.0  # load is served before reserve is held
_LINE_PRICE = 30.0  # a line is overloaded before load is shed
_OTHER_PRICE = 1e3  # the balance, and the user's rows
_NETWORK_BALANCE_PRICE = 3e4  # an imbalance lands on the reference bus, and may hide a user's limit


def restated(model: MatrixModel, found: Solution | None) -> Solution | None:
    """A solution of the eased program, dispatched again under the limits as they are stated.

    If its commitment cannot keep them exactly, it misses them as little as it can. It is None
    unless the check accepts that.
    """
    stated = model.stated
    if found is None or stated is None or stated.largest_miss(found.x) <= _UNNOTICED:
        return found
    whole, priced = stated.integer, model.sensitivity.priced_rows
    committed = stated.fixing(whole, found.x[whole])
    if exact := dispatch(committed, Clock(), priced, near=found.x):
        return exact
    known_to_matter = np.union1d(model.program.lazy_keys, found.lazy.keys)
    x = _near_miss(committed.enforcing(known_to_matter), model.layout)
    if x is None or not stated.accepts(x):
        return None
    cheapest = dispatch(committed.admitting(x), Clock(), priced, near=x)
    return cheapest if cheapest is not None and stated.accepts(cheapest.x) else unpriced(stated, x)


def least_broken(program: Program, layout: Layout) -> Floats:
    """The values that break the rows least, and then cost least. The schedule's must be fixed.

    The units' own rows give way only as far as the schedule itself breaks them. Otherwise a unit
    could offer reserve that it lacks, or hide a cost from the user's budget.
    """
    shared = layout.row_device == NO_OWNER
    units_alone = program.without_rows(shared)
    x = closest(units_alone, np.where(shared, np.inf, 1.0))
    program = program.widened(units_alone.row_excess(x))
    kinds = layout.reserve_rows, layout.rows_for("budget"), layout.line_rows
    penalty = np.select(kinds, [_RESERVE_PRICE, _BUDGET_PRICE, _LINE_PRICE], _OTHER_PRICE)
    if layout.has_network:
        penalty[layout.balance[layout.balance != NO_ROW]] = _NETWORK_BALANCE_PRICE
    x = _spread_if_that_is_enough(program, np.where(shared, penalty, np.inf))
    cheapest = minimise(program.widened(program.row_excess(x)), Clock())
    return x if cheapest is None else cheapest.x


def closest(program: Program, penalty: Floats) -> Floats:
    """The values that break the rows least, at these prices. An infinite one keeps its row."""
    found = minimise(program.without_objective().elastic(penalty), Clock())
    assert found is not None, "every row that can be broken is elastic"
    return found.x[: program.n_columns]


def _spread_if_that_is_enough(program: Program, penalty: Floats) -> Floats:
    """`closest` may put on one row a miss that several could share within the tolerance."""
    x = closest(program, penalty)
    misses = np.abs(program.row_excess(x))
    if TOLERANCE < misses.max(initial=0) <= TOLERANCE * np.isfinite(penalty).sum():
        spread = minimise(program.without_objective().elastic(penalty, _MOST_MISSED), Clock())
        return x if spread is None else spread.x[: program.n_columns]
    return x


def _near_miss(committed: Program, layout: Layout) -> Floats | None:
    """The MW that miss least, with the other columns filled in as the check would fill them."""

    def miss_least(held: Program) -> Floats | None:
        stated, fitted = held.as_stated(), layout.fitted(held)
        x = _within_the_tolerance(stated, fitted)
        if x is None or len(held.broken_lazy_rows(x)):
            return x
        is_given = fitted.scheduled_columns
        lower = np.where(is_given, x, np.minimum(stated.lower, stated.upper))
        given = replace(stated, lower=lower, upper=np.where(is_given, x, stated.upper))
        return given.stand_ins.settled(least_broken(given, fitted))

    return generate_rows(committed, miss_least, values=lambda x: x)


def _within_the_tolerance(program: Program, layout: Layout) -> Floats | None:
    """The bounds of the movable columns become rows, so that they can give way too."""
    is_movable = movable_columns(program, layout)
    room = np.where(is_movable, TOLERANCE, 0.0)
    columns = np.flatnonzero(is_movable)
    each_column = selector(columns, program.n_columns)
    with_bounds = replace(
        program.without_objective()
        .with_rows(each_column, program.lower[columns], np.inf)
        .with_rows(each_column, -np.inf, program.upper[columns]),
        lower=program.lower - room,
        upper=program.upper + room,
    )
    prices = np.full(with_bounds.n_rows, _BOUND_PRICE)
    prices[: program.n_rows] = np.where(layout.row_device == NO_OWNER, _SHARED_PRICE, _OWN_PRICE)
    found = minimise(with_bounds.elastic(prices, most=_MOST_MISSED), Clock())
    return None if found is None else found.x[: program.n_columns]
