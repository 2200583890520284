"""`roll`."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ucmodel.case.system import Case
from ucmodel.compile.results import with_the_rest
from ucmodel.core.clock import Clock
from ucmodel.core.errors import CaseError
from ucmodel.core.interrupts import Interrupted
from ucmodel.core.text import counted, period_word
from ucmodel.exact.solve import solve_exact
from ucmodel.lp.program import TOLERANCE
from ucmodel.model.edits import is_edited
from ucmodel.model.network import EMERGENCY_LIMIT, LINE_LIMIT
from ucmodel.model.options import users_rules
from ucmodel.model.reserve_products import PRODUCT_RESERVE
from ucmodel.model.system import BALANCE, RESERVE, WIND_RESERVE
from ucmodel.model.terms import Model
from ucmodel.result import Conflict, Result
from ucmodel.rolling.building import Builder
from ucmodel.rolling.caps import emitted
from ucmodel.rolling.costing import StepCost, step_cost
from ucmodel.rolling.joining import Findings, checked, joined, renumbered
from ucmodel.rolling.reserve import HeldReserve, Shortfall, held_reserve
from ucmodel.rolling.solving import SOFT_RULES, Solved, WindowSolver
from ucmodel.rolling.windows import AS_GIVEN, State, Window
from ucmodel.schedule import Schedule

_PRICES = "prices", "nodal_prices", "congestion_prices"
_MOST_NOTES = 3  # on broken rules
# Each window kept these as they were edited. Without the edits they would only seem to be broken.
_KEPT_BY_WINDOWS = {
    *(rows.name for rows in (BALANCE, RESERVE, WIND_RESERVE, PRODUCT_RESERVE)),
    *(each.name for each in (LINE_LIMIT, EMERGENCY_LIMIT, *SOFT_RULES)),
}
_SHARED = (
    "Some terms of your objective belong to no period, so each window's are charged in proportion "
    "to the periods that were kept."
)


class _Step(NamedTuple):
    """What is kept of a window."""

    window: Window
    result: Result
    schedule: Schedule
    cost: StepCost
    moved: dict[Shortfall, float]  # the MW that it adds to shortfalls in the period before it


def roll(
    case: Case,
    window: float,
    step: float | None = None,
    *,
    solve: Callable[[Model], Result] = solve_exact,
    edit: Callable[[Model, Window], object] | None = None,
    progress: Callable[[Window, Result], object] | None = None,
    **options: Any,
) -> Result:
    """Solve a case one window after another, and join the first step of each.

    Each window begins with the times on and off, the outputs, the stores' levels and the part of
    an emission cap that the steps before it have left.

    Parameters
    ----------
    case : Case
        What `load_case` returned.
    window : float
        The hours that each solve sees.
    step : float, optional
        The hours of each window that are kept. By default, all are.
    solve : callable
        Takes a window's model, and returns its `Result`, as `solve_exact` does.
    edit : callable, optional
        Is called with each window's model and its `Window`, before the solve.
    progress : callable, optional
        Is called with each `Window` and its result, after the solve.
    **options
        Further arguments for `build_model`, apart from ``scenarios`` and ``block``.

    Returns
    -------
    Result
        One schedule for the whole case, checked against its rules. Its cost is what the windows'
        objectives charge for their steps. It has a bound only if one window covers the case.

    Raises
    ------
    CaseError
        If an argument is wrong, or if a unit is partly on in a step.
    Interrupted
        On Ctrl-C. Its `so_far` is the result for the steps that had finished.

    Examples
    --------
    >>> import ucmodel
    >>> result = ucmodel.roll(ucmodel.load_case("wood4"), window=4, step=2)
    >>> result.status, len(result.schedule.dispatch), result.bound
    ('feasible', 8, None)
    """
    if not isinstance(case, Case):
        raise CaseError(f"roll needs a case from load_case, not {type(case).__name__}")
    for name in ("scenarios", "block"):
        if options.get(name) is not None:
            raise CaseError(f"a rolling horizon carries one state forward, so it takes no {name}")
    options["rules"] = users_rules(options.get("rules", ()))
    solver = WindowSolver(case, solve, edit, options, Builder())
    roller = _Roller(solver, windows_of(case, window, step))
    try:
        for each, result in roller.solves():
            if progress is not None:
                progress(each, result)
        return roller.result()
    except KeyboardInterrupt:
        raise Interrupted(roller.so_far()) from None


def windows_of(case: Case, window: float, step: float | None) -> list[Window]:
    """A window that reaches the end of the case is kept whole, and is the last."""
    seen = _periods(case, "window", window)
    kept, end = seen if step is None else _periods(case, "step", step), case.time_periods
    if kept > seen:
        raise CaseError(f"the step, {step:g} hours, is longer than the window, {window:g} hours")
    firsts = range(1, max(1, end - seen + kept) + 1, kept)
    return [
        Window(
            number, len(firsts), t, min(end, t + seen - 1), end if t == firsts[-1] else t + kept - 1
        )
        for number, t in enumerate(firsts, 1)
    ]


def _periods(case: Case, what: str, hours: object) -> int:
    if isinstance(hours, bool) or not (isinstance(hours, Real) and 0 < float(hours) < math.inf):
        raise CaseError(f"the {what} must be a positive number of hours, not {hours!r}")
    periods = float(hours) / case.period_hours
    if abs(periods - round(periods)) > 1e-3 or not round(periods):
        raise CaseError(
            f"the {what}, {hours} hours, is no whole number of periods of "
            f"{case.period_minutes} minutes"
        )
    return round(periods)


class _Roller:
    def __init__(self, solver: WindowSolver, windows: list[Window]) -> None:
        self._solver, self._case, self._windows = solver, solver.case, windows
        self._clock = Clock()
        self._state, self._reserve, self._cap_left = (
            AS_GIVEN,
            HeldReserve(),
            self._case.emission_cap,
        )
        self._steps: list[_Step] = []
        self._latest: tuple[Window, Solved] | None = None

    def solves(self) -> Iterator[tuple[Window, Result]]:
        for window in self._windows:
            solved = self._solver.solved(window, self._state, self._reserve, self._cap_left)
            if solved.result.schedule is not None:
                self._keep(window, solved, solved.result.schedule)
            self._latest = window, solved
            yield window, solved.result
            if solved.result.schedule is None:
                return

    def result(self) -> Result:
        assert self._latest is not None
        window, solved = self._latest
        last = solved.result
        if window.total == 1:
            return replace(last, seconds=self._clock.elapsed)
        if last.schedule is not None:
            return self._joined(f"Rolled through {window.total:,} windows, so there is no bound.")
        word = period_word(self._case.period_minutes)
        note = f"The window of {word}s {window.first} to {window.last} has no schedule."
        if window.number > 1:  # another past might have left it one
            note += f" Its {word}s count from {window.first}. A longer window may avoid that."
        # An edit or a rule may ask of one window what only the whole horizon can give.
        is_proof = window.number == 1 and not (self._solver.has_edits or is_edited(solved.model))
        status = last.status if is_proof else "no_solution"
        return replace(last, status=status, seconds=self._clock.elapsed, bound=None, notes=(note,))

    def so_far(self) -> Result:
        if not self._steps:
            return Result("rolling", "no_solution", self._clock.elapsed)
        done = counted(
            self._windows[len(self._steps) - 1].last_kept, period_word(self._case.period_minutes)
        )
        return self._joined(f"It was interrupted, so this covers only the first {done}.")

    def _keep(self, window: Window, solved: Solved, schedule: Schedule) -> None:
        model, result, count = solved.model, solved.result, window.last_kept - window.first + 1
        kept = joined([schedule], slice(count))
        if window.total > 1:
            _refuse_fractions(kept, window)
        prices = {
            n: getattr(result, n).iloc[:count] for n in _PRICES if getattr(result, n) is not None
        }
        limits = (limit for limit in result.binding if limit.period <= count)
        binding = tuple(limit._replace(period=limit.period + window.first - 1) for limit in limits)
        result = replace(result, schedule=None, binding=binding, history=(), stages=(), **prices)
        moved = {shortfall: move.value for shortfall, move in solved.moves.items()}
        of_the_step = partial(self._solver.model_of_the_step, window, self._state, self._cap_left)
        cost = step_cost(model, count, solved.moves.values(), of_the_step)
        self._steps.append(_Step(window, result, kept, cost, moved))
        if window.number < window.total:
            self._state, self._reserve = State.after(model.case, kept), held_reserve(model, count)
            if self._cap_left is not None:
                self._cap_left -= emitted(model, kept)

    def _joined(self, note: str) -> Result:
        steps, first = self._steps, self._steps[0].result
        schedule = joined([step.schedule for step in steps])
        for step in steps:
            for shortfall, mw in step.moved.items():
                table = schedule.operation[shortfall.quantity]
                table.loc[step.window.first - 1, shortfall.name] += mw
        found, notes = self._checked(schedule)
        result = Result(first.method, "feasible", self._clock.elapsed, seed=first.seed)
        if found.violations and not self._solver.has_edits:
            conflict = Conflict(
                found.violations, (), (), notes=("The joined schedule breaks these.",)
            )
            return replace(result, status="no_solution", conflict=conflict)
        if any(step.cost.is_shared for step in steps):
            notes.append(_SHARED)
        cost = math.fsum(step.cost.amount for step in steps)
        prices = {name: [getattr(step.result, name) for step in steps] for name in _PRICES}
        return replace(
            result,
            cost=cost,
            breakdown=with_the_rest(found.parts, cost, first.maximise),
            maximise=first.maximise,
            costs_told=first.costs_told,
            emissions=found.emissions,
            schedule=schedule,
            binding=tuple(limit for step in steps for limit in step.result.binding),
            notes=(note, *notes, *(self._case.network.notes if self._case.network else ())),
            **{n: renumbered(t) for n, t in prices.items() if all(it is not None for it in t)},
        )

    def _checked(self, schedule: Schedule) -> tuple[Findings, list[str]]:
        """What the whole case and the `rules` say of the schedule, with notes on what it breaks."""
        solver, notes = self._solver, []
        build = partial(solver.builder.build, **solver.options)
        try:
            found = checked(self._case, schedule, build)
        except LookupError:
            if not solver.options["rules"]:
                raise
            found = checked(self._case, schedule, partial(build, rules=()))
            notes.append("Your rules suit only a window, so they are not checked across the seams.")
        broken, opening = found.violations, "Warning: over the whole horizon,"
        if solver.edit is not None or notes:
            broken = tuple(each for each in broken if each.constraint not in _KEPT_BY_WINDOWS)
            opening = "Without your edits,"
        return found, notes + [f"{opening} {each}." for each in broken[:_MOST_NOTES]]


def _refuse_fractions(kept: Schedule, window: Window) -> None:
    on = kept.commitment
    for row, column in np.argwhere(np.abs(on - on.round()).to_numpy() > TOLERANCE)[:1]:
        raise CaseError(
            f"{on.columns[column]} is partly on in period {window.first + row}, which a rolling "
            "horizon cannot carry over; relax the commitment only in the look-ahead"
        )
