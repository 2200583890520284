"""What a campaign has found."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ucmodel import __version__
from ucmodel.result import Result
from ucmodel.stored import FORMAT_VERSION
from validation.campaigns.store import StoredTrial
from validation.common.findings import Findings, Study
from validation.common.statistics import Friedman, cases_needed, friedman
from validation.common.tabular import SEED, Column, Table, columns_of
from validation.common.text import cost_word, duration, money, p_value, percent, share, whole
from validation.experiments.comparison import DEFAULT_TARGET, Comparison, costs_told_remarks
from validation.experiments.outside_findings import outside_remarks
from validation.experiments.trials import MethodTrials


@dataclass(frozen=True, eq=False)
class Campaign(Study):
    """The trials of several methods on several cases.

    `run_campaign` and `load_campaign` make one.

    Attributes
    ----------
    comparisons : dict of str to Comparison
        The comparison on each case, by the case's name.
    trials : tuple of StoredTrial
        Every solve, as its file holds it. The exact solves are among them.
    ran : int
        How many of them were run by the call that returned this.
    left_out : int
        How many solves the folder holds that the call did not ask for.
    earlier : tuple of Path
        The folders of earlier trials that had to be run again.
    is_loaded : bool
        Whether `load_campaign` made it.

    Examples
    --------
    >>> from ucmodel import Result
    >>> from validation import Campaign, Comparison
    >>> from validation.experiments.trials import MethodTrials
    >>> results = [Result("hho", "feasible", 1.0, cost) for cost in (100.0, 104.0)]
    >>> trials = MethodTrials.of("hho", results)
    >>> comparison = Comparison(Result("exact", "optimal", 2.0, 100.0, 100.0), (trials,))
    >>> campaign = Campaign({"day": comparison}, trials=())
    >>> campaign.comparisons["day"].leader.best
    100.0
    """

    comparisons: dict[str, Comparison] = field(repr=False)
    trials: tuple[StoredTrial, ...] = field(repr=False)
    ran: int = 0
    left_out: int = 0
    earlier: tuple[Path, ...] = ()
    is_loaded: bool = field(default=False, repr=False)

    @property
    def errors(self) -> list[StoredTrial]:
        """The trials that ended in an error."""
        return [trial for trial in self.trials if trial.error is not None]

    @property
    def rules(self) -> dict[str, list[str]]:
        """The names of the user's rules that were in force, for each case."""
        named = {trial.case: trial.rules for trial in self.trials if trial.rules}
        return {case: list(named.get(case, ())) for case in self.comparisons}

    def friedman(self) -> Friedman:
        """Rank the methods that ran on every case by their mean cost, and test the ranks.

        A method that ever fails on a case comes last there.

        Returns
        -------
        Friedman
            The mean ranks, and Friedman's test of them.
        """
        scores: dict[str, list[float]] = {}
        for comparison in self.comparisons.values():
            for each in comparison.methods:
                sign = -1 if each.maximise else 1
                mean = math.inf if each.failures or each.mean is None else sign * each.mean
                scores.setdefault(each.method, []).append(mean)
        return friedman({m: s for m, s in scores.items() if len(s) == len(self.comparisons)})

    def remarks(self) -> Iterator[str]:
        """Give the remarks that follow the tables.

        Yields
        ------
        str
            A remark on what was run, what failed, or where the trials come from.
        """
        kept = len(self.trials) - self.ran
        yield f"Solves run now: {self.ran:,}. Kept from earlier runs: {kept:,}."
        if self.left_out:
            yield f"The folder holds {self.left_out:,} more, which were not asked for now."
        if self.errors:
            yield f"{len(self.errors):,} ended in an error. --retry-failed runs those again."
        for rules in dict.fromkeys(tuple(rules) for rules in self.rules.values() if rules):
            cases = [case for case, named in self.rules.items() if tuple(named) == rules]
            yield f"Rules in force on {', '.join(cases)}: {', '.join(rules)}."
        for case, comparison in self.comparisons.items():
            if comparison.exact.status == "infeasible":
                yield f"{case} is infeasible."
            elif comparison.gaps_to != "optimum":
                yield f"{case}: {comparison.yardstick}"
            yield from (f"{case}: {remark}" for remark in costs_told_remarks(comparison))
            yield from outside_remarks(comparison.methods, case)
        ranked = self.friedman().mean_ranks
        methods = (each.method for found in self.comparisons.values() for each in found.methods)
        if unranked := [method for method in dict.fromkeys(methods) if method not in ranked]:
            yield f"Not ranked, for lack of trials on some case: {', '.join(unranked)}."
        yield from self._notes()

    def _notes(self) -> Iterator[str]:
        """On where the trials come from."""
        releases = Counter(trial.versions.get("ucmodel", __version__) for trial in self.trials)
        for release, count in releases.items():
            if release != __version__:
                yield (
                    f"Solves made by ucmodel {release}: {count:,}. This is version {__version__}, "
                    "whose methods may give other results."
                )
        for case in dict.fromkeys(trial.case for trial in self.trials if trial.is_miscopied):
            yield f"{case} was run by release 0.1.0, which bundled wrong data for six of its units."
        for folder in self.earlier:
            yield (
                f"{folder} keeps earlier trials, which do not count here: they rest on data that "
                "has been corrected since, on code of yours that could not be compared, or on "
                "another kind of costs than an optimiser that you added is told."
            )
        if len({tuple(trial.versions.items()) for trial in self.trials}) > 1:
            yield "The trials were not all made with the same versions; each file names its own."

    def summary_table(self) -> Table:
        """Tabulate the costs, gaps and times.

        Returns
        -------
        Table
            For each case, a row for the exact solve and one for each method.
        """
        rows: list[Any] = []
        for case, found in self.comparisons.items():
            exact = found.exact
            gap = found.gap(exact.cost)
            rows.append((case, "exact", None, exact.cost, None, gap, None, None, exact.seconds))
            for m in found.methods:
                figures = m.best, m.mean, found.gap(m.mean), found.success(m).share_at_optimum
                rows.append((case, m.method, len(m.trials), *figures, m.failures, m.mean_seconds))
        columns = [*columns_of(str, "case", "method"), Column("trials", whole)]
        columns += [*columns_of(money, "best", "mean"), Column("mean_gap", percent)]
        columns += [Column("at_optimum", share), Column("failed", whole)]
        return Table("summary", "Each case", [*columns, Column("mean_time", duration)], rows)

    def rank_table(self) -> Table:
        """Tabulate the mean ranks.

        Returns
        -------
        Table
            A row for each method, from the best. Its note gives Friedman's test.
        """
        ranks, statistic, p = self.friedman()
        word = cost_word(any(found.maximise for found in self.comparisons.values()))
        note = f"Ranks by mean {word} on each case; 1 is the best. "
        note += "A method with a failed trial ranks last on that case. "
        if p is None:
            note += "Friedman's test needs two cases and three methods that are not all tied."
        else:
            note += f"Friedman's test of equal ranks: statistic {statistic:.2f}, p = {p_value(p)}."
            if len(self.comparisons) < (needed := cases_needed(len(ranks))):
                note += f" So few cases cannot show a difference at the 5 % level; {needed} could."
        rows = sorted(ranks.items(), key=lambda row: row[1])
        columns = [Column("method"), Column("mean_rank", "{:.2f}".format)]
        return Table("friedman", "Friedman ranks", columns, rows, note)

    def error_table(self) -> Table:
        """Tabulate the errors.

        Returns
        -------
        Table
            A row for each trial that ended in an error.
        """
        columns = [Column("case"), Column("method"), SEED, Column("error")]
        return Table("errors", "Errors", columns, [(*t.key, t.error) for t in self.errors])

    def to_dict(self) -> dict[str, Any]:
        """Convert the campaign to plain values, ready for strict JSON.

        Returns
        -------
        dict
            The document that ``ucmodel campaign --json`` prints.
        """
        return {
            "format_version": FORMAT_VERSION,
            "ran": self.ran,
            "kept": len(self.trials) - self.ran,
            "cases": [
                {"case": case, "rules": self.rules[case]} | found.to_dict()
                for case, found in self.comparisons.items()
            ],
            "friedman": self.friedman()._asdict(),
            "errors": self.error_table().records(),
            "notes": list(self._notes()),
        }

    def _findings(self) -> Findings:
        tables = [self.summary_table(), self.rank_table(), self.error_table()]
        return Findings(tables, list(self.remarks()))


def campaign_of(
    trials: Iterable[StoredTrial],
    target: float = DEFAULT_TARGET,
    outside: Mapping[str, Iterable[Result]] | None = None,
) -> Campaign:
    """Group stored trials, and each case's outside ones, into a comparison for each case."""
    trials = tuple(trials)
    results: dict[str, dict[str, list[Result]]] = {}
    for trial in trials:
        results.setdefault(trial.case, {}).setdefault(trial.method, []).append(trial.as_result())
    comparisons = {}
    for case, by_method in results.items():
        for other in (outside or {}).get(case, ()):
            by_method.setdefault(other.method, []).append(other)
        [exact, *_] = by_method.pop("exact", [Result("exact", "no_solution", 0.0)])
        maximise = any(each.maximise for found in ([exact], *by_method.values()) for each in found)
        methods = tuple(MethodTrials.of(n, found, maximise) for n, found in by_method.items())
        options = {"true_costs": any(trial.true_costs for trial in trials if trial.case == case)}
        comparisons[case] = Comparison(exact, methods, maximise, target, options=options)
    return Campaign(comparisons, trials)
