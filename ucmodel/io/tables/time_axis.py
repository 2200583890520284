"""The periods of a table, in order and without a gap, and how two tables meet in time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from ucmodel.core import limits
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.core.text import period_word
from ucmodel.io.messages import warn
from ucmodel.io.tables.row_times import RowTimes, read_row_times, titles_of_time
from ucmodel.io.tables.table import Table
from ucmodel.io.tables.time_columns import TimeColumns, row_labels
from ucmodel.io.tables.zones import DAY, HOUR, Minutes, zone_like

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class TimeAxis:
    """Periods of one length that follow each other."""

    source: str  # the table, for messages
    readings: dict[str, RowTimes]  # by each format of dates that fits; only their dates differ
    unread_zone: str = ""  # what seems to name a zone, where the times have none
    dates: tuple[str, ...] = ()  # each row's, as it is written

    @property
    def times(self) -> RowTimes:
        """The likeliest reading."""
        return next(iter(self.readings.values()))

    @property
    def rows(self) -> list[int]:
        """The position of each period's row in the table."""
        return self.times.order.tolist()

    @property
    def period_minutes(self) -> int:
        """The length of a period."""
        return self.times.period

    @property
    def starts(self) -> "pd.DatetimeIndex | None":
        """When each period begins: in UTC if the zone is known, and `None` if the date is not."""
        import pandas as pd

        times = self.times
        if not times.notation.is_dated or len(self.readings) > 1:
            return None
        minutes = times.starts - times.offsets if times.is_zoned else times.starts
        return pd.to_datetime(minutes[times.order], unit="m", utc=times.is_zoned)

    @property
    def labels(self) -> list[str] | None:
        """Each period's time as the table has it, in one notation. None for bare numbers."""
        labels = self._labels(self.times)
        if not labels or len(self.readings) == 1 or not self.times.notation.is_dated:
            return labels
        # 3/1/2026 may be in March or in January, and a label must not say which.
        days, clocks = zip(*(label.split(" ") for label in labels), strict=True)
        return self._labels_as_dated() if len(set(days)) == 1 else list(clocks)

    @property
    def spellings(self) -> list[list[str]]:
        """The lists of labels by which another table may name the periods."""
        under_each = map(self._labels, self.readings.values())
        return [each for each in (self.labels, self._labels_as_dated(), *under_each) if each]

    def _labels_as_dated(self) -> list[str]:
        """The labels with each date as it is written, unless the row has run past its midnight."""
        days, found = dict[str, str](), []
        for row, label in zip(self.rows, self._labels(self.times) or (), strict=False):
            day, _, clock = label.rpartition(" ")
            is_on_its_day = days.setdefault(self.dates[row], day) == day
            found.append(f"{self.dates[row]} {clock}".strip() if is_on_its_day else label)
        return found

    @staticmethod
    def _labels(times: RowTimes) -> list[str] | None:
        if times.notation.is_counted and not times.notation.is_dated:
            return None
        if not times.notation.is_counted:
            return [_shown(times, row) for row in times.order]
        uncounted = replace(times.notation, is_counted=False)
        by_clock = replace(times, notation=uncounted, written=times.starts)
        return [_shown(by_clock, row) for row in times.order]

    def __len__(self) -> int:
        return len(self.times.order)

    def __str__(self) -> str:
        first, last = self.times.order[[0, -1]]
        return f"{_shown(self.times, first)} to {_shown(self.times, last)}"


def read_time_axis(table: Table, columns: TimeColumns) -> TimeAxis:
    """Sort whole rows, without totals, by their times. The periods may have any length.

    Without a column of times, the rows are hours in order.
    """
    axis = TimeAxis(table.source, read_row_times(table, columns))
    axis = replace(axis, dates=tuple(label.date for label in row_labels(table, columns)))
    if not axis.times.is_zoned:
        texts = titles_of_time(table, columns) + [table.column(c)[0] for c in sorted(columns.every)]
        axis = replace(axis, unread_zone=zone_like("\n".join(texts)))
    raise_all(f"{table.source}: {fault}" for fault in _irregularities(axis.times))
    if zone := axis.times.assumed_zone:
        change = axis.times.order[np.flatnonzero(np.diff(axis.times.offsets[axis.rows]))[0]]
        warn(
            f"{table.source}: the clocks are taken to change near hour "
            f"{_shown(axis.times, change)}, as they do in {zone}; to be sure, name the zone in the "
            f"header, as in 'time ({zone})'"
        )
    return axis


