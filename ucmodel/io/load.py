"""One way in for every kind of case."""

import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ucmodel.case.doubts import doubts_in
from ucmodel.case.faults import validate
from ucmodel.case.system import FORMAT_VERSION, Case
from ucmodel.core.errors import CaseError, DataWarning
from ucmodel.core.shares import read_share
from ucmodel.core.text import period_word
from ucmodel.io import networks
from ucmodel.io.bundled import bundled_cases, read_bundled
from ucmodel.io.dispatch_only import always_on
from ucmodel.io.files import decode, parse_json, read_bytes
from ucmodel.io.matpower.parse import Struct
from ucmodel.io.matpower.snapshot import snapshot_of
from ucmodel.io.table_sources import read_folder, read_frames, read_sheets, whole_case_in
from ucmodel.io.tables.grids import is_workbook
from ucmodel.io.ucjl.convert import from_ucjl, is_ucjl
from ucmodel.io.unit_table import TableOptions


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
    network: networks.NetworkSource | None = None,
    contingencies: str | Iterable[str] | None = None,
) -> Case:
    """Read a case, and check it.

    Parameters
    ----------
    source : str, path or mapping
        The name of a bundled case, a JSON file of ours or of UnitCommitment.jl's, a MATPOWER
        ``.m`` file, a folder of tables, a workbook, or a dict. The dict has the layout of the JSON,
        or holds the pandas frames ``units`` and ``load``, and perhaps ``wind``, ``stores``,
        ``outages``, ``buses``, ``lines`` and ``bus_load``.
    reserve : float or str, optional
        A share of the demand that replaces the case's reserve, such as 0.1 or ``"10%"``.
    quadratic : str, optional
        Whether ``"a"`` or ``"c"`` is the quadratic term, in a table whose header does not tell.
    dispatch_only : bool
        Whether every unit is on before and in every hour, as in economic dispatch. The units then
        need no minimum times, start costs or initial status, and any that they have play no part.
    emission_cap, emission_price, surplus_price, reserve_shortfall_price : float, optional
        They replace the case's own.
    network : str, path, mapping or Network, optional
        A network that replaces the case's own: a MATPOWER ``.m`` file, whose loads become shares of
        the case's demand, or a JSON file or a dict in the layout of ``network``. A device without
        a ``bus`` gets that of the generator with its name in the file's ``gen_name``.
    contingencies : str or iterable of str, optional
        The lines whose loss must be withstood, in place of the network's own: ``"all"``,
        ``"none"``, or their names, in a list or between commas.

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
    >>> ucmodel.load_case("grid6", contingencies=["mine-city"]).network.contingencies
    ('mine-city',)
    """
    share = None if reserve is None else read_share("the reserve", reserve)
    if quadratic not in (None, "a", "c"):
        raise CaseError(f"the quadratic column is a or c, not {quadratic!r}")
    options = TableOptions(quadratic, bool(dispatch_only))
    if isinstance(source, Mapping):
        has_frames = "units" in source and "format_version" not in source
        label, layout = "case", read_frames(source, options) if has_frames else source
    elif isinstance(source, str) and source in bundled_cases():
        label, layout = source, read_bundled(source) | {"name": source}
    elif isinstance(source, str | os.PathLike):
        label, layout = os.fspath(source), _read_path(Path(source), options)
    elif (
        isinstance(source, list)
        and source
        and all(isinstance(s, str | os.PathLike) for s in source)
    ):
        raise CaseError("a set of scenario files cannot be solved; give one file, not a list")
    else:
        raise CaseError(f"a case is a name, a path or a dict, not {type(source).__name__}")
    if (version := layout.get("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
        cause = f"is {version!r}, but this release reads version {FORMAT_VERSION}"
        raise CaseError.at(label, f"format_version: {cause}")  # alone, since it explains the rest
    if is_ucjl(layout):
        unread = {} if contingencies is None else {"Contingencies": None}
        layout = from_ucjl({**layout, **unread}, label) | {"name": layout.get("name")}
    replaced = {"emission_cap": emission_cap, "emission_price": emission_price}
    replaced |= {"surplus_price": surplus_price, "reserve_shortfall_price": reserve_shortfall_price}
    layout = {**layout, **{name: value for name, value in replaced.items() if value is not None}}
    word = period_word(layout.get("period_minutes", 60))
    if network is not None:  # the demand may be that of the buses which it replaces
        layout = networks.with_total_demand(layout, label, word)
        layout = networks.on_network(layout, networks.read_network(network), label)
    if contingencies is not None:
        layout = networks.with_contingencies(layout, contingencies, label)
    layout = networks.with_total_demand(layout, label, word)
    case = validate(Case, always_on(layout) if dispatch_only else layout, label, word)
    for doubt in doubts_in(case):
        warnings.warn(f"{label}: {doubt}", DataWarning, stacklevel=2)
    return case if share is None else case.with_reserve(share)


def _read_path(path: Path, options: TableOptions) -> dict[str, Any]:
    if os.path.isdir(path):
        whole = whole_case_in(path)
        layout = _read_file(whole, options) if whole else read_folder(path, options)
        return {"name": path.resolve().name} | layout
    if not os.path.exists(path):
        raise CaseError(
            f"{path}: is no file, folder or bundled case. "
            f"The bundled cases are {', '.join(bundled_cases())}"
        )
    return {"name": Path(path.name.removesuffix(".gz")).stem} | _read_file(path, options)


def _read_file(path: Path, options: TableOptions) -> dict[str, Any]:
    if networks.is_matpower(path):
        return snapshot_of(Struct(path))
    raw = read_bytes(path)
    if is_workbook(raw):
        layout = read_sheets(path, raw, options)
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
