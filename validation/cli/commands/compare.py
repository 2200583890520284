"""`ucmodel compare`, which sets trials of the heuristics beside the exact solve."""

import os
from pathlib import Path

from ucmodel.core.errors import CaseError, raise_all
from validation.cli import steps
from validation.cli.modelling import model_options
from validation.cli.options import Options, flag_of
from validation.cli.rescue import rescuing
from validation.experiments.experiment import Experiment, first_searches
from validation.experiments.outside import Outside
from validation.output.results import NETWORK_FILES, RESULT_FILES


def run(given: Options) -> bool:
    with steps.own_output(given):
        experiment = planned(given)
    case = steps.read_case(given)
    options = model_options(given, case)
    steps.prove_output(given, RESULT_FILES + (NETWORK_FILES if case.network else ()))
    steps.introduce(given, case)
    with rescuing(given), steps.own_output(given):
        comparison = experiment.run(steps.build(case, **options), given["stop_at_bound"])
    with rescuing(given, comparison):
        steps.report(given, comparison)
    return comparison.best is not None


def planned(given: Options) -> Experiment:
    """Make the experiment that the options describe."""
    search = given.among("seed", "iterations", "evaluations", "agents")
    return Experiment(
        first_searches(given.get("methods") or None, **search),
        **given.among("trials", "time_limit", "workers", "gap", "target"),
        outside=_outside(given),
    )


def _outside(given: Options) -> Outside:
    sources: dict[str, Path] = {}
    for entry in given.get("outside", ()):
        name, _, folder = entry.partition("=")
        if not (name.strip() and folder):
            raise CaseError(f"--outside takes NAME=DIR, such as pso=runs/pso, not {entry!r}")
        if name in sources:
            raise CaseError(f"two outside methods are called {name}")
        sources[name] = Path(os.path.expanduser(folder))  # which no shell does after a `=`
        if "out" in given and given["out"].resolve() == sources[name].resolve():
            raise CaseError(f"{folder}: holds trials, so --out needs another folder")
    reading = given.among("tolerance", "rows")
    raise_all(f"{flag_of(name)} needs --outside" for name in reading if not sources)
    return Outside(sources, **reading)
