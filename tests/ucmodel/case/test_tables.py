import datetime

import openpyxl
import pandas as pd
import pytest

from ucmodel import load_case

UNITS = """\
unit,p_min,p_max,cost_quadratic,cost_linear,cost_constant,min_up,min_down,\
hot_start_cost,cold_start_cost,cold_start_hours,initial_status
G1,150,455,0.00048,16.19,1000,8,8,4500,9000,5,8
G2,20,130,0.002,16.6,700,5,5,550,1100,4,-5
"""
LOAD = "hour,demand\n1,300\n2,450.5\n"


@pytest.fixture
def tables(tmp_path):
    def write(units=UNITS, load=LOAD, encoding="utf-8"):
        (tmp_path / "units.csv").write_bytes(units.encode(encoding))
        (tmp_path / "load.csv").write_bytes(load.encode(encoding))
        return tmp_path

    return write


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


def test_a_row_becomes_a_unit(tables):
    case = load_case(tables())
    unit = case.thermal_generators["G2"]
    assert (case.demand, case.reserves, case.renewables) == ((300, 450.5), None, {})
    assert (unit.p_min, unit.p_max, unit.fuel[:3]) == (20, 130, (0.002, 16.6, 700))
    assert (unit.unit_on_t0, unit.time_down_t0) == (False, 5)
    assert case.thermal_generators["G1"].time_up_t0 == 8


def test_a_start_is_hot_up_to_min_down_plus_cold_start_hours(tables):
    unit = load_case(tables()).thermal_generators["G2"]
    assert [unit.start_cost(hours_off) for hours_off in (5, 9, 10)] == [550, 550, 1100]


def test_the_load_may_add_reserve_and_wind_in_any_order_of_hours(tables):
    case = load_case(tables(load="hour,demand,reserve,wind\n2,450,45,0\n1,300,30,12\n"))
    assert (case.demand, case.reserves) == ((300, 450), (30, 45))
    assert case.renewables["wind"].power_output_maximum == (12, 0)


LITERATURE = (
    "Unit,Pmin (MW),Pmax (MW),a ($/MW²h),b ($/MWh),c ($/h),MUT (h),MDT (h),HSC ($),CSC ($),CSH (h),"
    "Initial status (h)"
)


def turned(text):
    rows = (line.split(",") for line in text.splitlines())
    return "".join(",".join(column) + "\n" for column in zip(*rows, strict=True))


def in_literature(text):
    return text.replace(UNITS.split("\n")[0], LITERATURE).replace("hour,demand", "Hour,Load (MW)")


def with_hours(first, second):
    return lambda text: text.replace("\n1,", f"\n{first},").replace("\n2,", f"\n{second},")


FORMS = {
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "thousands": lambda text: text.replace(",", ";").replace(".", ",").replace("1100", "1.100"),
    "quoted thousands": lambda text: text.replace("1100", '"1,100"').replace("4500", "4 500"),
    "tabs": lambda text: text.replace(",", "\t"),
    "spaces": lambda text: text.replace(",", " , "),
    "Windows lines": lambda text: text.replace("\n", "\r\n"),
    "empty rows": lambda text: text.replace("\n", "\n,,\n\n"),
    "header in words": lambda text: text.replace("_", " ").title(),
    "typographic minus": lambda text: text.replace("-", "\N{MINUS SIGN}"),
    "title": lambda text: "Demand, by unit and hour,,\n\n" + text.replace(",", ";"),
    "notes above": lambda text: "Unit,MW\n" + text,
    "note below": lambda text: text + "\nSource: Kazarlis, 1996\n",
    "totals": lambda text: text + ("Total,170,585" + "," * 9 if "G1" in text else "Total,750.5"),
    "bare totals": lambda text: text + (",170,585" + "," * 9 if "G1" in text else ",750.5"),
    "padding": each_line(lambda line: f",{line},,"),
    "columns reversed": each_line(lambda line: ",".join(reversed(line.split(",")))),
    "remarks": lambda text: text.replace("\n", ",\n").replace(",\n", ",Remarks\n", 1),
    "the literature's header": in_literature,
    "units as columns": lambda text: "Table 2\n" + turned(in_literature(text)),
    "folded": lambda text: text if "G1" in text else "Hour,Load,Hour,Load\n1,300,2,450.5\n",
    "measures below": lambda text: text.replace("hour,demand\n", "hour,demand\n(h),(MW)\n"),
    "from 0": lambda text: text.replace("\n1,", "\n0,").replace("\n2,", "\n1,"),
    "clock": with_hours("00:00", "1:00"),
    "to midnight": with_hours("11 pm", "12 a.m."),
    "spans": with_hours("00:00-01:00", "01:00-02:00"),
    "newest first": lambda text: (
        text if "G1" in text else "Date,Load\n2024-03-02 00:00,450.5\n2024-03-01 23:00,300\n"
    ),
    "military": with_hours("0100", "0200"),
    "from a PDF": lambda text: in_literature(text).replace(",", " ").replace("\n", "\n\n"),
    "fenced": lambda text: f"```csv\n{text}```\n",
    "dates": with_hours("2024-03-01T23:00:00Z", "2024-03-02T00:00:00Z"),
}


