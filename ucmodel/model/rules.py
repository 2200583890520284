"""Declares the user's rules and devices, and keeps them from replacing what a model has."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import product
from typing import Any

from pyomo.core.expr import RelationalExpression

from ucmodel.concessions import CONCESSIONS
from ucmodel.core.errors import CaseError
from ucmodel.core.pyomo_internals import refusing_replacements
from ucmodel.declaring.blocks import model_of
from ucmodel.declaring.tags import KEPT_NAMES, OWNERS, name_is_taken, tag_of
from ucmodel.devices.device import Kind
from ucmodel.model.declared import stages_of
from ucmodel.model.devices import declare_kind
from ucmodel.model.options import rule_name
from ucmodel.model.terms import Model, Part


def declare_rules(m: Model, rules: Iterable[Part]) -> set[str]:
    """Call each rule on each stage, and return the names of the components that they declare."""
    names: set[str] = set()
    for rule, stage in product(rules, stages_of(m)):
        names |= _declare_without_clashes(rule, stage, f"the rule {rule_name(rule)}")
    return names


def declare_users_kind(kind: Kind, stage: Model) -> list[str]:
    """The same for a kind of device of the user's, with a message for the usual slips."""
    OWNERS.setdefault(kind.name, kind.plural)  # a process that was sent the case never defined it
    who, advice = kind.record.__name__, f'give it owner="{kind.name}"'
    try:
        names = sorted(_declare_without_clashes(partial(declare_kind, kind), stage, "declare"))
    except CaseError as error:
        faults = (fault.replace("a rule declares", "it declares") for fault in error.faults)
        raise CaseError.at(who, *faults) from None
    except KeyError as error:
        if not any(g in error.args for g in stage.units):
            raise
        cause = f"a Quantity or a Family was asked for the unit {error}; {advice}"
        raise CaseError.at(who, cause) from error
    for name in names:
        if name in CONCESSIONS:
            cause = f"it declares {name}, which a schedule keeps for a soft rule; rename it"
            raise CaseError.at(who, cause)
        plural = OWNERS.get(getattr(tag_of(stage.component(name)), "owner", "system"))
        if plural and not getattr(stage, plural, None):
            raise CaseError.at(who, f"{name} is for {plural}, but the case has none; {advice}")
    return names


def _declare_without_clashes(declare: Callable[[Model], Any], stage: Model, who: str) -> set[str]:
    """Call a function of the user's, and return the names of the components that it declares."""
    m, names = model_of(stage), set[str]()
    with ExitStack() as stack:
        for block in [m] if stage is m else [m, stage]:
            stack.enter_context(_watching(block, m, names))
        if isinstance(declare(stage), RelationalExpression):
            raise CaseError(
                f"{who} returns a row, which would be lost; "
                "a rule must declare its rows, as with Family.declare"
            )
    return names


@contextmanager
def _watching(block: Model, m: Model, names: set[str]) -> Iterator[None]:
    """Add the block's new components to `names`, and refuse any whose name was taken."""
    components, taken = set(block.component_map()), {*vars(block), *vars(m), *KEPT_NAMES}
    shared = {name: vars(block).get(name) for name in set(m.component_map()) - components}
    with refusing_replacements(block, name_is_taken):
        yield
    new = set(block.component_map()) - components
    if clashes := sorted(new & taken):
        raise name_is_taken(clashes[0])
    for name, was in shared.items():  # such as `extra_cost`, where the assignment would be lost
        if vars(block).get(name) is not was:
            raise CaseError(
                f"a rule sets {name} on a scenario, but it belongs to the model; "
                "reach that as m.parent_block()"
            )
    names |= new
