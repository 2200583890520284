"""A file is read as its author means it, or the part that is left out is named."""

import io
import warnings

import openpyxl
import pandas as pd
import pytest

from ucmodel import CaseError, DataWarning, Result, load_case
from ucmodel.io.export import as_csv, as_json, as_workbook
from ucmodel.stored import MANIFEST
from ucmodel.wind import read_scenarios
from validation.output.manifest import Written, manifest_bytes

pytestmark = pytest.mark.filterwarnings("error::ucmodel.core.errors.DataWarning")
ZONE = "Europe/London"


def frames(name):
    files = as_csv(load_case(name))
    return {file.removesuffix(".csv"): pd.read_csv(io.BytesIO(raw)) for file, raw in files.items()}


def written(folder, files):
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return folder


@pytest.mark.parametrize("export", [as_csv, as_json, as_workbook])
@pytest.mark.parametrize("name", ["losses.csv", "Zones.xls", "stores.csv.gz"])
def test_a_table_in_the_folder_is_named_unless_we_wrote_it(tmp_path, export, name):
    listed = manifest_bytes({"schedule.csv": Written.of("solve", b"")})
    beside = {MANIFEST: listed, "schedule.csv": b"", "README.txt": b"", "~$units.xlsx": b""}
    load_case(written(tmp_path, export(load_case("wood4")) | beside))
    with pytest.warns(DataWarning, match=f": {name} is not read"):
        load_case(written(tmp_path, {name: b"1,2\n"}))


def test_a_sheet_or_a_frame_is_named_unless_it_is_empty(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(as_workbook(load_case("wood4"))["case.xlsx"]))
    book.create_sheet("Sheet1")
    book.create_sheet("Losses").append([1, 2])
    book.save(tmp_path / "units.xlsx")
    with pytest.warns(DataWarning, match="xlsx: sheet Losses is not read"):
        load_case(tmp_path / "units.xlsx")
    written(tmp_path, {"load.csv": b"hour,demand\n1,300\n"})
    with pytest.warns(DataWarning, match="xlsx: sheet load and sheet Losses are not read"):
        load_case(tmp_path)
    with pytest.warns(DataWarning, match="case: losses is not read"):
        load_case(frames("wood4") | {"losses": pd.DataFrame([[1]])})


def test_a_newer_format_of_our_own_is_refused_for_its_version(faults_of):
    newer = {"format_version": 2, "units": {}, "network": {"nodes": []}}
    assert faults_of(newer) == ["case: format_version: is 2, but this release reads version 1"]
    with pytest.raises(CaseError, match="format_version is 2"):
        Result.from_dict(newer)


@pytest.mark.parametrize("title", [f"Period ({ZONE})", "Settlement period"])
@pytest.mark.parametrize(("minutes", "first"), [(60, 1), (30, 1), (30, 0), (15, 1)])
@pytest.mark.parametrize("change", ["2023-03-26", "2023-10-29"])
@pytest.mark.parametrize(("before", "after"), [(1, 2), (0, 1), (1, 1)])
def test_numbered_periods_follow_the_clock(title, minutes, first, change, before, after):
    ends = (pd.Timestamp(change) + pd.Timedelta(days=days) for days in (-before, after))
    starts = pd.date_range(*ends, freq=f"{minutes}min", tz=ZONE, inclusive="left")
    load = pd.DataFrame({"Date": starts.strftime("%Y-%m-%d"), "demand": range(len(starts))})
    load[title] = load.groupby("Date").cumcount() + first
    with warnings.catch_warnings(record=True, action="always") as said:
        case = load_case({"units": frames("wood4")["units"], "load": load})
    shown = [start.isoformat(" ", "minutes") for start in starts]
    assert list(case.timestamps) == [each if ZONE in title else each[:16] for each in shown]
    assert case.demand == tuple(range(len(starts)))
    assert any(f"as they do in {ZONE}" in str(each.message) for each in said) == (ZONE not in title)


