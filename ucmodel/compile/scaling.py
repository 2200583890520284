"""Brings rows, columns and costs to the sizes for which HiGHS's absolute tolerances are made.

The model's own rows are in MW, and stay as they are. A row of the user's is divided until its
terms are of that size too, so it means the same whatever it was multiplied by.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ucmodel.compile.figures import UnitFigures
from ucmodel.compile.layout import NO_OWNER, Layout
from ucmodel.core.arrays import Floats, Indices, Mask
from ucmodel.lp.program import TOLERANCE, Program

# Costs
_TYPICAL_COST = 32.0  # of a MWh once scaled: far above HiGHS's tolerances, with room for penalties
_PLAUSIBLE_COSTS = 1e-3, 1e5  # of a MWh, in any real currency
_FAR_FROM_THE_CASE = 1e3  # a cost this many times more or less is a penalty or a tie-break
_USUAL_START_COSTS = 1.0, 1e6  # the columns that hold these need no scale
_TYPICAL_START_COST = 1e3  # the middle of that range, to which the others are brought
_LEAST_SIZE = 1e-9  # MW, so that a unit without capacity can be divided by
# Columns
_TYPICAL_MW = 100.0  # the size of an ordinary output, and so of a well scaled column
_MOST_MW = 1e5  # a larger bound only stands for "no limit", and tells nothing of a size
_NEAR_ENOUGH = 16.0  # a column within this factor of the MW is left alone
_MOST_LINKS = 20  # between a variable of the user's and the model's own, to bound the work
_LIMIT_MARGIN = 100.0  # a scaled limit stays above 1 over this, and so well above the tolerance
# Rows
_DWARFING = 100.0  # an entry this many times the row's median is a big M, and not its size
_LARGEST_SCALED_ENTRY = 1e4  # even a big M is brought down to this, for HiGHS's sake
_BUDGET_STRICTNESS = 100.0  # how much more finely a row on a cost's helper columns is held
_MOST_STEPS = 1e6  # in one entry of a row on whole numbers; HiGHS cannot tell finer ones apart
_UNEVEN_STRICTNESS = 1e3  # how much more finely such a row is held if its steps are uneven
_WHOLE = 1e-9  # a multiple this near to a whole number is one


class Scaling(NamedTuple):
    """The user's objective, rows and variables are these times the program's."""

    objective: float  # negative to maximise
    rows: Floats  # negative for a balance or a reserve that was written the other way round
    columns: Floats

    def extended(self, rows: int, columns: int) -> "Scaling":
        return self._replace(
            rows=np.append(self.rows, np.ones(rows)),
            columns=np.append(self.columns, np.ones(columns)),
        )


def scaled(
    program: Program, layout: Layout, figures: UnitFigures, maximise: bool
) -> tuple[Program, Scaling]:
    columns = _column_scales(program, layout, figures)
    program = replace(
        program,
        matrix=_with_data(program.matrix, program.matrix.data * columns[program.matrix.indices]),
        lower=program.lower / columns,
        upper=program.upper / columns,
        cost=program.cost * columns,
        curvature=program.curvature * columns**2,
        stand_ins=program.stand_ins.scaled(columns),
    )
    rows = _row_scales(program, layout, is_resized=columns != 1)
    size = _cost_scale(program, layout, figures)
    lower, upper = program.row_lower / rows, program.row_upper / rows
    program = replace(
        program,
        matrix=_with_data(program.matrix, program.matrix.data / rows[_row_of(program.matrix)]),
        row_lower=np.where(rows > 0, lower, upper),
        row_upper=np.where(rows > 0, upper, lower),
        cost=program.cost / size,
        curvature=program.curvature / size,
        offset=program.offset / size,
    )
    return program, Scaling(-size if maximise else size, rows, columns)


def _column_scales(program: Program, layout: Layout, figures: UnitFigures) -> Floats:
    """Powers of two, which round nothing."""
    scales = _users_scales(program, layout)
    scales[program.stand_ins.columns] = _stand_in_scales(program, scales)
    tiers = [unit.startup for unit in figures.units.values()]
    dearest = np.array([max((abs(tier.cost) for tier in own), default=0) for own in tiers])
    low, high = _USUAL_START_COSTS
    is_usual = (dearest == 0) | ((low <= dearest) & (dearest <= high))
    by_unit = _power_of_two(np.where(is_usual, 1, dearest / _TYPICAL_START_COST))
    scales[layout.money_columns] = by_unit[layout.column_unit[layout.money_columns]]
    return scales


def _users_scales(program: Program, layout: Layout) -> Floats:
    """A variable of the user's takes its size from those beside it in a row.

    That spreads from the model's own columns, link by link. One that it never reaches takes its
    size from its limits or its cost.
    """
    scales = np.ones(program.n_columns)
    is_open = layout.users_columns & ~program.integer
    if not is_open.any():
        return scales
    scales[program.stand_ins.columns] = _stand_in_scales(program, scales)
    rows = np.flatnonzero(abs(program.matrix) @ is_open)
    matrix = abs(program.matrix[rows])
    smallest, largest = _stated_sizes(program, layout, rows)
    # A faint coefficient must not shrink the variable's own limits into the tolerance.
    ceiling = np.maximum(_LIMIT_MARGIN * smallest, 1)
    is_known = ~(layout.counting_columns(program) | is_open)
    is_known[program.stand_ins.columns] = ~is_open[program.stand_ins.arguments]
    for _ in range(_MOST_LINKS):
        row_sizes = _row_sizes(_within(matrix, np.where(is_known, scales, 0)))
        size = _by_column(np.fmin, matrix, row_sizes[_row_of(matrix)] / matrix.data)
        is_reached = is_open & ~np.isnan(size)
        if not is_reached.any():
            break
        scales[is_reached] = _power_of_two(np.fmin(size, ceiling))[is_reached]
        is_known |= is_reached
        is_open &= ~is_reached
    slope, bend = _sizes([program.cost, 2 * program.curvature])
    vertex = slope / bend  # of its parabola
    own_size = np.fmin(largest, vertex / _TYPICAL_MW)
    scales[is_open] = _power_of_two(np.fmin(own_size, 1))[is_open]
    return scales


def _stand_in_scales(program: Program, scales: Floats) -> Floats:
    """At its steepest, a stand-in rises about as fast as the column in its term."""
    squares, ripples = program.stand_ins
    own = scales[squares.column]
    reach = np.maximum(-program.lower[squares.column], program.upper[squares.column]) / own
    reach = np.where((reach > 0) & (reach < _MOST_MW), reach, _TYPICAL_MW)
    slopes = np.append(2 * reach * own**2, ripples.rate * scales[ripples.column])
    return np.exp2(np.round(np.log2(slopes)))


def _stated_sizes(program: Program, layout: Layout, rows: Indices) -> tuple[Floats, Floats]:
    """The smallest and the largest value that its bounds and these rows name for each column."""
    matrix = abs(program.matrix[rows])
    counted = _within(matrix, layout.counting_columns(program)).max(axis=1).toarray()
    levels = _sizes([program.row_lower[rows], program.row_upper[rows], counted.ravel()])
    bounds = _sizes([program.lower, program.upper])

    def extreme(pick: np.ufunc) -> Floats:
        in_rows = _by_column(pick, matrix, pick.reduce(levels)[_row_of(matrix)] / matrix.data)
        return pick(in_rows, pick.reduce(bounds))

    return extreme(np.fmin), extreme(np.fmax)


def _row_scales(program: Program, layout: Layout, is_resized: Mask) -> Floats:
    """Each row that is not as we declared it takes the first of five measures that it has."""
    is_foreign = ~layout.standard_rows | (abs(program.matrix) @ is_resized > 0)
    rows = np.flatnonzero(np.where(layout.system_rows, layout.rewritten_rows, is_foreign))
    matrix, scales = program.matrix[rows], np.ones(program.n_rows)
    if not len(rows):
        return scales
    is_continuous = ~layout.counting_columns(program)
    is_in_mw = is_continuous & ~layout.users_columns & ~layout.money_columns
    is_power, is_offer = np.zeros((2, program.n_columns), bool)
    is_power[layout.power] = is_offer[layout.offer] = True
    # A row on the helper columns holds a cost, and one steep segment must not excuse much of it.
    is_helper = is_in_mw & (layout.column_unit != NO_OWNER) & ~(is_power | is_offer)
    is_helper[program.stand_ins.squares.stand_in] = False
    is_budget = layout.added_rows[rows] & (abs(matrix) @ is_helper > 0)
    is_reserve = layout.reserve_rows[rows]
    is_balance = layout.system_rows[rows] & ~is_reserve

    by_offers = np.where(is_reserve, _signed_medians(_within(matrix, is_offer)), np.nan)
    by_power = np.where(is_balance, _signed_medians(_within(matrix, is_power)), np.nan)
    by_mw = _row_sizes(abs(_within(matrix, is_in_mw))) / np.where(is_budget, _BUDGET_STRICTNESS, 1)
    by_continuous = _row_sizes(abs(_within(matrix, is_continuous)))
    by_steps = _counting_steps(abs(matrix), program.row_lower[rows], program.row_upper[rows])
    measures = [by_offers, by_power, by_mw, by_continuous, by_steps]
    scales[rows] = np.select([~np.isnan(measure) for measure in measures], measures, default=1.0)

    # A reserve asks for at least so much, whatever it is made of.
    is_ceiling = np.isinf(program.row_lower[rows]) & np.isfinite(program.row_upper[rows])
    scales[rows[is_reserve & is_ceiling & np.isnan(by_offers)]] *= -1
    return scales


def _row_sizes(matrix: sparse.csr_array) -> Floats:
    """Each row's largest entry, unless that dwarfs most of the others. NaN for an empty row."""
    median, largest = _quantiles(matrix, 0.5), _quantiles(matrix, 1.0)
    return np.clip(_DWARFING * median, largest / _LARGEST_SCALED_ENTRY, largest)


