"""The heuristics as a Pyomo solver: `SolverFactory("hho_igwo")`."""

import logging
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import fields
from functools import cache
from importlib import metadata
from typing import Any, TypeAlias

from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.opt import OptSolver, SolverFactory, SolverResults

from heuristics.plugin.results import attach_solution, load_solution, solver_results
from heuristics.search.state import SearchEvent
from heuristics.settings import Settings
from heuristics.solver import answer
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.core.pyomo_internals import declare_capabilities, parsed_options
from ucmodel.model.terms import Model

Options: TypeAlias = Mapping[str, Any] | str | None

_SETTINGS = [field.name for field in fields(Settings) if field.name != "true_costs"]
_OPTIONS = (*_SETTINGS, "time_limit", "callback")
_SUFFIXES = "dual", "rc"
# Pyomo's keywords for handing a model to another program. None of them can change an answer.
_MOOT = (
    *("keepfiles", "symbolic_solver_labels", "file_determinism", "skip_trivial_constraints"),
    *("solver_io", "validate", "save_results"),
)
# Pyomo's keywords that are taken only while they ask for nothing.
_REFUSED = {
    "executable": "the search runs inside Python",
    "solnfile": "call model.solutions.store_to(results), then results.write(filename=...)",
    "warmstart_file": "load the values into the model, and pass warmstart=True",
    "select": "there is only one solution",
    "raise_exception_on_nonoptimal_result": "a heuristic seldom proves an optimum",
}


@SolverFactory.register("hho_igwo", doc="HHO-IGWO, for the unit commitment models of ucmodel")
class HhoIgwoSolver(OptSolver):
    """The solver that `SolverFactory("hho_igwo")` returns.

    Parameters
    ----------
    options, solver_options : mapping or str, optional
        Arguments of `heuristics.solve`, kept in `options` for every solve. A string has the form
        ``"seed=1 effort=2"``.
    **more
        Further options, by keyword.
    """

    name = "hho_igwo"

    def __init__(
        self, options: Options = None, *, solver_options: Options = None, **more: Any
    ) -> None:
        super().__init__(type=self.name)
        declare_capabilities(self, "linear", "integer", "quadratic_objective")
        # Faults wait for `solve`, since the factory would report one as a missing solver.
        self.options.update(self._merged(options, solver_options, more))

    def version(self) -> tuple[int, ...]:
        """Return the version of ucmodel, as the four numbers that Pyomo expects."""
        numbers = re.findall(r"\d+", metadata.version("ucmodel"))
        return (*map(int, numbers[:3]), 0)

    def warm_start_capable(self) -> bool:
        """Return True: `solve` takes `warmstart`."""
        return True

    def set_options(self, istr: Options) -> None:
        """Add to the options that every solve uses.

        Parameters
        ----------
        istr : mapping or str
            Arguments of `heuristics.solve`. A string has the form ``"seed=1 effort=2"``.
        """
        self.options.update(self._merged(istr))  # Pyomo's own would drop seed=None

    def solve(
        self,
        model: Model,
        *,
        options: Options = None,
        solver_options: Options = None,
        options_string: str | None = None,
        timelimit: float | None = None,
        warmstart: bool = False,
        load_solutions: bool = True,
        suffixes: Iterable[str] | None = None,
        tee: bool = False,
        logfile: str | os.PathLike[str] | None = None,
        report_timing: bool = False,
        **more: Any,
    ) -> SolverResults:
        """Search the model's commitments.

        Parameters
        ----------
        model : Pyomo block
            A model from `ucmodel.build_model`, or one that holds such a block.
        options, solver_options, options_string : mapping or str, optional
            Arguments of `heuristics.solve`, for this call alone.
        timelimit : float, optional
            Seconds for the search. It overrides the option `time_limit`.
        warmstart : bool
            Whether to try first the commitment that the model holds. If that is feasible, the
            answer is no worse.
        load_solutions : bool
            Whether to load the schedule. If not, `model.solutions.load_from(results)` does.
        suffixes : iterable of str, optional
            The suffixes that are wanted. Only ``"dual"`` and ``"rc"`` are offered.
        tee : bool
            Whether to print the seed and each better cost.
        logfile : path, optional
            A file for the same lines, which is overwritten.
        report_timing : bool
            Whether to print the time of each stage.
        **more
            Further options, and Pyomo's keywords about solver files, which have no effect.

        Returns
        -------
        SolverResults
            Its termination condition is `feasible` with a schedule, and otherwise `infeasible`,
            `maxTimeLimit` or `noSolution`. `results.solver.seed` repeats the run.

        Raises
        ------
        CaseError
            If an option, a keyword, a suffix or a component of the model cannot be honoured, or
            if the log cannot be written.
        """
        chosen = self._merged(self.options, options, solver_options, options_string, more)
        limit, callback = chosen.pop("time_limit", None), chosen.pop("callback", None)
        settings = _settings(chosen)
        _refuse_suffixes(suffixes or ())
        clock = settings.clock(limit if timelimit is None else timelimit)
        with _log(tee, logfile) as say:

            @cache  # so that a cost is not said again when the next stage begins
            def say_cost(cost: float) -> None:
                say(f"{clock.elapsed:9.2f}  {cost:,.2f}")

            def say_step(event: SearchEvent) -> Any:
                if event.cost is not None:
                    say_cost(event.cost)
                return callback and callback(event)

            say(f"{settings.name}, seed {settings.seed}\n{'seconds':>9}  best cost")
            found = answer(clock, model, settings, say_step, warmstart)
            say(str(found.result))
        searched = clock.elapsed
        results = solver_results(self.name, model, found.result, clock)
        if found.solution is not None and found.result.cost is not None:
            _warn_of_empty_suffixes(model)
            if load_solutions:
                load_solution(results, found.solution)
            else:
                attach_solution(results, found.solution, found.result.cost)
        if report_timing:
            print(f"{searched:12.2f} seconds required for solver")
            print(f"{clock.elapsed - searched:12.2f} seconds required for postsolve")
        return results

    def _merged(self, *sources: Options) -> dict[str, Any]:
        """Later ones win. Keywords that ask for nothing are left out."""
        merged = {}
        for source in sources:
            given = parsed_options(source) if isinstance(source, str) else source
            for name, value in dict(given or {}).items():
                if name not in _MOOT and (name not in _REFUSED or value):
                    merged["time_limit" if name == "timelimit" else name] = value
        return merged


