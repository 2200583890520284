"""The operators of the search, each of which says what to decide anew, and whose turn it is."""

import numpy as np

from ucmodel.compile.layout import widened
from ucmodel.solving.decomposition.unit_tables import Array
from ucmodel.solving.lns.fix_and_dive import Candidate, Neighbourhood
from ucmodel.solving.lns.neighbourhoods import Neighbourhoods, cheapest, with_ramping_room

# Each range includes its first number and not its second.
_WINDOW_LENGTHS = {"short window": (3, 9), "medium window": (9, 20), "long window": (48, 49)}


class Operator:
    """A named way to change a candidate, which counts what it gained."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.steps = self.gains = 0
        self.saving = 0.0  # in the program's own costs
        self.work = 0.0  # in nominal seconds

    def count(self, before: Candidate, found: Candidate | None) -> None:
        """Book one step. What it saves on penalties is no money."""
        self.steps += 1
        if found is not None:
            self.gains += 1
            if before.is_feasible:
                self.saving += before.value - found.value

    def adapt(self, was_promising: bool) -> None:
        """Learn from a step that failed, and from whether its relaxation left room for a gain."""


class Window(Operator):
    """Frees those cells of a run of periods that are cheapest to flip."""

    _SPREAD = 0.4, 1.3  # of a step's cells, around the usual number
    _GROWTH, _SHRINKAGE = 1.1, 1 / 1.07  # so that over half of the relaxations leave room
    _MOST_CELLS = 1.5  # times all of them, so that most steps can come to free everything
    _IN_DISPUTE = 1e-3  # of a flip's cost, so that the cells that are being crossed come first

    def __init__(self, name: str, neighbourhoods: Neighbourhoods) -> None:
        super().__init__(name)
        self._neighbourhoods = neighbourhoods
        self._fewest = self._cells = float(neighbourhoods.params.free_cells)
        self._most = self._MOST_CELLS * neighbourhoods.decomposition.layout.on.size

    def draw(self, best: Candidate, partner: Array | None) -> Neighbourhood:
        """With a partner, the cells in which the two differ come first."""
        neighbourhoods, rng = self._neighbourhoods, self._neighbourhoods.rng
        window = neighbourhoods.window(best, int(rng.integers(*_WINDOW_LENGTHS[self.name])))
        costs = neighbourhoods.flip_costs(best.on)
        if partner is not None:
            costs[widened(partner != best.on, 1)] *= self._IN_DISPUTE
        costs[:, ~window] = np.inf
        count = int(self._cells * rng.uniform(*self._SPREAD))
        return neighbourhoods.freeing(best, cheapest(costs, count), window)

    def adapt(self, was_promising: bool) -> None:
        """Free fewer cells after a dive that failed, and more after a step that had no hope."""
        cells = self._cells * (self._SHRINKAGE if was_promising else self._GROWTH)
        self._cells = min(max(cells, self._fewest), self._most)


class Block(Operator):
    """Frees a few units over a few periods, with the pieces of their curves.

    A dive among many pieces seldom ends well.
    """

    _CELLS = 4, 16
    _IDLE_CHANCE = 0.3  # that a unit which stays off is drawn, beside one that runs
    _PATHS = 12  # since its LP is small, and a piece is often rounded the wrong way
    _WHOLE_DISPATCH_CELLS = 50  # with pieces, only so small a model can be dispatched whole

    def __init__(self, neighbourhoods: Neighbourhoods) -> None:
        super().__init__("block of pieces")
        self._neighbourhoods, self._decomposition = neighbourhoods, neighbourhoods.decomposition
        self.steps_to_cover = len(np.unique(self._decomposition.pieces.cells)) / self._CELLS[0]

    def draw(self, best: Candidate, partner: Array | None) -> Neighbourhood:
        neighbourhoods, rng = self._neighbourhoods, self._neighbourhoods.rng
        layout, pieces = self._decomposition.layout, self._decomposition.pieces
        size = int(rng.integers(*self._CELLS))
        length = 1 + int(rng.random() ** 2 * size / 2)  # squared, so that most blocks are short
        length = min(length, layout.n_periods)
        window = neighbourhoods.window(best, length)
        chances = np.where(best.on[:, window].any(axis=1), 1.0, self._IDLE_CHANCE)
        count = min(max(2, size // length), layout.n_units)
        units = rng.choice(layout.n_units, count, replace=False, p=chances / chances.sum())
        free = np.zeros(best.on.shape, bool)
        free[units] = window

        other_pieces = pieces.columns[~free.ravel()[pieces.cells]]
        kept = np.append(other_pieces, neighbourhoods.far_integers(free))
        if free.size > self._WHOLE_DISPATCH_CELLS and not self._decomposition.has_additions:
            kept = np.append(kept, layout.power[..., ~with_ramping_room(window)])
        return Neighbourhood(free, kept, self._PATHS, is_fine=True)


class Operators:
    """Gives each window an equal share of the work, and blocks theirs if curves have pieces."""

    _BLOCKS_WORK = 3  # times that of all windows, since only blocks find the valve points

    def __init__(self, neighbourhoods: Neighbourhoods) -> None:
        self._windows = [Window(name, neighbourhoods) for name in _WINDOW_LENGTHS]
        self.block = Block(neighbourhoods)
        self.all: list[Operator] = [*self._windows, self.block]

    def select(self, best: Candidate) -> Window | Block:
        """The one that is furthest behind its share."""
        of_windows = sum(window.work for window in self._windows)
        is_behind = self.block.work < self._BLOCKS_WORK * of_windows
        if self.block.steps_to_cover and best.is_feasible and is_behind:
            return self.block
        return min(self._windows, key=lambda window: window.work)
