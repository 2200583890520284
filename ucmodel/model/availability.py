"""Outages, and commitments that are fixed. The parts see to the rules that an outage lifts."""

from ucmodel.declaring.tags import Family
from ucmodel.model.terms import Expr, Model

OUTAGE = Family("unit_is_out", "A unit that is out is off", "is on during its outage")
FIXED_COMMITMENT = Family(
    "fixed_commitment", "A unit keeps to its fixed commitment", "departs from its fixed commitment"
)


def availability(m: Model) -> None:
    cells = {(g, t): each[t] for g, each in m.case.standings.items() for t in m.hours}
    if out := [cell for cell, figures in cells.items() if figures.is_out]:
        OUTAGE.declare(m, unit_is_out, out)
    if fixed := [cell for cell, figures in cells.items() if figures.commitment is not None]:
        FIXED_COMMITMENT.declare(m, fixed_commitment, fixed)


def unit_is_out(m: Model, g: str, t: int) -> Expr:
    return m.on[g, t] == 0


def fixed_commitment(m: Model, g: str, t: int) -> Expr:
    return m.on[g, t] == int(m.case.standings[g][t].commitment)