def _signed_medians(matrix: sparse.csr_array) -> Floats:
    """The median size of each row's entries, with the sign that most of them have."""
    medians = _quantiles(abs(matrix), 0.5)
    return np.where(matrix.sign().sum(axis=1) < 0, -medians, medians)


def _counting_steps(matrix: sparse.csr_array, lower: Floats, upper: Floats) -> Floats:
    """For a row on whole numbers: its smallest step, or far less if it can be missed by less."""
    ends = _sizes([lower, upper])
    finest = _quantiles(matrix, 1.0) / _MOST_STEPS
    step = np.maximum(_quantiles(matrix, 0.0), finest)

    def is_fractional(multiples: Floats, noise: Floats | float = _WHOLE) -> Mask:
        return np.abs(multiples - np.round(multiples)) > noise

    # The limit of a plain count, as in on == 0.9999998, may be a solver's whole number.
    noise = np.where(step == 1, TOLERANCE, _WHOLE)
    at_lower, at_upper = is_fractional(np.nan_to_num(ends / step), noise)
    is_uneven = at_lower | at_upper
    row = _row_of(matrix)
    is_uneven[row[is_fractional(matrix.data / step[row])]] = True
    step = np.where(is_uneven, np.maximum(step / _UNEVEN_STRICTNESS, finest), step)
    return np.where(np.isnan(step), np.fmax.reduce(ends), step)  # an empty row has only its ends


