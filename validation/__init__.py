"""Holds the heuristics against the exact solve, and schedules and claims against the model."""

from typing import TYPE_CHECKING

from ucmodel.core.lazy import on_first_use

if TYPE_CHECKING:
    from validation.audit.audit import Audit
    from validation.audit.run import check
    from validation.audit.survey import ClaimsAudit, check_claims
    from validation.campaigns.campaign import Campaign
    from validation.campaigns.running import load_campaign, run_campaign
    from validation.experiments.comparison import Comparison
    from validation.experiments.experiment import compare
    from validation.experiments.formulations import compare_formulations
    from validation.experiments.front import Front
    from validation.experiments.tracing import front
    from validation.output.folder import write_report
    from validation.risk.simulation import simulate
    from validation.risk.study import cost_against_risk
    from validation.risk.values import scenario_values

__all__ = [
    "Audit",
    "Campaign",
    "ClaimsAudit",
    "Comparison",
    "Front",
    "check",
    "check_claims",
    "compare",
    "compare_formulations",
    "cost_against_risk",
    "front",
    "load_campaign",
    "run_campaign",
    "scenario_values",
    "simulate",
    "write_report",
]

__getattr__, __dir__ = on_first_use(
    __name__,
    {
        "validation.audit.audit": ["Audit"],
        "validation.audit.run": ["check"],
        "validation.audit.survey": ["ClaimsAudit", "check_claims"],
        "validation.campaigns.campaign": ["Campaign"],
        "validation.campaigns.running": ["load_campaign", "run_campaign"],
        "validation.experiments.comparison": ["Comparison"],
        "validation.experiments.experiment": ["compare"],
        "validation.experiments.formulations": ["compare_formulations"],
        "validation.experiments.front": ["Front"],
        "validation.experiments.tracing": ["front"],
        "validation.output.folder": ["write_report"],
        "validation.risk.simulation": ["simulate"],
        "validation.risk.study": ["cost_against_risk"],
        "validation.risk.values": ["scenario_values"],
    },
)
