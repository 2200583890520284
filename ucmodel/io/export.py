"""A case as files to edit, which `load_case` reads again."""

import io
import json
from collections.abc import Callable, Iterable, Iterator, Sized
from itertools import chain
from pathlib import Path
from typing import Any, TypeAlias

from ucmodel.case.faults import PLACES, validate
from ucmodel.case.fields import Record
from ucmodel.case.system import FORMAT_VERSION, Case
from ucmodel.case.unit import ThermalUnit
from ucmodel.core.errors import CaseError
from ucmodel.devices.device import Kind
from ucmodel.devices.renewables import Renewable
from ucmodel.io.case_tables import NETWORK_TABLES, read_tables, tables_on_one_bus
from ucmodel.io.files import csv_text, for_spreadsheets
from ucmodel.io.network_export import beyond_network_tables, network_rows, own_loads
from ucmodel.io.tables.figures import measure_of
from ucmodel.io.tables.grids import file_grids
from ucmodel.io.tables.measures import POWER
from ucmodel.io.tables.table import as_text, as_typed
from ucmodel.io.unit_row import UnitRow

Cell: TypeAlias = float | str | None
Rows: TypeAlias = list[list[Any]]

# The fields that the tables are written from. Any other that is set keeps a case out of them.
_IN_TABLES: dict[type[Record], set[str]] = {
    Case: {
        *("format_version", "name", "time_periods", "period_minutes", "timestamps", "demand"),
        *("reserves", "thermal_generators", "renewable_generators", "wind_farms", "network"),
    },
    ThermalUnit: {
        *("name", "power_output_minimum", "power_output_maximum", "power_output_t0", "bus"),
        *("quadratic_production", "piecewise_production", "valve_point", "emissions", "startup"),
        *("time_up_minimum", "time_down_minimum", "unit_on_t0", "time_up_t0", "time_down_t0"),
        *("ramp_up_limit", "ramp_down_limit", "ramp_startup_limit", "ramp_shutdown_limit"),
        *("shutdown_cost", "must_run", "prohibited_zones", "outages"),
    },
    Renewable: {"name", "power_output_minimum", "power_output_maximum", "bus"},
}
_WORDS = {
    **dict.fromkeys(("emission_cap", "emission_price"), "a cap or a price on emissions"),
    "by_period": "figures by period",
}


def case_files() -> list[str]:
    """All that `load_case` may read in a folder that these formats were written to."""
    tables = (f"{table}.csv" for table in (*tables_on_one_bus(), *NETWORK_TABLES))
    return ["case.json", "case.xlsx", *tables, "network.m"]


def as_json(case: Case) -> dict[str, bytes]:
    """Return the case as the file ``case.json``, by name."""
    layout = {"format_version": FORMAT_VERSION} | case.model_dump(exclude_defaults=True)
    layout |= {"timestamps": case.timestamps} if case.timestamps else {}
    text = json.dumps(layout, indent=2, ensure_ascii=False)
    return {"case.json": f"{text}\n".encode(errors="backslashreplace")}


def as_csv(case: Case) -> dict[str, bytes]:
    """Return the case as a CSV file for each table, by name."""
    return {f"{name}.csv": _csv(rows) for name, rows in _tables(case).items()}


def as_workbook(case: Case) -> dict[str, bytes]:
    """Return the case as the file ``case.xlsx``, by name."""
    import openpyxl

    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in _tables(case).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in chain.from_iterable(sheet):
            if str(cell.value).startswith("'#"):  # a cell can say by itself that `#N/A` is text
                cell.value = as_typed(cell.value)
                cell.data_type, cell.quotePrefix = "s", True
        for cell in sheet[1]:
            sheet.column_dimensions[cell.column_letter].width = max(10, len(cell.value) + 2)
    book.save(file)
    return {"case.xlsx": file.getvalue()}


FORMATS: dict[str, Callable[[Case], dict[str, bytes]]] = {
    "csv": as_csv,
    "xlsx": as_workbook,
    "json": as_json,
}


