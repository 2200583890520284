"""`ucmodel check`, which audits a schedule, a claimed cost or a table of them."""

from typing import Any

from ucmodel.case.system import Case
from ucmodel.core.errors import CaseError, raise_all
from validation.audit.run import check
from validation.audit.survey import audit_claims
from validation.cli import steps
from validation.cli.modelling import model_options
from validation.cli.options import Options, flag_of

_WITH_A_SCHEDULE = 60.0  # seconds. Its verdict needs no solve, and should not wait long for one


def run(given: Options) -> bool:
    if "claims" in given:
        return _many(given)
    if "case" not in given:
        raise CaseError("give a case and a schedule, a case and --claimed-cost, or --claims TABLE")
    case = steps.read_case(given)
    steps.prove_output(given, ("audit.json", "audit.html"))
    asked: dict[str, Any] = {"time_limit": _WITH_A_SCHEDULE} if "schedule" in given else {}
    asked |= given.among("schedule", "claimed_cost", "tolerance", "time_limit", "rows")
    asked |= dict.fromkeys(("gap", "diagnose"), not given["quick"])
    audit = check(steps.build(case, **model_options(given, case)), **asked)
    steps.introduce(given, case)
    steps.report(given, audit)
    return audit.passed


def _many(given: Options) -> bool:
    def prepare(source: str) -> tuple[Case, dict[str, Any]]:
        case = steps.read_case(given, source)
        return case, model_options(given, case)

    others = [name for name in ("claimed_cost", "tolerance", "rows", "quick") if name in given]
    unused = ["a schedule"] if "schedule" in given else []
    unused += [flag_of(name) for name in others if given[name] is not False]
    raise_all(f"{what} does not apply to --claims" for what in unused)
    steps.prove_output(given, ("claims.json", "claims.html"))
    audit = audit_claims(given["claims"], given.get("case"), prepare, **given.among("time_limit"))
    steps.report(given, audit)
    return audit.passed
