"""Time and units of measure, as operators export them."""

import datetime

import openpyxl
import pandas as pd
import pytest

from tests.support import tiny
from tests.support.models import build
from ucmodel import CaseError, DataWarning, load_case
from ucmodel.io.tables.finding import find_table
from ucmodel.io.tables.grids import grids_of
from ucmodel.io.tables.time_axis import read_time_axis
from ucmodel.io.tables.time_columns import find_time_columns, is_time_title
from ucmodel.wind import fit_wind, read_scenarios
from ucmodel.wind.speeds import read_speeds
from validation import check

pytestmark = pytest.mark.filterwarnings("error::ucmodel.core.errors.DataWarning")

UNITS = """\
Unit,Pmax,Pmin,a,b,c,Ton,Toff,Hcost,Ccost,Tcold,Inistate
G1,455,150,1000,16.19,0.00048,8,8,4500,9000,5,8
G2,130,20,700,16.6,0.002,5,5,550,1100,4,-5
"""
DAY = range(24)
FROM_SIX = [*range(6, 24), *range(6)]


def each(form, hours=DAY):
    """`h` is the hour's start, and `n` its end."""
    return [form.format(h=h, n=h + 1) for h in hours]


def table(header, labels, figure=lambda n: 100 + n):
    return "".join([f"{header}\n", *(f"{label},{figure(n)}\n" for n, label in enumerate(labels))])


def rising(hours):
    return tuple(range(100, 100 + hours))


LOAD = table("time,load", each("2024-03-01 {h}:00"))


@pytest.fixture
def read(tmp_path):
    def write_and_read(load=LOAD, encoding="utf-8", quadratic="c", **others):
        for name, text in ({"units": UNITS, "load": load} | others).items():
            (tmp_path / f"{name}.csv").write_text(text, encoding)
        return load_case(tmp_path, quadratic=quadratic)

    return write_and_read


@pytest.fixture
def refusal(read):
    def only_line(*arguments, **tables):
        with pytest.raises(CaseError) as caught:
            read(*arguments, **tables)
        [line] = str(caught.value).splitlines()
        return line

    return only_line


IN_ORDER = {
    "hour 0 last": ("hour", [*range(1, 24), 0]),
    "closing midnight": ("time", each("2024-03-01 {h}:00", [*range(1, 24), 0])),
    "from six": ("date,hour", [f"2024-03-0{1 + (h < 6)},{h}" for h in FROM_SIX]),
    "trading days": (
        "date,hour",
        each("2024-03-01,{h}", FROM_SIX) + each("2024-03-02,{h}", FROM_SIX),
    ),
    "a running count": (
        "date,hour",
        each("2024-03-01,{n}") + each("2024-03-02,{n}", range(24, 48)),
    ),
    "a date for each day": ("date,hour", ["1/3/24,1", *each(",{n}", DAY[1:]), "2/3/24,1"]),
    "only dates": ("date", ["2024-03-01"] * 24 + ["2024-03-02"] * 24),
    "no year": ("month,day,hour", each("12,31,{n}") + each("1,1,{n}")),
    "weekdays": ("time", each("Sun {h}:00") + each("Mon {h}:00")),
    "two weeks": (
        "weekday,hour",
        [f"{d:%a},{d.hour + 1}" for d in pd.date_range("2024-03-01", periods=336, freq="h")],
    ),
    "an operating day": ("OperDay,HourEnding", each("03/01/2024,{n}:00")),
    "a bare midnight": ("time", ["2024-03-01", *each("2024-03-01 {h}:00", DAY[1:])]),
    "short serials": ("time", [f"{45352 + h / 24:.2f}" for h in DAY]),
    "shares of a day": ("time", [f"{h / 24:.6f}" for h in DAY]),
    "short ISO": ("period", each("2024-03-01T{h:02}")),
    "compact": ("time", each("20240301{h:02}")),
    "Unix": ("timestamp", [1709251200 + 3600 * h for h in DAY]),
    "to the last minute": ("time", each("{h:02}:00-{h:02}:59")),
    "a column of zones": ("time,time zone", ["11/03/2024 01:00,EDT", "11/03/2024 01:00,EST"]),
}


