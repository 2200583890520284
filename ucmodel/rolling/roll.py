"""`roll`."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from ucmodel.case.system import Case
from ucmodel.core.errors import CaseError
from ucmodel.core.interrupts import Interrupted
from ucmodel.lp.program import TOLERANCE
from ucmodel.model.options import users_rules
from ucmodel.model.terms import Model
from ucmodel.result import Result
from ucmodel.rolling.building import Builder
from ucmodel.rolling.roller import Roller
from ucmodel.rolling.solving import WindowSolver, concessions
from ucmodel.rolling.windows import Window
from ucmodel.solving.exact.solve import solve_exact

_AGAIN = "Shares of the cap left a window short, so the case was rolled again without them."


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
    windows = windows_of(case, window, step)
    roller = Roller(solver, windows)
    try:
        for each, result in roller.solves():
            if progress is not None:
                progress(each, result)
        result = roller.result()
        # A share of the cap can empty a store, or stop a unit, that a later window then lacks.
        may_repeat = edit is None or progress is None  # else the edit may follow the progress
        if may_repeat and roller.has_rationed and _is_short_under_the_cap(result, case):
            return _firmer(result, Roller(replace(solver, rations_the_cap=False), windows))
        return result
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


def _firmer(first: Result, again: Roller) -> Result:
    """The second pass stands if it alone has a schedule, or if it only gives way less."""
    deque(again.solves(), maxlen=0)
    second = again.result()
    seconds = first.seconds + second.seconds
    if second.schedule is None:
        return replace(first, seconds=seconds)
    if first.schedule is not None:
        gains = np.subtract(concessions(first.schedule), concessions(second.schedule))
        if gains.max() <= TOLERANCE or gains.min() < -TOLERANCE:
            return replace(first, seconds=seconds)
    return replace(second, seconds=seconds, notes=(*second.notes, _AGAIN))


def _is_short_under_the_cap(result: Result, case: Case) -> bool:
    if result.schedule is None:
        return True
    assert case.emission_cap is not None
    assert result.emissions is not None
    gives_way = max(concessions(result.schedule), default=0) > TOLERANCE
    return gives_way and result.emissions < case.emission_cap - TOLERANCE
