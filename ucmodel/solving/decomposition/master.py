"""The restricted master problem: an LP that mixes the units' plans to meet the coupling rows."""

from itertools import pairwise

import numpy as np
from scipy import sparse

from ucmodel.compile.layout import NO_OWNER
from ucmodel.core.arrays import Floats, Indices, Mask
from ucmodel.lp.highs import LinearProgram
from ucmodel.lp.program import Program, selector
from ucmodel.solving.decomposition.self_schedule import OFFER, ON
from ucmodel.solving.decomposition.subproblems import Decomposition
from ucmodel.solving.decomposition.unit_tables import Array, by_average_cost, fuel_costs

_MOST_GROUPS = 24  # of units that share their columns, which keeps the LP small
_PRIMAL_SIMPLEX = 4
_FARTHEST = 1e7  # stands in for a missing bound
_CHORDS = 48  # on each side of a parabola, each about 1.4 times as long as the last
# A row's penalty is a multiple of what a MW costs in the short run of a dear unit, with its start.
_PENALTY_MULTIPLE, _SHORT_RUN, _DEAR_QUANTILE = 20, 4, 0.9


class RestrictedMaster:
    """Its columns are the shared variables, then slack, then one plan a group for each round."""

    def __init__(self, decomposition: Decomposition) -> None:
        program, layout = decomposition.guide, decomposition.layout
        # A plan gives the same output in every scenario.
        first, *others = (
            np.stack([*layout.status, power, offer], axis=1)
            for power, offer in zip(layout.power, layout.offer, strict=True)
        )
        self.planned = first
        spread = selector(first.ravel(), program.n_columns)
        for planned in others:
            spread += selector(planned.ravel(), program.n_columns, (planned != first).ravel())
        shared = layout.column_unit == NO_OWNER
        shared[layout.renewable] = True
        # A row on a formulation's helper columns is left to the dives.
        unplanned = ~shared & (spread.sum(axis=0) == 0)
        readable = abs(program.matrix) @ unplanned.astype(float) == 0
        self.rows = np.flatnonzero(decomposition.coupling_rows & readable)
        coupling = program.matrix[self.rows]
        if program.lazy is not None:  # most lines' overloads are in none of its rows
            shared &= (abs(coupling).sum(axis=0) > 0) | (program.lower != 0) | (program.cost < 0)
        self.on_plans = (coupling @ spread.T).tocsc()
        self.own_cost = np.zeros(self.planned.shape)
        self.own_cost[:, OFFER] = program.cost[layout.offer].sum(axis=0)

        self.groups = min(layout.n_units, _MOST_GROUPS)
        self.group = np.argsort(by_average_cost(decomposition.tables)) % self.groups
        self.shared_lp, self._piece_of = _in_pieces(program, shared, self.rows)
        count = self.shared_lp.n_columns
        one_plan_each = self.shared_lp.with_rows(sparse.csr_array((self.groups, count)), 1, 1)
        penalty = np.append(row_penalties(decomposition)[self.rows], np.full(self.groups, np.inf))
        elastic = one_plan_each.elastic(penalty)
        self.lp = LinearProgram(elastic, simplex_strategy=_PRIMAL_SIMPLEX, presolve="off")
        self.first_plan = elastic.n_columns
        self.commitments: list[Array] = []
        self.slack = np.arange(count, elastic.n_columns)
        self.slack_rows = elastic.matrix[: len(self.rows), self.slack]
        self.penalty = elastic.cost[self.slack]

    def box(self, centre: Floats, size: float) -> None:
        """Keep the duals near the centre, by selling slack just beyond it."""
        price = np.maximum(centre @ self.slack_rows, -self.penalty) + size * self.penalty
        self.lp.set_costs(self.slack, np.minimum(price, self.penalty))

    def shared_values(self, x: Floats, n_columns: int) -> Floats:
        """The shared variables, in their places among the program's columns."""
        return np.bincount(self._piece_of, x[: self.shared_lp.n_columns], n_columns).astype(float)

    def needs_slack(self, x: Floats) -> bool:
        return bool(x[self.slack].max(initial=0) > 1e-6)

    def charges(self, duals: Floats) -> Floats:
        return self.own_cost - (duals @ self.on_plans).reshape(self.planned.shape)

    def price_range(self) -> tuple[Floats, Floats]:
        """A row that is open on one side has a multiplier of one sign."""
        lp = self.shared_lp
        lowest = np.where(np.isinf(lp.row_upper), 0, -np.inf)
        highest = np.where(np.isinf(lp.row_lower), 0, np.inf)
        return lowest, highest

    def dual_value(self, duals: Floats, plan_costs: Floats) -> float:
        """The Lagrangian function, as the tables see it."""
        shared = self._shared_answer(duals)
        paid = duals @ (self._limits(duals) - self.shared_lp.matrix @ shared)
        return float(paid + self.shared_lp.cost @ shared + plan_costs.sum())

    def imbalance(self, plans: Floats, duals: Floats) -> Floats:
        """How far each row falls short at these prices, which is a subgradient."""
        shared = self._shared_answer(duals)
        supplied = self.on_plans @ plans.ravel() + self.shared_lp.matrix @ shared
        return self._limits(duals) - supplied

    def _limits(self, duals: Floats) -> Floats:
        """The side of each row that its multiplier prices."""
        lower, upper = self.shared_lp.row_lower, self.shared_lp.row_upper
        is_from_below = np.isinf(upper) | ((duals > 0) & np.isfinite(lower))
        limits = np.where(is_from_below, lower, upper)
        return np.where(np.isfinite(limits), limits, 0)

    def _shared_answer(self, duals: Floats) -> Floats:
        lp = self.shared_lp
        return np.where(lp.cost < duals @ lp.matrix, lp.upper, lp.lower)

    def add(self, plans: Floats, plan_costs: Floats, duals: Floats) -> None:
        by_group = selector(np.repeat(self.group, plans[0].size), self.groups, plans.ravel())
        columns = self.on_plans @ by_group
        costs = np.bincount(self.group, plan_costs) + duals @ columns
        self.lp.add_columns(sparse.vstack([columns, sparse.eye_array(self.groups)]), costs)
        self.commitments.append(plans[:, ON] > 0)

    def mix(self, x: Floats) -> Floats:
        shares = x[self.first_plan :].reshape(-1, self.groups)[:, self.group]
        return np.einsum("rg,rgt->gt", shares, np.array(self.commitments[: len(shares)]))


