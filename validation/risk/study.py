"""`cost_against_risk`: plans that trust the wind more or less, all replayed on the same days."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import heuristics
from heuristics.methods import DEFAULT_METHOD
from ucmodel.case.system import Case
from ucmodel.core.seeds import chosen_seed
from ucmodel.core.shares import from_percentage
from ucmodel.model.build import build_model
from ucmodel.model.options import firm_wind, scenarios_for
from ucmodel.result import Result
from ucmodel.solving.exact.solve import DEFAULT_TIME_LIMIT, solve_exact
from ucmodel.stored import FORMAT_VERSION
from ucmodel.wind.scenarios import FARM_CORRELATION, HOUR_CORRELATION, Scenarios, draw_scenarios
from validation.common.case_summary import CaseSummary, summary_of_case
from validation.common.progress import working
from validation.common.tabular import Column, Table, columns_of, reworded
from validation.common.text import counted, money, wrapped
from validation.risk.simulation import Simulation, check_sampling, simulate

CONFIDENCES = 0.5, 0.6, 0.7, 0.8, 0.9
SCENARIOS = 20


class Plan(NamedTuple):
    """One way to plan for the wind, and how it fared.

    Attributes
    ----------
    name : str
        What the plan assumes of the wind.
    result : Result
        The solve that made the plan.
    replay : Simulation or None
        Its commitment on the sampled days, or None if it has no schedule.
    """

    name: str
    result: Result
    replay: Simulation | None


@dataclass(frozen=True, eq=False)
class RiskStudy:
    """The plans for a case, each with its replay.

    Attributes
    ----------
    case : str
        The case's name.
    plans : tuple of Plan
        Each plan's name, result and replay.
    seed : int or None
        The seed of every search and replay.
    outline : CaseSummary or None
        What a report needs to know of the case.
    """

    case: str
    plans: tuple[Plan, ...]
    seed: int | None = None
    outline: CaseSummary | None = field(default=None, repr=False)

    @property
    def replays(self) -> dict[str, Simulation]:
        """The replay of each plan that has a schedule, by the plan's name."""
        return {plan.name: plan.replay for plan in self.plans if plan.replay}

    @property
    def verdict(self) -> str:
        """A sentence that names the cheapest plan, with lost load priced in."""
        if not (replays := self.replays):
            return "No plan has a schedule."
        name, best = min(replays.items(), key=lambda pair: pair[1].expected_cost)
        return (
            f"With lost load priced in, the cheapest plan on these days is {name}, at "
            f"{money(best.expected_cost)} and {best.unserved_mwh:,.2f} MWh unserved."
        )

    def table(self) -> Table:
        """Tabulate the cost and the risk of the plans.

        Returns
        -------
        Table
            A row for each plan.
        """
        shown = "operating_cost", "unserved_mwh", "loss_of_load_hours", "expected_cost", "cost_tail"
        rows = [
            (name, result.status, result.cost, *(replay and getattr(replay, x) for x in shown))
            for name, result, replay in self.plans
        ]
        columns = columns_of(str, "plan", "status")
        columns += columns_of(money, "planned_cost", "operating_cost", unserved_mwh="unserved MWh")
        columns += reworded("{:.3f}".format, {"hours_short": "hours with lost load"})
        columns += reworded(money, {"with_lost_load": "cost with lost load"})
        columns.append(Column("dearest_5", money, "cost on dearest 5% of days", "dearest 5 %"))
        days = max((len(replay.costs) for replay in self.replays.values()), default=0)
        note = (
            f"All but the planned cost are means over the same {counted(days, 'sampled day')}. "
            "The plan for no wind counts on none, and still uses what blows."
        )
        return Table("plans", "Cost against risk", columns, rows, note)

    def to_dict(self) -> dict[str, Any]:
        """Convert the study to plain values, ready for strict JSON.

        Returns
        -------
        dict
            The document that ``ucmodel risk --json`` prints.
        """
        plans = [
            {"name": name, "result": result.to_dict(), "simulation": replay and replay.to_dict()}
            for name, result, replay in self.plans
        ]
        return {"format_version": FORMAT_VERSION, "seed": self.seed, "plans": plans}

    def __str__(self) -> str:
        return f"{self.table().with_note()}\n\n{wrapped(self.verdict)}"


