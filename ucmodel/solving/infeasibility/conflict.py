"""Why a model is infeasible: the least that must give way, and what stands against it.

An elastic copy of the model finds the least violation. A deletion filter (Chinneck, 1991) then
drops every edit and rule without which that violation would be just as large.
"""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from ucmodel.case.doubts import doubts_about
from ucmodel.compile.compiler import Compiled
from ucmodel.compile.layout import NO_OWNER
from ucmodel.core.arrays import Floats, Indices, Mask
from ucmodel.core.clock import Clock, OutOfTime
from ucmodel.lp.highs import LinearProgram
from ucmodel.lp.presolve import reduce
from ucmodel.lp.program import BOUND_MARGIN, TOLERANCE, ZERO_DUAL, Program
from ucmodel.result import Conflict
from ucmodel.solving.infeasibility.curved_rows import ESTIMATE
from ucmodel.solving.infeasibility.line_rows import blamed_limits, stated
from ucmodel.solving.infeasibility.suspects import Suspects, without
from ucmodel.solving.infeasibility.violations import describe_bounds, violations

_LONGEST = 30.0  # seconds for the filter
_FEW_UNITS = 12  # so few that each is tried apart
# The prices of a miss. Each kind is so much dearer than the last that it gives way only if it must.
_RESERVE_PRICE, _LINE_PRICE, _BALANCE_PRICE, _EDIT_PRICE, _RULE_PRICE = 1.0, 30.0, 1e3, 1e5, 1e6
_UNFINISHED = "The time ran out, so some of these may play no part."

# Whether the violation is as large with only these held: a mask over the rows, then the columns.
Persists: TypeAlias = Callable[[Mask, Clock], bool]


class LeastViolation(NamedTuple):
    """The point of an elastic copy that breaks the least."""

    x: Floats
    persists: Persists
    priced: Mask | None = None  # rows and columns that are known to suffice for the violation


def elastic_copies(compiled: Compiled) -> Iterator[Program]:
    """Copies in which ever more gives way: budgets, reserve, lines, balance, edits, rules, all."""
    layout, program = compiled.layout, compiled.program.without_objective()
    penalty, is_real = np.full(program.n_rows, np.inf), ~layout.rows_of([ESTIMATE])
    for rows, price in (
        (layout.rows_for("budget"), _RESERVE_PRICE),
        (layout.reserve_rows, _RESERVE_PRICE),
        (layout.line_rows, _LINE_PRICE),
        (layout.rows_for("balance"), _BALANCE_PRICE),
        ((layout.row_device == NO_OWNER) & ~layout.system_rows & is_real, _EDIT_PRICE),
        (is_real & ~layout.rows_for("definition"), _RULE_PRICE),
        (is_real, _RULE_PRICE),
    ):
        if np.isinf(penalty[rows]).any():
            penalty[rows] = np.minimum(penalty[rows], price)
            yield program.elastic(penalty)


def linear_conflict(compiled: Compiled, clock: Clock) -> Conflict | None:
    """The conflict, if even fractional commitments cannot avoid it."""
    if crossed := crossed_bounds(compiled):
        return Conflict((), crossed, ())
    compiled = _as_linear(compiled, clock)
    found = _first_solved(compiled, clock)
    return found and conflict_at(compiled, _closest(compiled, *found), clock)


def relaxation_is_infeasible(compiled: Compiled, clock: Clock) -> bool:
    """Whether bounds or an LP show that the program which a solver searches has no solution."""
    program = compiled.for_solving.program
    if reduce(program) is None:
        return True
    linear = _as_linear(replace(compiled, program=program), clock).program
    lp = LinearProgram(linear.without_objective())
    return not lp.solve(clock) and lp.is_infeasible


def _as_linear(compiled: Compiled, clock: Clock) -> Compiled:
    def closest(linear: Compiled) -> Floats | None:
        found = _first_solved(linear, clock)
        return None if found is None else found[1].x

    return stated(compiled, closest)


def _first_solved(compiled: Compiled, clock: Clock) -> tuple[Program, LinearProgram] | None:
    for elastic in elastic_copies(compiled):
        lp = LinearProgram(elastic)
        if lp.solve(clock):
            return elastic, lp
        if not lp.is_infeasible:
            break
    return None


def _without_consequences(compiled: Compiled, elastic: Program, x: Floats) -> Program:
    """In a period with too much supply, no unit may run, so the reserve fails as well."""
    layout, excess = compiled.layout, np.append(compiled.program.row_excess(x), 0)
    is_over = excess[layout.balance] > TOLERANCE
    reserves = layout.reserve[is_over], layout.wind_reserve[is_over]
    return elastic.without_rows(layout.rows_mask(*reserves))


