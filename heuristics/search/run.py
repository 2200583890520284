"""One search: which stages it has, and the loop that runs them."""

import math
from contextlib import closing, suppress
from typing import NamedTuple

from heuristics.instance.instance import Instance
from heuristics.instance.path import ANCHORS
from heuristics.search import stages as s
from heuristics.search.improvement import (
    AnchorSearch,
    FirstSchedule,
    GroupSearch,
    NeighbourhoodSearch,
)
from heuristics.search.state import Callback, SearchState
from heuristics.settings import Settings
from ucmodel.core.clock import Clock, OutOfTime
from ucmodel.core.interrupts import LAST_DISPATCH, Interrupted, never_swallowed
from ucmodel.lp.dispatch import minimise
from ucmodel.lp.highs import Unbounded
from ucmodel.lp.program import Solution, Step
from ucmodel.result import CostsTold, OperatorReport, SolverPath, StageReport

# Shares of the time that is left, which leave most of it for the improvement.
_PRICING_FOR_KERNELS, _PRICING_FOR_ROWS = 0.3, 0.4
_SWARM_BEFORE_IMPROVING = 0.25
_SWARM_BEFORE_MENDING = 0.5  # since LPs must still make its commitment feasible


class Outcome(NamedTuple):
    """What a search found, in the program's own costs."""

    solution: Solution | None
    history: list[Step]
    seconds: float
    evaluations: int = 0
    stages: tuple[StageReport, ...] = ()
    bound: float = -math.inf
    costs_told: CostsTold | None = None
    was_refuted: bool = False  # whether an LP found no room even for fractional commitments
    path: SolverPath | None = None
    operators: tuple[OperatorReport, ...] = ()


def stages_for(instance: Instance, settings: Settings, start: s.Start | None) -> list[s.Stage]:
    """The stages of a method. Each may still find that it has nothing to do."""
    opening: list[s.Stage] = [s.WarmStart(start), s.RelaxationCheck(only_if_quick=True)]
    middle = _in_the_kernels if instance.is_separable else _on_the_rows
    return [*opening, *middle(instance, settings), NeighbourhoodSearch(), s.Dispatch()]


def _in_the_kernels(instance: Instance, settings: Settings) -> list[s.Stage]:
    """The rows take over only if the model does not bear out the kernels' cost."""
    swarm = s.SwarmSearch(_SWARM_BEFORE_IMPROVING if settings.improves else 1.0)
    stages = [swarm, s.RelaxationCheck(only_if_quick=False)]
    if settings.improves:
        local_search = AnchorSearch() if instance.path.name == ANCHORS else GroupSearch()
        stages += [s.ColumnGeneration(_PRICING_FOR_KERNELS), s.Bound(), local_search]
    return [*stages, s.Dispatch(), FirstSchedule()]


def _on_the_rows(instance: Instance, settings: Settings) -> list[s.Stage]:
    """The multipliers of the user's rows steer the swarm, so they come first."""
    stages: list[s.Stage] = []
    if settings.improves or instance.decomposition.is_more_than_its_tables:
        stages += [s.Screening(), s.ColumnGeneration(_PRICING_FOR_ROWS)]
    swarm = s.SwarmSearch(_SWARM_BEFORE_IMPROVING if settings.improves else _SWARM_BEFORE_MENDING)
    return [*stages, swarm, FirstSchedule(), s.Bound()]


def search(
    instance: Instance | None,
    settings: Settings,
    clock: Clock,
    callback: Callback | None = None,
    start: s.Start | None = None,
) -> Outcome:
    """Run the stages until they are done, or until a stopping criterion is met."""
    if instance is None:
        return Outcome(None, [], clock.elapsed)
    state = SearchState(instance, settings, clock, callback)
    told: CostsTold = "true" if settings.true_costs or instance.is_separable else "estimate"

    def outcome() -> Outcome:
        return Outcome(
            solution=state.incumbent.solution,
            history=state.incumbent.true_history(),
            seconds=clock.elapsed,
            evaluations=state.evaluations,
            stages=state.reports(),
            bound=state.incumbent.bound,
            costs_told=told,
            was_refuted=state.was_refuted,
            path=state.instance.path,
            operators=state.operator_reports(),
        )

    try:
        with never_swallowed():
            for stage in stages_for(instance, settings, start):
                _run(stage, state)
    except Unbounded:
        if minimise(instance.decomposition.linear.without_objective(), Clock()) is not None:
            raise
        state.was_refuted = True  # by lines' limits that the unbounded LP did not hold yet
    except KeyboardInterrupt:
        if state.incumbent.solution is None and state.leader is not None:
            with suppress(OutOfTime):
                state.submit_leader(Clock(LAST_DISPATCH))
        raise Interrupted(outcome()) from None
    return outcome()


def _run(stage: s.Stage, state: SearchState) -> None:
    if (state.should_stop and not stage.is_closing) or not stage.applies(state):
        return
    # An LP that runs out of time has nothing to show, so it unwinds its stage.
    with state.within(stage.name), suppress(OutOfTime), closing(stage.steps(state)) as steps:
        for _ in steps:
            if state.should_stop:
                break
