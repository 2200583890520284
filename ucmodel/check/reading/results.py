"""A schedule that one of our own solvers found."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ucmodel.check.reading.given import GivenSchedule, commitment_alone
from ucmodel.compile.compiler import MatrixModel
from ucmodel.compile.results import table_of
from ucmodel.core.errors import CaseError
from ucmodel.result import Result
from ucmodel.schedule import ScenarioDispatch, Schedule

_NOTES = ("Read as a result, with its commitment and its dispatch.",)


def from_result(
    source: Mapping[str, Any] | Result | Schedule, compiled: MatrixModel, commitment_only: bool
) -> GivenSchedule:
    if isinstance(source, Mapping):
        schedule = Schedule.from_dict(source)
    else:
        schedule = source.schedule if isinstance(source, Result) else source
    if schedule is None:
        raise CaseError("this result holds no schedule: it has no commitment and dispatch")
    layout, labels = compiled.layout, compiled.labels
    hours = layout.n_periods
    on = table_of(schedule.commitment, labels.units, hours)
    for g, t in np.argwhere((on != 0) & (on != 1) & ~layout.relaxed)[:1]:
        raise CaseError(f"the commitment of {labels.units[g]} in hour {t + 1} is not 0 or 1")
    if commitment_only:
        return commitment_alone(on, layout, ())
    if schedule.scenarios:
        _need_same_wind(schedule.scenarios, compiled)
    days: Sequence[Schedule | ScenarioDispatch] = schedule.scenarios or [schedule]
    power = np.array([table_of(day.dispatch, labels.units, hours) for day in days])
    renewable = np.full(layout.renewable.shape, np.nan)
    if not schedule.renewables.empty:
        renewable = np.array([table_of(d.renewables, labels.renewables, hours) for d in days])
    decided = {quantity.name for quantity in layout.decisions}
    operation = {
        quantity: np.array([table_of(day.operation[quantity], names, hours) for day in days])
        for quantity, (names, _) in layout.reported.items()
        if quantity in decided and all(quantity in day.operation for day in days)
    }
    return GivenSchedule(on, power, renewable, _NOTES, operation=operation).fitted(layout)


def _need_same_wind(days: Sequence[ScenarioDispatch], compiled: MatrixModel) -> None:
    layout, scenarios = compiled.layout, compiled.labels.scenarios
    farms, hours = scenarios.available if scenarios else {}, layout.n_periods
    if (
        scenarios is None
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
