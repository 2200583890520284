"""Pairs of figures in one cell, such as a unit's prohibited zones."""

import re
from collections.abc import Callable

_BRACKETED = re.compile(r"[\[(]([^\[\]()]*)[\])]")
_BETWEEN_PAIRS = re.compile(r"[;|\n]|,\s|\band\b")
# A dash after a figure joins the two. Anywhere else it is a sign.
_JOIN = re.compile(r"(?<=[\d.])\s*(?:to|:|\.\.|[-\u2010-\u2015\u2212])\s*")


def pairs_in(cell: str, number: Callable[[str], float], like: str) -> list[tuple[float, float]]:
    """As in `210 to 240; 350-380`, or `[210, 240] [350 380]`. `like` is shown after a fault."""
    text = re.sub(r"\s*MW\b", "", cell)
    if text.strip(" []()").casefold() in ("", "none"):
        return []
    if bracketed := _BRACKETED.findall(text):
        is_clean = not _BRACKETED.sub("", text).strip("[](),; \n")
        pairs = [_in_brackets(pair.strip()) for pair in bracketed]
    else:
        is_clean = True
        pairs = [_JOIN.split(pair.strip()) for pair in _BETWEEN_PAIRS.split(text) if pair.strip()]
    if not is_clean or any(len(pair) != 2 for pair in pairs):
        raise ValueError(f"must be pairs such as {like!r}, not {cell[:60]!r}")
    return [(number(first), number(second)) for first, second in pairs]


def _in_brackets(pair: str) -> list[str]:
    """A comma parts the two only if nothing else does, since it may be a decimal one."""
    if len(joined := _JOIN.split(pair)) > 1:
        return joined
    spaced = re.split(r",?\s+|\s*;\s*", pair)
    return spaced if len(spaced) > 1 else pair.split(",")