def need_usual_periods(axis: TimeAxis) -> None:
    """Refuse periods that the model does not have."""
    if not 5 <= (minutes := axis.period_minutes) <= HOUR:
        length = f"{minutes} minutes" if minutes % HOUR else f"{minutes // HOUR} hours"
        advice = "average them to 5 minutes" if minutes < HOUR else "give a row for each hour"
        raise CaseError(
            f"{axis.source}: its {len(axis):,} rows are periods of {length}, and only periods of "
            f"5 to 60 minutes can be solved; {advice}"
        )
    limits.hold(axis.source, f"{period_word(minutes)}s", len(axis), limits.HOURS)


def need_periods_of(axis: TimeAxis, minutes: int, whose: str) -> None:
    """Refuse a table whose clock has periods of another length. Numbered rows fit any."""
    if axis.period_minutes != minutes and len(axis) > 1 and not _is_numbered(axis.times):
        raise CaseError(
            f"{axis.source}: has periods of {axis.period_minutes} minutes, and {whose} has "
            f"periods of {minutes}; give both the same"
        )


def periods_of(axis: TimeAxis, load: TimeAxis) -> slice:
    """The load's periods among another table's. Hours that are just numbered meet by position."""
    ours, theirs = axis.times, load.times
    need_periods_of(axis, load.period_minutes, "the load")
    spans = f"it has {axis}, and the load has {load}"
    if _meet_by_position(ours, theirs):
        firsts = {0}
        if any(t.starts[t.order[0]] % DAY > HOUR for t in (ours, theirs) if not _is_numbered(t)):
            warn(f"{axis.source}: its first hour is taken to be the load's first; {spans}")
    else:
        firsts = {first for pair in _pairs(axis, load) for first in _meetings(*pair)}
    is_dated = ours.notation.is_dated and theirs.notation.is_dated
    spare = len(axis) - len(load)
    firsts = {first for first in firsts if first <= spare and (is_dated or not spare)}
    if is_dated and ours.is_zoned != theirs.is_zoned and spare >= 0 and (spare or not firsts):
        raise CaseError(
            f"{axis.source}: does not cover the same hours as the load, and only one of them has a "
            f"time zone; {spans}. Name the zone in both headers, as in 'time (UTC)'"
        )
    marking = "title its column 'hour ending' or 'hour beginning'"
    if not firsts:
        raise CaseError(
            f"{axis.source}: does not cover the load's hours; {spans}. Give both the same hours"
            + (f", or if a time marks the other end of its hour, {marking}" if not spare else "")
        )
    if is_dated and max(firsts) - min(firsts) > 2:  # more than the two ends of an hour explain
        raise CaseError(
            f"{axis.source}: can meet the load's hours on two dates, since the day or the month "
            f"may come first; {spans}. Write the dates of both as 2024-03-01"
        )
    if len(firsts) > 1:
        raise CaseError(
            f"{axis.source}: can meet the load's hours in two ways; {spans}. Give both the same "
            f"hours, or in each table {marking}"
        )
    is_one_zone = (ours.is_zoned, axis.unread_zone) == (theirs.is_zoned, load.unread_zone)
    if not (is_one_zone or _meet_by_position(ours, theirs)):
        unread = " and ".join(repr(a.unread_zone) for a in (axis, load) if a.unread_zone)
        cause = f"{unread} cannot be read as a" if unread else "only one of them has a known"
        warn(
            f"{axis.source}: its times are matched with the load's as they are written, since "
            f"{cause} time zone; name the zone in both headers, as in 'time (UTC+9)' or "
            "'time (Asia/Tokyo)'"
        )
    if spare:
        warn(f"{axis.source}: {spare:,} hours outside the load's are not read; {spans}")
    first = firsts.pop()
    return slice(first, first + len(load))


def minutes_apart(axis: TimeAxis, other: TimeAxis) -> int:
    """How much later one table begins than another of the same notation. Numbered hours do not."""
    if _is_numbered(axis.times) and _is_numbered(other.times):
        return 0
    ours, theirs = (t.written - (t.offsets if t.is_zoned else 0) for t in (axis.times, other.times))
    return int(ours[axis.rows[0]] - theirs[other.rows[0]])


def _pairs(axis: TimeAxis, load: TimeAxis) -> Iterator[tuple[RowTimes, RowTimes]]:
    """Where the dates of both tables are in doubt, they are taken to be in one format."""
    both_in_doubt = min(len(axis.readings), len(load.readings)) > 1
    shared = both_in_doubt and axis.readings.keys() & load.readings.keys()
    for ours, theirs in product(axis.readings, load.readings):
        if ours == theirs or not shared:
            yield axis.readings[ours], load.readings[theirs]


