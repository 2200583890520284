"""What every optimiser is given: one box, one repair, one cost and one budget."""

import contextlib
from collections.abc import Iterable
from typing import Any

import numpy as np

from heuristics import methods
from heuristics.instance.encoding import box, checked, judged, priced
from heuristics.instance.steering import steered_fleet
from heuristics.optimisers.hho_igwo import hho_igwo
from heuristics.optimisers.swarm import Swarm
from heuristics.search.state import SearchState
from ucmodel.core.clock import Clock
from ucmodel.result import Result


class BudgetExhausted(Exception):
    """Unwinds an optimiser that may price no more vectors, since it cannot be asked to stop."""


class BudgetedObjective:
    """A `Problem` within a trial. The search sees each commitment that it prices."""

    def __init__(self, state: SearchState, clock: Clock) -> None:
        self._state, self._clock = state, clock
        self._fleet = steered_fleet(state.instance, state.multipliers)
        self.lower, self.upper = box(state.instance.layout)
        self.evaluations = state.settings.budget(*self._fleet.cells.shape)

    def cost(self, x: Any) -> float:
        state, instance = self._state, self._state.instance
        is_late = state.evaluations and (state.should_stop or self._clock.expired)
        if is_late or state.evaluations >= self.evaluations:
            raise BudgetExhausted
        state.evaluations += 1
        leader = priced(self._fleet, instance.curves, checked(x, self.lower))
        state.consider(leader, state.evaluations)
        return abs(instance.scale) * (leader.estimate + instance.offset)

    def result(self, x: Any) -> Result:
        """It counts as an evaluation."""
        self.cost(x)
        instance = self._state.instance
        return judged(instance, priced(self._fleet, instance.curves, checked(x, self.lower)))[0]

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
            if answer is not None and not isinstance(answer, Result):
                self.cost(_returned_vector(answer))
        except BudgetExhausted:
            raise
        except (Exception, SystemExit) as error:
            if error is self._state.callbacks_error:
                raise
            raise methods.failure(method, error) from error
        if not self._state.evaluations:
            raise methods.failure(method, ValueError("it priced and returned no vector"))


def _returned_vector(answer: Any) -> Any:
    vector = getattr(answer, "x", answer)
    if not (isinstance(vector, Iterable) and all(np.ndim(number) == 0 for number in vector)):
        raise ValueError("it must return its best vector alone, or nothing")
    return vector
