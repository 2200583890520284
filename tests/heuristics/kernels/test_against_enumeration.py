"""The kernels, against the oracle on tiny random cases."""

import math

import numpy as np
import pytest

from heuristics.kernels.corridor import Corridor, Prices
from heuristics.kernels.period_dispatch import total_cost
from heuristics.kernels.repair import repair
from heuristics.local_search.improver import Improver
from tests.support import oracle, tiny
from tests.support.models import build, close_to, instance_of
from ucmodel.solving.decomposition.self_schedule import OFFER, ON, POWER, START, STOP, self_schedule


def in_money(instance, cost):
    """A kernel's cost as the user's, or None if it holds a penalty."""
    is_penalised = cost >= instance.fleet.periods["penalty"][0] / 2
    return None if is_penalised else instance.scale * (cost + instance.offset)


@pytest.mark.seeds(24)
def test_the_hourly_cost_is_exact_without_limits_and_a_floor_with_them(seed):
    case, best = tiny.solved(seed)
    instance, rng = instance_of(build(case)), np.random.default_rng(seed)
    if instance is None:
        assert best is None
        return
    assert instance.is_separable or seed % 2
    trials = [*(rng.random((4, *instance.layout.on.shape)) < 0.7), *([best.on > 0] if best else [])]
    for on in trials:
        mended = on.copy()
        repaired = repair(instance.fleet, mended)
        assert repaired == pytest.approx(total_cost(instance.fleet, mended), rel=1e-9)
        for commitment in (on, mended):
            cost = in_money(instance, total_cost(instance.fleet, commitment))
            true = oracle.dispatch(case, commitment)
            if instance.is_separable:
                assert cost == (true and close_to(true.cost))
            elif true is not None:
                # A limited unit's parabola is priced in steps, which lie a little above it.
                assert cost <= true.cost + step_error(case) + 1e-6


def step_error(case):
    def error(unit):
        step = (unit["power_output_maximum"] - unit["power_output_minimum"]) / 8
        return unit.get("quadratic_production", {}).get("quadratic", 0) * step**2 / 4

    return case["time_periods"] * sum(map(error, oracle.units_of(case)))


@pytest.mark.seeds(13)
def test_recommitting_every_unit_with_a_wide_beam_is_optimal(seed):
    case, best = tiny.solved(2 * seed)
    instance, rng = instance_of(build(case)), np.random.default_rng(seed)
    if instance is None:
        assert best is None
        return
    units, hours = instance.layout.on.shape
    on = rng.random((units, hours)) < 0.5
    repair(instance.fleet, on)
    on = recommitted(instance.fleet, on, rng)
    assert in_money(instance, total_cost(instance.fleet, on)) == (best and close_to(best.cost))


@pytest.mark.seeds(30)
def test_identical_units_lose_nothing_by_being_counted(seed):
    rng = np.random.default_rng(seed)
    hot, cold = rng.choice([100, 150, 200, 700], 2).tolist()
    rules = {"time_up_minimum": int(rng.integers(3)), "startup": tiny.tiers((1, hot), (3, cold))}
    units = {
        name: tiny.unit(30, 50, 10, constant=400, hours_on=int(rng.integers(3)), **rules)
        for name in "AB"
    }
    case = tiny.case(rng.choice([0, 40, 40, 40, 80], 6).tolist(), **units)
    best, instance = oracle.optimum(case), instance_of(build(case))
    if instance is None:
        assert best is None
        return
    on = recommitted(instance.fleet, np.ones((2, 6), bool), rng)
    assert in_money(instance, total_cost(instance.fleet, on)) == (best and close_to(best.cost))


def recommitted(fleet, on, rng):
    """After one wide beam search in which every count is free, and the prices say nothing."""
    hours = on.shape[1]
    improver = Improver(fleet, Prices(np.zeros(on.shape), np.zeros(hours)), on, rng)
    high = np.repeat(improver.kinds.table["size"][:, None], hours, axis=1)
    everything = Corridor(np.arange(len(high)), 0, np.zeros_like(high), high)
    return improver.recommit(improver.best, everything, 4096).on


@pytest.mark.seeds(40)
def test_a_self_schedule_keeps_the_rules_and_is_the_cheapest(seed):
    """Every limit and kink is a multiple of 10 MW, so those levels suffice for a linear curve."""
    rng, hours = np.random.default_rng(seed), 5
    unit = tiny.random_unit(rng, limits=True)
    if "quadratic_production" in unit:
        unit["quadratic_production"]["quadratic"] = 0
    model = build(tiny.case([0] * hours, A=unit))
    model.balance.deactivate()
    instance = instance_of(model)
    charges = np.zeros((5, hours))
    charges[[ON, START, STOP]] = rng.uniform(-200, 200, (3, hours))
    charges[POWER] = -rng.uniform(0, 60, hours)
    charges[OFFER] = -rng.uniform(0, 20, hours) * (rng.random(hours) < 0.5)
    levels = np.arange(unit["power_output_minimum"], unit["power_output_maximum"] + 1, 10.0)
    least = min(cheapest_output(unit, on, levels, charges) for on in oracle.plans(unit, hours))
    if instance is None:
        assert least == math.inf
        return

    [plan], [cost] = self_schedule(
        instance.decomposition.tables, levels[None], charges[None] / instance.scale
    )
    assert cost * instance.scale == close_to(least)
    if least < math.inf:
        on = plan[ON].astype(int)
        assert np.all(plan[OFFER] <= oracle.deliverable_reserve(unit, on, plan[POWER]) + 1e-9)
        paid = oracle.fuel(unit, plan[POWER]) @ on + oracle.switching(unit, on)
        assert paid + np.sum(plan * charges) == close_to(least)


def cheapest_output(unit, on, levels, charges):
    """The least cost of one commitment, over every path through the levels."""
    if oracle.stops_too_soon(unit, on):
        return math.inf
    low = unit["power_output_minimum"]
    paths = np.array(np.meshgrid(*(levels if running else [0.0] for running in on)))
    power = paths.reshape(len(on), -1).T
    rise = np.diff(power - low * np.array(on), prepend=oracle.initial_excess(unit))
    room = np.array([oracle.ceiling(unit, on, t) for t in range(len(on))]) - power
    offer = np.minimum(room, unit.get("ramp_up_limit", math.inf) - rise)
    sound = np.all((offer >= 0) & (-rise <= unit.get("ramp_down_limit", math.inf)), axis=1)
    costs = oracle.fuel(unit, power) @ on + power @ charges[POWER] + offer @ charges[OFFER]
    status = oracle.status([unit], np.array([on]))
    layers = {"on": ON, "start": START, "stop": STOP}
    fixed = sum(status[name][0] @ charges[layer] for name, layer in layers.items())
    return costs[sound].min(initial=math.inf) + fixed + oracle.switching(unit, on)
