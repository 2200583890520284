"""From a Pyomo model's rows, bounds and objective to arrays, in the user's own units."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import EqualityExpression, InequalityExpression
from scipy import sparse

from ucmodel.compile.expressions import NotLinear, ParametricTerm, Reader
from ucmodel.compile.lifting import refuse_gains_from_stand_ins, stand_ins_of
from ucmodel.compile.sensitivity import BODY, LOWER, UPPER, PlacedTerm
from ucmodel.core.arrays import Floats, Mask
from ucmodel.core.clock import Clock
from ucmodel.core.errors import CaseError, UnsupportedModelError
from ucmodel.core.pyomo_internals import bounded_by_expressions
from ucmodel.lp.program import Program

_BAD_NUMBERS = ValueError, TypeError, ArithmeticError
_TOO_DEEP = "nests its products too deeply to be read"
_ROWS_BETWEEN_CHECKS = 4096  # of the clock: often enough for a time limit, and at no cost


def extract(
    reader: Reader, constraints: list[Any], objective: Any, clock: Clock
) -> tuple[Program, list[PlacedTerm]]:
    """The program, which minimises, and the terms in which a mutable parameter may stand."""
    terms: list[PlacedTerm] = []
    entries, row_lower, row_upper = _read_rows(reader, constraints, terms, clock)
    cost, curvature, offset = _read_objective(reader, objective)
    terms += [PlacedTerm("objective", 0, BODY, term) for term in reader.parametric]
    clock.check()
    bounds = _read_bounds(reader.variables, terms)
    clock.check()
    matrix = sparse.csr_array(entries, shape=(len(constraints), len(reader.variables)))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    faulty = ~np.isfinite(matrix.sum(axis=1)) | ~(row_lower < np.inf) | ~(row_upper > -np.inf)
    for row in np.flatnonzero(faulty)[:1]:
        raise CaseError(f"constraint {constraints[row].name} holds a number that is not finite")
    program = Program(matrix, row_lower, row_upper, *bounds, cost, curvature, offset)
    program = replace(program, stand_ins=stand_ins_of(reader))
    refuse_gains_from_stand_ins(program, constraints, objective, reader.variables)
    return _convex(program, objective, reader.variables), terms


def collected(reader: Reader) -> tuple[Floats, Floats]:
    """The linear and the quadratic coefficient of each column, over the terms that were read."""
    linear, quadratic = np.zeros((2, len(reader.variables)))
    np.add.at(linear, np.array(reader.columns, int), reader.coefficients)
    for column, weight in reader.squares:
        quadratic[column] += weight
    return linear, quadratic


def _read_rows(
    reader: Reader, constraints: list[Any], terms: list[PlacedTerm], clock: Clock
) -> tuple[Any, Floats, Floats]:
    ends, bounds = [0], []
    for row, constraint in enumerate(constraints):
        if row % _ROWS_BETWEEN_CHECKS == 0:
            clock.check()
        try:
            bounds.append(_read_row(reader, constraint, row, terms))
            if reader.squares:
                reader.lift_squares()
        except NotLinear as cause:
            raise UnsupportedModelError(
                f"constraint {constraint.name} {cause}, and the solvers take only linear terms and "
                "the squares of single variables; give a bracket a variable of its own, or state "
                "the row by linear pieces"
            ) from None
        except RecursionError:
            raise UnsupportedModelError(f"constraint {constraint.name} {_TOO_DEEP}") from None
        except UnsupportedModelError:
            raise
        except _BAD_NUMBERS as cause:
            raise CaseError(f"constraint {constraint.name} has no value: {cause}") from None
        ends.append(len(reader.columns))
        while reader.parametric:
            terms.append(PlacedTerm("row", row, BODY, reader.parametric.pop()))
    lower, upper = np.array(bounds, float).reshape(-1, 2).T.copy()
    entries = np.array(reader.coefficients, float), np.array(reader.columns, int), ends
    return entries, lower, upper


def _read_row(
    reader: Reader, constraint: Any, row: int, terms: list[PlacedTerm]
) -> tuple[float, float]:
    """The row has the sign that Pyomo gives the constraint's body, and so has its dual."""
    expr = constraint.expr
    is_equality = expr.__class__ is EqualityExpression
    if is_equality or expr.__class__ is InequalityExpression:
        left, right = expr.args
        if pyo.is_potentially_variable(left) or not pyo.is_potentially_variable(right):
            bound = -reader.read(left) - reader.read(right, -1.0)
            return (bound if is_equality else -math.inf), bound
        bound = -reader.read(right) - reader.read(left, -1.0)
        return bound, (bound if is_equality else math.inf)
    low, body, high = constraint.to_bounded_expression()
    terms += _parametric_bounds("row", row, low, high)
    constant = reader.read(body)
    lower = -math.inf if low is None else pyo.value(low) - constant
    upper = math.inf if high is None else pyo.value(high) - constant
    return lower, upper


