"""What every neighbourhood is made from: the cells that are worth freeing, and what may stay.

A cell is the commitment of one unit in one period.
"""

from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy import sparse

from ucmodel.compile.layout import widened
from ucmodel.compile.line_limits import line_limits_of
from ucmodel.core.arrays import Floats, Indices, Mask
from ucmodel.core.clock import Clock
from ucmodel.lp.dive import WHOLE
from ucmodel.lp.program import TOLERANCE
from ucmodel.solving.decomposition.column_generation import LagrangianSolution
from ucmodel.solving.decomposition.margins import near_the_margin, regrets
from ucmodel.solving.decomposition.subproblems import Decomposition
from ucmodel.solving.decomposition.unit_tables import Array
from ucmodel.solving.lns.fix_and_dive import Candidate, Neighbourhood
from ucmodel.solving.search_params import RowSearchParams

_RAMPING_ROOM = 2  # periods on each side of a change, in which outputs may adapt to it
_BESIDE_A_SWITCH = 0.1  # of a flip's cost, since moving a start or a stop is the usual gain
_FORBIDDEN = 1e4  # times the highest regret: what a flip costs that the unit's rules forbid
# Each flip costs at least a share of a low quantile of the regrets, so that noise breaks ties.
_FLOOR_SHARE, _FLOOR_QUANTILE = 0.3, 0.03
_NOISE = 1.2  # the sigma of a log-normal factor for each unit, so that no two steps are alike


class Neighbourhoods:
    """The operators share one of these."""

    def __init__(
        self,
        decomposition: Decomposition,
        prices: LagrangianSolution | None,
        clock: Clock,
        rng: Generator,
        params: RowSearchParams,
    ) -> None:
        self.decomposition, self.rng, self.params = decomposition, rng, params
        self._layout, self._prices, self._clock = decomposition.layout, prices, clock

    @cached_property
    def regrets(self) -> Floats:
        """What each unit would lose at the prices by being off, and by being on, in each period."""
        if self._prices is None:
            return np.ones((2, *self._layout.on.shape))
        return regrets(self.decomposition.tables, self._prices.charges, self._clock)

    def around_the_mix(self, mix: Floats, cells: int) -> Neighbourhood:
        """The fractions of the mix, and so many cells more."""
        is_fraction = (mix > WHOLE) & (mix < 1 - WHOLE)
        free = widened(is_fraction, _RAMPING_ROOM)
        if cells:
            free |= cheapest(self.flip_costs(mix > 0.5), cells)
        return Neighbourhood(free, paths=1)

    def freeing(self, best: Candidate, free: Mask, window: Mask) -> Neighbourhood:
        """These cells, with the outputs, integers and pieces that must be able to follow them."""
        kept = np.append(self._settled_outputs(best, free, window), self.far_integers(free))
        if best.is_feasible:
            pieces = self.decomposition.pieces
            period_of_piece = pieces.cells % self._layout.n_periods
            kept = np.append(kept, pieces.columns[~window[period_of_piece]])
        return Neighbourhood(free, kept, self.params.dive_paths)

    def flip_costs(self, on: Array) -> Floats:
        """A noisy score of what it would cost to decide each cell the other way."""
        if_off, if_on = self.regrets
        sizes = np.maximum(self.decomposition.tables.units["p_max"], 1)
        regret = np.where(on, if_off, if_on) / np.sqrt(sizes)[:, None]  # or tiny units crowd in
        usual = regret[(regret > 0) & (regret < np.inf)]
        low, highest = np.quantile(usual, [_FLOOR_QUANTILE, 1]) if len(usual) else (1.0, 1.0)
        costs = np.minimum(regret, _FORBIDDEN * highest)

        _, starts, stops = self._layout.status_values(on)
        after_a_switch = (starts + stops) > 0
        before_a_switch = np.roll(after_a_switch, -1, axis=1)
        costs[widened(before_a_switch | after_a_switch, 1)] *= _BESIDE_A_SWITCH
        costs += _FLOOR_SHARE * low
        return costs * self.rng.lognormal(0, _NOISE, (len(on), 1))

    def window(self, candidate: Candidate, length: int) -> Mask:
        """A random run of periods. It covers a broken balance, reserve or line's limit, if any."""
        n_periods = self._layout.n_periods
        periods, length = np.arange(n_periods), min(length, n_periods)
        broken = self._broken_periods(candidate)
        focus = self.rng.choice(broken if len(broken) else periods)
        begin = np.clip(focus - self.rng.integers(length), 0, n_periods - length)
        return (begin <= periods) & (periods < begin + length)

    def far_integers(self, free: Mask) -> Indices:
        """Most of those of the user's that share no row with a free cell."""
        integers, wanted = self.decomposition.users_integers, self.params.free_integers
        if len(integers) <= wanted:
            return np.empty(0, np.int64)
        is_near = self._links @ free.ravel() > 0
        is_drawn = self.rng.random(len(integers)) < wanted / len(integers)
        return integers[~(is_near | is_drawn)]

    def _broken_periods(self, candidate: Candidate) -> Indices:
        if candidate.is_feasible:
            return np.empty(0, np.int64)
        program, layout = self.decomposition.program, self._layout
        excess = np.abs(program.row_excess(candidate.x[: program.n_columns]))
        excess = np.append(excess, 0)  # for NO_ROW
        rows = np.vstack([layout.balance, layout.reserve, layout.wind_reserve])
        is_broken = excess[rows].max(axis=0) > TOLERANCE
        if (lines := line_limits_of(program)) is not None:
            passed = lines.named(lines.passed(candidate.x, TOLERANCE).keys)
            is_broken[[limit.period - 1 for limit in passed]] = True
        return np.flatnonzero(is_broken)

    def _settled_outputs(self, best: Candidate, free: Mask, window: Mask) -> Indices:
        """Those far from the window or from the margin. Without them, the LP is far smaller."""
        layout, tables = self._layout, self.decomposition.tables
        if free.size <= self.params.whole_dispatch_cells or self.decomposition.has_additions:
            return np.empty(0, np.int64)
        periods = with_ramping_room(window)
        may_move = np.broadcast_to(periods, free.shape)
        if self._prices is not None and best.is_feasible:
            mw = layout.mean(best.x[layout.power])
            marginal = near_the_margin(tables, self._prices.charges, mw, self.params.marginal_units)
            may_move = may_move & widened(marginal | free, 1)
        outside = np.hstack([layout.offer, layout.renewable])[..., ~periods]
        return np.append(layout.power[:, ~may_move], outside)

    @cached_property
    def _links(self) -> sparse.csr_array:
        """The rows that each of the user's integers shares with each cell."""
        layout, matrix = self._layout, abs(self.decomposition.program.matrix)
        of_cells = sum(matrix[:, table.ravel()] for table in (*layout.status, *layout.power))
        return matrix[:, self.decomposition.users_integers].T @ of_cells


def with_ramping_room(window: Mask) -> Mask:
    return widened(window[None], _RAMPING_ROOM)[0]


def cheapest(costs: Floats, count: int) -> Mask:
    """So many cells, but none whose cost is infinite."""
    ranks = costs.argsort(axis=None, kind="stable").argsort().reshape(costs.shape)
    return (ranks < count) & np.isfinite(costs)
