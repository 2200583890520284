"""`ucmodel cases NAME --out DIR`."""

import io
import json

import openpyxl
import pytest

from tests.support import tiny
from tests.support.models import build, close_to
from ucmodel import load_case, solve_exact
from ucmodel.io.export import as_workbook

NAMES = ["<b>", "=1+1", "[red]", "G_1 & $x$", "hour", "日本", "1,5", '"', "007", "'=x"]


@pytest.fixture
def saved(tmp_path):
    def save(layout):
        (tmp_path / "given.json").write_text(json.dumps(layout))
        return tmp_path / "given.json"

    return save


@pytest.mark.parametrize("form", ["csv", "xlsx", "json"])
def test_a_bundled_case_reads_back(run, tmp_path, form):
    assert run("cases", "ieee19", "--out", tmp_path, "--format", form).status == 0
    case, bundled = load_case(tmp_path), load_case("ieee19")
    assert (case.demand, case.thermal_generators) == (bundled.demand, bundled.thermal_generators)
    assert case.reserves == pytest.approx(bundled.reserves, rel=1e-14)


def test_the_law_of_the_wind_is_kept_unless_tables_are_asked_for(run, tmp_path):
    bundled = load_case("kazarlis10-wind")
    run("cases", bundled.name, "--out", tmp_path / "law")
    assert load_case(tmp_path / "law") == bundled
    out = run("cases", bundled.name, "--out", tmp_path / "mean", "--format", "csv").out
    assert "expected output" in out
    wind = load_case(tmp_path / "mean").renewables["W1"].power_output_maximum
    assert sum(wind) == pytest.approx(3151.567, abs=1e-3)


@pytest.mark.seeds(12)
def test_a_written_case_has_the_same_optimum(run, saved, tmp_path, seed):
    data, best = tiny.solved(seed)
    assert run("cases", saved(data), "--out", tmp_path / "out").status == 0
    assert solve_exact(build(tmp_path / "out")).cost == (best and close_to(best.cost))


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.usefixtures("no_rendering")
def test_names_read_back_and_are_no_formulas(run, saved, tmp_path, form):
    unit = tiny.unit(10, 100, 2, hours_on=1, power_output_t0=50, ramp_up_limit=30, must_run=1)
    path = saved(tiny.case([500], **dict.fromkeys(NAMES, unit)))
    assert run("cases", path, "--out", tmp_path / "out", "--format", form).status == 0
    units = load_case(tmp_path / "out").thermal_generators
    assert list(units) == NAMES
    assert {(u.ramp_up, u.initial_power, u.must_run) for u in units.values()} == {(30, 50, True)}
    if form == "xlsx":
        sheet = openpyxl.load_workbook(tmp_path / "out" / "case.xlsx")["units"]
        assert {cell.data_type for cell in sheet["A"]} == {"s"}
    run("solve", tmp_path / "out", "--method", "exact", "--out", tmp_path / "solved")
    assert run("check", path, tmp_path / "solved" / "schedule.csv").status == 0


@pytest.mark.parametrize(
    ("name", "fields", "cause"),
    [
        ("A", {"startup": tiny.tiers((1, 1), (2, 2), (3, 3))}, "the start tiers of unit A"),
        (" A", {}, "the names as typed"),
    ],
)
def test_what_tables_cannot_hold_goes_to_json(run, saved, tmp_path, name, fields, cause):
    path = saved(tiny.case([50], **{name: tiny.unit(10, 100, 2, **fields)}))
    status, _, err = run("cases", path, "--out", tmp_path / "out", "--format", "csv")
    assert (status, cause in err) == (2, True)
    run("cases", path, "--out", tmp_path / "out")
    assert load_case(tmp_path / "out") == load_case(path)


def test_edits_are_never_overwritten(run, tmp_path):
    (tmp_path / "load.csv").write_text("mine")
    assert run("cases", "kazarlis10", "--out", tmp_path).status == 2
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"load.csv": "mine"}


def test_a_workbooks_columns_are_as_wide_as_their_titles():
    book = openpyxl.load_workbook(io.BytesIO(as_workbook(load_case("kazarlis10"))["case.xlsx"]))
    assert book["units"].column_dimensions["D"].width == len("cost_quadratic") + 2