def _parametric_bounds(kind: Any, index: int, low: Any, high: Any) -> list[PlacedTerm]:
    return [
        PlacedTerm(kind, index, side, ParametricTerm(1.0, bound))
        for side, bound in ((LOWER, low), (UPPER, high))
        if bound is not None and not pyo.is_constant(bound)
    ]


def _read_objective(reader: Reader, objective: Any) -> tuple[Floats, Floats, float]:
    reader.forget_terms()
    try:
        offset = reader.read(objective.expr, 1.0 if objective.is_minimizing() else -1.0)
    except NotLinear as cause:
        raise UnsupportedModelError(
            f"objective {objective.name} {cause}; the solvers take linear terms "
            "and the squares of single variables, so give that term a variable of its own"
        ) from None
    except RecursionError:
        raise UnsupportedModelError(f"objective {objective.name} {_TOO_DEEP}") from None
    except UnsupportedModelError:
        raise
    except _BAD_NUMBERS as cause:
        raise CaseError(f"objective {objective.name} has no value: {cause}") from None
    cost, curvature = collected(reader)
    if not np.isfinite(offset + cost.sum() + curvature.sum()):
        raise CaseError(f"objective {objective.name} holds a number that is not finite")
    return cost, curvature, offset


def _convex(program: Program, objective: Any, variables: list[Any]) -> Program:
    """A concave term is refused, unless its variable has only one value."""
    concave = program.curvature < 0
    for column in np.flatnonzero(concave & (program.lower < program.upper))[:1]:
        raise UnsupportedModelError(
            f"objective {objective.name} is not convex in {variables[column].name}; "
            "use a piecewise curve with binary variables"
        )
    cost = program.cost.copy()
    cost[concave] += program.curvature[concave] * program.lower[concave]
    return replace(program, cost=cost, curvature=np.maximum(program.curvature, 0))


def _read_bounds(variables: list[Any], terms: list[PlacedTerm]) -> tuple[Floats, Floats, Mask]:
    bounds, integer = [], []
    whole_numbers: dict[int, bool] = {}
    for variable in variables:
        domain = id(variable.domain)
        if domain not in whole_numbers:
            whole_numbers[domain] = _takes_whole_numbers(variable)
        integer.append(whole_numbers[domain])
        low, high = variable.bounds
        low = -math.inf if low is None else low
        high = math.inf if high is None else high
        if variable.fixed:
            if variable.value is None or not math.isfinite(variable.value):
                raise CaseError(f"variable {variable.name} is fixed, but has no value")
            low, high = max(low, variable.value), min(high, variable.value)
        bounds.append((low, high))
    for column in bounded_by_expressions(variables):
        if not (variable := variables[column]).fixed:
            terms += _parametric_bounds("column", column, variable.lower, variable.upper)
    lower, upper = np.array(bounds, float).T.copy()
    for faulty in np.flatnonzero(np.isnan(lower) | np.isnan(upper))[:1]:
        raise CaseError(f"variable {variables[faulty].name} has a bound that is not a number")
    return lower, upper, np.array(integer)


def _takes_whole_numbers(variable: Any) -> bool:
    if not variable.is_continuous() and not variable.is_integer():
        raise UnsupportedModelError(
            f"variable {variable.name} has the domain {variable.domain}; "
            "use a range of real numbers or of integers"
        )
    return variable.is_integer()
