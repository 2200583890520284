"""Holds a family's index against its owner, its periods and its function for one row."""

import inspect
from collections.abc import Callable, Container, Sequence
from typing import Any

from ucmodel.core.errors import CaseError

_HOW = (
    "A row's index begins with a device of its owner's kind, unless owner is 'system', "
    "and it ends with an hour, unless by_period is False"
)


def check_index(
    name: str, sets: Sequence[Any], devices: Container[str] | None, periods: Container[int] | None
) -> None:
    """Only the first set and the last are read, so the cost does not grow with their product."""
    for place, end, allowed, kind in (
        (0, "begins", devices, "device of its owner's kind"),
        (-1, "ends", periods, "hour of the case"),
    ):
        if allowed is not None:
            for member in _members(sets[place]):
                if (entry := _entries(member)[place]) not in allowed:
                    raise CaseError(
                        f"the index of {name} {end} with {entry!r}, which is no {kind}. {_HOW}"
                    )


def check_row(name: str, sets: Sequence[Any], row: Callable[..., Any]) -> None:
    """Refuse a function that cannot take the block and the first index."""
    firsts = [next(iter(_members(each)), None) for each in sets]
    if callable(row) and None not in firsts:
        index = [entry for first in firsts for entry in _entries(first)]
        if not accepts(row, 1 + len(index)):
            call = ", ".join(["m", *map(repr, index)])
            raise CaseError(
                f"the rows of {name} are called as ({call}), but their function takes "
                f"{inspect.signature(row)}. {_HOW}"
            )


def accepts(function: Callable[..., Any], count: int) -> bool:
    """Whether it can be called with so many arguments, as far as its signature tells."""
    try:
        inspect.signature(function, follow_wrapped=False).bind(*range(count))
    except TypeError:
        return False
    except ValueError:  # it has no signature
        pass
    return True


def _members(index_set: Any) -> Any:
    """A set that is endless, or that Pyomo has yet to construct, shows none."""
    if hasattr(index_set, "isfinite"):
        can_be_listed = index_set.parent_component().is_constructed() and index_set.isfinite()
        return index_set if can_be_listed else ()
    return index_set if hasattr(index_set, "__len__") else ()


def _entries(member: Any) -> tuple[Any, ...]:
    """Pyomo flattens nested tuples."""
    if not isinstance(member, tuple):
        return (member,)
    return tuple(entry for each in member for entry in _entries(each))
