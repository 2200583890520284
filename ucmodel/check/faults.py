"""One fault breaks several rows. Each is reported once."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ucmodel.compile.compiler import MatrixModel
from ucmodel.core.arrays import Floats
from ucmodel.lp.program import TOLERANCE
from ucmodel.model.availability import OUTAGE
from ucmodel.model.nonconvex import PROHIBITED_ZONE
from ucmodel.model.parts.output import MAX_OUTPUT, MIN_OUTPUT, POWER
from ucmodel.model.parts.status import MUST_RUN
from ucmodel.model.parts.up_down import MIN_DOWN, MIN_UP
from ucmodel.model.system import BALANCE, RESERVE, WIND_RESERVE
from ucmodel.result import Violation

_LASTING = (
    MIN_UP.name,
    MIN_DOWN.name,
    MUST_RUN.name,
    OUTAGE.name,
)  # which go on failing in the hours that follow

Place = tuple[str, str | None, int | None]


def once_each(
    violations: Iterable[Violation], compiled: MatrixModel, x: Floats
) -> tuple[Violation, ...]:
    found = _worst_scenario(violations) if compiled.layout.has_scenarios else list(violations)
    by_place = {(v.constraint, v.unit, v.hour): v for v in found}
    causes = [v for v in found if not _follows(v, by_place, compiled, x)]
    return tuple(_joined_in_time(causes, compiled, x))


def _worst_scenario(violations: Iterable[Violation]) -> list[Violation]:
    alike: dict[Place, list[Violation]] = {}
    for violation in violations:
        key = violation.constraint, violation.unit, violation.hour
        alike.setdefault(key, []).append(violation)
    worst = ((max(each, key=lambda v: v.amount), len(each)) for each in alike.values())
    return [
        v if count == 1 else replace(v, message=f"{v.message}, at worst of {count} scenarios")
        for v, count in worst
    ]


def _follows(
    v: Violation, by_place: dict[Place, Violation], compiled: MatrixModel, x: Floats
) -> bool:
    """Whether another violation in the same hour says it all."""
    layout = compiled.layout

    def beside(*names: str) -> list[float]:
        others = (by_place.get((name, v.unit, v.hour)) for name in names)
        return [other.amount for other in others if other is not None]

    if v.constraint == POWER.name:  # the variable's bounds repeat the unit's limits
        return any(mw >= v.amount - TOLERANCE for mw in beside(MIN_OUTPUT.name, MAX_OUTPUT.name))
    if v.constraint == PROHIBITED_ZONE.name and v.unit and v.hour:
        mw = x[layout.power[:, compiled.labels.units.index(v.unit), v.hour - 1]]
        zones = compiled.figures.units[v.unit].zones
        return not any(np.any((low < mw) & (mw < high)) for low, high in zones)
    if v.constraint == WIND_RESERVE.name and any(mw >= v.amount for mw in beside(RESERVE.name)):
        return True
    if v.constraint in (RESERVE.name, WIND_RESERVE.name) and v.hour and beside(BALANCE.name):
        return bool(x[layout.offer[..., v.hour - 1]].max() <= TOLERANCE)  # too few units are on
    return False


def _joined_in_time(
    violations: list[Violation], compiled: MatrixModel, x: Floats
) -> Iterator[Violation]:
    """A unit that stops three hours early breaks a row in each of them."""
    on = dict(zip(compiled.labels.units, x[compiled.layout.on].tolist(), strict=True))
    runs: list[list[Violation]] = []
    for v in violations:
        first, last = (runs[-1][0], runs[-1][-1]) if runs else (v, v)
        if v.constraint in _LASTING and v.unit and v.hour and first.hour:
            is_next = (last.constraint, last.unit, last.hour) == (v.constraint, v.unit, v.hour - 1)
            status = on[v.unit]
            if is_next and not status[v.hour - 2] != status[v.hour - 1] == status[first.hour - 1]:
                runs[-1].append(v)
                continue
        runs.append([v])
    for first, *rest in runs:
        message = first.message
        if rest:
            message += f", up to {compiled.labels.period_word} {rest[-1].hour}"
        yield replace(first, amount=first.amount + len(rest), message=message)
