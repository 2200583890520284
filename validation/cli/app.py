"""The commands. Each imports its work only when it runs, so that `--help` answers at once."""

import sys
import warnings
from importlib import import_module
from inspect import Parameter, Signature
from typing import Annotated, Any

import typer

from validation.cli import FAULT, INTERRUPTED
from validation.cli import options as o

NO = 1  # infeasible, nothing found in time, a violation or a refuted claim

_SOLVING = o.SEED, o.TIME_LIMIT, o.GAP, *o.SWARM
_ONE_SOLVE = o.SEED, o.TIME_LIMIT, o.ANY_GAP, *o.SWARM, *o.ONE_SOLVE
_PLANNING = o.CONFIDENCES, o.SAMPLES, o.METHOD, o.SEED, o.TIME_LIMIT
_COMMANDS: dict[str, tuple[str, list[Parameter]]] = {
    "compare": (
        "Set seeded trials of the heuristics beside the exact optimum.",
        [o.CASE, *o.TRIALS, *o.OUTSIDE, o.STOP_AT_BOUND, *_SOLVING, *o.MODELLING, *o.OUTPUT],
    ),
    "solve": (
        "Find one schedule, exactly or by a heuristic.",
        [o.CASE, o.METHOD, *_ONE_SOLVE, *o.MODELLING, *o.OUTPUT],
    ),
    "check": (
        "Audit somebody's schedule or claimed cost, or a table of claims.",
        [o.CHECKED_CASE, o.MAYBE_SCHEDULE, *o.CLAIM, *o.MODELLING, *o.OUTPUT],
    ),
    "campaign": (
        "Run trials on several cases, and resume them.",
        [o.CASES, o.STORE, *o.TRIALS, *o.OUTSIDE, *o.RESUMING, *_SOLVING, *o.MODELLING, o.JSON],
    ),
    "front": (
        "Trace cost against emissions, with a proven gap for each point.",
        [o.CASE, o.POINTS, o.TIME_LIMIT, o.GAP, *o.MODELLING, *o.OUTPUT],
    ),
    "paper": (
        "Set the paper's figures beside ours and the optimum.",
        [*o.PAPER, o.SEED, o.EVALUATIONS, o.WORKERS, *o.RESUMING, o.JSON],
    ),
    "fit-wind": (
        "Fit the Weibull law to measured wind speeds.",
        [o.SPEEDS, *o.FITTING, *o.OUTPUT],
    ),
    "simulate": (
        "Replay a commitment against sampled wind.",
        [o.CASE, o.SCHEDULE, o.SAMPLES, o.SEED, *o.SAMPLING, *o.READING, *o.OUTPUT],
    ),
    "risk": (
        "Show cost against risk, for plans that trust the wind more or less.",
        [o.CASE, *_PLANNING, *o.SCENARIOS, *o.READING, *o.OUTPUT],
    ),
    "formulations": (
        "Show the size, LP bound and solving time of each formulation.",
        [o.CASE, o.FORMULATIONS, o.TIME_LIMIT, o.GAP, *o.CASE_AND_WIND, *o.OUTPUT],
    ),
    "cases": (
        "List the bundled cases, or write a case as files to edit.",
        [o.MAYBE_CASE, *o.EXPORT, *o.READING, o.JSON],
    ),
    "lessons": ("Write the lessons as notebooks, with the answers apart.", [*o.LESSONS, o.JSON]),
}

app = typer.Typer(
    add_completion=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from ucmodel import __version__

        print(f"ucmodel {__version__}")
        raise typer.Exit


@app.callback()
def ucmodel(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Unit commitment on one Pyomo model: the HHO-IGWO heuristic beside a proven optimum."""


def _add(command: str, purpose: str, parameters: list[Parameter]) -> None:
    def run(**values: Any) -> None:
        _run(command, o.Options({name: v for name, v in values.items() if v is not None}))

    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    run.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    app.command(command, help=purpose, short_help=purpose)(run)


def _run(command: str, given: o.Options) -> None:
    from ucmodel.core.errors import CaseError, DataWarning
    from ucmodel.core.interrupts import never_swallowed
    from ucmodel.core.shares import read_gap, read_share
    from ucmodel.core.startup import importing
    from validation.common.text import printable

    def show_plainly(message: Warning | str, *_: Any, **__: Any) -> None:
        print(f"Warning: {printable(str(message))}", file=sys.stderr)

    try:
        with never_swallowed(), warnings.catch_warnings():
            warnings.simplefilter("default", DataWarning)
            warnings.showwarning = show_plainly
            for name, text in given.among("gap", "hour_correlation", "farm_correlation").items():
                what = f"the {name.replace('_', ' ')}"
                given[name] = read_gap(text) if name == "gap" else read_share(what, text)
            with importing():
                module = import_module(f"validation.cli.commands.{command.replace('-', '_')}")
            is_yes = module.run(given)
    except CaseError as error:
        for fault in error.faults:
            print(f"Error: {printable(fault)}", file=sys.stderr)
        raise typer.Exit(FAULT) from None
    except KeyboardInterrupt:
        resumes = "Interrupted. Finished trials are kept; run it again to go on."
        print(resumes if "retry_failed" in given else "Interrupted.", file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None
    raise typer.Exit(0 if is_yes else NO)


for _name, (_purpose, _parameters) in _COMMANDS.items():
    _add(_name, _purpose, _parameters)
