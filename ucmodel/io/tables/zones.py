"""Time zones, and the changes of their clocks. All times are minutes."""

import re
import zoneinfo
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Minutes: TypeAlias = NDArray[np.int64]
Zone: TypeAlias = int | str  # minutes ahead of UTC, or a name such as Europe/Berlin

HOUR, DAY = 60, 1440
# One zone for each common rule of summer time.
SUMMER_TIME_RULES = (
    *("Europe/Berlin", "America/New_York", "Europe/London", "Europe/Athens"),
    *("Australia/Sydney", "Pacific/Auckland"),
)
# The names of standard time, of summer time, and of whichever is in force.
_REGIONS = {
    "Europe/London": (0, "GMT", "BST", ""),
    "Europe/Lisbon": (0, "WET", "WEST", "WET"),
    "Europe/Berlin": (1, "CET MEZ", "CEST MESZ", "CET MEZ"),
    "Europe/Athens": (2, "EET", "EEST", "EET"),
    "Australia/Sydney": (10, "AEST", "AEDT", "AET"),
    "Pacific/Auckland": (12, "NZST", "NZDT", "NZT"),
    "America/New_York": (-5, "EST", "EDT", "ET EPT"),
    "America/Chicago": (-6, "CST", "CDT", "CT CPT"),
    "America/Denver": (-7, "MST", "MDT", "MT MPT"),
    "America/Los_Angeles": (-8, "PST", "PDT", "PT PPT"),
}
_OFFSETS = {"Z": 0, "UTC": 0} | {
    name: HOUR * (hours + ahead)
    for hours, *seasons, _ in _REGIONS.values()
    for ahead, names in enumerate(seasons)
    for name in names.split()
}
_REGION_OF = {
    name: region for region, (_, *names) in _REGIONS.items() for name in " ".join(names).split()
}
ABBREVIATIONS = frozenset({*_OFFSETS, *_REGION_OF})
_OFFSET = re.compile(
    r"\s*\(?(?:UTC|GMT)?\s?([+-])([01]?\d)(?::?([0-5]\d))?"
    r"(?![\d:]|[./-]\d\d?[./-]|\s?[ap]\.?m)",  # which would make it the end of a span
    re.I,
)
_LIKE_A_ZONE = re.compile(
    r"\b(?!OCT|SEPT|SAT|DST)(?:[A-Z]{2,3}T|MSK|WIB|[A-Z][a-z]+/[A-Z]\w+)\b"
    r"|(?i:\b(?:eastern|central|mountain|pacific|atlantic)\b|(?<=\()(?!local)[a-z ]+ time(?=\)))"
)


def zone_like(text: str) -> str:
    """The first word that looks like the name of a zone, whether it is known or not."""
    return match[0] if (match := _LIKE_A_ZONE.search(text)) else ""


def leading_offset(text: str) -> int | None:
    """The offset, such as `+01:00` or `UTC-5`, with which the text begins."""
    if not (match := _OFFSET.match(text)):
        return None
    return (HOUR * int(match[2]) + int(match[3] or 0)) * (-1 if match[1] == "-" else 1)


def zone_of_cell(text: str) -> Zone | None:
    """The zone that follows a time of day. There, `CET` is winter time and `CEST` summer time."""
    if (offset := leading_offset(text)) is not None:
        return offset
    name = next((name for name in _words(text) if name in ABBREVIATIONS), "")
    return _region_in(text) or _OFFSETS.get(name, _REGION_OF.get(name))


def zones_of_title(text: str) -> list[Zone]:
    """What a title may mean, the likeliest first. There, `CET` often takes in summer time."""
    if region := _region_in(text):
        return [region]
    stated = re.search(r"(?:UTC|GMT)\s?[+-].*", text, re.I)
    if stated and (offset := leading_offset(stated[0])) is not None:
        return [offset]
    names = [name for name in _words(text) if name in ABBREVIATIONS]
    fixed: list[Zone] = [_OFFSETS[name] for name in names[:1] if name in _OFFSETS]
    regions = [_REGION_OF[name] for name in names[:1] if name in _REGION_OF]
    if regions and (len(set(names)) > 1 or names[0] in _REGIONS[regions[0]][3].split()):
        return [*regions, *fixed]
    return [*fixed, *regions]


def offsets_in(zone: Zone, times: Minutes) -> tuple[Minutes, NDArray[np.bool_]]:
    """How far each time on the zone's clock is ahead of UTC, and whether that time exists."""
    if isinstance(zone, int):
        return np.full(len(times), zone), np.full(len(times), True)
    import pandas as pd

    local = pd.DatetimeIndex((60 * times).astype("datetime64[s]"))
    zoned = local.tz_localize(zone, ambiguous=~_comes_again(times), nonexistent="NaT")
    utc = zoned.tz_convert(None).to_numpy("datetime64[m]").astype(np.int64)
    exists = np.asarray(zoned.notna())
    return times - np.where(exists, utc, times), exists


def offsets_at(zone: Zone, instants: Minutes) -> Minutes:
    """How far the zone's clock is ahead of UTC at each of these times in UTC."""
    if isinstance(zone, int):
        return np.full(len(instants), zone)
    import pandas as pd

    utc = pd.DatetimeIndex((60 * instants).astype("datetime64[s]"), tz="UTC")
    local = utc.tz_convert(zone).tz_localize(None)
    return local.to_numpy("datetime64[m]").astype(np.int64) - instants


def _comes_again(times: Minutes) -> NDArray[np.bool_]:
    """Only the order of the rows tells the two passes through an hour apart, if they have one."""
    steps = np.diff(times)
    steps = steps[abs(steps) < DAY - HOUR]
    again = np.full(len(times), False)
    for direction in (1, -1):
        if (direction * steps > -HOUR).all():
            again[:] = True
            again[::direction][np.unique(times[::direction], return_index=True)[1]] = False
            break
    return again


def _words(text: str) -> list[str]:
    return re.findall("[A-Z]+", text.upper())


def _region_in(text: str) -> str | None:
    names = re.findall(r"[a-z]+(?:/[a-z_]+)+", text.lower())
    return next((_known_regions()[name] for name in names if name in _known_regions()), None)


@cache
def _known_regions() -> dict[str, str]:
    return {name.lower(): name for name in zoneinfo.available_timezones()}
