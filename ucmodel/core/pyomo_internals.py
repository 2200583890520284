"""All that we use of Pyomo's private names. No other module may touch one.

Each is here because the public way is missing or far slower. `pyproject.toml` allows only the
versions of Pyomo on which `tests/ucmodel/core/test_pyomo_internals.py` has passed.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.opt import OptSolver, SolverResults

_PLAIN_BOUNDS = float, int, type(None)


def stored_members(component: Any) -> dict[Any, Any]:
    """The members that exist, by index. It is Pyomo's own dictionary, so do not change it."""
    # The public `items` looks each index up again, at a second for every half million rows.
    return component._data


def variable_settings(variable: Any) -> list[Any]:
    """The bounds, the domain and any fixed value of each member, as they were given."""
    # The public properties would evaluate each bound, at ten times the cost.
    members = variable._data.values()
    settings = [each for v in members for each in (v._lb, v._ub, v._domain, v._fixed)]
    return settings + [v.value for v in members if v._fixed]


def bounded_by_expressions(variables: list[Any]) -> list[int]:
    """The places of those with a bound that is no plain number, such as a parameter."""
    # The public `lower` and `upper` would build an expression for every variable.
    return [
        place
        for place, v in enumerate(variables)
        if v._lb.__class__ not in _PLAIN_BOUNDS or v._ub.__class__ not in _PLAIN_BOUNDS
    ]


def set_active(component: Any, is_active: bool) -> None:
    """Switch the component alone. The public way would visit every member, and so make it."""
    component._active = is_active


class LateMembers:
    """A base, ahead of an indexed component, that calls the rule only when an index is used."""

    def construct(self: Any, data: Any = None) -> None:
        if not self._constructed:
            self._constructed = True
            for index_set in self._anonymous_sets or ():
                index_set.construct()

    def note_member(self, index: Any, member: Any) -> None:
        """Called once for each member, when the rule has made it."""

    def _getitem_when_not_present(self: Any, index: Any) -> Any:
        member = self._setitem_when_not_present(index, self._rule(self.parent_block(), index))
        self.note_member(index, member)
        return member


@contextmanager
def refusing_replacements(block: Any, refusal: Callable[[str], Exception]) -> Iterator[None]:
    """Meanwhile, to assign over a component of the block raises the refusal of its name."""

    def delete(component: Any) -> None:
        # Only the caller tells a user's deletion from Pyomo's, which makes room for an assignment.
        caller = sys._getframe(1).f_code.co_name
        if caller == "__setattr__":
            raise refusal(getattr(component, "local_name", component))
        type(block).del_component(block, component)

    vars(block)["del_component"] = delete
    try:
        yield
    finally:
        del vars(block)["del_component"]


def new_symbol_map(results: SolverResults) -> SymbolMap:
    """The map by which `model.solutions.load_from` finds what each name in the results means."""
    results._smap = SymbolMap()
    return results._smap


def declare_capabilities(solver: OptSolver, *names: str) -> None:
    """Make the solver's `has_capability` true for these."""
    solver._capabilities.update(dict.fromkeys(names, True))


def parsed_options(text: str) -> dict[str, Any]:
    """Options such as `seed=1 effort=2`, read as Pyomo's own solvers read them."""
    return OptSolver._options_string_to_dict(text)
