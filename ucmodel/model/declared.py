"""A record of what `build_model` declared. Whatever else a solver finds on a model is an edit.

Names do not tell: a user may replace a component, add rows to it, or rewrite one of its rows. So
the record holds the objects themselves, whose identity survives cloning and pickling.
"""

import operator
from collections.abc import Container
from numbers import Real
from typing import Any, cast

import pyomo.environ as pyo
from pyomo.core.expr.numvalue import NumericConstant

from ucmodel.core.pyomo_internals import stored_members, variable_settings
from ucmodel.declaring.on_demand import OnDemand
from ucmodel.declaring.tags import ONE_BUS, DeclaredRows, Family, Quantity, tag_of
from ucmodel.devices.totals import side_costs
from ucmodel.model.description import Description, DeviceEntry
from ucmodel.model.terms import Expr, Model

_PLAIN = Real, str, list, tuple


def record_declarations(m: Model) -> None:
    for each in declaring_blocks(m):
        each.declared, each.declared_data = _components(each), data_of(each)
        each.declared_settings = settings_of(each)
        each.declared_members = {name: members_of(each.component(name)) for name in each.declared}
    # The expressions themselves, since a user may change `fuel_cost[g]` in place.
    m.declared_costs = {
        "fuel_cost": [
            (weight_of(stage), _unnamed(cost))
            for stage in stages_of(m)
            for cost in stage.fuel_cost.values()
        ],
        "start_cost": [(1.0, _unnamed(cost)) for cost in m.start_cost.values()],
    }
    m.declared_side_costs = {
        name: sum(weight_of(stage) * _unnamed(stage.component(name)) for stage in stages_of(m))
        for name in side_costs(m)
    }


def describe(m: Model, users_names: frozenset[str], has_users_parts: bool) -> Description:
    """Add to the record what the user's rules have declared, and gather the components' tags."""
    tags = []
    for each in declaring_blocks(m):
        each.declared |= _components(each, but=each.declared)
        tags += [tag_of(it) for it in each.declared.values()]
    network = m.case.network
    buses = tuple(network.buses) if network else (ONE_BUS,)
    records = {"unit": m.case.units, **m.case.devices, "reserve_product": m.case.reserve_products}
    devices = [
        DeviceEntry(kind, name, (network and getattr(each, "bus", None)) or ONE_BUS)
        for kind, named in records.items()
        for name, each in named.items()
    ]
    return Description(
        *(m.case.time_periods, m.case.period_minutes, buses, tuple(devices)),
        {tag.name: tag for tag in tags if isinstance(tag, Quantity)},
        {tag.name: tag for tag in tags if isinstance(tag, Family)},
        *(users_names, has_users_parts),
        *((tuple(network.lines), network.outages) if network else ()),
    )


def data_of(block: Model) -> dict[str, Any]:
    """The figures that were read when the block was declared, and that no row follows."""
    is_scenario = not hasattr(block, "build_options")
    names = ("case", "weight") if is_scenario else ("case", "scenarios", "lost_load_price")
    data = {name: getattr(block, name, None) for name in names}
    for name in ("available", "firm_wind", "fuel_curves"):
        data[name] = {key: tuple(figures) for key, figures in getattr(block, name).items()}
    return data


def members_of(component: Any) -> list[Any] | None:
    """Those that the rows were built on. It is None for a kind whose members may come and go."""
    if isinstance(component, OnDemand):
        return [list(each) for each in cast(Any, component).index_set().subsets()]
    kind = getattr(component, "ctype", None)
    if kind is pyo.Set:
        return list(component)
    if kind in (pyo.Var, pyo.Expression) or (kind is pyo.Param and component.mutable):
        return list(stored_members(component).values())
    return None


def has_other_members(block: Model, name: str) -> bool:
    """Whether a declared component has lost or gained any."""
    then = block.declared_members.get(name)
    now = members_of(block.component(name))
    return now is not None and then is not None and not are_same(now, then)


def are_same(now: list[Any], then: list[Any]) -> bool:
    def is_same(one: Any, other: Any) -> bool:
        # Between expressions, == would state a constraint.
        is_plain = isinstance(one, _PLAIN) and isinstance(other, _PLAIN)
        return one is other or (is_plain and one == other)

    if len(now) != len(then):
        return False
    return all(map(operator.is_, now, then)) or all(map(is_same, now, then))  # the first is quick


def settings_of(block: Model) -> list[Any]:
    """All that a user can change in place, other than rows: bounds, values and expressions."""
    found: list[Any] = []
    for part in block.component_objects(descend_into=False):
        if part.ctype is pyo.Var:
            found += variable_settings(part)
        elif part.ctype is pyo.Param and part.mutable:
            found += part.extract_values().values()
        elif isinstance(part, OnDemand):
            found += [len(part.changed()), getattr(part, "holds_the_rest", True)]
        elif part.ctype is pyo.Expression:
            # A clone makes each constant anew, so it is kept as a number.
            terms = (each.expr for each in part.values())
            found += [e.value if isinstance(e, NumericConstant) else e for e in terms]
        elif part.ctype is pyo.Objective:
            found += [x for each in part.values() for x in (each.expr, each.sense, each.active)]
    return found


def weight_of(stage: Model) -> float:
    return 1.0 if hasattr(stage, "build_options") else stage.weight


def _unnamed(cost: Expr) -> Expr:
    return cost.expr if hasattr(cost, "expr") else cost


def _components(block: Model, but: Container[str] = ()) -> dict[str, Any]:
    found = {}
    for component in block.component_objects(descend_into=False):
        if (name := component.local_name) not in but:
            is_family = isinstance(tag_of(component), Family)
            found[name] = DeclaredRows.of(component) if is_family else component
    return found


def stages_of(block: Model) -> list[Model]:
    """The blocks that hold a dispatch: each scenario's, or else the model's own."""
    return [block] if block.scenarios is None else list(block.scenario.values())


def declaring_blocks(block: Model) -> list[Model]:
    return [block] if block.scenarios is None else [block, *stages_of(block)]


def declared_variables(block: Model) -> list[Any]:
    parts = (part for each in declaring_blocks(block) for part in each.declared.values())
    return [part for part in parts if isinstance(part, pyo.Var)]
