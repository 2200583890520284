"""Lagrangian multipliers for the coupling rows, by Dantzig-Wolfe column generation.

The units answer prices with their cheapest plans. A small LP mixes the plans so far to meet the
balance, the reserve and the user's rows, and its duals are the next prices.
"""

import contextlib
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from scipy import sparse

from ucmodel.compile.layout import NO_ROW
from ucmodel.core.arrays import Floats
from ucmodel.core.clock import Clock, OutOfTime
from ucmodel.core.errors import UnsupportedModelError
from ucmodel.solving.decomposition.ascent import ascend
from ucmodel.solving.decomposition.margins import net_cost, output_levels
from ucmodel.solving.decomposition.master import RestrictedMaster
from ucmodel.solving.decomposition.self_schedule import self_schedule
from ucmodel.solving.decomposition.subproblems import Decomposition
from ucmodel.solving.decomposition.unit_tables import UnitTables, by_average_cost, fuel_costs

_MOST_ROUNDS = 200
_LONG_HORIZON = 60  # periods, beyond which the master is too slow to find the multipliers alone
_PATIENCE = 10  # rounds without a gain, after which a long horizon's master is given up
_KEPT_ANSWERS = 12  # from the end of the ascent, as the master's first columns
_CLOSE_ENOUGH = 1e-5
_FIRST_BOX = 3e-4  # how far the prices may move in a round, as a share of the penalties


@dataclass(frozen=True)
class LagrangianSolution:
    """The multipliers, and what the units do at them."""

    duals: Floats  # of every row, and zero but for the coupling ones
    mix: Floats  # the share of the plans in which each unit is on, by period
    net_cost: Floats  # of each unit's period on, less what it earns
    charges: Floats  # on each layer of each unit's plan
    side_charges: Floats  # the same, from the side rows alone
    shared: Floats  # the master's values of the columns that belong to no unit


def generate_columns(decomposition: Decomposition, clock: Clock) -> LagrangianSolution | None:
    """None if some unit finds no plan, or if the time runs out at once."""
    pooled, sums = _pooled(decomposition)
    master = RestrictedMaster(pooled)
    pricing = _Pricing(master, decomposition.tables, _first_prices(pooled)[master.rows])
    if decomposition.first_duals is not None and pooled is decomposition:
        pricing.answer(np.clip(decomposition.first_duals[master.rows], *master.price_range()))
    if not np.isfinite(pricing.value):
        return None
    x = None
    # Any multipliers give a valid bound, so a master that HiGHS cannot solve is no fault.
    with contextlib.suppress(OutOfTime, UnsupportedModelError):
        if is_long := decomposition.layout.on.shape[1] > _LONG_HORIZON:
            ascend(pricing.best, pricing.imbalance, *master.price_range(), clock.share(0.6))
        values = deque([-np.inf], maxlen=_PATIENCE)
        for found in islice(_rounds(master, pricing, clock), _MOST_ROUNDS):
            x, oldest = found, values[0]
            values.append(pricing.value)
            if is_long and pricing.value - oldest < _CLOSE_ENOUGH * abs(pricing.value):
                break
    if x is None:
        return None
    best = pricing.best
    return LagrangianSolution(
        best @ sums[master.rows],
        master.mix(x),
        net_cost(decomposition.tables, pricing.levels, master.charges(best)),
        master.charges(best),
        master.charges(np.where(decomposition.side_rows[master.rows], best, 0)),
        master.shared_values(x, decomposition.guide.n_columns),
    )


class _Pricing:
    """Has the units answer multipliers, and remembers the best of those."""

    def __init__(self, master: RestrictedMaster, tables: UnitTables, duals: Floats) -> None:
        self._master, self._tables, self.levels = master, tables, output_levels(tables)
        self.best, self.value = duals, -np.inf
        self.unused: deque[tuple[Floats, Floats, Floats]] = deque(maxlen=_KEPT_ANSWERS)
        self.answer(duals)

    def answer(self, duals: Floats) -> bool:
        """Whether these multipliers are the best so far."""
        plans, costs = self_schedule(self._tables, self.levels, self._master.charges(duals))
        self.unused.append((plans, costs, duals))
        promise = self._master.dual_value(duals, costs)
        if is_better := promise > self.value:
            self.value, self.best = promise, duals
        return is_better

    def imbalance(self, duals: Floats) -> Floats:
        self.answer(duals)
        return self._master.imbalance(self.unused[-1][0], duals)


def _rounds(master: RestrictedMaster, pricing: _Pricing, clock: Clock) -> Iterator[Floats]:
    """The master's solution in each round, until its cost and the multipliers' promise meet."""
    is_better, box = True, _FIRST_BOX
    while True:
        while pricing.unused:
            master.add(*pricing.unused.popleft())
        master.box(pricing.best, box)
        if not master.lp.solve(clock):
            return
        yield (x := master.lp.x)
        if master.lp.value - pricing.value > _CLOSE_ENOUGH * abs(pricing.value):
            box *= 0.7 if not is_better else 1.4 if master.needs_slack(x) else 1
        elif master.needs_slack(x) and box < 2:
            box *= 4
        else:
            return
        # Halfway to the LP's duals, which swing too far (Wentges, 1997).
        is_better = pricing.answer((pricing.best + master.lp.duals[: len(pricing.best)]) / 2)


def _pooled(decomposition: Decomposition) -> tuple[Decomposition, sparse.csr_array]:
    """Rows that one plan for all scenarios can meet: the mean balance, and capacity in each.

    The matrix gives each of them as a sum of the program's own rows.
    """
    program, layout = decomposition.guide, decomposition.layout
    balance, reserve = layout.balance, layout.reserve
    if len(layout.weights) == 1 or np.any([balance == NO_ROW, reserve == NO_ROW]):
        return decomposition, sparse.eye_array(program.n_rows, format="csr")
    sums = sparse.eye_array(program.n_rows, format="lil")
    sums[reserve.ravel(), balance.ravel()] = 1
    for weight, own_balance, own_reserve in zip(layout.weights, balance, reserve, strict=True):
        sums[balance[0], own_balance] = sums[balance[1], own_reserve] = weight
    sums[balance[1], balance[1]] = 0  # that row now holds the mean reserve
    sums = sums.tocsr()
    lower, upper = sums @ program.row_lower, sums @ program.row_upper
    guide = replace(program, matrix=sums @ program.matrix, row_lower=lower, row_upper=upper)
    layout = replace(layout, balance=balance[:1], reserve=np.vstack([reserve, balance[1]]))
    return replace(decomposition, guide=guide, layout=layout), sums


def _first_prices(decomposition: Decomposition) -> Floats:
    """In each period, the average cost of the last unit that a priority list would need."""
    program, layout, cells = decomposition.guide, decomposition.layout, decomposition.tables.cells
    order, periods = by_average_cost(decomposition.tables), np.arange(cells.shape[1])
    average = fuel_costs(cells, decomposition.tables.kinks, cells["high"]) / np.maximum(
        cells["high"], 1e-3
    )
    supply = np.cumsum((cells["high"] * cells["can_be_on"])[order], axis=0)
    demand = np.append(program.row_lower, 0)[layout.balance].clip(0).sum(axis=0)
    wanted = demand - program.upper[layout.renewable].sum(axis=1).max(axis=0)
    last = np.minimum((supply < wanted).sum(axis=0), len(supply) - 1)
    duals = np.zeros(program.n_rows + 1)
    duals[layout.balance] = average[order[last], periods]
    return duals[:-1]
