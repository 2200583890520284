"""Turns what pydantic finds into lines that name the file, the unit or hour, and the cause."""

import reprlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from ucmodel.case.fields import EACH, ONE
from ucmodel.core import limits
from ucmodel.core.errors import CaseError
from ucmodel.declaring.tags import OWNERS

R = TypeVar("R", bound=BaseModel)

_SECTIONS = {
    "thermal_generators": "unit",
    "renewable_generators": "renewable",
    "wind_farms": "wind farm",
}
PLACES = {"buses": "bus", "lines": "line"}
_ITEMS = {
    "startup": "tier",
    "piecewise_production": "point",
    "prohibited_zones": "zone",
    "outages": "outage",
    "units": "entry",
    "contingencies": "entry",
    "Production cost curve (MW)": "point",
    "Production cost curve ($)": "point",
    "Startup costs ($)": "tier",
    "Startup delays (h)": "tier",
}
_CAUSES = {
    "missing": "is missing",
    "extra_forbidden": "is not a known field",
    "too_short": "is empty",
}
_EXPECTED = {
    **dict.fromkeys(["float_parsing", "float_type"], "a number"),
    **dict.fromkeys(["int_parsing", "int_type", "int_from_float"], "a whole number"),
    **dict.fromkeys(["bool_parsing", "bool_type"], "0 or 1"),
    **dict.fromkeys(["dict_type", "model_type"], "an object"),
    **dict.fromkeys(["tuple_type", "list_type"], "a list"),
    "string_type": "a valid string",
    "finite_number": "a finite number",
    "less_than_equal": "at most {le:g}",
    "greater_than_equal": "at least {ge:g}",
    "greater_than": "greater than {gt:g}",
}


def validate(
    record: type[R], data: Any, source: str, period: str = "hour", **field_names: str
) -> R:
    """Make the record, or raise a `CaseError` whose faults begin with `source`.

    `period` is the word for a place in a series. `field_names` tell the record's own checks
    what the source calls a field.
    """
    try:
        return record.model_validate(data, context=field_names)
    except ValidationError as error:
        if (count := error.error_count()) > limits.FAULTS:
            first = " ".join(str(error)[:1000].splitlines()[1:3]).partition(" [type=")[0]
            cause = f"has {count:,} faults, too many to list; the first is at {first}"
            raise CaseError.at(source, cause) from None
        causes = (
            ": ".join([*_place(f["loc"], period), c]) for f in error.errors() for c in _causes(f)
        )
        raise CaseError.at(source, *causes) from None


def word_for(section: str) -> str | None:
    """What one of the records in this field of a case or a network is called."""
    owners = {plural: owner.replace("_", " ") for owner, plural in OWNERS.items()}
    return None if section == "units" else (owners | _SECTIONS).get(section)


def _place(whole: Sequence[str | int], period: str) -> Iterator[str]:
    path = [step for step in whole if step not in (ONE, EACH)]
    if len(path) > 2 and path[0] == "network" and path[1] in PLACES:
        yield str(path.pop(0))
    if len(path) > 1 and (kind := word_for(str(path[0]))):
        yield f"{kind} {path[1]}"
        path = path[2:]
    for position, step in enumerate(path):
        if path[0] == "prohibited_zones" and position == 2:
            yield "its upper end" if step else "its lower end"
        elif isinstance(step, int) and isinstance(path[position - 1], int):
            yield f"{'point' if path[0] == 'by_period' else period} {step + 1}"
        elif isinstance(step, int):
            word = period if path[0] == "by_period" else _ITEMS.get(str(path[position - 1]), period)
            yield f"{word} {step + 1}"
        else:
            yield step


def _causes(fault: Mapping[str, Any]) -> Sequence[str]:
    kind, given, context = fault["type"], fault["input"], fault.get("ctx", {})
    if kind == "value_error":
        return error.faults if isinstance(error := context["error"], CaseError) else [str(error)]
    if kind == "too_short" and given:
        return []  # only emptied by its own faulty items, which are reported
    if kind == "too_long" and context["max_length"] == 2:
        return [f"must be a pair, not {reprlib.repr(given)}"]
    if kind == "too_long":
        return limits.too_many("items", len(given), context["max_length"])
    if kind in _CAUSES or given is None or given == "":
        return [_CAUSES.get(kind, "has no value")]
    expected = _EXPECTED[kind].format(**context) if kind in _EXPECTED else f"valid ({fault['msg']})"
    if kind == "float_parsing" and "," in given:
        expected += " with a decimal point and no commas"
    return [f"must be {expected}, not {reprlib.repr(given)}"]
