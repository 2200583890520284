"""Which unit a title stands for: by its name, or else by its number."""

import re
from collections.abc import Iterable, Sequence

from ucmodel.io.tables.measures import POWER, split_suffix
from ucmodel.io.tables.table import as_typed, split_title
from ucmodel.io.tables.time_columns import is_hour_title

_CORNERS = ("unit", "units", "unitno", "unithour", "hourunit", "generator")
_KIND = "status|state|on/?off|on|commitment|power|output|pg|[pux]"
_KIND_OF_NAME = re.compile(
    rf"(?:{_KIND})[\s_:.(\[-]+(.+?)[)\]]?|(.+?)[\s_:.(\[-]+(?:{_KIND})[)\]]?", re.I
)
_NUMBERED = re.compile(
    r"(?:status|state|on|power|output|[pu])?(?:u|g|p|pg|tg|unit|gen|generator|plant|status|power)"
    r"(?:no)?(\d{1,6})(?:mw|status|on|power|output)?"
)
_WIND = re.compile(r"(wind(power|farm)?|pw)(mw)?")
_HOUR = re.compile(r"(?:h|hr|hour|t)?[\s_]*(\d{1,5})", re.I)


class Names:
    """Matches a column's title to a unit or a renewable, exactly if it can."""

    def __init__(self, units: list[str], renewables: list[str]) -> None:
        self.units, self._exact = units, {*units, *renewables}
        self._sole_renewable = renewables[0] if len(renewables) == 1 else None
        self._loose: dict[str, str | None] = {}
        for name in (*units, *renewables):
            self._loose[_squeezed(name)] = None if _squeezed(name) in self._loose else name
        self._by_number = {number_in(name): name for name in units}
        if len(self._by_number) < len(units) or None in self._by_number:
            self._by_number = dict(enumerate(units, 1))

    def by_name(self, title: str) -> str | None:
        """The device that the title names, perhaps beside a word such as `status`."""
        title = as_typed(title)
        if name := self._named(title):
            return name
        beside = _KIND_OF_NAME.fullmatch(_without_measure(title)[:200])
        return self._named(beside[1] or beside[2]) if beside else None

    def second(self, unit: str) -> str:
        """What the second column of a unit goes by, which is no device's name."""
        name = f"{unit} (again)"
        while name in self._exact:
            name += "'"
        return name

    def numbering(self, numbers: Iterable[int]) -> dict[int | None, str]:
        """The unit of each number: that in its name, or else its place, counted from 0 or 1."""
        used = set(numbers)
        for first in () if used <= self._by_number.keys() else (0, 1):
            if used == set(range(first, first + len(self.units))):
                return dict(enumerate(self.units, first))
        return self._by_number

    def has_measure(self, title: str) -> bool:
        """Whether the title adds a measure to a name. A unit may itself be called `Diesel kW`."""
        is_name = _squeezed(as_typed(title)) in self._loose
        return not is_name and _without_measure(title) != title

    def is_device(self, title: str) -> bool:
        return bool(self.by_name(title)) or number_in(title) is not None

    def knows(self, title: str) -> bool:
        return self.is_device(title) or is_hour_title(title)

    def _named(self, title: str) -> str | None:
        bare = _without_measure(title)
        if found := next((name for name in (title, bare) if name in self._exact), None):
            return found
        is_wind = _WIND.fullmatch(split_title(title)[0])
        loose = self._loose.get(_squeezed(title)) or self._loose.get(_squeezed(bare))
        return loose or (self._sole_renewable if is_wind else None)


def number_in(title: str) -> int | None:
    """3 for `U3`, `P(3)` or `Unit 3 (MW)`."""
    name, measure = split_title(re.sub(r"[(\[](\d+)[)\]]", r"\1", _without_measure(title)))
    match = None if measure else _NUMBERED.fullmatch(name)
    return int(match[1]) if match else None


def hour_in(title: str) -> int | None:
    """3 for `3`, `H3` or `Hour 3`."""
    match = _HOUR.fullmatch(title)
    return int(match[1]) if match else None


def is_corner(title: str) -> bool:
    """Whether the title heads a column of units."""
    return split_title(title)[0] in _CORNERS


def count_up(numbers: Sequence[int | None]) -> bool:
    """Whether each number is one more than the last."""
    first = numbers[0] if numbers else None
    return first is not None and list(numbers) == list(range(first, first + len(numbers)))


def _without_measure(title: str) -> str:
    bracketed = re.fullmatch(r"(.*?)\s*[(\[]([^(\[]*)[)\]]", title)
    name, measure = bracketed.groups() if bracketed else split_suffix(title)
    return name if POWER.factor(measure) else title


def _squeezed(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.casefold())
