"""Cuts and joins the windows' schedules, and holds the whole against the case's rules."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from ucmodel.case.system import Case
from ucmodel.check.reading.sources import read_given
from ucmodel.check.verdict import Verdict, as_given
from ucmodel.compile.compiler import compile_model
from ucmodel.core.arrays import Floats
from ucmodel.core.clock import Clock
from ucmodel.lp.program import TOLERANCE
from ucmodel.model.terms import Model
from ucmodel.result import Violation
from ucmodel.rolling.building import SIZE_AT_ONCE, size_of
from ucmodel.rolling.windows import AS_GIVEN, State, stretch_of
from ucmodel.schedule import Schedule
from ucmodel.stored import Values

_CAP_NOISE = 1e-6  # relative


class Findings(NamedTuple):
    parts: dict[str, float]  # of the cost, by the case's own figures
    emissions: float | None
    violations: tuple[Violation, ...]


def renumbered(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    frame = pd.concat(frames)
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="hour"))


def joined(parts: Sequence[Schedule], cut: slice = slice(None)) -> Schedule:
    """One schedule of them all, or of a stretch of that."""

    def table(frames: list[pd.DataFrame]) -> pd.DataFrame:
        return renumbered([(frames[0] if len(frames) == 1 else pd.concat(frames)).iloc[cut]])

    def supply(kind: str) -> pd.DataFrame:
        """An edit may supply power in only some of the windows."""
        frames = [part.supply.get(kind, part.dispatch.iloc[:, :0]) for part in parts]
        return table(frames).fillna(0.0)

    kinds = dict.fromkeys(kind for part in parts for kind in part.supply)
    stamps = tuple(stamp for part in parts for stamp in part.timestamps or ())
    return replace(
        parts[0],
        commitment=table([part.commitment for part in parts]),
        dispatch=table([part.dispatch for part in parts]),
        renewables=table([part.renewables for part in parts]),
        operation={q: table([p.operation[q] for p in parts]) for q in parts[0].operation},
        supply={kind: supply(kind) for kind in kinds},
        timestamps=stamps[cut] or None,
        flows=None if parts[0].flows is None else table([part.flows for part in parts]),
    )


def joined_variables(steps: Sequence[Mapping[str, Any]]) -> dict[str, Values]:
    """The user's variables that every step has."""
    names = (name for name in steps[0] if all(name in step for step in steps))
    return {name: renumbered([step[name] for step in steps]) for name in names}


def checked(case: Case, schedule: Schedule, build: Callable[[Case], Model]) -> Findings:
    """A long case is checked in stretches, each from the state that the schedule itself gives.

    Each stretch also sees the first period of the next, since a stop there bears on its reserve.
    """
    parts, emitted, violations = dict[str, float](), 0.0, list[Violation]()
    state, periods = AS_GIVEN, len(schedule.commitment)
    length = max(1, SIZE_AT_ONCE * case.time_periods // size_of(case))
    for before in range(0, periods, length):
        last = min(before + length + 1, periods)
        stretch = stretch_of(case, before + 1, last, state)
        verdict = as_decided(build(stretch), joined([schedule], slice(before, last)))
        costing, x = verdict.compiled.costing, _up_to(length, verdict)
        for name, cost in costing.parts(x).items():
            parts[name] = parts.get(name, 0.0) + cost
        emitted += costing.emissions(x) or 0.0
        violations += (_moved(v, before) for v in verdict.violations if (v.hour or 0) <= length)
        state = State.after(stretch, joined([schedule], slice(before, before + length)))
    cap = case.emission_cap if periods == case.time_periods else None
    if cap is not None and (over := emitted - cap) > _CAP_NOISE * abs(cap) + TOLERANCE:
        message = f"the system emits {over:,.6g} more than the cap (emission_cap)"
        violations.append(Violation("emission_cap", None, None, over, message))
    return Findings(parts, emitted if case.has_emissions else None, tuple(violations))


def as_decided(model: Model, schedule: Schedule) -> Verdict:
    """Every table is held, so that no soft rule gives way where the windows did not let it."""
    compiled = compile_model(model)
    operation = {name: table.to_numpy().T[None] for name, table in schedule.operation.items()}
    given = replace(read_given(schedule, compiled, None), operation=operation)
    return as_given(compiled, given, TOLERANCE, Clock())


def _up_to(period: int, verdict: Verdict) -> Floats:
    """The verdict's values, with nothing running after this period."""
    layout, x = verdict.compiled.layout, verdict.x.copy()
    reported = (columns for _, columns in layout.reported.values())
    for columns in (layout.status, layout.power, layout.renewable, *reported):
        x[columns[..., period:]] = 0
    return x


def _moved(violation: Violation, periods: int) -> Violation:
    if not (periods and violation.hour):
        return violation
    message = f"after period {periods}: {violation.message}"
    return replace(violation, hour=violation.hour + periods, message=message)
