"""The lines' limits, as the lazy rows of a program.

Each round adds only the worst few of each period (Xavier, Qiu, Wang and Thimmapuram, 2019).
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np
from scipy import sparse

from ucmodel.compile.wiring import NO_COLUMN, Limits, Wiring
from ucmodel.core.arrays import Floats, Indices
from ucmodel.declaring.tags import Family
from ucmodel.grid.factors import INTACT
from ucmodel.grid.screening import excesses
from ucmodel.lp.lazy_rows import NO_KEYS, LazyDuals, LazyRows
from ucmodel.lp.program import Program
from ucmodel.model.network import EMERGENCY_LIMIT, LINE_LIMIT, WAYS

_FEWEST = 8  # limits for each period in a round; more as they gather, so that rounds stay few


class Limit(NamedTuple):
    """One limit, by name."""

    stage: int
    line: str
    lost: str | None
    way: str
    period: int  # from 1
    mw: float

    @property
    def family(self) -> Family:
        return LINE_LIMIT if self.lost is None else EMERGENCY_LIMIT

    @property
    def occasion(self) -> str:
        return "" if self.lost is None else f" after the loss of {self.lost}"

    @property
    def place(self) -> tuple[Any, ...]:
        """Its index in the model's constraint."""
        lost = () if self.lost is None else (self.lost,)
        return self.line, *lost, self.way, self.period


class Loaded(NamedTuple):
    """The limit that each line passes by most in each period, if it passes any."""

    keys: Indices
    amounts: Floats


class LineLimits:
    """A limit's key counts through the wirings, periods, lines, ways and contingencies."""

    def __init__(self, wirings: Sequence[Wiring]) -> None:
        self.wirings = tuple(wirings)
        lines = max(len(each.grid.lines) for each in wirings)
        periods, contingencies = (
            wirings[0].normal.shape[1],
            lines + 1,
        )  # the first is the intact grid
        self._shape = len(wirings), periods, lines, len(WAYS), contingencies
        self._n_periods = len(wirings) * periods  # over all the wirings
        self._keys_per_line = len(WAYS) * contingencies
        self._keys_per_period = lines * self._keys_per_line

    def as_lazy_rows(self) -> LazyRows | None:
        return LazyRows(self) if any(each.has_limits for each in self.wirings) else None

    def broken(self, x: Floats, beyond: float, known: Indices) -> Indices:
        """The worst few in each period."""
        keys, amounts = self.passed(x, beyond, known)
        most = max(_FEWEST, len(known) // self._n_periods)
        period = keys // self._keys_per_period
        order = np.lexsort([-amounts, period])
        first_of_its_period = np.searchsorted(period[order], period[order])
        rank = np.arange(len(order)) - first_of_its_period
        return keys[order[rank < most]]

    def passed(self, x: Floats, beyond: float, known: Indices = NO_KEYS) -> Loaded:
        """By more than so many MW, and apart from the `known` limits."""
        found = []
        for stage, wiring in enumerate(self.wirings):
            room = wiring.overloads(x) + beyond
            skipped = np.append(known, self._keys(stage, wiring.waived))
            limits = wiring.normal + room, wiring.emergency + room
            for line, outage, t, flow, amount in excesses(wiring.grid, wiring.flows(x), *limits):
                keys = self._keys(stage, Limits(line, outage, np.where(flow < 0, -1, 1), t))
                is_new = ~np.isin(keys, skipped)
                found.append(self._worst(keys[is_new], amount[is_new] + beyond))
        all_keys, all_amounts = zip(*found, strict=True)
        return self._worst(np.concatenate(all_keys), np.concatenate(all_amounts))

    def rows(self, keys: Indices) -> tuple[sparse.csr_array, Floats]:
        """Their coefficients and their upper ends, in the order of the keys."""
        parts = [(own, *wiring.rows(limits)) for wiring, own, limits in self._by_wiring(keys)]
        places, rows, upper = zip(*parts, strict=True)
        order = np.argsort(np.concatenate(places))
        return sparse.vstack(rows, format="csr")[order], np.concatenate(upper)[order]

    def congestion(self, lazy: LazyDuals) -> Floats:
        """The duals, handed on to each injection of each wiring."""
        by_wiring = []
        for wiring, own, limits in self._by_wiring(lazy.keys):
            factors, _ = wiring.on_the_injections(limits)
            by_wiring.append(lazy.duals[own] @ factors)
        return np.concatenate(by_wiring)

    def named(self, keys: Indices) -> Iterator[Limit]:
        ways = list(WAYS)
        digits = np.transpose(np.unravel_index(keys, self._shape))
        for stage, t, line, way, contingency in digits.tolist():
            wiring, outage = self.wirings[stage], contingency + INTACT
            grid = wiring.grid
            if outage == INTACT:
                lost, mw = None, wiring.normal[line, t]
            else:
                lost, mw = grid.lines[grid.outages[outage]], wiring.emergency[line, t]
            yield Limit(stage, grid.lines[line], lost, ways[way], t + 1, float(mw))

    def without_contingencies(self) -> "LineLimits":
        return LineLimits([replace(w, emergency=w.emergency + np.inf) for w in self.wirings])

    def hard(self, upper: Floats) -> "LineLimits":
        """Only those that no overload can make good, within these bounds on the columns."""

        def hard(wiring: Wiring) -> Wiring:
            is_soft = (wiring.overload != NO_COLUMN) & np.isinf(upper[wiring.overload])
            return wiring.with_room(np.where(is_soft, np.inf, 0))

        return LineLimits([hard(wiring) for wiring in self.wirings])

    def with_room(self, room: float) -> "LineLimits":
        return LineLimits([wiring.with_room(room) for wiring in self.wirings])

    def _keys(self, stage: int, limits: Limits) -> Indices:
        way = np.where(limits.way == 1, 0, 1)
        digits = stage, limits.period, limits.line, way, limits.outage - INTACT
        return np.ravel_multi_index(digits, self._shape)

    def _by_wiring(self, keys: Indices) -> Iterator[tuple[Wiring, Indices, Limits]]:
        """Each wiring, with the places of its own keys and the limits that they stand for."""
        stages, t, line, way, contingency = np.unravel_index(keys, self._shape)
        outage, sign = contingency + INTACT, np.where(way == 0, 1, -1)
        for stage, wiring in enumerate(self.wirings):
            own = np.flatnonzero(stages == stage)
            yield wiring, own, Limits(line[own], outage[own], sign[own], t[own])

    def _worst(self, keys: Indices, amounts: Floats) -> Loaded:
        """One for each line and period."""
        cell = keys // self._keys_per_line
        order = np.lexsort([-amounts, cell])
        _, firsts = np.unique(cell[order], return_index=True)
        worst = order[firsts]
        return Loaded(keys[worst], amounts[worst])


def line_limits_of(program: Program) -> LineLimits | None:
    """Those that this program must keep, which may be fewer than its model's."""
    return None if program.lazy is None else cast(LineLimits, program.lazy.source)
