"""The stages from which a search is put together."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol, TypeAlias

import numpy as np

from heuristics.instance.encoding import Leader
from heuristics.kernels.period_dispatch import total_cost
from heuristics.search.objective import BudgetedObjective
from heuristics.search.state import SearchState
from ucmodel.core.arrays import Floats
from ucmodel.core.clock import Clock
from ucmodel.lp.highs import LinearProgram
from ucmodel.solving.decomposition.bound import lagrangian_bound, linear_bound, with_spread
from ucmodel.solving.decomposition.column_generation import LagrangianSolution, generate_columns
from ucmodel.solving.decomposition.unit_tables import Array

Steps: TypeAlias = Generator[None, None, None]

_TANGENT_ROUNDS = 8  # for a gap to prove. Later ones hardly raise the bound
_OVERTIME = 0.25  # seconds past the limit, since half a bound is worth nothing
# Shares of the time that is left: for the only bound, for a dispatch that may sharpen one, and for
# whatever else the search could do without.
_ONLY_BOUND_TIME, _SPREAD_TIME, _OPTIONAL_TIME = 0.7, 0.5, 0.3


class Start(NamedTuple):
    """A warm start, with hints at the values of the user's integers."""

    on: Array
    hints: list[Floats]


class Stage(Protocol):
    """One part of a search. It reads and changes the shared state."""

    name: ClassVar[str]
    is_closing: ClassVar[bool] = False  # whether it runs even after the search was stopped

    def applies(self, state: SearchState) -> bool:
        """Whether it has anything to do, after the stages before it."""
        return True

    def steps(self, state: SearchState) -> Steps:
        """Do the work, and yield wherever the search may be stopped."""


@dataclass
class WarmStart(Stage):
    """Tries the user's commitment, however little time there is."""

    name, is_closing = "warm start", True
    start: Start | None

    def applies(self, state: SearchState) -> bool:
        return self.start is not None

    def steps(self, state: SearchState) -> Steps:
        assert self.start is not None
        instance, (on, hints) = state.instance, self.start
        if state.submit(on, Clock(), hints) and instance.is_separable and not instance.curves:
            state.consider(Leader(on > 0.5, total_cost(instance.fleet, on > 0.5)))
        yield


@dataclass
class RelaxationCheck(Stage):
    """Ends a search that has no schedule, if even fractional commitments are infeasible."""

    name = "relaxation check"
    only_if_quick: bool

    def applies(self, state: SearchState) -> bool:
        return not state.incumbent.history and _is_quick(state) == self.only_if_quick

    def steps(self, state: SearchState) -> Steps:
        program = state.instance.program
        linear = state.instance.decomposition.linear if program.stand_ins.exist else program
        lp = LinearProgram(linear.without_objective())
        if not lp.solve(state.clock) and lp.is_infeasible:
            state.is_over = state.was_refuted = True
        yield


class Screening(Stage):
    """Finds the limits of lines that the LP relaxation runs into, so that they get multipliers."""

    name = "screening"

    def applies(self, state: SearchState) -> bool:
        return state.instance.program.lazy is not None

    def steps(self, state: SearchState) -> Steps:
        state.instance = state.instance.screened(state.clock.share(_OPTIONAL_TIME))
        yield


@dataclass
class ColumnGeneration(Stage):
    """Finds Lagrangian multipliers, within a share of the time that is left."""

    name = "column generation"
    share: float

    def steps(self, state: SearchState) -> Steps:
        state.multipliers = _generate_columns(state, self.share)
        yield


@dataclass
class SwarmSearch(Stage):
    """Runs the method's optimiser on the repaired encoding, within a share of the time."""

    name = "swarm"
    share: float

    def steps(self, state: SearchState) -> Steps:
        BudgetedObjective(state, state.clock.share(self.share)).minimise()
        yield


