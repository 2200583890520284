"""The systems that ship in `cases/`."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ucmodel.io.case_tables import read_tables
from ucmodel.io.dispatch_only import always_on
from ucmodel.io.files import read_json
from ucmodel.io.tables.grids import grids_of
from ucmodel.io.unit_table import TableOptions

# Found by path and not by import, so that a user's own `cases` package cannot stand in its way.
_FOLDER = Path(__file__).resolve().parents[2] / "cases"
_WIND = "-wind"


@dataclass(frozen=True)
class BundledCase:
    """Where a bundled case comes from. A stand-in takes the place of data that was not found."""

    name: str
    source: str
    stand_ins: tuple[str, ...]


@cache
def _catalog() -> dict[str, Any]:
    catalog = read_json(_FOLDER / "catalog.json")
    usual = catalog["unless_stated"]
    return catalog | {"systems": {name: usual | own for name, own in catalog["systems"].items()}}


def bundled_cases() -> dict[str, BundledCase]:
    """The cases that `load_case` knows by name."""
    found = []
    for name, system in _catalog()["systems"].items():
        stand_ins = ("units", "load") if system["stand_in"] else ()
        found.append(BundledCase(name, system["source"], stand_ins))
        if system["with_wind"]:
            found.append(BundledCase(name + _WIND, system["source"], (*stand_ins, "wind farm")))
    return {case.name: case for case in found}


def read_bundled(name: str) -> dict[str, Any]:
    """The case in the JSON layout."""
    system = _catalog()["systems"][name.removesuffix(_WIND)]
    stems = {"units": system["tables"], "load": system.get("load", system["tables"])}
    stems |= dict.fromkeys(("buses", "lines") if system["network"] else (), system["tables"])
    grids = {table: grids_of(_FOLDER / f"{stems[table]}_{table}.csv", table) for table in stems}
    layout = read_tables(grids, TableOptions(dispatch_only=system["dispatch_only"]))
    layout = always_on(layout) if system["dispatch_only"] else layout
    units = layout["thermal_generators"]
    if system["copies"] > 1:
        units = {f"G{n}": unit for n, unit in enumerate([*units.values()] * system["copies"], 1)}
    demand = [mw * system["copies"] for mw in layout["demand"]]
    return layout | {
        "thermal_generators": units,
        "demand": demand,
        "reserves": [mw * system["reserve"] for mw in demand] if system["reserve"] else None,
        "wind_farms": _catalog()["wind_farms"] if name.endswith(_WIND) else {},
    }
