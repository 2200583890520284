"""Finds a case's tables in a folder, a workbook or a dict of frames."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ucmodel.core.errors import CaseError, raise_all
from ucmodel.io.case_tables import NETWORK_TABLES, read_tables, tables_on_one_bus
from ucmodel.io.case_titles import table_of
from ucmodel.io.files import read_json
from ucmodel.io.matpower.grid import NetworkData, network_data_of
from ucmodel.io.matpower.parse import Struct
from ucmodel.io.messages import warn_unread
from ucmodel.io.tables.grids import CellGrid, filled_sheets, grids_of, read_workbook
from ucmodel.io.unit_table import TableOptions, names_buses
from ucmodel.stored import MANIFEST

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_GRID_FILE = "network.m"
_DATA_FILE = re.compile(r"(.*\.(csv|tsv|txt|xls[xm]?|ods)|case\.json|network\.m)(\.gz)?", re.I)
# Hidden files, a spreadsheet's locks, and text for people.
_NO_DATA = re.compile(r"[.~].*|(readme|licen[cs]e|notice|notes?|requirements)\.txt", re.I)


def whole_case_in(folder: Path) -> Path | None:
    """The one file that `ucmodel cases` writes in place of tables, if the folder has no tables."""
    whole = [file for file in _files(folder) if file.name in ("case.json", "case.xlsx")]
    tables = _table_files(folder)
    if (
        len(whole) != 1
        or _by_table(folder, tables, tables_on_one_bus()).keys() & tables_on_one_bus()[:2]
    ):
        return None
    beside = [name for name in _data_files(folder) if name != whole[0].name]
    warn_unread(folder, beside, f"the case is {whole[0].name}")
    return whole[0]


def read_folder(folder: Path, options: TableOptions) -> dict[str, Any]:
    """The case in the JSON layout."""

    def grids(name: str, table: str) -> Iterable[CellGrid]:
        return grids_of(folder / name, table)

    files = _table_files(folder)
    named = {"units": "units.csv"} | _by_table(folder, files, tables_on_one_bus())
    has_buses = names_buses(grids(named["units"], "units"))
    network_data = _own_network(folder, has_buses)
    named |= _network_tables(folder, files, has_buses or network_data is not None)
    if network_data and "lines" in named:
        raise CaseError(f"{folder}: holds {named['lines']} and {_GRID_FILE}; keep one")
    if "bus_load" not in named:
        named.setdefault("load", "load.csv")
    known = *_named_for(files, _all_tables()), *_grid_files(folder)
    others = [name for name in _data_files(folder) if name not in known]
    warn_unread(folder, others, f"{_no_such_table()}, as {', '.join(_SUFFIXES)}")
    by_table = {table: grids(name, table) for table, name in named.items()}
    return read_tables(by_table, options, network_data)


def read_sheets(path: Path, raw: bytes, options: TableOptions) -> dict[str, Any]:
    """The case in the JSON layout."""
    sheets = read_workbook(path, raw)
    named = _by_table(path, sheets, tables_on_one_bus())
    if "units" in named:  # a sheet can be read only once, so the look at its header has its own
        has_network = bool(_named_for(sheets, NETWORK_TABLES))
        has_buses = has_network and names_buses([read_workbook(path, raw)[named["units"]]])
        named |= _network_tables(path, sheets, has_buses)
    raise_all(
        f"{path}: needs a sheet called {name}; it has {', '.join(sheets)}"
        for name in tables_on_one_bus()[: 1 if "bus_load" in named else 2]
        if name not in named
    )
    others = filled_sheets(sheets, but=_named_for(sheets, _all_tables()))
    warn_unread(path, others, _no_such_table())
    return read_tables({table: [sheets[name]] for table, name in named.items()}, options)


def read_frames(source: Mapping[str, Any], options: TableOptions) -> dict[str, Any]:
    """The case in the JSON layout."""
    tables = _all_tables()
    others = [key for key in source if key not in (*tables, "name")]
    are_frames = all(hasattr(source[key], "iloc") for key in others)
    if not (source.keys() & {"load", "bus_load"} and are_frames):
        raise CaseError(
            f"case: give the frames units and load, and perhaps {', '.join(tables[2:])} and a "
            f"name, not {', '.join(map(str, source))}"
        )
    warn_unread("case", [str(key) for key in others], _no_such_table())
    grids = {name: grids_of(source[name], name) for name in tables if name in source}
    return read_tables(grids, options) | {"name": source.get("name")}


def _all_tables() -> tuple[str, ...]:
    return *tables_on_one_bus(), *NETWORK_TABLES


def _no_such_table() -> str:
    return f"a case has only the tables {', '.join(_all_tables())}"


def _files(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError as error:
        raise CaseError(f"{folder}: cannot be read: {error.strerror}") from None


def _table_files(folder: Path) -> list[str]:
    names = [file.name for file in _files(folder) if file.suffix.lower() in _SUFFIXES]
    return [name for name in names if not _NO_DATA.fullmatch(name)]


def _data_files(folder: Path) -> list[str]:
    """Those that look like a part of a case, without the results that we wrote beside it."""
    try:
        ours = set(read_json(folder / MANIFEST)["files"])
    except (CaseError, LookupError, TypeError):
        ours = set()
    names = [file.name for file in _files(folder) if file.name not in ours]
    return [name for name in names if _DATA_FILE.fullmatch(name) and not _NO_DATA.fullmatch(name)]


def _grid_files(folder: Path) -> list[str]:
    return [file.name for file in _files(folder) if file.name.lower() == _GRID_FILE]


def _named_for(names: Iterable[str], tables: tuple[str, ...]) -> list[str]:
    return [name for name in names if table_of(Path(name).stem) in tables]


def _by_table(place: Path, names: Iterable[str], tables: tuple[str, ...]) -> dict[str, str]:
    """The file or the sheet of each of the tables."""
    found: dict[str | None, str] = {}
    for name in _named_for(names, tables):
        if found.setdefault(table := table_of(Path(name).stem), name) != name:
            raise CaseError(f"{place}: holds {found[table]} and {name}; keep one")
    return {table: found[table] for table in tables if table in found}


def _network_tables(place: Path, names: Iterable[str], has_buses: bool) -> dict[str, str]:
    """Beside units that have no buses, tables with such names may be about anything."""
    if has_buses:
        return _by_table(place, names, NETWORK_TABLES)
    warn_unread(place, _named_for(names, NETWORK_TABLES), "the units have no column bus")
    return {}


def _own_network(folder: Path, has_buses: bool) -> NetworkData | None:
    """The same holds for the grid's file, unless it names generators."""
    if not (names := _grid_files(folder)):
        return None
    try:
        struct = Struct(folder / names[0])
    except CaseError as error:
        if has_buses:
            raise
        warn_unread(folder, names, f"the units have no column bus, and {error}")
        return None
    if has_buses or "gen_name" in struct.fields:
        return network_data_of(struct)
    warn_unread(folder, names, "the units have no column bus, and it has no gen_name")
    return None
