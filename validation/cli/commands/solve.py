"""`ucmodel solve`, which finds one schedule."""

import shutil
from collections.abc import Mapping
from typing import Any

from ucmodel.case.system import Case
from ucmodel.core.clock import Clock
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.result import Result, named_parts
from ucmodel.solving.exact.solve import DEFAULT_GAP
from validation.cli import ARGUMENTS, steps
from validation.cli.modelling import model_options
from validation.cli.options import Options, flag_of
from validation.cli.rescue import rescuing
from validation.cli.schedule_view import schedule_view
from validation.common.case_summary import summary_of_case
from validation.common.progress import working
from validation.common.text import cost_word, duration, money, table
from validation.experiments.solving import Solve
from validation.output.results import NETWORK_FILES, RESULT_FILES
from validation.risk.values import scenario_values

_FOR_A_PROOF = {"gap", "warm_start", "plain"}
_FOR_A_SWARM = {"iterations", "evaluations", "agents", "effort"}
_NEEDS = dict.fromkeys(_FOR_A_PROOF, "--method exact") | {
    "gap": "--method exact, or the ending +ls"
}


def run(given: Options) -> bool:
    tuning = given.among(*_FOR_A_PROOF, *_FOR_A_SWARM, "bound")
    tuning = {name: value for name, value in tuning.items() if value is not False}
    with steps.own_output(given):
        plan = _planned(given.get("method"), given.get("seed", 0), given.get("time_limit"), tuning)
    clock = Clock()
    case = steps.read_case(given)
    options = model_options(given, case)
    reading_time = clock.elapsed
    if "step" in given and "window" not in given:
        raise CaseError("--step needs --window")
    steps.prove_output(given, RESULT_FILES + (NETWORK_FILES if case.network else ()))
    steps.introduce(given, case)
    with rescuing(given), steps.own_output(given):
        if "window" in given:
            result = plan.roll(case, given["window"], given.get("step"), options)
        else:
            result = plan.run(case, reading_time, options)
    with rescuing(given, result):
        _present(given, case, options, result)
    return result.schedule is not None


def _present(given: Options, case: Case, options: dict[str, Any], result: Result) -> None:
    text, more = f"{result}{_details(result)}{_network(case, result)}{_schedule(given, result)}", {}
    if given["values"] and result.schedule is not None:
        values = scenario_values(case, plan=result, **options, **given.among("gap", "time_limit"))
        text, more = f"{text}\n\n{values}", {"values": values.to_dict()}
    elif result.schedule is not None and result.schedule.scenarios:
        text += "\n\n--values adds the value of the stochastic solution and of perfect information."
    steps.show(given, result.to_dict() | more, text)
    if "out" in given:
        from validation.output.folder import write_result  # loads matplotlib

        with working("Writing the files"):
            summary = summary_of_case(case, **options)
            write_result(result, summary, given["out"], steps.inputs(given), ARGUMENTS.get())


def _network(case: Case, result: Result) -> str:
    if case.network is None or result.schedule is None:
        return ""
    from validation.cli.network_view import network_view  # only a network needs it

    return f"\n\n{network_view(case.network, result, result.schedule.period_minutes)}"


def _schedule(given: Options, result: Result) -> str:
    if result.schedule is None:
        return ""
    if view := schedule_view(result.schedule, shutil.get_terminal_size((100, 24)).columns):
        return f"\n\n{view}"
    where = "--out DIR writes it as schedule.csv, and --json prints it"
    if "out" in given:
        where = f"it goes to schedule.csv in {given['out']}"
    return f"\n\nThe schedule is too large to show here: {where}."


def _details(result: Result) -> str:
    if result.status == "no_solution" and not result.conflict:
        return (
            "\nNo schedule was found in the time and work allowed, and none was proven impossible."
        )
    if result.breakdown is None:
        return ""
    parts = named_parts(result.breakdown, result.maximise)
    text = "\n" + table([(f"  {part}", money(cost)) for part, cost in parts], "<>")
    stages = [(stage.name, duration(stage.seconds), money(stage.cost)) for stage in result.stages]
    header = "stage", "time", f"best {cost_word(result.maximise)}"
    return f"{text}\n\n{table([header, *stages], '<>>')}" if stages else text


def _planned(
    method: str | None, seed: int, time_limit: float | None, given: Mapping[str, Any]
) -> Solve:
    """An option that the method would ignore is refused."""
    proof = given.get("gap", DEFAULT_GAP), time_limit, "plain" in given
    if method == "exact" and "warm_start" not in given:
        _refuse_all_but(_FOR_A_PROOF, given, method)
        return Solve(None, True, *proof)
    # These load Numba, which the exact solve does without.
    from heuristics.methods import DEFAULT_METHOD, METHODS, split
    from heuristics.settings import Settings

    method = DEFAULT_METHOD if method is None else method
    if split(method)[0] in METHODS or ":" in method:
        goals = {"bound", "gap"} if split(method)[1] else {"bound"}
        _refuse_all_but(_FOR_A_SWARM | goals, given, method)
        return Solve(Settings(method, seed, **given), prove=False, time_limit=time_limit)
    if method != "exact":
        raise CaseError(
            f"unknown method {method!r}; use exact, {', '.join(METHODS)} or module:function"
        )
    _refuse_all_but(_FOR_A_PROOF | _FOR_A_SWARM, given, method)
    swarm = {name: given[name] for name in _FOR_A_SWARM & given.keys()}
    return Solve(Settings(given["warm_start"], seed, **swarm), True, *proof)


def _refuse_all_but(known: set[str], given: Mapping[str, Any], method: str) -> None:
    raise_all(
        f"{flag_of(name)} does not apply to {method}; it needs {_NEEDS.get(name, 'a heuristic')}"
        for name in given
        if name not in known
    )
