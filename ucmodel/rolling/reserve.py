"""The reserve of a step's last period, which the next window can still change.

A stop limit holds for output plus reserve. So a stop in a window's first period takes back reserve
from the period before it, and that period's rows of reserve belong to the window too.
"""

from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name
from scipy import sparse

from ucmodel.case.fields import ROUNDING_MW
from ucmodel.compile.compiler import Compiled, compile_model
from ucmodel.compile.refusals import active_objective
from ucmodel.core import limits
from ucmodel.core.arrays import Floats, Indices
from ucmodel.devices.soft_rules import RESERVE_SHORTFALL
from ucmodel.lp.program import TOLERANCE, selector
from ucmodel.model.reserve_products import PRODUCT_SHORTFALL
from ucmodel.model.terms import Model, is_out, unit_in

_MARGIN = TOLERANCE / 10  # MW, so that noise in the outputs bars no stop that just fits


class Shortfall(NamedTuple):
    """A cell of a schedule's `operation`, and how far it may still move, in MW."""

    quantity: str
    name: str
    room: tuple[float, float]
    price: float  # in the objective


class ReserveRow(NamedTuple):
    lost: dict[str, float]  # by a stop of each unit
    gained: list[float]  # by a further MW of each shortfall
    spare: float


class HeldReserve(NamedTuple):
    rows: tuple[ReserveRow, ...] = ()
    shortfalls: tuple[Shortfall, ...] = ()

    def declare(self, model: Model) -> dict[Shortfall, Any]:
        """Put the rows on the next window, and return the variable that moves each shortfall."""
        if not self.rows:
            return {}
        changes, rows = pyo.VarList(), pyo.ConstraintList()
        model.add_component(unique_component_name(model, "shortfall_before_the_window"), changes)
        model.add_component(unique_component_name(model, "reserve_before_the_window"), rows)
        moves = {shortfall: changes.add() for shortfall in self.shortfalls}
        for shortfall, move in moves.items():
            move.bounds = shortfall.room
            active_objective(model).expr += shortfall.price * move
        # An edit that waives the stop limit before the first period waives it for the reserve too.
        limited = {g for g in model.units if model.first_stop.active and not is_out(model, g, 1)}
        for row in self.rows:
            lost = [mw * model.stop[g, 1] for g, mw in row.lost.items() if g in limited]
            gained = [mw * move for mw, move in zip(row.gained, moves.values(), strict=True) if mw]
            if gained:
                rows.add(sum(lost) - sum(gained) <= row.spare)
            elif lost:
                rows.add(sum(lost) <= row.spare + _MARGIN)
        return moves


def held_reserve(model: Model, t: int) -> HeldReserve:
    """Read from a solved window's own rows, so that it follows the user's edits."""
    if not _depends_on_stops(model, t):
        return HeldReserve()
    compiled = compile_model(model)
    layout, x = compiled.layout, _without_later_stops(compiled, t)
    cells = _shortfall_columns(compiled, t)
    offers = layout.offer[0, :, t - 1]
    terms, slack = _rows_on(compiled, np.append(offers, [*cells.values()]).astype(int), x)
    by_offer, by_shortfall = terms[:, : len(offers)], terms[:, len(offers) :]

    # The solver may have offered less than a unit can deliver, where that was enough.
    more = _room(by_offer, slack)
    spare, most = slack + by_offer @ more, x[offers] + more
    stop_limits = np.array([unit_in(model, g, t).stop_limit for g in model.units])
    under_the_limit = stop_limits - x[layout.power[0, :, t - 1]]
    lost = np.maximum(by_offer, 0) * np.clip(most - under_the_limit, 0, most)
    can_bind = (lost.sum(axis=1) > spare + _MARGIN) | by_shortfall.any(axis=1)

    units = compiled.labels.units
    rows = (
        ReserveRow(
            {units[g]: float(lost[r, g]) for g in np.flatnonzero(lost[r] > ROUNDING_MW)},
            by_shortfall[r].tolist(),
            float(spare[r]),
        )
        for r in np.flatnonzero(can_bind)
    )
    shortfalls = (_shortfall(compiled, cell, column, x) for cell, column in cells.items())
    return HeldReserve(tuple(rows), tuple(shortfalls))


def _depends_on_stops(model: Model, t: int) -> bool:
    """Whether a stop would take reserve away, or one in the look-ahead has done so."""
    for g in model.units:
        unit, mw = unit_in(model, g, t), model.power[g, t].value
        if unit.stop_limit == unit.p_max or mw > unit.stop_limit + TOLERANCE:
            continue
        if mw + model.reserve_offer[g, t].value > unit.stop_limit + ROUNDING_MW:
            return True
        if t < model.case.time_periods and model.on[g, t].value > model.on[g, t + 1].value:
            return True
    return False


def _without_later_stops(compiled: Compiled, t: int) -> Floats:
    """The solution, as if each unit stayed as it is after period t. The look-ahead is not kept."""
    layout, x = compiled.layout, np.zeros(compiled.program.n_columns)
    x[: len(compiled.variables)] = [variable.value or 0.0 for variable in compiled.variables]
    x /= compiled.scaling.columns
    x[layout.on[:, t:]] = x[layout.on[:, [t - 1]]]
    x[layout.start[:, t:]] = x[layout.stop[:, t:]] = 0
    return x


def _shortfall_columns(compiled: Compiled, t: int) -> dict[tuple[str, str], int]:
    """Those of period t that are not fixed, by their table and name in `operation`."""
    program, reported = compiled.program, compiled.layout.reported
    return {
        (quantity, name): column
        for quantity, (names, columns) in reported.items()
        if quantity in (RESERVE_SHORTFALL.name, PRODUCT_SHORTFALL.name)
        for name, column in zip(names, columns[0, :, t - 1].tolist(), strict=True)
        if program.lower[column] < program.upper[column]
    }


def _shortfall(compiled: Compiled, cell: tuple[str, str], column: int, x: Floats) -> Shortfall:
    program = compiled.program
    down, up = program.lower[column] - x[column], program.upper[column] - x[column]
    room = min(0.0, float(down)), max(0.0, float(up))
    return Shortfall(*cell, room, float(compiled.scale * program.cost[column]))


def _rows_on(compiled: Compiled, columns: Indices, x: Floats) -> tuple[Floats, Floats]:
    """The rows that hold these columns, each as "at least": their coefficients, and their slack.

    The bounds of the offers count as rows.
    """
    program = compiled.program
    offers = np.intersect1d(columns, compiled.layout.offer)
    bounds = program.lower[offers], program.upper[offers]
    program = program.with_rows(selector(offers, program.n_columns), *bounds)
    terms, activity = program.matrix[:, columns], program.matrix @ x
    terms = sparse.vstack([terms, -terms], format="csr")
    slack = np.append(activity - program.row_lower, program.row_upper - activity)
    rows = np.flatnonzero(np.isfinite(slack) & (np.diff(terms.indptr) > 0))
    return terms[rows].toarray(), np.maximum(slack[rows], 0)


def _room(terms: Floats, slack: Floats) -> Floats:
    """How far all the columns can rise at once. Those that use up one row share its slack."""
    rows, columns = np.nonzero(terms < 0)
    shares = slack[rows] / np.bincount(rows)[rows]
    room = np.full(terms.shape[1], np.inf)
    np.minimum.at(room, columns, shares / -terms[rows, columns])
    return np.minimum(room, limits.MEGAWATTS)