def cost_against_risk(
    case: Case,
    *,
    confidences: Iterable[float] = CONFIDENCES,
    scenarios: Scenarios | int = SCENARIOS,
    samples: int = 1000,
    seed: int | None = 0,
    method: str = DEFAULT_METHOD,
    time_limit: float | None = None,
    lost_load_price: float | None = None,
    hour_correlation: float = HOUR_CORRELATION,
    farm_correlation: float = FARM_CORRELATION,
) -> RiskStudy:
    """Plan for no wind, its mean, each confidence and the scenarios, and replay every plan.

    Parameters
    ----------
    case : Case
        A case with at least one wind farm.
    confidences : iterable of float
        For each, one plan holds reserve for the wind that is not firm at that confidence.
    scenarios : Scenarios or int
        The days of the two-stage plan, or how many to draw. That draw always has the seed 0.
    samples : int
        The number of days on which each plan is replayed.
    seed : int or None
        The seed of every search and replay. None draws one for them all.
    method : str
        A heuristic, or ``"exact"``.
    time_limit : float, optional
        Seconds for each plan.
    lost_load_price, hour_correlation, farm_correlation
        As for `simulate`.

    Returns
    -------
    RiskStudy
        The plans, with the seed that repeats them as `seed`.

    Raises
    ------
    CaseError
        If the case has no wind farm, or an argument is refused.

    Examples
    --------
    >>> import ucmodel
    >>> import validation
    >>> data = ucmodel.load_case("kazarlis10-wind").model_dump()
    >>> data.update(time_periods=2, demand=[900, 1100], reserves=None)
    >>> data["wind_farms"]["W1"]["weibull_scale"] = [9, 9]
    >>> study = validation.cost_against_risk(
    ...     ucmodel.load_case(data), confidences=[0.8], scenarios=2, samples=50, method="exact"
    ... )
    >>> [plan.name for plan in study.plans]
    ['no wind', 'expected wind', '80 % confidence', '2 scenarios']
    """
    seed = chosen_seed(seed)
    check_sampling(samples, lost_load_price)
    wind = {"hour_correlation": hour_correlation, "farm_correlation": farm_correlation}
    if not isinstance(scenarios, Scenarios):
        scenarios = draw_scenarios(case, scenarios, 0, **wind)
    wanted: dict[str, tuple[Case, dict[str, Any]]] = {
        "no wind": (case.model_copy(update={"wind_farms": {}}), {}),
        "expected wind": (case, {}),
    }
    for confidence in map(from_percentage, confidences):
        firm_wind(case, confidence)  # refuses a bad one before any solve
        wanted[f"{100 * confidence:g} % confidence"] = case, {"wind_confidence": confidence}
    two_stage = {"scenarios": scenarios_for(case, scenarios), "lost_load_price": lost_load_price}
    wanted[counted(len(scenarios), "scenario")] = case, two_stage

    plain, plans = build_model(case), []
    for name, (planned, options) in wanted.items():
        with working(f"Planning for {name}"):
            result = _solve(build_model(planned, **options), method, seed, time_limit)
        replay = None
        if result.schedule is not None:
            on = result.schedule.commitment
            replay = simulate(plain, on, samples, seed, lost_load_price=lost_load_price, **wind)
        plans.append(Plan(name, result, replay))
    return RiskStudy(case.name or "the case", tuple(plans), seed, summary_of_case(case))


def _solve(model: Any, method: str, seed: int, time_limit: float | None) -> Result:
    if method == "exact":
        limit = DEFAULT_TIME_LIMIT if time_limit is None else time_limit
        return solve_exact(model, time_limit=limit)
    return heuristics.solve(model, method, seed=seed, time_limit=time_limit)