@pytest.mark.parametrize("form", IN_ORDER)
def test_rows_that_follow_each_other(read, form):
    header, labels = IN_ORDER[form]
    assert read(table(f"{header},load", labels)).demand == rising(len(labels))


def test_a_midnight_among_shuffled_rows_keeps_its_date(read):
    hours = [2, 1, *range(23, 2, -1), 0]
    hours[-2], hours[2] = hours[2], hours[-2]
    load = table("time,load", each("2024-03-01 {h}:00", hours), lambda n: 100 + hours[n])
    assert read(load).demand == rising(24)


def test_days_are_sorted_by_date(read):
    load = table("date,hour,load", each("2024-03-02,{n}") + each("2024-03-01,{n}"))
    assert read(load).demand == rising(48)[24:] + rising(24)


@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("time", each("2024-03-31 {h}:00", [0, 1, 3, 4])),
        ("date,hour", [f"27.10.2024,{h}:00" for h in ("01", "2A", "2B", "03")]),
        ("time", [f"27.10.2024 {h}:00" for h in ("01", "02A", "02B", "03")]),
        ("date,hour ending", each("11/03/2024,{h}:00", [1, 2, 2, 3])),
        ("date,hour", each("2024-11-03,{h}", [1, 2, 25, *range(3, 25)])),
        ("date,hour", each("27.10.2024,{n}", range(25)) + each("28.10.2024,{n}")),
    ],
)
def test_a_change_of_the_clocks_without_a_zone_is_read_with_a_warning(read, header, labels):
    with pytest.warns(DataWarning, match="the clocks are taken to change"):
        assert read(table(f"{header},load", labels)).demand == rising(len(labels))


def test_the_skipped_hour_may_have_an_empty_row(read):
    load = "Time (CET/CEST),Actual Total Load [MW] - BZN|DK1\n"
    load += "31.03.2024 01:00,100\n31.03.2024 02:00,\n31.03.2024 03:00,101\n"
    assert read(load).demand == rising(2)


@pytest.mark.parametrize(
    ("header", "labels", "fault"),
    [
        ("date", each("2024-03-{n:02}", range(5)), "5 rows are periods of 24 hours"),
        ("time (UTC)", each("2024-03-31 {h}:00", [0, 1, 3]), "02:00+00:00 is missing"),
        ("time", each("2024-03-20 {h}:00", [0, 1, 3]), "2024-03-20 02:00 is missing"),
        ("date,hour", each("2024-03-01,{n}") + each("2024-03-03,{n}"), "and 23 more up to"),
        ("date,hour", each("2024-03-01,{n}") * 2, "more than once, and so are 23 more"),
        ("time", ["0:00", "1:00", "2:00", "2:20", "3:00"], "02:20 is out of step"),
        ("time", each("2023-02-29 {h}:00"), "'2023-02-29' is no date"),
        ("day,hour", each("Mon,{n}") + each("Wed,{n}"), "1 of day 2 is missing"),
        ("weekday,hour", each("Mon,{n}") + each("Wed,{n}"), "1 of day 2 is missing"),
        ("time", each("slot x{h}"), "(and 23 more like it)"),
    ],
)
def test_a_fault_of_time_gets_one_message(refusal, header, labels, fault):
    assert fault in refusal(table(f"{header},load", labels))


@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("time", each("2024-03-01 {n}:00")),
        ("date,hour", each("03/01/2024,{n}")),
        ("hour", each("{n}")),
        ("hour", each("{h}:00", [*range(1, 24), 0])),
    ],
)
def test_the_wind_may_count_its_hours_in_another_way(read, header, labels):
    farms = read(wind=table(f"{header},W1", labels)).renewables
    assert farms["W1"].power_output_maximum == rising(24)


