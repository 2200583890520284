"""Solves one window, and again with more room where a limit of the roll's own stands in its way."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ucmodel.case.system import Case
from ucmodel.compile.refusals import active_objective
from ucmodel.core.errors import CaseError
from ucmodel.devices.soft_rules import RESERVE_SHORTFALL, SURPLUS, UNSERVED
from ucmodel.lp.program import TOLERANCE
from ucmodel.model.network import OVERLOAD
from ucmodel.model.reserve_products import PRODUCT_SHORTFALL
from ucmodel.model.terms import Model
from ucmodel.result import Result
from ucmodel.rolling.building import Builder
from ucmodel.rolling.caps import allowances
from ucmodel.rolling.joining import as_decided
from ucmodel.rolling.reserve import HeldReserve, Shortfall
from ucmodel.rolling.windows import State, Window, stretch_of
from ucmodel.schedule import Schedule

SOFT_RULES = UNSERVED, SURPLUS, RESERVE_SHORTFALL, PRODUCT_SHORTFALL, OVERLOAD


def concessions(schedule: Schedule) -> list[float]:
    """The MW by which each soft rule gives way, summed over the periods."""
    tables = schedule.operation
    return [tables[rule.name].to_numpy().sum() for rule in SOFT_RULES if rule.name in tables]


@dataclass(frozen=True)
class Solved:
    """If the result has a schedule, the model's variables hold it."""

    model: Model
    result: Result
    moves: dict[Shortfall, Any]  # the variable that changes each shortfall before the window

    @property
    def concessions(self) -> list[float]:
        """With the shortfalls of the period before the window."""
        assert self.result.schedule is not None
        before = [move.value - shortfall.room[0] for shortfall, move in self.moves.items()]
        return concessions(self.result.schedule) + before

    @property
    def keeps_every_rule(self) -> bool:
        return self.result.schedule is not None and max(self.concessions, default=0) <= TOLERANCE

    def relieves(self, other: "Solved") -> bool:
        """Whether the other has no schedule, or gives way further on any soft rule."""
        if self.result.schedule is None or other.result.schedule is None:
            return other.result.schedule is None
        pairs = zip(self.concessions, other.concessions, strict=True)
        return any(own < others - TOLERANCE for own, others in pairs)


@dataclass(frozen=True)
class WindowSolver:
    case: Case
    solve: Callable[[Model], Result]
    edit: Callable[[Model, Window], object] | None
    options: dict[str, Any]  # for `build_model`
    builder: Builder
    rations_the_cap: bool = True

    @property
    def has_edits(self) -> bool:
        return self.edit is not None or bool(self.options["rules"])

    def solved(self, window: Window, state: State, held: HeldReserve, cap: float | None) -> Solved:
        """`cap` is what is left of the case's."""
        found = self._under_the_cap(window, state, held, cap, keep_in_reach=True)
        if found.result.schedule is not None or not self.has_edits:
            return found
        # The levels that count as in reach follow from the case's figures, which edits may change.
        stretch = partial(stretch_of, self.case, window.first, window.last, state)
        if stretch(keep_in_reach=True) == stretch(keep_in_reach=False):
            return found
        return self._under_the_cap(window, state, held, cap, keep_in_reach=False)

    def model_of_the_step(self, window: Window, state: State, cap: float | None) -> Model:
        """Edited as a window that has no look-ahead."""
        step = window._replace(last=window.last_kept)
        return self._edited(stretch_of(self.case, step.first, step.last, state, cap), step)

    def _under_the_cap(
        self,
        window: Window,
        state: State,
        held: HeldReserve,
        cap: float | None,
        keep_in_reach: bool,
    ) -> Solved:
        def within(allowed: float | None) -> Solved:
            span = window.first, window.last
            stretch = stretch_of(self.case, *span, state, allowed, keep_in_reach)
            return self._once(stretch, window, held)

        least, *larger = allowances(self.case, window, cap, self.rations_the_cap)
        best = within(least)
        for allowed in larger:
            if not best.keeps_every_rule and (tried := within(allowed)).relieves(best):
                best = tried
        return best

    def _edited(self, stretch: Case, window: Window) -> Model:
        model = self.builder.build(stretch, **self.options)
        if self.edit is not None:
            self.edit(model, window)
        return model

    def _once(self, stretch: Case, window: Window, held: HeldReserve) -> Solved:
        model = self._edited(stretch, window)
        moves = held.declare(model)
        if not isinstance(result := self.solve(model), Result):
            raise CaseError(f"solve must return a Result, not {type(result).__name__}")
        if result.schedule is not None and not _holds(model, result, result.schedule):
            _load(model, result.schedule)
        return Solved(model, result, moves)


def _holds(model: Model, result: Result, schedule: Schedule) -> bool:
    """`solve` may have worked on a copy, or have gone on to try other schedules."""
    if any(offer.value is None for offer in model.reserve_offer.values()):
        return False
    values = [pyo.value(active_objective(model), exception=False)]
    stated = [result.cost]
    for variable, table in ((model.on, schedule.commitment), (model.power, schedule.dispatch)):
        values += (variable[g, t].value for t in model.hours for g in table)
        stated += table.to_numpy().ravel().tolist()
    return np.allclose(np.array(values, float), np.array(stated, float), rtol=1e-9, atol=1e-9)


def _load(model: Model, schedule: Schedule) -> None:
    verdict = as_decided(model, schedule)
    values = verdict.x * verdict.compiled.scaling.columns
    for variable, value in zip(verdict.compiled.variables, values.tolist(), strict=False):
        variable.set_value(value, skip_validation=True)
