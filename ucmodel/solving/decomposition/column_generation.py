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
from ucmodel.solving.search_params import DEFAULT_ROW_PARAMS, RowSearchParams

_ASCENT_TIME = 0.6  # as a share, which leaves the master enough to mix the plans
_PATIENCE = 10  # rounds without a gain, after which a long horizon's master is given up
_KEPT_ANSWERS = 12  # from the end of the ascent, as the master's first columns
# The box is how far the prices may move in a round, as a share of the penalties. It narrows after
# worse prices, widens after better ones that lie on its edge, and opens if it alone holds them.
_FIRST_BOX, _WIDEST_BOX = 3e-4, 2
_NARROWING, _WIDENING, _OPENING = 0.7, 1.4, 4


@dataclass(frozen=True)
class LagrangianSolution:
    """The multipliers, and what the units do at them."""

    duals: Floats  # of every row, and zero but for the coupling ones
    mix: Floats  # the share of the plans in which each unit is on, by period
    net_cost: Floats  # of each unit's period on, less what it earns
    charges: Floats  # on each layer of each unit's plan
    side_charges: Floats  # the same, from the side rows alone
    shared: Floats  # the master's values of the columns that belong to no unit


def generate_columns(
    decomposition: Decomposition, clock: Clock, params: RowSearchParams = DEFAULT_ROW_PARAMS
) -> LagrangianSolution | None:
    """None if some unit finds no plan, or if the time runs out at once."""
    pooled, sums = _pooled(decomposition)
    master = RestrictedMaster(pooled)
    pricing = _Pricing(master, decomposition.tables, _first_prices(pooled)[master.rows])
    if decomposition.first_duals is not None and pooled is decomposition:
        pricing.answer(np.clip(decomposition.first_duals[master.rows], *master.price_range()))
    if not np.isfinite(pricing.value):
        return None
    x = None
    is_long = decomposition.layout.n_periods > params.subgradient_periods
    # Any multipliers give a valid bound, so a master that HiGHS cannot solve is no fault.
    with contextlib.suppress(OutOfTime, UnsupportedModelError):
        if is_long:
            lowest, highest = master.price_range()
            ascend(pricing.best, pricing.imbalance, lowest, highest, clock.share(_ASCENT_TIME))
        values = deque([-np.inf], maxlen=_PATIENCE)
        rounds = _rounds(master, pricing, params.pricing_gap, clock)
        for found in islice(rounds, params.pricing_rounds):
            x = found
            recent_gain = pricing.value - values[0]
            values.append(pricing.value)
            if is_long and recent_gain < params.pricing_gap * abs(pricing.value):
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
        value = self._master.dual_value(duals, costs)
        is_better = value > self.value
        if is_better:
            self.value, self.best = value, duals
        return is_better

    def imbalance(self, duals: Floats) -> Floats:
        self.answer(duals)
        plans, _, _ = self.unused[-1]
        return self._master.imbalance(plans, duals)


def _rounds(
    master: RestrictedMaster, pricing: _Pricing, gap: float, clock: Clock
) -> Iterator[Floats]:
    """The master's solution in each round, until its cost and the Lagrangian bound meet."""
    is_better, box = True, _FIRST_BOX
    while True:
        while pricing.unused:
            master.add(*pricing.unused.popleft())
        master.box(pricing.best, box)
        if not master.lp.solve(clock):
            return
        x = master.lp.x
        yield x
        is_on_the_edge = master.needs_slack(x)
        if master.lp.value - pricing.value <= gap * abs(pricing.value):
            if not is_on_the_edge or box >= _WIDEST_BOX:
                return
            box *= _OPENING
        elif not is_better:
            box *= _NARROWING
        elif is_on_the_edge:
            box *= _WIDENING
        # Halfway to the LP's duals, which swing too far (Wentges, 1997).
        duals = master.lp.duals[: len(pricing.best)]
        is_better = pricing.answer((pricing.best + duals) / 2)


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
    program, layout, tables = decomposition.guide, decomposition.layout, decomposition.tables
    cells, order = tables.cells, by_average_cost(tables)
    average = fuel_costs(cells, tables.kinks, cells["high"]) / np.maximum(cells["high"], 1e-3)
    supply = np.cumsum(np.where(cells["can_be_on"], cells["high"], 0)[order], axis=0)
    demand = np.append(program.row_lower, 0)[layout.balance].clip(0).sum(axis=0)
    wanted = demand - program.upper[layout.renewable].sum(axis=1).max(axis=0)
    last = np.minimum((supply < wanted).sum(axis=0), len(supply) - 1)
    duals = np.zeros(program.n_rows + 1)  # the last one is for NO_ROW
    duals[layout.balance] = average[order[last], np.arange(layout.n_periods)]
    return duals[:-1]