@pytest.mark.parametrize(
    ("title", "demand"),
    [
        ("Actual Total Load [MW] - France (FR)", 5000),
        ("Day-ahead Total Load Forecast [kW] - CTA|DE(50Hertz)", 5),
        ("Load (kW) - Germany (DE-LU)", 5),
    ],
)
def test_an_area_after_the_measure_is_no_measure(title, demand):
    load = pd.DataFrame({"hour": [1], title: [5000]})
    assert load_case(frames("wood4") | {"load": load}).demand == (demand,)


def test_a_zone_may_be_in_any_letter_case():
    load = pd.DataFrame({"TIME (EUROPE/LONDON)": ["2023-07-01 00:00"], "demand": [1]})
    assert load_case(frames("wood4") | {"load": load}).timestamps == ("2023-07-01 00:00+01:00",)


def test_text_with_a_point_is_in_doubt_beside_cells_that_hold_hundreds():
    load = pd.DataFrame({"hour": [1, 2], "demand": [950, "1.100"]})
    with pytest.raises(CaseError, match=r"may mean 1100 or 1\.1"):
        load_case(frames("wood4") | {"load": load})


def joined(frame):
    return pd.concat([frame[:2], frame[2:].reset_index(drop=True)])


@pytest.mark.parametrize(
    "renumbered",
    [
        joined,
        lambda frame: pd.concat([frame[:2], frame[2:].reset_index(drop=True)], keys=[0, 1]),
        lambda frame: frame.set_axis(3 * frame.index + 5),
        lambda frame: joined(frame).reset_index(),
        lambda frame: pd.read_csv(io.StringIO(joined(frame).to_csv())),
    ],
)
def test_the_numbers_of_a_frames_rows_mean_nothing(renumbered):
    tables = frames("grid6")
    assert load_case({name: renumbered(frame) for name, frame in tables.items()}) == load_case(
        tables
    )


def test_joined_frames_without_hours_keep_their_order():
    tables = frames("wood4")
    assert load_case(tables | {"load": joined(tables["load"][["demand"]])}) == load_case(tables)


def test_a_name_may_be_referred_to_in_any_letter_case():
    tables = frames("grid6")
    tables["outages"] = pd.DataFrame({"unit": tables["units"].unit[:1], "first": 1, "last": 2})
    expected = load_case(tables, contingencies="mine-city")
    for table, column in [("lines", "to_bus"), ("units", "bus"), ("outages", "unit")]:
        tables[table][column] = tables[table][column].str.swapcase()
    assert load_case(tables, contingencies="Mine-CITY") == expected
    layout = expected.model_dump()
    layout["network"]["reference_bus"] = "CITY"
    layout["network"]["lines"]["mine-city"]["from_bus"] = "MINE"
    network = load_case(layout).network
    assert (network.reference, network.lines["mine-city"].from_bus) == ("city", "mine")
    layout["network"]["buses"]["City"] = {}
    with pytest.raises(CaseError, match="there is no bus CITY"):
        load_case(layout)


@pytest.mark.parametrize("name", ["#N/A", "#DIV/0!", "#NAME?", "#REF!", "=1+1", "'#N/A"])
def test_a_name_that_a_spreadsheet_would_act_on_stays_text(tmp_path, name):
    layout = load_case("wood4").model_dump()
    profile = {"power_output_minimum": [0] * 8, "power_output_maximum": [5] * 8}
    case = load_case(layout | {"renewable_generators": {name: profile}})
    assert as_csv(case)["wind.csv"].startswith(f"hour,'{name}".encode())
    path = written(tmp_path, as_workbook(case)) / "case.xlsx"
    assert openpyxl.load_workbook(path)["wind"]["B1"].data_type == "s"
    assert list(load_case(path).renewables) == [name]


def test_numbers_that_repeat_for_each_scenario_or_date_are_its_hours():
    hours = pd.DataFrame({"W1": range(24)})[::-1]
    days = pd.concat([hours.assign(scenario=name) for name in ("calm", "windy")])
    found = read_scenarios(load_case("kazarlis10-wind"), days)
    assert found.available["W1"].tolist() == [[*range(24)]] * 2
    load = pd.concat([hours.assign(date=date) for date in ("2024-03-01", "2024-03-02")])
    tables = frames("wood4") | {"load": load.rename(columns={"W1": "demand"})}
    assert load_case(tables).demand == (*range(24),) * 2
