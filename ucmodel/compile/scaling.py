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
from ucmodel.lp.program import Program

_TYPICAL_COST = 32.0  # of a MWh
_PLAUSIBLE_COSTS = 1e-3, 1e5  # of a MWh, in any real currency
_NEAR_ENOUGH = 16.0  # a column within this factor of the MW is left alone
_MOST_LINKS = 20  # between a variable of the user's and the model's own


class Scaling(NamedTuple):
    """The user's objective, rows and variables are these times the program's."""

    objective: float  # negative to maximise
    rows: Floats  # negative for a balance or a reserve that was written the other way round
    columns: Floats

    def extended(self, rows: int, columns: int) -> "Scaling":
        more = np.append(self.rows, np.ones(rows)), np.append(self.columns, np.ones(columns))
        return Scaling(self.objective, *more)


def scaled(
    program: Program, layout: Layout, figures: UnitFigures, maximise: bool
) -> tuple[Program, Scaling]:
    columns, resized = _column_scales(program, layout, figures)
    program = replace(
        program,
        matrix=_with_data(program.matrix, program.matrix.data * columns[program.matrix.indices]),
        lower=program.lower / columns,
        upper=program.upper / columns,
        cost=program.cost * columns,
        curvature=program.curvature * columns**2,
        stand_ins=program.stand_ins.scaled(columns),
    )
    rows, size = _row_scales(program, layout, resized), _cost_scale(program, layout, figures)
    ends = program.row_lower / rows, program.row_upper / rows
    program = replace(
        program,
        matrix=_with_data(program.matrix, program.matrix.data / rows[_row_of(program.matrix)]),
        row_lower=np.where(rows > 0, *ends),
        row_upper=np.where(rows < 0, *ends),
        cost=program.cost / size,
        curvature=program.curvature / size,
        offset=program.offset / size,
    )
    return program, Scaling(-size if maximise else size, rows, columns)


def _column_scales(program: Program, layout: Layout, figures: UnitFigures) -> tuple[Floats, Mask]:
    """Powers of two, and the columns for which they are not 1.

    A variable of the user's takes its size from those beside it in a row: first from the model's
    own, and then from link to link.
    """
    scales = np.ones(program.n_columns)
    is_open = layout.users_columns & ~program.integer
    scales[program.stand_ins.columns] = _stand_in_scales(program, scales)
    if is_open.any():
        rows = np.flatnonzero(abs(program.matrix) @ is_open)
        matrix = abs(program.matrix[rows])
        smallest, largest = _stated_sizes(program, layout, rows)
        is_known = ~(layout.counting_columns(program) | is_open)
        is_known[program.stand_ins.columns] = ~is_open[program.stand_ins.arguments]
        for _ in range(_MOST_LINKS):
            reference = _references(matrix.multiply(scales * is_known).tocsr())
            size = _by_column(np.fmin, matrix, reference[_row_of(matrix)] / matrix.data)
            if not (found := is_open & ~np.isnan(size)).any():
                break
            # A faint coefficient must not shrink the variable's own limits into the tolerance.
            scales[found] = _power_of_two(np.fmin(size, np.maximum(100 * smallest, 1)))[found]
            is_known, is_open = is_known | found, is_open & ~found
        vertex = np.divide(*_sizes([program.cost, 2 * program.curvature]))  # of its parabola
        scales[is_open] = _power_of_two(np.fmin(np.fmin(largest, vertex / 100), 1))[is_open]
    scales[program.stand_ins.columns] = _stand_in_scales(program, scales)
    units = figures.units.values()
    dearest = np.array([max((abs(t.cost) for t in unit.startup), default=0) for unit in units])
    is_usual = (dearest == 0) | ((dearest >= 1) & (dearest <= 1e6))
    by_unit = _power_of_two(np.where(is_usual, 1, dearest / 1e3))
    scales[layout.money_columns] = by_unit[layout.column_unit[layout.money_columns]]
    return scales, scales != 1


def _stand_in_scales(program: Program, scales: Floats) -> Floats:
    """At its steepest, a stand-in rises about as fast as the column in its term."""
    squares, ripples = program.stand_ins
    own = scales[squares.column]
    size = np.maximum(-program.lower[squares.column], program.upper[squares.column]) / own
    slopes = 2 * np.where((size > 0) & (size < 1e5), size, 100) * own**2
    return np.exp2(np.round(np.log2(np.append(slopes, ripples.rate * scales[ripples.column]))))


def _stated_sizes(program: Program, layout: Layout, rows: Indices) -> tuple[Floats, Floats]:
    """The smallest and the largest value that its bounds and these rows name for each column."""
    matrix = abs(program.matrix[rows])
    counted = matrix.multiply(layout.counting_columns(program)).tocsr().max(axis=1).toarray()
    levels = _sizes([program.row_lower[rows], program.row_upper[rows], counted.ravel()])
    bounds = _sizes([program.lower, program.upper])

    def extreme(pick: np.ufunc) -> Floats:
        in_rows = _by_column(pick, matrix, pick.reduce(levels)[_row_of(matrix)] / matrix.data)
        return pick(in_rows, pick.reduce(bounds))

    return extreme(np.fmin), extreme(np.fmax)


