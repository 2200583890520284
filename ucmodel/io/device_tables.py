"""Reads the tables of stores and of outages, which have a row for each."""

from collections.abc import Collection, Iterable

from ucmodel.case.changes import Outage
from ucmodel.case.devices import Store
from ucmodel.case.faults import validate
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.io import case_titles as titles
from ucmodel.io.named_rows import named_rows
from ucmodel.io.tables.grids import Grid
from ucmodel.io.tables.time_axis import TimeAxis


def read_stores(grids: Iterable[Grid]) -> dict[str, Store]:
    stores, faults = {}, list[str]()
    for name, place, values in named_rows(grids, titles.STORES, faults):
        faults += [f"{place}: is listed more than once"] * (name in stores)
        try:
            stores[name] = validate(Store, values, place)
        except CaseError as error:
            faults += error.faults
    raise_all(faults)
    return stores


def read_outages(
    grids: Iterable[Grid], units: Collection[str] | None, axis: TimeAxis | None
) -> dict[str, list[Outage]]:
    """By unit. A period is its number, from 1, or its time as a result shows it."""
    numbers = {label: t for t, label in enumerate((axis and axis.labels) or (), 1)}
    outages: dict[str, list[Outage]] = {}
    faults: list[str] = []
    for name, place, values in named_rows(grids, titles.OUTAGES, faults, numbers):
        faults += [f"{place}: is not among the units"] * (units is not None and name not in units)
        try:
            outages.setdefault(name, []).append(validate(Outage, values, place))
        except CaseError as error:
            faults += error.faults
    raise_all(faults)
    return outages