@pytest.mark.parametrize("form", FORMS)
def test_tables_as_people_save_them(tables, form):
    assert load_case(tables()) == load_case(tables(FORMS[form](UNITS), FORMS[form](LOAD)))


@pytest.mark.parametrize("form", ["spaces", "units as columns", "totals", "clock"])
def test_a_workbook_is_read_like_the_folder(tables, tmp_path, form):
    book = openpyxl.Workbook()
    for name, text in (("Load", LOAD), ("Units", UNITS)):
        sheet = book.create_sheet(name)
        for line in FORMS[form](text).splitlines():
            sheet.append([in_a_cell(cell) for cell in line.split(",")])
    book.save(path := tmp_path / f"{tmp_path.name}.xlsx")
    assert load_case(path) == load_case(tables())


def in_a_cell(text):
    if ":" in text:
        return datetime.time(int(text.split(":")[0]))
    return float(text) if text.strip("- ")[:1].isdigit() else text or None


@pytest.mark.parametrize("index", [None, 0])
def test_frames_are_read_like_the_folder(tables, index):
    folder = tables()
    frames = {
        name: pd.read_csv(folder / f"{name}.csv", index_col=index) for name in ("units", "load")
    }
    assert load_case(frames | {"name": folder.name}) == load_case(folder)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_the_encoding_is_found(tables, encoding):
    case = load_case(tables(in_literature(UNITS).replace("G1", "Süd€"), encoding=encoding))
    assert list(case.thermal_generators) == ["Süd€", "G2"]


def test_a_unit_may_be_called_total(tables):
    assert list(load_case(tables(UNITS.replace("G2", "Total"))).thermal_generators) == [
        "G1",
        "Total",
    ]


def test_a_table_of_its_own_gives_the_wind_by_farm(tables):
    (tables() / "Wind.csv").write_text("Hour;North (MW);South\n1;5,5;0\n2;7;1\n")
    farms = load_case(tables()).renewables
    assert {name: farm.power_output_maximum for name, farm in farms.items()} == {
        "North": (5.5, 7),
        "South": (0, 1),
    }


def test_ramps_are_optional_by_unit(tables):
    header, first, second = UNITS.splitlines()
    units = load_case(tables(f"{header},RU (MW/h)\n{first},\n{second},40\n")).thermal_generators
    assert [unit.ramp_up_limit for unit in units.values()] == [None, 40]


