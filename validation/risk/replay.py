"""Dispatches one commitment for many days of wind."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from heuristics.instance.instance import read_instance
from heuristics.kernels.fleet import RENEWABLES, Fleet
from ucmodel.compile.compiler import Compiled
from ucmodel.compile.layout import NO_ROW
from ucmodel.compile.line_limits import LineLimits, line_limits_of
from ucmodel.compile.tolerated import closest
from ucmodel.core.arrays import Floats, Indices
from ucmodel.core.clock import Clock
from ucmodel.core.errors import CaseError, UnsupportedModelError
from ucmodel.declaring.tags import Family
from ucmodel.lp.dispatch import dispatch
from ucmodel.lp.program import TOLERANCE, Program, Solution, selector
from ucmodel.solving.decomposition.unit_tables import Array
from ucmodel.solving.exact.gap_closer import GapCloser
from ucmodel.solving.exact.proof import Proof
from ucmodel.solving.infeasibility.violations import violations

_LOST = Family("lost", "Load may be lost", owner="system")
_DAYS_GAP = 1e-4  # to which a day's dispatch is proven, if it has integers or ripples


class UnworkableCommitment(CaseError):
    """It breaks a rule that losing load cannot mend."""


class Days(NamedTuple):
    """For each day. The cost is the objective, without any price on lost load."""

    cost: Floats
    unserved: Floats  # MW by hour
    curtailed: Floats  # MWh


class Replay:
    """The model's rows without its reserve, and with load lost only as a last resort."""

    def __init__(self, compiled: Compiled, on: Floats, farms: Indices) -> None:
        """`farms` are the columns of the wind that is sampled, as farms by hours."""
        program, layout = compiled.program, compiled.layout
        if np.any(layout.balance == NO_ROW):
            raise UnsupportedModelError("a simulation needs the balance of every hour; activate it")
        self._compiled, self._on, self._farms = compiled, on, farms
        instance = read_instance(compiled, Clock())
        # A row on the wind may be idle at its expected output, and bind on another day.
        limits_wind = program.matrix[layout.added_rows][:, layout.renewable.ravel()].nnz
        is_plain = layout.is_convex and not limits_wind
        self._fleet = instance.fleet if instance and instance.is_separable and is_plain else None
        costs = np.abs(program.cost)[~program.integer]
        slopes = 2 * program.curvature[layout.power] * program.upper[layout.power]
        # Far above any marginal cost, since ramps can make one MW cost output in many hours.
        last_resort = 1000 * max(costs.max() + slopes.max(), 1.0)
        floor = np.where(layout.reserve_rows, -np.inf, program.row_lower)
        _, unserved = layout.reported.get("unserved", ([], layout.unserved))
        committed = layout.committed(replace(program, row_lower=floor), on).fixing(unserved, 0)
        self._program = _with_lost_load(committed, compiled, last_resort)
        self._calm = self._by_lp(np.zeros(farms.shape))

    @property
    def is_quick(self) -> bool:
        """Whether days are dispatched by merit order, and need no LP each."""
        return self._fleet is not None

    def __call__(self, wind: Floats) -> Days:
        """For days by farms by hours."""
        if self._fleet is None:
            return Days(*map(np.array, zip(*map(self._by_lp, wind), strict=True)))
        days = self._by_merit(self._fleet, np.vstack([0 * wind[:1], wind]))
        # All but the fuel is the same on every day, so the model's own calm day supplies it.
        cost = self._calm.cost + self._compiled.scale * (days.cost - days.cost[0])
        return Days(cost[1:], days.unserved[1:], days.curtailed[1:])

    def _by_lp(self, wind: Floats) -> Days:
        compiled, upper = self._compiled, self._program.upper.copy()
        upper[self._farms] = wind
        program, n_columns = replace(self._program, upper=upper), compiled.program.n_columns
        if (found := self._cheapest(program)) is None:
            raise UnworkableCommitment(*self._faults())
        x, renewable = found.x[:n_columns], compiled.layout.renewable
        curtailed = np.array(np.sum(upper[renewable] - x[renewable]))
        lost = found.x[n_columns:].reshape(-1, self._on.shape[1]).sum(axis=0)
        return Days(np.array(compiled.scale * compiled.program.value(x)), lost, curtailed)

    def _cheapest(self, program: Program) -> Solution | None:
        layout = self._compiled.layout
        if not np.any(program.integer & (program.lower < program.upper)) and layout.is_convex:
            return dispatch(program, Clock())
        added = program.n_columns - len(layout.column_device)
        extended = layout.extended(_LOST, rows=0, columns=added)
        proof = Proof(program, _DAYS_GAP, Clock())
        GapCloser(program, extended, layout.system_rows, proof).close(merge=False)
        return proof.best

    def _by_merit(self, fleet: Fleet, wind: Floats) -> Days:
        program, layout = self._compiled.program, self._compiled.layout
        of_farms = program.upper[self._farms].sum(axis=0)
        others = program.upper[layout.renewable[0]].sum(axis=0) - of_farms
        wanted = fleet.periods["demand"] - others - wind.sum(axis=1)
        low, high = ((fleet.cells[end] * self._on).sum(axis=0) for end in ("low", "high"))
        thermal = np.clip(wanted, low, high)
        fuel = sum(
            _fuel_above_low(merit, self._on[:, t] > 0, thermal[:, t] - low[t])
            for t, merit in enumerate(fleet.merit)
        )
        unserved, curtailed = np.maximum(wanted - high, 0), np.maximum(low - wanted, 0)
        return Days(np.asarray(fuel), unserved, curtailed.sum(axis=1))

    def _faults(self) -> list[str]:
        compiled, layout = self._compiled, self._compiled.layout
        lower, upper = self._program.lower.copy(), self._program.upper.copy()
        lower[layout.status] = upper[layout.status] = layout.status_values(self._on)
        upper[self._farms] = 0
        held = replace(self._program, lower=lower, upper=upper, integer=np.zeros(len(lower), bool))
        x = closest(held.as_stated(), np.where(layout.system_rows, 1.0, 1e3))
        x = x[: compiled.program.n_columns]
        short = layout.system_rows & (compiled.program.row_excess(x) < 0)
        broken = [str(each) for each in violations(compiled, x, TOLERANCE, spared=short)]
        return ["the commitment cannot be run, even with load lost", *broken[:10]]


