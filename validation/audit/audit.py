"""What `check` returns."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal, NamedTuple

from ucmodel.check.nearest import Nearest
from ucmodel.check.remedies import Remedy
from ucmodel.result import Result, Violation, named_parts
from ucmodel.schedule import Schedule
from ucmodel.stored import FORMAT_VERSION
from validation.audit import wording
from validation.audit.claims import Claim
from validation.common.case_summary import CaseSummary
from validation.common.findings import Findings, Study
from validation.common.reference import gap_to, reference_of
from validation.common.tabular import HOUR, Column, Table, columns_of, cost_column, reworded
from validation.common.text import cost_word, money, yes_or_no

_MOST_LINES = 200  # of violations, in a terminal


class Alternative(NamedTuple):
    """The schedule's cost, or else the optimum, under another assumption.

    Attributes
    ----------
    assumption : str
        What was changed.
    cost : float or None
        The cost under that assumption.
    bound : float or None
        The proven bound under it, in an audit without a schedule.
    explains : bool or None
        Whether it would give, or allow, the claimed cost. None means that the time ran out.
    """

    assumption: str
    cost: float | None
    bound: float | None
    explains: bool | None


@dataclass(frozen=True, eq=False)
class Audit(Study):
    """The findings on a schedule or a claimed cost. `check` makes one.

    Attributes
    ----------
    outline : CaseSummary
        What a report needs to know of the case.
    tolerance : float
        The MW by which the schedule was allowed to miss a constraint.
    claimed : Claim or None
        The claimed cost.
    claim : str or None
        The verdict on the claimed cost. With a schedule it is ``"confirmed"``, ``"mismatch"`` or
        ``"infeasible"``. Without one it is ``"possible"`` or ``"impossible"``.
    cost : float or None
        The recomputed cost of the schedule, if one was given.
    breakdown : dict or None
        The parts of that cost.
    cost_range : tuple of float or None
        The least and the greatest cost of exactly feasible schedules near the given one.
    largest_miss : float
        The largest amount by which the schedule misses a constraint.
    violations : tuple of Violation
        The constraints that it misses by more than the tolerance.
    alternatives : tuple of Alternative
        The costs under other usual assumptions, if the claim did not hold.
    notes : tuple of str
        Remarks on how the schedule was read.
    exact : Result or None
        The exact solve that gave the bound, if there was no schedule or the gap was asked for.
    schedule : Schedule or None
        The audited schedule with all that it left open filled in, or else the exact solve's.
    remedy : Remedy or None
        The other assumptions under which an infeasible schedule would hold, and its cost then.
    nearest : Nearest or None
        The feasible schedule that is nearest to an infeasible one.
    maximise : bool
        Whether a higher objective is better.
    emissions : float or None
        What the schedule emits in all, if any unit has an emission curve.
    dispatch_bound : float or None
        For a commitment without outputs, on curves that are not convex: the proven bound on the
        cost of any dispatch of it. `cost` is that of the best dispatch that was found.

    Examples
    --------
    >>> import pandas as pd
    >>> import ucmodel
    >>> import validation
    >>> case = ucmodel.load_case("kazarlis10")
    >>> model = ucmodel.build_model(case)
    >>> on = pd.DataFrame(1, index=range(1, 25), columns=list(case.thermal_generators))
    >>> print(validation.check(model, on).verdict)
    feasible: the schedule keeps every rule, and costs 639,392.75.
    """

    outline: CaseSummary = field(repr=False)
    tolerance: float
    claimed: Claim | None
    claim: Literal["confirmed", "mismatch", "infeasible", "impossible", "possible"] | None = None
    cost: float | None = None
    breakdown: dict[str, float] | None = None
    cost_range: tuple[float, float] | None = None
    largest_miss: float = 0.0
    violations: tuple[Violation, ...] = ()
    alternatives: tuple[Alternative, ...] = ()
    notes: tuple[str, ...] = ()
    exact: Result | None = None
    schedule: Schedule | None = field(default=None, repr=False)
    remedy: Remedy | None = None
    nearest: Nearest | None = field(default=None, repr=False)
    maximise: bool = False
    emissions: float | None = None
    dispatch_bound: float | None = None

    @property
    def feasible(self) -> bool | None:
        """Whether the schedule keeps every constraint. It is None without a schedule."""
        return None if self.cost is None else not self.violations

    @property
    def passed(self) -> bool:
        """Whether no constraint is broken and no claim is refuted."""
        return not self.violations and self.claim in (None, "confirmed", "possible")

    @property
    def gap(self) -> float | None:
        """How far a feasible schedule, or else a figure alone, is from the optimum or the bound.

        It is a fraction of that reference, and None unless `exact` has proven one.
        """
        figure = self.claimed.value if self.cost is None and self.claimed else self.cost
        reference = None if self.violations else reference_of(self.exact)[1]
        return gap_to(reference, figure, self.maximise)

    @property
    def verdict(self) -> str:
        """The main finding, as text."""
        return wording.verdict(self)

    def remarks(self) -> Iterator[str]:
        """Give the remarks that follow the verdict.

        Yields
        ------
        str
            A remark on the claim, the tolerance or the reading of the schedule.
        """
        yield from wording.remarks(self)

    def tables(self) -> Iterator[Table]:
        """Give the findings as tables.

        Yields
        ------
        Table
            The violations, the parts of the cost and the other assumptions, where there are any.
        """
        if self.violations:
            columns = [*columns_of(str, "rule", "unit"), HOUR, Column("size", "{:,.6g}".format)]
            rows = [(v.constraint, v.unit, v.hour, v.amount, v.message) for v in self.violations]
            yield Table("violations", "Violations", [*columns, Column("meaning")], rows)
        if self.breakdown is not None:
            parts = [*named_parts(self.breakdown, self.maximise), ("total", self.cost)]
            columns = [Column("part"), cost_column(self.maximise)]
            yield Table("cost", f"The {cost_word(self.maximise)}, recomputed", columns, parts)
        if self.alternatives:
            yield self._alternatives()

    def to_dict(self) -> dict[str, Any]:
        """Convert the audit to plain values, ready for strict JSON.

        Returns
        -------
        dict
            The document that ``ucmodel check --json`` prints.
        """
        names = ("feasible", "cost", "breakdown", "emissions", "tolerance", "claim", "verdict")
        remedy, nearest = self.remedy, self.nearest
        return {
            "format_version": FORMAT_VERSION,
            **{name: getattr(self, name) for name in names},
            "sense": "maximise" if self.maximise else "minimise",
            "violations": [asdict(violation) for violation in self.violations],
            "claimed_cost": self.claimed and self.claimed.value,
            "cost_range": self.cost_range and list(self.cost_range),
            "dispatch_bound": self.dispatch_bound,
            "gap": self.gap,
            "gaps_to": reference_of(self.exact)[0],
            "reference": reference_of(self.exact)[1],
            "bound": self.exact and self.exact.bound,
            "bound_by": self.exact.method if self.exact and self.exact.bound is not None else None,
            "alternatives": [each._asdict() for each in self.alternatives],
            "remedy": remedy and remedy._asdict() | {"assumptions": list(remedy.assumptions)},
            "nearest": nearest and nearest._asdict() | {"schedule": _by_unit(nearest.schedule)},
            "notes": list(self.remarks()),
        }

    def _findings(self) -> Findings:
        return Findings(list(self.tables()), list(self.remarks()), self.verdict)

    def __str__(self) -> str:
        """The verdict comes first here, since the violations may fill the screen."""
        findings = self._findings()
        parts = ["\n".join(findings.sentences)]
        for table in findings.tables:
            parts.append(str(replace(table, rows=table.rows[:_MOST_LINES])))
            if (more := len(table.rows) - _MOST_LINES) > 0:
                parts[-1] += f"\nand {more:,} more, which --json and --out list"
        return "\n\n".join(parts)

    def _alternatives(self) -> Table:
        if self.cost is not None:
            rows = [(each.assumption, each.cost, each.explains) for each in self.alternatives]
            columns = [*reworded(str, {"with": "assumption"}), cost_column(self.maximise)]
            word = cost_word(self.maximise)
            columns += reworded(yes_or_no, {"gives_the_figure": f"gives the claimed {word}"})
            return Table("assumptions", f"The schedule's {word} under other rules", columns, rows)
        columns = [*reworded(str, {"with": "assumption"}), *columns_of(money, "optimum", "bound")]
        columns += reworded(yes_or_no, {"allows_the_figure": "allows the claimed cost"})
        note = (
            "Each is the case as it was read, with that one change. Where the bound lies below the "
            "optimum, the time ran out, and that is the best cost found. A slip in counting the "
            "starts has no bound, and its cost is that of the true optimum's schedule."
        )
        title = "The optimum under other assumptions"
        return Table("assumptions", title, columns, self.alternatives, note)


def _by_unit(schedule: Schedule) -> dict[str, dict[str, list[float]]]:
    tables = ("commitment", "dispatch", "renewables")
    return {name: getattr(schedule, name).to_dict("list") for name in tables}
