"""One way in for every kind of case."""

import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ucmodel.case.doubts import doubts_in
from ucmodel.case.faults import validate
from ucmodel.case.system import Case
from ucmodel.core.errors import CaseError, DataWarning, raise_all
from ucmodel.core.shares import read_share
from ucmodel.core.text import period_word
from ucmodel.io.bundled import bundled_cases, read_bundled
from ucmodel.io.case_tables import TABLES, read_tables
from ucmodel.io.case_titles import table_of
from ucmodel.io.dispatch_only import always_on
from ucmodel.io.files import decode, parse_json, read_bytes
from ucmodel.io.networks import with_total_demand
from ucmodel.io.tables.grids import grids_of, is_workbook, read_workbook
from ucmodel.io.ucjl.convert import from_ucjl, is_ucjl
from ucmodel.io.unit_table import Habits

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")


def load_case(
    source: str | os.PathLike[str] | Mapping[str, Any],
    *,
    reserve: float | str | None = None,
    quadratic: str | None = None,
    dispatch_only: bool = False,
    emission_cap: float | None = None,
    emission_price: float | None = None,
    surplus_price: float | None = None,
    reserve_shortfall_price: float | None = None,
) -> Case:
    """Read a case, and check it.

    Parameters
    ----------
    source : str, path or mapping
        The name of a bundled case, a JSON file of ours or of UnitCommitment.jl's, a folder of
        tables, a workbook, or a dict. The dict has the layout of the JSON, or holds the pandas
        frames ``units`` and ``load``, and perhaps ``wind``, ``stores`` and ``outages``.
    reserve : float or str, optional
        A share of the demand that replaces the case's reserve, such as 0.1 or ``"10%"``.
    quadratic : str, optional
        Whether ``"a"`` or ``"c"`` is the quadratic term, in a table whose header does not tell.
    dispatch_only : bool
        Whether every unit is on before and in every hour, as in economic dispatch. The units then
        need no minimum times, start costs or initial status, and any that they have play no part.
    emission_cap, emission_price, surplus_price, reserve_shortfall_price : float, optional
        They replace the case's own.

    Returns
    -------
    Case
        The checked case.

    Raises
    ------
    CaseError
        If the source cannot be read or is not valid. It lists the faults that were found.

    Warns
    -----
    DataWarning
        If figures are allowed, but probably not meant.

    Examples
    --------
    >>> import ucmodel
    >>> case = ucmodel.load_case("kazarlis10", reserve="5%")
    >>> case
    <Case kazarlis10: 10 units, 24 hours>
    >>> case.reserves[0]
    35.0
    """
    share = None if reserve is None else read_share("the reserve", reserve)
    if quadratic not in (None, "a", "c"):
        raise CaseError(f"the quadratic column is a or c, not {quadratic!r}")
    habits = Habits(quadratic, bool(dispatch_only))
    if isinstance(source, Mapping):
        label, layout = "case", _read_frames(source, habits) if "units" in source else source
    elif isinstance(source, str) and source in bundled_cases():
        label, layout = source, read_bundled(source) | {"name": source}
    elif isinstance(source, str | os.PathLike):
        label, layout = os.fspath(source), _read_path(Path(source), habits)
    elif (
        isinstance(source, list)
        and source
        and all(isinstance(s, str | os.PathLike) for s in source)
    ):
        raise CaseError("a set of scenario files cannot be solved; give one file, not a list")
    else:
        raise CaseError(f"a case is a name, a path or a dict, not {type(source).__name__}")
    layout = from_ucjl(layout, label) | {"name": layout.get("name")} if is_ucjl(layout) else layout
    replaced = {"emission_cap": emission_cap, "emission_price": emission_price}
    replaced |= {"surplus_price": surplus_price, "reserve_shortfall_price": reserve_shortfall_price}
    layout = {**layout, **{name: value for name, value in replaced.items() if value is not None}}
    word = period_word(layout.get("period_minutes", 60))
    layout = with_total_demand(layout, label, word)
    case = validate(Case, always_on(layout) if dispatch_only else layout, label, word)
    for doubt in doubts_in(case):
        warnings.warn(f"{label}: {doubt}", DataWarning, stacklevel=2)
    return case if share is None else case.with_reserve(share)


def _read_path(path: Path, habits: Habits) -> dict[str, Any]:
    if os.path.isdir(path):
        return {"name": path.resolve().name} | _read_folder(path, habits)
    if not os.path.exists(path):
        raise CaseError(
            f"{path}: is no file, folder or bundled case. "
            f"The bundled cases are {', '.join(bundled_cases())}"
        )
    return {"name": Path(path.name.removesuffix(".gz")).stem} | _read_file(path, habits)


def _read_file(path: Path, habits: Habits) -> dict[str, Any]:
    raw = read_bytes(path)
    if is_workbook(raw):
        sheets = read_workbook(path, raw)
        named = _by_table(path, sheets)
        raise_all(
            f"{path}: needs a sheet called {name}; it has {', '.join(sheets)}"
            for name in TABLES[:2]
            if name not in named
        )
        layout = read_tables({table: [sheets[name]] for table, name in named.items()}, habits)
    elif path.suffix.lower() in {".xls", ".xlsx"}:
        raise CaseError(f"{path}: is no .xlsx workbook, whatever its name; save it as one")
    elif path.suffix.lower() in {".csv", ".tsv"}:
        raise CaseError(
            f"{path}: give tables as the folder that holds units.csv and load.csv, "
            "or as an .xlsx workbook with the sheets units and load"
        )
    elif not isinstance(layout := parse_json(path, decode(path, raw)), dict):
        raise CaseError(f"{path}: must hold one JSON object, not {type(layout).__name__}")
    layout.pop("$schema", None)  # which tells an editor where the schema is
    return layout


def _read_folder(folder: Path, habits: Habits) -> dict[str, Any]:
    """Its tables, or else the one file that `ucmodel cases` writes in their place."""
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise CaseError(f"{folder}: cannot be read: {error.strerror}") from None
    named = _by_table(folder, (f.name for f in files if f.suffix.lower() in _TABLE_SUFFIXES))
    whole = [file for file in files if file.name in ("case.json", "case.xlsx")]
    if len(whole) == 1 and not named.keys() & TABLES[:2]:
        return _read_file(whole[0], habits)
    named = {"units": "units.csv", "load": "load.csv"} | named
    return read_tables({t: grids_of(folder / name, t) for t, name in named.items()}, habits)


def _by_table(place: Path, names: Iterable[str]) -> dict[str, str]:
    """The file or the sheet of each table."""
    found: dict[str, str] = {}
    for name in names:
        if (table := table_of(Path(name).stem)) in found:
            raise CaseError(f"{place}: holds {found[table]} and {name}; keep one")
        if table is not None:
            found[table] = name
    return {table: found[table] for table in TABLES if table in found}


def _read_frames(source: Mapping[str, Any], habits: Habits) -> dict[str, Any]:
    if "load" not in source or not source.keys() <= {*TABLES, "name"}:
        raise CaseError(
            "case: give the frames units and load, and perhaps wind, stores, outages and a name, "
            f"not {', '.join(map(str, source))}"
        )
    grids = {name: grids_of(source[name], name) for name in TABLES if name in source}
    return read_tables(grids, habits) | {"name": source.get("name")}
