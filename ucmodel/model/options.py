"""The choices that `build_model` takes, checked before anything is built."""

from collections.abc import Iterable
from functools import partial
from numbers import Real
from typing import Any

from ucmodel.case.system import Case
from ucmodel.core import limits
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.declaring.indexing import accepts
from ucmodel.model.terms import Part
from ucmodel.wind.scenarios import Scenarios, draw_scenarios, need_farms

LOST_LOAD_PRICE = 3500.0


def firm_wind(case: Case, confidence: float | None) -> dict[str, list[float]]:
    if confidence is None:
        return {}
    need_farms(case)
    if isinstance(confidence, bool) or not (isinstance(confidence, Real) and 0 <= confidence <= 1):
        raise CaseError(f"the wind confidence is a probability from 0 to 1, not {confidence!r}")
    return {w: farm.distribution.firm(confidence).tolist() for w, farm in case.wind_farms.items()}


def scenarios_for(case: Case, scenarios: Scenarios | int | None) -> Scenarios | None:
    if scenarios is None:
        return None
    if not isinstance(scenarios, Scenarios):
        scenarios = draw_scenarios(case, scenarios)
    raise_all(
        f"the scenarios have {w}, which is no renewable of the case"
        if w not in case.renewables
        else f"the scenarios have {mw.shape[1]} hours, and the case has {case.time_periods}"
        for w, mw in scenarios.available.items()
        if w not in case.renewables or mw.shape[1] != case.time_periods
    )
    limits.hold("the model", "scenarios", len(scenarios), limits.SCENARIOS)
    size = len(scenarios) * case.unit_hours
    limits.hold("the model", "unit-hours, over all scenarios,", size, limits.UNIT_HOURS)
    size = len(scenarios) * case.line_hours
    what = "line-hours and bus-hours, over all scenarios,"
    limits.hold("the model", what, size, limits.LINE_HOURS)
    return scenarios


def price_of_lost_load(price: float | None) -> float:
    if price is None:
        return LOST_LOAD_PRICE
    if not (isinstance(price, Real) and price > 0):
        raise CaseError(f"the price of lost load must be above 0, not {price!r}")
    return float(price)


def users_rules(rules: Iterable[Part]) -> tuple[Part, ...]:
    is_several = isinstance(rules, Iterable) and not isinstance(rules, str)
    found: tuple[Any, ...] = tuple(rules) if is_several else (rules,)
    raise_all(f"a rule is a function of the model, not {r!r}" for r in found if not callable(r))
    raise_all(
        f"a rule is a function of the model alone, and {rule_name(rule)} is not. "
        "Give a function for one row to Family.declare, inside a rule"
        for rule in found
        if not accepts(rule, 1)
    )
    return found


def rule_name(rule: Part) -> str:
    """The name by which messages and reports know a rule."""
    function = rule.func if isinstance(rule, partial) else rule
    return getattr(function, "__name__", type(function).__name__)
