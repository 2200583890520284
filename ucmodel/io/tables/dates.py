"""Dates, in every order of day, month and year under which a whole column makes sense."""

import re
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ucmodel.core.errors import raise_all
from ucmodel.io.messages import once
from ucmodel.io.tables.zones import DAY, Minutes

_FORMATS = ("%d-%m-%Y", "%m-%d-%Y", "%d-%m-%y", "%m-%d-%y", "%y-%m-%d")
_WEEKDAY = re.compile(r"\b(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b", re.I)
_WEEK = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_DAY_NUMBER = re.compile(r"(?:day|d)? ?(\d{1,3})(?: days?)?", re.I)
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_ENGLISH = re.compile(
    rf"[\d-]*({'|'.join(_MONTHS)})(r?uary|ch|il|e|y|ust|t?ember|ober)?-[\d-]+", re.I
)
_LEAP_YEAR = 2000


class Dates(NamedTuple):
    """The midnight that begins each row's day, in minutes, for each format that fits."""

    by_format: dict[str, Minutes]
    is_dated: bool = True  # and not just numbered, or without a year


def read_dates(source: str, texts: Sequence[str]) -> Dates | None:
    """The dates, or `None` if the texts name the days in a way that is not understood."""
    distinct, rows = np.unique(np.array([text[:60] for text in texts]), return_inverse=True)
    bare = [_WEEKDAY.sub("", text).strip(" ,._") for text in distinct]
    if len(distinct) > 1 and all(map(_WEEKDAY.fullmatch, np.char.strip(distinct, " ,._"))):
        of_each = [_WEEK.index(text.strip(" ,._")[:3].casefold()) for text in distinct]
        weekdays = np.array(of_each)[rows]
        return Dates({"": DAY * np.r_[0, np.cumsum(np.diff(weekdays) % 7)]}, is_dated=False)
    if not any(re.search(r"\d", text) for text in bare):
        return None
    if all(numbers := [_DAY_NUMBER.fullmatch(text) for text in bare]):
        days = np.array([int(number[1]) for number in numbers if number])[rows]
        begins_anew = ((days[:-1] >= 6) & (days[1:] <= 1)).any()  # with a week or a month
        return None if begins_anew else Dates({"": DAY * (days - 1)}, is_dated=False)
    dashed = [re.sub(r"[\s./,年月日-]+", "-", text).strip("-") for text in bare]
    has_year = not all(text.count("-") == 1 for text in dashed)
    found = _parsed(dashed if has_year else [f"{text}-{_LEAP_YEAR}" for text in dashed])
    if all(re.fullmatch(r"\d\d?\.\d\d?\..*", text) for text in bare):
        found = {f: days for f, days in found.items() if f.startswith("%d")}  # as in 01.03.2024
    fitting = {f: days for f, days in found.items() if not np.isnat(days).any()}
    if not fitting:
        failed = min((np.isnat(days) for days in found.values()), key=np.count_nonzero)
        has_words = all(re.search(r"[^\W\d]", text) for text in dashed)
        if has_words and not all(map(_ENGLISH.fullmatch, dashed)):
            return None
        advice = "is no date, or not in the form of the others; write dates as 2024-03-01"
        raise_all(once([f"{source}: {str(text)!r} {advice}" for text in distinct[failed]]))
    by_format: dict[str, Minutes] = {}
    for form, days in fitting.items():
        minutes = (days if has_year else _in_some_year(days)).astype("datetime64[m]")
        if not any((minutes[rows].astype(np.int64) == seen).all() for seen in by_format.values()):
            by_format[form] = minutes[rows].astype(np.int64)
    return Dates(by_format, has_year)


def month_name(text: str) -> str:
    """`3` as `Mar`, which nobody can take for a day."""
    return _MONTHS[int(text) - 1] if re.fullmatch(r"0?[1-9]|1[012]", text) else text


def _parsed(texts: list[str]) -> dict[str, np.ndarray]:
    """The days under each format, and NaT where it does not fit. ISO dates fit them all."""
    import pandas as pd

    def parse(cells: Sequence[str], form: str) -> np.ndarray:
        with warnings.catch_warnings(action="ignore"):
            days = pd.to_datetime(list(cells), format=form, errors="coerce", utc=True)
        days = days.where((days.year > 1800) & (days.year < 2200))
        return days.tz_convert(None).to_numpy("datetime64[D]")

    is_plain = re.compile(r"\d{4}-\d\d?-\d\d?|\d{8}|[\d-]*[A-Za-z]{3,}[\w-]*\d").fullmatch
    plain = parse([text if is_plain(text) else "" for text in texts], "mixed")
    return {form: np.where(np.isnat(plain), parse(texts, form), plain) for form in _FORMATS}


def _in_some_year(days: np.ndarray) -> np.ndarray:
    """Days of the leap year, closed up over a 29 February that they lack and over New Year."""
    of_year = (days - np.datetime64(f"{_LEAP_YEAR}-01-01")).astype(np.int64)
    leap_day, midsummer = 59, 182
    if 365 in of_year and 0 in of_year and midsummer not in of_year:
        return np.where(of_year < midsummer, of_year + 366, of_year).astype("datetime64[D]")
    return (of_year - ((of_year > leap_day) & (leap_day not in of_year))).astype("datetime64[D]")
