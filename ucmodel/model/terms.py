"""The words that the parts share."""

from collections.abc import Callable
from typing import Any, TypeAlias

import pyomo.environ as pyo

from ucmodel.case.unit import ThermalUnit

Model: TypeAlias = Any  # a Pyomo block, whose components are dynamic attributes
Expr: TypeAlias = Any  # a Pyomo expression, or a number
Part: TypeAlias = Callable[[Model], None]

SKIP = pyo.Constraint.Skip
INITIAL = 0  # stands for the hour of a stop that came before hour 1


def unit_of(m: Model, g: str) -> ThermalUnit:
    return m.case.thermal_generators[g]


def is_linear(stage: Model) -> bool:
    """Whether the model, or the model of this scenario, was built with `linear=True`."""
    m = stage if hasattr(stage, "build_options") else stage.parent_block()
    return bool(m.build_options["linear"])


def was_on(m: Model, g: str, t: int) -> Expr:
    """The commitment in the hour before t."""
    return m.on[g, t - 1] if t > 1 else int(unit_of(m, g).unit_on_t0)


def stopped(m: Model, g: str, s: int) -> Expr:
    return 1 if s == INITIAL else m.stop[g, s]


def weighted(*terms: tuple[float, Expr]) -> Expr:
    """The sum of coefficient times variable, without the terms whose coefficient is zero."""
    return sum(coefficient * variable for coefficient, variable in terms if coefficient)
