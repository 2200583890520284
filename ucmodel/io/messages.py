"""One message for one cause, and a word on what was assumed."""

import warnings
from collections.abc import Sequence

from ucmodel.core.errors import DataWarning

_LISTED = 3


def once(faults: Sequence[str]) -> list[str]:
    """Of faults with one cause, a few are listed. Of more, the first stands for all."""
    if len(faults) <= _LISTED:
        return list(faults)
    return [f"{faults[0]} (and {len(faults) - 1:,} more like it)"]


def warn_unread(place: object, names: Sequence[str], cause: str) -> None:
    """Name the files, sheets or frames that are left out, if there are any."""
    if names:
        warn(f"{place}: {' and '.join(names)} {'are' if names[1:] else 'is'} not read: {cause}")


def warn(message: str) -> None:
    """Say how a table was read, where its author may have meant something else."""
    warnings.warn(message, DataWarning, stacklevel=2)
