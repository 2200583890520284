"""Reads the table of units."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from ucmodel.case.faults import validate
from ucmodel.case.unit import ThermalUnit
from ucmodel.core import limits
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.io import case_titles as titles
from ucmodel.io.messages import warn
from ucmodel.io.place_names import bus_name
from ucmodel.io.tables.figures import by_cause, caption_measures
from ucmodel.io.tables.finding import find_table
from ucmodel.io.tables.grids import CellGrid
from ucmodel.io.tables.measures import POWER, split_cell
from ucmodel.io.tables.numbers import is_blank
from ucmodel.io.tables.pairs import pairs_in
from ucmodel.io.tables.table import Table, as_typed, split_title
from ucmodel.io.unit_row import COMMITMENT, FUEL, VALVE, UnitRow

_USUAL = "p_min", "p_max", *FUEL, *COMMITMENT
_PAIRS = {"prohibited_zones": "210 to 240; 350 to 380", "cost_points": "50: 900; 120: 2100"}


class TableOptions(NamedTuple):
    """What the user says of a table that does not say it itself."""

    quadratic: str | None = None  # which of the columns a and c is the quadratic one
    dispatch_only: bool = False


DEFAULT_OPTIONS = TableOptions()


def _required(given: Collection[str], options: TableOptions) -> list[str]:
    spared = [*FUEL] if "cost_points" in given else []
    spared += COMMITMENT if options.dispatch_only else ()
    return [field for field in _USUAL if field not in spared]


def names_buses(grids: Iterable[CellGrid]) -> bool:
    """Whether the units have a column of buses. Any fault is left for their reader to name."""
    try:
        table = find_table(grids, lambda title: titles.field_of(title, titles.UNITS), "")
    except CaseError:
        return True
    return any(titles.field_of(title, titles.UNITS) == "bus" for title in table.header)


def read_units(grids: Iterable[CellGrid], options: TableOptions) -> dict[str, ThermalUnit]:
    wanted = f"the columns: unit, {', '.join(_required((), options))}"
    table = find_table(grids, lambda title: titles.field_of(title, titles.UNITS), wanted)
    limits.hold(table.source, "units", len(table.rows), limits.UNITS)
    is_titled = any(titles.field_of(title, titles.UNITS) == "unit" for title in table.header)
    untitled_key = None if is_titled or table.header[0] else 0
    faults: list[str] = []
    columns = titles.unit_columns(table, untitled_key, faults)
    has_letters = {"a", "c"} <= columns.keys()
    titles.settle_letters(table, columns, options.quadratic, faults)
    key = columns.pop("unit", untitled_key)
    needed = (["unit"] if key is None else []) + _required(columns, options)
    missing = [name for name in needed if name not in columns]
    faults += [f"{table.source}: column {name} is missing" for name in missing]
    if set(COMMITMENT) <= set(missing):
        faults[-1] += "; if every unit is always on, give --dispatch-only"
    if key is None or (missing and len(table.rows[0].cells) > len(table.header)):
        raise CaseError(*faults)
    table = table.without_totals(key, names=True)
    table = table.whole_rows([key, *columns.values()], faults)
    if not split_title(table.header[columns.get("p_max", key)])[1]:
        foreign = [m for m in caption_measures(table, POWER) if POWER.factor(m) != 1]
        faults += [f"{table.source}: must be in MW, and its title says {m}" for m in foreign[:1]]
    units = _unit_rows(table, key, columns, options, faults)
    raise_all(faults)
    if has_letters and all(unit and _seems_reversed(unit) for unit in units.values()):
        given, other = (table.header[columns[f"cost_{term}"]] for term in ("quadratic", "constant"))
        warn(
            f"{table.source}: column {given!r} is read as the quadratic cost, but its figures look "
            f"like costs per hour; {other!r} is the plausible quadratic one, so check --quadratic"
        )
    return {name: unit for name, unit in units.items() if unit is not None}


def _seems_reversed(unit: ThermalUnit) -> bool:
    """Whether the quadratic term dwarfs the linear one, and would not in the constant's place."""
    quadratic, linear, constant = unit.fuel[:3]
    return constant < quadratic and quadratic * unit.p_max > 10 * linear


def _unit_rows(
    table: Table, key: int, columns: Mapping[str, int], options: TableOptions, faults: list[str]
) -> dict[str, ThermalUnit | None]:
    of_pairs = {column for field, column in columns.items() if field in _PAIRS}
    figured = {column for field, column in columns.items() if field != "bus"}
    number = table.numbers(figured - of_pairs, of_pairs)
    units: dict[str, ThermalUnit | None] = {}
    unread, first = [], len(faults)
    for line, cells in table.rows:
        name = as_typed(cells[key])
        place = f"{table.source}: unit {name}" if name else f"{table.source}: {line}"
        if {column for column, cell in enumerate(cells) if cell} <= of_pairs:
            faults.append(f"{place} names no unit; put all of a unit's pairs in one cell")
            continue
        if not name or name in units:
            faults.append(
                f"{place}: is listed more than once" if name else f"{place} names no unit"
            )
        units[name], values = None, dict[str, Any]()
        filled = [field for field, column in columns.items() if not is_blank(cells[column])]
        required = _required(filled, options)
        given = {f: cells[c] for f, c in columns.items() if f in required or f in filled}
        for field, cell in given.items():
            try:
                if field in _PAIRS:
                    values[field] = pairs_in(cell, number, like=_PAIRS[field])
                elif field == "bus":
                    values[field] = bus_name(cell)
                else:
                    figure = _without_measure(cell, field)
                    values[field] = cell if field == "must_run" else number(figure)
            except ValueError as error:
                unread.append((cell, f"{place}: {field}: {error}"))
        values = dict.fromkeys(COMMITMENT * options.dispatch_only, 1) | values
        is_whole = values.keys() >= {*given, *required}
        # What is in doubt gets a harmless value, so that the row's other faults still show.
        harmless = dict.fromkeys([*_required(values, options), *given.keys() & VALVE], 1)
        harmless |= {"p_min": 0, "p_max": values.get("p_min", 1)}
        if points := values.get("cost_points"):
            harmless |= {"p_min": points[0][0], "p_max": points[-1][0]}
        try:
            row = validate(UnitRow, values if is_whole else harmless | values, place)
            layout = row.in_json_layout()
            units[name] = validate(ThermalUnit, layout, place, power_output_t0="initial_power")
        except CaseError as error:
            faults += error.faults
    faults[first:first] = by_cause(unread)
    return units


def _without_measure(cell: str, field: str) -> str:
    """`455 MW` as `455`, if that is the field's measure."""
    figure, measure = split_cell(cell)
    return figure if titles.is_in(measure, titles.UNITS[field].measure) else cell
