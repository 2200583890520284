"""Figures and tables as plain text, so that a name shows as it was typed."""

import math
import textwrap
from collections.abc import Sequence

from ucmodel.core.text import amount
from ucmodel.core.text import cost_word as cost_word
from ucmodel.core.text import counted as counted
from ucmodel.core.text import printable as printable

NOTHING = "-"
_NOISE = 1e-8  # relative: how far two solves of one schedule may differ


def money(cost: float | None) -> str:
    """Show a cost with two decimals and separators of thousands."""
    return NOTHING if cost is None else f"{cost:,.2f}"


def emitted(figure: float | None) -> str:
    """Show emissions, or a cost for each unit of them."""
    return NOTHING if figure is None else amount(figure)


def distance(difference: float) -> str:
    """Show a difference of costs as `money` does, but with more digits if it would look like 0."""
    return _significant(difference) if 0 < abs(difference) < 0.005 else money(difference)


def percent(fraction: float | None, noise: float = _NOISE) -> str:
    """Show a gap as a percentage with four decimals, or with more if it would look like 0."""
    if fraction is None:
        return NOTHING
    if abs(fraction) > noise and not round(fraction, 6):
        return f"{_significant(100 * fraction)}%"
    return f"{fraction:z.4%}"


def _significant(small: float) -> str:
    """With two significant digits, and no exponent."""
    return f"{small:.{1 - math.floor(math.log10(abs(small)))}f}"


def duration(seconds: float | None) -> str:
    """Show a time in seconds."""
    return NOTHING if seconds is None else f"{seconds:.2f} s"


def share(fraction: float) -> str:
    """Show a fraction as a whole percentage."""
    return f"{fraction:.0%}"


def whole(count: float) -> str:
    """Show a count with separators of thousands."""
    return f"{count:,.0f}"


def p_value(p: float) -> str:
    return f"{p:.3f}" if p >= 0.001 else f"{p:.1e}"


def yes_or_no(answer: bool) -> str:
    return "yes" if answer else "no"


def wrapped(text: str) -> str:
    """Break a paragraph into lines of at most 100 characters."""
    return textwrap.fill(text, 100)


def table(rows: Sequence[Sequence[str]], alignment: str) -> str:
    """`alignment` has a `<` or a `>` for each column."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    formats = [f"{side}{width}" for side, width in zip(alignment, widths, strict=True)]
    return "\n".join("  ".join(map(format, row, formats)).rstrip() for row in rows)
