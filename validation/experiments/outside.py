"""Trials that somebody else ran. Each is audited, and its cost is computed again."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ucmodel.check.reading.given import Rows
from ucmodel.check.reading.sources import check_rows, read_given
from ucmodel.check.remedies import find_remedy
from ucmodel.check.verdict import Verdict, check_tolerance, judge
from ucmodel.compile.compiler import Compiled, compile_model
from ucmodel.core.clock import DEFAULT_TIME_LIMIT, Clock
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.lp.program import TOLERANCE
from ucmodel.model.terms import Model
from ucmodel.result import Result
from validation.common.progress import working
from validation.common.text import cost_word, counted

# What people keep beside their schedules. Any other file is a trial, if only a failed one.
_NO_TRIAL = re.compile(
    r"(\.|~\$).*|(readme|licen[cs]e|notes?)(\..*)?|thumbs\.db|desktop\.ini|.*~"
    r"|.*\.(m|mlx|asv|py|ipynb|jl|r|sh|md|log|pdf|docx?|html?|png|jpe?g|svg|eps|fig|zip|bak)",
    re.I,
)
_REMEDY = 2.0  # seconds for each trial


@dataclass(frozen=True, eq=False)
class OutsideTrial(Result):
    """A trial whose time, seed and evaluations are not known.

    Attributes
    ----------
    source : str
        The name of its file, or else its number.
    fault : str or None
        Why it counts as a failure: it breaks a rule, or cannot be read.
    """

    source: str = ""
    fault: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """Convert the trial to plain values, as `Result.to_dict` does."""
        return super().to_dict() | {"seconds": None, "source": self.source, "fault": self.fault}

    def __str__(self) -> str:
        outcome = self.fault or f"{cost_word(self.maximise)} {self.cost:z,.2f}"
        return f"{self.method}, {self.source}: {outcome}"


@dataclass(frozen=True)
class Outside:
    """Each outside method's folder or schedules, and how to read them."""

    sources: Mapping[str, Any] = field(default_factory=dict)
    tolerance: float = TOLERANCE
    rows: Rows | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.sources, Mapping):
            raise CaseError("outside gives each method's name its folder, as {'pso': 'runs/pso'}")
        raise_all(
            f"an outside method needs a name, not {name!r}"
            for name in self.sources
            if not (isinstance(name, str) and name.strip())
        )
        check_tolerance(self.tolerance)
        check_rows(self.rows)

    def audited(self, model: Model) -> list[OutsideTrial]:
        """Every trial of every method. One that is bad is a failure, and stops no other."""
        schedules = [
            (method, *each)
            for method, source in self.sources.items()
            for each in _schedules(method, source)
        ]
        if not schedules:
            return []
        compiled, trials = compile_model(model), []
        with working("Auditing the outside trials", len(schedules)) as count:
            for method, label, schedule in schedules:
                trials.append(self._audited(compiled, method, label, schedule))
                count()
        return trials

    def _audited(self, compiled: Compiled, method: str, label: str, schedule: Any) -> OutsideTrial:
        try:
            given = read_given(schedule, compiled, self.rows)
            verdict = judge(compiled, given, self.tolerance, Clock(DEFAULT_TIME_LIMIT))
        except CaseError as error:
            cause = error.faults[0].removeprefix(
                f"{schedule if _is_path(schedule) else 'schedule'}: "
            )
            fault = f"cannot be read: {cause.removeprefix('cannot be read: ')}"
            return OutsideTrial(method, "no_solution", 0.0, source=label, fault=fault)
        told: dict[str, Any] = {"source": label, "notes": verdict.notes}
        if not verdict.feasible:
            return OutsideTrial(method, "no_solution", 0.0, fault=_fault(verdict), **told)
        cost = _fair_cost(verdict)
        parts = verdict.breakdown | {"fuel": verdict.breakdown["fuel"] + cost - verdict.cost}
        told |= {"breakdown": parts, "schedule": verdict.schedule, "emissions": verdict.emissions}
        maximise = bool(compiled.scale < 0)
        return OutsideTrial(method, "feasible", 0.0, cost, maximise=maximise, **told)


def trial_files(folder: Path) -> list[Path]:
    """In the order of their numbers, so that trial 10 follows trial 9."""
    try:
        files = [f for f in folder.iterdir() if f.is_file() and not _NO_TRIAL.fullmatch(f.name)]
    except OSError as error:
        raise CaseError(f"{folder}: cannot be read as a folder: {error.strerror}") from None
    return sorted(files, key=lambda f: re.sub(r"\d+", lambda n: n[0].zfill(20), f.name) + f.name)


def _is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def _schedules(method: str, source: Any) -> Iterator[tuple[str, Any]]:
    if _is_path(source):
        found, place = trial_files(Path(source)), os.fspath(source)
    elif (
        isinstance(source, Iterable)
        and not isinstance(source, Mapping)
        and not hasattr(source, "columns")
    ):
        found, place = list(source), f"the outside method {method}"
    else:
        raise CaseError(
            f"the trials of {method} are a folder or a list, not {type(source).__name__}"
        )
    if not found:
        raise CaseError(f"{place}: holds no schedule; give one for each trial")
    for number, each in enumerate(found, 1):
        yield Path(each).name if _is_path(each) else f"trial {number}", each


def _fault(verdict: Verdict) -> str:
    first, *others = verdict.violations
    more = f", and {counted(len(others), 'more violation')}" if others else ""
    remedy = find_remedy(verdict, Clock(_REMEDY))
    return f"{first}{more}" + (
        f"; it would hold with {' and '.join(remedy.assumptions)}" if remedy else ""
    )


def _fair_cost(verdict: Verdict) -> float:
    """A rounded table gains nothing by falling short: it costs what exact ones near it do."""
    near = verdict.cost_range() if verdict.largest_miss > TOLERANCE else None
    return verdict.cost if near is None else min(max(verdict.cost, near[0]), near[1])
