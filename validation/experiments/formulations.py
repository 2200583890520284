"""`compare_formulations`: one case, stated in several ways."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ucmodel.case.system import Case
from ucmodel.compile.compiler import Compiled, compile_model
from ucmodel.compile.results import schedule_at
from ucmodel.core.clock import Clock
from ucmodel.core.errors import CaseError
from ucmodel.core.interrupts import Interrupted
from ucmodel.core.shares import read_gap
from ucmodel.exact import solve as exact
from ucmodel.exact.milp import MilpJob, solve_milp
from ucmodel.lp.highs import Status
from ucmodel.model.build import build_model
from ucmodel.model.formulation import FORMULATIONS, Formulation
from ucmodel.model.terms import Model
from ucmodel.reformulation.capacity import switching_rows
from ucmodel.reformulation.estimates import Estimates
from ucmodel.reformulation.symmetry import unaggregated
from ucmodel.result import Result, relative_gap
from ucmodel.stored import FORMAT_VERSION
from validation.common.case_summary import CaseSummary, summary_of_case
from validation.common.progress import working
from validation.common.tabular import Column, Table, columns_of
from validation.common.text import duration, money, percent, whole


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

    Examples
    --------
    >>> import ucmodel
    >>> import validation
    >>> data = ucmodel.load_case("kazarlis10").model_dump()
    >>> data.update(time_periods=2, demand=[900, 1100], reserves=None)
    >>> study = validation.compare_formulations(ucmodel.load_case(data), ["textbook"])
    >>> study.formulations[0].name
    'textbook'
    """

    name: str
    variables: int
    binaries: int
    rows: int
    nonzeros: int
    lp_bound: float | None
    fractions: pd.DataFrame | None = field(repr=False)
    result: Result


@dataclass(frozen=True, eq=False)
class FormulationStudy:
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

    Examples
    --------
    >>> import ucmodel
    >>> import validation
    >>> data = ucmodel.load_case("kazarlis10").model_dump()
    >>> data.update(time_periods=2, demand=[900, 1100], reserves=None)
    >>> study = validation.compare_formulations(ucmodel.load_case(data), ["textbook"])
    >>> study.formulations[0].lp_bound <= study.best_cost
    True
    """

    case: str
    formulations: tuple[FormulationResult, ...]
    outline: CaseSummary | None = field(default=None, repr=False)
    options: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def best_cost(self) -> float | None:
        """The lowest cost that any formulation found."""
        costs = (each.result.cost for each in self.formulations)
        return min((cost for cost in costs if cost is not None), default=None)

    def integrality_gap(self, each: FormulationResult) -> float | None:
        """Measure how far a formulation's LP bound lies below the best cost of all.

        Parameters
        ----------
        each : FormulationResult
            One of ``formulations``.

        Returns
        -------
        float or None
            The distance as a fraction of that cost, if both are known.

        Examples
        --------
        >>> import ucmodel
        >>> import validation
        >>> data = ucmodel.load_case("kazarlis10").model_dump()
        >>> data.update(time_periods=2, demand=[900, 1100], reserves=None)
        >>> study = validation.compare_formulations(ucmodel.load_case(data), ["textbook"])
        >>> 0 < study.integrality_gap(study.formulations[0]) < 0.05
        True
        """
        if self.best_cost is None or each.lp_bound is None:
            return None
        return relative_gap(self.best_cost, each.lp_bound)

    def table(self) -> Table:
        """Tabulate the size, the LP bound and the solve of each formulation.

        Returns
        -------
        Table
            A row for each formulation.

        Examples
        --------
        >>> import ucmodel
        >>> import validation
        >>> data = ucmodel.load_case("kazarlis10").model_dump()
        >>> data.update(time_periods=2, demand=[900, 1100], reserves=None)
        >>> study = validation.compare_formulations(ucmodel.load_case(data), ["textbook"])
        >>> study.table().header[:3]
        ['name', 'variables', 'binaries']
        """
        columns = [Column("name"), *columns_of(whole, "variables", "binaries", "rows", "nonzeros")]
        columns += [Column("lp_bound", money, "LP bound"), Column("integrality_gap", percent)]
        columns += [Column("nodes", whole), Column("seconds", duration)]
        columns += [*columns_of(money, "cost", "bound"), Column("status")]
        rows = [
            (
                *(f.name, f.variables, f.binaries, f.rows, f.nonzeros, f.lp_bound),
                *(self.integrality_gap(f), f.result.nodes, f.result.seconds),
                *(f.result.cost, f.result.bound, f.result.status),
            )
            for f in self.formulations
        ]
        note = (
            "The integrality gap runs from the LP bound to the best cost of all. Identical units "
            "are not merged here, and the time is that of the exact solve."
        )
        return Table("formulations", "Size, strength and speed", columns, rows, note)

    def to_dict(self) -> dict[str, Any]:
        """Convert the study to plain values, ready for strict JSON.

        Returns
        -------
        dict
            The document that ``ucmodel formulations --json`` prints.

        Examples
        --------
        >>> import ucmodel
        >>> import validation
        >>> data = ucmodel.load_case("kazarlis10").model_dump()
        >>> data.update(time_periods=2, demand=[900, 1100], reserves=None)
        >>> study = validation.compare_formulations(ucmodel.load_case(data), ["textbook"])
        >>> study.to_dict()["formulations"][0]["status"]
        'optimal'
        """
        return {"format_version": FORMAT_VERSION, "formulations": self.table().records()}

    def __str__(self) -> str:
        return self.table().with_note()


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
                found.append(_measure(name, model, gap, time_limit))
                count()
    except KeyboardInterrupt:
        raise Interrupted(FormulationStudy(case.name or "the case", tuple(found))) from None
    summary, asked = (
        summary_of_case(case, **options),
        {"gap": read_gap(gap), "time_limit": time_limit},
    )
    return FormulationStudy(summary.name, tuple(found), summary, asked)


def _measure(
    name: str, model: Model, gap: float | str, time_limit: float | None
) -> FormulationResult:
    compiled = compile_model(model)
    program = compiled.program
    size = program.n_columns, int(program.integer.sum()), program.n_rows, program.matrix.nnz
    relaxation = relaxed(compiled, Clock(time_limit))
    result = exact.solve_exact(model, gap=gap, time_limit=time_limit, plain=True)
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
    return compiled.scale * solved.value, schedule_at(layout, solved.x).commitment