def _meetings(times: RowTimes, load: RowTimes) -> Iterator[int]:
    """The periods that may be the load's first: by their starts, or else by equal labels."""
    ours, theirs = times.notation, load.notation
    comparisons = list(product(_possible_starts(times), _possible_starts(load)))
    if not (ours.is_mark_known and theirs.is_mark_known):
        comparisons.append((times.written, load.written))
    in_utc = times.is_zoned and load.is_zoned
    for own, loads in comparisons:
        apart = (own - in_utc * times.offsets)[times.order]
        apart -= (loads - in_utc * load.offsets)[load.order[0]]
        if not (ours.is_dated and theirs.is_dated):
            apart %= DAY
        yield from np.flatnonzero(apart == 0).tolist()


def _possible_starts(times: RowTimes) -> Iterator[Minutes]:
    """A day without a date that runs from 01:00 to 00:00 may be one of hours ending."""
    yield times.starts
    is_settled = times.notation.is_dated or times.notation.is_mark_known
    if not is_settled and _first(times) == times.period:
        yield times.written - times.period


def _meet_by_position(*both: RowTimes) -> bool:
    """Numbers are positions, unless the other table's numbers show that they are hours of a day."""
    numbered = list(map(_is_numbered, both))
    are_bare_counts = all(t.notation.is_counted and not t.notation.is_dated for t in both)
    return all(numbered) if are_bare_counts else any(numbered)


def _is_numbered(times: RowTimes) -> bool:
    notation = times.notation
    return notation.is_counted and not notation.is_dated and _first(times) % DAY <= times.period


def _first(times: RowTimes) -> int:
    return int(times.written[times.order[0]])


def _irregularities(times: RowTimes) -> Iterator[str]:
    """One message for the times that come twice, one for those out of step, one for the gaps."""
    steps, period, later = times.steps, times.period, times.order[1:]
    may_change = times.notation.is_dated and not times.is_zoned
    zone_advice = ", or if the clocks changed, name the zone in the header" if may_change else ""
    if len(twice := later[steps == 0]):
        others = len(set(times.written[twice])) - 1
        more = f", and so are {others:,} more" if others else ""
        yield (
            f"hour {_shown(times, twice[0])} is listed more than once{more}; keep one row for "
            f"each hour, or average shorter periods{zone_advice}"
        )
    if len(stray := later[steps % period != 0]):
        yield (
            f"hour {_shown(times, stray[0])} is out of step with the others, which are {period} "
            "minutes apart; give every period the same length"
        )
    elif gaps := _gaps(times):
        (row, ahead, _), (last_row, last_ahead, count) = gaps[0], gaps[-1]
        missing = sum(count for *_, count in gaps)
        last = _shown(times, last_row, last_ahead + (count - 1) * period)
        more = f", and {last} too" if missing == 2 else f", and {missing - 1:,} more up to {last}"
        advice = f"; give a row for each hour{zone_advice}" if times.notation.is_dated else ""
        if period != HOUR:
            advice = f", as most rows are {period} minutes apart; give one row for each period"
        yield f"hour {_shown(times, row, ahead)} is missing{more if missing > 1 else ''}{advice}"


def _gaps(times: RowTimes) -> list[tuple[int, int, int]]:
    """For each gap: a row, how many minutes after it the gap begins, and its periods."""
    period = times.period
    gaps = [
        (times.order[at], period, int(times.steps[at]) // period - 1)
        for at in np.flatnonzero(times.steps > period)
    ]
    if times.notation.is_one_count and (first := _first(times)) > period:
        gaps.insert(0, (times.order[0], period - first, first // period - 1))
    return gaps


def _shown(times: RowTimes, row: int, ahead: int = 0) -> str:
    """A row's time, or one that is some minutes ahead of it, much as the table writes it."""
    notation, minutes = times.notation, int(times.written[row]) + ahead
    if notation.is_one_count:
        return str(minutes // times.period)
    day = (minutes - (notation.is_counted and notation.marks_end)) // DAY
    date = str(np.datetime64(day, "D")) if notation.is_dated else ""
    if notation.is_counted:
        minutes -= 0 if times.gained is None else int(times.gained[row])
        return f"{(minutes - DAY * day) // times.period} of {date or f'day {day + 1}'}"
    offset = int(times.offsets[row])
    zone = f"{'-' if offset < 0 else '+'}{_clock(abs(offset))}" if times.is_zoned else ""
    return f"{date} {_clock(minutes % DAY)}{zone}".strip()


def _clock(minutes: int) -> str:
    return f"{minutes // HOUR:02}:{minutes % HOUR:02}"
