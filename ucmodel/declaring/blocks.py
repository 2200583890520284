"""Words for Pyomo's blocks and expressions."""

from typing import Any, TypeAlias

import pyomo.environ as pyo

Model: TypeAlias = Any  # a Pyomo block, whose components are dynamic attributes
Expr: TypeAlias = Any  # a Pyomo expression, or a number

SKIP = pyo.Constraint.Skip


def model_of(stage: Model) -> Model:
    """The block that `build_model` filled, which holds this one if it is a scenario."""
    return stage if hasattr(stage, "build_options") else stage.parent_block()