@pytest.mark.parametrize(
    ("header", "quadratic", "expected"),
    [
        ("a,b,c", "a", (0.002, 16.6, 700)),
        ("a,b,c", "c", (700, 16.6, 0.002)),
        ("a ($/h),b,c", None, (700, 16.6, 0.002)),
        ("c [€/MW^2h],b,a", None, (0.002, 16.6, 700)),
        ("a,b,c", None, "can mean either order; which is the quadratic one?"),
        ("a,b ($/MWh),c", None, "can mean either order"),
        ("a ($/h),b,c", "a", "say that a is not the quadratic one"),
        ("a (MBtu),b,c", None, "must be in $/MW²h, $/MWh and $/h"),
    ],
)
def test_a_b_and_c_are_never_guessed(faults_of, tables, header, quadratic, expected):
    folder = tables(UNITS.replace("cost_quadratic,cost_linear,cost_constant", header))
    if isinstance(expected, str):
        [line] = faults_of(folder, quadratic=quadratic)
        assert expected in line
    else:
        assert load_case(folder, quadratic=quadratic).thermal_generators["G2"].fuel[:3] == expected


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("G2", "G1", "unit G1: is listed more than once"),
        ("G2", "", "line 3 names no unit"),
        (",130,", ",", "line 3 has 11 values for 12 columns"),
        (",16.6,", ",16,6,", "line 3 has 13 values for 12 columns"),
        (",130,", ",,", "unit G2: p_max: has no value"),
        (",130,", ",n/a,", "unit G2: p_max: must be a number, not 'n/a'"),
        (",130,", ",13,", "unit G2: the minimum output, 20 MW, is above the maximum, 13 MW"),
        (",-5", ",0", "unit G2: initial_status is 0; give the hours on (positive) or off"),
        ("p_max", "Pmax (kW)", "column 'Pmax (kW)' must be in MW"),
    ],
)
def test_a_fault_in_the_units_is_named(faults_of, tables, old, new, fault):
    folder = tables(UNITS.replace(old, new))
    [line] = faults_of(folder)
    assert line.startswith(f"{folder / 'units.csv'}: {fault}")


@pytest.mark.parametrize(
    ("load", "fault"),
    [
        ("", "needs a header that names the columns: hour, demand, reserve, wind"),
        ("1,300\n", "needs a header that names the columns: hour, demand, reserve, wind"),
        ("hour,demand\n", "has no rows below its header"),
        ("hour,demand\n1,300\n3,400\n", "hour 2 is missing"),
        ("hour,demand\n1,300\n1,400\n", "hour 1 is listed more than once"),
        ("hour,demand\n00:00,1\n02:00,1\n", "hour 01:00 is missing"),
        ("hour,demand\n00:00,1\n00:01,1\n", "its 2 rows are periods of 1 minute"),
        ("hour,demand\n1,-3\n", "hour 1: demand: must be 0 or more, not -3"),
        ("hour;demand\n1;700\n2;1,100\n", "hour 2: demand: '1,100' may mean 1100 or 1.1"),
        ("hour;demand\n1;700\n2;1.100\n", "hour 2: demand: '1.100' may mean 1100 or 1.1"),
        ("hour,demand\n1,950\n2,1.100\n", "hour 2: demand: '1.100' may mean 1100 or 1.1"),
        ("hour\tdemand\n1\t1.400\n", "hour 1: demand: '1.400' may mean 1400 or 1.4"),
        ("Date,Load\n2024-01-01 07:00,1\n2024-01-01 09:00,1\n", "hour 2024-01-01 08:00 is missing"),
        ("Time (min),Load\n1,300\n", "column 'Time (min)' must count whole hours"),
        ("load\n1\n2\n\n4\n", "line 5 follows an empty row, which may be a missing hour"),
        ("hour,,demand\n1,5,300\n", "column 2 has values, but no name"),
        ("hour,demand,resreve\n1,300,30\n", "column 'resreve' is not known; did you mean reserve?"),
        ("hour,demand,wind (m/s)\n1,300,9\n", "column 'wind (m/s)' must be in MW"),
    ],
)
def test_a_fault_in_the_load_is_named(faults_of, tables, load, fault):
    folder = tables(load=load)
    [line] = faults_of(folder)
    assert line.startswith(f"{folder / 'load.csv'}: {fault}")


