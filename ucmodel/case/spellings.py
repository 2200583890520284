"""Where a bus, a line or a unit is referred to, its name may be in any letter case."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from ucmodel.case.fields import Record


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()  # macOS keeps an accent apart


class Spellings:
    """Gives a name as it is declared, unless only the letter case tells two such names apart."""

    def __init__(self, declared: Any) -> None:
        names = declared if isinstance(declared, Iterable) else ()
        self._exact = {name for name in names if isinstance(name, str)}
        counts = Counter(map(_folded, self._exact))
        self._folded = {_folded(n): n for n in self._exact if counts[_folded(n)] == 1}

    def __call__(self, given: Any) -> Any:
        """A name, or a list of them. What is unknown or malformed stays, for its check to name."""
        if isinstance(given, list | tuple):
            return type(given)(self(name) if isinstance(name, str) else name for name in given)
        if not isinstance(given, str) or given in self._exact:
            return given
        return self._folded.get(_folded(given), given)

    def within(self, records: Any, *fields: str) -> Any:
        """The records, which go by name, with these fields respelt."""
        if not isinstance(records, Mapping):
            return records
        return {name: self._respelt(record, fields) for name, record in records.items()}

    def _respelt(self, record: Any, fields: tuple[str, ...]) -> Any:
        given = dict(record) if isinstance(record, Mapping | Record) else {}
        named = (f for f in fields if isinstance(given.get(f), str | list | tuple))
        if not (changed := {f: self(given[f]) for f in named if self(given[f]) != given[f]}):
            return record
        return record.model_copy(update=changed) if isinstance(record, Record) else given | changed
