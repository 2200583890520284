"""Reads the table that has a column of load for each bus."""

import re
from collections.abc import Collection, Iterable

import numpy as np

from ucmodel.case.spellings import Spellings
from ucmodel.core.errors import CaseError
from ucmodel.core.text import period_word
from ucmodel.io.messages import once
from ucmodel.io.place_names import bus_name
from ucmodel.io.tables.figures import Figures
from ucmodel.io.tables.finding import find_table
from ucmodel.io.tables.grids import CellGrid
from ucmodel.io.tables.measures import POWER, split_suffix
from ucmodel.io.tables.series import Series, read_series, value_columns
from ucmodel.io.tables.table import is_summary, split_measure
from ucmodel.io.tables.time_axis import periods_of
from ucmodel.io.tables.time_columns import find_time_columns, is_time_title


def read_bus_load(grids: Iterable[CellGrid], buses: Collection[str], load: Series | None) -> Series:
    """By bus, in the periods of the `load` if there is one. Without `buses`, any name will do."""
    table = find_table(grids, is_time_title, "the hour, and a column of MW for each bus")
    times, columns, faults = find_time_columns(table), dict[str, int](), list[str]()
    figured, totals, spelt = set(value_columns(table, times)), [], Spellings(buses)
    for column, title in enumerate(table.header):
        name, place = _bus_of(title, buses, spelt), f"{table.source}: column {title!r}"
        if column not in figured:
            if name in buses and column not in (times.main, times.date):
                faults.append(f"{place} is not read as a load; give the bus another name")
            continue
        if name in columns:
            faults.append(f"{place}: bus {name} is given more than once")
        elif name not in buses and is_summary(name):
            totals.append(name)
        elif buses and name not in buses:
            faults.append(f"{place}: there is no bus {name}")
        columns[name] = column
    faults = once(faults)
    if columns.keys() <= {*totals}:
        faults.append(f"{table.source}: has no column for a bus")
    figures = Figures(table, columns.values(), POWER, faults, buses)
    found = read_series(table, times, columns, figures, faults, figures.energies)
    for name, total in [(name, found.values.pop(name)) for name in totals]:
        if not np.allclose(total, total_of(found), rtol=0.01, atol=1):
            raise CaseError(f"{table.source}: column {name!r} is not the sum of the buses")
    if load is None:
        return found
    periods = periods_of(found.axis, load.axis)
    return Series(found.axis, {bus: mw[periods] for bus, mw in found.values.items()})


def total_of(loads: Series) -> list[float]:
    """The demand of all buses together."""
    return (np.sum([*loads.values.values()], axis=0).round(9) + 0.0).tolist()


def demand_faults(loads: Series, load: Series | None, has_shares: bool) -> list[str]:
    """Shares need a demand to share out. Without them, the buses' loads must add up to it."""
    source, total = loads.axis.source, total_of(loads)
    if load is None or "demand" not in load.values:
        cause = "gives all of the demand, so load_share has none to share; remove that column"
        return [f"{source}: {cause}, or add the table load"] if has_shares else []
    demand, word = load.values["demand"], period_word(load.axis.period_minutes)
    return [
        f"{source}: {word} {t + 1}: the buses' loads add up to {total[t]:,.10g} MW, and "
        f"{load.axis.source} has {demand[t]:,.10g} MW; make them agree, or leave that demand out"
        for t in np.flatnonzero(~np.isclose(total, demand, rtol=1e-9, atol=1e-6))[:1]
        if not has_shares
    ]


def _bus_of(title: str, buses: Collection[str], spelt: Spellings) -> str:
    """`Bus 7 (MW)` is bus 7, unless a bus has more of that title as its name."""
    bare = split_suffix(split_measure(title)[0])[0]
    parts = title, split_measure(title)[0], bare, re.sub(r"(?i)^(bus|node)[\s_]*", "", bare)
    names = map(spelt, map(bus_name, parts))
    return next((name for name in names if name in buses), bus_name(bare))
