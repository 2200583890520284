"""Between a program's columns and the frames that users see."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ucmodel.case.curves import Emissions
from ucmodel.compile.compiler import MatrixModel
from ucmodel.compile.layout import Layout
from ucmodel.core.arrays import Floats
from ucmodel.core.errors import CaseError
from ucmodel.lp.program import TOLERANCE, Solution, Step
from ucmodel.result import BindingLimit, Progress, Result
from ucmodel.schedule import ScenarioDispatch, Schedule

NO_PRICES = (
    "No prices are given, since with valve points a slope says little of the next MW's cost."
)
_NOTICEABLE = 2e-6  # MW. HiGHS's own tolerance may leave half as much on any schedule


def with_solution(result: Result, compiled: MatrixModel, solution: Solution) -> Result:
    """The result, filled with a solution that the model accepts."""
    layout, x = compiled.layout, solution.x
    cost = compiled.scale * solution.value + 0.0
    maximise = bool(compiled.scale < 0)
    return replace(
        result,
        cost=cost,
        schedule=schedule_at(layout, x),
        breakdown=breakdown(layout, x, cost, maximise),
        maximise=maximise,
        emissions=total_emissions(layout, x),
        notes=(*result.notes, *layout.notes, *_caveats(compiled, x)),
        **_prices(compiled, solution),
    )


def _caveats(compiled: MatrixModel, x: Floats) -> Iterator[str]:
    if (miss := (compiled.stated or compiled.program).largest_miss(x)) > _NOTICEABLE:
        yield f"The schedule misses a limit by {miss:.2g} MW. The tolerance is {TOLERANCE:g} MW."
    if compiled.program.stand_ins.have_ripples:
        yield NO_PRICES


def schedule_at(layout: Layout, x: Floats) -> Schedule:
    on = x[layout.on]
    return Schedule(
        # A user may have relaxed the commitment, and then it keeps its fractions.
        commitment=_frame(on.astype(int) if np.all(on == np.round(on)) else on, layout.units),
        dispatch=_frame(layout.mean(x[layout.power]), layout.units),
        renewables=_frame(layout.mean(x[layout.renewable]), layout.renewable_names),
        scenarios=tuple(_scenarios(layout, x)),
        operation={
            q: _frame(layout.mean(x[at]), names) for q, (names, at) in layout.reported.items()
        },
        period_minutes=layout.period_minutes,
        timestamps=layout.timestamps,
        flows=_flows(layout, x),
    )


def _flows(layout: Layout, x: Floats, scenario: int | None = None) -> pd.DataFrame | None:
    if layout.networks is None:
        return None
    wirings = layout.networks.wirings
    if layout.scenarios is None:
        names = [each.prefix + line for each in wirings for line in each.grid.lines]
        return _frame(np.vstack([each.flows(x) for each in wirings]) + 0.0, names)
    if scenario is not None:
        return _frame(wirings[scenario].flows(x) + 0.0, wirings[0].grid.lines)
    return _frame(layout.mean(np.array([each.flows(x) for each in wirings])), wirings[0].grid.lines)


def _scenarios(layout: Layout, x: Floats) -> Iterator[ScenarioDispatch]:
    if layout.scenarios is None:
        return
    farms = layout.scenarios.available
    for s, weight in enumerate(layout.weights.tolist()):
        yield ScenarioDispatch(
            weight,
            _frame(np.array([mw[s] for mw in farms.values()]), farms),
            _frame(x[layout.power[s]], layout.units),
            _frame(x[layout.renewable[s]], layout.renewable_names),
            _frame(x[layout.reported["unserved"][1][s]].sum(axis=0)[None], ["unserved"])[
                "unserved"
            ],
            {
                q: _frame(x[at[s]], names)
                for q, (names, at) in layout.reported.items()
                if q != "unserved" or layout.networks
            },
            _flows(layout, x, s),
        )


def in_users_costs(compiled: MatrixModel, steps: Iterable[Step]) -> tuple[Progress, ...]:
    def scaled(value: float) -> float | None:
        return float(compiled.scale * value) if np.isfinite(value) else None

    return tuple(Progress(step.seconds, scaled(step.value), scaled(step.bound)) for step in steps)


def unit_costs(layout: Layout, x: Floats) -> dict[str, Floats]:
    """Each unit's costs, by the case's curves and tiers.

    Those say nothing of a unit that is partly on, so there the formulation's own costs stand.
    """
    parts = {name: np.zeros(len(layout.units)) for name in ("fuel", "start", "stop")}
    for g, unit in enumerate(layout.units.values()):
        on, start, stop = x[layout.status[:, g]]
        hourly = layout.mean(layout.fuel_cost(g, x[layout.power[:, g]], on))
        parts["fuel"][g], parts["stop"][g] = hourly.sum(), unit.shutdown_cost * stop.sum()
        hours_off = unit.time_down_t0
        for running, started in zip(on.tolist(), start.tolist(), strict=True):
            parts["start"][g] += started and started * unit.start_cost(hours_off)
            hours_off = 0 if running else hours_off + 1
        if layout.relaxed[g].any() and np.any(x[layout.status[:, g]] % 1):
            own = layout.column_unit == g
            for name, coefficients in layout.relaxed_costs.items():
                parts[name][g] = coefficients[own] @ x[own]
            parts["fuel"][g] += layout.squared_costs(x)[g]
    return parts


def unit_emissions(layout: Layout, x: Floats) -> Floats:
    """By the case's curves. With scenarios, they are the expected ones."""
    curves = [unit.emissions or Emissions() for unit in layout.units.values()]
    a, b, c = np.array([(e.quadratic, e.linear, e.constant) for e in curves]).T[..., None]
    mw = x[layout.power]
    return (layout.mean((a * mw + b) * mw) + c * x[layout.on]).sum(axis=1)


