"""Cuts and joins the windows' schedules, and holds the whole against the case's rules."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from ucmodel.case.system import Case
from ucmodel.check.verdict import check
from ucmodel.model.terms import Model
from ucmodel.result import Violation
from ucmodel.rolling.building import SIZE_AT_ONCE, size_of
from ucmodel.rolling.windows import AS_GIVEN, State, stretch_of
from ucmodel.schedule import Schedule

_CAP_NOISE = 1e-6  # relative


class Findings(NamedTuple):
    breakdown: dict[str, float]
    emissions: float | None
    violations: tuple[Violation, ...]


def renumbered(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    frame = pd.concat(frames)
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="hour"))


def joined(parts: Sequence[Schedule], cut: slice = slice(None)) -> Schedule:
    """One schedule of them all, or of a stretch of that."""

    def table(frames: list[pd.DataFrame]) -> pd.DataFrame:
        return renumbered([(frames[0] if len(frames) == 1 else pd.concat(frames)).iloc[cut]])

    stamps = tuple(stamp for part in parts for stamp in part.timestamps or ())
    return replace(
        parts[0],
        commitment=table([part.commitment for part in parts]),
        dispatch=table([part.dispatch for part in parts]),
        renewables=table([part.renewables for part in parts]),
        operation={q: table([p.operation[q] for p in parts]) for q in parts[0].operation},
        timestamps=stamps[cut] or None,
        flows=None if parts[0].flows is None else table([part.flows for part in parts]),
    )


def checked(case: Case, schedule: Schedule, step: int, build: Callable[[Case], Model]) -> Findings:
    """A long case is checked in stretches, each from the state that the schedule itself gives."""
    breakdown, emitted, violations = dict[str, float](), 0.0, list[Violation]()
    state, periods = AS_GIVEN, len(schedule.commitment)
    for first, last in _stretches(periods, step, size_of(case) // case.time_periods):
        stretch, part = (
            stretch_of(case, first, last, state, None),
            joined([schedule], slice(first - 1, last)),
        )
        verdict = check(build(stretch), part)
        for name, cost in verdict.breakdown.items():
            breakdown[name] = breakdown.get(name, 0.0) + cost
        violations += (_moved(violation, first - 1) for violation in verdict.violations)
        state, emitted = State.after(stretch, part), emitted + (verdict.emissions or 0.0)
    if (cap := case.emission_cap) is not None and (over := emitted - cap) > _CAP_NOISE * abs(
        cap
    ) + 1e-4:
        message = f"the system emits {over:,.6g} more than the cap (emission_cap)"
        violations.append(Violation("emission_cap", None, None, over, message))
    return Findings(breakdown, emitted if case.has_emissions else None, tuple(violations))


def _stretches(periods: int, step: int, devices: int) -> Iterator[tuple[int, int]]:
    """They end within a window, so that each seam between two windows lies within a stretch."""
    first, length = 1, max(1, SIZE_AT_ONCE // devices // step) * step
    for last in (*range(length + step // 2, periods, length), periods):
        yield first, last
        first = last + 1


def _moved(violation: Violation, periods: int) -> Violation:
    if not (periods and violation.hour):
        return violation
    message = f"after period {periods}: {violation.message}"
    return replace(violation, hour=violation.hour + periods, message=message)
