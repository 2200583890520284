"""Reads the tables of devices and of outages, which have a row for each."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable

from ucmodel.case.changes import Outage
from ucmodel.case.faults import validate
from ucmodel.case.spellings import Spellings
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.devices.device import Device, Kind
from ucmodel.io import case_titles as titles
from ucmodel.io.named_rows import named_rows
from ucmodel.io.tables.grids import CellGrid
from ucmodel.io.tables.time_axis import TimeAxis

_SECONDS = re.compile(r"(?<=\d:\d\d):00")
_LEADING_ZERO = re.compile(r"\b0(?=\d)")


def read_devices(kind: Kind, grids: Iterable[CellGrid]) -> dict[str, Device]:
    devices, faults = {}, list[str]()
    for name, place, values in named_rows(grids, titles.titles_of(kind), faults):
        if name in devices:
            faults.append(f"{place}: is listed more than once")
        try:
            devices[name] = validate(kind.record, values, place)
        except CaseError as error:
            faults += error.faults
    raise_all(faults)
    return devices


def read_outages(
    grids: Iterable[CellGrid], units: Collection[str] | None, axis: TimeAxis
) -> dict[str, list[Outage]]:
    """By unit. A period is its number, from 1, or its time as a result or the load has it."""
    outages: dict[str, list[Outage]] = {}
    faults: list[str] = []
    spelt = Spellings(units)
    for given, place, values in named_rows(grids, titles.OUTAGES, faults, _periods(axis)):
        name = spelt(given)
        if units is not None and name not in units:
            faults.append(f"{place}: is not among the units")
        try:
            outages.setdefault(name, []).append(validate(Outage, values, place))
        except CaseError as error:
            faults += error.faults
    raise_all(faults)
    return outages


def _periods(axis: TimeAxis) -> Callable[[str], int]:
    """From a time to the number of its period."""
    labels = axis.labels or []
    named = {(_plain(label), t) for each in axis.spellings for t, label in enumerate(each, 1)}
    numbers, counts = dict(named), Counter(time for time, _ in named)

    def period_at(cell: str) -> int:
        if counts[time := _plain(cell)] == 1:
            return numbers[time]
        if counts[time]:
            cause = "is the time of several periods"
        elif labels:
            cause = f"is none of the load's times, which run from {labels[0]} to {labels[-1]}"
        else:
            cause = "is a time, but the load's periods have none"
        raise ValueError(f"{cell!r} {cause}; you may give the period's number")

    return period_at


def _plain(time: str) -> str:
    return _LEADING_ZERO.sub("", _SECONDS.sub("", time.replace("T", " ")))
