"""Other orders in which an author may have numbered the units.

The units' own figures only propose an order. The model's rows decide whether it holds.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ucmodel.case.unit import ThermalUnit
from ucmodel.check.reading.given import Columns
from ucmodel.compile.figures import UnitFigures
from ucmodel.core.arrays import Floats, Indices, Mask

_ROUNDING = 0.5  # MW


class Order(NamedTuple):
    """The place in the table of each of the case's units."""

    places: Indices
    meaning: str
    is_settled: bool  # whether no other order of its kind would give another schedule


def other_orders(columns: Columns, fleet: UnitFigures) -> Iterator[Order]:
    units = list(fleet.units.values())
    firsts: dict[str, int] = {}
    figures = [unit.model_dump_json(exclude={"name"}) for unit in units]
    kinds = np.array([firsts.setdefault(each, g) for g, each in enumerate(figures)])
    copies = np.array([np.sum(kinds[:g] == kind) for g, kind in enumerate(kinds)])
    seen = {tuple(kinds)}
    for sequence, meaning in (
        (np.lexsort((copies, kinds)), "the copies of each unit side by side"),
        (np.lexsort((kinds, copies)), "one whole set of units after another"),
    ):
        if tuple(kinds[sequence]) not in seen:
            seen.add(tuple(kinds[sequence]))
            yield Order(np.argsort(sequence), meaning, True)
    fitting = _by_fit(columns, fleet, kinds)
    if fitting is not None and tuple(kinds[np.argsort(fitting.places)]) not in seen:
        yield fitting


def moves(order: Order, columns: Columns, fleet: UnitFigures, most: int = 4) -> str:
    """Which unit each of the first few titles then stands for."""
    names = list(fleet.units)
    moved = [
        f"{columns.titles[c]} is {names[g]}"
        for c, g in enumerate(np.argsort(order.places))
        if c != g
    ]
    return ", ".join(moved[:most]) + (", and so on" if len(moved) > most else "")


def _by_fit(columns: Columns, fleet: UnitFigures, kinds: Indices) -> Order | None:
    """The cheapest order in which each column keeps its unit's limits and minimum times."""
    from scipy.optimize import linear_sum_assignment

    figures = columns.mw if columns.mw is not None else columns.status
    assert figures is not None
    on = figures > 0.5 if columns.status is None else columns.status > 0.5
    fits = _fits(on, columns.mw, list(fleet.units.values()))
    if columns.mw is None:  # a unit that is on longer is likely the larger
        costs = -np.outer([unit.p_max for unit in fleet.units.values()], on.sum(axis=1))
    else:
        costs = np.array([(on * curve.cost(figures)).sum(axis=1) for curve in fleet.curves])
    try:
        units, places = linear_sum_assignment(np.where(fits, costs, np.inf))
    except ValueError:  # some column fits no unit that is left
        return None
    shapes = np.unique(figures, axis=0, return_inverse=True)[1].ravel()
    was_taken = np.zeros((len(units), len(units)), bool)
    was_taken[kinds, shapes[places]] = True
    is_new = ~was_taken[np.ix_(kinds, shapes)]
    another = linear_sum_assignment(np.where(fits, np.where(is_new, -1.0, 0.0), np.inf))
    return Order(places, "the units in another order", not is_new[another].any())


def _fits(on: Mask, mw: Floats | None, units: Sequence[ThermalUnit]) -> Mask:
    """Units by columns."""
    runs = [[(state, len(list(run))) for state, run in groupby(row)] for row in on.tolist()]
    up, down = (
        np.array([min((n for s, n in each[1:-1] if s == state), default=np.inf) for each in runs])
        for state in (True, False)
    )
    first = np.array([each[0][1] if len(each) > 1 else np.inf for each in runs])
    low = np.inf if mw is None else np.where(on, mw, np.inf).min(axis=1)
    high = 0 if mw is None else mw.max(axis=1)

    def suits(unit: ThermalUnit) -> Mask:
        lasted, needed = unit.time_up_t0 + unit.time_down_t0, (unit.min_down, unit.min_up)
        goes_on = on[:, 0] == unit.unit_on_t0
        first_run_holds = lasted + np.where(goes_on, first, 0) >= needed[unit.unit_on_t0]
        begins_well = first_run_holds & (goes_on | (first >= needed[not unit.unit_on_t0]))
        is_within = (low >= unit.p_min - _ROUNDING) & (high <= unit.p_max + _ROUNDING)
        return begins_well & is_within & (up >= unit.min_up) & (down >= unit.min_down)

    return np.array([suits(unit) for unit in units])
