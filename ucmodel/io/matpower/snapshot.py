"""A MATPOWER case on its own: one hour, in which the generators in service are all on."""

from typing import Any

import numpy as np

from ucmodel.case.faults import validate
from ucmodel.case.network import Bus
from ucmodel.case.unit import ThermalUnit
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.core.text import first_few
from ucmodel.io.dispatch_only import ALWAYS_ON
from ucmodel.io.matpower.grid import GEN_BUS, GEN_STATUS, PMAX, PMIN, bus_in, network_of
from ucmodel.io.matpower.parse import MatrixRow, Struct
from ucmodel.io.messages import once, warn

_MODEL, _NCOST, _COST = 0, 3, 4
_PIECEWISE, _POLYNOMIAL = 1, 2


def snapshot_of(struct: Struct) -> dict[str, Any]:
    """The case in the JSON layout."""
    generators = struct.table("gen")
    network, units = network_of(struct, generators), _units(struct, generators)
    if bent := [name for name, unit in units.items() if not unit.is_convex]:
        warn(
            f"{struct.source}: MATPOWER would raise a cost curve until it is convex, so its "
            f"optimum may differ; these units are read as written: {first_few(bent)}"
        )
    buses = {
        name: Bus(demand=(bus.load_share,) if bus.load_share else None)
        for name, bus in network.buses.items()
    }
    return {
        "time_periods": 1,
        "thermal_generators": units,
        "network": dict(network) | {"buses": buses},
    }


def _units(struct: Struct, generators: list[MatrixRow]) -> dict[str, ThermalUnit]:
    count, costs = len(generators), struct.table("gencost")
    if not any(row.figures[GEN_STATUS] > 0 for row in generators) or not costs:
        raise CaseError.at(
            struct.source,
            "needs generators in service in mpc.gen, and their costs in mpc.gencost; "
            "to use only its grid, give it as --network",
        )
    if len(costs) not in (count, 2 * count):  # a second half prices reactive power
        raise CaseError.at(struct.source, f"gencost has {len(costs)} rows for {count} generators")
    if "N" in struct.unread:
        raise CaseError.at(struct.source, "mpc.N: costs beyond those of gencost cannot be solved")
    names = struct.names("gen_name", count)
    if len(set(names) - {""}) < count:
        names = [f"G{number}" for number in range(1, count + 1)]
    units, faults = {}, list[str]()
    for name, row, cost in zip(names, generators, costs, strict=False):
        try:
            if row.figures[GEN_STATUS] > 0:
                units[name] = _unit(name, row, cost)
        except CaseError as error:
            faults += error.faults
    raise_all(once(faults))
    return units


def _unit(name: str, row: MatrixRow, cost: MatrixRow) -> ThermalUnit:
    place, low, high = f"{row.place} {name}", row.figures[PMIN], row.figures[PMAX]
    if low < 0:
        raise CaseError.at(
            place, f"PMIN is {low:g} MW, and a generator that draws power cannot be solved"
        )
    limits = {"power_output_minimum": low, "power_output_maximum": high}
    curve = _curve(f"{cost.place} of {name}", cost.figures, low, high)
    return validate(ThermalUnit, ALWAYS_ON | limits | curve | {"bus": bus_in(row, GEN_BUS)}, place)


def _curve(place: str, figures: list[float], low: float, high: float) -> dict[str, Any]:
    model, count, given = figures[_MODEL], figures[_NCOST], figures[_COST:]
    if model not in (_PIECEWISE, _POLYNOMIAL):
        raise CaseError.at(place, f"MODEL must be 1, piecewise, or 2, polynomial, not {model:g}")
    needed = count * (2 if model == _PIECEWISE else 1)
    if not (count.is_integer() and 0 < needed <= len(given)):
        raise CaseError.at(place, f"NCOST is {count:g}, and {len(given)} figures follow it")
    given = given[: int(needed)]
    if model == _PIECEWISE:
        points = _covering(list(zip(given[::2], given[1::2], strict=True)), low, high)
        return {"piecewise_production": [{"mw": mw, "cost": cost} for mw, cost in points]}
    *higher, quadratic, linear, constant = [0.0, 0.0, *given]
    if any(higher):
        raise CaseError.at(place, "a polynomial with terms above the quadratic cannot be solved")
    return {
        "quadratic_production": {"quadratic": quadratic, "linear": linear, "constant": constant}
    }


def _covering(
    points: list[tuple[float, float]], low: float, high: float
) -> list[tuple[float, float]]:
    """As in MATPOWER, the first and the last piece go on to the limits of output."""

    def beyond(mw: float, a: tuple[float, float], b: tuple[float, float]) -> tuple[float, float]:
        return mw, a[1] + (mw - a[0]) * (b[1] - a[1]) / (b[0] - a[0])

    if len(points) > 1 and low < points[0][0] < points[1][0]:
        points[0] = beyond(low, *points[:2])
    if len(points) > 1 and points[-2][0] < points[-1][0] < high:
        points[-1] = beyond(high, *points[-2:])
    outputs, costs = zip(*points, strict=True)
    if outputs[0] < 0 and all(np.diff(outputs) > 0):  # a part that no output reaches
        return [(0.0, float(np.interp(0, outputs, costs))), *(p for p in points if p[0] > 0)]
    return points
