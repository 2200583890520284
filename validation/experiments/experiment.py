"""`compare`: the exact solve, then seeded trials of each heuristic."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from heuristics.methods import METHODS, OWN_METHODS, Method, name_of
from heuristics.params import SearchParams
from heuristics.settings import Settings
from heuristics.trials import run_trials
from ucmodel.check.reading.given import Rows
from ucmodel.compile.refusals import is_maximising
from ucmodel.core.errors import CaseError, need_whole, raise_all
from ucmodel.core.interrupts import Interrupted
from ucmodel.core.seeds import chosen_seed
from ucmodel.core.shares import read_gap, read_share
from ucmodel.lp.program import TOLERANCE
from ucmodel.model.terms import Model
from ucmodel.result import Result
from ucmodel.solving.exact.solve import DEFAULT_GAP, DEFAULT_TIME_LIMIT, check_limits, solve_exact
from validation.common.case_summary import summary_of
from validation.common.progress import MAY_COMPILE, working
from validation.experiments.comparison import DEFAULT_TARGET, Comparison
from validation.experiments.outside import Outside
from validation.experiments.trials import MethodTrials

Methods: TypeAlias = Method | Iterable[Method] | None


def compare(
    model: Model,
    trials: int = 30,
    methods: Methods = None,
    seed: int | None = 0,
    time_limit: float | None = None,
    workers: int | None = None,
    iterations: int | None = None,
    *,
    evaluations: int | None = None,
    agents: int = Settings.agents,
    gap: float | str = DEFAULT_GAP,
    target: float | str = DEFAULT_TARGET,
    stop_at_bound: bool = False,
    outside: Mapping[str, Any] | None = None,
    tolerance: float = TOLERANCE,
    rows: Rows | None = None,
    params: SearchParams | None = None,
) -> Comparison:
    """Solve the model exactly, then run each heuristic with the seeds seed, seed + 1, ...

    Parameters
    ----------
    model : Pyomo block
        A model from `ucmodel.build_model`. It is left holding the exact solve's values.
    trials : int
        The number of trials of each method.
    methods : str, callable or an iterable of them, optional
        By default, the paper's method and ours. ``"all"`` stands for every built-in one, and
        ``"none"`` leaves only the outside trials.
    seed : int or None
        The seed of each method's first trial. None draws one, and each trial records its own.
    time_limit : float, optional
        Seconds for the exact solve (300 by default), and for each trial.
    workers : int, optional
        The number of processes. By default, one for each core.
    iterations, evaluations, agents : int, optional
        The swarm's budget and size, as in `heuristics.solve`.
    gap : float or str
        The relative gap at which the exact solve ends.
    target : float or str
        The gap within which a trial counts as a success, such as 0.001 or ``"0.1%"``.
    stop_at_bound : bool
        Whether a trial ends once it meets the exact bound. Its time is then no longer that of a
        search that does not know the answer.
    outside : mapping, optional
        Trials that ran elsewhere. For each method's name it holds a folder with a schedule file for
        each trial, or a list of whatever `check` takes. One that breaks a rule is a failure.
    tolerance, rows
        As for `check`, on each outside trial.
    params : SearchParams, optional
        The finer choices of every heuristic's search, as in `heuristics.solve`.

    Returns
    -------
    Comparison
        The exact result, and each method's trials.

    Raises
    ------
    CaseError
        If an argument or the model is refused, or if a user's method fails.
    Interrupted
        On Ctrl-C. Its `so_far` is the comparison of what had finished.

    Examples
    --------
    >>> import validation
    >>> import ucmodel
    >>> model = ucmodel.build_model(ucmodel.load_case("kazarlis10"))
    >>> comparison = validation.compare(model, 2, "priority-list", workers=1, gap=0.01)
    >>> comparison.leader.method, comparison.leader.failures
    ('priority-list', 0)
    """
    budget = {"agents": agents, "iterations": iterations, "evaluations": evaluations}
    searches = first_searches(methods, seed=seed, params=params, **budget)
    others = Outside({} if outside is None else outside, tolerance, rows)
    experiment = Experiment(searches, trials, time_limit, workers, read_gap(gap), target, others)
    return experiment.run(model, stop_at_bound)


def first_searches(methods: Methods, seed: int | None = 0, **settings: Any) -> tuple[Settings, ...]:
    """The settings of each method's first trial. `all` stands for every built-in method."""
    if methods is None:
        methods = OWN_METHODS
    given = methods if isinstance(methods, Iterable) and not isinstance(methods, str) else [methods]
    chosen = dict.fromkeys(
        m for method in given for m in (METHODS if method == "all" else [method]) if m != "none"
    )
    shared_seed = chosen_seed(seed)
    searches = tuple(Settings(method, shared_seed, **settings) for method in chosen)
    if len({name_of(method) for method in chosen}) < len(chosen):
        raise CaseError("two of the methods have one name; give each function its own __name__")
    return _told_alike(searches)


