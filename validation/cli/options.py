"""The arguments and options, declared once for all commands."""

from inspect import Parameter
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

# Spelt out, since importing them would slow `--help` down. Tests hold them to the real ones.
_HEURISTICS = (
    "hho-igwo, hho-igwo-ls, hho, gwo, igwo, bmfo-sig, hgwo-res, random, priority-list, "
    "or your own module:function. After a name, +ls adds the improvement"
)
_A_CASE = "A bundled name, a JSON or .m file, a workbook, or a folder of units.csv and load.csv."
_A_SCHEDULE = "A result's JSON, or MW or 0 and 1 as a table, a bare matrix, .mat or .npy."


class Options(dict[str, Any]):
    """Those that the user gave, by name. The rest keep the defaults of the code that takes them."""

    is_answered = False  # whether the answer has been printed

    def among(self, *names: str) -> dict[str, Any]:
        """Return those of the named options that were given."""
        return {name: self[name] for name in names if name in self}


def flag_of(name: str) -> str:
    """Spell an option's name as its flag."""
    return f"--{name.replace('_', '-')}"


def _parameter(name: str, kind: Any, info: Any, default: Any) -> Parameter:
    annotation = Annotated[kind, info]
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _argument(name: str, kind: Any, shown: str, purpose: str) -> Parameter:
    default = None if type(None) in get_args(kind) else Parameter.empty
    return _parameter(name, kind, typer.Argument(metavar=shown, help=purpose), default)


def _option(
    name: str, kind: Any, shown: str, purpose: str, usual: object = None, flag: str | None = None
) -> Parameter:
    """`usual` is the default, which only the help shows."""
    purpose += "" if usual is None else f"  [default: {usual}]"
    info = typer.Option(flag or flag_of(name), metavar=shown, help=purpose)
    return _parameter(name, kind | None, info, None)


def _switch(name: str, purpose: str, flag: str | None = None) -> Parameter:
    return _parameter(name, bool, typer.Option(flag or flag_of(name), help=purpose), False)


CASE = _argument("case", str, "CASE", _A_CASE)
CASES = _argument("cases", list[str], "CASE...", _A_CASE)
MAYBE_CASE = _argument("case", str | None, "[CASE]", "A case to write to --out, for editing.")
CHECKED_CASE = _argument("case", str | None, "[CASE]", _A_CASE)
SCHEDULE = _argument("schedule", Path, "SCHEDULE", _A_SCHEDULE)
MAYBE_SCHEDULE = _argument("schedule", Path | None, "[SCHEDULE]", _A_SCHEDULE)
SPEEDS = _argument("speeds", Path, "SPEEDS", "A table with a time or an hour, and a speed.")

READING = (
    _option("reserve", str, "SHARE", "Set the reserve to a share of the demand, such as 10%."),
    _option("quadratic", str, "a|c", "Which of a table's bare columns is the quadratic one."),
    _switch("dispatch_only", "Every unit is always on, and needs no columns for commitment."),
    _option("emission_cap", float, "X", "The most that may be emitted over the horizon."),
    _option("emission_price", float, "X", "What each unit of emissions adds to the cost."),
    _option("surplus_price", float, "X", "Allow supply above the demand, at this price per MWh."),
    _option("reserve_shortfall_price", float, "X", "Allow less reserve, at this price per MWh."),
    _option("network", Path, "FILE", "Put the case on this network: a MATPOWER .m file, or JSON."),
    _option("devices", list[Path], "FILE", "Run this file first, for its devices. Repeatable."),
    _option("contingencies", str, "LINES", "Withstand the loss of these: all, none, or as l1,l2."),
)
SAMPLING = (
    _option(
        "lost_load_price",
        float,
        "X",
        "Per MWh unserved. The default is only for uncertain wind.",
        3500,
    ),
    _option("hour_correlation", str, "R", "Of the wind from one hour to the next.", 0.9),
    _option("farm_correlation", str, "R", "Of the wind between two farms.", 0.5),
)
SCENARIOS = (
    _option("scenarios", int, "N", "Plan one commitment for N days of wind."),
    _option("scenario_seed", int, "S", "The seed of the scenarios.", 0),
    _option("reduce_from", int, "M", "Draw M scenarios, and reduce them to N weighted ones."),
    _option("scenario_table", Path, "FILE", "Take the scenarios from this table."),
    *SAMPLING,
)
CASE_AND_WIND = (
    *READING,
    _option("wind_confidence", str, "P", "Count as firm only the wind that blows with chance P."),
    *SCENARIOS,
)
_FORMULATIONS = "textbook, carrion-arroyo, rajan-takriti, morales-espana, knueven or compact"
MODELLING = *CASE_AND_WIND, _option("formulation", str, "F", f"{_FORMULATIONS}.", "knueven")
FORMULATIONS = _option(
    "formulations", list[str], "F", f"{_FORMULATIONS}. Repeatable.", "all", "--formulation"
)

