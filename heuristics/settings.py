"""What a user can choose about a search."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

from heuristics.methods import (
    DEFAULT_METHOD,
    METHODS,
    OWN_METHODS,
    PAPERS_METHOD,
    Method,
    Optimiser,
    name_of,
    split,
    users_optimiser,
    wants_estimate,
)
from heuristics.params import DEFAULT_PARAMS, SearchParams
from ucmodel.core.clock import DEFAULT_TIME_LIMIT, Clock
from ucmodel.core.errors import CaseError, need_whole
from ucmodel.core.seeds import chosen_seed
from ucmodel.core.shares import read_gap
from ucmodel.lp.program import SMALLEST_GAP
from ucmodel.result import relative_gap

# The swarm's usual iterations: the most, and the cells that one agent may visit in all of them.
_MOST_ITERATIONS, _CELL_VISITS = 120, 120_000
_SLOWER_UNITS = 100  # each so many units add one more cell's time to that of a cell
_SHORT_SWARM = 5  # times fewer iterations before an improvement, which needs only a start


@dataclass(frozen=True)
class Settings:
    """The arguments of `heuristics.solve` that shape a search, checked."""

    method: Method = DEFAULT_METHOD
    seed: int = 0
    agents: int = 30
    iterations: int | None = None  # of HHO-IGWO, as a way to state the budget
    evaluations: int | None = None  # the budget; by default, fewer the larger the system
    effort: float = 1.0  # of the improvement, as a multiple of its usual work
    weighted_leaders: bool = True  # or else the plain mean of Eq. 34
    bound: float | None = None  # on the optimum; the search stops once it is met
    gap: float | None = None  # to its own bound; the search goes on until it is proven
    true_costs: bool | None = None  # even where they take an LP; by default, as the optimiser asks
    params: SearchParams = DEFAULT_PARAMS

    def __post_init__(self) -> None:
        asks_for_them = self.is_users and not wants_estimate(users_optimiser(self.optimiser))
        if self.true_costs is None:
            object.__setattr__(self, "true_costs", asks_for_them)
        object.__setattr__(self, "params", _read_params(self.params))
        object.__setattr__(self, "seed", chosen_seed(self.seed))
        need_whole("the number of agents", self.agents)
        if self.iterations is not None:
            need_whole("the number of iterations", self.iterations, least=0)
        if self.evaluations is not None:
            need_whole("the number of evaluations", self.evaluations)
            if self.iterations is not None:
                raise CaseError("iterations and evaluations both set the budget; give one")
        if not (isinstance(self.effort, Real) and 0 < self.effort < math.inf):
            raise CaseError(f"the effort must be a positive number, not {self.effort!r}")
        if self.effort != 1 and not self.improves:
            raise CaseError(f"{self.name} has no improvement to take an effort; set iterations")
        if isinstance(self.weighted_leaders, str):  # "false" would count as true
            raise CaseError(f"weighted_leaders is True or False, not {self.weighted_leaders!r}")
        if not self.weighted_leaders and self.optimiser != PAPERS_METHOD:
            raise CaseError(f"weighted_leaders applies only to {' and '.join(OWN_METHODS)}")
        is_finite = isinstance(self.bound, Real) and math.isfinite(self.bound)
        if self.bound is not None and not is_finite:
            raise CaseError(f"the bound must be a finite number, not {self.bound!r}")
        if self.gap is not None:
            object.__setattr__(self, "gap", read_gap(self.gap))
            if not self.improves:
                raise CaseError(f"{self.name} proves no bound, so it takes no gap; add +ls to it")

    def clock(self, time_limit: float | None, spent: float = 0.0) -> Clock:
        """A search for a gap might never end, so it always has a time limit."""
        is_endless = time_limit is None and self.gap is not None
        return Clock(DEFAULT_TIME_LIMIT if is_endless else time_limit, spent)

    def is_proven(self, value: float, bound: float) -> bool:
        return self.gap is not None and relative_gap(value, bound) <= max(self.gap, SMALLEST_GAP)

    @property
    def name(self) -> str:
        return name_of(self.method)

    @property
    def improves(self) -> bool:
        return split(self.method)[1]

    @property
    def optimiser(self) -> str | Optimiser:
        return split(self.method)[0]

    @property
    def is_users(self) -> bool:
        return self.optimiser not in METHODS

    def budget(self, units: int, periods: int) -> int:
        """The number of evaluations. By default, a trial takes a second or two at any size."""
        if self.evaluations is not None:
            return int(self.evaluations)
        iterations = self.iterations
        if iterations is None:
            visits = units * periods * (1 + units / _SLOWER_UNITS)
            iterations = min(_MOST_ITERATIONS, math.ceil(_CELL_VISITS / visits))
            if self.improves:
                iterations //= _SHORT_SWARM
        return int(self.agents * (1 + 2 * iterations))  # as a hawk and as a wolf


def _read_params(given: object) -> SearchParams:
    if given is None:
        return DEFAULT_PARAMS
    if isinstance(given, Mapping):  # as a result holds them
        return SearchParams.from_dict(given)
    if not isinstance(given, SearchParams):
        raise CaseError(f"params must be a heuristics.SearchParams, not {given!r}")
    return given
