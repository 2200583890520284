"""The stages that improve a schedule. With a gap to prove, they go on for ever, on every core."""

import math
from collections.abc import Iterator
from contextlib import closing
from itertools import chain

import numpy as np
from numpy.random import Generator

from heuristics.instance.encoding import Leader, decode
from heuristics.instance.instance import Instance
from heuristics.kernels.corridor import Prices
from heuristics.kernels.period_dispatch import total_cost
from heuristics.local_search.anchors import AnchorDispatcher
from heuristics.local_search.annealing import annealed, suits_annealing
from heuristics.local_search.group_search import search_groups
from heuristics.local_search.true_annealing import anneal_commitments
from heuristics.search.stages import Stage, Steps
from heuristics.search.state import SearchState
from heuristics.search.threads import side_by_side
from ucmodel.compile.tolerated import restated
from ucmodel.core.arrays import Floats
from ucmodel.solving.lns.fix_and_dive import Candidate
from ucmodel.solving.lns.search import Elite, LargeNeighbourhoodSearch

_SMALL = 300  # cells
_WEAK, _WEAK_ON_A_GRID = 0.02, 0.003  # as proven gaps
_MORE_WORK = 3.5


class GroupSearch(Stage):
    """Breeds schedules, which beam search improves and crosses."""

    name = "local search"

    def applies(self, state: SearchState) -> bool:
        return state.multipliers is not None

    def steps(self, state: SearchState) -> Steps:
        fleet, (mix, prices) = state.instance.fleet, _mix_and_prices(state)
        state.consider(Leader(*decode(fleet, mix.ravel())))

        def leader() -> Leader:
            assert state.leader is not None
            return state.leader

        def search(rng: Generator) -> Iterator[Leader | None]:
            for effort in _efforts(state):
                for on, cost in search_groups(
                    fleet, leader().on, mix, prices, effort, rng, lambda: leader().on
                ):
                    yield Leader(on, cost) if cost < leader().estimate else None

        with closing(side_by_side([search(rng) for rng in _generators(state)])) as finds:
            for found in finds:
                if found is not None:
                    state.consider(found)
                yield


class AnchorSearch(Stage):
    """Anneals the commitment on curves that are not convex, with each period well dispatched."""

    name = "local search"

    def applies(self, state: SearchState) -> bool:
        return state.multipliers is not None

    def steps(self, state: SearchState) -> Steps:
        instance, (mix, prices) = state.instance, _mix_and_prices(state)
        assert instance.curves is not None
        fleet, effort, dispatcher = (
            instance.fleet,
            state.settings.effort,
            AnchorDispatcher(instance.fleet, instance.curves),
        )
        on, _ = decode(fleet, mix.ravel())
        state.consider(dispatcher.schedule(on))
        for on_the_hulls, _ in search_groups(fleet, on, mix, prices, effort, state.rng):
            on = on_the_hulls
            yield
        starts = [on, *(held.on for held in [state.leader] if held)]
        if (best := state.incumbent.solution) is not None:
            starts.append(best.x[instance.layout.on] > 0.5)
        for effort in _efforts(state):
            for found in anneal_commitments(dispatcher, starts, effort, state.rng):
                if found is not None:
                    state.consider(found)
                yield


class FirstSchedule(Stage):
    """Makes a schedule on the model's own rows, where the kernels' word is not enough."""

    name = "fix and dive"

    def applies(self, state: SearchState) -> bool:
        return state.leader is not None

    def steps(self, state: SearchState) -> Steps:
        leader, improves = state.leader, state.settings.improves
        assert leader is not None
        # A dive for the user's integers alone is far surer than one for the commitment too.
        is_tried = not improves or len(state.instance.decomposition.other_integers) > 0
        is_tried |= leader.mw is not None
        if is_tried and state.submit_leader() and not improves:
            return
        multipliers = state.multipliers if improves else None
        instance = state.instance
        search = LargeNeighbourhoodSearch(
            instance.decomposition, multipliers, state.clock, state.rng
        )
        state.on_the_rows = search if improves else None
        estimate = total_cost(instance.fleet, leader.on) + instance.offset
        for candidate in chain(
            search.from_the_mix(), search.from_a_commitment(leader.on, estimate)
        ):
            _accept(state, candidate)
            yield
        # A low effort may give a dear schedule, but not none.
        for candidate in () if state.incumbent.solution else _improved(instance, search, 2):
            _accept(state, candidate)
            if state.incumbent.solution is not None:
                return
            yield


class NeighbourhoodSearch(Stage):
    """Decides one part of the schedule anew after another."""

    name = "large neighbourhood search"

    def applies(self, state: SearchState) -> bool:
        return state.on_the_rows is not None

    def steps(self, state: SearchState) -> Steps:
        first, elite = state.on_the_rows, None
        assert first is not None
        if (best := state.incumbent.solution) is not None:
            first.take_up(best)

        def search(own: LargeNeighbourhoodSearch) -> Iterator[Candidate | None]:
            for effort in _efforts(state):
                yield from _improved(state.instance, own, effort, lambda: elite)
                if _has_a_weak_relaxation(state):
                    yield from own.improved(_MORE_WORK * effort * own.usual_work, lambda: elite)

        searches = first, *map(first.sibling, _generators(state)[1:])
        with closing(side_by_side([search(own) for own in searches])) as finds:
            for candidate in finds:
                if candidate is not None and candidate.beats(elite):
                    elite = candidate
                _accept(state, candidate)
                yield


def _mix_and_prices(state: SearchState) -> tuple[Floats, Prices]:
    layout, multipliers = state.instance.layout, state.multipliers
    assert multipliers is not None
    duals = np.append(multipliers.duals, 0).clip(0)
    reserve = duals[layout.reserve].sum(axis=0) + duals[layout.wind_reserve].sum(axis=0)
    return multipliers.mix, Prices(multipliers.net_cost, reserve)


def _improved(
    instance: Instance, search: LargeNeighbourhoodSearch, effort: float, elite: Elite = lambda: None
) -> Iterator[Candidate | None]:
    work = effort * search.usual_work
    if suits_annealing(instance.fleet) and (
        instance.curves is None or not search.diver.is_feasible
    ):
        work /= 2
        yield from annealed(instance, search.diver, min(work, 10 * search.usual_work), search.rng)
    yield from search.improved(work, elite)


def _has_a_weak_relaxation(state: SearchState) -> bool:
    """Dives then need more tries. A small model can afford them, and congestion repays them."""
    instance, value = state.instance, state.incumbent.value
    is_small = instance.fleet.cells.size <= _SMALL
    if instance.curves is not None or not (is_small or instance.layout.line_rows.any()):
        return False
    return value - state.incumbent.bound > (_WEAK if is_small else _WEAK_ON_A_GRID) * abs(value)


def _efforts(state: SearchState) -> list[float]:
    return [state.settings.effort] + [math.inf] * (state.settings.gap is not None)


def _generators(state: SearchState) -> list[Generator]:
    """One for each thread."""
    if state.settings.gap is None:
        return [state.rng]
    from joblib import cpu_count  # slow to load, and only a search for a gap needs it

    return [state.rng, *state.rng.spawn(cpu_count() - 1)]


def _accept(state: SearchState, candidate: Candidate | None) -> None:
    found = None if candidate is None else candidate.solution(state.instance.program)
    if solution := restated(state.instance, found):
        state.accept(solution)
