"""What the columns of a case's tables are called, here and in the literature."""

import difflib
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, get_args

from ucmodel.devices.device import KINDS, Kind
from ucmodel.io.messages import once
from ucmodel.io.place_names import bus_name
from ucmodel.io.tables.figures import measure_of
from ucmodel.io.tables.measures import split_suffix
from ucmodel.io.tables.table import Table, is_remark, split_measure, split_title
from ucmodel.io.unit_row import FUEL

_MONEY = r"([$€£¥₹]|us\$|usd|eur|gbp|inr|rs\.?|r|mu)"
# Emissions come in any mass, but not for each kWh, per unit, or for each unit of fuel.
_EMITTED = r"(?!.*([kg]w|btu|[mg]j|pu2?h?$)).*"
_MEASURES = {
    "MW": r"mwh?(/hr?)?",
    "MWh": r"mwh",
    "h": r"h|hrs?|hours?",
    "$": rf"{_MONEY}(/start|/hr?)?",
    "$/MW²h": rf"{_MONEY}/(mw2(hr?)?|mwh2|hr?/?mw2|mw2/hr?)",
    "$/MWh": rf"{_MONEY}/(mw(hr?)?|hr?/?mw|mw/hr?)",
    "$/h": rf"{_MONEY}(/hr?)?",
    "rad/MW": r"(rad(ians?)?|1)/mw|mw1",
    "MW or MVA": r"mw|mva",
    "per unit": r"pu|perunit",
    "degrees": r"deg(rees?)?|°",
    "mass/MW²h": _EMITTED,
    "mass/MWh": _EMITTED,
    "": ".*",
}


class Title(NamedTuple):
    """The unit of measure of a column, and the other names that it goes by."""

    measure: str
    others: str = ""  # its other names, without spaces or underscores
    read: Callable[[str], Any] | None = None  # for cells that are not numbers


def _yes_or_no(cell: str) -> bool:
    if (word := re.sub(r"[.,]0+$", "", cell.casefold())) in ("yes", "y", "true", "1", "x"):
        return True
    if word in ("no", "n", "false", "0"):
        return False
    raise ValueError(f"must be yes or no, not {cell[:40]!r}")


