"""Units of measure, wherever a table writes them."""

import re
import unicodedata
from collections.abc import Mapping
from itertools import product
from typing import NamedTuple


class Dimension(NamedTuple):
    """What a column holds."""

    measures: str  # for messages
    factors: Mapping[str, float]  # from each measure, in lower case, to our own

    def factor(self, measure: str) -> float | None:
        """The factor, or `None` if the measure is not one of this quantity."""
        text = unicodedata.normalize("NFKC", measure).casefold().replace("\u2212", "-")
        return self.factors.get(re.sub(r"[\s.^·*]", "", text))


_WATTS = {"": 1e-6, "k": 1e-3, "kilo": 1e-3, "m": 1.0, "mega": 1.0, "g": 1e3, "giga": 1e3}
# An energy becomes a power once the length of its period is known.
POWER = Dimension(
    "MW, kW or GW",
    {
        f"{prefix}{watt}": factor
        for prefix, factor in _WATTS.items()
        for watt in ("w", "wh", "w/h", "wh/h", "w/hr", "we", "watt", "watts")
    }
    | {
        f"{watt}{hour}".casefold(): factor
        for watt, factor in {"кВт": 1e-3, "МВт": 1.0, "ГВт": 1e3, "千瓦": 1e-3, "兆瓦": 1.0}.items()
        for hour in ("", "ч", "时")
    },
)
_METRES = {
    "m meter meters metre metres": 1.0,
    "cm centimeter centimeters centimetre centimetres": 0.01,
    "km kilometer kilometers kilometre kilometres": 1000.0,
    "mi mile miles": 1609.344,
    "ft feet": 0.3048,
}
_SECONDS = {"s sec second": 1, "h hr hour": 3600}
SPEED = Dimension(
    "m/s, km/h, mph or knots",
    {
        form.format(length, time): metres / seconds
        for (lengths, metres), (times, seconds) in product(_METRES.items(), _SECONDS.items())
        for length, time in product(lengths.split(), times.split())
        for form in ("{}/{}", "{}per{}", "{}an{}", "{}{}-1")
    }
    | dict.fromkeys(("mps", "ms", "м/\u0441"), 1.0)
    | dict.fromkeys(("kmh", "kph", "kmph", "км/ч"), 1000 / 3600)
    | dict.fromkeys(("kn", "kt", "kts", "knot", "knots"), 1852 / 3600)
    | {"mph": 1609.344 / 3600},
)
_LENGTH, _TIME = ("|".join(" ".join(names).split()) for names in (_METRES, _SECONDS))
_PHYSICAL = (
    r"[kMG]W(?:h?/hr?|h|e)?|(?:kilo|mega|giga)watts?|(?:кВт|МВт|ГВт)(?:[ ·*.]?ч)?|[千兆]瓦时?"
    rf"|(?:{_LENGTH})(?:(?: ?/ ?| per | an )(?:{_TIME})|[ .·]?[sh]\^?(?:[-\u2212]1|⁻¹))"
    r"|kmh|km?ph|mph|knots?|kts?|kn|м/\u0441|км/ч"
)
_RELATIVE = r"%|per ?cent|p\.?u\.?|per.unit|beaufort"
MEASURE = rf"{_PHYSICAL}|Wh?|{_RELATIVE}"
_IN_CELL = re.compile(rf"(.*\d)\s?({_PHYSICAL}|W)", re.I)
_ENDS_TITLE = re.compile(
    rf"(.+?)(?:[\s_/-]+|(?<=[a-z\d])(?=[kMG]W|kw|(?i:kmh|mph|knots)))((?i:{_PHYSICAL}|%)|pu)"
)
# As in `V90 2000 kW` and `ct/kWh`, but not in `W1 kW` or `farm_1_kw`.
_ENDS_NAME = re.compile(
    rf"(?:(?<![^\W_])(?:\d+[\s-]*|(?:\d{{3,}}|\d+[.,]\d+)_|per[\s_])|/\s*)(?:{_PHYSICAL})$", re.I
)
_SCALE = r"(?:thousands|hundreds|tenths) of |万|(?:[x\u00d7] ?)?(?:10+|0[.,]0*1|1/10+) ?"
_STATED = re.compile(
    r"(?:\b(?:in|en|в) |[(\[\uff08,;] ?|(?:\bunits?|einheit|单位) ?[:=\uff1a]? ?"
    r"|(?<=W )or |^(?=\S+$))"
    r"(?-i:(?![A-Z]\w* [A-Z\d]))"  # which begins a name, as in `Knots Landing`
    rf"((?:{_SCALE})(?:{_PHYSICAL})|{MEASURE})(?![\w/])",
    re.I | re.M,
)
# Not as in `$/kWh` or `turbines of 800 kW`, which say nothing of the figures.
_MENTIONED = re.compile(
    r"(?<![/\w])(?<!/ )(?<!per )(?<!\d[\s-])"
    rf"((?:0[.,]0*1 ?)?(?:{_PHYSICAL}))(?![\w/])",
    re.I,
)


def split_cell(cell: str) -> tuple[str, str]:
    """`700 kW` as `700` and `kW`. The figure stays the kind of text that the cell is."""
    match = cell[-1:].isalpha() and _IN_CELL.fullmatch(cell)
    return (type(cell)(match[1]), match[2]) if match else (cell, "")


def split_suffix(title: str) -> tuple[str, str]:
    """`load_kw` as `load` and `kw`."""
    match = _ENDS_TITLE.fullmatch(title)
    return (match[1], match[2]) if match else (title, "")


def ends_name(title: str) -> bool:
    """Whether the measure at a title's end belongs to a name, as a turbine's rating does."""
    return _ENDS_NAME.search(title) is not None


def measures_in(caption: str) -> list[str]:
    """The measures that a title above a table, or a note below it, states as `in kW` does."""
    return _STATED.findall(caption)


def mentions_in(text: str) -> list[str]:
    """The words that may be measures, or parts of names, as in `GW Power Company`."""
    return _MENTIONED.findall(text)
