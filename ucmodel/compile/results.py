"""Between a program's columns and the frames that users see."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ucmodel.compile.compiler import MatrixModel
from ucmodel.core.arrays import Floats
from ucmodel.core.errors import CaseError
from ucmodel.lp.program import TOLERANCE, Solution, Step
from ucmodel.result import BindingLimit, Progress, Result
from ucmodel.schedule import ScenarioDispatch, Schedule
from ucmodel.stored import Values

NO_PRICES = (
    "No prices are given, since with valve points a slope says little of the next MW's cost."
)
_NOTICEABLE = 2e-6  # MW. HiGHS's own tolerance may leave half as much on any schedule


def with_solution(result: Result, compiled: MatrixModel, solution: Solution) -> Result:
    """The result, filled with a solution that the model accepts."""
    x = solution.x
    cost = compiled.scale * solution.value + 0.0
    maximise = bool(compiled.scale < 0)
    return replace(
        result,
        cost=cost,
        schedule=schedule_at(compiled, x),
        breakdown=compiled.costing.breakdown(x, cost, maximise),
        maximise=maximise,
        emissions=compiled.costing.emissions(x),
        notes=(*result.notes, *compiled.labels.notes, *_caveats(compiled, x)),
        variables=_variables(compiled, x),
        **_prices(compiled, solution),
    )


def _variables(compiled: MatrixModel, x: Floats) -> dict[str, Values]:
    values, periods = x * compiled.scaling.columns, compiled.layout.n_periods
    return {name: each.at(values, periods) for name, each in compiled.users_variables.items()}


def _caveats(compiled: MatrixModel, x: Floats) -> Iterator[str]:
    if (miss := (compiled.stated or compiled.program).largest_miss(x)) > _NOTICEABLE:
        yield f"The schedule misses a limit by {miss:.2g} MW. The tolerance is {TOLERANCE:g} MW."
    if compiled.program.stand_ins.have_ripples:
        yield NO_PRICES


def schedule_at(compiled: MatrixModel, x: Floats) -> Schedule:
    layout, labels = compiled.layout, compiled.labels
    on = x[layout.on]
    return Schedule(
        # A user may have relaxed the commitment, and then it keeps its fractions.
        commitment=_frame(on.astype(int) if np.all(on == np.round(on)) else on, labels.units),
        dispatch=_frame(layout.mean(x[layout.power]), labels.units),
        renewables=_frame(layout.mean(x[layout.renewable]), labels.renewables),
        scenarios=tuple(_scenarios(compiled, x)),
        operation={
            q: _frame(layout.mean(x[at]), names) for q, (names, at) in layout.reported.items()
        },
        period_minutes=labels.period_minutes,
        timestamps=labels.timestamps,
        flows=_flows(compiled, x),
        supply={kind: _frame(each.at(x), each.names) for kind, each in compiled.supplies.items()},
    )


def _flows(compiled: MatrixModel, x: Floats, scenario: int | None = None) -> pd.DataFrame | None:
    if compiled.networks is None:
        return None
    layout, wirings = compiled.layout, compiled.networks.wirings
    if not layout.has_scenarios:
        names = [each.prefix + line for each in wirings for line in each.grid.lines]
        return _frame(np.vstack([each.flows(x) for each in wirings]) + 0.0, names)
    if scenario is not None:
        return _frame(wirings[scenario].flows(x) + 0.0, wirings[0].grid.lines)
    return _frame(layout.mean(np.array([each.flows(x) for each in wirings])), wirings[0].grid.lines)


def _scenarios(compiled: MatrixModel, x: Floats) -> Iterator[ScenarioDispatch]:
    layout, labels = compiled.layout, compiled.labels
    if labels.scenarios is None:
        return
    farms = labels.scenarios.available
    for s, weight in enumerate(layout.weights.tolist()):
        _, unserved = layout.reported["unserved"]
        total_unserved = _frame(x[unserved[s]].sum(axis=0)[None], ["unserved"])
        yield ScenarioDispatch(
            weight,
            _frame(np.array([mw[s] for mw in farms.values()]), farms),
            _frame(x[layout.power[s]], labels.units),
            _frame(x[layout.renewable[s]], labels.renewables),
            total_unserved["unserved"],
            {
                q: _frame(x[at[s]], names)
                for q, (names, at) in layout.reported.items()
                if q != "unserved" or compiled.networks
            },
            _flows(compiled, x, s),
        )


def in_users_costs(compiled: MatrixModel, steps: Iterable[Step]) -> tuple[Progress, ...]:
    def scaled(value: float) -> float | None:
        return float(compiled.scale * value) if np.isfinite(value) else None

    return tuple(Progress(step.seconds, scaled(step.value), scaled(step.bound)) for step in steps)


def schedule_of(warm_start: Result | Schedule | None) -> Schedule | None:
    schedule = warm_start.schedule if isinstance(warm_start, Result) else warm_start
    if not isinstance(schedule, Schedule | None):
        raise CaseError(f"a warm start is a Result or a Schedule, not {type(schedule).__name__}")
    return schedule


def outputs_of(schedule: Schedule, compiled: MatrixModel) -> Floats | None:
    """In the shape of the layout's, or None if they do not fit. A warm start needs none."""
    layout = compiled.layout
    stages = [day.dispatch for day in schedule.scenarios] or [schedule.dispatch]
    try:
        tables = [table_of(mw, compiled.labels.units, layout.n_periods) for mw in stages]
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
    table = compiled.sensitivity.prices(compiled.program, layout, compiled.networks, solution)
    table = table * (60 / compiled.labels.period_minutes) + 0.0  # for each MWh
    found: dict[str, Any] = {"prices": _frame(table[: len(names)], names)}
    if buses:
        bus_names = [bus.name for bus in buses]
        nodal = table[[bus.row for bus in buses]]
        energy = table[[bus.energy for bus in buses]]
        found["nodal_prices"] = _frame(nodal, bus_names)
        found["congestion_prices"] = _frame(nodal - energy, bus_names)
        found["binding"] = tuple(_binding(compiled, solution))
    return found


def _binding(compiled: MatrixModel, solution: Solution) -> Iterator[BindingLimit]:
    order = np.argsort(solution.lazy.keys)
    assert compiled.networks is not None
    worth = -abs(compiled.scale) * solution.lazy.duals[order] * 60 / compiled.labels.period_minutes
    for limit, price in zip(compiled.networks.named(solution.lazy.keys[order]), worth, strict=True):
        prefix = compiled.networks.wirings[limit.stage].prefix
        line = prefix + limit.line
        lost = None if limit.lost is None else prefix + limit.lost
        scenario = limit.stage + 1 if compiled.layout.has_scenarios else None
        yield BindingLimit(line, lost, limit.period, limit.way, limit.mw, float(price), scenario)


def _frame(table: Any, names: Iterable[str]) -> pd.DataFrame:
    hours = pd.RangeIndex(1, table.shape[1] + 1, name="hour")
    return pd.DataFrame(table.T, index=hours, columns=list(names))
