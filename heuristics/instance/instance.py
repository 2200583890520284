"""All that a search knows of a model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import default_rng

from heuristics.instance.curves import read_curves
from heuristics.instance.fleet import read_fleet
from heuristics.instance.path import ANCHORS, KERNELS, choose_path
from heuristics.kernels.fleet import Fleet
from heuristics.kernels.outputs import Curves
from heuristics.params import DEFAULT_PARAMS, SearchParams
from ucmodel.compile.compiler import Compiled, MatrixModel
from ucmodel.compile.tolerated import restated
from ucmodel.core.arrays import Floats, Indices
from ucmodel.core.clock import Clock
from ucmodel.lp.conditioning import unpriced
from ucmodel.lp.dispatch import dispatch
from ucmodel.lp.dive import Rounding, dive
from ucmodel.lp.program import Program, Solution, selector
from ucmodel.result import SolverPath
from ucmodel.solving.decomposition.subproblems import Decomposition, decompose
from ucmodel.solving.decomposition.unit_tables import Array

_PATHS = 8  # of a dive for the other integers, which has no second chance
_PULL = 1e3  # for each MW, in a program whose ordinary MWh costs about 32


@dataclass(frozen=True)
class Instance(MatrixModel):
    """The program alone decides what is feasible, and what it costs. The rest guides the search."""

    decomposition: Decomposition
    fleet: Fleet
    offset: float  # the cost that the fleet leaves out, since no schedule changes it
    path: SolverPath
    curves: Curves | None  # if any is not convex. The outputs are then part of the search

    @property
    def is_separable(self) -> bool:
        """Whether the kernels' dispatch, period by period, is taken for the whole truth."""
        return self.path.name in (KERNELS, ANCHORS)

    def dispatch(self, on: Array, clock: Clock, hints: Sequence[Floats] = ()) -> Solution | None:
        """The commitment's cheapest dispatch, if the model accepts it.

        The other integers come from the best of the hints, or else from a dive. A hint has a
        value for some of the columns, and NaN for the others. Where curves are not convex, the
        dispatch is only the cheapest near that.
        """
        if not len(self.decomposition.other_integers) and self.curves is None:
            committed = self._committed(self.program, on)
            return restated(self, dispatch(committed, clock, self.sensitivity.priced_rows))
        linear, found = self._committed(self.decomposition.linear, on), []
        for hint in hints or [np.empty(0)]:
            given = np.flatnonzero(~np.isnan(hint))
            found.append(self._after_a_dive(linear.fixing(given, hint[given]), on, clock))
        return min(filter(None, found), key=lambda solution: solution.value, default=None)

    def screened(self, clock: Clock) -> "Instance":
        """With the lines' limits that are likely to bind among its rows."""
        decomposition = self.decomposition.screened(clock)
        return replace(
            self,
            program=decomposition.program,
            layout=decomposition.layout,
            decomposition=decomposition,
        )

    def towards(self, on: Array, mw: Floats, clock: Clock) -> Solution | None:
        """The cheapest dispatch near these outputs, which may break the model's rows."""
        linear, sides = self._committed(self.decomposition.linear, on), self.decomposition.sides
        pulled = _pulled(linear, self.layout.power, mw)
        on_their_sides = pulled.fixing(sides.columns, sides.values(self._with_outputs(mw)))
        found = self._after_a_dive(on_their_sides, on, clock)
        return found or (self._after_a_dive(pulled, on, clock) if len(sides.columns) else None)

    def holding(self, on: Array, mw: Floats, clock: Clock) -> Solution | None:
        """The schedule with just these outputs, if the model accepts it. It has no prices."""
        sides, held = self.decomposition.sides, self._committed(self.program, on)
        held = held.fixing(sides.columns, sides.values(self._with_outputs(mw)))
        found = dispatch(held.fixing(self.layout.power, mw), clock)
        return restated(self, found and unpriced(self.program, found.x))

    def _committed(self, program: Program, on: Array) -> Program:
        layout, decided = self.layout, self.decomposition.decided
        return program.fixing(layout.status[decided], layout.status_values(on)[decided])

    def _with_outputs(self, mw: Floats) -> Floats:
        x = np.zeros(self.program.n_columns)
        x[self.layout.power] = mw
        return x

    def _after_a_dive(self, linear: Program, on: Array, clock: Clock) -> Solution | None:
        rounding = Rounding(self.decomposition.coarse_weights, threshold=0.5, paths=_PATHS)
        if (x := dive(linear, rounding, np.inf, clock, default_rng(0)).x) is None:
            return None
        integers = self.decomposition.other_integers
        fixed = self._committed(self.program, on).fixing(integers, x[integers].round())
        found = dispatch(fixed, clock, self.sensitivity.priced_rows, near=x[: fixed.n_columns])
        return restated(self, found)


def _pulled(program: Program, power: Indices, mw: Floats) -> Program:
    """With a high price on each MW by which an output strays."""
    wanted = np.broadcast_to(mw, power.shape).ravel()
    pulled = program.with_rows(selector(power.ravel(), program.n_columns), wanted, wanted)
    return pulled.elastic(np.where(np.arange(pulled.n_rows) < program.n_rows, np.inf, _PULL))


def read_instance(
    compiled: Compiled, clock: Clock, params: SearchParams = DEFAULT_PARAMS
) -> Instance | None:
    """The instance, or None if the bounds alone prove the model infeasible."""
    clock.check()
    if (decomposition := decompose(compiled, clock)) is None:
        return None if compiled.is_marginal else read_instance(compiled.as_marginal, clock, params)
    guide, layout = decomposition.guide, decomposition.layout
    fleet = read_fleet(decomposition.tightened, layout, decomposition.tables)
    is_settled = layout.users_columns & (guide.lower == guide.upper)
    return Instance(
        **vars(compiled.for_solving),
        decomposition=decomposition,
        fleet=fleet,
        offset=guide.value(np.where(is_settled, guide.lower, 0)),
        path=choose_path(compiled, decomposition, fleet, params),
        curves=read_curves(decomposition),
    )
