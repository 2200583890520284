"""One pass through the windows: what each hands to the next, and the result of them all."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ucmodel.compile.costing import with_the_rest
from ucmodel.core.clock import Clock
from ucmodel.core.errors import CaseError
from ucmodel.core.text import counted, period_word
from ucmodel.lp.program import TOLERANCE
from ucmodel.model.edits import is_edited
from ucmodel.model.network import EMERGENCY_LIMIT, LINE_LIMIT
from ucmodel.model.reserve_products import PRODUCT_RESERVE
from ucmodel.model.system import BALANCE, RESERVE, WIND_RESERVE
from ucmodel.result import Conflict, Result
from ucmodel.rolling.caps import emitted
from ucmodel.rolling.costing import StepCost, step_cost
from ucmodel.rolling.joining import Findings, checked, joined, joined_variables, renumbered
from ucmodel.rolling.reserve import HeldReserve, Shortfall, held_reserve
from ucmodel.rolling.solving import SOFT_RULES, Solved, WindowSolver
from ucmodel.rolling.windows import AS_GIVEN, State, Window
from ucmodel.schedule import Schedule
from ucmodel.stored import is_by_period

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


class Roller:
    def __init__(self, solver: WindowSolver, windows: list[Window]) -> None:
        self._solver, self._case, self._windows = solver, solver.case, windows
        self._clock = Clock()
        self._state, self._reserve = AS_GIVEN, HeldReserve()
        self._cap_left = self._case.emission_cap
        self._steps: list[_Step] = []
        self.has_rationed = False  # whether any window kept to a share of the cap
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
        last_kept = self._windows[len(self._steps) - 1].last_kept
        done = counted(last_kept, period_word(self._case.period_minutes))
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
        result = replace(result, variables=_first_periods(result, count, solved))
        moved = {shortfall: move.value for shortfall, move in solved.moves.items()}
        of_the_step = partial(self._solver.model_of_the_step, window, self._state, self._cap_left)
        cost = step_cost(model, count, solved.moves.values(), of_the_step)
        self._steps.append(_Step(window, result, kept, cost, moved))
        if window.number < window.total:
            self._state, self._reserve = State.after(model.case, kept), held_reserve(model, count)
            if self._cap_left is not None:
                self.has_rationed |= model.case.emission_cap < self._cap_left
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
            remark = "The joined schedule breaks these."
            conflict = Conflict(found.violations, (), (), notes=(remark,))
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
            variables=joined_variables([step.result.variables for step in steps]),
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
        except Exception:  # a rule may count on a window's length. Any other error comes again
            if not solver.options["rules"]:
                raise
            found = checked(self._case, schedule, partial(build, rules=()))
            notes.append("Your rules suit only a window, so they are not checked across the seams.")
        broken, opening = found.violations, "Warning: over the whole horizon,"
        if solver.edit is not None or notes:
            broken = tuple(each for each in broken if each.constraint not in _KEPT_BY_WINDOWS)
            opening = "Without your edits,"
        return found, notes + [f"{opening} {each}." for each in broken[:_MOST_NOTES]]


def _first_periods(result: Result, count: int, solved: Solved) -> dict[str, Any]:
    """Of the user's variables that run over the periods. The others belong to one window alone."""
    own = {move.parent_component().name for move in solved.moves.values()}
    theirs: dict[str, Any] = {n: each for n, each in result.variables.items() if n not in own}
    return {name: values.iloc[:count] for name, values in theirs.items() if is_by_period(values)}


def _refuse_fractions(kept: Schedule, window: Window) -> None:
    on = kept.commitment
    for row, column in np.argwhere(np.abs(on - on.round()).to_numpy() > TOLERANCE)[:1]:
        raise CaseError(
            f"{on.columns[column]} is partly on in period {window.first + row}, which a rolling "
            "horizon cannot carry over; relax the commitment only in the look-ahead"
        )