def total_emissions(layout: Layout, x: Floats) -> float | None:
    is_known = any(unit.emissions for unit in layout.units.values())
    return float(unit_emissions(layout, x).sum()) if is_known else None


def breakdown(layout: Layout, x: Floats, cost: float, maximise: bool) -> dict[str, float]:
    return with_the_rest(cost_parts(layout, x), cost, maximise)


def cost_parts(layout: Layout, x: Floats) -> dict[str, float]:
    """By the case's own figures, whatever the objective is."""
    parts = {name: float(costs.sum()) for name, costs in unit_costs(layout, x).items()}
    for name, row in layout.side_costs.items():
        parts[name.removesuffix("_cost")] = float(row.data @ x[row.indices]) + 0.0
    if layout.emission_prices.any():
        parts["emissions"] = float(layout.emission_prices @ unit_emissions(layout, x))
    return parts


def with_the_rest(parts: dict[str, float], cost: float, maximise: bool) -> dict[str, float]:
    """`other` is the rest of the active objective. Costs count against one that is maximised."""
    if maximise:
        parts = {name: 0.0 - spent for name, spent in parts.items()}
    other = cost - sum(parts.values())
    return parts | {"other": other if abs(other) > 1e-9 * abs(cost) else 0.0}


def schedule_of(warm_start: Result | Schedule | None) -> Schedule | None:
    schedule = warm_start.schedule if isinstance(warm_start, Result) else warm_start
    if not isinstance(schedule, Schedule | None):
        raise CaseError(f"a warm start is a Result or a Schedule, not {type(schedule).__name__}")
    return schedule


def outputs_of(schedule: Schedule, layout: Layout) -> Floats | None:
    """In the shape of the layout's, or None if they do not fit. A warm start needs none."""
    stages = [day.dispatch for day in schedule.scenarios] or [schedule.dispatch]
    try:
        tables = [table_of(mw, layout.units, layout.on.shape[1]) for mw in stages]
        return np.broadcast_to(tables, layout.power.shape)
    except (CaseError, ValueError):
        return None


def table_of(frame: pd.DataFrame, names: Iterable[str], hours: int) -> Floats:
    """A user's frame as an array of units by hours."""
    names = list(names)
    faults = [f"the schedule lacks {name}" for name in names if name not in frame]
    faults += [
        f"the schedule has {name}, which the case lacks" for name in frame if name not in names
    ]
    faults += [
        f"the schedule has {name} twice" for name in frame.columns[frame.columns.duplicated()]
    ]
    if names and len(frame) != hours:
        faults.append(f"the schedule has {len(frame)} hours, and the case has {hours}")
    if faults:
        raise CaseError(*faults)
    numbers = frame[names].sort_index().apply(pd.to_numeric, errors="coerce")
    table = numbers.to_numpy(float).T.reshape(len(names), hours)
    for g, t in np.argwhere(~np.isfinite(table))[:1]:
        raise CaseError(f"the schedule has no number for {names[g]} in hour {t + 1}")
    return table


def _prices(compiled: MatrixModel, solution: Solution) -> dict[str, Any]:
    """The fields of a result that need the duals, which are unknown if no time was left."""
    if np.isnan(solution.duals).any() or compiled.program.stand_ins.have_ripples:
        return {"prices": None}
    layout, solution = compiled.layout, compiled.floors.true_duals(compiled.program, solution)
    names, buses = compiled.sensitivity.names, compiled.sensitivity.buses
    table = compiled.sensitivity.prices(compiled.program, layout, solution)
    found: dict[str, Any] = {"prices": _frame(table[: len(names)], names)}
    if buses:
        bus_names, rows, energy = map(list, zip(*buses, strict=True))
        found["nodal_prices"] = _frame(table[rows], bus_names)
        found["congestion_prices"] = _frame(table[rows] - table[energy], bus_names)
        found["binding"] = tuple(_binding(compiled, solution))
    return found


def _binding(compiled: MatrixModel, solution: Solution) -> Iterator[BindingLimit]:
    layout, order = compiled.layout, np.argsort(solution.lazy.keys)
    assert layout.networks is not None
    worth = -abs(compiled.scale) * solution.lazy.duals[order] * 60 / layout.period_minutes
    for limit, price in zip(layout.networks.named(solution.lazy.keys[order]), worth, strict=True):
        prefix = layout.networks.wirings[limit.stage].prefix
        line, lost = prefix + limit.line, limit.lost and prefix + limit.lost
        scenario = None if layout.scenarios is None else limit.stage + 1
        yield BindingLimit(line, lost, limit.period, limit.way, limit.mw, float(price), scenario)


def _frame(table: Any, names: Iterable[str]) -> pd.DataFrame:
    hours = pd.RangeIndex(1, table.shape[1] + 1, name="hour")
    return pd.DataFrame(table.T, index=hours, columns=list(names))
