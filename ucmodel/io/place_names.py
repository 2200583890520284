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
        self._taken = set[str]()  # a bus may have a dash in its own name

    def __call__(self, from_bus: str, to_bus: str) -> str:
        """The name of the next line between the buses."""
        ends = frozenset((from_bus, to_bus))
        while True:
            self._counts[ends] += 1
            number = f"#{self._counts[ends]}" if self._counts[ends] > 1 else ""
            name = f"{from_bus}-{to_bus}{number}"
            if name not in self._taken:
                self._taken.add(name)
                return name
