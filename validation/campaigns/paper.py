"""The experiments of Dhawale, Kamboj and Anand (2023), beside what they report."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from heuristics.methods import DEFAULT_METHOD, PAPERS_METHOD
from ucmodel.io.bundled import bundled_cases
from ucmodel.result import Result
from validation.campaigns.campaign import Campaign
from validation.common.tabular import Column, Table, columns_of, reworded
from validation.common.text import money, percent
from validation.experiments.trials import MethodTrials


class Published(NamedTuple):
    """What the paper reports of one system: its size, its costs and the saving from wind."""

    units: int
    thermal: float
    with_wind: float
    stated_saving: float  # in its Table 7


PUBLISHED = {
    "kazarlis10": Published(10, 563_435.9964, 492_400.2699, 0.12),
    "ieee19": Published(19, 207_001.8242, 196_723.619, 0.049),
    "kazarlis20": Published(20, 1_127_513.692, 1_052_906.5262, 0.065),
    "kazarlis40": Published(40, 2_249_657.3623, 2_172_361.1608, 0.032),
}
COSTS = {
    case: cost
    for system, figures in PUBLISHED.items()
    for case, cost in ((system, figures.thermal), (f"{system}-wind", figures.with_wind))
}
_SIZES = {s + wind: f"{PUBLISHED[s].units}{wind}" for s in PUBLISHED for wind in ("", "-wind")}
_STAND_IN = Column("stand_in", heading="stand-in")
_PAPERS_TABLES = {
    "kazarlis10": "Table 1",
    "kazarlis10-wind": "Table 2",
    "ieee19-wind": "Table 3",
    "kazarlis20-wind": "Table 4",
    "kazarlis40-wind": "Tables 5 and 6",
}


@dataclass(frozen=True, eq=False)
class Reproduction:
    """A campaign on the paper's cases, set beside the paper's own figures."""

    campaign: Campaign

    def findings(self) -> Iterator[str]:
        """Costs are judged only where they rest on no stand-in."""
        for case, found in self.campaign.comparisons.items():
            published, bound, ours = COSTS[case], found.exact.bound, self._trials(case).best
            if _stand_ins(case) or bound is None:
                continue
            if published < bound:
                yield (
                    f"{case}: not reproducible. The paper's {money(published)} lies "
                    f"{money(bound - published)} below the proven bound of the standard data."
                )
            else:
                reached = "reached" if ours is not None and ours <= published else "not reached"
                yield (
                    f"{case}: {reached}. The paper's cost is {percent(found.gap(published))} above "
                    f"the {found.gaps_to}, and our best of its method {percent(found.gap(ours))}."
                )

        ranks = self.campaign.friedman().mean_ranks
        if ahead := [m for m in ranks if m != DEFAULT_METHOD and ranks[m] < ranks[PAPERS_METHOD]]:
            yield f"Against the paper, {', '.join(ahead)} rank ahead of {PAPERS_METHOD} here."

    def tables(self) -> list[Table]:
        """Tabulate the costs, the savings from wind, the rivals' gaps and the ranks."""
        return [self._costs(), self._savings(), self._rivals(), self.campaign.rank_table()]

    def schedules(self) -> Iterator[Table]:
        """Yield the best schedule of the paper's method on each case."""
        for case in self.campaign.comparisons:
            best = self._trials(case).best_trial
            if best is not None and best.schedule is not None:
                frame = pd.concat([best.schedule.dispatch, best.schedule.renewables], axis=1)
                like = f", as the paper's {_PAPERS_TABLES[case]}" if case in _PAPERS_TABLES else ""
                title = f"{case}: MW by {PAPERS_METHOD}, at {money(best.cost)}{like}"
                yield Table.hourly(f"schedule-{case}", title, frame, "{:.2f}".format)

    def to_dict(self) -> dict[str, Any]:
        tables = {"costs": self._costs().records(), "savings": self._savings().records()}
        return self.campaign.to_dict() | tables | {"findings": list(self.findings())}

    def __str__(self) -> str:
        parts = [f"{table.title}\n{table.with_note()}" for table in self.tables()]
        return "\n\n".join([*parts, "\n".join([*self.findings(), *self.campaign.remarks()])])

    def _trials(self, case: str, method: str = PAPERS_METHOD) -> MethodTrials:
        found = (each for each in self.campaign.comparisons[case].methods if each.method == method)
        return next(found, MethodTrials(method, ()))

    def _exact(self, case: str) -> Result:
        return self.campaign.comparisons[case].exact

    def _costs(self) -> Table:
        rows = []
        for case, published in COSTS.items():
            ours, exact = self._trials(case), self._exact(case)
            figures = ours.best, ours.mean, self._trials(case, DEFAULT_METHOD).best
            rows.append((case, published, *figures, exact.cost, exact.bound, _stand_ins(case)))
        columns = [Column("case"), *reworded(money, {"paper": "the paper's cost"})]
        columns.append(Column("hho_igwo_best", money, f"{PAPERS_METHOD} best"))
        columns += reworded(money, {"mean": f"{PAPERS_METHOD} mean"})
        columns += columns_of(money, hho_igwo_ls_best=f"{DEFAULT_METHOD} best")
        columns += [*columns_of(money, "exact", "bound"), _STAND_IN]
        note = (
            "Costs for the day. One that rests on a stand-in cannot be compared with the paper's."
        )
        return Table("costs", "The paper's costs, ours and the optimum", columns, rows, note)

    def _savings(self) -> Table:
        rows = []
        for system, published in PUBLISHED.items():
            pair = system, f"{system}-wind"
            paper = published.stated_saving, _saving(published.thermal, published.with_wind)
            ours = _saving(*(self._trials(case).best for case in pair))
            exact = _saving(*(self._exact(case).cost for case in pair))
            rows.append((system, *paper, ours, exact, _stand_ins(pair[1])))
        show = "{:.2%}".format
        columns = [Column("system"), Column("paper_states", show)]
        columns += reworded(show, {"its_costs_give": "the paper's costs give"})
        columns += [Column("hho_igwo", show, PAPERS_METHOD), Column("exact", show), _STAND_IN]
        note = (
            "Our farm was sized to save about as much as the paper's, so agreement proves nothing."
        )
        return Table("savings", "The saving from wind", columns, rows, note)

    def _rivals(self) -> Table:
        comparisons = self.campaign.comparisons
        methods = [each.method for each in next(iter(comparisons.values())).methods]
        rows = [
            (m, *(found.gap(self._trials(case, m).mean) for case, found in comparisons.items()))
            for m in methods
        ]
        columns = [Column("method")]
        columns += [Column(c, "{:.3%}".format, c, _SIZES[c]) for c in comparisons]
        note = "The paper's figures for its rivals were not available to us."
        return Table("rivals", "The mean gap of each method", columns, rows, note)


def _stand_ins(case: str) -> str | None:
    return ", ".join(bundled_cases()[case].stand_ins) or None


def _saving(thermal: float | None, with_wind: float | None) -> float | None:
    return None if thermal is None or with_wind is None else 1 - with_wind / thermal
