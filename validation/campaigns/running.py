"""`run_campaign` and `load_campaign`."""

import operator
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from heuristics.params import SearchParams, changes
from heuristics.settings import Settings
from heuristics.solver import compile_kernels
from heuristics.workers import in_processes
from ucmodel.case.system import Case
from ucmodel.check.reading.given import Rows
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.core.seeds import chosen_seed
from ucmodel.core.shares import read_gap
from ucmodel.core.text import unlike
from ucmodel.io.load import load_case
from ucmodel.lp.program import TOLERANCE
from ucmodel.model.options import users_rules
from ucmodel.solving.exact.solve import DEFAULT_GAP
from validation.campaigns.campaign import Campaign, campaign_of
from validation.campaigns.fingerprint import INTERPRETER
from validation.campaigns.jobs import Entry, Job, failed, on_cluster, run_job
from validation.campaigns.outside import audit_outside, save_outside, stored_outside
from validation.campaigns.resuming import is_missing, resume
from validation.campaigns.store import (
    Key,
    StoredTrial,
    by_key,
    case_folder,
    earlier_campaigns,
    save_trial,
    stored_trials,
)
from validation.campaigns.users_code import method_hash, parts_hash, rule_names
from validation.common.case_hash import case_hash, own_parts
from validation.common.disk import prove_writable
from validation.common.locked_folder import locked
from validation.common.progress import COMPILING, working
from validation.experiments.comparison import DEFAULT_TARGET
from validation.experiments.experiment import Experiment, Methods, first_searches
from validation.experiments.outside import Outside


def run_campaign(
    cases: Iterable[Any],
    folder: str | os.PathLike[str],
    *,
    methods: Methods = None,
    trials: int = 30,
    seed: int | None = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    evaluations: int | None = None,
    agents: int = Settings.agents,
    gap: float | str = DEFAULT_GAP,
    target: float | str = DEFAULT_TARGET,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    model_options: Mapping[str, Any] | None = None,
    outside: Mapping[str, Any] | None = None,
    tolerance: float = TOLERANCE,
    rows: Rows | None = None,
    params: SearchParams | None = None,
) -> Campaign:
    """Solve each case exactly and run each method's trials, but only those not yet in the folder.

    Parameters
    ----------
    cases : iterable
        Each is a `Case`, or whatever `load_case` takes.
    folder : str or path
        The folder that keeps one file for each finished solve.
    methods, trials, time_limit, iterations, evaluations, agents, gap, target, params
        As for `compare`, on each case.
    seed : int or None
        The seed of the first trial. None draws a fresh one, which the folder records, so that the
        same call goes on with it.
    workers : int, optional
        The number of local processes. By default, there is one for each core.
    scheduler : str, optional
        The address of a Dask cluster, to be used in their place.
    retry_failed : bool
        Whether to run again the trials that ended in an error.
    model_options : mapping, optional
        Arguments for `build_model`.
    outside : mapping, optional
        Trials that ran elsewhere. For each method's name it holds a folder with a folder for each
        case, or a mapping from each case's name to what `compare` takes.
    tolerance, rows
        As for `compare`.

    Returns
    -------
    Campaign
        The trials that were asked for, whether they were run now or kept.

    Raises
    ------
    CaseError
        If an argument is wrong, the folder cannot be written, or it holds trials that were made
        with other options or parameters, other data or other code of yours.

    Examples
    --------
    >>> import validation
    >>> options = {"methods": "priority-list", "trials": 1, "gap": 0.01, "workers": 1}
    >>> validation.run_campaign(["kazarlis10"], "study", **options).ran
    2
    >>> validation.run_campaign(["kazarlis10"], "study", **options).ran  # nothing is left to run
    0
    """
    drawn_seed = _drawn_seed(Path(folder)) if seed is None else None
    budget = {"agents": agents, "iterations": iterations, "evaluations": evaluations}
    first_seed = drawn_seed if seed is None else seed
    searches = first_searches(methods, first_seed, params=params, **budget)
    others = Outside({} if outside is None else outside, tolerance, rows)
    experiment = Experiment(searches, trials, time_limit, workers, read_gap(gap), target, others)
    sources = [cases] if isinstance(cases, str | os.PathLike | Case | Mapping) else cases
    loaded = [source if isinstance(source, Case) else load_case(source) for source in sources]
    options = dict(model_options or {})
    if "rules" in options:  # they are read many times, which would use up an iterator
        options["rules"] = users_rules(options["rules"])
    entries = [Entry(case, options) for case in loaded]
    return run_entries(experiment, entries, Path(folder), scheduler, retry_failed, drawn_seed)


def load_campaign(folder: str | os.PathLike[str]) -> Campaign:
    """Read all the trials in a folder, of however many runs.

    Parameters
    ----------
    folder : str or path
        The folder that was given to `run_campaign`, or to ``--out``.

    Returns
    -------
    Campaign
        Its trials, and a comparison for each case.

    Raises
    ------
    CaseError
        If the folder holds no trials, or a damaged one.

    Examples
    --------
    >>> import validation
    >>> options = {"methods": "priority-list", "trials": 1, "gap": 0.01, "workers": 1}
    >>> _ = validation.run_campaign(["kazarlis10"], "study", **options)
    >>> list(validation.load_campaign("study").comparisons)
    ['kazarlis10']
    """
    if not (trials := by_key(stored_trials(Path(folder)).values())):
        raise CaseError(f"{folder}: holds no trials of a campaign")
    campaign = campaign_of(trials.values(), outside=stored_outside(Path(folder)))
    return replace(campaign, earlier=earlier_campaigns(Path(folder)), is_loaded=True)


