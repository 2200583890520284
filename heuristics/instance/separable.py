"""Whether the kernels' dispatch, period by period, is the whole truth about a model.

This lists what the kernels understand. Anything else sends the search to the model's own rows.
"""

from collections.abc import Iterator

import numpy as np

from heuristics.kernels.fleet import Fleet
from ucmodel.case.fields import series_of
from ucmodel.compile.compiler import Compiled
from ucmodel.compile.figures import UnitFigures
from ucmodel.compile.layout import NO_OWNER, NO_ROW, Layout
from ucmodel.core.arrays import Indices, Mask
from ucmodel.lp.conditioning import Conditioner
from ucmodel.lp.program import Program
from ucmodel.solving.decomposition.subproblems import DROPPABLE, Decomposition


def obstacles(compiled: Compiled, decomposition: Decomposition, fleet: Fleet) -> Iterator[str]:
    """What the kernels do not understand. Take only the first: each test relies on those before."""
    layout, program = decomposition.layout, decomposition.tightened
    if program.lazy is not None:
        yield "the limits of the lines"
    if (is_limited := fleet.units["is_limited"]).any():
        unit = compiled.labels.units[is_limited.argmax()]
        yield f"the ramps of {unit}, or its limits at a start or a stop"
    if decomposition.side_rows.any():
        yield _first_of("constraint", compiled.constraints, decomposition.side_rows)
    is_unknown = (layout.column_unit == NO_OWNER) & (program.lower != program.upper)
    is_unknown[layout.renewable] = is_unknown[layout.unserved] = False
    if is_unknown.any():
        yield _first_of("variable", compiled.variables, is_unknown)
    if layout.has_users_parts:
        yield "your own part of the formulation"
    if layout.relaxed.any():
        yield "a commitment that may be a fraction"
    if Conditioner(program).caps():
        yield "a cost that dwarfs the others"
    if layout.unserved.size and not layout.is_convex:
        yield "lost load beside curves that are not convex"
    yield from _obstacles_in_figures(layout, decomposition.figures)
    yield from _obstacles_in_units(program, layout, fleet)
    yield from _obstacles_in_the_system(program, layout, fleet)
    if not _has_plain_helpers(decomposition):
        yield "an edit of the formulation's own variables, or of their costs"


def _first_of(kind: str, components: list, marks: Mask) -> str:
    place = marks.argmax()
    if place >= len(components):
        return f"a {kind} that stands in for a curve or a penalty"
    return f"the {kind} {components[place].name}"


def _obstacles_in_figures(layout: Layout, figures: UnitFigures) -> Iterator[str]:
    for g, (name, unit) in enumerate(figures.units.items()):
        changing = series_of(unit.by_period) if unit.by_period else {}
        for figure in changing:
            if figure != "commitment":  # which is only a bound
                yield f"the {figure} of {name}, which changes by period"
        periods = figures.by_period.get(g, ())
        if any(period.p_max < unit.p_max for period in periods):
            # A derating may only cut off the top of a curve. A linear model draws new tangents.
            kinks = {(mw, rise) for period in periods for mw, rise in period.fuel.kinks if rise}
            if not (layout.is_convex and kinks <= set(figures.curves[g].kinks)):
                yield f"the curve of {name} under its derating"


def _obstacles_in_units(program: Program, layout: Layout, fleet: Fleet) -> Iterator[str]:
    for rule in sorted({rule.name for rule, _ in layout.suspended if rule not in DROPPABLE}):
        yield f"a change to the rule {rule}"
    headroom = fleet.cells["capacity"] - fleet.cells["low"] - 1e-9
    may_offer_all = (program.upper[layout.offer] >= headroom)[:, fleet.cells["can_be_on"]]
    if not may_offer_all.all() or program.lower[layout.offer].any():
        yield "a bound on a unit's reserve"
    if program.cost[layout.offer].any() or program.curvature[layout.offer].any():
        yield "a cost on a unit's reserve"
    if program.curvature[layout.status].any():
        yield "a square of a unit's status"
    if np.any(program.lower[layout.status] < 0) or np.any(program.upper[layout.status] > 1):
        yield "a status beyond 0 and 1"
    if np.any(program.lower[layout.power] < 0) or np.any(program.lower[layout.renewable] < 0):
        yield "an output below 0"
    if not _has_plain_switches(program, layout, fleet):
        yield "a start or a stop that is forced"


def _has_plain_switches(program: Program, layout: Layout, fleet: Fleet) -> bool:
    """Whether no start or stop is forced, but by the commitment on both of its sides."""
    lower, upper = program.lower[layout.on], program.upper[layout.on]
    was_on = fleet.units["was_on"][:, None]
    starts = lower - np.hstack([was_on, upper[:, :-1]])
    stops = np.hstack([was_on, lower[:, :-1]]) - upper
    forced = program.lower[layout.status[1:]]
    return bool(np.all(forced <= np.maximum([starts, stops], 0)))


def _obstacles_in_the_system(program: Program, layout: Layout, fleet: Fleet) -> Iterator[str]:
    if layout.n_blocks > 1:
        yield "several blocks"
    unserved = [layout.unserved[:, None]] if layout.unserved.size else []
    supply = np.hstack([layout.power, layout.renewable, *unserved])
    is_equation = program.row_lower[layout.balance] == program.row_upper[layout.balance]
    is_whole = np.all(layout.balance != NO_ROW) and is_equation.all()
    if not (is_whole and _are_sums(program, layout.balance, supply)):
        yield "a change to the balance"
    is_open_above = np.all(program.row_upper[layout.reserve_rows] == np.inf)
    if not (is_open_above and _are_sums(program, layout.reserve, layout.offer)):
        yield "a change to the reserve"
    if program.cost[layout.renewable].any() or program.curvature[layout.renewable].any():
        yield "a cost on renewable output"
    if layout.renewable.size and np.any(fleet.cells["linear"] < 0):
        yield "a unit that is cheaper than the renewables"
    if not _has_plain_wind(program, layout, fleet):
        yield "the terms on which load is lost, or on which wind is covered"


def _are_sums(program: Program, rows: Indices, columns: Indices) -> bool:
    """Whether each row just adds up its columns, which are scenarios by terms by periods."""
    present = rows != NO_ROW
    picked = program.matrix[rows[present]].sorted_indices()
    terms = np.sort(columns.transpose(0, 2, 1)[present])
    return np.array_equal(picked.indices, terms.ravel()) and all(picked.data == 1)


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


def _has_plain_helpers(decomposition: Decomposition) -> bool:
    """Whether the user has left the formulation's own columns alone, and their costs in step."""
    program, layout, weights = decomposition.program, decomposition.layout, decomposition.weights
    helpers = layout.column_unit != NO_OWNER
    helpers[layout.status] = helpers[layout.power] = helpers[layout.offer] = False
    is_side = np.isin(np.flatnonzero(helpers), decomposition.sides.columns)
    declared_cost = sum(weight.by_column[helpers] for weight in weights)
    return bool(
        all(np.all(weight.by_unit >= 0) for weight in weights)
        and np.allclose(program.cost[helpers], declared_cost, rtol=1e-9, atol=1e-12)
        and not program.curvature[helpers].any()
        and not program.lower[helpers].any()
        and np.all(program.upper[helpers] == np.where(is_side, 1, np.inf))
        and program.integer[helpers][is_side].all()
        and not program.matrix[layout.added_rows][:, helpers].nnz
    )
