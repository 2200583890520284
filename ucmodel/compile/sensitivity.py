"""Prices, as the slope of the objective in each period's demand and reserve requirement.

By the envelope theorem, that is the slope of the Lagrangian. So it does not matter how a row is
written, nor how many rows, bounds and costs hold the parameter.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any, Literal, NamedTuple

import numpy as np
from pyomo.core.expr import identify_mutable_parameters, replace_expressions
from pyomo.core.expr.numeric_expr import NPV_MaxExpression
from scipy import sparse

from ucmodel.compile.expressions import ParametricTerm, Reader
from ucmodel.compile.labels import qualified
from ucmodel.compile.layout import NO_ROW, Layout
from ucmodel.compile.line_limits import LineLimits
from ucmodel.compile.readouts import as_matrix
from ucmodel.compile.scaling import Scaling
from ucmodel.core.arrays import Floats, Indices, Mask
from ucmodel.lp.program import Program, Solution
from ucmodel.model.terms import Expr, Model

BODY, LOWER, UPPER = 0, 1, -1  # for a bound, this is the sign of its dual while it binds
_STEP = 2.0**-7  # MW; a central difference is exact for a line or a parabola


class PlacedTerm(NamedTuple):
    """A parametric term, and where in the program it stands."""

    kind: Literal["row", "column", "objective", "injection"]
    number: int
    side: int
    term: ParametricTerm


class PricedBus(NamedTuple):
    """A bus, with the rows of its price and of its network's energy price in the table."""

    name: str
    row: int
    energy: int


@dataclass(frozen=True)
class Sensitivity:
    """How each term moves with a parameter. The terms lie along the first axis of each array."""

    parameter: Indices  # into a table of prices by periods
    place: Indices  # into the rows, the columns, the objective, and then the buses' injections
    side: Indices
    slope: sparse.csr_array  # its product with x, x² and 1, in the user's units
    scaling: Scaling
    priced_rows: Mask  # those whose duals the prices need
    names: tuple[str, ...]  # of the first rows of that table
    buses: tuple[PricedBus, ...]

    def prices(
        self, program: Program, layout: Layout, networks: LineLimits | None, solution: Solution
    ) -> Floats:
        """The table, for each MW that is held through a period."""
        scaling, size = self.scaling, abs(self.scaling.objective)
        of_rows = size * (solution.duals / scaling.rows)
        of_columns = size * (program.reduced_costs(solution) / scaling.columns)
        of_objective = -1.0  # so that a term there counts as it stands
        of_injections = size * networks.congestion(solution.lazy) if networks else np.empty(0)
        duals = np.r_[of_rows, of_columns, of_objective, of_injections][self.place]
        on_a_bound = np.where(self.side * duals > 0, duals, 0.0)  # which counts only if it binds
        multipliers = np.where(self.side == BODY, -duals, on_a_bound)
        x = solution.x * scaling.columns
        slopes = self.slope @ np.r_[x, x**2, 1.0]
        n_prices = max([len(self.names), *(bus.row + 1 for bus in self.buses)])
        table = np.bincount(self.parameter, multipliers * slopes, n_prices * layout.n_periods)
        return np.sign(scaling.objective) * table.reshape(n_prices, layout.n_periods)


def find_sensitivity(
    blocks: list[Model],
    layout: Layout,
    program: Program,
    scaling: Scaling,
    reader: Reader,
    terms: list[PlacedTerm],
) -> Sensitivity:
    tables = _requirements(blocks)
    series = list(tables.values())
    buses = list(_priced_buses(blocks, series))
    watched = {id(parameter): cell for cell, parameter in enumerate(chain(*series))}
    first_place = {
        "row": 0,
        "column": program.n_rows,
        "objective": program.n_rows + program.n_columns,
        "injection": program.n_rows + program.n_columns + 1,
    }
    slopes = [
        (watched[id(parameter)], first_place[kind] + number, side, slope)
        for kind, number, side, term in terms
        for parameter, slope in _slopes(term, watched)
    ]
    slopes += _implicit_requirements(layout, scaling, buses, {slope[:2] for slope in slopes})
    parameter, place, side = np.array([slope[:3] for slope in slopes], int).reshape(-1, 3).T

    moves = np.zeros(program.n_rows + program.n_columns + 1, bool)
    moves[place[place < len(moves)]] = True
    rows, columns = np.split(moves[:-1], [program.n_rows])
    priced = rows | layout.system_rows | (abs(program.matrix) @ columns > 0)
    matrix = as_matrix([slope[3] for slope in slopes], reader.column_by_id, program.n_columns)
    return Sensitivity(parameter, place, side, matrix, scaling, priced, tuple(tables), tuple(buses))


def _requirements(blocks: list[Model]) -> dict[str, list[Any]]:
    """The parameters that get a price, by its name: energy, reserve, and then each product."""
    tables = {qualified("energy", b, blocks): _demand(b) for b in blocks}
    tables |= {qualified("reserve", b, blocks): [*b.reserve_requirement.values()] for b in blocks}
    for b in blocks:
        for p in b.case.reserve_products:
            tables[qualified(f"reserve {p}", b, blocks)] = [*b.product_requirement[p, :]]
    return tables


def _demand(block: Model, bus: str | None = None) -> list[Any]:
    """On a network, the price of energy is that at the reference bus."""
    if (network := block.case.network) is None:
        return list(block.demand.values())
    return [block.bus_demand[bus or network.reference, t] for t in block.hours]


def _priced_buses(blocks: list[Model], series: list[list[Any]]) -> Iterator[PricedBus]:
    """It adds the parameters of all but the reference buses to the series."""
    for energy, block in enumerate(blocks):
        if block.case.network is None:
            continue
        for bus in block.buses:
            row = energy
            if bus != block.case.network.reference:
                row = len(series)
                series.append(_demand(block, bus))
            yield PricedBus(qualified(bus, block, blocks), row, energy)


def _slopes(term: ParametricTerm, watched: dict[int, int]) -> Iterator[tuple[Any, Expr]]:
    """Each watched parameter in the term's factor, with the term's slope in it."""
    weight, factor, rest = term
    if factor.__class__ is NPV_MaxExpression and id(factor.args[0]) in watched:
        load, *floors = factor.args  # as in the most that a bus may shed
        if all(isinstance(floor, int | float) for floor in floors):
            if load.value < max(floors):
                return
            factor = load
    if id(factor) in watched:
        yield factor, weight * rest
        return
    for parameter in identify_mutable_parameters(factor):
        if id(parameter) in watched:
            above, below = (
                replace_expressions(factor, {id(parameter): parameter.value + step})
                for step in (_STEP, -_STEP)
            )
            yield parameter, weight / (2 * _STEP) * (above - below) * rest


def _implicit_requirements(
    layout: Layout, scaling: Scaling, buses: list[PricedBus], explicit: set[tuple[int, int]]
) -> Iterator[tuple[int, int, int, float]]:
    """A balance or a reserve that was rewritten without its parameter keeps its price per MW."""
    blocks, hours = layout.n_blocks, layout.n_periods
    # The table of prices begins with each block's energy, and goes on with each block's reserve.
    for kind, rows in enumerate((layout.balance, layout.reserve)):
        for (stage, t), row in np.ndenumerate(rows):
            first = kind * blocks + stage % blocks
            if row != NO_ROW and (first * hours + t, row) not in explicit:
                for table in sorted({first, *(bus.row for bus in buses if bus.energy == first)}):
                    yield table * hours + t, row, BODY, -float(scaling.rows[row])