METHOD = _option("method", str, "M", f"exact, {_HEURISTICS}.", "hho-igwo-ls")
SEED = _option("seed", int, "S", "The seed of the search, the first trial or the samples.", 0)
TIME_LIMIT = _option(
    "time_limit", float, "SECONDS", "For each solve.", "300 for a proof, else none"
)
GAP = _option("gap", str, "G", "End the exact solve at this gap, such as 0.01%.", "1e-6")
ANY_GAP = _option(
    "gap",
    str,
    "G",
    "Go on until this gap is proven, such as 0.01%. A heuristic has none unless given.",
    "1e-6",
)
EVALUATIONS = _option("evaluations", int, "N", "A search's budget of priced vectors.", "by size")
SWARM = (
    EVALUATIONS,
    _option("iterations", int, "N", "The same budget, in iterations of HHO-IGWO."),
    _option("agents", int, "N", "The size of the swarm.", 30),
)
ONE_SOLVE = (
    _option("warm_start", str, "M", "Run this heuristic first, and start the exact solve from it."),
    _option("effort", float, "X", "Multiplies the work of hho-igwo-ls's improvement.", 1),
    _option("bound", float, "X", "A known bound on the optimum: the search stops once it is met."),
    _switch("plain", "Give HiGHS the model as it stands, without merging or the decomposition."),
    _option("window", float, "HOURS", "Roll through the horizon, seeing so many hours at a time."),
    _option("step", float, "HOURS", "The hours of each window that are kept.", "all"),
    _switch("values", "Add the value of the stochastic solution and of perfect information."),
)

WORKERS = _option("workers", int, "N", "Processes that run the trials.", "one for each core")
TRIALS = (
    _option("trials", int, "N", "Trials of each method.", 30),
    _option(
        "methods",
        list[str],
        "M",
        f"all, none, {_HEURISTICS}. Repeatable.",
        "the first two",
        "--method",
    ),
    _option("target", str, "GAP", "The gap to which times are measured.", "0.1%"),
    WORKERS,
)
STOP_AT_BOUND = _switch("stop_at_bound", "End a trial once it meets the exact solve's bound.")
STORE = _option("out", Path, "DIR", "The folder that keeps the trials, and gets the report.")
RESUMING = (
    _option("scheduler", str, "ADDRESS", "Run the trials on this Dask cluster."),
    _switch("retry_failed", "Run again the trials that ended in an error."),
)
PAPER = (
    _option("out", Path, "DIR", "The folder for the trials and the report.", "paper-results"),
    _option("trials", int, "N", "Trials of each method.", 5),
    _option("time_limit", float, "SECONDS", "For each solve.", 60),
)

SCHEDULES = (
    _option("tolerance", float, "MW", "By how much a rounded table may miss a rule.", "1e-4"),
    _option("rows", str, "hours|units", "What a matrix's rows are, if its shape does not tell."),
)
OUTSIDE = (
    _option("outside", list[str], "NAME=DIR", "Add a method's trials, a file each. Repeatable."),
    *SCHEDULES,
)
CLAIM = (
    _option("claimed_cost", str, "X", "The figure to judge, with its digits as printed."),
    _option("claims", Path, "TABLE", "Judge each row of a table of case, method and cost."),
    *SCHEDULES,
    _switch("quick", "Solve nothing for a schedule: leave out its gap, and a fault's cause."),
    _option("time_limit", float, "SECONDS", "For each case.", "300, or 60 with a schedule"),
)
POINTS = _option("points", int, "N", "Schedules on the front, with both ends.", 7)
SAMPLES = _option("samples", int, "N", "Days of wind to replay.", 1000)
_A_CONFIDENCE = "A confidence to plan for. Repeatable."
CONFIDENCES = _option(
    "confidences", list[str], "P", _A_CONFIDENCE, "0.5 to 0.9", "--wind-confidence"
)
FITTING = (
    _option("case", str, "CASE", "Write this case with the fitted wind, as case.json in --out."),
    _option("farm", str, "NAME", "The farm that gets the fitted wind.", "all"),
)
EXPORT = (
    _option("out", Path, "DIR", "The folder that gets the case."),
    _option("format", str, "F", "csv, xlsx or json.", "csv, if tables can hold the case"),
)
LESSONS = (
    _argument("folder", Path | None, "[DIR]", "The same as --out."),
    _option("out", Path, "DIR", "The folder that gets the notebooks.", "lessons"),
)

JSON = _switch("as_json", "Print one JSON document and nothing else.", "--json")
OUTPUT = _option("out", Path, "DIR", "Write the result, tables and pictures to this folder."), JSON