def _with_lost_load(program: Program, compiled: Compiled, price: float) -> Program:
    """With a column for each period, or on a network for each bus and period."""
    [block], balance = compiled.blocks, compiled.layout.balance[0]
    if (lines := line_limits_of(program)) is None:
        return program.with_columns(selector(balance, program.n_rows).T, 0, np.inf, price)
    loads = np.maximum([block.bus_demand[b, t].value for b in block.buses for t in block.hours], 0)
    lost = selector(np.tile(balance, len(block.buses)), program.n_rows).T
    [wiring] = lines.wirings
    injection = sparse.hstack([wiring.injection, sparse.eye_array(len(loads))], format="csr")
    lazy = LineLimits([replace(wiring, injection=injection)]).as_lazy_rows()
    return replace(program.with_columns(lost, 0, loads, price), lazy=lazy)


def _fuel_above_low(merit: Array, on: Array, mw: Floats) -> Floats:
    """The area under the running units' supply curve, which is straight between its corners."""
    events = merit[(merit["unit"] != RENEWABLES) & on[merit["unit"]]]
    if not len(events):
        return np.zeros(len(mw))
    gradual = np.cumsum(events["rate"]) * np.diff(events["price"], append=events["price"][-1])
    steps = np.column_stack([events["jump"], np.maximum(gradual, 0)])
    supplied = np.append(0, np.cumsum(steps))[:-1]
    price = np.repeat(events["price"], 2)
    area = np.append(0, np.cumsum(np.diff(supplied) * (price[1:] + price[:-1]) / 2))
    corner = np.searchsorted(supplied, mw, side="right") - 1
    mean_price = (price[corner] + np.interp(mw, supplied, price)) / 2
    return area[corner] + (mw - supplied[corner]) * mean_price