def _tables(case: Case) -> dict[str, Rows]:
    """A wind farm becomes its expected output."""
    if obstacle := next(_beyond_tables(case), None):
        raise CaseError(f"{case.name}: tables cannot hold {obstacle}; write it as json")
    units = {name: _unit_row(unit) for name, unit in case.thermal_generators.items()}
    used = [field for field in UnitRow.model_fields if any(field in row for row in units.values())]
    load = {"demand": case.demand} | ({"reserve": case.reserves} if case.reserves else {})
    tables = {
        "units": [["unit", *used]]
        + [[as_text(name), *(_plain(row.get(f)) for f in used)] for name, row in units.items()],
        "load": _hourly(case, load),
    }
    if case.renewables:
        available = {w: mw.power_output_maximum for w, mw in case.renewables.items()}
        tables["wind"] = _hourly(case, available)
    for kind in _kinds_with_tables(case):
        tables[kind.plural] = _by_name(kind.name, case.devices[kind.name].items())
    if outages := [(g, o) for g, unit in case.thermal_generators.items() for o in unit.outages]:
        tables["outages"] = _by_name("unit", outages)
    for table, rows in network_rows(case).items():
        tables[table] = _rows(PLACES[table], [*rows.items()], _exact)
    if loads := own_loads(case):
        tables["bus_load"] = _hourly(case, loads, _exact)
    if not _names_survive(case, tables):
        raise CaseError(f"{case.name}: tables cannot hold the names as typed; write it as json")
    return tables


def _beyond_tables(case: Case) -> Iterator[str]:
    yield from beyond_network_tables(case)
    kinds = _kinds_with_tables(case)
    yield from _left_out(case, _IN_TABLES[Case] | {kind.plural for kind in kinds})
    if case.period_minutes != 60 and not case.timestamps:
        yield "periods that have no timestamps"
    for kind in kinds:
        for name, device in case.devices[kind.name].items():
            if any(
                isinstance(figure, Sized) and not isinstance(figure, str) for _, figure in device
            ):
                yield f"the lists of {kind.word} {name}"
    for name, unit in case.thermal_generators.items():
        for what in _left_out(unit, _IN_TABLES[ThermalUnit]):
            yield f"the {what} of unit {name}"
        if len(unit.startup) > 2 or _cold_start_hours(unit) < 0:
            yield f"the start tiers of unit {name}"
        if not unit.time_up_t0 + unit.time_down_t0:
            yield f"the initial state of unit {name}, which has lasted 0 hours"
    for name, renewable in case.renewables.items():
        if any(renewable.power_output_minimum):
            yield f"the minimum output of renewable {name}"
        for what in _left_out(renewable, _IN_TABLES[Renewable]):
            yield f"the {what} of renewable {name}"


def _left_out(record: Record, written: set[str]) -> Iterator[str]:
    """Those of its other fields that say anything."""
    for field, value in record.model_dump(exclude=written, exclude_defaults=True).items():
        if value != {} and (field, value) != ("emission_price", 0):
            yield _WORDS.get(field, field)


def _kinds_with_tables(case: Case) -> list[Kind]:
    return [kind for kind in case.kinds if kind.measures is not None]


def _names_survive(case: Case, tables: dict[str, Rows]) -> bool:
    """A reader trims names, takes some for a title or a measure, and writes times in one way."""
    grids = {name: file_grids(Path(name), _csv(rows), name) for name, rows in tables.items()}
    try:
        layout = read_tables(grids)
        if _places(case) and _places(validate(Case, layout, "")) != _places(case):
            return False
    except CaseError:
        return False
    is_scaled = any(POWER.factor(measure_of(name)) not in (None, 1) for name in case.renewables)
    sections = ["thermal_generators", "renewable_generators"]
    names = [*case.thermal_generators, *case.renewables]
    for kind in _kinds_with_tables(case):
        sections.append(kind.plural)
        names += case.devices[kind.name]
    is_same = [name for section in sections for name in layout[section]] == names
    is_same &= layout["period_minutes"] == case.period_minutes
    is_same &= tuple(layout["timestamps"] or ()) == (case.timestamps or ())
    names += [*case.network.buses, *case.network.lines] if case.network else []
    return is_same and not is_scaled and all(name.isprintable() for name in names)


