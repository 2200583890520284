"""What the cells of a column of times say, however they are spelt."""

import datetime
import re
from collections.abc import Sequence
from statistics import mode
from typing import NamedTuple

import numpy as np

from ucmodel.io.tables.numbers import with_hyphens
from ucmodel.io.tables.zones import DAY, HOUR, Zone, leading_offset, zone_of_cell

_COUNT = re.compile(
    r"(?:h|he|hb|hr|hour|t|p|sp|period)?[ _.]*(\d{1,6})(?:[.,]0*)? ?(?:h|uhr|[abx*])?"
    r"(?: ?- ?\d{1,6} ?h?)?",
    re.I,
)
_CLOCK = re.compile(
    r"(?P<hour>^\d{3,4}(?=:)|(?<!\d)\d\d?)(?:[AB](?=:))?"  # 2A:00 and 2B:00 come in autumn
    r"(?:[:h](?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:[.,]\d+)?)?(?!\d)|(?= ?[ap]\.?m\b))"
    r"\s?(?:(?P<half>[ap])\.?m\b\.?)?",
    re.I,
)
_SHORT_CLOCK = re.compile(  # as in 2024-03-01T23, 20240301T2300 and 01.03.2024 23.00
    r"(\d{1,4}[-./]\d\d?[-./]\d{2,4}|\d{8})[T _]+(?:HE? ?)?(\d\d?)(?:\.?(\d\d)(?:\.?\d\d)?)?"
    r"(?![\d:]|h\d|[AB]:)",
    re.I,
)
_WORDS = {"noon": "12:00", "midnight": "00:00"}
_NUMBER = re.compile(r"\d{1,14}(?:[.,]\d*)?(?:e-\d\d?)?", re.ASCII | re.I)
_DATE = re.compile(r"\d[-./]\d\d?[-./]\d|\d{8}|\d[ .-]*[^\W\d]{3}|[^\W\d]{3}[ .-]+\d\d?[ ,-]+\d")
_SERIAL_DAYS = 20_000, 80_000  # as spreadsheets count them, from 1954 to 2119
_SERIAL_ZERO = datetime.datetime(1899, 12, 30)
_EPOCH = datetime.datetime(1970, 1, 1)


class Label(NamedTuple):
    """The parts of one cell. One that tells no time has none of them."""

    date: str = ""  # as it is written
    minute: int | None = None  # since midnight
    number: int | None = None  # of an hour or a period that is counted
    zone: Zone | None = None
    length: int | None = None  # minutes, of a span such as 00:00-01:00


def read_labels(cells: Sequence[str]) -> list[Label]:
    """The column is read as a whole, since `0100` or `00:00-05:00` alone is in doubt."""
    texts = _spelt_out([with_hyphens(cell[:100]) for cell in cells])
    parts = {text: _split(text) for text in set(texts)}
    is_offset = _dash_is_offset([parts[text] for text in texts])
    labels = {text: _label(text, *parts[text], is_offset) for text in parts}
    return [labels[text] for text in texts]


def _spelt_out(texts: list[str]) -> list[str]:
    """Bare numbers that stand for times, as dates and clocks. Counts stay as they are."""
    numbers = [text.replace(",", ".") for text in texts if _NUMBER.fullmatch(text)]
    if 2 * len(numbers) <= sum(map(bool, texts)):
        return texts
    spelt = dict(zip(numbers, _times_of(numbers), strict=True))
    return [spelt.get(text.replace(",", "."), text) for text in texts]


