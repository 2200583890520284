"""The stages that improve a schedule. With a gap to prove, they go on for ever, on every core."""

import math
from collections.abc import Iterator
from contextlib import closing
from itertools import chain

import numpy as np
from numpy.random import Generator

from heuristics.instance.encoding import Leader, decode
from heuristics.instance.path import ANNEALING
from heuristics.kernels.corridor import Prices
from heuristics.kernels.period_dispatch import total_cost
from heuristics.local_search.anchors import AnchorDispatcher
from heuristics.local_search.annealing import annealed
from heuristics.local_search.group_search import search_groups
from heuristics.local_search.true_annealing import anneal_commitments
from heuristics.search.stages import Stage, Steps
from heuristics.search.state import SearchState
from heuristics.search.threads import side_by_side
from ucmodel.compile.tolerated import restated
from ucmodel.core.arrays import Floats
from ucmodel.solving.lns.fix_and_dive import Candidate
from ucmodel.solving.lns.operators import Operator
from ucmodel.solving.lns.search import Elite, LargeNeighbourhoodSearch

_MENDING_EFFORT = 2  # whatever the user's: a low effort may give a dear schedule, but not none
_MOST_ANNEALING = 10  # times the usual work, so that an endless search gets past it


class GroupSearch(Stage):
    """Breeds schedules, which beam search improves and crosses."""

    name = "local search"

    def applies(self, state: SearchState) -> bool:
        return state.multipliers is not None

    def steps(self, state: SearchState) -> Steps:
        fleet, params = state.instance.fleet, state.settings.params
        mix, prices = _mix_and_prices(state)
        state.consider(Leader(*decode(fleet, mix.ravel())))

        def leader() -> Leader:
            assert state.leader is not None
            return state.leader

        def search(rng: Generator) -> Iterator[Leader | None]:
            for effort in _efforts(state):
                for on, cost in search_groups(
                    fleet, leader().on, mix, prices, effort, rng, lambda: leader().on, params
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
        instance, effort, params = state.instance, state.settings.effort, state.settings.params
        assert instance.curves is not None
        fleet, dispatcher = instance.fleet, AnchorDispatcher(instance.fleet, instance.curves)
        mix, prices = _mix_and_prices(state)
        on, _ = decode(fleet, mix.ravel())
        state.consider(dispatcher.schedule(on))
        finds_on_the_hulls = search_groups(fleet, on, mix, prices, effort, state.rng, None, params)
        for on_the_hulls, _ in finds_on_the_hulls:
            on = on_the_hulls
            yield
        starts = [on]
        if state.leader is not None:
            starts.append(state.leader.on)
        if (best := state.incumbent.solution) is not None:
            starts.append(best.x[instance.layout.on] > 0.5)
        for effort in _efforts(state):
            finds = anneal_commitments(dispatcher, starts, effort, state.rng, params.anchor_width)
            for found in finds:
                if found is not None:
                    state.consider(found)
                yield


class FirstSchedule(Stage):
    """Makes a schedule on the model's own rows, where the kernels' word is not enough."""

    name = "fix and dive"

    def applies(self, state: SearchState) -> bool:
        return state.leader is not None

    def steps(self, state: SearchState) -> Steps:
        instance, leader, improves = state.instance, state.leader, state.settings.improves
        assert leader is not None
        # A dive for the user's integers alone is far surer than one for the commitment too.
        has_other_integers = len(instance.decomposition.other_integers) > 0
        if not improves or has_other_integers or leader.mw is not None:
            is_accepted = state.submit_leader() is not None
            if is_accepted and not improves:
                return
        multipliers = state.multipliers if improves else None
        search = LargeNeighbourhoodSearch(
            instance.decomposition, multipliers, state.clock, state.rng, state.settings.params
        )
        state.operators += search.operators.all
        state.on_the_rows = search if improves else None
        estimate = total_cost(instance.fleet, leader.on) + instance.offset
        candidates = chain(search.from_the_mix(), search.from_a_commitment(leader.on, estimate))
        for candidate in candidates:
            _accept(state, candidate)
            yield
        if state.incumbent.solution is not None:
            return
        for candidate in _improved(state, search, _MENDING_EFFORT):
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
                yield from _improved(state, own, effort, lambda: elite)
                if _deserves_longer(state):
                    work = state.settings.params.extra_effort * effort * own.usual_work
                    yield from own.improved(work, lambda: elite)

        siblings = [first.sibling(rng) for rng in _generators(state)[1:]]
        for sibling in siblings:
            state.operators += sibling.operators.all
        with closing(side_by_side([search(own) for own in (first, *siblings)])) as finds:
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
    state: SearchState, search: LargeNeighbourhoodSearch, effort: float, elite: Elite = lambda: None
) -> Iterator[Candidate | None]:
    instance, work = state.instance, effort * search.usual_work
    # The annealing knows only convex curves. On others it can mend a schedule, but not rank one.
    is_of_use = instance.curves is None or not search.diver.is_feasible
    if instance.path.name == ANNEALING and is_of_use:
        work /= 2  # for each of the two
        annealing = Operator("annealing")
        state.operators.append(annealing)
        most = min(work, _MOST_ANNEALING * search.usual_work)
        yield from annealed(instance, search.diver, most, search.rng, annealing)
    yield from search.improved(work, elite)


def _deserves_longer(state: SearchState) -> bool:
    """A weak LP's dives need more tries, which a small model affords and full lines repay."""
    instance, params, best = state.instance, state.settings.params, state.incumbent
    if instance.curves is not None or not params.extra_effort:
        return False
    if instance.fleet.cells.size <= params.longer_search_cells:
        weak_gap = params.weak_gap
    elif instance.layout.line_rows.any():
        weak_gap = params.congested_gap
    else:
        return False
    return best.value - best.bound > weak_gap * abs(best.value)


def _efforts(state: SearchState) -> list[float]:
    """With a gap to prove, the usual search is followed by an endless one."""
    effort = state.settings.effort
    return [effort] if state.settings.gap is None else [effort, math.inf]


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
