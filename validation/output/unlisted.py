"""Recognises the files of a run that left no manifest, as release 0.1.0 did."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from validation.common.disk import file_name, plain_bytes


class _Run(NamedTuple):
    kind: str
    keys: str  # some of those in its JSON
    stems: str  # of its other files


_CAMPAIGN = "report spread friedman summary errors trials all-costs all-success all-rank-tests"
_CAMPAIGN += " profile mean-convergence"
_RUNS = {
    "result.json": _Run(
        "result", "method status breakdown", "schedule commitment prices dispatch convergence"
    ),
    "comparison.json": _Run(
        "result",
        "exact rank_tests",
        "report costs success rank-tests trials spread difference mean-convergence",
    ),
    "audit.json": _Run(
        "audit",
        "verdict violations",
        "audit audit-violations audit-cost audit-assumptions audit-dispatch audit-commitment",
    ),
    "campaign.json": _Run("campaign", "cases friedman", _CAMPAIGN),
    "paper.json": _Run("paper", "cases findings", f"{_CAMPAIGN} costs savings rivals"),
    "fit.json": _Run("fit", "weibull_shape calms", "fit"),
    "simulation.json": _Run("simulation", "samples expected_cost", "simulation"),
    "risk.json": _Run("risk", "plans", "risk plans"),
    "formulations.json": _Run("formulations", "formulations", "formulations"),
}
_MARKS = {
    "html": rb"<footer>Made by ucmodel ",
    "pdf": rb"/Creator \(Matplotlib",
    "png": rb"Software\0Matplotlib",
    "svg": rb"<dc:title>Matplotlib",
    "tex": rb"\A\\begin\{tabular\}\{[lr]+\}\n\\hline",
    "csv": rb"\A\W*(case|first|hour|method|name|part|per day|plan|rule|system|with),",
}
_ONE_MOMENT = 2.0  # seconds, the coarsest step of a file system's clock


def unlisted_files(folder: Path, kind: str) -> set[str]:
    """Those that look as a run of this kind left them. Looks cannot rule out an edit."""
    found: set[str] = set()
    for name, run in _RUNS.items():
        if run.kind == kind:
            with suppress(ValueError, LookupError, TypeError, RecursionError):  # not our JSON
                found.update(_files_of(folder / name, run))
    return found


def _files_of(path: Path, run: _Run) -> Iterator[str]:
    document = json.loads(plain_bytes(path) or b"")
    if document["format_version"] != 1 or not document.keys() >= set(run.keys.split()):
        return
    scheduled = [each["method"] for each in document.get("methods", ())]
    scheduled += [each["case"] for each in document.get("costs", ())]
    latest = path.stat().st_mtime + _ONE_MOMENT
    yield path.name
    for stem in (*run.stems.split(), *(f"schedule-{file_name(str(name))}" for name in scheduled)):
        for suffix, mark in _MARKS.items():
            file = path.with_name(f"{stem}.{suffix}")
            if re.search(mark, plain_bytes(file) or b"") and file.stat().st_mtime <= latest:
                yield file.name
