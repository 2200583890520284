"""The time of each row. Of all the ways to read the labels, the most regular is taken."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ucmodel.core.errors import CaseError, raise_all
from ucmodel.io.messages import once, warn
from ucmodel.io.tables.dates import Dates, read_dates
from ucmodel.io.tables.grids import CellLine
from ucmodel.io.tables.numbers import is_missing
from ucmodel.io.tables.table import Table, split_title
from ucmodel.io.tables.time_columns import TimeColumns, marks_end, row_labels
from ucmodel.io.tables.time_labels import Label, usual_length
from ucmodel.io.tables.zones import (
    DAY,
    HOUR,
    SUMMER_TIME_RULES,
    Minutes,
    Zone,
    offsets_at,
    offsets_in,
    zones_of_title,
)

_LONGEST_DAY = 25 * HOUR
_NAMED_PERIODS = {
    30: re.compile(r"half.?hour|30.?min|settlement.?period", re.I),
    15: re.compile(r"quarter.?hour|15.?min", re.I),
}


@dataclass(frozen=True)
class Notation:
    """How a table writes its times."""

    is_counted: bool  # and not by the clock
    is_dated: bool
    marks_end: bool  # a label is the end of its period, as hour 1 is
    is_mark_known: bool  # and not just the custom
    length: int | None  # minutes in a period, if the table tells
    is_one_count: bool = False  # the rows are numbered through, without days


@dataclass(frozen=True, eq=False)
class RowTimes:
    """One way to read the times, in minutes, in the order of the rows."""

    notation: Notation
    written: Minutes  # on the table's own clock
    offsets: Minutes  # of that clock from UTC
    is_real: NDArray[np.bool_]  # not so for an empty row in the hour that the clocks skip
    is_zoned: bool = False  # the table tells its offsets
    assumed_zone: str | None = None  # whose change of the clocks explains the rows
    gained: Minutes | None = None  # by the clock, on a count of periods, since the clocks changed

    @cached_property
    def order(self) -> NDArray[np.intp]:
        """The rows, from the first period to the last."""
        order = np.argsort(self.written - self.offsets, kind="stable")
        return order[self.is_real[order]]

    @cached_property
    def steps(self) -> Minutes:
        """The minutes that pass from each row to the next in time."""
        return np.diff((self.written - self.offsets)[self.order])

    @cached_property
    def period(self) -> int:
        """The commonest step. One longer than an hour is a gap, unless all the steps are so."""
        if self.notation.length:
            return self.notation.length
        steps, counts = np.unique(self.steps[self.steps > 0], return_counts=True)
        if len(steps) == 1 and counts[0] > 1:
            return int(steps[0])
        commonest = steps[counts == counts.max(initial=0)]
        return HOUR if HOUR in commonest else int(commonest.min(initial=HOUR))

    @cached_property
    def irregularity(self) -> int:
        """How many periods are missing, repeated or out of step."""
        return int(np.ceil(abs(self.steps / self.period - 1)).sum())

    @property
    def starts(self) -> Minutes:
        """When each row's period begins, on the table's own clock."""
        return self.written - self.period * self.notation.marks_end


def read_row_times(table: Table, columns: TimeColumns) -> dict[str, RowTimes]:
    """The best reading for each format of dates. There are two if `01/03/2024` is in doubt."""
    if not table.rows:
        raise CaseError(f"{table.source}: has no rows below its header")
    labels = row_labels(table, columns)
    is_counted = 2 * sum(label.minute is None for label in labels) > len(labels)
    title = "" if columns.main is None else table.header[columns.main]
    values = _values(table, columns, labels, is_counted)
    dates = _dates(table, labels)
    length = spans = usual_length(labels)
    if is_counted:
        dates, values, length = _counted(table, title, dates, values)
    is_apart = columns.date is not None or not dates.is_dated
    found = {}
    for form, days in dates.by_format.items():
        mark = False if spans else _known_mark(table, title, days, values)
        # By custom, hour 1 ends at 01:00, and 01:00 begins an hour.
        is_end = is_counted and 0 not in values if mark is None else mark
        notation = Notation(is_counted, dates.is_dated, is_end, mark is not None, length)
        found[form] = _most_regular(
            zoned
            for times in _across_midnight(table.source, notation, days, values, is_apart)
            for zoned in _in_zones(table, columns, labels, times, days)
        )
    least = min(map(_rank, found.values()))
    return {form: times for form, times in found.items() if _rank(times) == least}


def _rank(times: RowTimes) -> tuple[int, bool, bool]:
    """A count that ends an hour off midnight may be that of a day of 23 or 25 hours."""
    end = (times.starts[times.order[-1]] + times.period) % DAY
    is_dated_count = times.notation.is_counted and times.notation.is_dated
    return times.irregularity, times.period > HOUR, is_dated_count and end in (HOUR, DAY - HOUR)


def _most_regular(readings: Iterator[RowTimes]) -> RowTimes:
    """The first of the best, since the plainer readings come first."""
    best = next(readings)
    while any(_rank(best)) and (other := next(readings, None)):
        best = min(best, other, key=_rank)
    return best


def _values(table: Table, columns: TimeColumns, labels: list[Label], is_counted: bool) -> Minutes:
    """Each row's count, or its minute of the day."""
    values = [label.number if is_counted else label.minute for label in labels]
    cells = table.column(columns.main or 0)
    advice = "is no hour or time of day like the others; write it as 7 or 2024-03-01 07:00"
    faults = [
        f"{row.place}: {cell[:40]!r} {advice}" if cell else f"{row.place} has no hour"
        for row, cell, value in zip(table.rows, cells, values, strict=True)
        if value is None
    ]
    raise_all(f"{table.source}: {fault}" for fault in once(faults))
    minutes = np.array(values, np.int64)
    is_last_minute = (minutes == DAY - 1) & (not is_counted)
    return minutes + is_last_minute if not (minutes[~is_last_minute] % 5).any() else minutes


