"""The part of a solved window's objective that falls in the periods that are kept.

Each term belongs to the latest period that it reads. The objective is taken as the user left it.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import DivisionExpression, NegationExpression, ProductExpression, SumExpression
from pyomo.core.expr.visitor import identify_variables

from ucmodel.compile.compiler import compile_model
from ucmodel.compile.refusals import active_objective
from ucmodel.declaring.tags import tag_of
from ucmodel.model.terms import Expr, Model

Amounts: TypeAlias = dict[int, float]  # by period

_UNDATED = 0  # in place of a period


class StepCost(NamedTuple):
    amount: float
    is_shared: bool = False  # whether terms of no period were shared out by the number of periods


def step_cost(
    model: Model, kept: int, settled: Iterable[Any], of_the_step: Callable[[], Model]
) -> StepCost:
    """The `settled` variables belong to the first period.

    A bare number has no period. If the objective holds any, a model `of_the_step` alone shows
    which of them count.
    """
    objective, periods = active_objective(model).expr, model.case.time_periods
    if kept == periods:
        return StepCost(pyo.value(objective))
    calendar, constant = _Calendar(model, settled), 0.0
    amounts = calendar.amounts(objective)
    if amounts.get(_UNDATED):
        with _at_zero(objective):
            constants = calendar.amounts(objective)
        if constants.get(_UNDATED) and (own := _constant_of(of_the_step)) is not None:
            constant = own
            amounts = _added([amounts, {t: -amount for t, amount in constants.items()}])
    undated = amounts.pop(_UNDATED, 0.0)
    dated = math.fsum(amount for period, amount in amounts.items() if period <= kept)
    return StepCost(constant + dated + undated * kept / periods, is_shared=bool(undated))


def _constant_of(build: Callable[[], Model]) -> float | None:
    try:
        objective = active_objective(build()).expr
    except Exception:  # an edit may count on the window's length
        return None
    with _at_zero(objective):
        return pyo.value(objective)


@contextmanager
def _at_zero(expression: Expr) -> Iterator[None]:
    values = [(variable, variable.value) for variable in identify_variables(expression)]
    for variable, _ in values:
        variable.set_value(0, skip_validation=True)
    try:
        yield
    finally:
        for variable, value in values:
            variable.set_value(value, skip_validation=True)


class _Calendar:
    """Tells the period of each variable, parameter and term of a window's model."""

    def __init__(self, model: Model, settled: Iterable[Any]) -> None:
        self._model, self._settled = model, {id(variable) for variable in settled}

    def amounts(self, term: Expr) -> Amounts:
        if not hasattr(term, "is_expression_type"):
            return {_UNDATED: term}
        if not term.is_expression_type():
            amount = pyo.value(term, exception=False) or 0.0
            period = self._by_index(term)
            if amount and period == _UNDATED and term.is_variable_type():
                period = self._by_rows.get(id(term)) or self._by_index(term, by_any_count=True)
            return {period: amount}
        parts = [self.amounts(argument) for argument in term.args]
        if term.is_named_expression_type():
            period = self._by_index(term)
            return _added([{t or period: amount} for t, amount in parts[0].items()])
        if isinstance(term, SumExpression):
            return _added(parts)
        periods = set().union(*parts) - {_UNDATED}
        if len(periods) > 1 and (scaled := _scaled(term, parts)) is not None:
            return scaled
        return {max(periods, default=_UNDATED): pyo.value(term, exception=False) or 0.0}

    def _by_index(self, member: Any, by_any_count: bool = False) -> int:
        """By its tag, or by its place along the model's `hours`, or by that of its block.

        With `by_any_count`, any set of as many successive numbers stands for the hours.
        """
        if id(member) in self._settled:
            return 1
        component = member.parent_component() if member.is_component_type() else None
        if component is None or member is self._model:
            return _UNDATED
        if (tag := tag_of(component)) is not None:
            return tag.period_of(member.index()) or _UNDATED
        axes = list(component.index_set().subsets()) if component.is_indexed() else []
        index, hours = _as_tuple(member.index()), self._model.hours
        place = len(index)
        for axis in reversed(axes):
            if not isinstance(axis.dimen, int):
                break
            place -= axis.dimen
            if axis is hours or (by_any_count and _counts_as_many(axis, hours)):
                return int(index[place] - min(axis) + 1)
        return self._by_index(member.parent_block(), by_any_count)

    @cached_property
    def _by_rows(self) -> dict[int, int]:
        """By identity, each variable whose rows of a single period all have the same one."""
        compiled = compile_model(self._model)
        periods = np.array([self._by_index(variable) for variable in compiled.variables])
        matrix = compiled.program.matrix[:, : len(periods)]
        seen: dict[int, set[int]] = defaultdict(set)
        for row in np.flatnonzero(abs(matrix) @ (periods == _UNDATED)):
            columns = matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]]
            if len(dated := set(periods[columns].tolist()) - {_UNDATED}) == 1:
                for column in columns:
                    seen[id(compiled.variables[column])] |= dated
        return {variable: min(found) for variable, found in seen.items() if len(found) == 1}


def _counts_as_many(axis: Any, hours: Any) -> bool:
    if not (axis.isfinite() and len(axis) == len(hours)):
        return False
    return all(isinstance(n, Integral) for n in axis) and max(axis) - min(axis) + 1 == len(axis)


def _as_tuple(index: Any) -> tuple[Any, ...]:
    return index if isinstance(index, tuple) else (index,)


def _added(parts: Iterable[Amounts]) -> Amounts:
    total: Amounts = defaultdict(float)
    for part in parts:
        for period, amount in part.items():
            total[period] += amount
    return total


def _scaled(term: Expr, parts: list[Amounts]) -> Amounts | None:
    """None unless the term is a multiple of one of its parts."""
    is_undated = [part.keys() == {_UNDATED} for part in parts]
    if isinstance(term, NegationExpression):
        factor, amounts = -1.0, parts[0]
    elif isinstance(term, DivisionExpression) and is_undated[1]:
        factor, amounts = 1 / parts[1][_UNDATED], parts[0]
    elif isinstance(term, ProductExpression) and any(is_undated):
        place = is_undated.index(True)
        factor, amounts = parts[place][_UNDATED], parts[1 - place]
    else:
        return None
    return {period: factor * amount for period, amount in amounts.items()}
