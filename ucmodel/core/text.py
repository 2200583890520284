"""Names and counts as plain text."""

import math
import re
from collections.abc import Iterable, Sequence


def counted(number: int, noun: str) -> str:
    """Put a number before a noun, which is plural unless the number is 1."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def amount(figure: float) -> str:
    """With two decimals or five digits, since emissions come in any unit: 0.19420 t, say."""
    size = math.floor(math.log10(abs(figure))) if 1e-9 < abs(figure) < 100 else 2
    return f"{figure:z,.{4 - size}f}"


def printable(text: str) -> str:
    """Control characters as their escapes, so that a name cannot steer a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", lambda found: repr(found[0])[1:-1], text)


def period_word(minutes: int) -> str:
    """What a message calls a period of this length."""
    return "hour" if minutes == 60 else "period"


def cost_word(maximise: bool) -> str:
    """What a message calls the objective's value. One that is maximised need not be a profit."""
    return "objective" if maximise else "cost"


def unlike(ours: str, names: Iterable[object], ending: str) -> str:
    """A name that we make, with the ending added until it is none of the user's, in any case."""
    taken = {str(name).casefold() for name in names}
    while ours.casefold() in taken:
        ours += ending
    return ours


def first_few(names: Sequence[str], most: int = 8) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
