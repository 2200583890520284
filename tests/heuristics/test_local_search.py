"""The local search of separable models, apart from the stages around it."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import islice

import numpy as np
import pytest

from heuristics.instance.encoding import decode
from heuristics.kernels.corridor import Prices
from heuristics.kernels.period_dispatch import total_cost
from heuristics.local_search.group_search import search_groups
from heuristics.local_search.improver import Improver, cost_of
from heuristics.local_search.regret import regrets
from heuristics.local_search.symmetry import as_kinds, identical_units
from tests.benchmarks.systems import varied
from tests.support import oracle, tiny
from tests.support.models import build, close_to, instance_of


@cache
def unpriced(units, hours):
    """A fleet, the priority list's commitment, and prices that say nothing."""
    fleet = instance_of(build(varied(units, hours))).fleet
    on, _ = decode(fleet, np.zeros(units * hours))
    return fleet, on, Prices(np.zeros(on.shape), np.zeros(hours))


def search(seed, effort, elite=None):
    fleet, on, prices = unpriced(10, 24)
    return search_groups(fleet, on, 0.5 * on, prices, effort, np.random.default_rng(seed), elite)


def test_an_infinite_effort_goes_on_where_a_finite_one_ends():
    finite = [cost for _, cost in search(0, 0.1)]
    endless = [cost for _, cost in islice(search(0, math.inf), 20 * len(finite))]
    assert len(endless) == 20 * len(finite)
    assert endless[: len(finite)] == finite
    assert endless == sorted(endless, reverse=True)


def test_threads_do_not_disturb_each_other():
    def costs(seed):
        return [cost for _, cost in search(seed, 0.3)]

    alone = [costs(seed) for seed in range(3)]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(costs, range(3))) == alone


def test_the_elite_is_taken_up_and_left_unchanged(monkeypatch):
    *_, (best, cost) = search(0, 1)
    elite = best.copy()
    monkeypatch.setattr(Improver, "recommit", lambda self, schedule, *_: schedule)
    *_, (_, without) = islice(search(1, math.inf), 300)
    *_, (_, helped) = islice(search(1, math.inf, lambda: elite), 300)
    assert helped == close_to(cost)
    assert helped < without
    assert np.array_equal(elite, best)


def test_a_window_is_priced_as_the_whole_horizon_would_be():
    fleet, on, prices = unpriced(10, 96)
    improver = Improver(fleet, prices, on, np.random.default_rng(0))
    schedule = improver.best
    for _ in range(30):
        schedule = improver.step(schedule)
        assert cost_of(schedule) == close_to(total_cost(fleet, schedule.on))
    assert cost_of(schedule) < total_cost(fleet, on)


def test_crossing_takes_the_better_part_of_each_parent():
    case = tiny.case([50] * 4, cheap=tiny.unit(10, 60, 10), dear=tiny.unit(10, 60, 20))
    fleet = instance_of(build(case)).fleet
    early = np.array([[1, 1, 0, 0], [0, 0, 1, 1]], bool)
    prices = Prices(np.zeros(early.shape), np.zeros(4))
    improver = Improver(fleet, prices, early, np.random.default_rng(0))
    child = improver.cross(improver.best, improver.adopt(~early), width=32)
    assert child.on.tolist() == [[True] * 4, [False] * 4]


@pytest.mark.parametrize(
    ("costs", "kinds"),
    [((100, 200, 200), 1), ((100, 201, 201), 2), ((100, 150, 200), 2), ((200, 100, 100), 2)],
)
def test_copies_are_one_kind_only_if_their_counts_settle_their_starts(costs, kinds):
    unit = tiny.unit(10, 60, 10, startup=tiny.tiers(*zip((1, 2, 3), costs, strict=True)))
    fleet = instance_of(build(tiny.case([50] * 6, A=unit, B=unit))).fleet
    assert len(identical_units(fleet)) == kinds


@pytest.mark.seeds(12)
def test_regrets_against_every_plan(seed):
    rng, hours = np.random.default_rng(seed), 5
    unit = tiny.random_unit(rng, limits=False)
    model = build(tiny.case([0] * hours, A=unit))
    model.balance.deactivate()
    instance, net_cost = instance_of(model), rng.uniform(-300, 300, (1, hours))
    plans = np.array(oracle.plans(unit, hours))
    costs = plans @ net_cost[0] + [oracle.switching(unit, on) for on in plans]
    off, on = (np.where(side == plans.T, costs, math.inf).min(axis=1) for side in (0, 1))
    kinds = as_kinds(instance.fleet, [[0]], rng)
    [found] = regrets(instance.fleet, kinds, net_cost / instance.scale)
    assert found * instance.scale == close_to(np.abs(on - off))
