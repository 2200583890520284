"""Cases from tables: the units, the load, and perhaps the wind, devices, outages and network."""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ucmodel.case.spellings import Spellings
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.core.text import first_few
from ucmodel.io import case_titles as titles
from ucmodel.io.bus_load_table import demand_faults, read_bus_load, total_of
from ucmodel.io.device_tables import read_devices, read_outages
from ucmodel.io.matpower.grid import NetworkData
from ucmodel.io.network_tables import bus_names, network_layout, read_buses, read_lines
from ucmodel.io.networks import placed
from ucmodel.io.tables.figures import Figures, warn_of_name
from ucmodel.io.tables.finding import find_table
from ucmodel.io.tables.grids import CellGrid
from ucmodel.io.tables.measures import POWER, ends_name, split_suffix
from ucmodel.io.tables.series import Series, read_series, value_columns
from ucmodel.io.tables.table import Table, as_typed, is_summary, split_measure, split_title
from ucmodel.io.tables.time_axis import periods_of
from ucmodel.io.tables.time_columns import (
    TimeColumns,
    find_time_columns,
    has_hours_across,
    is_time_title,
)
from ucmodel.io.unit_table import DEFAULT_OPTIONS, TableOptions, read_units

NETWORK_TABLES = ("buses", "lines", "bus_load")
_Part = TypeVar("_Part")


def tables_on_one_bus() -> tuple[str, ...]:
    """The first two are needed."""
    return "units", "load", "wind", *titles.device_tables(), "outages"


def read_tables(
    grids: Mapping[str, Iterable[CellGrid]],
    options: TableOptions = DEFAULT_OPTIONS,
    network_data: NetworkData | None = None,
) -> dict[str, Any]:
    """The case in the JSON layout. The faults of all the tables come at once.

    The `network_data` takes the place of the table of lines.
    """
    faults: list[str] = []

    def read(name: str, reader: Callable[[Iterable[CellGrid]], _Part]) -> _Part | None:
        try:
            return reader(grids[name]) if name in grids else None
        except CaseError as error:
            faults.extend(error.faults)
            return None

    units = read("units", lambda found: read_units(found, options))
    grid, before = network_data.network if network_data else None, len(faults)
    buses = read("buses", lambda found: read_buses(found, grid.buses if grid else None))
    listed_buses = buses.shares if buses else None
    of_units = {unit.bus for unit in (units or {}).values()}
    lines = read("lines", lambda found: read_lines(found, listed_buses, of_units))
    names = bus_names(grid, buses, lines) if len(faults) == before else {}
    load = read("load", lambda found: _load(found, "bus_load" not in grids))
    loads = read("bus_load", lambda found: read_bus_load(found, names, load))
    if loads and len(faults) == before:
        faults += demand_faults(loads, load, buses is not None and any(buses.shares.values()))
        with_demand = {"demand": total_of(loads)} | (load.values if load else {})
        load = Series((load or loads).axis, with_demand)
    farms = read("wind", lambda found: _at_hours_of(load, _wind(found))) or {}
    if load and "wind" in load.values:
        if farms:
            faults.append("the wind is given both in the load's table and in one of its own")
        farms = {"wind": load.values["wind"]}
    devices = {
        table: read(table, partial(read_devices, kind))
        for table, kind in titles.device_tables().items()
        if table in grids
    }
    outages = read("outages", lambda found: load and read_outages(found, units, load.axis)) or {}
    raise_all(faults)
    assert load is not None
    of_farms = buses.buses_of(farms) if buses else {}
    bus_of = (network_data.bus_of if network_data else {}) | of_farms
    for name, events in outages.items():
        assert units is not None
        units[name] = units[name].model_copy(update={"outages": events})
    listed = set(map(Spellings(farms), bus_of))
    if (lines or network_data) and (loose := [name for name in farms if name not in listed]):
        raise CaseError(
            "on a network every renewable needs a bus; in the table buses, name each of these in "
            f"the column renewables: {first_few(loose)}"
        )
    layout = {
        "thermal_generators": units,
        "time_periods": len(load.axis),
        "period_minutes": load.axis.period_minutes,
        "timestamps": load.axis.labels,
        **devices,
        "demand": load.values["demand"],
        "reserves": load.values.get("reserve"),
        "renewable_generators": {
            name: {"power_output_minimum": [0] * len(mw), "power_output_maximum": mw}
            for name, mw in farms.items()
        },
    }
    if names or loads:
        layout["network"] = network_layout(grid, buses, lines, loads.values if loads else {})
    return placed(layout, bus_of)


def _load(grids: Iterable[CellGrid], needs_demand: bool) -> Series:
    def knows(title: str) -> bool:
        is_field = titles.field_of(title, titles.LOAD) is not None
        return is_time_title(title) or (is_field and not POWER.factor(title))  # MW marks no header

    table = find_table(grids, knows, f"the columns: hour, {', '.join(titles.LOAD)}")
    times, faults = find_time_columns(table), list[str]()
    columns = titles.find_columns(table, titles.LOAD, value_columns(table, times), faults)
    if needs_demand and "demand" not in columns:
        faults.append(f"{table.source}: column demand is missing")
    return _megawatts(table, times, columns, faults)


def _wind(grids: Iterable[CellGrid]) -> Series:
    table = find_table(grids, is_time_title, "the hour, and a column of MW for each farm")
    times, columns, faults = find_time_columns(table), dict[str, int](), []
    farms = value_columns(table, times)
    if versions := titles.versions_of_one(table.header[column] for column in farms):
        raise CaseError(
            f"{table.source}: columns {' and '.join(map(repr, versions))} seem to be the same "
            "wind, which would count more than once; keep one"
        )
    for column in farms:
        title = table.header[column]
        name = as_typed(split_measure(title)[0])
        if not name or name in columns:
            faults.append(f"{table.source}: column {title!r} must name a farm once")
        elif titles.NO_FARM.fullmatch(split_title(title)[0]):
            faults.append(f"{table.source}: column {title!r} seems no farm's output; remove it")
        columns[name] = column
    rated = [title for title in table.header if title in columns and ends_name(title)]
    for title in rated:
        if POWER.factor(word := split_suffix(title)[1]) != 1:
            warn_of_name(table, word, f"the name {title!r}")
    wind = _megawatts(table, times, columns, faults, rated)
    totals = [name for name in wind.values if is_summary(name)]
    if len(totals) == 1 < len(wind.values):
        total = wind.values.pop(totals[0])
        if not np.allclose(total, np.sum([*wind.values.values()], axis=0), rtol=0.01, atol=1):
            raise CaseError(f"{table.source}: column {totals[0]!r} is not the sum of the farms")
    return wind


def _at_hours_of(load: Series | None, wind: Series) -> dict[str, list[float]]:
    periods = periods_of(wind.axis, load.axis) if load else slice(None)
    return {name: mw[periods] for name, mw in wind.values.items()}


def _megawatts(
    table: Table,
    times: TimeColumns,
    columns: Mapping[str, int],
    faults: list[str],
    names: Collection[str] = (),
) -> Series:
    if has_hours_across(table, times):
        raise CaseError(
            f"{table.source}: has a row for each day and a column for each hour; give a row for "
            "each hour, with columns for the date, the hour and the MW"
        )
    figures = Figures(table, columns.values(), POWER, faults, names)

    def megawatts(cell: str, column: int) -> float:
        if (mw := figures(cell, column)) < 0:
            raise ValueError(f"must be 0 or more, not {mw:g}")
        return mw

    return read_series(table, times, columns, megawatts, faults, figures.energies)
