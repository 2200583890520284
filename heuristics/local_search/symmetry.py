"""Sorts the units into kinds, whose members are interchangeable."""

import numpy as np
from numpy.random import Generator

from heuristics.kernels.fleet import Fleet
from heuristics.kernels.kinds import KIND, STATE, Kinds
from ucmodel.solving.decomposition.unit_tables import Array

_KEYS = 2**48  # leaves room to add thousands of them


def identical_units(fleet: Fleet) -> list[list[int]]:
    """Units that differ at most in their state before period 1, from the largest down."""
    alike: dict[tuple[bytes, ...], list[int]] = {}
    for g in np.argsort(-fleet.units["p_max"], kind="stable").tolist():
        rules = fleet.units[["min_up", "min_down", "cold_after", "p_max"]][g : g + 1]
        tables = rules, fleet.cells[g], fleet.kinks[g], fleet.tiers[g]
        traits = tuple(t[name].tobytes() for t in tables for name in t.dtype.names or ())
        alike.setdefault(traits, []).append(g)
    kinds = []
    for units in alike.values():
        kinds += [units] if _counts_suffice(fleet, units[0]) else [[g] for g in units]
    return kinds


def _counts_suffice(fleet: Fleet, g: int) -> bool:
    """Whether the rule of `advance` is the cheapest way to follow any counts of this unit.

    It is so if starts are just hot or cold, and swapping two units to keep one hot cannot pay.
    """
    unit, cells, tiers = fleet.units[g], fleet.cells[g], fleet.tiers[g].tolist()
    ages = [unit["min_down"], *(lag for lag, _ in tiers if lag > unit["min_down"])]
    costs = [_start_cost(tiers, age) for age in ages]
    hot, cold = costs[0], costs[-1]
    swap = hot + cells["start"].min() + cells["stop"].min()
    return costs == sorted(costs) and len(set(costs)) <= 2 and cold - hot <= swap * (1 + 1e-9)


def _start_cost(tiers: list[tuple[int, float]], periods_off: int) -> float:
    return [tiers[0][1], *(cost for lag, cost in tiers if lag <= periods_off)][-1]


def as_kinds(fleet: Fleet, alike: list[list[int]], rng: Generator) -> Kinds:
    table, members, initial = [], list[int](), []
    states: list[tuple] = []
    for units in alike:
        own, first = _states(fleet, units, len(states))
        span = len(states), len(states) + len(own)
        memory = max(fleet.units[["min_up", "min_down", "cold_after"]][units[0]].tolist())
        table.append((units[0], len(members), len(units), *span, memory, 0))
        states += own
        members += units
        initial += first
    kinds = Kinds(np.array(table, KIND), np.array(states, STATE), *np.array([members, initial]))
    for keyed in (kinds.table, kinds.states):
        keyed["key"] = rng.integers(_KEYS, size=len(keyed))
    return kinds


def counted(kinds: Kinds, on: Array) -> Array:
    """A commitment as counts."""
    return np.add.reduceat(on[kinds.members].astype(np.int64), kinds.table["first"])


def _states(fleet: Fleet, units: list[int], offset: int) -> tuple[list[tuple], list[int]]:
    """The states that a kind can reach, and the first of each unit. Ages stop where they no
    longer matter."""
    unit, tiers, periods = fleet.units[units[0]], fleet.tiers[units[0]].tolist(), len(fleet.periods)
    least = int(unit["min_down"]), int(unit["min_up"])
    oldest = max(least[0], int(unit["cold_after"])), least[1]
    before = fleet.units[["was_on", "initial_periods"]][units].tolist()
    reached = {
        (on, later)
        for on, age in {(False, 0), (True, 0), *before}
        for later in range(min(age, oldest[on]), min(age + periods, oldest[on]) + 1)
    }
    number = {state: offset + i for i, state in enumerate(sorted(reached))}

    def leaving(on: bool, age: int) -> float:
        if age < least[on]:
            return np.inf
        return 0.0 if on else _start_cost(tiers, age)

    states = [
        (number.get((on, age + 1), i), number[not on, 0], leaving(on, age), 0, on)
        for (on, age), i in number.items()
    ]
    return states, [number[on, min(age, oldest[on])] for on, age in before]
