"""The buses and branches of a MATPOWER case, as a network."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from ucmodel.case.faults import validate
from ucmodel.case.network import NO_LIMIT, Line, Network
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.core.text import first_few
from ucmodel.io.matpower.parse import MatrixRow, Struct
from ucmodel.io.messages import once, warn
from ucmodel.io.place_names import LineNamer

# MATPOWER's names for the columns, which count from 0 here.
BUS_I, BUS_TYPE, PD, GS = 0, 1, 2, 4
F_BUS, T_BUS, BR_X, RATE_A, RATE_C, TAP, SHIFT, BR_STATUS, ANGMIN = 0, 1, 3, 5, 7, 8, 9, 10, 11
GEN_BUS, GEN_STATUS, PMAX, PMIN = 0, 7, 8, 9
DC_STATUS = 2
_SLACK, _ISOLATED = 3, 4
_FULL_TURN = 360  # degrees
_OTHER_RULES = {"A": "constraints of its own", "if": "limits on interfaces"}


class NetworkData(NamedTuple):
    """A network, and the buses of the generators that its file names."""

    source: str
    network: Network
    bus_of: dict[str, str]


def network_data_of(struct: Struct) -> NetworkData:
    """The loads become shares. A name that generators at two buses have places neither."""
    generators, buses = struct.table("gen"), dict[str, set[str]]()
    for name, row in zip(struct.names("gen_name", len(generators)), generators, strict=False):
        buses.setdefault(name, set()).add(bus_in(row, GEN_BUS))
    bus_of = {name: found.pop() for name, found in buses.items() if len(found) == 1}
    return NetworkData(struct.source, network_of(struct, generators), bus_of)


def network_of(struct: Struct, generators: list[MatrixRow]) -> Network:
    """Each bus has its load, in MW, as its `load_share`."""
    raise_all(_field_faults(struct))
    buses, branches, base = _buses(struct), struct.table("branch"), struct.table("baseMVA")
    namer = LineNamer()
    named = {namer(bus_in(row, F_BUS), bus_in(row, T_BUS)): row for row in branches}
    closed = {name: row for name, row in named.items() if row.figures[BR_STATUS]}
    ends = [(row, column) for row in closed.values() for column in (F_BUS, T_BUS)]
    ends += [(row, GEN_BUS) for row in generators if row.figures[GEN_STATUS] > 0]
    faults = [fault for row, column in ends for fault in _end_faults(row, column, buses)]
    loads = {bus: row.figures[PD] + row.figures[GS] for bus, row in buses.items()}
    kinds = {bus: row.figures[BUS_TYPE] for bus, row in buses.items()}
    faults += [
        f"{row.place} {bus}: is isolated (type 4), but has a load of {loads[bus]:g} MW"
        for bus, row in buses.items()
        if kinds[bus] == _ISOLATED and loads[bus]
    ]
    lines = {}
    for name, row in closed.items():
        try:
            lines[name] = validate(Line, _line(row), f"{row.place} {name}")
        except CaseError as error:
            faults += error.faults
    raise_all(once(faults))
    layout = {
        "buses": {b: {"load_share": mw} for b, mw in loads.items() if kinds[b] != _ISOLATED},
        "lines": lines,
        "reference_bus": next((bus for bus in buses if kinds[bus] == _SLACK), None),
        "base_mva": base[0].figures[0] if base else None,
    }
    network = validate(Network, layout, struct.source)
    _warn_of_omissions(struct, network, closed)
    return network


def bus_in(row: MatrixRow, column: int) -> str:
    """The name of the bus whose number is in the column."""
    if not (number := row.figures[column]).is_integer():
        raise CaseError.at(row.place, f"the number of a bus must be whole, not {number:g}")
    return str(int(number))


def _field_faults(struct: Struct) -> Iterator[str]:
    for field in ("baseMVA", "branch"):
        if field not in struct.fields:
            yield f"{struct.source}: mpc.{field} is missing"
    for field, what in _OTHER_RULES.items():
        if field in struct.unread:
            line = struct.fields[field].line
            yield f"{struct.source}: line {line}: mpc.{field}: {what} cannot be solved"


def _buses(struct: Struct) -> dict[str, MatrixRow]:
    buses: dict[str, MatrixRow] = {}
    for row in struct.table("bus"):
        if buses.setdefault(bus := bus_in(row, BUS_I), row) is not row:
            raise CaseError(f"{row.place} {bus}: is listed more than once")
    return buses


def _end_faults(row: MatrixRow, column: int, buses: dict[str, MatrixRow]) -> Iterator[str]:
    if (bus := bus_in(row, column)) not in buses:
        yield f"{row.place}: there is no bus {bus}"
    elif buses[bus].figures[BUS_TYPE] == _ISOLATED:
        yield f"{row.place}: is in service, but bus {bus} is isolated (type 4)"


def _line(row: MatrixRow) -> dict[str, Any]:
    normal, emergency = (
        None if mw == 0 or mw >= NO_LIMIT else mw
        for mw in (row.figures[RATE_A], row.figures[RATE_C])
    )
    return {
        "from_bus": bus_in(row, F_BUS),
        "to_bus": bus_in(row, T_BUS),
        "reactance": row.figures[BR_X] * (row.figures[TAP] or 1),
        "phase_shift": row.figures[SHIFT],
        "limit": normal,
        "emergency_limit": NO_LIMIT if normal and not emergency else emergency,
    }


def _warn_of_omissions(struct: Struct, network: Network, branches: dict[str, MatrixRow]) -> None:
    for field in struct.unread:
        advice = "; --reserve sets a reserve" if field == "reserves" else ""
        warn(f"{struct.source}: mpc.{field} is not read{advice}")
    links = [row for row in struct.table("dcline") if row.figures[DC_STATUS]]
    if names := [f"{bus_in(row, F_BUS)}-{bus_in(row, T_BUS)}" for row in links]:
        warn(f"{struct.source}: DC lines are left out, and carry nothing: {first_few(names)}")
    if names := [
        name
        for name, row in branches.items()
        if _angle_can_bind(row, network.lines[name], network.base_mva)
    ]:
        warn(f"{struct.source}: the limits on angles are left out: {first_few(names)}")


def _angle_can_bind(row: MatrixRow, line: Line, base_mva: float) -> bool:
    """As in MATPOWER, a full turn means no limit, and so does 0, but only at both ends."""
    low, high, *_ = [*row.figures[ANGMIN:], 0, 0]
    if low == high == 0:
        return False
    swing = math.degrees(abs(line.reactance) * (row.figures[RATE_A] or math.inf) / base_mva)
    least, most = line.phase_shift - swing, line.phase_shift + swing
    return low > max(least, -_FULL_TURN) or high < min(most, _FULL_TURN)