def test_wind_outside_the_loads_hours_is_left_out_with_a_warning(read):
    wind = table("time,W1", each("2024-02-29 {h}:00") + each("2024-03-01 {h}:00"))
    with pytest.warns(DataWarning, match="24 hours outside the load's are not read"):
        assert read(wind=wind).renewables["W1"].power_output_maximum == rising(48)[24:]


@pytest.mark.parametrize(
    ("labels", "fault"),
    [
        ([f"2024-03-0{1 + (h < 6)} {h}:00" for h in FROM_SIX], "does not cover the load's hours"),
        (each("{h}:00", FROM_SIX), "does not cover the load's hours"),
        (
            each("2024-03-01 {h}:00Z") + each("2024-03-02 {h}:00Z"),
            "only one of them has a time zone",
        ),
    ],
)
def test_wind_at_other_hours_is_refused(refusal, labels, fault):
    assert fault in refusal(wind=table("time,W1", labels))


@pytest.mark.parametrize(
    "titles", ["Forecast,Actual", "W1,W1 (forecast)", "W1_P10,W1_P90", "North,Available"]
)
def test_two_versions_of_a_farm_are_not_two_farms(refusal, titles):
    line = refusal(wind=table(f"hour,{titles}", each("{n},5")))
    assert all(repr(title) in line for title in titles.split(","))


def test_curtailment_is_no_farm(refusal):
    assert "'Curtailed' seems no farm" in refusal(wind=table("hour,Wind,Curtailed", each("{n},5")))


def test_days_of_unknown_names_are_warned_of(read):
    with pytest.warns(DataWarning, match="in the order of the rows"):
        read(table("day,hour,load", each("Mo,{n}") + each("Mi,{n}")))


def test_a_date_that_the_wind_has_in_both_orders_is_refused(refusal):
    wind = table("time,W1", pd.date_range("2024-03-01", periods=960, freq="h"))
    line = refusal(table("time,load", each("03/04/2024 {h}:00")), wind=wind)
    assert "the day or the month may come first" in line


@pytest.mark.parametrize("name", ["load", "wind"])
def test_hours_across_the_page_get_one_message(refusal, name):
    rows = [["Date", *each("HE{n}")], *([f"2024-03-0{d}", *each("7{h}")] for d in (1, 2))]
    assert "a column for each hour" in refusal(**{name: "\n".join(map(",".join, rows))})


@pytest.mark.parametrize(
    ("ours", "in_cell", "theirs"),
    [
        *((f"time ({zone})", "", "time (UTC)") for zone in ("JST", "Eastern", "Central Time")),
        ("Local time", "", "time (UTC)"),
        ("time (SAST)", "", "time (BRT)"),
        ("time", " JST", "time (IST)"),
    ],
)
def test_a_join_across_an_unknown_zone_is_warned_of(read, ours, in_cell, theirs):
    load = table(f"{ours},load", each("2024-07-01 {h}:00" + in_cell))
    with pytest.warns(DataWarning, match="as they are written"):
        read(load, wind=table(f"{theirs},W1", each("2024-07-01 {h}:00")))


@pytest.mark.parametrize(("zone", "first"), [("CET", 122), ("EST", 129), ("ET", 128)])
def test_abbreviations_in_summer(read, zone, first):
    wind = table("time (UTC),W1", pd.date_range("2024-06-30", periods=72, freq="h"))
    with pytest.warns(DataWarning, match="hours outside"):
        case = read(table(f"time ({zone}),load", each("2024-07-01 {h}:00")), wind=wind)
    assert case.renewables["W1"].power_output_maximum[0] == first


@pytest.mark.parametrize("text", ["Output in kW", "Load (kW)", "Unit: kW", "Нагрузка, кВт", "kW"])
def test_a_unit_that_a_caption_states_is_read_with_a_warning(read, text):
    with pytest.warns(DataWarning, match="are taken to be in"):
        assert read(f"{text}\nhour,load\n1,2000\n").demand == (2,)


def test_a_unit_in_a_footnote_is_read_with_a_warning(read):
    with pytest.warns(DataWarning, match="are taken to be in kW"):
        assert read("hour,load\n1,2000\nNote: all in kW\n").demand == (2,)