def _dates(table: Table, labels: Sequence[Label]) -> Dates:
    texts = [label.date for label in labels]
    if dates := read_dates(table.source, texts):
        return dates
    if len(set(texts)) > 1:
        warn(
            f"{table.source}: dates such as {texts[0]!r} are not understood, so the days are taken "
            "in the order of the rows; write dates as 2024-03-01"
        )
    return Dates({"": np.zeros(len(texts), np.int64)}, is_dated=False)


def _counted(table: Table, title: str, dates: Dates, counts: Minutes) -> tuple[Dates, Minutes, int]:
    """The dates, the counts as minutes, and the length of a period."""
    if re.match(r"\d*\W*(min|s$|sec|d$|day)", split_title(title)[1], re.I):
        raise CaseError(f"{table.source}: column {title!r} must count whole hours")
    days = next(iter(dates.by_format.values()))
    several_days, most = len(set(days)) > 1, counts.max()
    said = f"{title} {table.caption}" if most > 25 else ""
    length = next((n for n, words in _NAMED_PERIODS.items() if words.search(said)), HOUR)
    runs_on = several_days and most > 25 and len(set(counts)) == len(counts)
    if runs_on:
        first = counts.argmin()
        by_format = {f: np.full_like(days, at[first]) for f, at in dates.by_format.items()}
        dates = Dates(by_format, dates.is_dated and counts.min() <= 24)
    elif several_days and most == 1 == counts.min():
        length = DAY
    elif several_days or (dates.is_dated and re.search("period|interval|mtu|^$", title, re.I)):
        length = next((n for n in (HOUR, 30, 15, 10, 5) if n * most <= _LONGEST_DAY), length)
    # Some operators give the number 25 to the hour that comes twice, and leave it in its place.
    is_repeat = (counts[1:-1] == 25) & (counts[:-2] <= 3) & (counts[2:] == counts[:-2] + 1)
    if dates.is_dated and most == 25:
        counts = np.r_[counts[:1], np.where(is_repeat, counts[:-2], counts[1:-1]), counts[1:][-1:]]
    return dates, length * counts, length


