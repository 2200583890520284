"""Keeps a campaign from mixing trials that were told true costs with those told estimates."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from heuristics.instance.instance import read_instance
from heuristics.params import DEFAULT_PARAMS
from heuristics.settings import Settings
from ucmodel.compile.compiler import compile_model
from ucmodel.core.clock import Clock
from validation.campaigns.jobs import Entry, Job
from validation.campaigns.store import StoredTrial


def told_alike(
    jobs: Sequence[Job], stored: Mapping[Path, StoredTrial]
) -> tuple[list[Job], set[Path]]:
    """The jobs with the costs that they are to be told, and the stored trials that do not fit.

    A case goes on as it began, unless an optimiser of the user's joins it. That one is told what it
    asks for, so trials of the other kind must be run again.
    """
    true_costs, unlike = dict[str, bool](), set[Path]()
    for case, entry in {job.blank.case: job.entry for job in jobs}.items():
        held = {
            path: trial
            for path, trial in stored.items()
            if trial.case == case and trial.seed is not None and trial.error is None
        }
        searches = [job.settings for job in jobs if job.blank.case == case and job.settings]
        users = {search.name for search in searches if search.is_users}
        if held and users <= {trial.method for trial in held.values()}:
            true_costs[case] = any(trial.true_costs for trial in held.values())
            continue
        true_costs[case] = any(search.true_costs for search in searches)
        others = {path for path, trial in held.items() if trial.true_costs != true_costs[case]}
        if others and _is_estimated(entry, searches):
            unlike |= others
    return [_told(job, true_costs[job.blank.case]) for job in jobs], unlike


def _is_estimated(entry: Entry, searches: Sequence[Settings]) -> bool:
    """Whether the two kinds differ on this case."""
    params = next((search.params for search in searches), DEFAULT_PARAMS)
    instance = read_instance(compile_model(entry.build()), Clock(), params)
    return instance is not None and not instance.is_separable


def _told(job: Job, true_costs: bool) -> Job:
    if job.settings is None or job.settings.true_costs == true_costs:
        return job
    blank = job.blank.model_copy(update={"true_costs": true_costs})
    return Job(blank, job.entry, replace(job.settings, true_costs=true_costs))