@pytest.mark.parametrize("text", ["KW Nord load", "GW Power Company load", "Load in KW 12"])
def test_a_name_in_a_caption_is_no_unit(read, text):
    with pytest.warns(DataWarning, match="is not taken as the unit"):
        assert read(f"{text}\nhour,load\n1,700\n").demand == (700,)


@pytest.mark.parametrize("name", ["Hornsea 1.2 GW", "V90 2000 kW", "E-53 800kW", "V90_2000_kW"])
def test_a_rating_in_a_farms_name_is_no_unit(read, name):
    with pytest.warns(DataWarning, match="is not taken as the unit"):
        farms = read(wind=table(f"hour,{name}", each("{n}"))).renewables
    assert farms[name].power_output_maximum == rising(24)


@pytest.mark.parametrize("title", ["W1 kW", "farm_1_kw", "V90 2000 kW (kW)"])
def test_a_farms_name_may_be_followed_by_its_unit(read, title):
    [farm] = read(wind=table(f"hour,{title}", each("{n}"), lambda n: 2000)).renewables.values()
    assert set(farm.power_output_maximum) == {2}


def test_two_loads_are_both_named(refusal):
    line = refusal(table("hour,Load forecast,Actual load", each("{n},5")))
    assert "as 'Load forecast' and as 'Actual load'; keep one" in line


@pytest.mark.parametrize(
    "load",
    [
        "Prices in EUR per kWh\nhour,load\n1,2\n",
        "GW Power Company load in MW\nhour,load\n1,2\n",
        "Peak,900,kW\nhour,load\n1,2\n",
        "hour,load/kW\n1,2000\n",
        "hour,load (кВт)\n1,2000\n",
        "datetime_beginning_utc,mw\n3/1/2024 5:00:00 AM,2\n",
        "hour,load_kw\n1,2000\n",
        "time,load\nhh:mm,GW\n0:00,0.002\n",
        "Peak of 900 kW, at prices in $/kWh\nhour,load\n1,2\n",
        "All in kW\nhour,load (MW)\n1,2\n",
    ],
)
def test_a_unit_of_measure_is_read_wherever_it_is(read, load):
    assert read(load).demand == (2,)


@pytest.mark.parametrize(
    ("load", "fault"),
    [
        ("Load in % of the peak\nhour,load\n1,70\n", "speaks of %"),
        ("In kW or MW\nhour,load\n1,70\n", "speaks of kW and MW"),
        ("hour,load,notes\n1,950\n2,1,100\n", "line 3: a comma seems to split a number"),
        ("hour,load,reserve\n1,1,000\n", "line 2: a comma seems to split a number"),
        ("time,load\n1 March 2024 0:00,5\n1 March 2024 1:00,\n", "demand: has no value"),
        (table("hour,load", DAY, lambda n: -1 - n), "not -1 (and 23 more like it)"),
    ],
)
def test_figures_in_doubt_are_refused(refusal, load, fault):
    assert fault in refusal(load)


def test_the_implausible_quadratic_column_is_warned_of(read):
    with pytest.warns(DataWarning, match="'c' is the plausible quadratic one"):
        read(quadratic="a")


@pytest.mark.parametrize("is_turned", [False, True])
def test_units_copied_out_of_a_pdf(read, is_turned):
    text = (
        UNITS.replace("G", "Unit ").replace("Ton", "min up (h)").replace("Hcost", "hot start cost")
    )
    rows = [line.split(",") for line in text.splitlines()]
    if is_turned:
        rows[0][0] = ""
        rows = zip(*rows, strict=True)
    units = read(units="\n".join(map(" ".join, rows))).thermal_generators
    assert list(units) == ["Unit 1", "Unit 2"]
    assert list(units.values()) == list(read().thermal_generators.values())


