"""A user's own scenarios: a row for each scenario and hour, and a column of MW for each farm."""

import os
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ucmodel.case.system import Case
from ucmodel.core import limits
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.core.text import unlike
from ucmodel.io.messages import once
from ucmodel.io.tables.figures import Figures, measure_of
from ucmodel.io.tables.finding import find_table
from ucmodel.io.tables.grids import CellLine, grids_of
from ucmodel.io.tables.measures import POWER, split_suffix
from ucmodel.io.tables.series import Series, read_series, value_columns
from ucmodel.io.tables.table import Table, split_measure, split_title
from ucmodel.io.tables.time_axis import TimeAxis, minutes_apart, need_periods_of
from ucmodel.io.tables.time_columns import (
    TimeColumns,
    device_columns,
    find_time_columns,
    is_hour_title,
)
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
    by_title: dict[str, str | None] = {}
    for name in case.renewables:
        loose = split_title(name)[0]
        by_title[loose] = None if loose in by_title else name

    def farm_of(title: str) -> str | None:
        """A loose spelling counts only if it fits one farm."""
        spellings = title, split_measure(title)[0], split_suffix(title)[0]
        exact = (name for name in spellings if name in case.renewables)
        loose = (by_title.get(split_title(name)[0]) for name in spellings)
        return next(exact, None) or next(filter(None, loose), None)

    def knows(title: str) -> bool:
        return bool(farm_of(title)) or split_title(title)[0] in _KEYS or is_hour_title(title)

    source = Path(source) if isinstance(source, str | os.PathLike) else source
    wanted = "scenario, hour and each farm"
    grids = grids_of(source, "scenarios")
    table = find_table(grids, knows, wanted)
    named = {c: farm for c, title in enumerate(table.header) if (farm := farm_of(title))}
    keys = _key_columns(table, named)
    times = find_time_columns(table, devices=device_columns(table, named))
    farms = {c: farm for c, farm in named.items() if c not in (*keys.values(), *times.every)}
    _check_columns(table, times, keys, farms, case)
    weight = unlike("weight", farms.values(), " of the scenario")
    days = _read_days(table, times, keys, farms, weight, case)
    weights = np.array([day.values.pop(weight, [1 / len(days)])[0] for day in days])
    if abs(weights.sum() - 1) > 0.011:
        raise CaseError(f"{table.source}: the weights sum to {weights.sum():g}, and not to 1")
    available = {w: np.array([day.values[w] for day in days]) for w in farms.values()}
    return Scenarios(available, weights / weights.sum())


def _key_columns(table: Table, named: Collection[int]) -> dict[str, int]:
    """The columns of the scenario and the weight. One `named` after a farm is the last choice."""
    keys: dict[str, int] = {}
    for column in sorted(range(len(table.header)), key=lambda c: c in named):
        title = table.header[column]
        key = _KEYS.get(split_title(title)[0])
        if key is None or (column in named and POWER.factor(measure_of(title))):
            continue
        if column not in named or key == "scenario" or _holds_shares(table, column):
            keys.setdefault(key, column)
    return keys


def _holds_shares(table: Table, column: int) -> bool:
    number = table.numbers([column])
    try:
        return all(0 < number(cell) <= 1 for cell in table.column(column))
    except ValueError:
        return False


def _check_columns(
    table: Table, times: TimeColumns, keys: dict[str, int], farms: dict[int, str], case: Case
) -> None:
    known = f"scenario, hour, weight, {', '.join(case.renewables)}"
    values = value_columns(table, times)
    first = {farm: column for column, farm in reversed(farms.items())}
    read, faults = {*keys.values(), *first.values()}, []
    for column, title in enumerate(table.header):
        if column in read:
            continue
        if column in farms or split_title(title)[0] in _KEYS:
            faults.append(f"column {title!r} is given more than once")
        elif column in values:
            faults.append(f"column {title!r} is not one of {known}")
    if "scenario" not in keys:
        faults.append("column scenario is missing")
    if times.main is None or _numbers_rows_through(table, times.main):
        faults.append("column hour is missing")
    if not farms:
        faults.append(f"needs a column of MW for a farm, such as {next(iter(case.renewables))}")
    raise_all(f"{table.source}: {fault}" for fault in faults)


def _numbers_rows_through(table: Table, column: int) -> bool:
    """Numbers that begin again with each scenario may be its hours."""
    return table.is_spare(column) and len(set(table.column(column))) in (1, len(table.rows))


def _read_days(
    table: Table,
    times: TimeColumns,
    keys: dict[str, int],
    farms: dict[int, str],
    weight: str,
    case: Case,
) -> list[Series]:
    """The first scenario at fault speaks for the others, which mostly share its cause.

    Among the figures of each, its weight goes by the name `weight`.
    """
    faults: list[str] = []
    columns = {farm: column for column, farm in farms.items()}
    if "weight" in keys:
        columns[weight] = keys["weight"]
    figures = Figures(table, farms, POWER, faults, case.renewables)
    number = table.numbers(columns.values())
    by_scenario = _by_scenario(table, keys["scenario"], faults)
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
            raise_all(_faults(day, weight, case))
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


def _faults(day: Series, weight: str, case: Case) -> list[str]:
    place = day.axis.source
    if len(day.axis) != case.time_periods:
        return [f"{place}: has {len(day.axis)} hours, and the case has {case.time_periods}"]
    weights = set(day.values.get(weight, [1]))
    is_sound = len(weights) == 1 and min(weights) > 0
    faults = [] if is_sound else [f"{place}: needs one positive weight"]
    most = {name: farm.rated_power for name, farm in case.wind_farms.items()}
    return faults + once(
        [
            f"{place}: hour {hour}: {name} cannot give {mw:g} MW"
            for name, values in day.values.items()
            for hour, mw in enumerate(values, 1)
            if name != weight and not 0 <= mw <= most.get(name, np.inf) + 1e-6
        ]
    )