def test_the_faults_of_both_files_come_at_once(faults_of, tables):
    folder = tables(UNITS.replace("455", "x").replace("130", "y"))
    (folder / "load.csv").unlink()
    assert faults_of(folder) == [
        f"{folder / 'units.csv'}: unit G1: p_max: must be a number, not 'x'",
        f"{folder / 'units.csv'}: unit G2: p_max: must be a number, not 'y'",
        f"{folder / 'load.csv'}: cannot be read: No such file or directory",
    ]


def test_faults_of_the_header_and_of_the_rows_come_at_once(faults_of, tables):
    units = UNITS.replace("min_up", "min_upp").replace("G2", "G1").replace("455", "45")
    assert [line.split("units.csv: ")[1] for line in faults_of(tables(units))] == [
        "column 'min_upp' is not known; did you mean min_up?",
        "column min_up is missing",
        "unit G1: the minimum output, 150 MW, is above the maximum, 45 MW",
        "unit G1: is listed more than once",
    ]


def test_a_day_that_is_left_out_is_missed(faults_of, tables):
    load = "time,load\n2024-01-01 23:00,1\n2024-01-03 00:00,1\n"
    assert "hour 2024-01-02 00:00 is missing" in faults_of(tables(load=load))[0]


def test_three_decimals_between_commas_are_decimals(tables):
    assert load_case(tables(load="hour,load\n1,30.000\n2,45.125\n")).demand == (30, 45.125)


def test_a_bare_column_may_end_in_its_sum(tables):
    assert load_case(tables(load="load\n" + "100\n" * 6 + "600\n")).demand == (100,) * 6


def test_a_series_is_a_load_and_may_not_lack_a_value(faults_of, tables):
    frames = {"units": pd.read_csv(tables() / "units.csv")}
    assert load_case(frames | {"load": pd.Series([300, 450])}).demand == (300, 450)
    assert "missing hour" in faults_of(frames | {"load": pd.Series([1, 2, None, 4])})[0]


def test_a_row_with_another_separator_is_no_footnote(faults_of, tables):
    units = UNITS + "G3 20 130 0.002 16.6 700 5 5 550 1100 4 -5\n"
    assert "line 4 has 1 values for 12 columns" in faults_of(tables(units))[0]


@pytest.mark.parametrize("name", ["wind.csv", "Wind_power.csv"])
def test_neither_the_calendar_nor_a_total_is_a_farm(tables, name):
    wind = "Year,Month,Day,Period,W1,W2,Total wind\n2020,1,1,1,5,6,11\n2020,1,1,2,7,8,15\n"
    (tables() / name).write_text(wind)
    farms = load_case(tables()).renewables
    assert {w: farm.power_output_maximum for w, farm in farms.items()} == {
        "W1": (5, 7),
        "W2": (6, 8),
    }


@pytest.mark.parametrize("title", ["Load", "Wind speed", "Capacity factor", "Total"])
def test_what_is_no_output_is_no_farm(faults_of, tables, title):
    (tables() / "wind.csv").write_text(f"hour,W1,{title}\n1,5,90\n2,7,90\n")
    [fault] = faults_of(tables())
    assert f"column {title!r}" in fault


@pytest.mark.parametrize(
    ("value", "shown_as", "fault"),
    [(0.1, "0%", "not '10%'"), ("=5*2", "General", "a formula without a value")],
)
def test_a_cell_that_is_not_what_it_seems(faults_of, tmp_path, value, shown_as, fault):
    book = openpyxl.Workbook()
    units, load = book.create_sheet("Units"), book.create_sheet("Demand")
    for line in UNITS.splitlines():
        units.append(line.split(","))
    load.append(["hour", "demand", "reserve"])
    load.append([1, 300, value])
    load["C2"].number_format = shown_as
    book.save(tmp_path / "case.xlsx")
    assert fault in faults_of(tmp_path / "case.xlsx")[0]
