"""What `compare` returns."""

import math
import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ucmodel.result import CostsTold, Result
from ucmodel.stored import FORMAT_VERSION
from validation.common.case_summary import CaseSummary
from validation.common.findings import Findings, Study
from validation.common.reference import GapsTo, gap_to, is_optimum
from validation.common.statistics import (
    LEVEL,
    RankTest,
    are_too_few,
    rank_tests,
    same_cost_within,
    share_interval,
    trials_needed,
)
from validation.common.tabular import Column, Table, columns_of, reworded
from validation.common.text import (
    cost_word,
    counted,
    duration,
    money,
    p_value,
    percent,
    share,
    whole,
    wrapped,
)
from validation.experiments.outside_findings import outside_remarks
from validation.experiments.trials import MethodTrials, best_of

DEFAULT_TARGET = 1e-3
_STATISTICS = "best", "mean", "median", "worst", "spread"


class Success(NamedTuple):
    """How often and how soon a method succeeds. A figure is None if its reference is not proven.

    Attributes
    ----------
    share_at_optimum : float or None
        The share of the trials that reach the proven optimum.
    share_low, share_high : float or None
        The 95 % confidence interval for that share.
    share_at_target : float or None
        The share of the trials that come within the target gap.
    seconds_to_target : float or None
        The median time to the target, if over half of the trials get there.
    """

    share_at_optimum: float | None = None
    share_low: float | None = None
    share_high: float | None = None
    share_at_target: float | None = None
    seconds_to_target: float | None = None


