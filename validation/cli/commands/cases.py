"""`ucmodel cases`, which lists the bundled cases, or writes one as files to edit."""

import os
from dataclasses import asdict
from typing import Any

from ucmodel.case.system import FORMAT_VERSION, Case
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.io.bundled import BundledCase, bundled_cases
from ucmodel.io.export import FORMATS, as_csv, as_json, case_files
from ucmodel.io.load import load_case
from ucmodel.io.network_export import is_respelt_by_tables
from validation.cli import steps
from validation.cli.options import Options
from validation.common.locked_folder import locked
from validation.common.text import NOTHING, table

_CAVEAT = (
    "A stand-in takes the place of data that the paper does not give.\n"
    "Costs that rest on a stand-in cannot be compared with the paper's."
)


def run(given: Options) -> bool:
    if "case" in given and "out" in given:
        _write(given, steps.read_case(given))
    elif given.among("case", "out", "format") or steps.reading_options(given):
        raise CaseError("to write a case, give both its name and --out DIR")
    else:
        _list(given)
    return True


def _list(given: Options) -> None:
    entries = [_entry(bundled) for bundled in bundled_cases().values()]
    rows = [("name", "units", "hours", "stand-ins", "source")]
    for entry in entries:
        size, stand_ins = (str(entry["units"]), str(entry["hours"])), ", ".join(entry["stand_ins"])
        rows.append((entry["name"], *size, stand_ins or NOTHING, entry["source"]))
    document = {"format_version": FORMAT_VERSION, "cases": entries}
    steps.show(given, document, f"{table(rows, '<>><<')}\n\n{_CAVEAT}")


def _entry(bundled: BundledCase) -> dict[str, Any]:
    case = load_case(bundled.name)
    return asdict(bundled) | {"units": len(case.thermal_generators), "hours": case.time_periods}


def _write(given: Options, case: Case) -> None:
    folder, files = given["out"], _files(case, given.get("format"))
    with locked(folder) as held:
        raise_all(
            f"{folder / name}: exists, and may hold your edits; remove it, or use another folder"
            for name in case_files()
            if os.path.lexists(folder / name)
        )
        held.change(files)
    steps.introduce(given, case)
    paths = [str(folder / name) for name in files]
    text = f"Wrote {', '.join(paths)}. Give the folder as CASE to any command."
    if case.wind_farms and "case.json" not in files:
        text += "\nTables hold the wind farms' expected output. Only json holds their law."
    steps.show(given, {"format_version": FORMAT_VERSION, "files": paths}, text)


def _files(case: Case, form: str | None) -> dict[str, bytes]:
    if form is None:
        try:
            has_points = any(unit.piecewise_production for unit in case.thermal_generators.values())
            is_respelt = case.network is not None and is_respelt_by_tables(case.network)
            return as_json(case) if case.wind_farms or has_points or is_respelt else as_csv(case)
        except CaseError:
            return as_json(case)
    if form.lower() not in FORMATS:
        raise CaseError(f"unknown format {form!r}; use {', '.join(FORMATS)}")
    return FORMATS[form.lower()](case)
