"""`compare_formulations`: one case, stated in several ways."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ucmodel.case.system import Case
from ucmodel.compile.compiler import Compiled, compile_model
from ucmodel.compile.refusals import is_maximising
from ucmodel.compile.results import schedule_at
from ucmodel.core.clock import Clock
from ucmodel.core.errors import CaseError
from ucmodel.core.interrupts import Interrupted
from ucmodel.core.shares import read_gap
from ucmodel.lp.highs import Status
from ucmodel.model.build import build_model
from ucmodel.model.formulation import FORMULATIONS, Formulation
from ucmodel.model.terms import Model
from ucmodel.result import Result, relative_gap
from ucmodel.solving.exact import solve as exact
from ucmodel.solving.exact.milp import MilpJob, solve_milp
from ucmodel.solving.reformulation.capacity import switching_rows
from ucmodel.solving.reformulation.estimates import Estimates
from ucmodel.solving.reformulation.symmetry import unaggregated
from ucmodel.stored import FORMAT_VERSION
from validation.common.case_hash import own_parts
from validation.common.case_summary import CaseSummary, summary_of_case
from validation.common.findings import Findings, Study
from validation.common.progress import working
from validation.common.tabular import Column, Table, columns_of, cost_column
from validation.common.text import duration, money, percent, whole, wrapped
from validation.experiments.optima import Difference, differences, is_foreign

_DIFFERENCES: dict[Difference, str] = {
    "lower": "states another problem, with a lower optimum than the built-in formulations",
    "higher": "states another problem, with a higher optimum than the built-in formulations",
    "infeasible": "states another problem, which is infeasible",
    "feasible": "states another problem, since the built-in formulations are infeasible",
    "other rules": "states another problem, as the case's own model refutes its schedule or cost",
    "unlike another": "has another optimum than some other formulation here",
}


@dataclass(frozen=True, eq=False)
class FormulationResult:
    """The size, strength and solve of one formulation.

    The sizes are those of the Pyomo model, without the solver's tangents.

    Attributes
    ----------
    name : str
        The name or label of the formulation.
    variables, binaries, rows, nonzeros : int
        The numbers of variables, binary variables, constraints and coefficients.
    lp_bound : float or None
        The optimum of the LP relaxation, if it was found.
    fractions : pandas.DataFrame or None
        The commitment in that relaxation, as hours by units.
    result : Result
        The exact solve.
    has_own_parts : bool
        Whether any part of it is a function of the user's.
    is_foreign : bool
        Whether the default formulation refuses its schedule, or gives it another cost.
    """

    name: str
    variables: int
    binaries: int
    rows: int
    nonzeros: int
    lp_bound: float | None
    fractions: pd.DataFrame | None = field(repr=False)
    result: Result
    has_own_parts: bool = False
    is_foreign: bool = False


@dataclass(frozen=True, eq=False)
class FormulationStudy(Study):
    """One case, solved in several formulations. `compare_formulations` makes one.

    Attributes
    ----------
    case : str
        The name of the case.
    formulations : tuple of FormulationResult
        What was measured of each formulation.
    outline : CaseSummary or None
        What a report needs to know of the case.
    options : dict
        The ``gap`` and the ``time_limit`` of each solve.
    """

    case: str
    formulations: tuple[FormulationResult, ...]
    outline: CaseSummary | None = field(default=None, repr=False)
    options: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def different(self) -> dict[str, Difference]:
        """The formulations that are shown to state another problem, and how each differs."""
        results = {each.name: each.result for each in self.formulations}
        built_in = [each.name for each in self.formulations if not each.has_own_parts]
        foreign = [each.name for each in self.formulations if each.is_foreign]
        return differences(results, built_in, foreign)

    @property
    def best_cost(self) -> float | None:
        """The best cost that was found, leaving out the `different` formulations unless all are."""
        return self._best_of(self._alike or self.formulations)

    @property
    def _alike(self) -> list[FormulationResult]:
        return [each for each in self.formulations if each.name not in self.different]

    @property
    def _maximise(self) -> bool:
        return any(each.result.maximise for each in self.formulations)

    def _best_of(self, formulations: Iterable[FormulationResult]) -> float | None:
        costs = (each.result.cost for each in formulations if each.result.cost is not None)
        return (max if self._maximise else min)(costs, default=None)

    def integrality_gap(self, each: FormulationResult) -> float | None:
        """Measure how far a formulation's LP bound lies below its optimum.

        That is the best cost that it found, or that a built-in one with the same optimum found.

        Parameters
        ----------
        each : FormulationResult
            One of ``formulations``.

        Returns
        -------
        float or None
            The distance as a fraction of that cost, if both are known.
        """
        alike = [] if each.name in self.different else self._alike
        cost = self._best_of([each, *(other for other in alike if not other.has_own_parts)])
        if cost is None or each.lp_bound is None:
            return None
        return relative_gap(cost, each.lp_bound)

    def remarks(self) -> Iterator[str]:
        """Give the remarks that follow the table.

        Yields
        ------
        str
            A remark on each formulation that states another problem.
        """
        for name, difference in self.different.items():
            yield f"{name} {_DIFFERENCES[difference]}, so it is not ranked."

    def table(self) -> Table:
        """Tabulate the size, the LP bound and the solve of each formulation.

        Returns
        -------
        Table
            A row for each formulation.
        """
        columns = [Column("name"), *columns_of(whole, "variables", "binaries", "rows", "nonzeros")]
        columns += [Column("lp_bound", money, "LP bound"), Column("integrality_gap", percent)]
        columns += [Column("nodes", whole), Column("seconds", duration)]
        columns += [cost_column(self._maximise), Column("bound", money), Column("status")]
        columns += [Column("optimum_differs")] if self.different else []
        rows = [
            (
                *(f.name, f.variables, f.binaries, f.rows, f.nonzeros, f.lp_bound),
                *(self.integrality_gap(f), f.result.nodes, f.result.seconds),
                *(f.result.cost, f.result.bound, f.result.status),
                *([self.different.get(f.name)] if self.different else []),
            )
            for f in self.formulations
        ]
        note = (
            "The integrality gap runs from the LP bound to the best that was found for the same "
            "problem. Identical units are not merged here, and the time is that of the exact solve."
        )
        return Table("formulations", "Size, strength and speed", columns, rows, note)

    def to_dict(self) -> dict[str, Any]:
        """Convert the study to plain values, ready for strict JSON.

        Returns
        -------
        dict
            The document that ``ucmodel formulations --json`` prints.
        """
        records = [
            {**record, "optimum_differs": self.different.get(record["name"])}
            for record in self.table().records()
        ]
        notes = list(self.remarks())
        return {"format_version": FORMAT_VERSION, "formulations": records, "notes": notes}

    def _findings(self) -> Findings:
        return Findings([self.table()], list(self.remarks()))

    def __str__(self) -> str:
        return "\n".join([self.table().with_note(), *map(wrapped, self.remarks())])


def compare_formulations(
    case: Case,
    formulations: Iterable[str] | Mapping[str, str | Formulation] | None = None,
    *,
    gap: float | str = exact.DEFAULT_GAP,
    time_limit: float | None = exact.DEFAULT_TIME_LIMIT,
    **options: Any,
) -> FormulationStudy:
    """Build a case in several formulations, and solve each one and its LP relaxation.

    Parameters
    ----------
    case : Case
        The case to solve.
    formulations : iterable of str or mapping, optional
        The names of formulations, or a mapping from your own labels to names or to
        `ucmodel.Formulation` objects. By default, all the built-in ones are compared.
    gap : float or str
        The relative gap at which each solve ends.
    time_limit : float or None
        The seconds for each LP and for each solve.
    **options
        Further arguments for `ucmodel.build_model`.

    Returns
    -------
    FormulationStudy
        The size, LP bound and result of each formulation.

    Raises
    ------
    CaseError
        If a name is unknown, or another argument is refused.
    Interrupted
        On Ctrl-C. Its ``so_far`` is the study of the formulations that had finished.

    Examples
    --------
    >>> import ucmodel
    >>> import validation
    >>> data = ucmodel.load_case("kazarlis10").model_dump()
    >>> data.update(time_periods=2, demand=[900, 1100], reserves=None)
    >>> study = validation.compare_formulations(ucmodel.load_case(data), ["textbook"])
    >>> study.formulations[0].result.status
    'optimal'
    """
    exact.check_limits(time_limit, gap)
    if not isinstance(formulations, Mapping):
        given = [formulations] if isinstance(formulations, str) else formulations
        names = list(given or FORMULATIONS)
        if any(isinstance(name, Formulation) for name in names):
            raise CaseError("give each Formulation a label, as in {'mine': formulation}")
        formulations = {name: Formulation.named(name) for name in names}
    found: list[FormulationResult] = []
    try:
        with working("Formulations", len(formulations)) as count:
            for name, formulation in formulations.items():
                model = build_model(case, formulation, **options)
                measured = _measure(name, model, gap, time_limit)
                if own_parts({"formulation": formulation}):
                    foreign = _is_foreign(measured.result, case, options, Clock(time_limit))
                    measured = replace(measured, has_own_parts=True, is_foreign=foreign)
                found.append(measured)
                count()
    except KeyboardInterrupt:
        raise Interrupted(FormulationStudy(case.name or "the case", tuple(found))) from None
    summary = summary_of_case(case, **options)
    asked = {"gap": read_gap(gap), "time_limit": time_limit}
    return FormulationStudy(summary.name, tuple(found), summary, asked)


def _is_foreign(result: Result, case: Case, options: Mapping[str, Any], clock: Clock) -> bool:
    try:
        usual = build_model(case, **options)
    except (CaseError, AttributeError):  # the user's rules need the user's parts
        return False
    return is_foreign(result, usual, clock)


def _measure(
    name: str, model: Model, gap: float | str, time_limit: float | None
) -> FormulationResult:
    compiled = compile_model(model)
    program = compiled.program
    size = program.n_columns, int(program.integer.sum()), program.n_rows, program.matrix.nnz
    relaxation = relaxed(compiled, Clock(time_limit))
    result = exact.solve_exact(model, gap=gap, time_limit=time_limit, plain=True)
    result = replace(result, maximise=is_maximising(model))  # also if it has only a bound
    return FormulationResult(name, *size, *relaxation, result)


def relaxed(compiled: Compiled, clock: Clock) -> tuple[float | None, pd.DataFrame | None]:
    """Solve the LP relaxation, and return its bound and its fractional commitment.

    The first tangents depend on the case alone, so every formulation has the same ones.
    """
    program, layout = compiled.program, compiled.layout
    linear = Estimates(unaggregated(program), layout, switching_rows(program, layout)).milp()
    relaxation = replace(linear, integer=np.zeros(linear.n_columns, bool))
    solved = solve_milp(MilpJob(relaxation, 0.0), clock)
    if solved.x is None or solved.status != Status.kOptimal:
        return None, None
    return compiled.scale * solved.value, schedule_at(compiled, solved.x).commitment
