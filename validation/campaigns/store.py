"""A campaign's trials on disk: one file each, written whole or not at all."""

import os
import shutil
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import BaseModel

from ucmodel.case.faults import validate
from ucmodel.core.errors import CaseError
from ucmodel.io.files import read_json
from ucmodel.result import Progress, Result
from ucmodel.stored import FORMAT_VERSION, check_version
from validation.common.disk import file_name, free_path, json_bytes, write_whole, writing_to

Key: TypeAlias = tuple[str, str, int | None]
_EARLIER = "earlier"


class StoredTrial(BaseModel):
    """One solve of a campaign, as its file holds it. It has a result, or else an error.

    Attributes
    ----------
    format_version : int
        The version of the file format.
    case, method : str
        The names of the case and the method. An exact solve is a trial too.
    case_hash : str
        A hash of the case's figures and the model's options.
    seed : int or None
        The seed of the trial. An exact solve has none.
    options : dict
        The budget and the limits of the solve.
    code_hash, parts_hash : str or None
        Hashes of the user's own method and parts of the formulation. The second covers the rules.
    rules : list of str
        The names of the user's rules.
    rules_hash : str or None
        A hash of those rules alone.
    interpreter : str or None
        The version of Python for which those hashes hold.
    drawn_seed : int or None
        The campaign's first seed, if it was given none.
    true_costs : bool
        Whether its optimiser was to be told true costs even where each takes an LP.
    params : dict
        The parameters of its search that differ from their defaults. The result holds them all.
    versions : dict
        The versions of the software that ran it.
    result : dict or None
        The result, as plain values.
    history : list of Progress
        The course of the solve.
    convergence : list of tuple
        The best cost by the count of evaluations. Trials of earlier releases have none.
    error : str or None
        The error in which it ended.
    """

    format_version: int = FORMAT_VERSION
    case: str
    case_hash: str
    method: str
    seed: int | None
    options: dict[str, Any]
    code_hash: str | None = None  # of a user's function
    parts_hash: str | None = None  # of the user's parts of the formulation, and rules
    rules: list[str] = []
    rules_hash: str | None = None
    interpreter: str | None = None  # that these hashes hold for; release 0.1.0 stored none
    drawn_seed: int | None = None  # the campaign's first seed, if it was given none
    true_costs: bool = False
    params: dict[str, Any] = {}
    versions: dict[str, str] = {}
    result: dict[str, Any] | None = None
    history: list[Progress] = []
    convergence: list[tuple[int, float]] = []
    error: str | None = None

    @property
    def key(self) -> Key:
        """The case, the method and the seed, which together identify a trial."""
        return self.case, self.method, self.seed

    @property
    def is_miscopied(self) -> bool:
        """Whether it bears the name of a case that release 0.1.0 bundled with wrong figures."""
        return self.interpreter is None and self.case in ("ieee19", "ieee19-wind")

    def as_result(self) -> Result:
        """Read the stored result.

        Returns
        -------
        Result
            The result. A trial that ended in an error gives one without a schedule.
        """
        if self.result is None:
            return Result(self.method, "no_solution", 0.0, seed=self.seed)
        result = Result.from_dict(self.result, tuple(self.history))
        told = result.costs_told
        is_recorded = "convergence" in self.model_fields_set and result.cost is not None
        if told is None and result.evaluations and is_recorded:
            # Release 0.2.0 does not say, but it has a convergence only where its costs were true.
            told = "true" if self.convergence else "estimate"
        return replace(result, convergence=tuple(self.convergence), costs_told=told)


def case_folder(folder: Path, case: str) -> Path:
    """Return the folder that keeps the trials of one case."""
    return folder / "trials" / file_name(case)


def save_trial(folder: Path, trial: StoredTrial) -> None:
    """It replaces its own failure, and no other file."""
    stem = file_name(trial.method) + ("" if trial.seed is None else f".{trial.seed}")
    path = case_folder(folder, trial.case) / f"{stem}.json"
    while os.path.lexists(path) and not _is_failure_of(trial, path):
        path = path.with_stem(f"{path.stem}.new")
    write_whole(path.parent, {path.name: json_bytes(trial.model_dump())})


def stored_trials(folder: Path) -> dict[Path, StoredTrial]:
    """Read every trial in a campaign's folder, by its path."""
    return {path: _read_trial(path) for path in sorted(folder.glob("trials/*/[!.]*.json"))}


def by_key(trials: Iterable[StoredTrial]) -> dict[Key, StoredTrial]:
    """Of two copies, one that has a result counts."""
    found: dict[Key, StoredTrial] = {}
    for trial in trials:
        if trial.error is None or trial.key not in found:
            found[trial.key] = trial
    return found


def put_away(folder: Path, paths: Sequence[Path]) -> None:
    """Move these trials to a campaign of their own inside the folder."""
    place = free_path(folder, _EARLIER)
    with writing_to(folder):
        for path in paths:
            (moved := place / path.relative_to(folder)).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(path, moved)


def earlier_campaigns(folder: Path) -> tuple[Path, ...]:
    """Those that `put_away` has made."""
    return tuple(sorted(path.parent for path in folder.glob(f"{_EARLIER}-[0-9]*/trials")))


def _is_failure_of(trial: StoredTrial, path: Path) -> bool:
    with suppress(CaseError):
        stored = _read_trial(path)
        return stored.key == trial.key and stored.error is not None
    return False


def _read_trial(path: Path) -> StoredTrial:
    try:
        stored = read_json(path)
        check_version(stored if isinstance(stored, dict) else {})
        trial = validate(StoredTrial, stored, str(path))
        trial.as_result()
    except (CaseError, KeyError) as error:
        cause = error.causes[0] if isinstance(error, CaseError) else error
        raise CaseError(f"{path}: cannot be used ({cause}); move it away to run it again") from None
    return trial
