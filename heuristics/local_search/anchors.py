"""A good dispatch of one period, on curves that are not convex.

Where a curve is concave, one of any two units gains by moving on until it meets a corner. So in
the best dispatch nearly every unit sits on an *anchor*: a valve point, a bend, the edge of a zone
or a limit. A beam search puts the units on anchors one by one, and then one takes up the rest.
"""

from typing import Any, NamedTuple

import numpy as np

from heuristics.instance.encoding import Leader
from heuristics.kernels.fleet import Fleet
from heuristics.kernels.outputs import Curves, true_costs
from heuristics.kernels.true_anneal import starts_and_stops
from ucmodel.case.curves import lower_hull
from ucmodel.core.arrays import Floats, Mask
from ucmodel.solving.decomposition.unit_tables import Array

_NARROW = 60  # the beam for the many commitments that are only tried
_CANDIDATES = 4  # for each place in the beam, since many have the same total
_UNIT_WORK, _WIDTH_WORK = 1.2e-4, 6e-7  # in nominal seconds, for a unit and each place in its beam
_LEVELS = 9  # where a curve is convex, since any output may be best there
_SAME_MW = 0.02  # of two totals so near, the beam keeps only the cheaper
_FAR = 1e7  # MW, in place of no limit
# A MW off an anchor costs a third of the gentlest ripple's slope, and at least this share of a MW.
_RIPPLE_DIVISOR, _LEAST_PREMIUM = 3, 0.05


class _Anchors(NamedTuple):
    mw: Floats
    cost: Floats
    slope: Floats  # of each side of their convex hull
    length: Floats


class AnchorDispatcher:
    """Dispatches periods. Two that are alike, with like units on, have the same fingerprint."""

    def __init__(self, fleet: Fleet, curves: Curves) -> None:
        self.fleet, self._curves, self.work = fleet, curves, 0.0
        names = ["low", "high", "constant", "linear", "quadratic"]
        own = [fleet.units["p_max"], fleet.kinks, *curves]
        self.cell_keys = _keys(
            [
                (*(table[g].tobytes() for table in own), *cell)
                for g, cells in enumerate(fleet.cells[names].tolist())
                for cell in cells
            ],
            seed=0,
        ).reshape(fleet.cells.shape)
        self.period_keys = _keys(fleet.periods.tolist(), seed=1)
        self._anchors: dict[int, _Anchors] = {}
        self._known: dict[int, tuple[int, float, Floats]] = {}

    def fingerprint(self, on: Mask, t: int) -> int:
        return int(self.period_keys[t] + self.cell_keys[on, t].sum())

    def schedule(self, on: Array, width: int = _NARROW) -> Leader:
        by_period = [self.dispatch(on[:, t], t, width) for t in range(on.shape[1])]
        costs, mw = zip(*by_period, strict=True)
        return Leader(on.copy(), sum(costs) + starts_and_stops(self.fleet, on), np.array(mw).T)

    def dispatch(self, on: Mask, t: int, width: int = _NARROW) -> tuple[float, Floats]:
        """The cost and the outputs. A period that the beam cannot dispatch costs a penalty."""
        running = np.flatnonzero(on)
        largest_first = [self.cell_keys[running, t], -self.fleet.cells["high"][running, t]]
        running = running[np.lexsort(largest_first)]
        key, mw = self.fingerprint(on, t), np.zeros(len(on))
        tried, cost, levels = self._known.get(key, (0, np.inf, mw[running]))
        if tried < width:
            self.work += (len(running) + 1) * (_UNIT_WORK + _WIDTH_WORK * width)
            new_cost, new_levels = self._beam(running, t, width)
            if new_cost < cost:
                cost, levels = new_cost, new_levels
            self._known[key] = width, cost, levels
        mw[running] = levels
        return min(cost, self.fleet.periods["penalty"][t]), mw

    def _beam(self, running: Array, t: int, width: int) -> tuple[float, Floats]:
        period, capacity = self.fleet.periods[t], self.fleet.units["p_max"][running].sum()
        least = period["demand"] - period["free_high"]
        most = min(period["demand"] - period["free_low"], capacity - period["reserve"])
        units = [self._anchors_of(g, t) for g in running]
        is_short = most < least - 1e-7 or capacity < period["least_capacity"] - 1e-7
        if is_short or not all(len(unit.mw) for unit in units):
            return np.inf, np.zeros(len(running))
        rest = _Rest(units, most - least, most, self._premium(running))
        mw, total, cost = np.zeros((1, 0)), np.zeros(1), np.zeros(1)
        for k, unit in enumerate(units):
            total = np.add.outer(total, unit.mw).ravel()
            cost = np.add.outer(cost, unit.cost).ravel()
            rank = cost + rest.cost(k + 1, most - total)
            order = np.argsort(rank, kind="stable")[: _CANDIDATES * width]
            firsts = np.unique(np.round(total[order] / _SAME_MW), return_index=True)[1]
            kept = order[np.sort(firsts)[:width]]
            parent, anchor = np.divmod(kept, len(unit.mw))
            mw = np.column_stack([mw[parent], unit.mw[anchor]])
            total, cost = total[kept], cost[kept]
        return self._balanced(running, t, mw, np.clip(total, least, most) - total, cost)

    def _balanced(
        self, running: Array, t: int, mw: Floats, short: Floats, cost: Floats
    ) -> tuple[float, Floats]:
        """The cheapest of these dispatches, once one unit has taken up what it is short."""
        if not len(running):
            return (0.0 if abs(short[0]) < 1e-7 else np.inf), mw[0]
        costs = np.empty(mw.shape)
        for k, g in enumerate(running):
            both = true_costs(self.fleet, self._curves, g, t, np.append(mw[:, k] + short, mw[:, k]))
            costs[:, k] = cost + both[: len(short)] - both[len(short) :]
        best, taker = np.unravel_index(np.argmin(costs), costs.shape)
        outputs = mw[best].copy()
        outputs[taker] += short[best]
        return costs[best, taker], outputs

    def _premium(self, running: Array) -> float:
        """About the least that it costs to move a unit one MW off its valve point."""
        ripples = self._curves.ripples[running]
        return float(min(ripples["amplitude"] * ripples["frequency"], default=0)) / _RIPPLE_DIVISOR

    def _anchors_of(self, g: int, t: int) -> _Anchors:
        if (key := int(self.cell_keys[g, t])) not in self._anchors:
            fleet, curves = self.fleet, self._curves
            cell, ripple, zones = fleet.cells[g, t], curves.ripples[g], curves.zones[g]
            low, high = cell["low"], cell["high"]
            found = [[low, high], fleet.kinks[g]["mw"], curves.kinks[g]["mw"], *zones.tolist()]
            if ripple["amplitude"]:
                found.append(np.arange(ripple["origin"], high, np.pi / ripple["frequency"]))
            ripples_bend = ripple["amplitude"] * ripple["frequency"] ** 2
            is_partly_convex = 4 * cell["quadratic"] > ripples_bend
            if is_partly_convex:
                found.append(np.linspace(low, high, _LEVELS))
            mw = np.unique(np.clip(np.concatenate(found), low, high))
            cost = true_costs(fleet, curves, g, t, mw)
            mw, cost = mw[cost < np.inf], cost[cost < np.inf]
            corners = lower_hull(mw, cost)
            length = np.diff(mw[corners])
            self._anchors[key] = _Anchors(mw, cost, np.diff(cost[corners]) / length, length)
        return self._anchors[key]