def _cost_scale(program: Program, layout: Layout, figures: UnitFigures) -> float:
    """A power of two that brings the cost of an ordinary MWh near `_TYPICAL_COST`.

    Penalties and tie-breaks can outnumber the real costs, so they must not have a say.
    """
    p_max = np.maximum(layout.outline.p_max, _LEAST_SIZE)[:, None]
    running = np.abs(program.cost[layout.power]) + program.curvature[layout.power] * p_max
    in_objective = running.sum(axis=0) + np.abs(program.cost[layout.on]) / p_max
    in_case = np.abs([curve.cost(mw) / mw for curve, mw in zip(figures.curves, p_max, strict=True)])
    of_any_column = np.abs(program.cost) + program.curvature

    positive = 0, math.inf
    usual = _first_median((in_case, _PLAUSIBLE_COSTS), (in_case, positive))
    typical = _first_median(
        (in_objective, (usual / _FAR_FROM_THE_CASE, usual * _FAR_FROM_THE_CASE)),
        (in_objective, _PLAUSIBLE_COSTS),
        (of_any_column, _PLAUSIBLE_COSTS),
        (in_objective, positive),
        (of_any_column, positive),
    )
    return 2.0 ** round(math.log2(typical / _TYPICAL_COST))


def _first_median(*choices: tuple[Floats, tuple[float, float]]) -> float:
    """The median of the costs within their range, for the first choice that has any. Else 1."""
    for costs, (low, high) in choices:
        within = costs[(low < costs) & (costs < high)]
        if len(within):
            return np.quantile(within, 0.5, method="lower")
    return 1.0


def _quantiles(matrix: sparse.csr_array, share: float) -> Floats:
    """Of the entries of each row that are not zero, rounding down. NaN for a row without any."""
    is_entry = matrix.data != 0
    rows, sizes = _row_of(matrix)[is_entry], matrix.data[is_entry]
    counts = np.bincount(rows, minlength=matrix.shape[0])
    firsts = np.cumsum(counts) - counts
    picked = firsts + (share * (counts - 1)).astype(int)
    ordered = np.append(sizes[np.lexsort([sizes, rows])], np.nan)
    return ordered[np.where(counts > 0, picked, -1)]


def _by_column(pick: np.ufunc, matrix: sparse.csr_array, values: Floats) -> Floats:
    """The least or the most of the values, of which each entry has one."""
    found = np.full(matrix.shape[1], np.nan)
    pick.at(found, matrix.indices, values)
    return found


def _sizes(values: list[Floats]) -> Floats:
    """Magnitudes, with NaN in place of zero and infinity."""
    sizes = np.abs(values)
    return np.where((sizes > 0) & (sizes < np.inf), sizes, np.nan)


def _power_of_two(sizes: Floats) -> Floats:
    is_far = (sizes > _NEAR_ENOUGH) | (sizes < 1 / _NEAR_ENOUGH)
    return np.where(is_far, 2.0 ** np.round(np.log2(sizes)), 1.0)


def _within(matrix: sparse.csr_array, weights: Floats | Mask) -> sparse.csr_array:
    """With each column times its weight, so that a mask keeps only some."""
    return matrix.multiply(weights).tocsr()


def _row_of(matrix: sparse.csr_array) -> Indices:
    """The row of each entry."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def _with_data(matrix: sparse.csr_array, data: Floats) -> sparse.csr_array:
    return sparse.csr_array((data, matrix.indices, matrix.indptr), matrix.shape)