_BUS = Title("", "busno busid busname busnumber busi node", bus_name)
UNITS = {
    "unit": Title("", "units name unitname unitno generator gen genno id no parameter parameters"),
    "p_min": Title("MW", "min pgmin pimin minpower minoutput minimumoutput poweroutputminimum"),
    "p_max": Title(
        "MW", "max pgmax pimax maxpower maxoutput maximumoutput poweroutputmaximum capacity"
    ),
    "cost_quadratic": Title("$/MW²h", "quadratic quadraticcost c2"),
    "cost_linear": Title("$/MWh", "linear linearcost c1"),
    "cost_constant": Title("$/h", "constant constantcost noload noloadcost c0"),
    "min_up": Title("h", "mut minuptime minimumuptime uptime tup ton ut timeupminimum"),
    "min_down": Title(
        "h", "mdt mindn mindowntime minimumdowntime downtime tdown toff dt timedownminimum"
    ),
    "hot_start_cost": Title("$", "hsc hotstart hotcost hotstartupcost hcost"),
    "cold_start_cost": Title("$", "csc coldstart coldcost coldstartupcost ccost"),
    "cold_start_hours": Title("h", "csh coldstarthour coldstarthrs coldstarttime tcold chour"),
    "initial_status": Title("h", "initialstate inistate initstatus initstate is"),
    "ramp_up": Title("MW", "ru ur rampuplimit rampuprate"),
    "ramp_down": Title("MW", "rd dr rampdownlimit rampdownrate"),
    "start_limit": Title("MW", "rampstartuplimit"),
    "stop_limit": Title("MW", "rampshutdownlimit"),
    "initial_power": Title("MW", "p0 poweroutputt0 initialoutput"),
    "shutdown_cost": Title("$", "sdc stopcost"),
    "must_run": Title(""),
    "cost_points": Title("", "piecewiseproduction piecewisecost"),
    "valve_amplitude": Title("$/h", "e ei amplitude valvepointamplitude"),
    "valve_frequency": Title("rad/MW", "f fi frequency valvepointfrequency"),
    "prohibited_zones": Title("MW", "zones poz pozs prohibitedzone prohibitedoperatingzones"),
    "emission_quadratic": Title("mass/MW²h", "emissionsquadratic"),
    "emission_linear": Title("mass/MWh", "emissionslinear"),
    "emission_constant": Title("", "emissionsconstant"),
    "bus": _BUS,
}
LOAD = {
    "demand": Title("MW", "load pd loaddemand powerdemand systemload mw"),
    "reserve": Title("MW", "reserves sr spinningreserve"),
    "wind": Title("MW", "windpower pw"),
}
OUTAGES = {
    "unit": UNITS["unit"],
    "first": Title("", "firsthour firstperiod"),
    "last": Title("", "lasthour lastperiod"),
    "available": Title("MW"),
}
BUSES = {
    "bus": Title("", f"{_BUS.others} buses name id no", bus_name),
    "load_share": Title("", "share load pd demand loadfactor weight"),
    "reference": Title("", "ref slack referencebus slackbus", _yes_or_no),
    "renewables": Title("", "renewable wind farm farms windfarm windfarms", str),
}
LINES = {
    "line": Title("", "lines name id no uid lineno lineid linename branch branchno branchid"),
    "from_bus": Title("", "from fbus busfrom fromnode source sourcebus bus0", bus_name),
    "to_bus": Title("", "to tbus busto tonode target targetbus bus1", bus_name),
    "reactance": Title("per unit", "x xpu brx"),
    "limit": Title(
        "MW or MVA", "rating ratea capacity flowlimit normallimit normalrating contrating snom"
    ),
    "emergency_limit": Title("MW or MVA", "emergency emergencyrating ratec sterating"),
    "overload_price": Title("$/MWh", "penalty overloadpenalty overloadcost"),
    "phase_shift": Title("degrees", "shift"),
    "contingency": Title("", "contingencies n1", _yes_or_no),
    # Tables of lines often have these two, which play no part in a DC flow.
    "resistance": Title("", "r rpu brr", str),
    "charging": Title("", "b bpu brb linecharging", str),
}
_LETTERS = {
    name: letter
    for letter, names in {"a": "alpha \u03b1", "b": "beta \u03b2", "c": "gamma \u03b3"}.items()
    for name in (letter, f"{letter}i", *names.split())
}
_CALENDAR = {"date", "year", "month", "day", "weekday"}
# Words that tell versions of one series apart.
_VERSION = re.compile(
    r"(?<![a-z])(da|rt|p[159]0|q[159]0)(?![a-z\d])|day.?ahead|real.?time|intraday|forecast(ed)?"
    r"|fcst|actuals?|measured|metered|observed|reali[sz]ed|predict(ed|ion)|expected|scheduled"
    r"|estimated?|planned|simulated",
    re.I,
)
# A farm has more of them. A load that is called so would be another quantity.
_FARM_VERSION = re.compile(
    rf"{_VERSION.pattern}|available|potential|possible|dispatched|delivered|(previous|last).?day"
    r"|(?<![a-z])(net|gross|used)(?![a-z])",
    re.I,
)
# What people keep beside the farms' output. Read as a farm, it would be free power.
NO_FARM = re.compile(
    r".*(speed|factor|price|cost|capacity|direction|temperature|load|demand|reserve).*"
    r"|.*(curtail|availability|installed|setpoint).*|(wind)?(spill(ed|age)?|loss(es)?|error)"
    r"|cf|v|pd|index|no|id|minute|scenario|probability|weight"
)
_TABLES = {
    "units": "unit unitdata generators",
    "load": "loads loaddata demand",
    "wind": "winds winddata windpower windfarms windoutput windforecast renewables",
    "outages": "outage",
    "buses": "bus busdata nodes",
    "lines": "line linedata branch branches branchdata",
    "bus_load": "busload busloads busdemand nodalload",
}


def field_of(title: str, titles: Mapping[str, Title]) -> str | None:
    """The field that a title names, or one of the letters a, b and c."""
    name = _bare(title)
    if titles is LOAD:
        name = re.sub("^(total|system|hourly)+", "", _bare(_VERSION.sub("", title)))
    for field, known in titles.items():
        if {name, name.removesuffix("mw")} & {field.replace("_", ""), *known.others.split()}:
            return field
    return _LETTERS.get(name) if titles is UNITS else None


def versions_of_one(farms: Iterable[str]) -> list[str]:
    """Titles such as `W1 forecast` and `W1 actual`, or `W1` and `Actual`: one farm twice."""
    alike: dict[str, list[str]] = {}
    for title in farms:
        name = re.sub("wind|power|output|generation", "", _bare(_FARM_VERSION.sub("", title)))
        alike.setdefault(name, []).append(title)
    nameless = [title for title in alike.get("", []) if _FARM_VERSION.search(title)]
    groups = [
        *alike.values(),
        *(group[:1] + nameless for name, group in alike.items() if name and nameless),
    ]
    versions = (group for group in groups if group[1:] and any(map(_FARM_VERSION.search, group)))
    return next(versions, [])


def _bare(title: str) -> str:
    """The title's name, without a measure at its end."""
    return split_title(split_suffix(split_measure(title)[0])[0])[0]


