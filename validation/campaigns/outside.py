"""A campaign's outside trials. Each run audits them anew, and the folder keeps the last audit."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ucmodel.core.errors import CaseError
from ucmodel.io.files import read_json
from ucmodel.result import Result
from ucmodel.stored import FORMAT_VERSION, check_version
from validation.campaigns.jobs import Entry
from validation.common.disk import file_name, json_bytes, write_whole
from validation.experiments.outside import Outside, OutsideTrial

_FOLDER = "outside"


def audit_outside(outside: Outside, entries: Mapping[str, Entry]) -> dict[str, list[OutsideTrial]]:
    """By case. A method may lack some of the cases."""
    sources = {name: _by_case(name, each, list(entries)) for name, each in outside.sources.items()}
    found = {}
    for case, entry in entries.items():
        if own := {name: by_case[case] for name, by_case in sources.items() if case in by_case}:
            found[case] = replace(outside, sources=own).audited(entry.build())
    return found


def save_outside(folder: Path, by_case: Mapping[str, Iterable[OutsideTrial]]) -> None:
    """One file for each case and method."""
    for case, trials in by_case.items():
        documents: dict[str, dict[str, Any]] = {}
        for trial in trials:
            blank = {"format_version": FORMAT_VERSION, "case": case, "trials": []}
            documents.setdefault(trial.method, blank)["trials"].append(trial.to_dict())
        files = {f"{file_name(method)}.json": json_bytes(d) for method, d in documents.items()}
        write_whole(folder / "trials" / file_name(case) / _FOLDER, files)


def stored_outside(folder: Path) -> dict[str, list[OutsideTrial]]:
    """By case."""
    found: dict[str, list[OutsideTrial]] = {}
    for path in sorted(folder.glob(f"trials/*/{_FOLDER}/[!.]*.json")):
        try:
            check_version(stored := read_json(path))
            found.setdefault(stored["case"], []).extend(map(_trial, stored["trials"]))
        except (CaseError, LookupError, TypeError, AttributeError) as error:
            cause = error.causes[0] if isinstance(error, CaseError) else repr(error)
            raise CaseError(f"{path}: cannot be used ({cause}); move it away") from None
    return found


def _trial(stored: Mapping[str, Any]) -> OutsideTrial:
    fields: dict[str, Any] = vars(Result.from_dict(stored)) | {"seconds": 0.0}
    return OutsideTrial(**fields, source=stored["source"], fault=stored["fault"])


def _by_case(method: str, source: Any, cases: list[str]) -> Mapping[str, Any]:
    """A folder holds a folder for each case. For a single case, it may hold the trials itself."""
    found: dict[str, Any] = {}
    if isinstance(source, Mapping):
        if unknown := [str(case) for case in source if case not in cases]:
            raise CaseError(
                f"{method} has trials of {unknown[0]}, which is no case of the campaign"
            )
        found = dict(source)
    elif isinstance(source, str | os.PathLike):
        found = {case: Path(source, case) for case in cases if os.path.isdir(Path(source, case))}
    if not found and len(cases) > 1:
        raise CaseError(
            f"the outside trials of {method} need a folder for each case, named {', '.join(cases)}"
        )
    return found or {cases[0]: source}