def _row_scales(program: Program, layout: Layout, resized: Mask) -> Floats:
    is_foreign = ~layout.standard_rows | (abs(program.matrix) @ resized > 0)
    rows = np.flatnonzero(np.where(layout.system_rows, layout.rewritten_rows, is_foreign))
    matrix, scales = program.matrix[rows], np.ones(program.n_rows)
    if not len(rows):
        return scales
    continuous = ~layout.counting_columns(program)
    in_mw = continuous & ~layout.users_columns & ~layout.money_columns
    supply = np.zeros(program.n_columns)
    supply[layout.power] = 1
    offers = np.zeros(program.n_columns)
    offers[layout.offer] = 1
    is_reserve, is_system = layout.reserve_rows[rows], layout.system_rows[rows]
    # A row on the helper columns holds a cost, and one steep segment must not excuse much of it.
    helpers = in_mw & (layout.column_unit != NO_OWNER) & (supply + offers == 0)
    helpers[program.stand_ins.squares.stand_in] = False
    is_budget = layout.added_rows[rows] & (abs(matrix) @ helpers > 0)
    choices = [
        np.where(is_reserve, _signed_medians(matrix.multiply(offers).tocsr()), np.nan),
        np.where(is_system & ~is_reserve, _signed_medians(matrix.multiply(supply).tocsr()), np.nan),
        _references(abs(matrix.multiply(in_mw).tocsr())) / np.where(is_budget, 100, 1),
        _references(abs(matrix.multiply(continuous).tocsr())),
        _counting_units(abs(matrix), program.row_lower[rows], program.row_upper[rows]),
    ]
    for choice in reversed(choices):
        scales[rows] = np.where(np.isnan(choice), scales[rows], choice)
    # A reserve asks for at least so much, whatever it is made of.
    is_ceiling = np.isinf(program.row_lower) & layout.reserve_rows & np.isfinite(program.row_upper)
    without_offers = rows[np.isnan(choices[0]) & is_ceiling[rows]]
    scales[without_offers] *= -1
    return scales


def _references(matrix: sparse.csr_array) -> Floats:
    """Each row's largest entry, unless that dwarfs most of the others. NaN for an empty row."""
    largest = _quantiles(matrix, 1.0)
    return np.clip(100 * _quantiles(matrix, 0.5), largest / 1e4, largest)


def _signed_medians(matrix: sparse.csr_array) -> Floats:
    return _quantiles(abs(matrix), 0.5) * np.where(matrix.sign().sum(axis=1) < 0, -1, 1)


def _counting_units(matrix: sparse.csr_array, lower: Floats, upper: Floats) -> Floats:
    """For a row on whole numbers: its smallest step, or far less if it can be missed by less."""
    ends = _sizes([lower, upper])
    step = np.maximum(_quantiles(matrix, 0.0), _quantiles(matrix, 1.0) / 1e6)
    multiples = np.append(matrix.data / step[_row_of(matrix)], np.nan_to_num(ends / step))
    rows = np.append(_row_of(matrix), np.tile(np.arange(len(step)), 2))
    is_uneven = np.bincount(rows, np.abs(multiples - np.round(multiples)) > 1e-9, len(step)) > 0
    finer = np.minimum(step, np.maximum(step / 1e3, _quantiles(matrix, 1.0) / 1e6))
    return np.where(np.isnan(step), np.fmax.reduce(ends), np.where(is_uneven, finer, step))


def _cost_scale(program: Program, layout: Layout, figures: UnitFigures) -> float:
    """A power of two that brings the cost of an ordinary MWh near `_TYPICAL_COST`.

    Penalties and tie-breaks can outnumber the real costs, so they must not have a say.
    """
    p_max = np.maximum(layout.outline.p_max, 1e-9)[:, None]
    running = np.abs(program.cost[layout.power]) + program.curvature[layout.power] * p_max
    in_objective = running.sum(axis=0) + np.abs(program.cost[layout.on]) / p_max
    in_case = np.abs([curve.cost(mw) / mw for curve, mw in zip(figures.curves, p_max, strict=True)])
    anything = np.abs(program.cost) + program.curvature

    def median(*choices: tuple[Floats, tuple[float, float]]) -> float:
        found = (sizes[(low < sizes) & (sizes < high)] for sizes, (low, high) in choices)
        return next((np.quantile(some, 0.5, method="lower") for some in found if len(some)), 1.0)

    usual = median((in_case, _PLAUSIBLE_COSTS), (in_case, (0, math.inf)))
    typical = median(
        (in_objective, (usual / 1e3, usual * 1e3)),
        (in_objective, _PLAUSIBLE_COSTS),
        (anything, _PLAUSIBLE_COSTS),
        (in_objective, (0, math.inf)),
        (anything, (0, math.inf)),
    )
    return 2.0 ** round(math.log2(typical / _TYPICAL_COST))


def _quantiles(matrix: sparse.csr_array, share: float) -> Floats:
    """Of the entries of each row that are not zero, rounding down. NaN for a row without any."""
    rows, sizes = _row_of(matrix)[matrix.data != 0], matrix.data[matrix.data != 0]
    counts = np.bincount(rows, minlength=matrix.shape[0])
    picked = np.cumsum(counts) - counts + (share * (counts - 1)).astype(int)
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


def _row_of(matrix: sparse.csr_array) -> Indices:
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def _with_data(matrix: sparse.csr_array, data: Floats) -> sparse.csr_array:
    return sparse.csr_array((data, matrix.indices, matrix.indptr), matrix.shape)
