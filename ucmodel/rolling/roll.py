"""`roll`."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any

import pyomo.environ as pyo

from ucmodel.case.system import Case
from ucmodel.core.clock import Clock
from ucmodel.core.errors import CaseError
from ucmodel.core.interrupts import Interrupted
from ucmodel.core.text import counted, period_word
from ucmodel.exact.solve import solve_exact
from ucmodel.model.terms import Model, is_out, unit_in
from ucmodel.result import Conflict, Result
from ucmodel.rolling.building import Builder
from ucmodel.rolling.joining import checked, joined, renumbered
from ucmodel.rolling.windows import AS_GIVEN, State, Window, stretch_of
from ucmodel.schedule import Schedule

_PRICES = "prices", "nodal_prices", "congestion_prices"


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
        One schedule for the whole case, checked against its rules and costed by its figures. It
        has a bound only if one window covers the case.

    Raises
    ------
    CaseError
        If an argument is wrong.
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
    roller = _Roller(case, windows_of(case, window, step), solve, edit, options)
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
    def __init__(
        self,
        case: Case,
        windows: list[Window],
        solve: Callable[[Model], Result],
        edit: Callable[[Model, Window], object] | None,
        options: dict[str, Any],
    ) -> None:
        self._case, self._windows, self._solve, self._edit = case, windows, solve, edit
        self._options, self._clock, self._build = options, Clock(), Builder().build
        self._state, self._cap_left = AS_GIVEN, case.emission_cap
        self._stop_rule: tuple[dict[str, float], float] = {}, 0.0
        self._kept: list[Result] = []  # each cut to its step
        self._latest: tuple[Window, Result] | None = None

    def solves(self) -> Iterator[tuple[Window, Result]]:
        for window in self._windows:
            for cap in self._caps(window):
                stretch = stretch_of(self._case, window.first, window.last, self._state, cap)
                result = self._solved(model := self._build(stretch, **self._options), window)
                if result.schedule is not None:
                    self._keep(window, model, result, result.schedule)
                    break
            self._latest = window, result
            yield self._latest
            if result.schedule is None:
                return

    def result(self) -> Result:
        assert self._latest is not None
        window, last = self._latest
        if window.total == 1:
            return replace(last, seconds=self._clock.elapsed)
        if last.schedule is not None:
            return self._joined(f"Rolled through {window.total:,} windows, so there is no bound.")
        word = period_word(self._case.period_minutes)
        note = f"The window of {word}s {window.first} to {window.last} has no schedule."
        if window.number > 1:  # another past might have left it one
            note += f" Its {word}s count from {window.first}. A longer window may avoid that."
        status = last.status if window.number == 1 and not self._edit else "no_solution"
        return replace(last, status=status, seconds=self._clock.elapsed, bound=None, notes=(note,))

    def so_far(self) -> Result:
        if not self._kept:
            return Result("rolling", "no_solution", self._clock.elapsed)
        done = counted(
            self._windows[len(self._kept) - 1].last_kept, period_word(self._case.period_minutes)
        )
        return self._joined(f"It was interrupted, so this covers only the first {done}.")

    def _caps(self, window: Window) -> list[float | None]:
        """A window is given its share by demand of what is left, and all of that only in need."""
        left, demand = self._cap_left, self._case.demand
        if left is None or left <= 0 or window.last == len(demand):
            return [left]
        share = sum(demand[window.first - 1 : window.last]) / (sum(demand[window.first - 1 :]) or 1)
        return [left * share, left]

    def _solved(self, model: Model, window: Window) -> Result:
        beyond, spare = self._stop_rule
        if lost := [mw * model.stop[g, 1] for g, mw in beyond.items() if not is_out(model, g, 1)]:
            model.reserve_before_the_window = pyo.Constraint(expr=sum(lost) <= spare)
        if self._edit is not None:
            self._edit(model, window)
        if not isinstance(result := self._solve(model), Result):
            raise CaseError(f"solve must return a Result, not {type(result).__name__}")
        return result

    def _keep(self, window: Window, model: Model, result: Result, schedule: Schedule) -> None:
        count = window.last_kept - window.first + 1
        step = joined([schedule], slice(count))
        prices = {
            n: getattr(result, n).iloc[:count] for n in _PRICES if getattr(result, n) is not None
        }
        kept = (limit for limit in result.binding if limit.period <= count)
        binding = tuple(limit._replace(period=limit.period + window.first - 1) for limit in kept)
        result = replace(result, binding=binding, history=(), stages=(), **prices)
        self._state, self._stop_rule = State.after(model.case, step), _stop_rule(model, count)
        self._kept.append(replace(result, schedule=step))
        if self._cap_left is not None:
            self._cap_left -= _emitted(model.case, step)

    def _joined(self, note: str) -> Result:
        kept, first = self._kept, self._windows[0]
        schedule = joined([each.schedule for each in kept if each.schedule is not None])
        options = {name: value for name, value in self._options.items() if name != "rules"}
        build = partial(self._build, **options)
        found = checked(self._case, schedule, first.last_kept, build)
        prices = {name: [getattr(each, name) for each in kept] for name in _PRICES}
        result = Result(kept[0].method, "feasible", self._clock.elapsed, seed=kept[0].seed)
        notes = [note]
        if self._edit or self._options.get("rules"):
            notes.append("The cost is by the case's own figures, without any terms of your edits.")
            notes += [f"Under the case's own rules, {broken}." for broken in found.violations[:3]]
        elif found.violations:
            conflict = Conflict(
                found.violations, (), (), notes=("The joined schedule breaks these.",)
            )
            return replace(result, status="no_solution", conflict=conflict)
        return replace(
            result,
            cost=math.fsum(found.breakdown.values()),
            breakdown=found.breakdown,
            emissions=found.emissions,
            schedule=schedule,
            binding=tuple(limit for each in kept for limit in each.binding),
            notes=(*notes, *(self._case.network.notes if self._case.network else ())),
            **{n: renumbered(t) for n, t in prices.items() if all(it is not None for it in t)},
        )


def _stop_rule(model: Model, t: int) -> tuple[dict[str, float], float]:
    """A stop limit holds for output plus reserve, so a stop takes back reserve that was counted on.

    This gives each unit's MW above its stop limit in period t, and the reserve that was spare.
    """
    needed, products = pyo.value(model.reserve_requirement[t]), model.case.reserve_products
    offers = {g: model.reserve_offer[g, t].value or 0.0 for g in model.units}
    if not (needed > 0 or products or model.firm_wind):
        return {}, 0.0
    held = {g: (model.power[g, t].value or 0.0) + offers[g] for g in model.units}
    beyond = {
        g: mw for g in model.units if (mw := held[g] - unit_in(model, g, t).stop_limit) > 1e-6
    }
    return beyond, 0.0 if products or model.firm_wind else max(0.0, sum(offers.values()) - needed)


def _emitted(case: Case, schedule: Schedule) -> float:
    total = 0.0
    for g, unit in case.units.items():
        if curve := unit.emissions:
            on, mw = schedule.commitment[g], schedule.dispatch[g]
            total += float(((curve.quadratic * mw + curve.linear) * mw + curve.constant * on).sum())
    return total
