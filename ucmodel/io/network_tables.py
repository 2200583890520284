"""Reads the tables of buses and of lines, and makes a network of them."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from ucmodel.case.faults import validate
from ucmodel.case.network import Line, Network
from ucmodel.case.spellings import Spellings
from ucmodel.core import limits
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.io import case_titles as titles
from ucmodel.io.messages import once, warn
from ucmodel.io.named_rows import named_rows
from ucmodel.io.place_names import LineNamer, bus_name
from ucmodel.io.tables.grids import CellGrid
from ucmodel.io.tables.table import as_typed


class BusTable(NamedTuple):
    """What the table of buses says."""

    shares: dict[str, float | None]
    reference: str | None
    renewables: list[tuple[str, str, str]]  # the place, the bus, and the cell that lists them

    def buses_of(self, farms: Collection[str]) -> dict[str, str]:
        """Return the bus of each of the farms that the table lists."""
        bus_of, faults, spelt = dict[str, str](), [], Spellings(farms)
        for place, bus, cell in self.renewables:
            for farm in map(spelt, _listed(cell, farms)):
                if farm not in farms:
                    faults.append(f"{place}: there is no renewable {farm}")
                elif bus_of.setdefault(farm, bus) != bus:
                    faults.append(f"{place}: renewable {farm} is at bus {bus_of[farm]} too")
        raise_all(faults)
        return bus_of


class LineTable(NamedTuple):
    """What the table of lines says."""

    lines: dict[str, Line]
    contingencies: list[str]


def read_buses(grids: Iterable[CellGrid], known: Collection[str] | None) -> BusTable:
    """If a grid's file makes the buses `known`, the table may list only some of them."""
    shares, renewables = dict[str, float | None](), []
    reference, faults = None, list[str]()
    for name, place, values in named_rows(grids, titles.BUSES, faults, most=limits.BUSES):
        if name in shares:
            faults.append(f"{place}: is listed more than once")
        if known is not None and name not in known:
            faults.append(f"{place}: is not in network.m")
        shares[name] = values.get("load_share")
        if values.get("reference"):
            if reference:
                faults.append(f"{place}: is the reference, and so is bus {reference}")
            reference = reference or name
        if "renewables" in values:
            renewables.append((place, name, values["renewables"]))
    raise_all(faults)
    return BusTable(shares, reference, renewables)


def read_lines(
    grids: Iterable[CellGrid], buses: Collection[str] | None, of_units: Collection[str | None] = ()
) -> LineTable:
    """The ends are checked against the `buses`, if they are known.

    Otherwise two spellings are one bus, unless both are among the buses `of_units`.
    """
    found, namer, faults, unknown = LineTable({}, []), LineNamer(), list[str](), list[str]()
    ends, spelt, first_spelt = ("from_bus", "to_bus"), Spellings(buses), dict[str, str]()

    def bus_called(name: str) -> str:
        if buses is not None:
            return spelt(name)
        first = first_spelt.setdefault(name.casefold(), name)
        if name in of_units and first in of_units:
            return name
        if first != name:
            warn(
                f"bus {name} is taken to be bus {first}; if they differ, list both in a table buses"
            )
        return first

    rows = named_rows(
        grids,
        titles.LINES,
        faults,
        most=limits.LINES,
        required=(*ends, "reactance"),
        name_from=lambda cells: namer(*(bus_name(cells.get(end, "?")) for end in ends)),
    )
    for name, place, values in rows:
        if name in found.lines:
            faults.append(f"{place}: is listed more than once")
        if values.get("contingency"):
            found.contingencies.append(name)
        values.update({end: bus_called(values[end]) for end in ends if end in values})
        figures = {field: values[field] for field in values.keys() & Line.model_fields}
        try:
            found.lines[name] = validate(Line, figures, place)
        except CaseError as error:
            faults += error.faults
        if buses is not None:
            named = [values[end] for end in ends if end in values]
            unknown += [f"{place}: there is no bus {bus}" for bus in named if bus not in buses]
    raise_all(faults + once(unknown))
    return found


def bus_names(
    grid: Network | None, buses: BusTable | None, lines: LineTable | None
) -> dict[str, None]:
    """In order: those of a `grid` from another file, or else of the table, or else of the lines."""
    if grid:
        return dict.fromkeys(grid.buses)
    if buses:
        return dict.fromkeys(buses.shares)
    ends = ((line.from_bus, line.to_bus) for line in (lines.lines.values() if lines else ()))
    return dict.fromkeys(bus for pair in ends for bus in pair)


def network_layout(
    grid: Network | None,
    buses: BusTable | None,
    lines: LineTable | None,
    loads: Mapping[str, list[float]],
) -> dict[str, Any]:
    """The tables' shares or `loads` take the place of the shares that a `grid` came with."""
    shares = {name: share for name, share in (buses.shares if buses else {}).items() if share}
    if grid and not (shares or loads):
        shares = {name: bus.load_share for name, bus in grid.buses.items()}
    layout = dict(grid or ()) | (lines._asdict() if lines else {})
    layout["buses"] = {
        name: {"demand": loads.get(name), "load_share": shares.get(name, 0.0)}
        for name in bus_names(grid, buses, lines) or loads
    }
    return layout | ({"reference_bus": buses.reference} if buses and buses.reference else {})


def _listed(cell: str, farms: Collection[str]) -> list[str]:
    """A comma parts two names, unless it is within one."""
    parts = (as_typed(part.strip()) for part in cell.split(";"))
    names = (name for part in parts for name in ([part] if part in farms else part.split(",")))
    return [name.strip() for name in names if name.strip()]
