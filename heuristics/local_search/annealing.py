"""Candidates for a small system with tight ramps, whose relaxation guides a dive poorly."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from heuristics.instance.instance import Instance
from heuristics.instance.merit_order import with_merit_order
from heuristics.kernels.anneal import DRAWS, anneal
from heuristics.kernels.fleet import Fleet
from ucmodel.core.budget import WorkBudget
from ucmodel.solving.decomposition.unit_tables import Array, fuel_costs
from ucmodel.solving.lns.fix_and_dive import Candidate, FixAndDive
from ucmodel.solving.lns.operators import Operator

_STEPS = 15_000  # of one cooling: short, so that the LPs' verdicts soon guide the next
_PROPOSALS = 30  # the best of one cooling, since the estimate ranks them only roughly
_TEMPERATURES = 1, 0.05  # first and last, as shares of what a unit's period and start cost
_SHORTFALL_EXPONENTS = 0.5, 2  # a missing MW costs ten to such a power times an ordinary one
_STEP_WORK = 6e-8  # in nominal seconds, for each cell


def annealed(
    instance: Instance, diver: FixAndDive, work: float, rng: Generator, operator: Operator
) -> Iterator[Candidate | None]:
    """Have an LP judge each commitment that the annealing proposes, as a step of the operator."""
    proposals, budget = _Proposals(instance.fleet, rng), WorkBudget(work, patience=work)
    while budget.remains and diver.best is not None:
        for estimate, on in proposals.propose(diver.best.on, diver.to_beat - instance.offset):
            if estimate + instance.offset < diver.to_beat:
                before = diver.best
                found = diver.best if diver.adopt(on) else None
                operator.count(before, found)
                yield found
        budget.spend(proposals.work + diver.take_work(), gained=False)
        yield None


def load_kernel(fleet: Fleet) -> None:
    """Compile it, or load it from disk, by annealing for no step."""
    if not anneal.signatures:
        start = np.zeros(fleet.cells.shape, bool)
        _Proposals(fleet, np.random.default_rng(0)).propose(start, 0.0, steps=0)


class _Proposals:
    """Never proposes a commitment twice."""

    def __init__(self, fleet: Fleet, rng: Generator) -> None:
        stepwise = fleet.units.copy()
        stepwise["is_limited"] = True
        self._fleet = with_merit_order(fleet._replace(units=stepwise))
        self._rng = rng
        self._keys = rng.integers(2**50, size=fleet.cells.shape)
        self._known = np.empty(0, np.int64)
        full_load = np.abs(fuel_costs(fleet.cells, fleet.kinks, fleet.cells["high"]))
        self._period_cost = full_load.mean() + np.abs(fleet.tiers["cost"]).mean()
        self._mw_cost = self._period_cost / max(fleet.cells["high"].mean(), 1e-9)
        self.work = _STEPS * fleet.cells.size * _STEP_WORK

    def propose(self, start: Array, below: float, steps: int = _STEPS) -> list[tuple[float, Array]]:
        """New commitments whose estimates lie below a cost, with those estimates, best first."""
        found = np.zeros((_PROPOSALS, *start.shape), bool)
        estimates = np.full(_PROPOSALS, below)
        temperatures = self._period_cost * np.geomspace(*_TEMPERATURES, steps)
        price = self._mw_cost * 10 ** self._rng.uniform(*_SHORTFALL_EXPONENTS)
        draws = self._rng.random((steps, DRAWS))
        anneal(
            self._fleet,
            start,
            temperatures,
            price,
            draws,
            self._keys,
            self._known,
            found,
            estimates,
        )
        new = [k for k in np.argsort(estimates, kind="stable") if estimates[k] < below]
        fingerprints = np.where(found[new], self._keys, 0).sum(axis=(1, 2))
        self._known = np.union1d(self._known, fingerprints)
        return [(estimates[k], found[k]) for k in new]
