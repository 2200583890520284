"""The names of buses and lines, where a file gives numbers or nothing."""

import re
from collections import Counter

from ucmodel.io.tables.table import as_typed


def bus_name(cell: str) -> str:
    """A spreadsheet or a frame may write bus 1 as `1.0`."""
    return re.sub(r"^(\d+)[.,]00?$", r"\1", as_typed(cell))


class LineNamer:
    """Names lines by their ends: `1-2`, and then `1-2#2` or `2-1#2` for one beside it."""

    def __init__(self) -> None:
        self._counts = Counter[frozenset[str]]()

    def __call__(self, from_bus: str, to_bus: str) -> str:
        """The name of the next line between the buses."""
        self._counts[ends := frozenset((from_bus, to_bus))] += 1
        return f"{from_bus}-{to_bus}" + f"#{self._counts[ends]}" * (self._counts[ends] > 1)
