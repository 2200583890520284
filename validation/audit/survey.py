"""`check_claims`, which holds a table of claimed costs against one solve of each case."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ucmodel.case.system import Case
from ucmodel.compile.refusals import is_maximising
from ucmodel.core.clock import DEFAULT_TIME_LIMIT, Clock
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.display import markup
from ucmodel.io.bundled import bundled_cases
from ucmodel.io.load import load_case
from ucmodel.model.build import build_model
from ucmodel.result import Result
from ucmodel.solving.exact.solve import solve_exact
from ucmodel.stored import FORMAT_VERSION
from validation.audit.claims import PROOF_GAP, Claim, refutes
from validation.audit.claims_table import read_claims
from validation.common.case_summary import CaseSummary, summary_of
from validation.common.findings import Findings, Study
from validation.common.progress import working
from validation.common.reference import gap_to, reference_of
from validation.common.tabular import Column, Table, columns_of
from validation.common.text import counted, distance, money, percent, whole

_TINY = -0.99  # a gap that no slip in a program explains
_CLOSE = 1e-5  # a gap that is better told as an amount
_NO_GAP = 1e-10  # less than any gap that refutes a claim


class JudgedClaim(NamedTuple):
    """One row of a table of claims, with its verdict.

    Attributes
    ----------
    case, method : str
        As the table names them.
    claimed : Claim
        The figure, with its printed digits.
    claim : str
        It is ``"impossible"`` if the figure lies below the proven bound, and else ``"possible"``.
    gap : float or None
        Its distance from the optimum, or else from the bound, as a fraction of that.
    """

    case: str
    method: str
    claimed: Claim
    claim: Literal["possible", "impossible"]
    gap: float | None


@dataclass(frozen=True, eq=False)
class ClaimsAudit(Study):
    """The verdicts on a table of claimed costs. `check_claims` makes one.

    Attributes
    ----------
    claims : tuple of JudgedClaim
        The rows, in the table's order.
    solves : dict of str to Result
        The exact solve of each case.
    outlines : dict of str to CaseSummary
        What a report needs to know of each case.
    notes : tuple of str
        Remarks on how the table was read.

    Examples
    --------
    >>> import pandas as pd
    >>> import validation
    >>> table = pd.DataFrame({"case": "wood4", "method": ["A", "B"], "cost": [73_000, 74_110]})
    >>> print(validation.check_claims(table).verdict)
    1 of 2 claims lies below a proven bound, where no feasible schedule is.
    """

    claims: tuple[JudgedClaim, ...]
    solves: dict[str, Result]
    outlines: dict[str, CaseSummary] = field(repr=False)
    notes: tuple[str, ...] = ()

    @property
    def impossible(self) -> list[JudgedClaim]:
        """The claims that a bound refutes."""
        return [row for row in self.claims if row.claim == "impossible"]

    @property
    def passed(self) -> bool:
        """Whether no claim is refuted."""
        return not self.impossible

    @property
    def verdict(self) -> str:
        """The main finding, as text."""
        total, refuted = counted(len(self.claims), "claim"), len(self.impossible)
        if not refuted:
            return f"No bound refutes any of {total}. Only a schedule can confirm one."
        lie = "lies" if refuted == 1 else "lie"
        return f"{refuted:,} of {total} {lie} below a proven bound, where no feasible schedule is."

    def remarks(self) -> Iterator[str]:
        """Give the remarks that follow the verdict.

        Yields
        ------
        str
            A remark on a solve, on a case's data or on the table.
        """
        if self.impossible:
            yield markup.WithCode(
                "Such a figure rests on other data or rules, or on a mistake. "
                "`ucmodel check CASE --claimed-cost X` tries the usual causes."
            )
        for row in self.impossible:
            if row.gap is not None and abs(row.gap) < _CLOSE:
                yield self._how_far(row)
        if tiny := [row for row in self.impossible if row.gap is not None and row.gap < _TINY]:
            yield (
                f"{tiny[0].claimed.text} for {tiny[0].method} is less than a hundredth of any "
                "true cost. Check whether the table is in thousands or millions."
            )
        for case, exact in self.solves.items():
            kind, _ = reference_of(exact)
            if exact.status == "infeasible":
                yield f"{case} is infeasible."
            elif kind is None:
                yield f"{case}: no bound was proven, so nothing is refuted."
            elif kind == "bound":
                yield f"{case}: the solve did not finish, so gaps are to its bound."
            yield from (f"{case}: {remark}" for remark in self.outlines[case].remarks)
        yield from self.notes

    def _how_far(self, row: JudgedClaim) -> str:
        kind, reference = reference_of(self.solves[row.case])
        assert reference is not None
        apart = distance(reference - row.claimed.value)
        return (
            f"{row.claimed.text} for {row.method} lies {apart} below the {kind} of {row.case}, "
            f"{money(reference)}."
        )

    def _difference(self, row: JudgedClaim) -> float | None:
        _, reference = reference_of(self.solves[row.case])
        if reference is None:
            return None
        difference = row.claimed.value - reference
        return difference if abs(difference) > _NO_GAP * abs(reference) else 0.0

    def case_table(self) -> Table:
        """Tabulate the solves.

        Returns
        -------
        Table
            A row for each case, with its bound and the number of claims that it refutes.
        """
        rows = []
        for case, exact in self.solves.items():
            verdicts = [row.claim for row in self.claims if row.case == case]
            refuted = verdicts.count("impossible")
            rows.append((case, exact.cost, exact.bound, len(verdicts), refuted))
        columns = [Column("case"), *columns_of(money, cost="best cost found", bound="proven bound")]
        columns += columns_of(whole, "claims", "impossible")
        return Table("cases", "Each case", columns, rows)

    def claim_table(self) -> Table:
        """Tabulate the claims.

        Returns
        -------
        Table
            A row for each claim, with its verdict and its gap.
        """
        columns = [*columns_of(str, "case", "method"), Column("cost", _as_claimed, "claimed cost")]
        columns += [Column("gap", partial(percent, noise=_NO_GAP)), Column("claim", str, "verdict")]
        columns.append(Column("difference", distance))
        rows = [
            (row.case, row.method, row.claimed.value, row.gap, row.claim, self._difference(row))
            for row in self.claims
        ]
        note = (
            "A gap and a difference are to the proven optimum, or to the bound where the solve did "
            "not finish. A figure is possible if any cost that rounds to it, or is cut off to it, "
            "is."
        )
        return Table("claims", "Each claim", columns, rows, note)

    def to_dict(self) -> dict[str, Any]:
        """Convert the verdicts to plain values, ready for strict JSON.

        Returns
        -------
        dict
            The document that ``ucmodel check --claims TABLE --json`` prints.
        """
        cases = [
            {**row, "status": exact.status, "gaps_to": reference_of(exact)[0]}
            for row, exact in zip(self.case_table().records(), self.solves.values(), strict=True)
        ]
        return {
            "format_version": FORMAT_VERSION,
            "verdict": self.verdict,
            "claims": self.claim_table().records(),
            "cases": cases,
            "notes": list(self.remarks()),
        }

    def _findings(self) -> Findings:
        return Findings([self.case_table(), self.claim_table()], list(self.remarks()), self.verdict)

    def __str__(self) -> str:
        """The long table comes first here, so that the summary stays on the screen."""
        (cases, claims), remarks, verdict = self._findings()
        return Findings([claims, cases], remarks, verdict).text()


def check_claims(
    table: Any,
    case: str | os.PathLike[str] | None = None,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    reserve: float | str | None = None,
    model_options: Mapping[str, Any] | None = None,
) -> ClaimsAudit:
    """Hold each claimed cost in a table against the proven bound, with one solve for each case.

    Parameters
    ----------
    table : path or pandas.DataFrame
        It has the columns ``case``, ``method`` and ``cost``. A case is a bundled name, or a path
        from the table's folder.
    case : str or path, optional
        The case of all the claims, for a table without that column.
    time_limit : float or None
        The seconds for each solve. None sets no limit.
    reserve : float or str, optional
        A share of the demand that replaces the reserve of every case.
    model_options : mapping, optional
        Arguments for `ucmodel.build_model`.

    Returns
    -------
    ClaimsAudit
        Each claim with its verdict and its gap.

    Raises
    ------
    CaseError
        If the table or one of its cases cannot be read. Nothing has been solved by then.

    Examples
    --------
    >>> import pandas as pd
    >>> import validation
    >>> table = pd.DataFrame({"case": "wood4", "method": ["A", "B"], "cost": [73_000, 74_110]})
    >>> [(row.claim, round(row.gap, 3)) for row in validation.check_claims(table).claims]
    [('impossible', -0.011), ('possible', 0.004)]
    """

    def prepare(source: str) -> tuple[Case, Mapping[str, Any]]:
        return load_case(source, reserve=reserve), model_options or {}

    return audit_claims(table, None if case is None else os.fspath(case), prepare, time_limit)


def audit_claims(
    table: Any,
    case: str | None,
    prepare: Callable[[str], tuple[Case, Mapping[str, Any]]],
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> ClaimsAudit:
    """`prepare` reads a case, and gives the options for its model."""
    Clock(time_limit)  # refuses a bad limit
    rows, notes = read_claims(table, case)
    folder = Path(table).parent if case is None and isinstance(table, str | os.PathLike) else None
    cases, faults = {}, list[str]()
    for name in dict.fromkeys(row.case for row in rows):
        try:
            cases[name] = prepare(_source(name, folder))
        except CaseError as error:
            faults += error.faults
    raise_all(faults)
    solves, outlines = {}, {}
    with working("Solving each case exactly", len(cases)) as count:
        for name, (data, options) in cases.items():
            outlines[name] = summary_of(model := build_model(data, **options))
            if is_maximising(model):
                raise CaseError(f"{name}: a table of claimed costs needs a model that minimises")
            solves[name] = solve_exact(model, gap=PROOF_GAP, time_limit=time_limit)
            count()
    judged = (
        JudgedClaim(
            *row,
            "impossible" if refutes(solves[row.case], row.claimed) else "possible",
            gap_to(reference_of(solves[row.case])[1], row.claimed.value),
        )
        for row in rows
    )
    return ClaimsAudit(tuple(judged), solves, outlines, tuple(notes))


def _source(name: str, folder: Path | None) -> str:
    """A bundled name comes first, then a path from the table's folder, then any other path."""
    if name not in bundled_cases() and folder is not None and os.path.exists(folder / name):
        return str(folder / name)
    is_bundled = name.casefold() in bundled_cases() and not os.path.exists(name)
    return name.casefold() if is_bundled else name


def _as_claimed(cost: float) -> str:
    return f"{cost:,.15g}"