def table_of(name: str) -> str | None:
    """The table that a file or a sheet is named for."""
    name = split_title(name)[0]
    spellings = {table: others.split() for table, others in _TABLES.items()}
    spellings |= {table: _names_of(kind) for table, kind in device_tables().items()}
    return next((table for table, others in spellings.items() if name in (table, *others)), None)


def device_tables() -> dict[str, Kind]:
    """The kinds of device that have a table, by its name."""
    return {k.section: k for k in KINDS.values() if k.section and k.measures is not None}


def titles_of(kind: Kind) -> dict[str, Title]:
    """That of the name, and one for each field of its record."""
    titles = {kind.name: Title("", " ".join(["name id unit", *_names_of(kind)]))}
    for name, field in kind.record.model_fields.items():
        is_number = _holds_numbers(field.annotation)
        measure = (kind.measures or {}).get(name, "")
        titles[name] = Title(measure, _bare(name), None if is_number else str)
    return {name: title for name, title in titles.items() if name != "bus"} | {"bus": _BUS}


def _holds_numbers(annotation: Any) -> bool:
    return annotation in (float, int) or any(map(_holds_numbers, get_args(annotation)))


def _names_of(kind: Kind) -> list[str]:
    return [_bare(name) for name in (kind.name, kind.plural, *kind.other_names)]


def unit_columns(table: Table, key: int | None, faults: list[str]) -> dict[str, int]:
    """The column of each field of the units. They are not converted, since costs hang on them."""
    wanted = [
        column
        for column, title in enumerate(table.header)
        if column != key and not (is_remark(title) or table.is_spare(column))
        if split_title(title)[0] not in _CALENDAR
    ]
    found = find_columns(table, UNITS, wanted, faults)
    for field, column in found.items():
        title = table.header[column]
        measure = measure_of(title)
        if field in UNITS and measure and not is_in(measure, UNITS[field].measure):
            faults.append(f"{table.source}: column {title!r} must be in {UNITS[field].measure}")
    return found


def find_columns(
    table: Table, titles: Mapping[str, Title], columns: Iterable[int], faults: list[str]
) -> dict[str, int]:
    """The field of each of the columns. An unknown one is a fault: it may be a misspelt rule."""
    found: dict[str, int] = {}
    unknown = []
    for column in columns:
        title = table.header[column]
        if not title:
            faults.append(f"{table.source}: column {column + 1} has values, but no name")
        elif (field := field_of(title, titles)) is None:
            unknown.append(f"{table.source}: column {title!r} {_unknown(title, titles)}")
        elif field in found:
            faults.append(
                f"{table.source}: column {field} is given more than once, as "
                f"{table.header[found[field]]!r} and as {title!r}; keep one"
            )
        else:
            found[field] = column
    faults += once(unknown) if titles is LOAD else unknown
    return found


def settle_letters(
    table: Table, columns: dict[str, int], quadratic: str | None, faults: list[str]
) -> None:
    """Rename a, b and c. Some authors make a the quadratic term, and others the constant."""
    letters = {letter: columns.pop(letter) for letter in "abc" if letter in columns}
    if not letters:
        return
    measures = {letter: split_title(table.header[c])[1] for letter, c in letters.items()}
    orders = {"a": FUEL, "c": FUEL[::-1]}
    fitting = [
        first
        for first, order in orders.items()
        if all(
            field not in columns and (not measures[x] or is_in(measures[x], UNITS[field].measure))
            for x, field in zip("abc", order, strict=True)
            if x in letters
        )
    ]
    chosen = [first for first in fitting if quadratic in (None, first)]
    shown = ", ".join(table.header[column] for column in letters.values())
    if not fitting:
        faults.append(
            f"{table.source}: columns {shown} must be in $/MW²h, $/MWh and $/h, once each"
        )
    elif not chosen:
        faults.append(
            f"{table.source}: columns {shown} say that {quadratic} is not the quadratic one"
        )
    elif len(chosen) > 1 and set(letters) != {"b"}:
        faults.append(
            f"{table.source}: columns {shown} can mean either order; which is the quadratic one? "
            "Give --quadratic a or --quadratic c, or put its unit in the header: a ($/MW²h)"
        )
    for letter, field in zip("abc", orders[(chosen or "a")[0]], strict=True):
        if letter in letters:
            columns.setdefault(field, letters[letter])


def is_in(measure: str, wanted: str) -> bool:
    """Whether a unit of measure, as somebody wrote it, is the wanted one."""
    text = re.sub(r"[\s()^*·⋅.\-]", "", unicodedata.normalize("NFKC", measure).casefold())
    return re.fullmatch(_MEASURES.get(wanted, re.escape(wanted.casefold())), text) is not None


def _unknown(title: str, titles: Mapping[str, Title]) -> str:
    if close := difflib.get_close_matches(title.casefold(), titles, n=1, cutoff=0.75):
        return f"is not known; did you mean {close[0]}?"
    return f"is not one of {', '.join(titles)}"
