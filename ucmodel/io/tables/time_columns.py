"""Which columns of a table tell the time, and what they say together."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace

from ucmodel.io.tables.dates import month_name
from ucmodel.io.tables.numbers import is_blank, is_number
from ucmodel.io.tables.table import Table, is_summary, split_title
from ucmodel.io.tables.time_labels import Label, read_labels
from ucmodel.io.tables.zones import ABBREVIATIONS, HOUR, zone_of_cell

_TIME = "hours?|hrs?|time|stamp|period|interval|mtu|snapshots?|stunde|(uhr)?zeit|heure|hora"
_DATE = "date|day|datum|fecha"
_START, _END = "beginning|begin|starting|start|from", "ending|ended|end|to"
_ZONE = "|".join(sorted(name.lower() for name in ABBREVIATIONS if len(name) > 2))
_QUALIFIER = (
    f"{_START}|{_END}|{_ZONE}|of|and|no|number|index|local|half|quarter|"
    "settlement|delivery|trading|operating|oper|opr|market|valid|unix"
)
_TIME_TITLE = re.compile(rf"({_QUALIFIER}|{_DATE})*({_TIME})({_QUALIFIER}|{_DATE}|{_TIME})*")
_DATE_TITLE = re.compile(rf"({_QUALIFIER})*({_DATE})({_QUALIFIER}|year)*|oprdt")
# A farm or a unit may be called so too.
_SHORT_TITLE = re.compile(rf"h|t|he|hb|(start|begin|from|end|to)({_ZONE})?|utc|gmt")
_PARTS = {
    "year": "year|yr",
    "month": "month",
    "minute": "minutes?",
    "zone": "(time)?zone|tz|(utc)?offset",
    "weekday": "weekday|dayofweek",
    "calendar": "dst(flag)?|repeatedhour(flag)?",
}
_SAMPLE = 100  # rows, by which a column is recognised


@dataclass(frozen=True)
class TimeColumns:
    """`main` is the clock or the count. Without it, the rows of a date are taken in order."""

    main: int | None = None
    date: int | None = None
    parts: dict[str, int] = field(default_factory=dict)  # the year, the zone and so on
    every: frozenset[int] = frozenset()  # with those that only say the same again

    @property
    def key(self) -> int | None:
        """The column that labels the rows."""
        return self.date if self.main is None else self.main


def is_hour_title(title: str) -> bool:
    """Whether the title is that of a time of day, a timestamp or a count of periods."""
    name = split_title(title)[0][:60]
    return bool(_TIME_TITLE.fullmatch(name) or _SHORT_TITLE.fullmatch(name))


def is_time_title(title: str) -> bool:
    """Whether the title is that of an hour or a date."""
    return is_hour_title(title) or _DATE_TITLE.fullmatch(split_title(title)[0][:60]) is not None


def marks_end(title: str) -> bool | None:
    """Whether a title says that times mark the end of their periods, or the start, or neither."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", title).casefold().strip()
    noun = f"(?:{_TIME}|date|datetime)"
    for says_end, mark, short in ((True, _END, "he"), (False, _START, "hb")):
        if re.search(rf"{noun} ?({mark})\b|\b({mark}) ?(of )?{noun}|^({mark}|{short})\b", words):
            return says_end
    return None


def device_columns(table: Table, named: Collection[int]) -> set[int]:
    """Of the columns `named` after a device, such as a farm called `day`, those of its figures.

    The others hold dates or clocks, or count the hours where no other column does.
    """
    hours = [c for c, title in enumerate(table.header) if is_hour_title(title)]
    hours.sort(key=lambda column: column in named)
    count = next((c for c in hours if _is_count(table.column(c))), None)
    return {c for c in named if c != count and _holds_figures(table.column(c)[:_SAMPLE])}


def _is_count(cells: list[str]) -> bool:
    numbers = {int(cell) for cell in cells if cell.isdecimal() and len(cell) < 10}
    return bool(numbers) and min(numbers) <= 1 and len(numbers) == max(numbers) - min(numbers) + 1


def _holds_figures(cells: list[str]) -> bool:
    return all(is_number(cell) or is_blank(cell) for cell in cells)