def run_entries(
    experiment: Experiment,
    entries: Sequence[Entry],
    folder: Path,
    scheduler: str | None = None,
    retry_failed: bool = False,
    drawn_seed: int | None = None,
) -> Campaign:
    """Run the experiment on each entry, but only the solves that the folder lacks."""
    if scheduler is not None and experiment.workers is not None:
        raise CaseError("a cluster has its own workers; give a scheduler or workers, not both")
    jobs = list(_jobs(experiment, entries, drawn_seed))
    prove_writable(folder)
    outside = audit_outside(experiment.outside, {job.blank.case: job.entry for job in jobs})
    with locked(folder):  # a second campaign waits, since only finished trials can show a clash
        jobs, stored = resume(folder, jobs)
        save_outside(folder, outside)
        missing = [job for job in jobs if is_missing(job, stored.get(job.blank.key), retry_failed)]
        stored |= _run_and_saved(missing, folder, experiment.workers, scheduler)
    campaign = campaign_of([stored[job.blank.key] for job in jobs], experiment.target_gap, outside)
    left_out, earlier = len(stored) - len(jobs), earlier_campaigns(folder)
    return replace(campaign, ran=len(missing), left_out=left_out, earlier=earlier)


def _run_and_saved(
    missing: Sequence[Job], folder: Path, workers: int | None, scheduler: str | None
) -> dict[Key, StoredTrial]:
    for case in {job.blank.case for job in missing}:
        prove_writable(case_folder(folder, case))
    if missing and scheduler is None:
        with working(COMPILING):
            compile_kernels()
    if scheduler is not None and missing:
        answers = on_cluster(scheduler, missing)
    else:
        answers = in_processes(run_job, missing, workers)
    done = {}
    with working("Trials", len(missing)) as count, closing(answers):
        for number, answer in answers:
            trial = failed(missing[number], answer) if isinstance(answer, BaseException) else answer
            save_trial(folder, trial)
            done[trial.key] = trial
            count()
    return done


def _drawn_seed(folder: Path) -> int:
    """The one that an earlier run drew, or else a fresh one."""
    drawn = (trial.drawn_seed for trial in stored_trials(folder).values())
    return next((seed for seed in drawn if seed is not None), chosen_seed(None))


def case_names(given: Sequence[str | None]) -> list[str]:
    """A case without a name goes by its number."""
    return [name or unlike(f"case {n}", given, " (unnamed)") for n, name in enumerate(given, 1)]


def _jobs(
    experiment: Experiment, entries: Sequence[Entry], drawn_seed: int | None
) -> Iterator[Job]:
    names = case_names([case.name for case, _ in entries])
    if not names:
        raise CaseError("a campaign needs at least one case")
    raise_all(f"two cases are called {name}" for name in set(names) if names.count(name) > 1)
    budget = "agents", "iterations", "evaluations"
    of_a_search = {name: getattr(each, name) for each in experiment.searches for name in budget}
    users = [search for search in experiment.searches if search.is_users]
    codes = _in_a_worker({search.name: partial(method_hash, search) for search in users})
    cases = dict(zip(names, entries, strict=True))
    asked = {(name, "parts"): _with_devices(*entry) for name, entry in cases.items()}
    asked |= {(n, "rules"): {"rules": e.options.get("rules", ())} for n, e in cases.items()}
    hashes = _in_a_worker({key: partial(parts_hash, o) for key, o in asked.items() if own_parts(o)})
    for name, entry in cases.items():
        figures = case_hash(*entry)
        for settings in (None, *experiment.settings()):
            options = of_a_search if settings else {"gap": experiment.gap}
            blank = StoredTrial(
                case=name,
                case_hash=figures,
                method=settings.name if settings else "exact",
                seed=settings.seed if settings else None,
                options=options | {"time_limit": experiment.time_limit},
                code_hash=codes.get(settings.name) if settings else None,
                parts_hash=hashes.get((name, "parts")),
                rules=rule_names(entry.options),
                rules_hash=hashes.get((name, "rules")),
                interpreter=INTERPRETER,
                drawn_seed=drawn_seed,
                true_costs=bool(settings and settings.true_costs),
                params=changes(settings.params.to_dict()) if settings else {},
            )
            yield Job(blank, entry, settings)


def _with_devices(case: Case, options: Mapping[str, Any]) -> dict[str, Any]:
    return {**options, "devices": [kind.record for kind in case.kinds if not kind.is_built_in]}


def _in_a_worker(hashes: Mapping[Any, Callable[[], str]]) -> dict[Any, str]:
    """That is where the trials run, so a hash covers exactly what reaches them."""
    answers = dict(in_processes(operator.call, list(hashes.values()), 1))
    return {
        # What cannot reach a worker is left for its trials to report.
        name: answer if isinstance(answer := answers[number], str) else take()
        for number, (name, take) in enumerate(hashes.items())
    }
