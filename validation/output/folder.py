"""The folder that `--out` names."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ucmodel.core.errors import CaseError
from ucmodel.result import Result
from ucmodel.wind.fit import WindFit
from validation.audit.audit import Audit
from validation.audit.survey import ClaimsAudit
from validation.campaigns.campaign import Campaign
from validation.campaigns.paper import Reproduction
from validation.common.case_summary import CaseSummary
from validation.common.disk import json_bytes
from validation.experiments.comparison import Comparison
from validation.experiments.formulations import FormulationStudy
from validation.experiments.front import Front
from validation.output import methods, pictures, reports
from validation.output.ownership import write_run
from validation.output.page import Picture, Report
from validation.output.provenance import provenance_of
from validation.output.results import best_files, point_files, result_files
from validation.output.search_pictures import convergence_picture
from validation.risk.simulation import Simulation
from validation.risk.study import RiskStudy


class _Kind(NamedTuple):
    report: Callable[[Any], Report]
    method: Callable[[Any], str]
    function: str  # that makes such an answer in Python
    name: str  # of its JSON
    page: str


_KINDS: dict[type, _Kind] = {
    Comparison: _Kind(
        reports.comparison_report,
        methods.of_comparison,
        "validation.compare",
        "comparison",
        "report",
    ),
    Audit: _Kind(reports.audit_report, methods.of_audit, "validation.check", "audit", "audit"),
    ClaimsAudit: _Kind(
        reports.claims_report, methods.of_claims, "validation.check_claims", "claims", "claims"
    ),
    Campaign: _Kind(
        reports.campaign_report,
        methods.of_campaign,
        "validation.run_campaign",
        "campaign",
        "report",
    ),
    Reproduction: _Kind(
        reports.paper_report, methods.of_campaign, "validation.run_campaign", "paper", "report"
    ),
    WindFit: _Kind(reports.fit_report, methods.of_fit, "ucmodel.wind.fit_wind", "fit", "fit"),
    Simulation: _Kind(
        reports.simulation_report,
        methods.of_simulation,
        "validation.simulate",
        "simulation",
        "simulation",
    ),
    RiskStudy: _Kind(
        reports.risk_report, methods.of_risk, "validation.cost_against_risk", "risk", "risk"
    ),
    Front: _Kind(reports.front_report, methods.of_front, "validation.front", "front", "front"),
    FormulationStudy: _Kind(
        reports.formulation_report,
        methods.of_formulations,
        "validation.compare_formulations",
        "formulations",
        "formulations",
    ),
}


def write_report(answer: Any, folder: str | os.PathLike[str]) -> Path:
    """Write the page, tables and pictures that `--out` writes for this answer.

    They replace those of the last such answer. A file that is in the way, and that ucmodel did
    not write or that has been edited since, gets another name and a note on standard error.

    Parameters
    ----------
    answer
        What `compare`, `check`, `check_claims`, `run_campaign`, `load_campaign`, `simulate`,
        `cost_against_risk`, `compare_formulations`, `front` or `fit_wind` returned.
    folder
        It is made if it does not exist.

    Returns
    -------
    Path
        The page.

    Raises
    ------
    CaseError
        If there is no report for such an answer, or the folder cannot be written.

    Examples
    --------
    >>> import pandas as pd
    >>> import ucmodel
    >>> import validation
    >>> case = ucmodel.load_case("kazarlis10-wind")
    >>> on = pd.DataFrame(1, index=range(1, 25), columns=list(case.thermal_generators))
    >>> simulation = validation.simulate(ucmodel.build_model(case), on, samples=100)
    >>> validation.write_report(simulation, "report").name
    'simulation.html'
    """
    return write_answer(answer, Path(folder))


def write_answer(
    answer: Any, folder: Path, inputs: Sequence[Path] = (), arguments: Sequence[str] | None = None
) -> Path:
    """Write an answer's report without replacing any of the inputs, and return its page.

    `arguments` are those of the command that made the answer, if one did.
    """
    if (kind := _KINDS.get(type(answer))) is None:
        raise CaseError(f"there is no report for a {type(answer).__name__}")
    run = answer.campaign if isinstance(answer, Reproduction) else answer
    made = provenance_of(run, kind.method(run), kind.function, arguments)
    page = f"{kind.page}.html"
    prefix = f"{kind.name}-" if isinstance(answer, Audit | ClaimsAudit) else ""
    files = kind.report(answer).files(made, page, prefix)
    if is_comparison := isinstance(answer, Comparison):
        files |= best_files(answer)
    if isinstance(answer, Front):
        files |= point_files(answer.points)
    files[f"{kind.name}.json"] = json_bytes(answer.to_dict() | {"provenance": made.to_dict()})
    write_run(folder, files, "result" if is_comparison else kind.name, inputs)
    return folder / page


def write_result(
    result: Result,
    summary: CaseSummary,
    folder: Path,
    inputs: Sequence[Path],
    arguments: Sequence[str],
) -> None:
    """Write the JSON, tables and pictures of one solve."""
    made = provenance_of(summary, methods.of_result(result, summary), None, arguments)
    files = result_files(result, provenance=made.to_dict())
    if result.schedule is not None and result.cost is not None:
        whose = f"{summary.name} by {result.method}"
        figure = convergence_picture([result], result.cost, summary.name)
        course = Picture("convergence", "", figure)
        grids = pictures.of_networks(summary, result.schedule, whose, result)
        for picture in (*pictures.of_schedule(summary, result.schedule, whose), *grids, course):
            files |= picture.files()
    write_run(folder, files, "result", inputs)