class Bound(Stage):
    """Proves a lower bound, by the whole LP if that is quick and otherwise by the multipliers."""

    name, is_closing = "bound", True

    def applies(self, state: SearchState) -> bool:
        is_worth_it = bool(state.incumbent.history) or not state.should_stop
        return state.settings.improves and is_worth_it and not state.was_called_off

    def steps(self, state: SearchState) -> Steps:
        instance, has_a_goal = state.instance, state.settings.gap is not None
        clock = state.clock.shifted(_OVERTIME)
        if not _is_quick(state):
            for duals in self._multipliers(state):
                state.prove(lagrangian_bound(instance.decomposition, duals, clock))
        # The multipliers know least about scenarios and about the user's own parts.
        is_unusual = instance.decomposition.has_additions or len(instance.layout.weights) > 1
        has_squares = len(instance.program.stand_ins.squares.column) > 0  # in rows that get none
        rounds = _TANGENT_ROUNDS if has_a_goal else 1
        if state.incumbent.bound == -math.inf:
            state.prove(linear_bound(instance.decomposition, clock.share(_ONLY_BOUND_TIME), rounds))
        elif (has_squares or (has_a_goal and is_unusual)) and not state.should_stop:
            state.prove(linear_bound(instance.decomposition, clock.share(_OPTIONAL_TIME), rounds))
        yield

    def _multipliers(self, state: SearchState) -> Iterator[Floats]:
        instance, best = state.instance, state.incumbent.solution
        found = state.multipliers or _generate_columns(state, _OPTIONAL_TIME)
        duals = np.zeros(instance.program.n_rows) if found is None else found.duals
        yield duals
        if instance.decomposition.first_duals is not None:
            yield instance.decomposition.first_duals
        if state.incumbent.bound == -math.inf:  # perhaps an edit has left the offers unlimited
            yield np.where(instance.layout.rows_mask(instance.layout.balance), duals, 0)
        if len(instance.layout.weights) > 1 and state.leader is not None:
            on = state.leader.on if best is None else best.x[instance.layout.on]
            if dispatched := instance.dispatch(on, state.clock.share(_SPREAD_TIME)):
                yield with_spread(instance.decomposition, duals, dispatched.duals)


class Dispatch(Stage):
    """Has the model judge the kernels' leader, or else price the incumbent.

    The search is over if the model bears out the kernels' cost.
    """

    name, is_closing = "dispatch", True

    def applies(self, state: SearchState) -> bool:
        best = state.incumbent.solution
        is_unpriced = best is not None and np.isnan(best.duals).any()
        # Pricing would move outputs, which are the method's own answer if it does not improve.
        may_move = state.instance.curves is None or state.settings.improves
        return self._awaits_verdict(state) or bool(is_unpriced and may_move)

    def steps(self, state: SearchState) -> Steps:
        instance, leader, best = state.instance, state.leader, state.incumbent.solution
        if leader is not None and self._awaits_verdict(state):
            state.judged, estimate = leader, leader.estimate + instance.offset
            if solution := state.submit_leader():
                state.is_over |= math.isclose(solution.value, estimate, rel_tol=1e-7, abs_tol=1e-6)
                state.is_over |= leader.mw is not None and solution.value < estimate
        elif best is not None:
            held = instance.program.integer.copy()
            held[instance.layout.power] = instance.curves is not None
            state.submit(best.x[instance.layout.on], hints=[np.where(held, best.x, np.nan)])
        yield

    def _awaits_verdict(self, state: SearchState) -> bool:
        return state.instance.is_separable and state.leader is not state.judged


def _is_quick(state: SearchState) -> bool:
    """Whether the whole LP relaxation is."""
    return state.instance.program.matrix.nnz < state.settings.params.quick_lp_nonzeros


def _generate_columns(state: SearchState, share: float) -> LagrangianSolution | None:
    clock = state.clock.share(share)
    return generate_columns(state.instance.decomposition, clock, state.settings.params)
