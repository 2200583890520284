"""Reads the coefficients out of Pyomo expressions.

Pyomo's own `generate_standard_repn` is general and slow, and it recurses. It serves here only for
a term that is neither a sum, nor a multiple, nor the square of a variable, nor a ripple.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.core.base.var import VarData
from pyomo.core.expr import numeric_expr as nodes
from pyomo.repn import generate_standard_repn

from ucmodel.core.errors import UnsupportedModelError
from ucmodel.model.terms import Expr

_PLAIN = (float, int)
_SUMS = (nodes.LinearExpression, nodes.SumExpression)


class NotLinear(Exception):
    """The expression has a term that a matrix cannot hold."""


class ParametricTerm(NamedTuple):
    """The term weight * factor * rest, whose factor may hold a mutable parameter."""

    weight: float
    factor: Expr
    rest: Expr = 1.0


class Angle(NamedTuple):
    """The angle of a ripple: rate times its column, plus shift times its switch, plus phase."""

    column: int
    switch: int
    rate: float
    shift: float
    phase: float


class Reader:
    """Numbers the variables as it meets them, and collects the terms that it reads."""

    def __init__(self) -> None:
        self.variables: list[Any] = []
        self.column_by_id: dict[int, int] = {}
        self.square_stand_ins: dict[int, int] = {}  # by the column that is squared
        self.ripple_stand_ins: dict[Angle, int] = {}
        self.forget_terms()

    def column(self, variable: Any) -> int:
        column = self.column_by_id.setdefault(id(variable), len(self.variables))
        if column == len(self.variables):
            self.variables.append(variable)
        return column

    def forget_terms(self) -> None:
        self.columns: list[int] = []
        self.coefficients: list[float] = []
        self.squares: list[tuple[int, float]] = []
        self.parametric: list[ParametricTerm] = []

    def read(self, expr: Expr, weight: float = 1.0) -> float:
        """Collect the terms of weight times the expression, and return its constant."""
        nested: list[tuple[Expr, float]] = []
        constant = self._read_sum(expr.args if expr.__class__ in _SUMS else (expr,), weight, nested)
        if nested:
            constant += self._read_nested(nested)
        return constant

    def lift_squares(self) -> None:
        """Turn the squares that were read into linear terms, on columns that stand in for them."""
        for column, weight in self.squares:
            if column not in self.square_stand_ins:
                self.square_stand_ins[column] = self._new_stand_in()
            self.columns.append(self.square_stand_ins[column])
            self.coefficients.append(weight)
        self.squares = []

    def _new_stand_in(self) -> int:
        variable = VarData()  # of no model, which thus stays as the user left it
        variable.domain = pyo.NonNegativeReals
        return self.column(variable)

    def _read_sum(self, terms: Iterable[Expr], weight: float, nested: list[Any]) -> float:
        """Read the simple terms, and list the others with their weights."""
        constant = 0.0
        known, columns, coefficients = self.column_by_id, self.columns, self.coefficients
        for term in terms:
            own = weight
            if term.__class__ is nodes.MonomialTermExpression:
                factor, term = term.args
                own = self._times(weight, factor, term)
            if (column := known.get(id(term))) is not None:
                columns.append(column)
                coefficients.append(own)
            elif term.__class__ in _PLAIN:
                constant += own * term
            elif term.__class__ is nodes.LinearExpression:  # which nests nothing but constants
                constant += self._read_sum(term.args, own, nested)
            elif isinstance(term, VarData):
                columns.append(self.column(term))
                coefficients.append(own)
            else:
                nested.append((term, own))
        return constant

    def _read_nested(self, nested: list[tuple[Expr, float]]) -> float:
        """Pass the weights down from parents to children, so that a shared node is read once."""
        weights: dict[int, float] = {}
        constant = 0.0
        for node, parts in _parents_first([node for node, _ in nested]):
            for child, weight in nested:
                weights[id(child)] = weights.get(id(child), 0.0) + weight
            nested = []
            weight = weights.pop(id(node), 0.0)
            if parts is None:
                constant += self._read_leaf(node, weight)
            else:
                factor, terms = parts
                constant += self._read_sum(terms, self._times(weight, factor, terms[0]), nested)
        return constant

    def _read_leaf(self, term: Expr, weight: float) -> float:
        if term.__class__ is nodes.PowExpression and _is_square(*term.args):
            self.squares.append((self.column(term.args[0]), weight))
            return 0.0
        if not pyo.is_potentially_variable(term):
            return self._times(weight, term, 1.0)
        if _is_call(term, "abs") and (found := _multiple_of_a_sine(term.args[0])):
            amplitude, sine = found
            return self._read_ripple(sine.args[0], weight * abs(amplitude))
        form = generate_standard_repn(term, quadratic=True)
        if form.nonlinear_expr is not None:
            raise NotLinear("is not linear")
        for (first, second), factor in zip(form.quadratic_vars, form.quadratic_coefs, strict=True):
            if first is not second:
                raise NotLinear(f"multiplies {first.name} by {second.name}")
            self.squares.append((self.column(first), weight * factor))
        self.columns.extend(map(self.column, form.linear_vars))
        self.coefficients.extend(weight * factor for factor in form.linear_coefs)
        self.parametric.append(ParametricTerm(weight, term))
        return weight * form.constant

    def _read_ripple(self, angle: Expr, weight: float) -> float:
        inner = Reader()
        phase, rates = inner.read(angle), dict[int, float]()
        for number, rate in zip(inner.columns, inner.coefficients, strict=True):
            column = self.column(inner.variables[number])
            rates[column] = rates.get(column, 0.0) + rate
        terms = sorted((column, rate) for column, rate in rates.items() if rate)
        if inner.squares or inner.ripple_stand_ins or len(terms) > 2:
            raise NotLinear("holds a sine whose angle is not linear in one or two variables")
        if not terms:
            return weight * abs(math.sin(phase))
        # A commitment is numbered before any output, so it becomes the switch.
        (switch, shift), (column, rate) = terms[0], terms[-1]
        sign = math.copysign(1, rate)
        if switch == column:
            shift = 0.0
        key = Angle(column, switch, abs(rate), sign * shift, sign * phase)
        if key not in self.ripple_stand_ins:
            self.ripple_stand_ins[key] = self._new_stand_in()
        self.columns.append(self.ripple_stand_ins[key])
        self.coefficients.append(weight)
        return 0.0

    def _times(self, weight: float, factor: Expr, rest: Expr) -> float:
        """The weight times the factor's value. A factor that may hold a parameter is noted."""
        if factor.__class__ in _PLAIN:
            return weight * factor
        self.parametric.append(ParametricTerm(weight, factor, rest))
        return weight * float(pyo.value(factor))


