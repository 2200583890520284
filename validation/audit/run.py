"""`check`, which audits a schedule or a claimed cost."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ucmodel.check import verdict as checking
from ucmodel.check.nearest import find_nearest
from ucmodel.check.reading.given import Rows
from ucmodel.check.remedies import find_remedy
from ucmodel.compile.refusals import commitment_blocks, is_maximising
from ucmodel.core.clock import Clock
from ucmodel.core.errors import CaseError
from ucmodel.lp.program import TOLERANCE
from ucmodel.model.build import rebuilt
from ucmodel.model.terms import Model
from ucmodel.result import Result
from ucmodel.solving.exact.solve import DEFAULT_TIME_LIMIT, solve_within
from validation.audit.assumptions import other_cases, other_costs, slipped_costs
from validation.audit.audit import Alternative, Audit
from validation.audit.claims import PROOF_GAP, Claim, read_claim, refutes
from validation.common.case_summary import summary_of
from validation.common.progress import working

_DIAGNOSIS = 20.0  # seconds at most for the remedy, and again for the nearest schedule


def check(
    model: Model,
    schedule: Any = None,
    *,
    tolerance: float = TOLERANCE,
    claimed_cost: float | str | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    gap: bool = False,
    diagnose: bool = True,
    rows: Rows | None = None,
) -> Audit:
    """Audit a schedule, a claimed cost, or both. The model is not changed.

    A schedule is held against every constraint, and its cost is computed again. A claimed cost
    without a schedule is held against the bound of an exact solve.

    Parameters
    ----------
    model : Pyomo block
        A model from `ucmodel.build_model`, with any edits of yours.
    schedule : optional
        A `Result`, its ``schedule``, its ``to_dict()``, a frame or an array of MW or of 0 and 1, or
        the path of a file that holds any of them.
    tolerance : float
        The MW by which the schedule may miss a constraint.
    claimed_cost : float or str, optional
        The figure to judge. Given as text, it keeps its last printed digit.
    time_limit : float or None
        The seconds for the whole audit. None sets no limit.
    gap : bool
        Whether to solve the model too, for the schedule's gap to the optimum or a bound.
    diagnose : bool
        Whether to look for the assumptions that would clear an infeasible schedule, and for the
        nearest feasible one. Turn it off to check many schedules quickly.
    rows : {"hours", "units"}, optional
        What the rows of a matrix are, where its shape does not tell.

    Returns
    -------
    Audit
        The verdict, with the violations and the recomputed cost.

    Raises
    ------
    CaseError
        If there is nothing to check, or an argument, the model or the schedule is refused.

    Examples
    --------
    >>> import pandas as pd
    >>> import ucmodel
    >>> import validation
    >>> case = ucmodel.load_case("kazarlis10")
    >>> model = ucmodel.build_model(case)
    >>> on = pd.DataFrame(1, index=range(1, 25), columns=list(case.thermal_generators))
    >>> audit = validation.check(model, on, claimed_cost="563,937.7")
    >>> audit.feasible, audit.claim
    (True, 'mismatch')
    """
    clock = Clock(time_limit)
    checking.check_tolerance(tolerance)
    claim = None if claimed_cost is None else read_claim(claimed_cost)
    if not isinstance(gap, bool):
        raise CaseError(f"gap says whether the gap is wanted, so it is True or False, not {gap!r}")
    audit = Audit(summary_of(model), tolerance, claim, maximise=is_maximising(model))
    if schedule is None:
        if claim is None:
            raise CaseError("there is nothing to check; give a schedule, a claimed cost or both")
        return _of_figure(audit, claim, model, clock)
    verdict = checking.check(model, schedule, tolerance=tolerance, rows=rows, clock=clock)
    audit = _of_schedule(audit, verdict)
    if diagnose and not verdict.feasible:
        audit = _diagnosed(audit, verdict, clock.share(0.5) if gap else clock)
    if gap:
        with working("Solving exactly, for the gap"):
            start = audit.nearest.schedule if audit.nearest else verdict.schedule
            audit = replace(audit, exact=solve_within(clock, model, PROOF_GAP, start, load=False))
    return audit


def _diagnosed(audit: Audit, verdict: checking.Verdict, clock: Clock) -> Audit:
    with working("Looking for the cause"):
        trying = clock.share(0.5).within(_DIAGNOSIS)
        remedy, notes = find_remedy(verdict, trying), audit.notes
        if remedy is None and not trying.expired:
            notes = ("None of the usual assumptions would clear it.", *notes)
        nearest = find_nearest(verdict, clock.within(_DIAGNOSIS))
    return replace(audit, remedy=remedy, nearest=nearest, notes=notes)


def _of_schedule(audit: Audit, verdict: checking.Verdict) -> Audit:
    audit = replace(
        audit,
        cost=verdict.cost,
        breakdown=verdict.breakdown,
        violations=verdict.violations,
        schedule=verdict.schedule,
        notes=verdict.notes,
        largest_miss=verdict.largest_miss,
        emissions=verdict.emissions,
        dispatch_bound=verdict.dispatch_bound,
    )
    if (claim := audit.claimed) is None:
        return audit
    if not verdict.feasible:
        return replace(audit, claim="infeasible")
    audit = replace(audit, cost_range=verdict.cost_range())
    low, *_, high = sorted([verdict.cost, verdict.cost, *(audit.cost_range or ())])
    if claim.meets(low, high):
        return replace(audit, claim="confirmed")
    below, above = verdict.cost - low, high - verdict.cost
    alternatives = tuple(
        Alternative(name, cost, None, claim.meets(cost - below, cost + above))
        for name, cost in other_costs(verdict).items()
    )
    return replace(audit, claim="mismatch", alternatives=(*_rounded(verdict, claim), *alternatives))


def _rounded(verdict: checking.Verdict, claim: Claim) -> Iterator[Alternative]:
    """At a valve point, rounding either way costs more, so it does not cancel over the units."""
    if not verdict.compiled.program.stand_ins.have_ripples:
        return
    mw = verdict.given.power
    digits = (n for n in range(4) if np.allclose(mw, mw.round(n), rtol=0, atol=1e-9))
    if (half := 0.5 / 10 ** next(digits, math.inf)) <= verdict.tolerance:
        return
    if (costs := replace(verdict, tolerance=half).cost_range()) and claim.meets(*costs):
        cost = float(np.clip(claim.value, *costs))
        yield Alternative(f"rounding, as --tolerance {half:g} allows", cost, None, True)


def _of_figure(audit: Audit, claim: Claim, model: Model, clock: Clock) -> Audit:
    with working("Solving exactly"):
        exact = solve_within(clock.share(0.7), model, PROOF_GAP, load=False)
    audit = replace(audit, exact=exact, schedule=exact.schedule)
    if not refutes(exact, claim, audit.maximise):
        return replace(audit, claim="possible")
    blocks = commitment_blocks(model)
    if audit.maximise or len(blocks) > 1:
        return replace(audit, claim="impossible")
    alternatives = *_optima(blocks[0], claim, clock), *_slips(audit, claim, exact)
    return replace(audit, claim="impossible", alternatives=alternatives)


def _slips(audit: Audit, claim: Claim, exact: Result) -> Iterator[Alternative]:
    """No model states a slip, so only the optimal schedule shows what one can reach."""
    if exact.schedule is not None and exact.cost is not None:
        for name, cost in slipped_costs(audit.outline.units, exact.schedule, exact.cost).items():
            if claim.meets(cost, math.inf):
                yield Alternative(name, cost, None, True)


def _optima(block: Model, claim: Claim, clock: Clock) -> Iterator[Alternative]:
    cases = list(other_cases(block.case))
    with working("Trying other assumptions", len(cases)) as count:
        for left, (name, case) in zip(range(len(cases), 0, -1), cases, strict=True):
            exact = Result("exact", "no_solution", 0.0)
            if not clock.expired:
                exact = solve_within(clock.share(1 / left), rebuilt(block, case))
            is_open = exact.status == "no_solution" and exact.bound is None
            allows = None if is_open else not refutes(exact, claim)
            yield Alternative(name, exact.cost, exact.bound, allows)
            count()