class _Rest:
    """What the units that are not yet placed will cost, on their convex hulls.

    Free output may fill up to `free` MW. Any other difference is taken up a little off the price.
    """

    def __init__(self, units: list[_Anchors], free: float, wanted: float, premium: float) -> None:
        owner = np.repeat(np.arange(len(units) + 1), [*(len(unit.slope) for unit in units), 1])
        slope = np.concatenate([*(unit.slope for unit in units), [0.0]])
        length = np.concatenate([*(unit.length for unit in units), [max(free, 0)]])
        self._lowest = np.array([(unit.mw[0], unit.cost[0]) for unit in units]).reshape(-1, 2)
        order = np.argsort(slope)
        marginal = np.searchsorted(np.cumsum(length[order]), wanted - self._lowest[:, 0].sum())
        price = slope[order[min(marginal, len(order) - 1)]]
        spread = max(premium, _LEAST_PREMIUM * np.abs(slope).mean())
        slope = np.append(slope, [price - spread, price + spread])
        order = np.argsort(slope, kind="stable")
        self._slope, self._length = slope[order], np.append(length, [_FAR, _FAR])[order]
        self._owner = np.append(owner, [len(units)] * 2)[order]

    def cost(self, first: int, mw: Floats) -> Floats:
        """Up to a constant, for the units from the first on."""
        length = np.where(self._owner >= first, self._length, 0)
        supplied = self._lowest[first:, 0].sum() - _FAR + np.cumsum(length)
        return np.interp(mw, supplied, np.cumsum(length * self._slope))


def _keys(things: list[Any], seed: int) -> Array:
    """A random number for each, shared by those that are equal."""
    first: dict[Any, int] = {}
    numbers = [first.setdefault(thing, len(first)) for thing in things]
    return np.random.default_rng(seed).integers(2**44, size=len(first))[numbers]