def crossed_bounds(compiled: Compiled) -> tuple[str, ...]:
    program = compiled.program
    lower = np.where(program.integer, np.ceil(program.lower), program.lower)
    is_crossed = lower > program.upper + TOLERANCE
    crossed = (compiled.variables[column] for column in np.flatnonzero(is_crossed))
    return tuple(f"{describe_bounds(variable)}, which it cannot be" for variable in crossed)


def _closest(compiled: Compiled, elastic: Program, lp: LinearProgram) -> LeastViolation:
    x, n_columns = lp.x[: compiled.program.n_columns], compiled.program.n_columns
    elastic = _without_consequences(compiled, elastic, x)
    lp.set_all_bounds(elastic)
    lp.solve(Clock())
    least = lp.value * (1 - BOUND_MARGIN) - TOLERANCE / 2
    priced = np.abs(np.append(lp.duals, lp.reduced_costs[:n_columns])) > ZERO_DUAL
    declared = Suspects(compiled).free_bounds

    def persists(held: Mask, clock: Clock) -> bool:
        lp.set_all_bounds(without(elastic, ~held, *declared))
        return lp.solve(clock) and lp.value >= least

    return LeastViolation(x, persists, priced)


def conflict_at(compiled: Compiled, closest: LeastViolation, clock: Clock) -> Conflict | None:
    """What the closest point breaks, set against the edits and rules that leave it no choice."""
    broken = violations(compiled, closest.x, TOLERANCE)
    if not broken:
        return None
    suspects = Suspects(compiled)
    innocent = np.flatnonzero(np.abs(compiled.program.row_excess(closest.x)) > TOLERANCE)
    deletion_filter = _DeletionFilter(suspects, closest, innocent, clock)
    is_finished = False
    with contextlib.suppress(OutOfTime):
        deletion_filter.narrow()
        is_finished = True
    edits, families, owners = suspects.named(deletion_filter.blamed, innocent)
    names = tuple(device.name for n, device in enumerate(compiled.layout.devices) if n in owners)
    units = {name: unit for name, unit in compiled.figures.units.items() if name in names}
    notes = [
        f"{doubt.about(name)}." for name, unit in units.items() for doubt in doubts_about(unit)
    ]
    users_names = {name for block in compiled.blocks for name in block.description.users_names}
    notes += [f"{f.name}: {f.meaning}." for f in families if f.name in users_names]
    notes += blamed_limits(compiled, deletion_filter.blamed)
    if not is_finished:
        notes.append(_UNFINISHED)
    return Conflict(broken, edits, tuple(f.name for f in families), names, tuple(notes))


class _DeletionFilter:
    """The deletion filter. It tries whole groups first, and halves those that are needed."""

    def __init__(
        self, suspects: Suspects, closest: LeastViolation, broken: Indices, clock: Clock
    ) -> None:
        self._suspects, self._closest, self._broken = suspects, closest, broken
        self._clock = clock.within(_LONGEST)
        self._held = np.ones(len(suspects.owner), bool)
        if closest.priced is not None:
            self._spare_the_unpriced(closest.priced)

    @property
    def blamed(self) -> Mask:
        blamed = self._held.copy()
        blamed[self._broken] = False
        return blamed

    def narrow(self) -> None:
        suspects = self._suspects
        edits = suspects.edits[self._held[suspects.edits]]
        self._drop([self._held_of(edit) for edit in edits[:, None]])
        self._drop([self._held_of(columns) for columns in suspects.must_take])
        self._drop([self._held_of(rows) for rows in suspects.rules])
        for rows in map(self._held_of, suspects.rules):
            owners = np.unique(suspects.owner[rows])
            if len(owners) > _FEW_UNITS and self._closest.priced is not None:
                continue
            if len(owners) > 1:
                self._drop([rows[suspects.owner[rows] == g] for g in owners])
        self._drop([self._held_of(row) for row in suspects.line_rows[:, None]])
        self._drop([self._held_of(suspects.definitions)])

    def _spare_the_unpriced(self, priced: Mask) -> None:
        """By duality, a unit or an edit without any price cannot matter."""
        owner = self._suspects.owner
        edits = np.append(self._suspects.edits, self._suspects.line_rows)
        self._held = (owner == NO_OWNER) | np.isin(owner, owner[priced])
        self._held[edits] = priced[edits]
        self._held[self._broken] = True

    def _held_of(self, members: Indices) -> Indices:
        return np.setdiff1d(members[self._held[members]], self._broken)

    def _drop(self, groups: list[Indices]) -> None:
        """Drop each group that can be spared, preferring to drop the earlier ones."""
        waiting = [[group for group in groups if len(group)]]
        while waiting:
            batch = waiting.pop()
            if not batch:
                continue
            trial = self._held.copy()
            trial[np.concatenate(batch)] = False
            if self._closest.persists(trial, self._clock):
                self._held = trial
            elif len(batch) > 1:
                half = len(batch) // 2
                waiting += [batch[half:], batch[:half]]
