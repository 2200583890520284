"""Whether the kernels' dispatch, period by period, is the whole truth about a model.

This lists what the kernels understand. Anything else sends the search to the model's own rows.
"""

import numpy as np

from heuristics.kernels.fleet import Fleet
from ucmodel.case.fields import series_of
from ucmodel.case.unit import ThermalUnit
from ucmodel.compile.figures import UnitFigures
from ucmodel.compile.layout import NO_OWNER, NO_ROW, Layout
from ucmodel.core.arrays import Indices
from ucmodel.lp.conditioning import Conditioner
from ucmodel.lp.program import Program
from ucmodel.solving.decomposition.subproblems import DROPPABLE, Decomposition


def is_separable(decomposition: Decomposition, fleet: Fleet) -> bool:
    layout, program = decomposition.layout, decomposition.tightened
    known = layout.column_unit != NO_OWNER
    known[layout.renewable] = known[layout.unserved] = True
    return bool(
        np.all(known | (program.lower == program.upper))
        and not decomposition.side_rows.any()
        and program.lazy is None
        and not (layout.has_users_parts or layout.relaxed.any() or Conditioner(program).caps())
        and (layout.is_convex or not layout.unserved.size)
        and all(map(_has_only_a_commitment, decomposition.figures.units.values()))
        and _has_plain_deratings(layout, decomposition.figures)
        and _has_plain_units(program, layout, fleet)
        and _has_plain_system(program, layout, fleet)
        and _has_plain_wind(program, layout, fleet)
        and _has_plain_helpers(decomposition.program, decomposition)
    )


def _has_only_a_commitment(unit: ThermalUnit) -> bool:
    """That is the one figure by period which the kernels know, since it is only a bound."""
    changing = series_of(unit.by_period).keys() if unit.by_period else set()
    return changing <= {"commitment"}


def _has_plain_deratings(layout: Layout, figures: UnitFigures) -> bool:
    """Whether each only cuts off the top of a convex curve. A linear model draws new tangents."""
    units = list(figures.units.values())
    for g, periods in figures.by_period.items():
        kinks = {(mw, rise) for each in periods for mw, rise in each.fuel.kinks if rise}
        is_derated = any(period.p_max < units[g].p_max for period in periods)
        if is_derated and not (layout.is_convex and kinks <= set(figures.curves[g].kinks)):
            return False
    return True


def _has_plain_units(program: Program, layout: Layout, fleet: Fleet) -> bool:
    headroom = fleet.cells["capacity"] - fleet.cells["low"] - 1e-9
    return bool(
        not fleet.units["is_limited"].any()
        and {rule for rule, _ in layout.suspended} <= DROPPABLE
        and np.all((program.upper[layout.offer] >= headroom)[:, fleet.cells["can_be_on"]])
        and not program.lower[layout.offer].any()
        and not program.cost[layout.offer].any()
        and not program.curvature[layout.offer].any()
        and not program.curvature[layout.status].any()
        and np.all(program.lower[layout.status] >= 0)
        and np.all(program.upper[layout.status] <= 1)
        and np.all(program.lower[layout.power] >= 0)
        and np.all(program.lower[layout.renewable] >= 0)
        and _has_plain_switches(program, layout, fleet)
    )


def _has_plain_switches(program: Program, layout: Layout, fleet: Fleet) -> bool:
    """Whether no start or stop is forced, but by the commitment on both of its sides."""
    lower, upper = program.lower[layout.on], program.upper[layout.on]
    was_on = fleet.units["was_on"][:, None]
    starts = lower - np.hstack([was_on, upper[:, :-1]])
    stops = np.hstack([was_on, lower[:, :-1]]) - upper
    forced = program.lower[layout.status[1:]]
    return bool(np.all(forced <= np.maximum([starts, stops], 0)))


def _has_plain_system(program: Program, layout: Layout, fleet: Fleet) -> bool:
    """Whether each scenario has one balance and at most one reserve a period, as declared."""
    if layout.n_blocks > 1 or np.any(layout.balance == NO_ROW):
        return False

    def are_sums(rows: Indices, columns: Indices) -> bool:
        """The columns are scenarios by terms by periods."""
        present = rows != NO_ROW
        picked = program.matrix[rows[present]].sorted_indices()
        terms = np.sort(columns.transpose(0, 2, 1)[present])
        return np.array_equal(picked.indices, terms.ravel()) and all(picked.data == 1)

    unserved = [layout.unserved[:, None]] if layout.unserved.size else []
    renewables_go_first = not layout.renewable.size or np.all(fleet.cells["linear"] >= 0)
    return bool(
        are_sums(layout.balance, np.hstack([layout.power, layout.renewable, *unserved]))
        and are_sums(layout.reserve, layout.offer)
        and np.array_equal(program.row_lower[layout.balance], program.row_upper[layout.balance])
        and np.all(program.row_upper[layout.reserve_rows] == np.inf)
        and not program.cost[layout.renewable].any()
        and not program.curvature[layout.renewable].any()
        and renewables_go_first
    )


def _has_plain_wind(program: Program, layout: Layout, fleet: Fleet) -> bool:
    """Whether scenarios differ only in their wind, and lose load only when they must."""
    covered = layout.wind_reserve != NO_ROW
    if not layout.unserved.size:
        is_unusual = np.any(layout.reserve == NO_ROW) or program.lower[layout.renewable].any()
        return not (covered.any() and is_unusual)
    required, weights = np.append(program.row_lower, 0), layout.weights[:, None]
    alike = [required[layout.balance], required[layout.reserve], program.lower[layout.renewable]]
    alike += [program.lower[layout.power], program.upper[layout.power]]
    alike += [program.cost[layout.unserved] / weights, program.upper[layout.unserved]]
    alike += [part[layout.power] / weights[:, None] for part in (program.cost, program.curvature)]
    return bool(
        not covered.any()
        and all(np.allclose(table, table[0], rtol=1e-12, atol=0) for table in alike)
        and np.isin(program.upper[layout.unserved], (0, np.inf)).all()
        and not (program.lower[layout.unserved].any() or program.curvature[layout.unserved].any())
        and np.all(fleet.periods["lost_load_price"] >= fleet.merit["price"][:, -1])
    )


def _has_plain_helpers(program: Program, decomposition: Decomposition) -> bool:
    """Whether the user has left the formulation's own columns alone, and their costs in step."""
    layout, weights = decomposition.layout, decomposition.weights
    helpers = layout.column_unit != NO_OWNER
    helpers[layout.status] = helpers[layout.power] = helpers[layout.offer] = False
    is_side = np.isin(np.flatnonzero(helpers), decomposition.sides.columns)
    declared_cost = sum(weight.by_column[helpers] for weight in weights)
    return bool(
        all(np.all(weight.by_unit >= 0) for weight in weights)
        and np.allclose(program.cost[helpers], declared_cost, rtol=1e-9, atol=1e-12)
        and not program.curvature[helpers].any()
        and np.all(
            (program.lower[helpers] == 0) & (program.upper[helpers] == np.where(is_side, 1, np.inf))
        )
        and program.integer[helpers][is_side].all()
        and not program.matrix[layout.added_rows][:, helpers].nnz
    )