def _told_alike(searches: tuple[Settings, ...]) -> tuple[Settings, ...]:
    """Our methods are told the same costs as the user's."""
    users = {search.true_costs: search.name for search in searches if search.is_users}
    if len(users) > 1:
        raise CaseError(
            f"{users[False]} wants the estimate and {users[True]} does not, so they would not be "
            "told the same costs; set wants_estimate on both, or on neither"
        )
    return tuple(replace(search, true_costs=True in users) for search in searches)


@dataclass(frozen=True)
class Experiment:
    """A comparison that is yet to run. It checks itself, so that no fault waits for a solve."""

    searches: tuple[Settings, ...]
    trials: int = 30
    time_limit: float | None = None
    workers: int | None = None
    gap: float = DEFAULT_GAP
    target: float | str = DEFAULT_TARGET
    outside: Outside = field(default_factory=Outside)

    def __post_init__(self) -> None:
        if not self.method_names:
            raise CaseError(f"name at least one method of {', '.join(METHODS)}")
        taken = {"exact", *METHODS, *(search.name for search in self.searches)}
        raise_all(
            f"{name} is the name of one of our methods; call the outside one otherwise"
            for name in self.outside.sources
            if name in taken
        )
        need_whole("trials", self.trials)
        if self.workers is not None:
            need_whole("workers", self.workers)
        check_limits(self.time_limit, self.gap)
        read_share("the target", self.target)

    @property
    def method_names(self) -> list[str]:
        """Those of the methods to run, and then of the outside ones."""
        return [*(search.name for search in self.searches), *self.outside.sources]

    def settings(self) -> list[Settings]:
        """Return the settings of every trial of every method."""
        seeds = range(self.trials)
        return [replace(first, seed=first.seed + n) for first in self.searches for n in seeds]

    @property
    def target_gap(self) -> float:
        """The target as a fraction."""
        return read_share("the target", self.target)

    def run(self, model: Model, stop_at_bound: bool = False) -> Comparison:
        """Solve the model exactly, and then run the trials unless it is infeasible."""
        summary, maximise = summary_of(model), is_maximising(model)
        trials: list[Result] = [*self.outside.audited(model)]
        options = {"gap": self.gap, "time_limit": self.time_limit, "stop_at_bound": stop_at_bound}
        options["agents"] = next((search.agents for search in self.searches), None)
        options["true_costs"] = any(search.true_costs for search in self.searches)

        def compared(exact: Result) -> Comparison:
            methods = tuple(MethodTrials.of(name, trials, maximise) for name in self.method_names)
            return Comparison(exact, methods, maximise, self.target_gap, summary, options)

        try:
            with working("Solving exactly"):
                limit = self.time_limit or DEFAULT_TIME_LIMIT
                exact = solve_exact(model, gap=self.gap, time_limit=limit)
        except Interrupted as stop:
            raise Interrupted(compared(stop.so_far)) from None
        try:
            if exact.status != "infeasible" and self.searches:
                self._run_trials(model, exact.bound if stop_at_bound else None, trials.append)
        except KeyboardInterrupt:
            raise Interrupted(compared(exact)) from None
        return compared(exact)

    def _run_trials(
        self, model: Model, bound: float | None, keep: Callable[[Result], None]
    ) -> None:
        settings = [replace(each, bound=bound) for each in self.settings()]
        results = run_trials(model, settings, self.time_limit, self.workers)
        with working(f"Trials {MAY_COMPILE}", len(settings)) as count, closing(results):
            for result in results:
                keep(result)
                count()
