"""What the solvers need of a model, and their refusal of the rest by name."""

from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.block import BlockData

from ucmodel.case.system import Case
from ucmodel.core.errors import CaseError, UnsupportedModelError
from ucmodel.declaring.on_demand import LazyExpression
from ucmodel.grid.factors import Grid
from ucmodel.model.declared import are_same, data_of, has_other_members, stages_of
from ucmodel.model.description import Description
from ucmodel.model.terms import Model

# Each of these is either read, or restricts nothing.
_KNOWN_KINDS = {
    *(pyo.Block, pyo.Constraint, pyo.Objective, pyo.Var, pyo.Expression, pyo.Param),
    *(pyo.Set, pyo.SetOf, pyo.RangeSet, pyo.Suffix, pyo.BuildAction, pyo.BuildCheck),
    *(pyo.BooleanVar, pyo.ExternalFunction),
}
_IN_PLACE_OF_REPLACING = {
    pyo.Var: "change its bounds or its domain",
    pyo.Block: "edit the blocks that it holds",
    pyo.Param: "assign to its entries",
    pyo.Expression: "change it with set_value",
    pyo.Set: "edit the rows",
    pyo.RangeSet: "edit the rows",
}
# What turns each other kind into linear rows.
_WAYS_OUT = {
    "SOSConstraint": 'state it with binaries, as pw_repn="INC" makes a pyo.Piecewise do',
    "Disjunction": "apply the Pyomo transformation gdp.bigm",
    "Disjunct": "apply the Pyomo transformation gdp.bigm",
    "LogicalConstraint": "apply the Pyomo transformation contrib.logical_to_disjunctive",
    "Arc": "apply the Pyomo transformation network.expand_arcs",
}
# The plain attributes in which a model keeps its own records. Pyomo lets anything replace them.
_RECORDS = {"case": Case, "description": Description, "declared_settings": list}
_RECORDS |= dict.fromkeys(("declared", "declared_data", "declared_members", "declared_costs"), dict)
_RECORDS |= dict.fromkeys(("build_options", "available", "firm_wind", "fuel_curves"), dict)


def commitment_blocks(model: Model) -> list[Model]:
    """The active blocks that `build_model` declared, anywhere in the model."""
    if not isinstance(model, BlockData):
        raise CaseError(f"a solver needs a model from build_model, not {type(model).__name__}")
    blocks = model.model().block_data_objects(active=True)
    found = [block for block in blocks if hasattr(block, "build_options")]
    if not found:
        raise UnsupportedModelError(f"model {model.name} has no active block from build_model")
    for block in found:
        _refuse_replaced_records(block)
    if len({(block.case.time_periods, block.case.period_minutes) for block in found}) > 1:
        names = " and ".join(block.name for block in found)
        raise UnsupportedModelError(
            f"blocks {names} must have the same number of hours, or of like periods"
        )
    if len(found) > 1 and any(block.scenarios is not None for block in found):
        raise UnsupportedModelError(
            "a model with scenarios can hold only one block from build_model"
        )
    return found


def active_objective(model: Model) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if not objectives:
        raise UnsupportedModelError("the model has no active objective; activate one")
    if len(objectives) > 1:
        names = " and ".join(objective.name for objective in objectives)
        raise UnsupportedModelError(f"objectives {names} are active; deactivate all but one")
    return objectives[0]


def is_maximising(model: Model) -> bool:
    return not active_objective(model.model()).is_minimizing()


def import_suffixes(model: Model, name: str) -> list[Any]:
    """The active suffixes of that name which ask to be filled, on any active block."""
    found = (block.component(name) for block in model.block_data_objects(active=True))
    return [s for s in found if isinstance(s, pyo.Suffix) and s.active and s.import_enabled()]


