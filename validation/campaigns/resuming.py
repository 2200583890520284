"""Which of a folder's trials a campaign may go on from."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from heuristics.params import listed_changes
from ucmodel.core.errors import raise_all
from validation.campaigns.costs_told import told_alike
from validation.campaigns.fingerprint import INTERPRETER
from validation.campaigns.jobs import Job
from validation.campaigns.store import Key, StoredTrial, by_key, put_away, stored_trials
from validation.campaigns.users_code import file_hash


def resume(folder: Path, jobs: Sequence[Job]) -> tuple[list[Job], dict[Key, StoredTrial]]:
    """The jobs as they go on from the folder, and the trials that stand.

    A trial that can be neither trusted nor refused is put away.
    """
    stored = stored_trials(folder)
    asked = _Asked(jobs)
    standing = {path: trial for path, trial in stored.items() if not asked.doubts(trial)}
    trials = by_key(standing.values())
    clashes = dict.fromkeys(clash for trial in trials.values() for clash in asked.clashes(trial))
    raise_all(f"{folder}: holds trials {clash}; use another folder" for clash in clashes)
    jobs, unlike = told_alike(jobs, standing)
    standing = {path: trial for path, trial in standing.items() if path not in unlike}
    put_away(folder, [path for path in stored if path not in standing])
    return jobs, by_key(standing.values())


def is_missing(job: Job, stored: StoredTrial | None, retry_failed: bool) -> bool:
    """Whether the job must run: it never has, or its error is to be retried or out of date."""
    if stored is None or stored.error is None:
        return stored is None
    asked = ("case_hash", "options", "params", "code_hash", "parts_hash")
    return retry_failed or any(getattr(stored, name) != getattr(job.blank, name) for name in asked)


class _Asked:
    """What the jobs ask for. A trial of another case or method is held against itself."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        self._cases = {job.blank.case: job.blank for job in jobs}
        self._methods = {job.blank.method: job.blank for job in jobs}
        self._options = {name: value for job in jobs for name, value in job.blank.options.items()}
        self._params = next((job.blank.params for job in jobs if job.settings), None)
        users = {job.settings.name: job.settings for job in jobs if job.settings}
        hashed = [name for name in users if self._methods[name].code_hash]
        self._files = {name: file_hash(users[name].optimiser) for name in hashed}

    def doubts(self, trial: StoredTrial) -> bool:
        """Whether its hashes cannot show a change by the user, or it rests on our wrong data."""
        if trial.interpreter == INTERPRETER:
            return False
        case = self._cases.get(trial.case)
        if case and (case.parts_hash or (trial.is_miscopied and case.case_hash != trial.case_hash)):
            return True
        if trial.method not in self._files:
            return False
        return trial.code_hash is None or trial.code_hash != self._files[trial.method]

    def clashes(self, trial: StoredTrial) -> Iterator[str]:
        """How it differs from what is asked now. A failed one binds nobody."""
        if trial.error is not None:
            return
        case, method = self._cases.get(trial.case, trial), self._methods.get(trial.method, trial)
        if case.case_hash != trial.case_hash:
            yield f"of {trial.case} with other data or model options"
        elif case.parts_hash != trial.parts_hash:
            yield f"of {trial.case} with {_other_code(trial, case)}"
        if trial.interpreter == INTERPRETER and method.code_hash != trial.code_hash:
            yield f"of {trial.method} with other code"
        for name, value in trial.options.items():
            if value != (wanted := self._options.get(name, value)):
                yield f"made with {name} {_shown(value)}, not {_shown(wanted)}"
        if trial.seed is not None and self._params not in (None, trial.params):
            yield f"made with {_parameters(trial.params)}, not {_parameters(self._params)}"


def _other_code(stored: StoredTrial, asked: StoredTrial) -> str:
    if stored.rules_hash == asked.rules_hash:
        return "other code in the formulation"
    were, are = (", ".join(trial.rules) or "none" for trial in (stored, asked))
    if were == are:
        return f"other code or figures in the rules ({are})"
    return f"other rules (then {were}; now {are})"


def _parameters(changes: Mapping[str, object] | None) -> str:
    return listed_changes(changes or {}) or "the default parameters"


def _shown(option: object) -> str:
    return "unset" if option is None else f"{option}"