@pytest.mark.parametrize(
    ("name", "page"),
    [("Блок", "cp1251"), ("Μονάδα", "cp1253"), ("Bełchatów", "cp1250"), ("机组", "gbk")],
)
def test_other_code_pages(read, name, page):
    with pytest.warns(DataWarning, match="code page"):
        case = read(units=UNITS.replace("G", name), encoding=page)
    assert list(case.thermal_generators) == [f"{name}1", f"{name}2"]


def test_a_workbooks_24_o_clock_and_its_formats(read, tmp_path):
    book = openpyxl.Workbook()
    for row in [("time", "W1"), *((datetime.time(n), 1000 * (99 + n)) for n in range(1, 24))]:
        book.active.append(row)
    book.active.append((1, 123_000))
    book.active["A25"].number_format = "h:mm"
    for cell in book.active["B"]:
        cell.number_format = '0 "kW"'
    book.save(tmp_path / "wind.xlsx")
    assert read().renewables["W1"].power_output_maximum == rising(24)


def test_the_axis_has_the_timestamps_and_the_length_of_short_periods():
    starts = pd.date_range("2024-10-27", periods=20, freq="15min", tz="Europe/Berlin")
    frame = pd.DataFrame({"time": starts[::-1], "load": 1})
    found = find_table(grids_of(frame, "load"), is_time_title, "the time")
    axis = read_time_axis(found, find_time_columns(found))
    assert (axis.period_minutes, axis.rows) == (15, list(range(20))[::-1])
    assert list(axis.starts) == list(starts)


def test_a_schedule_and_scenarios_are_sorted_by_date_and_converted():
    times = {"date": ["2024-03-02", "2024-03-01"], "hour": [1, 24]}
    data = tiny.case([50, 60], A=tiny.unit(10, 100, 2))
    assert check(build(data), pd.DataFrame(times | {"A (kW)": [60_000, 50_000]})).feasible
    case = load_case(data | {"wind_farms": {"N": tiny.farm(200, (5, 9))}})
    days = pd.DataFrame(times | {"scenario": "calm", "N_kW": [2000, 1000]})
    assert read_scenarios(case, days).available["N"].tolist() == [[1, 2]]
    later = days.assign(scenario="late", date="2024-03-02", hour=[3, 2])
    with pytest.raises(CaseError, match="give them the same hours"):
        read_scenarios(case, pd.concat([days, later], ignore_index=True))


@pytest.mark.parametrize(
    ("header", "suffix"),
    [("time,speed\n,knots", ""), ("time,speed", " kn")],
)
def test_speeds_in_knots(tmp_path, header, suffix):
    times = pd.date_range("2024-03-01", periods=120, freq="h")
    (path := tmp_path / "speeds.csv").write_text(
        table(header, times, lambda n: f"{1 + n % 17}{suffix}")
    )
    assert fit_wind(path).speeds.speed.max() == pytest.approx(17 * 1852 / 3600)


@pytest.mark.parametrize(
    ("caption", "factor"),
    [
        ("Mast 3, in knots", 1852 / 3600),
        ("Speed in miles per hour", 0.44704),
        ("Speed in kilometres per hour", 1 / 3.6),
        ("Speed in km h-1", 1 / 3.6),
        ("Speed (km h⁻¹)", 1 / 3.6),
        ("Unit: cm/s", 0.01),
        ("Station: Knots Landing", 1),
        ("Resolution 0.1 m/s", 1),
    ],
)
def test_the_caption_of_speeds(tmp_path, caption, factor):
    (path := tmp_path / "speeds.csv").write_text(f"{caption}\nhour,speed\n1,10\n", "utf-8")
    with pytest.warns(DataWarning, match="to be sure"):
        assert read_speeds(path).speed == pytest.approx([10 * factor])


@pytest.mark.parametrize("measure", ["0.1 m/s", "tenths of knots"])
def test_scaled_speeds_are_refused(tmp_path, measure):
    (path := tmp_path / "speeds.csv").write_text(f"Speed in {measure}\nhour,speed\n1,10\n")
    with pytest.raises(CaseError, match=f"speaks of {measure}"):
        read_speeds(path)