def _times_of(numbers: list[str]) -> list[str]:
    def all_match(pattern: str) -> bool:
        return all(map(re.compile(pattern).fullmatch, numbers))

    values = np.array([float(number) for number in numbers])
    if all_match(r"(19|20)\d\d[01]\d[0-3]\d([0-2]\d(\d\d){0,2})?"):
        return [f"{number[:8]} {number[8:]}".strip() for number in numbers]
    if all_match(r"[1-9]\d{8,9}(\.0*)?|1\d{12}"):
        seconds = np.where(values > 1e11, values / 1000, values)
        return [f"{_EPOCH + datetime.timedelta(seconds=s):%Y-%m-%d %H:%M}Z" for s in seconds]
    if _SERIAL_DAYS[0] < values.min() and values.max() < _SERIAL_DAYS[1]:
        form = "%Y-%m-%d %H:%M" if (values % 1).any() else "%Y-%m-%d"
        minutes = _whole_minutes(DAY * values, DAY * _precision(numbers))
        return [f"{_SERIAL_ZERO + datetime.timedelta(minutes=m):{form}}" for m in minutes]
    is_military = values.max() >= 100 or all_match(r"\d{4}")
    if is_military and values.max() <= 2400 and all_match(r"\d{0,2}[0-5][05]|[05]"):
        return [f"{int(value) // 100}:{int(value) % 100:02}" for value in values]
    if not (values % 1).any():
        return numbers
    if all_match(r"\d\d?(\.[0-5][05]?)?") and any(n.endswith((".3", ".30")) for n in numbers):
        return [f"{value:.2f}".replace(".", ":") for value in values]
    is_share_of_day = np.diff(np.unique(values)).min(initial=1) < 0.06
    scale = DAY if is_share_of_day else HOUR
    minutes = _whole_minutes(scale * values, scale * _precision(numbers))
    return [f"{minute // HOUR}:{minute % HOUR:02}" for minute in minutes]


def _precision(numbers: list[str]) -> float:
    return 0.5 * 10.0 ** -max(2, *(len(number.partition(".")[2]) for number in numbers))


def _whole_minutes(minutes: np.ndarray, error: float) -> list[int]:
    """Times that were cut to a few decimals go back to the roundest step that explains them."""
    steps = (HOUR, 30, 15, 5)
    step = next((s for s in steps if (abs(minutes - s * np.round(minutes / s)) <= error).all()), 1)
    return [step * round(minute / step) for minute in minutes]


def _split(text: str) -> tuple[str, int | None, str]:
    """What precedes the first clock, its minute of the day, and what follows it."""
    if short := _SHORT_CLOCK.match(text):
        text = f"{short[1]} {short[2]}:{short[3] or '00'}{text[short.end() :]}"
    if not (clock := _CLOCK.search(text := _WORDS.get(text.casefold(), text))):
        return text, None, ""
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"].lower() == "p" else 0)
    minute = HOUR * hour + int(clock["minute"] or 0) + (int(clock["second"] or 0) >= 30)
    return re.sub(r"(?<=\d)T$| at $", "", text[: clock.start()]), minute, text[clock.end() :]


def _dash_is_offset(parts: list[tuple[str, int | None, str]]) -> bool:
    """In `04:00-05:00`, the end of a span moves on with the clock, and an offset stays."""
    dashed = [
        (-offset, (-offset - minute) % DAY)
        for _, minute, rest in parts
        if minute is not None and rest.lstrip().startswith("-")
        if (offset := leading_offset(rest)) is not None
    ]
    if len(ends := {end for end, _ in dashed}) != 1:
        return len(ends) == 2 and len({length for _, length in dashed}) > 1
    return len(dashed) > 1 or dashed[0][1] != HOUR


def _label(text: str, date: str, minute: int | None, rest: str, dash_is_offset: bool) -> Label:
    if minute is None:
        if count := _COUNT.fullmatch(text):
            return Label(number=int(count[1]))
        return Label(date=text) if _DATE.search(text) else Label()
    date = date.strip(" :,([")
    if late := re.fullmatch(r"[ ,]*(?:[A-Z]{3,4} )?(\d{4}|\d[\d./-]{5,9})", rest):
        return Label(f"{date} {late[1]}".strip(), minute)  # the year or the date comes last
    if not (dash_is_offset and leading_offset(rest)):
        rest = re.sub(r"^\s*-(?!00:?00$)|^\s*-(?=00:00$)", " to ", rest)
    zone = zone_of_cell(rest)
    _, end, after = _split(re.sub(r"^\s*\(?(UTC|GMT)?\s?[+-][\d:]+", "", rest))
    if end is None:
        return Label(date, minute, zone=zone)
    # A span may end a minute early, as 00:00-00:59 does.
    length = ((end - minute + 1) // 5 * 5) % DAY
    return Label(date, minute, None, zone_of_cell(after) if zone is None else zone, length)


def usual_length(labels: Sequence[Label]) -> int | None:
    """The length of the spans. Where the clocks change, one of them seems to have another."""
    lengths = [label.length for label in labels if label.length]
    return None if not lengths else HOUR if HOUR in lengths else mode(lengths)
