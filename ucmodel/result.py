"""What every solver returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import pandas as pd

from ucmodel.core.errors import CaseError
from ucmodel.core.text import amount, cost_word
from ucmodel.schedule import Schedule
from ucmodel.stored import (
    FORMAT_VERSION,
    Values,
    check_version,
    plain_columns,
    plain_tables,
    plain_values,
    read_frame_if_any,
    read_variables,
    without_blanks,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ucmodel.case.system import Case

_BY_BUS = "nodal", "congestion"

Status = Literal["optimal", "feasible", "infeasible", "no_solution"]
CostsTold = Literal["true", "estimate"]


def relative_gap(cost: float, bound: float) -> float:
    """The distance between the two, as a fraction of the cost."""
    return abs(cost - bound) / max(abs(cost), 1e-9)


def named_parts(breakdown: Mapping[str, float], maximise: bool) -> list[tuple[str, float]]:
    """A breakdown for a reader. If the model maximises, what is earned comes before the costs."""
    parts = [(part, cost) for part, cost in breakdown.items() if part != "other"]
    if not (other := breakdown.get("other")):
        return parts
    return [("revenue and other terms", other), *parts] if maximise else [*parts, ("other", other)]


class Progress(NamedTuple):
    """The best cost and bound at one moment of a solve. ``Result.history`` is a series of these.

    Attributes
    ----------
    seconds : float
        The time since the solve began.
    cost : float or None
        The cost of the best schedule so far, if there is one.
    bound : float or None
        The best proven bound so far, if there is one.
    """

    seconds: float
    cost: float | None
    bound: float | None = None


class StageReport(NamedTuple):
    """What one stage of a search achieved.

    Attributes
    ----------
    name : str
        The stage, such as ``"swarm"`` or ``"local search"``.
    seconds : float
        How long it took.
    cost : float or None
        The best cost when it ended, or None if there was no schedule yet.
    """

    name: str
    seconds: float
    cost: float | None


class OperatorReport(NamedTuple):
    """What one operator of a search on the rows achieved.

    Attributes
    ----------
    name : str
        The operator, such as ``"short window"``.
    steps, gains : int
        How often it was applied, and how often that improved the schedule that it was given.
    saving : float
        What those gains were worth, by the search's own LPs. After a restart the same money can be
        saved again, so the savings may add up to more than the best cost fell.
    """

    name: str
    steps: int
    gains: int
    saving: float


class SolverPath(NamedTuple):
    """The way that a solver took through a model. ``Result.path`` is one of these.

    Attributes
    ----------
    name : str
        The path, as the manual's table of paths calls it.
    reason : str
        A sentence that says why this model takes it.
    """

    name: str
    reason: str


class BindingLimit(NamedTuple):
    """A limit of a line that raises the cost. ``Result.binding`` lists these.

    Attributes
    ----------
    line : str
        The line that is full.
    contingency : str or None
        The line whose loss would fill it, or None if it is full while all lines are in service.
    period : int
        From 1.
    way : str
        It is ``"forward"`` from its ``from_bus`` to its ``to_bus``, or else ``"backward"``.
    limit : float
        In MW.
    price : float
        What one more MW of the limit would save in an hour, for this commitment.
    scenario : int or None
        From 1, if the model has scenarios. The price then holds its probability.
    """

    line: str
    contingency: str | None
    period: int
    way: str
    limit: float
    price: float
    scenario: int | None = None


@dataclass(frozen=True)
class Violation:
    """A constraint or a bound that a schedule breaks. It prints as its message.

    Attributes
    ----------
    constraint : str
        The name of the model's component.
    unit : str or None
        The unit, the other device or the line that it concerns, if it concerns one.
    hour : int or None
        The hour that it concerns, from 1, if it concerns one.
    amount : float
        The size of the miss, in the constraint's own units.
    message : str
        A description for a reader.
    """

    constraint: str
    unit: str | None
    hour: int | None
    amount: float
    message: str

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Conflict:
    """Why a model is infeasible: the least that must give way, and what stands against it.

    A result's JSON keeps only the text of a conflict. One that is read back has that text as its
    one note, and nothing else.

    Attributes
    ----------
    violations : tuple of Violation
        The smallest violations with which a schedule would exist.
    edits : tuple of str
        The user's own constraints and bounds that take part.
    rules : tuple of str
        The model's own constraints that take part.
    units : tuple of str
        The units that are held back by more than their maximum output.
    notes : tuple of str
        Further remarks, such as on doubtful data of those units.

    Examples
    --------
    >>> import ucmodel
    >>> model = ucmodel.build_model(ucmodel.load_case("kazarlis10"))
    >>> model.on["G3", 12].fix(0)
    >>> conflict = ucmodel.solve_exact(model).conflict
    >>> print(conflict.violations[0])
    reserve in hour 12 is 118 MW short
    >>> conflict.edits
    ('on[G3,12] fixed at 0',)
    """

    violations: tuple[Violation, ...]
    edits: tuple[str, ...]
    rules: tuple[str, ...]
    units: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def lines(self) -> list[str]:
        """Explain the conflict to a reader.

        Returns
        -------
        list of str
            The lines of the explanation, with long lists cut short.
        """
        lines = _first_few([str(violation) for violation in self.violations])
        if self.edits:
            lines.append("in conflict with: " + ", ".join(_first_few(self.edits)))
        if self.rules:
            lines.append("under the rules: " + ", ".join(self.rules))
        if self.units:
            lines.append("of the units: " + ", ".join(_first_few(self.units)))
        return [*lines, *_first_few(self.notes)]

    def __str__(self) -> str:
        return "\n".join(self.lines())


@dataclass(frozen=True, eq=False)
class Result:
    """What a solver found. Its costs, bound and prices refer to the model's active objective.

    Attributes
    ----------
    method : str
        The name of the heuristic, or ``"exact"``.
    status : str
        It is ``"optimal"`` if the gap that was asked for is proven, ``"feasible"`` for any other
        schedule, ``"infeasible"`` if no schedule exists, and ``"no_solution"`` if none was found.
    seconds : float
        The time that the solve took.
    cost : float or None
        The cost of the schedule.
    bound : float or None
        A proven bound on the optimum.
    seed : int or None
        The seed that repeats a heuristic's search.
    breakdown : dict or None
        The parts of the cost, such as ``fuel``, ``start`` and ``stop``, which add up to it. If the
        model maximises, costs have a minus, and ``other`` holds what is earned.
    schedule : Schedule or None
        The best schedule that was found.
    prices : pandas.DataFrame or None
        The ``energy`` and ``reserve`` price of each period, for this commitment and for each MWh.
        Each product of reserve has a column too. A model with valve points has no prices.
    conflict : Conflict or None
        The reason why the model is infeasible.
    history : tuple of Progress
        The best cost and bound as the solve went on.
    evaluations : int or None
        The number of candidates that a heuristic priced.
    nodes : int or None
        The number of branch-and-bound nodes of an exact solve.
    notes : tuple of str
        Remarks on why something could not be proven.
    stages : tuple of StageReport
        What each stage of a heuristic or of a large exact solve achieved, and how long it took.
    convergence : tuple of tuple
        A pair of the count of evaluations and the cost, for each evaluation at which a heuristic's
        optimiser improved on the best schedule. It leaves out the stages after the optimiser, and
        is empty if the optimiser was told estimates.
    emissions : float or None
        What the schedule emits in all, if any unit has an emission curve.
    nodal_prices, congestion_prices : pandas.DataFrame or None
        On a network, the price of a MWh at each bus, and how far it lies above ``energy``, which
        is the price at the reference bus.
    binding : tuple of BindingLimit
        The limits of lines that have a price.
    costs_told : str or None
        It is ``"true"`` if a heuristic's optimiser was told the true cost of each candidate, and
        ``"estimate"`` if it was told a fast estimate. The result's own cost is true either way.
    maximise : bool
        Whether `cost` is the value of an objective that is maximised.
    path : SolverPath or None
        The `name` of the path that the solver took and the `reason` for it, if they are known.
    params : dict or None
        The parameters that the solver ran with, by name, if they are known.
    variables : dict
        The values of each variable that you added, by its name. A scalar is a float, one indexed by
        the periods a Series, one by a name and the periods a frame, and any other a Series.
    operators : tuple of OperatorReport
        What each operator achieved, if a heuristic searched the rows.

    Examples
    --------
    >>> import ucmodel
    >>> model = ucmodel.build_model(ucmodel.load_case("kazarlis10"))
    >>> result = ucmodel.solve_exact(model, gap=0.01)
    >>> result.status, result.gap <= 0.01
    ('optimal', True)
    """

    method: str
    status: Status
    seconds: float
    cost: float | None = None
    bound: float | None = None
    seed: int | None = None
    breakdown: dict[str, float] | None = None
    schedule: Schedule | None = field(default=None, repr=False)
    prices: pd.DataFrame | None = field(default=None, repr=False)
    conflict: Conflict | None = None
    history: tuple[Progress, ...] = field(default=(), repr=False)
    evaluations: int | None = None
    nodes: int | None = field(default=None, repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    stages: tuple[StageReport, ...] = field(default=(), repr=False)
    convergence: tuple[tuple[int, float], ...] = field(default=(), repr=False)
    emissions: float | None = field(default=None, repr=False)
    nodal_prices: pd.DataFrame | None = field(default=None, repr=False)
    congestion_prices: pd.DataFrame | None = field(default=None, repr=False)
    binding: tuple[BindingLimit, ...] = field(default=(), repr=False)
    costs_told: CostsTold | None = field(default=None, repr=False)
    maximise: bool = field(default=False, repr=False)
    path: SolverPath | None = field(default=None, repr=False)
    params: dict[str, Any] | None = field(default=None, repr=False)
    variables: Mapping[str, Values] = field(default_factory=dict, repr=False)
    operators: tuple[OperatorReport, ...] = field(default=(), repr=False)

    @property
    def gap(self) -> float | None:
        """The distance from the cost to the bound as a fraction of the cost, if both are known."""
        if self.cost is None or self.bound is None:
            return None
        return relative_gap(self.cost, self.bound)

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any], history: tuple[Progress, ...] = ()) -> "Result":
        """Read a result from its JSON. A conflict comes back as its text alone.

        Parameters
        ----------
        stored : mapping
            The plain values that `to_dict` gave.
        history : tuple of Progress, optional
            The course of the solve, which the JSON does not hold.

        Returns
        -------
        Result
            The result, with its tables as frames.

        Raises
        ------
        CaseError
            If the format's version is unknown, or a table is malformed.
        KeyError
            If a key is missing.
        """
        check_version(stored)
        names = ("method", "status", "seconds", "cost", "bound", "seed", "breakdown", "evaluations")
        return cls(
            **{name: stored[name] for name in names},
            schedule=Schedule.from_dict(stored),
            history=history,
            emissions=stored.get("emissions"),
            costs_told=stored.get("costs_told"),
            maximise=stored.get("sense") == "maximise",
            notes=tuple(stored.get("notes", ())),
            path=SolverPath(**stored["path"]) if stored.get("path") else None,
            params=stored.get("params"),
            variables=read_variables(stored),
            binding=tuple(BindingLimit(**each) for each in stored.get("binding", ())),
            **_read_prices(stored.get("prices")),
            conflict=stored["conflict"] and Conflict((), (), (), notes=(stored["conflict"],)),
        )

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to plain values, ready for strict JSON.

        Returns
        -------
        dict
            The document that ``ucmodel solve --json`` prints.
        """
        names = ("method", "status", "cost", "bound", "gap", "seconds", "seed", "breakdown")
        tables = ("commitment", "dispatch", "renewables")
        variables = {name: plain_values(values) for name, values in self.variables.items()}
        days = self.schedule.scenarios if self.schedule else ()
        return {
            "format_version": FORMAT_VERSION,
            **{name: getattr(self, name) for name in names},
            **{name: plain_columns(getattr(self.schedule, name, None)) for name in tables},
            "prices": None if self.prices is None else self._all_prices(self.prices),
            "conflict": self.conflict and str(self.conflict),
            "evaluations": self.evaluations,
            "emissions": self.emissions,
            **without_blanks({"costs_told": self.costs_told}),
            **({"sense": "maximise"} if self.maximise else {}),
            **({"notes": list(self.notes)} if self.notes else {}),
            **({"scenarios": [day.to_dict() for day in days]} if days else {}),
            **(_beyond_the_units(self.schedule) if self.schedule else {}),
            **without_blanks({"binding": [limit._asdict() for limit in self.binding]}),
            **({"path": self.path._asdict()} if self.path else {}),
            **without_blanks({"params": self.params, "variables": variables}),
        }

    def _all_prices(self, system: pd.DataFrame) -> dict[str, Any]:
        by_bus = {key: plain_columns(getattr(self, f"{key}_prices")) for key in _BY_BUS}
        return {**(plain_columns(system) or {}), **without_blanks(by_bus)}

    def plot(self) -> "Figure":
        """Draw the schedule: the output of each unit, stacked, above the hours in which it is on.

        Returns
        -------
        matplotlib.figure.Figure
            A figure one column wide. A notebook shows it, and so does ``plt.show()``.

        Raises
        ------
        CaseError
            If the result has no schedule.
        """
        if self.schedule is None:
            raise CaseError(f"there is no schedule to plot: the result's status is {self.status}")
        cost = "" if self.cost is None else f", {cost_word(self.maximise)} {self.cost:z,.2f}"
        return self.schedule.plot(f"{self.method}: {self.status}{cost}")

    def plot_network(self, case: "Case", period: int | None = None) -> "Figure":
        """Draw a small grid in one period, with its flows, its full lines and each bus's price.

        Parameters
        ----------
        case : Case
            The case that was solved. Its network may have up to 40 buses.
        period : int, optional
            From 1. By default it is the most congested: that in which the binding limits, each
            times its price, add up to most, or else that with the fullest line.

        Returns
        -------
        matplotlib.figure.Figure
            A figure one column wide. A notebook shows it, and so does ``plt.show()``.

        Raises
        ------
        CaseError
            If the result has no schedule or no such period, or if the case has no network, a
            larger one, or another than the result's.
        """
        from ucmodel.display.notebook import network_figure

        if self.schedule is None:
            raise CaseError(f"there is no schedule to plot: the result's status is {self.status}")
        if (network := getattr(case, "network", None)) is None:
            raise CaseError("there is no network to plot: give a case that has one")
        return network_figure(network, self.schedule, self, period)

    def _repr_html_(self) -> str:
        from ucmodel.display.notebook import result_html

        return result_html(self)

    def __str__(self) -> str:
        parts: list[str] = [self.status]
        if self.cost is not None:
            parts.append(f"{cost_word(self.maximise)} {self.cost:z,.2f}")
        if self.bound is not None:
            parts.append(f"bound {self.bound:z,.2f}")
        if self.gap is not None:
            parts.append(f"gap {self.gap:.4%}")
        if self.emissions is not None:
            parts.append(f"emissions {amount(self.emissions)}")
        summary = f"{self.method}: {', '.join(parts)}, in {self.seconds:.1f} s"
        lines = self.schedule.concessions() if self.schedule else []
        lines += [str(self.conflict)] if self.conflict else []
        return "\n".join([summary, *lines, *self.notes])


def _read_prices(stored: Any) -> dict[str, Any]:
    if not isinstance(stored := stored or {}, Mapping):
        raise CaseError("prices must hold a list over the hours for each name")
    system = {name: each for name, each in stored.items() if name not in _BY_BUS}
    by_bus = {f"{key}_prices": read_frame_if_any(stored, key) for key in _BY_BUS}
    return {"prices": read_frame_if_any({"prices": system}, "prices"), **by_bus}


def _beyond_the_units(schedule: Schedule) -> dict[str, Any]:
    found = {
        "operation": plain_tables(schedule.operation),
        "supply": plain_tables(schedule.supply),
        "warnings": schedule.concessions(),
        "period_minutes": schedule.period_minutes != 60 and schedule.period_minutes,
        "timestamps": list(schedule.timestamps or ()),
        "flows": plain_columns(schedule.flows),
    }
    return without_blanks(found)


def _first_few(lines: Sequence[str], most: int = 12) -> list[str]:
    return [*lines] if len(lines) <= most else [*lines[:most], f"and {len(lines) - most} more"]
