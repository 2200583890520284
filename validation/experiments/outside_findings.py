"""What the audit of the outside trials found, as remarks and as a table."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from validation.common.tabular import Table, columns_of, cost_column
from validation.common.text import counted
from validation.experiments.outside import OutsideTrial
from validation.experiments.trials import MethodTrials

_MOST_FAULTS = 30  # of one method, in a terminal


def outside_remarks(methods: Iterable[MethodTrials], case: str = "") -> Iterator[str]:
    """For each outside method: how its files were read, and why any of them fails."""
    for method in (method for method in methods if method.is_outside):
        trials, whose = _outside([method]), f"{method.method} on {case}" if case else method.method
        yield (
            f"{whose}: {counted(len(trials), 'outside trial')}, audited and costed again. "
            "Times and evaluations are not known."
        )
        for note, count in Counter(note for trial in trials for note in trial.notes).items():
            yield f"  {count:,} of them: {note}"
        failed = [trial for trial in trials if trial.fault]
        yield from (f"  {trial.source} fails: {trial.fault}" for trial in failed[:_MOST_FAULTS])
        if failed[_MOST_FAULTS:]:
            yield f"  {len(failed) - _MOST_FAULTS:,} more fail, which --json and --out list."


def outside_table(by_case: Mapping[str, Sequence[MethodTrials]]) -> Table:
    """A row for each outside trial."""
    rows = [
        (case, trial.method, trial.source, trial.cost, trial.fault, " ".join(trial.notes))
        for case, methods in by_case.items()
        for trial in _outside(methods)
    ]
    maximise = any(each.maximise for methods in by_case.values() for each in methods)
    columns = [*columns_of(str, "case", "method", "file"), cost_column(maximise)]
    columns += columns_of(str, fault="why it fails", reading="how it was read")
    return Table("outside", "The audit of each outside trial", columns, rows)


def _outside(methods: Iterable[MethodTrials]) -> list[OutsideTrial]:
    return [trial for each in methods for trial in each.trials if isinstance(trial, OutsideTrial)]