def _parents_first(roots: list[Expr]) -> list[tuple[Expr, Any]]:
    """Each node below the roots with its parts, after every node that holds it."""
    finished = []
    is_open: dict[int, bool] = {}  # for each node that was met, whether it is on the path
    # Each node, its parts, and its unvisited children.
    path: list[Any] = [(None, None, iter(roots))]
    while path:
        parent, parents_parts, children = path[-1]
        for node in children:
            if id(node) not in is_open:
                is_open[id(node)] = True
                parts = _parts(node)
                path.append((node, parts, iter(_nested_in(parts[1]) if parts else ())))
                break
            if is_open[id(node)]:
                raise _circular(node, [step[0] for step in path])
        else:
            path.pop()
            is_open[id(parent)] = False
            finished.append((parent, parents_parts))
    finished.pop()  # the None that holds the roots
    return finished[::-1]


def _circular(node: Expr, path: list[Expr]) -> UnsupportedModelError:
    first = next(place for place, step in enumerate(path) if step is node)
    names = [step.name for step in path[first:] if _is_named(step)]
    return UnsupportedModelError(
        f"{names[0]} is defined in terms of itself ({' holds '.join([*names, names[0]])}); "
        "add to an expression with +=, or put a variable in it and tie that by a constraint"
    )


def _nested_in(terms: Iterable[Expr]) -> list[Expr]:
    """Those that `_read_sum` leaves for later."""
    found = []
    for term in terms:
        if term.__class__ is nodes.LinearExpression:
            found += _nested_in(term.args)
        elif not (
            term.__class__ is nodes.MonomialTermExpression
            or term.__class__ in _PLAIN
            or isinstance(term, VarData)
        ):
            found.append(term)
    return found


def _parts(node: Expr) -> tuple[Expr, Any] | None:
    """The node as a number times a sum of terms, if it is one."""
    if isinstance(node, nodes.SumExpression):
        return 1.0, node.args or (0.0,)
    if isinstance(node, nodes.NegationExpression):
        return -1.0, node.args
    if isinstance(node, nodes.ProductExpression):
        first, second = node.args
        if _is_number(first) and second.__class__ not in _PLAIN:
            return first, (second,)
        return (second, (first,)) if _is_number(second) else None
    if isinstance(node, nodes.DivisionExpression):
        return (1 / node.args[1], node.args[:1]) if _is_number(node.args[1]) else None
    return (1.0, (node.expr,)) if _is_named(node) else None


def _is_number(node: Expr) -> bool:
    while _is_named(node):
        node = node.expr
    return node.fixed if isinstance(node, VarData) else not pyo.is_potentially_variable(node)


def _is_named(node: Expr) -> bool:
    return pyo.is_potentially_variable(node) and node.is_named_expression_type()


def _is_call(node: Expr, name: str) -> bool:
    return isinstance(node, nodes.UnaryFunctionExpression) and node.getname() == name


def _multiple_of_a_sine(node: Expr) -> tuple[float, Expr] | None:
    factor = 1.0
    while (parts := _parts(node)) and len(parts[1]) == 1:
        multiple, [node] = parts
        factor *= pyo.value(multiple)
    return (factor, node) if _is_call(node, "sin") else None


def _is_square(base: Expr, exponent: Expr) -> bool:
    is_two = exponent.__class__ in _PLAIN and exponent == 2
    return is_two and isinstance(base, VarData) and not base.fixed
