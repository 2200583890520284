"""Valve points, zones and emissions in JSON and in tables."""

import numpy as np
import pandas as pd
import pytest

from tests.support.awkward import random_layout
from tests.support.tiny import case, unit
from ucmodel import CaseError, DataWarning, load_case
from ucmodel.io.export import FORMATS

ROW = {"unit": "G", "Pmin": 100, "Pmax": 400, "c2": 0.002, "c1": 8, "c0": 300}


def from_row(dispatch_only=True, **cells):
    tables = {"units": pd.DataFrame([ROW | cells]), "load": pd.DataFrame({"demand": [300]})}
    return load_case(tables, dispatch_only=dispatch_only).thermal_generators["G"]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"prohibited_zones": [[50, 70], [30, 55]]}, "30 to 55 MW and from 50 to 70 MW overlap"),
        ({"prohibited_zones": [[20, 100]]}, "covers the whole range"),
        ({"prohibited_zones": [[0, 500]]}, "covers the whole range"),
        ({"prohibited_zones": [[60, 40]]}, "must end above its beginning"),
        ({"prohibited_zones": [[40, 50, 60]]}, "zone 1: must be a pair"),
        ({"prohibited_zones": [[40]]}, "zone 1: its upper end: is missing"),
        ({"emissions": {"quadratic": -1}}, "emission curve is concave"),
        ({"valve_point": {"amplitude": 9}}, "valve_point: frequency: is missing"),
        (
            {"valve_point": {"amplitude": 9, "frequency": 42}},
            "valve points are more than the limit",
        ),
    ],
)
def test_a_fault_is_named(fields, cause):
    with pytest.raises(CaseError, match=f"unit A: .*{cause}"):
        load_case(case([50], A=unit(20, 100, 10) | fields))


def test_a_zone_without_effect_is_doubted():
    with pytest.warns(DataWarning, match="zone without effect"):
        load_case(case([50], A=unit(20, 100, 10) | {"prohibited_zones": [[150, 170]]}))


@pytest.mark.parametrize("option", ["emission_cap", "emission_price"])
def test_a_cap_or_a_price_needs_curves(option):
    assert getattr(load_case("kazarlis10-emissions", **{option: 5}), option) == 5
    with pytest.raises(CaseError, match=f"{option} is given, but no unit has an emission curve"):
        load_case("kazarlis10", **{option: 5})


@pytest.mark.parametrize(
    "cell",
    [
        "210 to 240.5; 350 to 380",
        "210-240.5, 350\u2013380 MW",
        "[210 240.5] [350 380]",
        "[[210,240.5],[350, 380]]",
        "(210; 240.5), (350; 380)",
        "210-240.5,350-380",
        "210-240,5 350-380",
        "210~240.5 & 350~380 mw",
        "[210 240.5; 350 380]",
        "[210-240.5, 350-380]",
        "{210, 240.5}, {350, 380}",
        [(np.int64(210), np.float64(240.5)), (350, 380)],
    ],
)
def test_zones_are_read_as_people_write_them(cell):
    assert from_row(POZ=cell).zones == ((210, 240.5), (350, 380))


@pytest.mark.parametrize(
    "cell",
    ["210", "210 240 350", "2026-10-20", "[210 240] 350", "210-240,5,350-380", "1-2 000 3-4"],
)
def test_what_is_no_pairs_is_refused(cell):
    with pytest.raises(CaseError, match="prohibited_zones: must be pairs"):
        from_row(POZ=cell)


def test_a_dispatch_table_loads_only_if_the_user_says_so():
    found = from_row(e=150, f=0.063)
    assert (found.must_run, found.unit_on_t0, found.valve_point.amplitude) == (True, True, 150)
    with pytest.raises(CaseError, match="give --dispatch-only"):
        from_row(dispatch_only=False)
    with pytest.raises(CaseError, match="needs both valve_amplitude and valve_frequency"):
        from_row(e=150)


@pytest.mark.parametrize("form", FORMATS)
def test_the_curves_are_read_back_as_they_were_written(form, tmp_path):
    written = load_case(random_layout(3) | {"emission_price": 0})
    for name, content in FORMATS[form](written).items():
        (tmp_path / name).write_bytes(content)
    fields = {"valve_point", "prohibited_zones", "emissions", "piecewise_production"}
    for name, found in load_case(tmp_path).thermal_generators.items():
        pair = found, written.thermal_generators[name]
        read, meant = (pd.json_normalize(each.model_dump(include=fields)) for each in pair)
        assert read.to_json(double_precision=8) == meant.to_json(double_precision=8)


def from_text(folder, text):
    (folder / "units.csv").write_text(text)
    (folder / "load.csv").write_text("demand\n150\n")
    return load_case(folder, dispatch_only=True).thermal_generators["G"]


@pytest.mark.parametrize("cell", ["-", "none", "NA", "n/a"])
def test_a_cell_may_say_that_there_are_no_zones(cell):
    assert from_row(POZ=cell).zones == ()


@pytest.mark.parametrize("below", ["", "H,50,200,0,9,0,\n"])
@pytest.mark.parametrize("more", ["90-100", "[90 100]", "90 to 100; 120 to 130"])
def test_zones_on_a_line_of_their_own_are_not_dropped(more, below, tmp_path):
    text = f"unit,Pmin,Pmax,c2,c1,c0,POZ\nG,50,200,0,8,0,60-70\n,,,,,,{more}\n{below}"
    with pytest.raises(CaseError, match="line 3 names no unit; put all") as refusal:
        from_text(tmp_path, text)
    assert len(refusal.value.faults) == 1


def test_the_figures_of_pairs_settle_the_decimal_mark(tmp_path):
    found = from_text(tmp_path, 'unit,Pmin,Pmax,cost_points\nG,50,200,"50: 900.5; 200: 2,100"\n')
    assert [point.cost for point in found.piecewise_production] == [900.5, 2100]


def test_an_unread_limit_is_not_held_against_the_curve(tmp_path):
    with pytest.raises(CaseError, match="p_min: must be a number") as refusal:
        from_text(tmp_path, "unit,Pmin,Pmax,cost_points\nG,fifty,200,50: 900; 200: 2100\n")
    assert len(refusal.value.faults) == 1