def _settings(chosen: Mapping[str, Any]) -> Settings:
    raise_all(
        f"{name} cannot be honoured: {why}" for name, why in _REFUSED.items() if name in chosen
    )
    if unknown := [str(name) for name in chosen if name not in _OPTIONS]:
        raise CaseError(f"unknown option {', '.join(unknown)}; use {', '.join(_OPTIONS)}")
    return Settings(**chosen)


def _refuse_suffixes(asked: Iterable[str]) -> None:
    names = [asked] if isinstance(asked, str) else asked
    if lacking := [name for name in names if name not in _SUFFIXES]:
        raise CaseError(f"suffix {', '.join(lacking)} cannot be filled; use {', '.join(_SUFFIXES)}")


def _warn_of_empty_suffixes(model: Model) -> None:
    """They may be meant for another solver of the same model, so they are no fault."""
    for name, _ in active_import_suffix_generator(model.model()):
        if name not in _SUFFIXES:
            logging.getLogger("pyomo.solvers").warning("hho_igwo does not fill the suffix %s", name)


@contextmanager
def _log(tee: bool, logfile: str | os.PathLike[str] | None) -> Iterator[Callable[[str], None]]:
    """A function that writes a line to the screen, the file, both or neither."""
    streams = [sys.stdout] if tee else []

    def say(line: str) -> None:
        for stream in streams:
            print(line, file=stream, flush=True)

    with ExitStack() as files:
        try:
            if logfile:
                streams.append(files.enter_context(open(os.fspath(logfile), "w", encoding="utf-8")))
        except OSError as error:
            raise CaseError(f"logfile {logfile}: cannot be written: {error.strerror}") from None
        yield say
