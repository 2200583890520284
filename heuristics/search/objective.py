"""What every optimiser is given: one box, one repair, one cost and one budget."""

import contextlib
from typing import Any

from heuristics import methods
from heuristics.instance.encoding import Leader, box, checked, judged, priced
from heuristics.instance.steering import steered_fleet
from heuristics.instance.true_cost import TrueCosts, proposals
from heuristics.optimisers.hho_igwo import hho_igwo
from heuristics.optimisers.swarm import Swarm
from heuristics.search.state import SearchState
from ucmodel.core.arrays import Floats
from ucmodel.core.clock import Clock, OutOfTime
from ucmodel.result import Result


class BudgetExhausted(Exception):
    """Unwinds an optimiser that may price no more vectors, since it cannot be asked to stop."""


class BudgetedObjective:
    """A `Problem` within a trial. The search sees each commitment that it prices."""

    def __init__(self, state: SearchState, clock: Clock) -> None:
        self._state, self._clock = state, clock
        self._fleet = steered_fleet(state.instance, state.multipliers)
        needs_lps = state.settings.true_costs and not state.instance.is_separable
        self._true_costs = TrueCosts(state.instance) if needs_lps else None
        self.lower, self.upper = box(state.instance.layout)
        self.evaluations = state.settings.budget(*self._fleet.cells.shape)

    def cost(self, x: Any) -> float:
        state, instance = self._state, self._state.instance
        is_late = state.evaluations and (state.should_stop or self._clock.expired)
        if is_late or state.evaluations >= self.evaluations:
            raise BudgetExhausted
        vector = checked(x, self.lower)
        if self._true_costs is None:
            state.evaluations += 1
            leader = priced(self._fleet, instance.curves, vector)
            state.consider(leader, state.evaluations)
        else:
            leader = self._dispatched(self._true_costs, vector)
        return abs(instance.scale) * (leader.estimate + instance.offset)

    def result(self, x: Any) -> Result:
        """It counts as an evaluation."""
        self.cost(x)
        instance, vector = self._state.instance, checked(x, self.lower)
        if self._true_costs is None:
            return judged(instance, [priced(self._fleet, instance.curves, vector)])[0]
        return judged(instance, proposals(instance, vector))[0]

    def _dispatched(self, true_costs: TrueCosts, vector: Floats) -> Leader:
        state = self._state
        try:
            leader, solution = true_costs.priced(vector, self._clock)
        except OutOfTime:
            if state.leader is None:  # the later stages need one to start from
                state.evaluations += 1
                state.consider(priced(self._fleet, state.instance.curves, vector))
            raise BudgetExhausted from None
        state.evaluations += 1
        state.consider(leader)
        if solution is not None:
            state.accept(solution, state.evaluations)
        return leader

    def minimise(self) -> None:
        """Run the search's optimiser until it returns, or until the budget is spent."""
        settings, rng = self._state.settings, self._state.rng
        with contextlib.suppress(BudgetExhausted):
            if settings.is_users:
                self._run_users(settings.optimiser, int(settings.seed))
            elif settings.optimiser == methods.PRIORITY_LIST:
                self.cost(self.lower)  # with nothing on, the repair commits by priority
            else:
                swarm = Swarm(self.cost, self.lower, self.upper, self.evaluations)
                swarm.scatter(settings.agents, rng)
                if rival := methods.RIVAL_SWARMS.get(str(settings.optimiser)):
                    rival(swarm, rng)
                else:
                    hho_igwo(swarm, rng, settings.weighted_leaders)

    def _run_users(self, method: str | methods.Optimiser, seed: int) -> None:
        optimiser = methods.users_optimiser(method)
        try:
            answer = optimiser(self, seed)
        except BudgetExhausted:
            raise
        except (Exception, SystemExit) as error:
            if error is self._state.callbacks_error:
                raise
            raise methods.failure(method, error) from error
        if (vector := _returned_vector(answer, self.lower)) is not None:
            self.cost(vector)
        if not self._state.evaluations:
            cause = f"it priced and returned no vector of the shape {self.lower.shape}"
            raise methods.failure(method, ValueError(cause))


def _returned_vector(answer: Any, like: Floats) -> Floats | None:
    """The answer itself, its `x` as SciPy has it, or the first of a pair such as (vector, cost)."""
    for read in (lambda: answer, lambda: answer.x, lambda: answer[0]):
        with contextlib.suppress(Exception):  # it may be anything, and the trial does not need it
            return checked(read(), like)
    return None