def _in_pieces(program: Program, shared: Mask, rows: Indices) -> tuple[Program, Indices]:
    """The shared columns as an LP, and the column of each piece. Chords stand for a parabola."""
    lower, upper = np.clip([program.lower, program.upper], -_FARTHEST, _FARTHEST)
    straight = np.flatnonzero(shared & (program.curvature <= 0))
    pieces = [(straight, lower[straight], upper[straight], program.cost[straight])]
    curved = np.flatnonzero(shared & (program.curvature > 0))
    origin = np.clip(0, lower[curved], upper[curved])
    pieces.append((curved, origin, origin, np.zeros_like(origin)))
    for near, far in pairwise(np.append(0, np.geomspace(1, _FARTHEST, _CHORDS))):
        for side in (1, -1):
            begin = np.clip(origin + side * near, lower[curved], upper[curved])
            end = np.clip(origin + side * far, lower[curved], upper[curved])
            slope = program.cost[curved] + program.curvature[curved] * (begin + end)
            used = begin != end
            step = (end - begin)[used]
            pieces.append((curved[used], np.minimum(step, 0), np.maximum(step, 0), slope[used]))
    columns, low, high, cost = (np.concatenate(part) for part in zip(*pieces, strict=True))
    bounds = program.row_lower[rows], program.row_upper[rows], low, high
    integer, curvature = np.zeros(len(cost), bool), np.zeros(len(cost))
    return Program(program.matrix[rows][:, columns], *bounds, integer, cost, curvature), columns


def row_penalties(decomposition: Decomposition) -> Floats:
    """A price for breaking each coupling row, far above any that it would get."""
    program, tables = decomposition.guide, decomposition.tables
    cells = tables.cells
    full_load = np.abs(fuel_costs(cells, tables.kinks, cells["high"]))
    starting = np.abs(cells["start"]) + np.abs(tables.tiers["cost"]).max(axis=1)[:, None]
    run = full_load * np.minimum(tables.units["min_up"], _SHORT_RUN)[:, None] + starting
    dear_mw = np.quantile(run / np.maximum(cells["high"], 1e-3), _DEAR_QUANTILE)
    per_mw = _PENALTY_MULTIPLE * max(dear_mw, 1.0)
    worth = np.ones(program.n_columns)  # of each column, in MW
    worth[decomposition.layout.status] = np.maximum(tables.units["p_max"], 1)[:, None]
    worth[decomposition.other_integers] = np.inf  # a big M says nothing of a row's own scale
    coupling = np.flatnonzero(decomposition.coupling_rows)
    by_mw = abs(program.matrix[coupling]).multiply(1 / worth)
    most_by_mw = by_mw.max(axis=1).toarray().ravel()  # by which one MW can move each row
    most_by_mw[most_by_mw == 0] = 1 / worth[decomposition.layout.on].max()
    penalty = np.full(program.n_rows, np.inf)
    penalty[coupling] = per_mw / most_by_mw
    return penalty
