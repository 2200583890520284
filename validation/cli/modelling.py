"""From the options to the arguments of `build_model`."""

from typing import Any

from ucmodel.case.system import Case
from ucmodel.core.errors import raise_all
from ucmodel.core.shares import read_share
from ucmodel.model import options
from ucmodel.model.formulation import DEFAULT_FORMULATION, Formulation
from ucmodel.wind.scenario_table import read_scenarios
from ucmodel.wind.scenarios import Scenarios, draw_scenarios
from validation.cli.options import Options, flag_of

CORRELATIONS = "hour_correlation", "farm_correlation"
_FOR_A_DRAW = "scenario_seed", "reduce_from", *CORRELATIONS


def model_options(given: Options, case: Case) -> dict[str, Any]:
    """They are checked here, so that no fault waits for the work."""
    found = given.among("lost_load_price", "formulation")
    Formulation.named(found.get("formulation", DEFAULT_FORMULATION))
    options.price_of_lost_load(found.get("lost_load_price"))
    if "wind_confidence" in given:
        found["wind_confidence"] = read_share("the wind confidence", given["wind_confidence"])
        options.firm_wind(case, found["wind_confidence"])
    if "scenario_table" in given:
        _refuse(given, _FOR_A_DRAW, "does not apply to --scenario-table")
    elif "scenarios" not in given:
        _refuse(given, (*_FOR_A_DRAW, "values"), "needs --scenarios")
        return found
    return found | {"scenarios": options.scenarios_for(case, scenarios_of(given, case))}


def scenarios_of(given: Options, case: Case) -> Scenarios:
    """Read or draw the scenarios that the options ask for, and reduce them if need be."""
    if "scenario_table" in given:
        scenarios = read_scenarios(case, given["scenario_table"])
    else:
        count, seed = given.get("reduce_from", given["scenarios"]), given.get("scenario_seed", 0)
        scenarios = draw_scenarios(case, count, seed, **given.among(*CORRELATIONS))
    wanted = given.get("scenarios", len(scenarios))
    return scenarios if wanted == len(scenarios) else scenarios.reduced(wanted)


def _refuse(given: Options, names: tuple[str, ...], cause: str) -> None:
    raise_all(f"{flag_of(name)} {cause}" for name in names if given.get(name, False) is not False)