@dataclass(frozen=True, eq=False)
class Comparison(Study):
    """The exact solve and the heuristics' trials, all on one model. `compare` makes one.

    Attributes
    ----------
    exact : Result
        The exact solve, to which the gaps refer.
    methods : tuple of MethodTrials
        The trials of each heuristic.
    maximise : bool
        Whether a higher objective is better.
    target : float
        The gap within which a trial counts as a success.
    outline : CaseSummary or None
        What a report needs to know of the case.
    options : dict
        What the run was asked for, such as its ``gap`` and ``agents``, for the report.

    Examples
    --------
    >>> from ucmodel import Result
    >>> from validation import Comparison
    >>> from validation.experiments.trials import MethodTrials
    >>> results = [Result("hho", "feasible", 1.0, cost) for cost in (100.0, 104.0)]
    >>> trials = MethodTrials.of("hho", results)
    >>> comparison = Comparison(Result("exact", "optimal", 2.0, 100.0, 100.0), (trials,))
    >>> comparison.leader.method, comparison.gaps_to
    ('hho', 'optimum')
    """

    exact: Result
    methods: tuple[MethodTrials, ...]
    maximise: bool = False
    target: float = DEFAULT_TARGET
    outline: CaseSummary | None = field(default=None, repr=False)
    options: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def gaps_to(self) -> GapsTo | None:
        """What gaps refer to: the optimum if it is proven to a tight gap, or else the bound."""
        if is_optimum(self.exact):
            return "optimum"
        return None if self.bound_by is None else "bound"

    @property
    def bound_by(self) -> str | None:
        """The method that has proven the best bound, if any has. The exact solve wins a tie."""
        return None if self._prover is None else self._prover.method

    @property
    def _prover(self) -> Result | None:
        sign = -1 if self.maximise else 1
        bounds = {r: sign * r.bound for r in (self.exact, *self.trials) if r.bound is not None}
        return max(bounds, key=bounds.__getitem__, default=None)

    @property
    def reference(self) -> float | None:
        """The optimum, or failing that the best bound that any method has proven."""
        if self.gaps_to == "optimum":
            return self.exact.cost
        return None if self._prover is None else self._prover.bound

    @property
    def trials(self) -> list[Result]:
        """The results of every trial of every method."""
        return [trial for method in self.methods for trial in method.trials]

    @property
    def costs_told(self) -> CostsTold | None:
        """Whether the optimisers were told ``"true"`` costs or an ``"estimate"``, if known."""
        kinds = {trial.costs_told for trial in self.trials if trial.costs_told}
        return kinds.pop() if len(kinds) == 1 else None

    @property
    def best(self) -> Result | None:
        """The proven optimum, or failing that the best schedule of any solver."""
        if self.gaps_to == "optimum":
            return self.exact
        return best_of([self.exact, *self.trials], self.maximise)

    @property
    def leader(self) -> MethodTrials | None:
        """The method that fails least, and among those has the best mean."""
        sign = -1 if self.maximise else 1
        found = {m: (m.failures, sign * m.mean) for m in self.methods if m.mean is not None}
        return min(found, key=found.__getitem__, default=None)

    def gap(self, cost: float | None) -> float | None:
        """Measure a cost against the reference.

        Parameters
        ----------
        cost : float or None
            The cost of a schedule.

        Returns
        -------
        float or None
            How much worse the cost is, as a fraction of the reference's size. It is None if either
            is unknown, or if only the reference is 0.
        """
        return gap_to(self.reference, cost, self.maximise)

    def success(self, method: MethodTrials) -> Success:
        """Measure how often and how soon a method reaches the optimum and the target.

        Parameters
        ----------
        method : MethodTrials
            One of ``methods``.

        Returns
        -------
        Success
            The shares of its trials, and the median time.
        """
        if (reference := self.reference) is None or not (count := len(method.trials)):
            return Success()
        sign, noise = -1 if self.maximise else 1, same_cost_within(reference)
        seconds = method.seconds_to(reference + sign * (self.target * abs(reference) + noise))
        median = math.inf if method.is_outside else statistics.median(seconds)
        on_target = sum(map(math.isfinite, seconds)) / count, median if median < math.inf else None
        if self.gaps_to != "optimum":
            return Success(None, None, None, *on_target)
        hits = sum(score < sign * reference + noise for score in method.scores)
        return Success(hits / count, *share_interval(hits, count), *on_target)

    def rank_tests(self) -> list[RankTest]:
        """Test whether the costs of the methods differ.

        Returns
        -------
        list of RankTest
            A Mann-Whitney test for each pair of methods that have trials.
        """
        return rank_tests({each.method: each.scores for each in self.methods if each.trials})

    @property
    def yardstick(self) -> str:
        """A sentence that says what the gaps refer to."""
        if self.exact.status == "infeasible":
            return "The model is infeasible, so no trials were run."
        if self.gaps_to == "optimum":
            kind = "maximum" if self.maximise else "optimum"
            return f"Gaps are to the proven {kind}, {money(self.reference)}."
        if self.gaps_to is None:
            return "The exact solve did not finish and proved no bound, so there are no gaps."
        ending = "met a loose gap" if self.exact.status == "optimal" else "did not finish"
        whose = "its bound" if self.bound_by == "exact" else f"the bound of {self.bound_by}"
        return (
            f"The exact solve {ending}: gaps are to {whose}, "
            f"{money(self.reference)}, and the true gaps may be smaller."
        )

    def cost_table(self) -> Table:
        """Tabulate the costs, gaps and times.

        Returns
        -------
        Table
            A row for the exact solve, and one for each method.
        """
        columns = [Column("method"), *columns_of(money, "best", "mean", "median", "worst")]
        columns += reworded(money, {"spread": "standard deviation"})
        columns += [*columns_of(percent, "best_gap", "mean_gap"), Column("mean_time", duration)]
        exact = self.exact
        gap = self.gap(exact.cost)
        rows: list[Any] = [("exact", exact.cost, *[None] * 4, gap, None, exact.seconds)]
        for m in self.methods:
            costs = m.best, m.mean, m.median, m.worst, m.spread
            rows.append((m.method, *costs, self.gap(m.best), self.gap(m.mean), m.mean_seconds))
        note = f"{self.yardstick} The standard deviation is that of the sample."
        return Table("costs", "Objectives" if self.maximise else "Costs", columns, rows, note)

    def success_table(self) -> Table:
        """Tabulate how reliable the methods are.

        Returns
        -------
        Table
            A row for each method, with its failures, its shares of success and their intervals.
        """
        percentage = f"{100 * self.target:g}"
        key, within = re.sub(r"\W+", "_", f"within_{percentage}"), f"within {percentage} %"
        columns = [Column("method"), *columns_of(whole, "trials", "failed", "evaluations")]
        low, high = "95% CI low", "95% CI high"
        mean = f"mean {cost_word(self.maximise)}"
        columns += reworded(money, {"mean_from": f"{mean}, {low}", "mean_to": f"{mean}, {high}"})
        columns.append(Column("at_optimum", share))
        columns += reworded(share, {"from": f"at optimum, {low}", "to": f"at optimum, {high}"})
        columns.append(Column(key, share, within))
        columns += reworded(duration, {"time_to_it": f"median time to {percentage}% gap"})
        rows = []
        for m in self.methods:
            counts = len(m.trials), m.failures, m.mean_evaluations
            rows.append((m.method, *counts, *m.mean_interval, *self.success(m)))
        note = (
            "CI is the confidence interval. The time is the median over all "
            f"trials until they were {within}. A trial fails if it finds no schedule."
        )
        return Table("success", "Reliability", columns, rows, note)

    def test_table(self) -> Table:
        """Tabulate the rank tests.

        Returns
        -------
        Table
            A row for each pair of methods.
        """
        columns = reworded(str, {"first": "method A", "second": "method B"})
        columns += reworded("{:.2f}".format, {"effect": "chance that A beats B"})
        columns += reworded(p_value, {"p": "p-value"})
        columns.append(Column("holm_p", p_value, "Holm-adjusted p-value", "Holm p"))
        note = (
            "Mann-Whitney tests. The chance is for one trial of each, and a tie counts half. "
            "Holm's adjustment allows for testing every pair."
        )
        tests = self.rank_tests()
        if undecidable(self, tests):
            note += f" {too_few_remark('a difference', len(tests))}"
        return Table("rank-tests", "Rank tests", columns, tests, note)

    def to_dict(self) -> dict[str, Any]:
        """Convert the comparison to plain values, ready for strict JSON.

        Returns
        -------
        dict
            The document that ``ucmodel compare --json`` prints.
        """
        names = ("method", *_STATISTICS, "failures", "mean_seconds", "mean_evaluations")
        return {
            "format_version": FORMAT_VERSION,
            "sense": "maximise" if self.maximise else "minimise",
            "gaps_to": self.gaps_to,
            "reference": self.reference,
            "bound_by": self.bound_by,
            "target": self.target,
            "costs_told": self.costs_told,
            "exact": self.exact.to_dict(),
            "methods": [
                {
                    **{n: getattr(method, n) for n in names},
                    "outside": method.is_outside,
                    "mean_interval": list(method.mean_interval),
                    "best_gap": self.gap(method.best),
                    "mean_gap": self.gap(method.mean),
                    **self.success(method)._asdict(),
                    "trials": [trial.to_dict() for trial in method.trials],
                }
                for method in self.methods
            ],
            "rank_tests": [test._asdict() for test in self.rank_tests()],
        }

    def _findings(self) -> Findings:
        tables = [self.cost_table(), self.success_table(), self.test_table()]
        return Findings(tables, [*costs_told_remarks(self), *outside_remarks(self.methods)])

    def _repr_html_(self) -> str:
        if self.exact.status == "infeasible":
            return Findings([], str(self).split("\n")).html()
        return super()._repr_html_()

    def __str__(self) -> str:
        """A terminal gets a shorter note on the costs, and only the leader's tests."""
        if self.exact.status == "infeasible":
            return "\n".join(map(str, filter(None, [self.yardstick, self.exact.conflict])))
        costs, success, tests = self._findings().tables
        leader = self.leader and self.leader.method
        of_leader = [test for test in self.rank_tests() if leader in (test.first, test.second)]
        tables = replace(costs, note=self.yardstick), success, replace(tests, rows=of_leader)
        remarks = [*map(wrapped, costs_told_remarks(self)), *outside_remarks(self.methods)]
        return Findings(tables, remarks).text()


