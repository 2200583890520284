"""`front`, which traces cost against emissions by caps: the epsilon-constraint method."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name

from ucmodel.compile.refusals import active_objective, commitment_blocks, is_maximising
from ucmodel.core import limits
from ucmodel.core.errors import CaseError, need_whole
from ucmodel.core.interrupts import Interrupted
from ucmodel.core.shares import read_gap
from ucmodel.model.terms import Model
from ucmodel.result import Result, Status, relative_gap
from ucmodel.solving.exact import solve as exact
from validation.common.case_summary import summary_of
from validation.common.progress import working
from validation.experiments.front import Front

_ROOM = 1e-7  # of the least emissions: a cap of just that would leave a dispatch no room


def front(
    model: Model,
    points: int = 7,
    *,
    gap: float | str = exact.DEFAULT_GAP,
    time_limit: float | None = exact.DEFAULT_TIME_LIMIT,
) -> Front:
    """Find the least cost under evenly spaced caps on emissions. The model is not changed.

    The caps run from what the cheapest schedule emits to what the cleanest does. With scenarios,
    they hold for the expected emissions.

    Parameters
    ----------
    model : Pyomo block
        A model from `ucmodel.build_model`, with any edits of yours. Its own cap and price stay.
    points : int
        The number of schedules, with both ends.
    gap : float or str
        The relative gap at which each solve ends.
    time_limit : float or None
        The seconds for each solve. There is one for each point, and one more.

    Returns
    -------
    Front
        The schedules, each with its proven gap.

    Raises
    ------
    CaseError
        If no unit has an emission curve, if the model maximises, or if an argument is refused.
    Interrupted
        On Ctrl-C. Its ``so_far`` is the front of the points that had finished, if there are any.

    Examples
    --------
    >>> import ucmodel
    >>> import validation
    >>> data = ucmodel.load_case("kazarlis10-emissions").model_dump()
    >>> data.update(time_periods=1, demand=[900], reserves=None)
    >>> front = validation.front(ucmodel.build_model(ucmodel.load_case(data)), points=3)
    >>> front.points[0].emissions > front.points[-1].emissions
    True
    """
    exact.check_limits(time_limit, gap)
    need_whole("the number of points", points, least=2)
    limits.hold("the front", "points", points, limits.POINTS)
    if not any(block.case.has_emissions for block in commitment_blocks(model)):
        raise CaseError("no unit has an emission curve, so there is no front to trace")
    if is_maximising(model):
        raise CaseError("a front needs an objective that is minimised")
    tracer = _Tracer(model, read_gap(gap), time_limit)
    try:
        with working("Tracing the front", points + 1) as count:
            for _ in tracer.solves(points):
                count()
    except KeyboardInterrupt:
        raise Interrupted(tracer.front() if tracer.found else None) from None
    return tracer.front()


class _Tracer:
    def __init__(self, model: Model, gap: float, time_limit: float | None) -> None:
        self._outline, self._gap, self._time_limit = summary_of(model), gap, time_limit
        self._copy = model.model().clone()
        blocks = (block for block in commitment_blocks(self._copy) if block.case.has_emissions)
        self._emitted = sum(sum(block.emissions.values()) for block in blocks)
        self._least: float | None = None
        self.found: dict[float, Result] = {}  # by cap

    def solves(self, points: int) -> Iterator[None]:
        """The caps rise, so that each solve starts from a schedule that meets its own."""
        cheapest = self.found[np.inf] = self._solve(None)
        yield
        if cheapest.emissions is None:
            return
        cost = active_objective(self._copy)
        cost.deactivate()
        cleanliness = self._added(pyo.Objective(expr=self._emitted))
        last = self._solve(cheapest)
        cleanliness.deactivate()
        cost.activate()
        self._least = last.bound
        yield
        if last.cost is None or last.cost >= cheapest.emissions - 10 * _ROOM * abs(last.cost):
            return
        for cap in np.linspace(last.cost + _ROOM * abs(last.cost), cheapest.emissions, points)[:-1]:
            row = self._added(pyo.Constraint(expr=self._emitted <= float(cap)))
            if (result := self._solve(last)).schedule is not None:
                last = self.found[float(cap)] = result
            row.deactivate()
            yield

    def front(self) -> Front:
        caps = sorted(self.found, reverse=True)
        points = tuple(map(self._best_within, caps))
        options = {"gap": self._gap, "time_limit": self._time_limit}
        return Front(points, (None, *caps[1:]), self._least, self._outline, options)

    def _best_within(self, cap: float) -> Result:
        """A solve that stopped early may be beaten by another's schedule, or by its bound."""
        if (own := self.found[cap]).cost is None:
            return own
        fitting = [r for r in self.found.values() if r is own or (r.emissions or 0) <= cap]
        best = min(fitting, key=lambda result: (result.cost, result.emissions))
        bounds = [r.bound for c, r in self.found.items() if c >= cap and r.bound is not None]
        assert best.cost is not None
        bound = min(max(bounds), best.cost) if bounds else None
        is_proven = bound is not None and relative_gap(best.cost, bound) <= self._gap
        is_proven |= own.status == "optimal"
        status: Status = "optimal" if is_proven else "feasible"
        return replace(best, bound=bound, status=status, seconds=own.seconds)

    def _solve(self, start: Result | None) -> Result:
        limit = self._time_limit
        return exact.solve_exact(self._copy, gap=self._gap, time_limit=limit, warm_start=start)

    def _added(self, component: Model) -> Model:
        self._copy.add_component(unique_component_name(self._copy, "front"), component)
        return component