def _known_mark(table: Table, title: str, days: Minutes, minutes: Minutes) -> bool | None:
    """Whether the labels are the ends of their periods, if the table says or shows it."""
    captions = re.findall(r"(?:hour|period|interval).(?:ending|beginning)", table.caption, re.I)
    for said in map(marks_end, [title, *captions]):
        if said is not None:
            return said
    first_day = minutes[days == days.min()]
    closes_with_zero = (first_day[1:] == 0) & (first_day[:-1] > DAY // 2)
    if first_day[0] == 0 or (0 in first_day and not closes_with_zero.any()):
        return False
    return True if DAY in minutes and first_day.min() != DAY else None


def _across_midnight(
    source: str, notation: Notation, days: Minutes, minutes: Minutes, is_apart: bool
) -> Iterator[RowTimes]:
    """The rows as running on past midnight under one date, if they may, and then as written.

    A date in a column of its own may be that of a trading day. In a timestamp, only a closing
    00:00 may belong to the next day.
    """
    has_days = notation.is_dated or bool(days.any())
    is_one_count = notation.is_counted and not has_days
    begins_day = np.r_[True, np.diff(days) != 0]
    first_of_day = np.maximum.accumulate(begins_day * np.arange(len(days)))
    passed = np.cumsum(np.r_[False, np.diff(minutes) < -DAY // 2] & (is_apart | (minutes == 0)))
    running = minutes + DAY * (passed - passed[first_of_day])
    # Among shuffled rows, a fall in the time says nothing. At a change of the clocks it is small.
    is_in_order = np.all((np.diff(running) > -HOUR) | begins_day[1:])
    is_in_order &= begins_day.sum() == len(np.unique(days))
    may_run_on = is_in_order and (running != minutes).any() and minutes.max() <= _LONGEST_DAY
    if is_one_count and np.array_equal(np.sort(minutes), np.arange(HOUR, DAY + 1, HOUR)):
        if may_run_on and (np.diff(running) == HOUR).all():
            warn(
                f"{source}: the rows begin with hour {minutes[0] // HOUR}, and are sorted to begin "
                "with hour 1; if they run on past midnight, add their dates"
            )
    elif may_run_on and not (has_days and (running - running[first_of_day]).max() >= DAY):
        yield _without_zone(notation, days + running)
    yield _without_zone(replace(notation, is_one_count=is_one_count), days + minutes)


def _without_zone(notation: Notation, written: Minutes) -> RowTimes:
    return RowTimes(notation, written, np.zeros_like(written), np.full(len(written), True))


def _in_zones(
    table: Table, columns: TimeColumns, labels: Sequence[Label], plain: RowTimes, days: Minutes
) -> Iterator[RowTimes]:
    """The times in the zone that the table names, or else under each rule of summer time."""
    notation, written = plain.notation, plain.written
    own = [label.zone for label in labels]
    if all(isinstance(zone, int) for zone in own):
        yield replace(plain, offsets=np.array(own), is_zoned=True)
        return
    named = [zone for zone in own if isinstance(zone, str)][:1] or _named_zones(table, columns)
    named = [zone for zone in named if notation.is_dated or isinstance(zone, int)]
    if not named:
        yield plain
    is_british = "settlement" in " ".join(titles_of_time(table, columns)).casefold()
    rules = ("Europe/London", *SUMMER_TIME_RULES) if is_british else SUMMER_TIME_RULES
    for zone in named or (rules if notation.is_dated else ()):
        for clock in _clock_readings(plain, days):
            offsets, exists = offsets_in(zone, clock)
            is_void = all(_is_empty(table.rows[row], columns) for row in np.flatnonzero(~exists))
            assumed = None if named else str(zone)
            times = RowTimes(notation, written, offsets, exists, bool(named), assumed)
            times = _by_clock(times, zone) if notation.is_counted else times
            if is_void and exists.any() and (named or np.ptp(times.offsets[exists])):
                yield times
    if named:
        yield plain


def _by_clock(counted: RowTimes, zone: Zone) -> RowTimes:
    """The same instants as the zone's clock shows them. A count runs on when the clocks change."""
    offsets = offsets_at(zone, counted.starts - counted.offsets)
    gained = np.where(counted.is_real, offsets - counted.offsets, 0)
    return replace(counted, written=counted.written + gained, offsets=offsets, gained=gained)


def _clock_readings(times: RowTimes, days: Minutes) -> Iterator[Minutes]:
    """The times at which to ask for the offset, since exports differ on a day of change."""
    yield times.starts
    if times.notation.marks_end:
        yield times.written
    if times.notation.is_counted:
        yield days  # the hours are counted from midnight, up to 23 or 25


def _named_zones(table: Table, columns: TimeColumns) -> list[Zone]:
    return next(filter(None, map(zones_of_title, titles_of_time(table, columns))), [])


def titles_of_time(table: Table, columns: TimeColumns) -> list[str]:
    """The titles, and the lines around the table, that may name its zone."""
    titles = [table.header[c] for c in (columns.main, columns.date) if c is not None]
    if titles and marks_end(titles[0]) is False:  # as in the columns Start and End (UTC)
        titles += [table.header[c] for c in sorted(columns.every) if marks_end(table.header[c])]
    about_time = re.compile(r"(?!.*\d:\d\d\b(?<![+-]\d\d:\d\d)).*\b(time|hour)", re.I)
    captions = filter(about_time.match, table.caption.splitlines())
    return [*titles, *captions]


def _is_empty(row: CellLine, columns: TimeColumns) -> bool:
    return all(is_missing(cell) for c, cell in enumerate(row.cells) if c not in columns.every)