def find_time_columns(
    table: Table, corner: int | None = None, devices: Collection[int] = ()
) -> TimeColumns:
    """The columns that are titled so. Failing them, the `corner`, or a first untitled column.

    The columns of `devices` tell no time, whatever they are called.
    """
    table = replace(table, header=["MW" if c in devices else x for c, x in enumerate(table.header)])
    names = [split_title(title)[0] for title in table.header]
    parts = {
        part: column
        for column, name in enumerate(names)
        for part, pattern in _PARTS.items()
        if re.fullmatch(pattern, name)
        if part != "zone" or "time" in name or zone_of_cell(table.column(column)[0]) is not None
    }
    titled = [c for c, title in enumerate(table.header) if is_time_title(title)]
    first = next((c for c in range(len(names)) if any(table.column(c))), 0)
    blank = [] if table.header[first] else [first]
    untitled = blank if corner is None else [corner]
    samples = {c: read_labels(table.column(c)[:_SAMPLE]) for c in (*titled, *untitled)}
    hours = [c for c in samples if c in titled and is_hour_title(table.header[c])]
    dates = [c for c in samples if _holds_dates(samples[c], is_alone=not set(hours) - {c})]
    clocks = [c for c in samples if c not in dates and _holds_clocks(samples[c])]
    stamps = [c for c in clocks if any(label.date for label in samples[c])]
    counts = [c for c in (*hours, *untitled) if c not in (*dates, *clocks)]
    days = [c for c in titled if c not in (*hours, *dates, *clocks)]
    main = next(iter(stamps + clocks + counts), None)
    again = [
        column
        for column in counts
        if column in hours and not _SHORT_TITLE.fullmatch(names[column])
        if names[column] not in names[:column]
    ]
    every = {*dates, *clocks, *days, *again, *parts.values(), main}
    date = next(iter(dates + days), None if stamps else parts.get("weekday"))
    return TimeColumns(main, date, parts, frozenset(c for c in every if c is not None))


def has_hours_across(table: Table, columns: TimeColumns) -> bool:
    """Whether the rows are days, and the titles their hours."""
    if columns.main is not None or columns.date is None:
        return False
    hours = sum((x.number, x.minute) != (None, None) for x in read_labels(table.header))
    return hours >= 23 and len(set(table.column(columns.date)) - {""}) == len(table.rows)


def timed_rows(table: Table, columns: TimeColumns) -> Table:
    """The table without its totals."""
    rows = [
        row
        for row in table.rows
        if not any(is_summary(row.cells[c]) for c in columns.every if c < len(row.cells))
    ]
    table = replace(table, rows=rows)
    return table.without_last_sum() if columns.key is None else table.without_totals(columns.key)


def row_labels(table: Table, columns: TimeColumns) -> list[Label]:
    """A label for each row, made up of all its cells that tell the time."""
    dates = _dates(table, columns)
    if columns.main is None:
        labels = [Label(number=number) for number in _positions(dates)]
    else:
        labels = read_labels(table.column(columns.main))
    if any(label.minute is not None for label in labels):
        # A spreadsheet writes midnight as a bare date.
        labels = [x._replace(minute=0) if x.date and x.minute is None else x for x in labels]
    if "minute" in columns.parts:
        labels = list(map(_with_minute, labels, table.column(columns.parts["minute"])))
    if "zone" in columns.parts:
        zones = map(zone_of_cell, table.column(columns.parts["zone"]))
        pairs = zip(labels, zones, strict=True)
        labels = [x._replace(zone=zone) if x.zone is None else x for x, zone in pairs]
    dates = _filled_down([x.date or date for x, date in zip(labels, dates, strict=True)])
    return [x if x.date == d else x._replace(date=d) for x, d in zip(labels, dates, strict=True)]


def _holds_clocks(labels: list[Label]) -> bool:
    return any(label.minute is not None for label in labels)


def _holds_dates(labels: list[Label], is_alone: bool) -> bool:
    """Beside a column of hours, timestamps that are all at midnight are dates."""
    has_clock = _holds_clocks(labels) if is_alone else any(label.minute for label in labels)
    return not has_clock and 2 * sum(bool(x.date) for x in labels) > sum(map(any, labels))


def _dates(table: Table, columns: TimeColumns) -> list[str]:
    if columns.date is None:
        return [""] * len(table.rows)
    cells = _filled_down(table.column(columns.date))
    if "month" in columns.parts and all(len(cell) <= 2 for cell in cells):
        months = map(month_name, _filled_down(table.column(columns.parts["month"])))
        cells = [f"{day} {month}" for day, month in zip(cells, months, strict=True)]
        if "year" not in columns.parts:
            return cells
        years = _filled_down(table.column(columns.parts["year"]))
        return [f"{day} {year}" for day, year in zip(cells, years, strict=True)]
    return [label.date or cell for label, cell in zip(read_labels(cells), cells, strict=True)]


def _filled_down(cells: list[str]) -> list[str]:
    """A date is often written only where its day begins."""
    filled = cells[:1]
    for cell in cells[1:]:
        filled.append(cell or filled[-1])
    return filled


def _positions(dates: list[str]) -> Iterator[int]:
    """Each row's place within its date. A short first day ends at midnight."""
    first_day = dates.count(dates[0])
    is_partial = first_day < min(23, len(dates)) and len(set(dates)) < len(dates)
    taken = {dates[0]: 24 - first_day if is_partial else 0}
    for date in dates:
        taken[date] = taken.get(date, 0) + 1
        yield taken[date]


def _with_minute(label: Label, cell: str) -> Label:
    if label.number is None or not re.fullmatch(r"[0-5]?\d", cell):
        return label
    return Label(minute=HOUR * label.number + int(cell))
