"""A user's own scenarios: a row for each scenario and hour, and a column of MW for each farm."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ucmodel.case.system import Case
from ucmodel.core import limits
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.io.messages import once
from ucmodel.io.tables.figures import Figures
from ucmodel.io.tables.finding import find_table
from ucmodel.io.tables.grids import CellLine, grids_of
from ucmodel.io.tables.measures import POWER, split_suffix
from ucmodel.io.tables.series import Series, read_series, value_columns
from ucmodel.io.tables.table import Table, split_title
from ucmodel.io.tables.time_axis import TimeAxis, minutes_apart, need_periods_of
from ucmodel.io.tables.time_columns import TimeColumns, find_time_columns, is_hour_title
from ucmodel.io.tables.zones import DAY, HOUR
from ucmodel.wind.scenarios import Scenarios

_KEYS = {"scenario": "scenario", "weight": "weight", "probability": "weight"}


def read_scenarios(case: Case, source: Any) -> Scenarios:
    """Read a user's own scenarios of wind.

    Parameters
    ----------
    case : Case
        The table may hold any of its renewables. The others keep their one profile.
    source : path or pandas.DataFrame
        A table with the columns ``scenario``, the hour or time, MW for each farm, and perhaps
        ``weight``.

    Returns
    -------
    Scenarios
        Equally likely, unless the table has weights.

    Raises
    ------
    CaseError
        If the table cannot be read, or a scenario does not fit the case.

    Examples
    --------
    >>> import pandas as pd
    >>> import ucmodel
    >>> from ucmodel.wind import read_scenarios
    >>> days = {"calm": 20, "windy": 250}
    >>> rows = [(day, hour, mw) for day, mw in days.items() for hour in range(1, 25)]
    >>> table = pd.DataFrame(rows, columns=["scenario", "hour", "W1"])
    >>> read_scenarios(ucmodel.load_case("kazarlis10-wind"), table)
    <2 scenarios of W1>
    """
    if not case.renewables:
        raise CaseError(f"{case.name or 'the case'} has no wind farm for scenarios to describe")
    farms = {split_title(name)[0]: name for name in case.renewables}

    def field_of(title: str) -> str | None:
        if title in case.renewables:
            return title
        name, bare = split_title(title)[0], split_title(split_suffix(title)[0])[0]
        return farms.get(name) or farms.get(bare) or _KEYS.get(name)

    source = Path(source) if isinstance(source, str | os.PathLike) else source
    wanted = "scenario, hour and each farm"
    grids = grids_of(source, "scenarios")
    table = find_table(grids, lambda title: field_of(title) or is_hour_title(title), wanted)
    times = find_time_columns(table)
    columns = _columns(table, times, [field_of(title) for title in table.header], case)
    days = _read_days(table, times, columns.pop("scenario"), columns, case)
    weights = np.array([day.values.pop("weight", [1 / len(days)])[0] for day in days])
    if abs(weights.sum() - 1) > 0.011:
        raise CaseError(f"{table.source}: the weights sum to {weights.sum():g}, and not to 1")
    available = {w: np.array([day.values[w] for day in days]) for w in columns if w != "weight"}
    return Scenarios(available, weights / weights.sum())


def _columns(
    table: Table, times: TimeColumns, fields: list[str | None], case: Case
) -> dict[str, int]:
    known = f"scenario, hour, weight, {', '.join(case.renewables)}"
    values = value_columns(table, times)
    faults = [
        f"column {title!r} is {'given more than once' if field else f'not one of {known}'}"
        for column, (title, field) in enumerate(zip(table.header, fields, strict=True))
        if (field in fields[:column] if field else column in values)
    ]
    faults += ["column scenario is missing"] * ("scenario" not in fields)
    if times.main is None or _numbers_rows_through(table, times.main):
        faults.append("column hour is missing")
    if not case.renewables.keys() & fields:
        faults.append(f"needs a column of MW for a farm, such as {next(iter(case.renewables))}")
    raise_all(f"{table.source}: {fault}" for fault in faults)
    return {field: column for column, field in enumerate(fields) if field}


def _numbers_rows_through(table: Table, column: int) -> bool:
    """Numbers that begin again with each scenario may be its hours."""
    return table.is_spare(column) and len(set(table.column(column))) in (1, len(table.rows))


def _read_days(
    table: Table, times: TimeColumns, scenario: int, columns: dict[str, int], case: Case
) -> list[Series]:
    """The first scenario at fault speaks for the others, which mostly share its cause."""
    faults: list[str] = []
    farms = [column for name, column in columns.items() if name != "weight"]
    figures = Figures(table, farms, POWER, faults, case.renewables)
    number = table.numbers(columns.values())
    by_scenario = _by_scenario(table, scenario, faults)
    raise_all(faults)

    def read(cell: str, column: int) -> float:
        return figures(cell, column) if column in farms else number(cell)

    days: list[Series] = []
    errors: list[CaseError] = []
    for name, rows in by_scenario.items():
        part = replace(table, source=f"{table.source}: scenario {name[:80]}", rows=rows)
        try:
            day = read_series(part, times, columns, read, [], figures.energies)
            need_periods_of(day.axis, case.period_minutes, "the case")
            raise_all(_faults(day, case))
            _need_same_start(day.axis, days[0].axis if days else day.axis)
            days.append(day)
        except CaseError as error:
            errors.append(error)
    if errors:
        count = f" ({len(errors):,} scenarios have faults)" if len(errors) > 1 else ""
        raise CaseError(*errors[0].faults[:-1], errors[0].faults[-1] + count)
    return days


def _need_same_start(axis: TimeAxis, first: TimeAxis) -> None:
    """Scenarios may be different days of the past, but not the same day some hours apart."""
    if 0 < abs(minutes_apart(axis, first)) < DAY - HOUR:
        raise CaseError(
            f"{axis.source}: has {axis}, and the first has {first}; give them the same hours"
        )


def _by_scenario(table: Table, column: int, faults: list[str]) -> dict[str, list[CellLine]]:
    found: dict[str, list[CellLine]] = {}
    for row in table.without_totals(column).whole_rows([column], faults).rows:
        found.setdefault(row.cells[column], []).append(row)
    faults += once([f"{table.source}: {row.place} names no scenario" for row in found.get("", [])])
    limits.hold(table.source, "scenarios", len(found), limits.SCENARIOS_DRAWN)
    return found


def _faults(day: Series, case: Case) -> list[str]:
    place = day.axis.source
    if len(day.axis) != case.time_periods:
        return [f"{place}: has {len(day.axis)} hours, and the case has {case.time_periods}"]
    weights = set(day.values.get("weight", [1]))
    is_sound = len(weights) == 1 and min(weights) > 0
    faults = [] if is_sound else [f"{place}: needs one positive weight"]
    most = {name: farm.rated_power for name, farm in case.wind_farms.items()}
    return faults + once(
        [
            f"{place}: hour {hour}: {name} cannot give {mw:g} MW"
            for name, values in day.values.items()
            for hour, mw in enumerate(values, 1)
            if name != "weight" and not 0 <= mw <= most.get(name, np.inf) + 1e-6
        ]
    )