def _places(case: Case) -> list[Any]:
    """All that the tables say of the network, and of where the devices are on it."""
    devices: dict[str, Any] = dict(case.thermal_generators)
    for kind in _kinds_with_tables(case):
        devices |= case.devices[kind.name]
    buses = {name: device.bus for name, device in devices.items() if device.bus is not None}
    return [part for part in (buses, network_rows(case), own_loads(case)) if part]


def _csv(rows: Rows) -> bytes:
    return for_spreadsheets(csv_text(rows))


def _unit_row(unit: ThermalUnit) -> dict[str, Any]:
    curves = {
        "cost": unit.quadratic_production,
        "valve": unit.valve_point,
        "emission": unit.emissions,
    }
    row = UnitRow(
        p_min=unit.p_min,
        p_max=unit.p_max,
        cost_points=tuple((point.mw, point.cost) for point in unit.piecewise_production or ()),
        min_up=unit.time_up_minimum,
        min_down=unit.time_down_minimum,
        hot_start_cost=unit.startup[0].cost if unit.startup else 0,
        cold_start_cost=unit.startup[-1].cost if unit.startup else 0,
        cold_start_hours=_cold_start_hours(unit),
        initial_status=unit.time_up_t0 - unit.time_down_t0,
        ramp_up=unit.ramp_up_limit,
        ramp_down=unit.ramp_down_limit,
        start_limit=unit.ramp_startup_limit,
        stop_limit=unit.ramp_shutdown_limit,
        initial_power=unit.power_output_t0,
        shutdown_cost=unit.shutdown_cost,
        must_run=unit.must_run,
        prohibited_zones=unit.prohibited_zones,
        bus=unit.bus,
        **{
            f"{kind}_{name}": value for kind, curve in curves.items() for name, value in curve or ()
        },
    )
    cells = row.model_dump(exclude_defaults=True)
    for field, join in (("cost_points", ": "), ("prohibited_zones", " to ")):
        if field in cells:
            cells[field] = "; ".join(f"{_plain(a)}{join}{_plain(b)}" for a, b in cells[field])
    return cells


def _cold_start_hours(unit: ThermalUnit) -> float:
    return unit.startup[-1].lag - unit.time_down_minimum - 1 if len(unit.startup) > 1 else 0


def _plain(value: Cell) -> Cell:
    """Without the noise in the last digit."""
    return _exact(value if value is None or isinstance(value, str) else float(f"{value:.15g}"))


def _exact(value: Cell) -> Cell:
    """Whole numbers without a point, and text that no spreadsheet takes for a formula."""
    if isinstance(value, str):
        return as_text(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _hourly(case: Case, series: dict[str, Any], cell: Callable[[Cell], Cell] = _plain) -> Rows:
    labels = map(as_text, case.timestamps) if case.timestamps else range(1, case.time_periods + 1)
    rows = ([t, *map(cell, row)] for t, *row in zip(labels, *series.values(), strict=True))
    return [["time" if case.timestamps else "hour", *map(as_text, series)], *rows]


def _by_name(kind: str, records: Iterable[tuple[str, Record]]) -> Rows:
    return _rows(kind, [(name, r.model_dump(exclude_defaults=True)) for name, r in records], _plain)


def _rows(kind: str, rows: list[tuple[str, dict[str, Any]]], cell: Callable[[Cell], Cell]) -> Rows:
    used = list(dict.fromkeys(field for _, row in rows for field in row))
    body = [[as_text(name), *(cell(row.get(f)) for f in used)] for name, row in rows]
    return [[kind, *used], *body]
