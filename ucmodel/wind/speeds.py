"""A table of measured wind speeds."""

import os
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ucmodel.core.arrays import Floats, Indices
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.io.tables.figures import Figures, by_cause
from ucmodel.io.tables.finding import find_table
from ucmodel.io.tables.grids import grids_of
from ucmodel.io.tables.measures import SPEED, split_suffix
from ucmodel.io.tables.numbers import is_missing
from ucmodel.io.tables.row_times import RowTimes, read_row_times
from ucmodel.io.tables.table import Table, split_title
from ucmodel.io.tables.time_columns import find_time_columns, is_time_title, timed_rows
from ucmodel.io.tables.zones import DAY, HOUR

_ABSURD = 75.0  # m/s: above any mean that a mast outlasts
_SPEED = re.compile(r"(wind)?(speed|velocity)(\d+m)?(ms|mps|kmh|mph|knots)?|v|ws\d*m?|wspd|wind")


class Speeds(NamedTuple):
    """Measured wind speeds, each with its hour of the day."""

    hour: Indices  # of the day, from 0
    speed: Floats  # m/s, and NaN where the cell holds none
    missing_rows: int  # that the times pass over
    repeated_times: int


def read_speeds(source: Any) -> Speeds:
    """The speeds and their hours of the day. Their times may have gaps, repeats and any step."""
    source = Path(source) if isinstance(source, str | os.PathLike) else source
    wanted = "the time or hour, and the speed"
    grids = grids_of(source, "speeds")
    table = find_table(grids, lambda title: is_time_title(title) or _is_speed(title), wanted)
    columns = find_time_columns(table)
    speeds = [c for c, title in enumerate(table.header) if _is_speed(title)]
    if columns.main is None or len(speeds) != 1:
        found = " and ".join(repr(table.header[column]) for column in speeds)
        advice = f"; it has {found}, so keep one" if len(speeds) > 1 else ""
        cause = "needs a column for the time or hour, and one called speed"
        raise CaseError(f"{table.source}: {cause}{advice}")
    faults: list[str] = []
    table = timed_rows(table, columns).whole_rows([columns.main, speeds[0]], faults)
    speed = _speeds(table, speeds[0], faults)
    try:
        times, *_ = read_row_times(table, columns).values()
    except CaseError as error:
        faults += error.faults
    raise_all(faults)
    hour = times.starts % DAY // HOUR
    return Speeds(hour[times.is_real], speed[times.is_real], *_irregular(times))


def _is_speed(title: str) -> bool:
    return _SPEED.fullmatch(split_title(split_suffix(title)[0])[0]) is not None


def _speeds(table: Table, column: int, faults: list[str]) -> Floats:
    figures = Figures(table, [column], SPEED, faults)
    speed, unread = np.full(len(table.rows), np.nan), []
    for position, (place, cells) in enumerate(table.rows):
        cell = cells[column]
        try:
            speed[position] = np.nan if is_missing(cell) else figures(cell, column)
            if speed[position] < 0 or speed[position] > _ABSURD:
                cause = "negative" if speed[position] < 0 else f"above {_ABSURD:g} m/s"
                raise ValueError(f"{cell} is {cause}; empty it if it is a gap")
        except ValueError as error:
            unread.append((cell, f"{table.source}: {place}: the speed {error}"))
    faults += by_cause(unread)
    return speed


def _irregular(times: RowTimes) -> tuple[int, int]:
    """How many times a series with a usual step passes over, and how many it repeats."""
    if not times.notation.is_dated and times.written.max() <= DAY:  # only times of day are known
        return _passed_over(np.diff(times.written) % DAY), 0
    return _passed_over(times.steps), int(np.sum(times.steps == 0))


def _passed_over(steps: Indices) -> int:
    steps = steps[steps > 0]
    usual = np.quantile(steps, 0.9, method="lower") if len(steps) else 1
    return int(np.maximum(np.round(steps / usual) - 1, 0).sum())
