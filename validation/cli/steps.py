"""What the commands share: read the case, make sure of the folder, and print the answer."""

import json
import runpy
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import cache
from pathlib import Path
from typing import Any

from ucmodel.case.system import Case
from ucmodel.core.errors import CaseError
from ucmodel.core.text import period_word
from ucmodel.io.bundled import bundled_cases
from ucmodel.io.load import load_case
from ucmodel.model.build import build_model
from ucmodel.model.terms import Model
from validation.cli import ARGUMENTS, FAULT
from validation.cli.options import READING, Options
from validation.cli.streams import is_output_lost
from validation.common.case_summary import remarks_on
from validation.common.disk import prove_writable
from validation.common.progress import working
from validation.common.text import counted, printable


def read_case(given: Options, source: str | None = None) -> Case:
    """Load the command's case, or another source, with the options for reading."""
    return load_case(source or given["case"], **reading_options(given))


def reading_options(given: Options) -> dict[str, Any]:
    """Those of `load_case` that the user gave. Their own kinds of device are defined first."""
    found = given.among(*(option.name for option in READING))
    for file in found.pop("devices", ()):
        _define_devices(file.resolve())
    return {name: value for name, value in found.items() if value is not False}


@cache
def _define_devices(file: Path) -> None:
    if not file.is_file():
        raise CaseError(f"{file}: is no file")
    try:
        runpy.run_path(str(file))
    except (Exception, SystemExit) as error:
        raise CaseError(f"{file}: failed with {type(error).__name__}: {error}") from error


def prove_output(given: Options, files: Iterable[str] = ()) -> None:
    """Make sure, before any work, that ``--out`` can take these files."""
    if "out" in given:
        prove_writable(given["out"], files)


def inputs(given: Options) -> list[Path]:
    """The files that the run reads."""
    cases = [*given.among("case").values(), *given.get("cases", ())]
    tables = given.among("schedule", "speeds", "scenario_table", "claims", "network").values()
    return [*(Path(case) for case in cases if case not in bundled_cases()), *tables]


def introduce(given: Options, case: Case) -> None:
    """Print the case's name and size, and any notes on it."""
    notes = "".join(f"Note: {note}\n" for note in remarks_on(case))
    if given["as_json"]:
        sys.stderr.write(notes)
        return
    size = [counted(len(case.thermal_generators), "unit")]
    for kind in case.kinds[1:]:  # after the renewables
        count = len(case.devices[kind.name])
        size.append(f"{count:,} {kind.word if count == 1 else kind.plural.replace('_', ' ')}")
    if case.renewables:
        size.append(counted(len(case.renewables), "renewable"))
        if len(case.renewables) <= 5:
            size[-1] += f" ({printable(', '.join(case.renewables))})"
    if (grid := case.network) is not None:
        size.append(f"{len(grid.buses):,} {'bus' if len(grid.buses) == 1 else 'buses'}")
        size.append(counted(len(grid.lines), "line"))
    size.append(counted(case.time_periods, period_word(case.period_minutes)))
    if case.period_minutes != 60:
        size[-1] += f" of {case.period_minutes} minutes"
    print(f"{printable(case.name or given['case'])}: {', '.join(size)}\n{notes}", flush=True)
    if is_output_lost() and "out" not in given:
        sys.exit(FAULT)  # nobody would get the answer


def build(case: Case, **options: Any) -> Model:
    """Build the model while a spinner shows."""
    with working("Building the model"):
        return build_model(case, **options)


@contextmanager
def own_output(given: Options) -> Iterator[None]:
    """Keep what a user's optimiser prints out of the JSON."""
    with redirect_stdout(sys.stderr if given["as_json"] else sys.stdout):
        yield


def show(given: Options, document: dict[str, Any], text: str) -> None:
    """Print the answer, as JSON if that was asked for and otherwise as text."""
    say(json.dumps(document, allow_nan=False) if given["as_json"] else text)
    given.is_answered = True


def say(text: str) -> None:
    """Print lines of text, with control characters escaped."""
    print("\n".join(map(printable, text.split("\n"))), flush=True)


def report(given: Options, answer: Any) -> None:
    """Print the answer, and then write its files if they are wanted."""
    show(given, answer.to_dict(), str(answer))
    if "out" in given:
        from validation.output.folder import write_answer  # loads matplotlib

        with working("Writing the files"):
            page = write_answer(answer, given["out"], inputs(given), ARGUMENTS.get())
        if not given["as_json"]:
            print(f"\nThe report is {printable(str(page))}")
