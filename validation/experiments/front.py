"""What `front` returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from ucmodel.case.curves import lower_hull
from ucmodel.lp.program import TOLERANCE
from ucmodel.result import Result
from ucmodel.stored import FORMAT_VERSION
from validation.common.case_summary import CaseSummary
from validation.common.findings import Findings, Study
from validation.common.tabular import Column, Table, columns_of
from validation.common.text import duration, emitted, money, percent, yes_or_no


@dataclass(frozen=True, eq=False)
class Front(Study):
    """The least cost at each level of emissions. `validation.front` makes one.

    Attributes
    ----------
    points : tuple of Result
        The schedules, from the cheapest to the cleanest. The bound of each holds under its cap.
        If the model has no schedule, this holds the one result that says so.
    caps : tuple of float or None
        The cap of each point. The cheapest has none.
    least_emissions : float or None
        The proven bound on what any schedule emits.
    outline : CaseSummary
        What a report needs to know of the case.
    options : mapping
        The gap and the time limit of each solve.

    Examples
    --------
    >>> import ucmodel
    >>> import validation
    >>> data = ucmodel.load_case("kazarlis10-emissions").model_dump()
    >>> data.update(time_periods=1, demand=[900], reserves=None)
    >>> front = validation.front(ucmodel.build_model(ucmodel.load_case(data)), points=3)
    >>> [point.status for point in front.points]
    ['optimal', 'optimal', 'optimal']
    """

    points: tuple[Result, ...]
    caps: tuple[float | None, ...]
    least_emissions: float | None
    outline: CaseSummary = field(repr=False)
    options: Mapping[str, Any] = field(repr=False)

    @property
    def pairs(self) -> list[tuple[float, float]]:
        """The emissions and the cost of each point that has a schedule."""
        found = ((point.emissions, point.cost) for point in self.points)
        return [(e, cost) for e, cost in found if e is not None and cost is not None]

    @property
    def in_a_dent(self) -> list[bool]:
        """For each pair, whether it lies above the line between two others by more than its gap.

        No price on emissions, and so no weighted sum, would choose such a schedule.
        """
        if not (pairs := self.pairs):
            return []
        emissions, costs = zip(*sorted(dict(sorted(pairs, reverse=True)).items()), strict=True)
        corners = lower_hull(emissions, costs)
        hull = [emissions[k] for k in corners], [costs[k] for k in corners]
        return [
            point.bound is not None and point.bound > float(np.interp(e, *hull)) + 1e-8 * abs(cost)
            for point, (e, cost) in zip(self.points, pairs, strict=True)
        ]

    @property
    def verdict(self) -> str:
        """The main finding, as text."""
        if not self.pairs:
            return f"There is no front, since the status is {self.points[0].status}."
        (most, cheapest), (least, dearest) = self.pairs[0], self.pairs[-1]
        if len(self.pairs) == 1:
            return (
                f"Nothing cleaner than the cheapest schedule was found. It emits {emitted(most)}."
            )
        return (
            f"Emissions can fall from {emitted(most)} to {emitted(least)}, "
            f"as the cost rises from {money(cheapest)} to {money(dearest)}."
        )

    def remarks(self) -> Iterator[str]:
        """Give the remarks that follow the verdict.

        Yields
        ------
        str
            A remark on the proofs or the dents, or a line of the conflict.
        """
        if conflict := self.points[0].conflict:
            yield from conflict.lines()
        if self.least_emissions is not None:
            yield f"No schedule emits less than {emitted(self.least_emissions)}."
        if unproven := sum(point.status == "feasible" for point in self.points):
            yield f"The gap that was asked for is not proven for {unproven} of the points."
        if shedding := sum(map(_sheds_load, self.points)):
            yield f"Load goes unserved at {shedding} of the points, which lowers their emissions."
        if dents := sum(self.in_a_dent):
            yield f"A weighted sum of cost and emissions would miss {dents} of the points."

    def table(self) -> Table:
        """Tabulate the points.

        Returns
        -------
        Table
            A row for each point that has a schedule.
        """
        columns = [*columns_of(emitted, "cap", "emissions"), *columns_of(money, "cost", "bound")]
        columns += [Column("gap", percent, "proven gap"), Column("in_a_dent", yes_or_no)]
        columns += [Column("abatement_cost", emitted), Column("seconds", duration)]
        steps = [
            (dearer - cost) / (more - less) if more - less > 1e-9 * abs(more) else None
            for (more, cost), (less, dearer) in pairwise(self.pairs)
        ]
        rows = [
            (cap, p.emissions, p.cost, p.bound, p.gap, is_dent, step, p.seconds)
            for cap, p, is_dent, step in zip(
                self.caps, self.points, self.in_a_dent, [None, *steps], strict=False
            )
        ]
        note = (
            "Each bound holds for every schedule within that row's cap. The abatement cost is the "
            "rise in cost for each unit of emissions that is saved, from the row above."
        )
        return Table("front", "Cost against emissions", columns, rows, note)

    def to_dict(self) -> dict[str, Any]:
        """Convert the front to plain values, ready for strict JSON.

        Returns
        -------
        dict
            The document that ``ucmodel front --json`` prints. Each point is a result with its cap.
        """
        capped = zip(self.points, self.caps, strict=True)
        return {
            "format_version": FORMAT_VERSION,
            "points": [point.to_dict() | {"cap": cap} for point, cap in capped],
            "least_emissions": self.least_emissions,
            "verdict": self.verdict,
            "notes": list(self.remarks()),
        }

    def _findings(self) -> Findings:
        return Findings([self.table()], list(self.remarks()), self.verdict)


def _sheds_load(point: Result) -> bool:
    days = point.schedule.scenarios if point.schedule else ()
    return any(day.unserved.max() > TOLERANCE for day in days)
