"""Puts the parts together."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.base.block import BlockData

from ucmodel.case.system import Case
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.core.shares import from_percentage
from ucmodel.devices.device import Kind
from ucmodel.model import emissions, nonconvex, options, reserve_products, system, two_stage
from ucmodel.model.availability import availability
from ucmodel.model.declared import declaring_blocks, describe, record_declarations
from ucmodel.model.devices import declare_kind, kinds_to_declare
from ucmodel.model.formulation import DEFAULT_FORMULATION, OFFERS, PARTS, Formulation
from ucmodel.model.rules import declare_rules, declare_users_kind
from ucmodel.model.terms import Model, Part, modelled_curve
from ucmodel.wind.scenarios import Scenarios


def build_model(
    case: Case,
    formulation: str | Formulation = DEFAULT_FORMULATION,
    *,
    linear: bool = False,
    block: Model = None,
    wind_confidence: float | None = None,
    scenarios: Scenarios | int | None = None,
    lost_load_price: float | None = None,
    rules: Iterable[Part] = (),
) -> Model:
    """Declare a case as a plain Pyomo model, which you may edit before you solve it.

    Parameters
    ----------
    case : Case
        What `load_case` returned.
    formulation : str or Formulation
        How the rules are stated. All the built-in ones have the same optimum.
    linear : bool
        Whether ten tangents take the place of each quadratic fuel curve, and chords that of each
        valve-point ripple and emission curve. Any MILP solver can then take the model.
    block : Pyomo block, optional
        An empty block of your own model, on which to declare the case.
    wind_confidence : float, optional
        The reserve then also covers the wind that is less likely than this to blow.
    scenarios : Scenarios or int, optional
        Days of wind, or the number to draw. Each has its own dispatch under one commitment.
    lost_load_price : float, optional
        The price at which a MWh may go unserved, in place of the case's own. Without either, load
        is lost only in scenarios, at 3,500.
    rules : iterable of callable, optional
        Further rules. Each is a function that declares a `Family` of constraints on the model,
        or on each of its scenarios.

    Returns
    -------
    pyomo.environ.ConcreteModel
        The model, or the `block` if one was given. Its `description` says what it holds.

    Raises
    ------
    CaseError
        If an argument is wrong, or does not suit the case, or if a rule declares a component
        under a name that the model already uses.

    Examples
    --------
    >>> import ucmodel
    >>> model = ucmodel.build_model(ucmodel.load_case("kazarlis10"))
    >>> len(model.on), model.description.periods
    (240, 24)
    """
    if not isinstance(case, Case):
        raise CaseError(f"build_model needs a case from load_case, not {type(case).__name__}")
    if not isinstance(formulation, Formulation):
        formulation = Formulation.named(formulation)
    if not isinstance(block, BlockData | None):
        raise CaseError(f"block must be a single Pyomo block, not {type(block).__name__}")
    wind_confidence = from_percentage(wind_confidence)
    m = pyo.ConcreteModel(name=case.name or "unit commitment")
    m.case, m.firm_wind = case, options.firm_wind(case, wind_confidence)
    m.scenarios = options.scenarios_for(case, scenarios)
    m.lost_load_price = options.price_of_lost_load(lost_load_price)
    m.available = {w: source.power_output_maximum for w, source in case.renewables.items()}
    m.fuel_curves = {g: modelled_curve(unit, linear) for g, unit in case.units.items()}
    m.build_options = {
        "formulation": formulation,
        "linear": linear,
        "wind_confidence": wind_confidence,
        "scenarios": m.scenarios,
        "lost_load_price": lost_load_price,
        "rules": options.users_rules(rules),
    }
    with PauseGC():
        _declare(m, formulation, m.build_options["rules"])
    return m if block is None else _moved(m, block)


def _declare(m: Model, formulation: Formulation, rules: Iterable[Part]) -> None:
    m.units = pyo.Set(initialize=list(m.case.thermal_generators), dimen=1)
    m.hours = pyo.RangeSet(m.case.time_periods)
    users: list[tuple[str, Any]] = []  # the components that the user's own parts declare
    parts: list[Part] = [partial(_declare_part, formulation, role, users) for role in PARTS]
    commitment = [*parts[:3], availability, system.loads, reserve_products.requirements]
    curves = nonconvex.valve_points, nonconvex.bends, nonconvex.prohibited_zones
    of_devices: list[tuple[str, Any]] = []  # and those that their own kinds of device do
    devices = [partial(_declare_kind, kind, of_devices) for kind in kinds_to_declare(m.case)]
    coupling = reserve_products.reserve_products, system.coupling_rows
    dispatch: list[Part] = [*parts[3:], *curves, emissions.emissions, *devices, *coupling]
    for declare in commitment:
        declare(m)
    if m.scenarios is None:
        for declare in dispatch:
            declare(m)
    else:
        two_stage.dispatch_by_scenario(m, dispatch, m.scenarios)
    emissions.emission_cost(m)
    system.objective(m)
    raise_all(
        f"your {what} declares {name}, which the model needs for itself; give it another name"
        for what, components in (("part", users), ("device", of_devices))
        for name, component in components
        if _is_displaced(m, name, component)
    )
    record_declarations(m)  # before the rules, so that whatever they change counts as an edit
    names = declare_rules(m, rules) | {name for name, _ in users}
    has_users_parts = any(formulation.part(role) not in PARTS[role].values() for role in PARTS)
    m.description = describe(m, frozenset(names), has_users_parts)


def _declare_part(formulation: Formulation, role: str, users: list[Any], m: Model) -> None:
    declared = _declared_by(part := formulation.part(role), m)
    if part not in PARTS[role].values():
        users += declared
    offered = {name: m.component(name) for name in OFFERS.get(role, ())}
    if lacking := [name for name, it in offered.items() if it is None or not it.is_indexed()]:
        raise CaseError(f"a {role} part must declare {' and '.join(lacking)}, indexed by unit")
    for name, component in offered.items():
        component.tag = OFFERS[role][name]


def _declare_kind(kind: Kind, users: list[Any], d: Model) -> None:
    if kind.is_built_in:
        declare_kind(kind, d)
    else:
        users += [(name, d.component(name)) for name in declare_users_kind(kind, d)]


def _declared_by(part: Part, m: Model) -> list[tuple[str, Any]]:
    before = set(m.component_map())
    part(m)
    return [(name, m.component(name)) for name in m.component_map() if name not in before]


def _is_displaced(m: Model, name: str, component: Any) -> bool:
    """By a later one of the same name, on its own block or in a scenario."""
    holder = component.parent_block()
    below = [d for d in declaring_blocks(m) if holder is m and d is not m]
    return holder is None or any(d.component(name) is not None for d in below)


def rebuilt(block: Model, case: Case) -> Model:
    """A model of another case, with the options that this block was built with."""
    return build_model(case, **block.build_options)


def _moved(m: Model, block: Model) -> Model:
    """Pyomo would drop a component of the user's to make room for one of the same name."""
    names = vars(m).keys() - vars(pyo.ConcreteModel()).keys()
    if taken := sorted(name for name in names if hasattr(block, name)):
        raise CaseError(
            f"block {block.name} already has {', '.join(taken)}; build on an empty pyo.Block()"
        )
    block.transfer_attributes_from(m)
    return block
