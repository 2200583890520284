"""Which part of a schedule to decide anew."""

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

_WINDOWS = (3, 9), (9, 20), (48, 49)  # the ranges of their lengths in periods
_FEWEST_CELLS = 150  # freed in a typical step, until experience asks for more
_SMALL = 1000  # cells: few enough to dispatch all periods again in each step
_MARGINAL_UNITS = 10  # that may raise their output in a period, and as many may lower it
_FEW_INTEGERS = 100  # of the user's, so few that all of them are always free
_BLOCK = -1  # in place of a kind of window
_BLOCK_CELLS, _BLOCK_PATHS = (4, 16), 12
_FEW_CELLS = 50
_TINY = 200  # cells


class Neighbourhoods:
    """Frees the cells of a window in which, at the prices, the other decision costs least."""

    def __init__(
        self,
        decomposition: Decomposition,
        prices: LagrangianSolution | None,
        clock: Clock,
        rng: Generator,
    ) -> None:
        self._decomposition, self._prices, self._clock, self._rng = (
            decomposition,
            prices,
            clock,
            rng,
        )
        self._shape = decomposition.layout.on.shape
        self._sizes, self._kind = np.full(len(_WINDOWS), float(_FEWEST_CELLS)), 0
        self._work = np.zeros(len(_WINDOWS))  # each kind of window gets an equal share
        self.blocks_of_pieces = len(np.unique(decomposition.pieces[1])) / _BLOCK_CELLS[0]
        self._work_on_blocks = 0.0 if self.blocks_of_pieces else np.inf

    @cached_property
    def regrets(self) -> Floats:
        if self._prices is None:
            return np.ones((2, *self._shape))
        return regrets(self._decomposition.tables, self._prices.charges, self._clock)

    def around_the_mix(self, mix: Floats, cells: int) -> Neighbourhood:
        """The fractions of the mix, and so many cells more."""
        free = widened((mix > WHOLE) & (mix < 1 - WHOLE), 2)
        return Neighbourhood(
            free | (cells > 0 and _least(self._reluctance(mix > 0.5), cells)), paths=1
        )

    def around(self, best: Candidate, partner: Array | None) -> Neighbourhood:
        """With a partner, the cells in which the two differ come first."""
        if self._work_on_blocks < 3 * self._work.sum() and best.is_feasible:
            self._kind = _BLOCK
            return self._block(best)
        self._kind = int(self._work.argmin())
        window = self._window(best, int(self._rng.integers(*_WINDOWS[self._kind])))
        reluctance = self._reluctance(best.on)
        if partner is not None:
            reluctance[widened(partner != best.on, 1)] *= 1e-3
        count = int(self._sizes[self._kind] * self._rng.uniform(0.4, 1.3))
        free = _least(np.where(window, reluctance, np.inf), count)
        if best.is_feasible and free.size <= _TINY and self._rng.random() < 0.6:
            free = self._few_units(best)
        kept = np.append(self._settled_outputs(best, free, window), self._far_integers(free))
        pieces, cells = self._decomposition.pieces
        if best.is_feasible:
            kept = np.append(kept, pieces[~window[cells % len(window)]])
        return Neighbourhood(free, kept)

    def _few_units(self, best: Candidate) -> Mask:
        """On a tiny model the usual step frees all cells, and a weak LP leads each dive astray."""
        units, rng = self._shape[0], self._rng
        chances = np.where(best.on.any(axis=1), 1.0, 0.3)
        chosen = rng.choice(
            units, min(units, int(rng.integers(2, 4))), False, chances / chances.sum()
        )
        return np.isin(np.arange(units), chosen)[:, None] & self._window(
            best, int(rng.integers(2, 9))
        )

    def _block(self, best: Candidate) -> Neighbourhood:
        """A few units over a few periods, since a dive among many pieces seldom ends well."""
        (units, periods), rng = self._shape, self._rng
        size = int(rng.integers(*_BLOCK_CELLS))
        length = min(periods, 1 + int(rng.random() ** 2 * size / 2))
        window = self._window(best, length)
        chances = np.where(best.on[:, window].any(axis=1), 1.0, 0.3)
        count = min(units, max(2, size // length))
        chosen = rng.choice(units, count, replace=False, p=chances / chances.sum())
        free = np.isin(np.arange(units), chosen)[:, None] & window
        pieces, cells = self._decomposition.pieces
        kept = np.append(pieces[~free.ravel()[cells]], self._far_integers(free))
        if free.size > _FEW_CELLS and not self._decomposition.has_additions:
            kept = np.append(
                kept, self._decomposition.layout.power[..., ~widened(window[None], 2)[0]]
            )
        return Neighbourhood(free, kept, _BLOCK_PATHS, is_fine=True)

    def towards(self, best: Candidate, mix: Floats) -> Neighbourhood:
        free = widened(np.abs(mix - best.on) > WHOLE, 1)
        return Neighbourhood(free, self._settled_outputs(best, free, np.ones(self._shape[1], bool)))

    def charge(self, work: float) -> None:
        if self._kind == _BLOCK:
            self._work_on_blocks += work
        else:
            self._work[self._kind] += work

    def learn(self, was_promising: bool) -> None:
        """Free more cells after a step that had no hope, and fewer after a dive that failed."""
        if self._kind == _BLOCK:
            return
        size = self._sizes[self._kind] * (1 / 1.07 if was_promising else 1.1)
        self._sizes[self._kind] = min(max(size, _FEWEST_CELLS), 1.5 * np.prod(self._shape))

    def _reluctance(self, on: Array) -> Floats:
        """The regret of the other decision. It counts for less beside a start or a stop."""
        regret, switches = (
            np.where(on, self.regrets[0], self.regrets[1]),
            self._decomposition.layout.status_values(on)[1:].any(axis=0),
        )
        regret = (
            regret / np.sqrt(np.maximum(self._decomposition.tables.units["p_max"], 1))[:, None]
        )  # tiny units would crowd in
        usual = regret[(regret > 0) & (regret < np.inf)]
        least, most = np.quantile(usual, [0.03, 1]) if len(usual) else (1.0, 1.0)
        is_near = widened(switches | np.roll(switches, -1, axis=1), 1)
        reluctance = np.where(is_near, 0.1, 1) * np.minimum(regret, 1e4 * most) + 0.3 * least
        return reluctance * self._rng.lognormal(0, 1.2, (len(on), 1))

    def _window(self, candidate: Candidate, length: int) -> Mask:
        """A run of periods. It covers a broken balance, reserve or line's limit, if any."""
        program, layout, periods = (
            self._decomposition.program,
            self._decomposition.layout,
            self._shape[1],
        )
        foci, length = np.arange(periods), min(length, periods)
        if not candidate.is_feasible:
            excess = np.append(np.abs(program.row_excess(candidate.x[: program.n_columns])), 0)
            rows = np.vstack([layout.balance, layout.reserve, layout.wind_reserve])
            broken = excess[rows].max(axis=0) > TOLERANCE
            if (lines := line_limits_of(program)) is not None:
                passed = lines.named(lines.passed(candidate.x, TOLERANCE).keys)
                broken[[limit.period - 1 for limit in passed]] = True
            foci = foci[broken] if broken.any() else foci
        begin = np.clip(self._rng.choice(foci) - self._rng.integers(length), 0, periods - length)
        return (begin <= np.arange(periods)) & (np.arange(periods) < begin + length)

    def _settled_outputs(self, best: Candidate, free: Mask, window: Mask) -> Indices:
        """Those far from the window or from the margin. Without them, the LP is far smaller."""
        decomposition, layout = self._decomposition, self._decomposition.layout
        if free.size <= _SMALL or decomposition.has_additions:
            return np.empty(0, np.int64)
        periods = widened(window[None], 2)[0]
        moves = np.broadcast_to(periods, self._shape)
        if self._prices is not None and best.is_feasible:
            mw = layout.mean(best.x[layout.power])
            marginal = near_the_margin(
                decomposition.tables, self._prices.charges, mw, _MARGINAL_UNITS
            )
            moves = moves & widened(marginal | free, 1)
        outside = np.hstack([layout.offer, layout.renewable])[..., ~periods]
        return np.append(layout.power[:, ~moves], outside)

    def _far_integers(self, free: Mask) -> Indices:
        """Most of those of the user's that share no row with a free cell."""
        integers = self._decomposition.users_integers
        if len(integers) <= _FEW_INTEGERS:
            return integers[:0]
        is_near = self._links @ free.ravel() > 0
        is_drawn = self._rng.random(len(integers)) < _FEW_INTEGERS / len(integers)
        return integers[~(is_near | is_drawn)]

    @cached_property
    def _links(self) -> sparse.csr_array:
        """The rows that each of the user's integers shares with each cell."""
        layout, matrix = self._decomposition.layout, abs(self._decomposition.program.matrix)
        of_cells = sum(matrix[:, table.ravel()] for table in (*layout.status, *layout.power))
        return matrix[:, self._decomposition.users_integers].T @ of_cells


def _least(scores: Floats, count: int) -> Mask:
    ranks = scores.argsort(axis=None, kind="stable").argsort().reshape(scores.shape)
    return (ranks < count) & np.isfinite(scores)
