"""Pyomo components whose members are made when they are first asked for.

To Pyomo they are whole, so any writer or solver sees every member. Ours ask only for those that
the user has changed, and work out the rest from the grid.
"""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.constraint import IndexedConstraint
from pyomo.core.base.expression import IndexedExpression

from ucmodel.core import limits
from ucmodel.core.errors import UnsupportedModelError
from ucmodel.core.pyomo_internals import LateMembers, set_active, stored_members


class OnDemand(LateMembers):
    """It comes before an indexed component among the bases."""

    def __init__(self, *index: Any, **options: Any) -> None:
        super().__init__(*index, **options)
        self.as_made: dict[Any, Any] = {}  # the expression of each member that was asked for

    def __len__(self: Any) -> int:
        return len(self.index_set())

    def __contains__(self: Any, index: Any) -> bool:
        return index in self.index_set()

    def keys(self: Any, *_: Any, **__: Any) -> Iterator[Any]:
        if len(self) > limits.ROWS_WRITTEN:
            raise UnsupportedModelError(
                f"{self.name} has {len(self):,} members, and at most {limits.ROWS_WRITTEN:,} can "
                "be written out; give fewer contingencies or periods, or use ucmodel's own solvers"
            )
        return iter(self.index_set())

    def changed(self: Any) -> dict[Any, Any]:
        """The members that no longer read as they were made, or that are switched off."""
        return {
            index: member
            for index, member in stored_members(self).items()
            if member.expr is not self.as_made.get(index) or not member.active
        }

    def note_member(self, index: Any, member: Any) -> None:
        self.as_made[index] = member.expr


class LazyExpression(OnDemand, IndexedExpression):
    pass


class LazyConstraint(OnDemand, IndexedConstraint):
    holds_the_rest = True  # whether the members that are not yet made are active

    def activate(self) -> None:
        self.holds_the_rest = True
        set_active(self, True)
        for member in stored_members(self).values():
            member.activate()

    def deactivate(self) -> None:
        self.holds_the_rest = False
        set_active(self, False)
        for member in stored_members(self).values():
            member.deactivate()

    def clear(self) -> None:
        self.deactivate()

    def __delitem__(self, index: Any) -> None:
        self[index].deactivate()

    def note_member(self, index: Any, member: Any) -> None:
        super().note_member(index, member)
        if not self.holds_the_rest:
            member.deactivate()


def stated_rows(model: Any) -> list[Any]:
    """The active constraints, without those that a `LazyConstraint` stands for."""
    components = list(model.component_objects(pyo.Constraint, active=True))
    if not any(isinstance(component, LazyConstraint) for component in components):
        return list(model.component_data_objects(pyo.Constraint, active=True))
    rows: dict[int, Any] = {}  # by identity, since a Pyomo Reference lists rows again
    for component in components:
        members = _own(component) if isinstance(component, LazyConstraint) else component.values()
        rows |= {id(row): row for row in members if row.active}
    return list(rows.values())


def _own(family: LazyConstraint) -> Any:
    if family.local_name != family.tag.name or not hasattr(family.parent_block(), "declared"):
        raise UnsupportedModelError(
            f"{family.tag.name} was moved to {family.name}, where no solver would find its rows; "
            "leave it in its place"
        )
    return (family.changed() if family.holds_the_rest else stored_members(family)).values()