def refuse_unknown_components(model: Model) -> None:
    for kind in model.collect_ctypes(active=True) - _KNOWN_KINDS:
        if kind.__name__ == "Port":  # binds only through an Arc, which is refused
            continue
        for component in model.component_data_objects(kind, active=True):
            advice = _WAYS_OUT.get(kind.__name__, "state it as linear constraints")
            raise UnsupportedModelError(
                f"{kind.__name__} {component.name} cannot be honoured; {advice}"
            )


def refuse_replaced_components(block: Model) -> None:
    """The declared rows and costs go on using the old component, and would ignore the new one."""
    for name, declared in block.declared.items():
        advice = _IN_PLACE_OF_REPLACING.get(getattr(declared, "ctype", None))
        if advice and block.component(name) is not declared:
            advice = "constrain it" if isinstance(declared, LazyExpression) else advice
            raise UnsupportedModelError(
                f"{name} was replaced or deleted, but the model is built on the original; "
                f"keep that one, and {advice}"
            )
        if has_other_members(block, name):
            raise UnsupportedModelError(
                f"{name} was changed, but the model is built on its original members; "
                f"keep those, and {_in_place_of_other_members(name, declared)}"
            )
    for name, value in data_of(block).items():
        if value is not (original := block.declared_data[name]) and value != original:
            raise UnsupportedModelError(
                f"{name} was changed, but the rows and costs were declared from the original; "
                "edit those, or call build_model again"
            )
    if block.case.network is not None:
        _refuse_edits_that_lines_would_miss(block)
    if getattr(block, "scenarios", None) is not None:
        for stage in stages_of(block):
            _refuse_hidden_components(stage, block)
            refuse_replaced_components(stage)


def _in_place_of_other_members(name: str, declared: Any) -> str:
    if name == "contingencies":
        return (
            "drop one by emergency_limit[:, line, :, :].deactivate(), or give load_case other "
            "contingencies"
        )
    return _IN_PLACE_OF_REPLACING.get(getattr(declared, "ctype", None), "deactivate its rows")


def _refuse_replaced_records(block: Model) -> None:
    def refuse_unless(name: str, kind: type) -> None:
        if not isinstance(getattr(block, name, None), kind):
            raise UnsupportedModelError(
                f"{name} was changed, but the model keeps a record of its own under that name; "
                "give yours another name"
            )

    for name, kind in _RECORDS.items():
        refuse_unless(name, kind)
    if block.case.network is not None:
        refuse_unless("grid", Grid)


def _refuse_hidden_components(scenario: Model, block: Model) -> None:
    """An assignment to a scenario would only hide what it shares with the model."""
    for name in block.declared.keys() - scenario.declared.keys():
        own, shared = vars(scenario).get(name), block.component(name)
        is_read = getattr(shared, "ctype", None) in _IN_PLACE_OF_REPLACING
        if is_read and own is not None and own is not shared and scenario.component(name) is None:
            raise UnsupportedModelError(
                f"{name} was set on {scenario.name}, but it belongs to the model; set it there"
            )


def _refuse_edits_that_lines_would_miss(block: Model) -> None:
    for flow in block.flow.changed().values() if hasattr(block, "flow") else ():
        raise UnsupportedModelError(
            f"{flow.name} was changed, but a flow follows from the injections; constrain it, or "
            "change bus_supply"
        )
    for totals in vars(block).get("declared_totals", ()):
        name, declared = f"{totals.kind}_supply", totals.named_supply
        if declared and not are_same([mw.expr for mw in block.component(name).values()], declared):
            raise UnsupportedModelError(
                f"{name} was changed, but on a network supply needs a bus; set bus_supply"
            )
    if "bus_demand" not in block.declared:  # a scenario, whose model has them
        return
    for t, total in zip(block.hours, block.declared_demand, strict=True):
        if block.demand[t].expr is not total:
            raise UnsupportedModelError(
                f"{block.demand[t].name} was changed, but on a network it is only the sum over "
                "the buses; change bus_demand"
            )
        if not (extra := block.extra_supply[t]).is_fixed() or extra():
            raise UnsupportedModelError(
                f"{extra.name} is set, but on a network supply needs a bus; set bus_supply"
            )
