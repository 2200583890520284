"""A schedule that one of our own solvers found."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ucmodel.check.reading.given import GivenSchedule, commitment_alone
from ucmodel.compile.layout import DECISIONS, Layout
from ucmodel.compile.results import table_of
from ucmodel.core.errors import CaseError
from ucmodel.result import Result
from ucmodel.schedule import ScenarioDispatch, Schedule

_NOTES = ("Read as a result, with its commitment and its dispatch.",)


def from_result(
    source: Mapping[str, Any] | Result | Schedule, layout: Layout, commitment_only: bool
) -> GivenSchedule:
    if isinstance(source, Mapping):
        schedule = Schedule.from_dict(source)
    else:
        schedule = source.schedule if isinstance(source, Result) else source
    if schedule is None:
        raise CaseError("this result holds no schedule: it has no commitment and dispatch")
    hours = layout.on.shape[1]
    on = table_of(schedule.commitment, layout.units, hours)
    for g, t in np.argwhere((on != 0) & (on != 1) & ~layout.relaxed)[:1]:
        raise CaseError(f"the commitment of {list(layout.units)[g]} in hour {t + 1} is not 0 or 1")
    if commitment_only:
        return commitment_alone(on, layout, ())
    if schedule.scenarios:
        _need_same_wind(schedule.scenarios, layout)
    days: Sequence[Schedule | ScenarioDispatch] = schedule.scenarios or [schedule]
    power = np.array([table_of(day.dispatch, layout.units, hours) for day in days])
    renewable = np.full(layout.renewable.shape, np.nan)
    if not schedule.renewables.empty:
        renewable = np.array([table_of(d.renewables, layout.renewable_names, hours) for d in days])
    operation = {
        quantity: np.array([table_of(day.operation[quantity], names, hours) for day in days])
        for quantity, (names, _) in layout.reported.items()
        if quantity in DECISIONS and all(quantity in day.operation for day in days)
    }
    return GivenSchedule(on, power, renewable, _NOTES, operation=operation).fitted(layout)


def _need_same_wind(days: Sequence[ScenarioDispatch], layout: Layout) -> None:
    farms, hours = layout.scenarios.available if layout.scenarios else {}, layout.on.shape[1]
    if (
        layout.scenarios is None
        or len(days) != len(layout.weights)
        or not np.allclose(
            [table_of(day.available, farms, hours) for day in days],
            np.stack([*farms.values()], axis=1),
        )
    ):
        raise CaseError(
            f"the result has {len(days)} scenarios, which are not the model's; give the options "
            "that it was solved with, or check only its commitment"
        )
