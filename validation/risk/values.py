"""What it is worth to plan for the scenarios, and to know which of them will come."""

from dataclasses import asdict, dataclass
from typing import Any

from ucmodel.case.system import Case
from ucmodel.check.verdict import check
from ucmodel.core.clock import Clock
from ucmodel.model.build import build_model
from ucmodel.model.options import scenarios_for
from ucmodel.result import Result
from ucmodel.solving.exact.solve import DEFAULT_GAP, DEFAULT_TIME_LIMIT, check_limits, solve_within
from ucmodel.wind.scenarios import Scenarios
from validation.common.progress import working
from validation.common.tabular import Column, Table
from validation.common.text import money


@dataclass(frozen=True)
class ScenarioValues:
    """The expected costs of three ways to plan, over the same scenarios.

    `scenario_values` makes one. A cost is None if no schedule was found for it.

    Attributes
    ----------
    stochastic : float or None
        The cost of the two-stage plan, which has one commitment for all scenarios.
    mean_wind_plan : float or None
        The cost of the commitment that is best for their mean.
    foresight : float or None
        The cost with a commitment of its own for each scenario.
    is_proven : bool
        Whether every solve was optimal.
    """

    stochastic: float | None
    mean_wind_plan: float | None
    foresight: float | None
    is_proven: bool

    @property
    def vss(self) -> float | None:
        """The value of the stochastic solution."""
        return _less(self.mean_wind_plan, self.stochastic)

    @property
    def evpi(self) -> float | None:
        """The expected value of perfect information."""
        return _less(self.stochastic, self.foresight)

    def table(self) -> Table:
        """Tabulate the three costs and their differences.

        Returns
        -------
        Table
            A row for each of the five figures.
        """
        rows = [
            ("the plan for the mean wind", self.mean_wind_plan),
            ("the stochastic plan", self.stochastic),
            ("a plan for each scenario", self.foresight),
            ("value of the stochastic solution", self.vss),
            ("value of perfect information", self.evpi),
        ]
        note = "Over the scenarios themselves, with the reserve held in each."
        if not self.is_proven:
            note += " Not every plan is proven optimal, so these are estimates."
        columns = [Column("of", heading="plan or value"), Column("expected_cost", money)]
        return Table("values", "The worth of scenarios", columns, rows, note)

    def to_dict(self) -> dict[str, Any]:
        """Convert the values to a form that is ready for strict JSON.

        Returns
        -------
        dict
            The attributes, with ``vss`` and ``evpi``.
        """
        return asdict(self) | {"vss": self.vss, "evpi": self.evpi}

    def __str__(self) -> str:
        return self.table().with_note()


def scenario_values(
    case: Case,
    scenarios: Scenarios | int,
    *,
    plan: Result | None = None,
    gap: float | str = DEFAULT_GAP,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    **options: Any,
) -> ScenarioValues:
    """Measure what it is worth to plan for scenarios, and to know which of them will come.

    The case is solved exactly for all the scenarios, for their mean, and for each one alone.

    Parameters
    ----------
    case : Case
        A case with wind.
    scenarios : Scenarios or int
        The days of wind, or how many to draw.
    plan : Result, optional
        The solve for all the scenarios, if you have it already.
    gap : float or str
        The relative gap at which each solve ends.
    time_limit : float or None
        The seconds for all the solves together.
    **options
        Further arguments for `ucmodel.build_model`.

    Returns
    -------
    ScenarioValues
        The three expected costs, and the two differences between them.

    Raises
    ------
    CaseError
        If the scenarios do not fit the case, or another argument is refused.

    Examples
    --------
    >>> import ucmodel
    >>> import validation
    >>> from ucmodel.wind import Scenarios
    >>> data = ucmodel.load_case("kazarlis10-wind").model_dump()
    >>> data.update(time_periods=2, demand=[900, 1100], reserves=None)
    >>> data["wind_farms"]["W1"]["weibull_scale"] = [9, 9]
    >>> days = Scenarios({"W1": [[0, 0], [300, 300]]}, weights=[0.5, 0.5])
    >>> values = validation.scenario_values(ucmodel.load_case(data), days)
    >>> values.foresight < values.stochastic < values.mean_wind_plan
    True
    """
    check_limits(time_limit, gap)
    days, clock = scenarios_for(case, scenarios), Clock(time_limit)
    assert days is not None
    model = build_model(case, scenarios=days, **options)
    alone = [days.mean(), *map(days.only, range(len(days)))]
    results = []
    with working("Valuing the scenarios", len(alone)) as count:
        plan = plan or solve_within(clock.share(0.6), model, gap)
        for done, day in enumerate(alone):
            own = build_model(case, scenarios=day, **options)
            results.append(solve_within(clock.share(1 / (len(alone) - done)), own, gap))
            count()
    mean, *each = results
    replayed = check(model, mean.schedule.commitment) if mean.schedule else None
    costs = [result.cost for result in each if result.cost is not None]
    return ScenarioValues(
        plan.cost,
        replayed.cost if replayed and replayed.feasible else None,
        float(days.weights @ costs) if len(costs) == len(days) else None,
        all(result.status == "optimal" for result in (plan, mean, *each)),
    )


def _less(a: float | None, b: float | None) -> float | None:
    return None if a is None or b is None else a - b