def undecidable(comparison: Comparison, tests: Sequence[RankTest]) -> list[RankTest]:
    """Those of all the tests that failed, and had too few trials to pass."""
    trials = {each.method: len(each.trials) for each in comparison.methods}
    failed = (test for test in tests if test.p_holm >= LEVEL)
    return [t for t in failed if are_too_few(trials[t.first], trials[t.second], len(tests))]


def too_few_remark(finding: str, pairs: int) -> str:
    """Say that the trials are too few for this finding, and how many could show it."""
    return (
        f"So few trials cannot show {finding} at the 5 % level, even if one method wins every "
        f"time. {trials_needed(pairs)} trials of each could."
    )


def what_was_told(comparison: Comparison) -> str:
    """The comparison's `costs_told`, in words."""
    word = cost_word(comparison.maximise)
    if comparison.costs_told == "true":
        return f"the true {word} of each candidate"
    return f"a fast estimate of each candidate's {word}"


def costs_told_remarks(comparison: Comparison) -> list[str]:
    """What the optimisers were told, where one of the user's has decided that."""
    from heuristics.methods import split  # loads Numba, which the exact solve does without

    has_users = any(":" in m.method and not m.is_outside for m in comparison.methods)
    if comparison.costs_told is None or not (has_users or comparison.options.get("true_costs")):
        return []
    remarks = [f"Every optimiser was told {what_was_told(comparison)}."]
    for each in comparison.methods if comparison.costs_told == "true" else ():
        mended = sum(t.cost is not None and not t.convergence for t in each.trials)
        if mended and not (each.is_outside or split(each.method)[1]):
            remarks.append(
                f"In {counted(mended, 'trial')} of {each.method}, the model refused every "
                "candidate. The schedule there is ours, mended from the best candidate by LPs."
            )
    return remarks
