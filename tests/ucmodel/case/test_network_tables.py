import io
import os
from pathlib import Path

import pandas as pd
import pytest

from ucmodel import CaseError, DataWarning, build_model, load_case, solve_exact
from ucmodel.core import limits
from ucmodel.io.export import FORMATS
from validation.cli.commands import cases
from validation.cli.options import Options

UNITS = """unit,bus,p_min,p_max,cost_quadratic,cost_linear,cost_constant
cheap,1,0,200,0,10,0
dear,2.0,0,200,0,30,0
"""
TRIANGLE = {
    "units": UNITS,
    "load": "hour,demand\n1,150\n",
    "buses": "bus,load_share,reference\n1,0,\n2,0,yes\n3,1,\n",
    "lines": "From,To,x (p.u.),Rating (MVA)\n1,2,0.1,\n2,3,0.1,\n1,3,0.1,80\n",
}
FULL = TRIANGLE | {
    "load": "hour,demand,wind\n1,150,5\n2,90,6\n",
    "buses": "bus,load_share,reference,renewables\n1,0,,\n2,0,yes,wind\n3,1,,\n",
    "lines": "line,from_bus,to_bus,reactance,limit,emergency_limit,overload_price,phase_shift,N-1\n"
    "a,1,2,0.1,,,,,yes\nb,2,3,0.2,70,1e9,,-2.5,no\nc,1,3,0.1,80,90,15,,1\n",
    "bus_load": "hour,Bus 1 (MW),2.0\n2,7,8\n1,-20,30\n",
    "stores": "store,bus,level_maximum,charge_maximum,discharge_maximum\ncell,3,10,5,5\n",
}


@pytest.fixture(params=["folder", "workbook", "frames"])
def read(request, tmp_path):
    def load(tables):
        frames = {name: pd.read_csv(io.StringIO(text)) for name, text in tables.items() if text}
        if request.param == "frames":
            return load_case(frames, dispatch_only=True)
        if request.param == "folder":
            return load_case(written(tmp_path, tables), dispatch_only=True)
        with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
            for name, frame in frames.items():
                frame.to_excel(book, sheet_name=name, index=False)
        return load_case(path, dispatch_only=True)

    return load


def written(folder, tables):
    for name in filter(tables.get, tables):
        (folder / f"{name}.csv").write_text(tables[name])
    return folder


def figures(case):
    return case.model_dump(exclude={"name"})


def test_the_triangle_has_its_known_cost(read):
    case = read(TRIANGLE)
    assert ([*case.network.lines], case.network.reference) == (["1-2", "2-3", "1-3"], "2")
    assert solve_exact(build_model(case)).cost == pytest.approx(2700)


def test_every_column_is_read(read):
    case = read(FULL)
    network = case.network
    assert [bus.demand for bus in network.buses.values()] == [(-20, 7), (30, 8), None]
    assert (case.demand, network.contingencies) == ((150, 90), ("a", "c"))
    assert (case.renewables["wind"].bus, case.stores["cell"].bus) == ("2", "3")
    b, c = network.lines["b"], network.lines["c"]
    assert (b.phase_shift, c.limit, c.emergency_limit, c.overload_price) == (-2.5, 80, 90, 15)


def test_the_loads_of_the_buses_need_no_other(read):
    case = read(TRIANGLE | {"load": "", "buses": "", "bus_load": "hour,1,3,Total\n1,-20,100,80\n"})
    assert (case.demand, case.network.buses["1"].demand) == ((80,), (-20,))


def test_a_header_names_a_bus_in_any_letter_case(tmp_path):
    tables = {"lines": "from,to,x\n1,2,1\n2,City,1\n", "bus_load": "hour,CITY (kW)\n1,500\n"}
    case = load_case(written(tmp_path, tables | {"units": UNITS}), dispatch_only=True)
    assert case.network.buses["City"].demand == (0.5,)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("1,2,1\n2,9,1", "lines.*: line 2-9: there is no bus 9"),
        ("1,2,1\n2,3,0", "lines.*: line 2-3: has no reactance"),
        ("1,2,1\n2,1,1", "2 islands.*rest: 3"),
    ],
)
def test_a_broken_grid_is_refused_by_name(read, lines, cause):
    with pytest.raises(CaseError, match=cause):
        read(TRIANGLE | {"lines": f"from,to,x\n{lines}\n"})


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"units": UNITS.replace("2.0", "9")}, "unit dear: there is no bus 9"),
        ({"lines": "from,to\n1,2\n"}, "lines.csv: column reactance is missing"),
        ({"lines": "from,to,x,limit (kW)\n1,2,1,5\n"}, "must be in MW"),
        ({"lines": "from,to,x,contingency\n1,2,1,maybe\n"}, "1-2: contingency: must be yes or no"),
        ({"buses": "bus,share\n1,1\n1.0,1\n"}, "buses.csv: bus 1: is listed more than once"),
        ({"buses": "bus,slack\n1,1\n2,1\n3,0\n"}, "bus 2: is the reference, and so is bus 1"),
        ({"buses": FULL["buses"]}, "buses.csv: bus 2: there is no renewable wind"),
        ({"load": FULL["load"]}, "in the column renewables: wind"),
        ({"bus_load": "hour,9\n1,5\n"}, "bus_load.csv: column '9': there is no bus 9"),
        ({"bus_load": "hour,3\n1,5\n2,5\n"}, "bus_load.csv: does not cover the load's hours"),
        ({"bus_load": "hour,3\n1,5\n", "buses": ""}, "hour 1: .* 5 MW, and .*load.csv has 150"),
        ({"bus_load": "hour,3\n1,5\n", "load": ""}, "load_share has none to share"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, change, cause):
    with pytest.raises(CaseError, match=cause):
        load_case(written(tmp_path, TRIANGLE | change), dispatch_only=True)


def test_too_many_lines_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "LINES", 2)
    with pytest.raises(CaseError, match=r"lines\.csv: 3 rows are more than the limit of 2"):
        load_case(written(tmp_path, TRIANGLE), dispatch_only=True)


@pytest.mark.parametrize("read", ["folder", "workbook"], indirect=True)
def test_such_tables_are_not_read_beside_units_without_buses(read):
    units = UNITS.replace("bus,", "").replace(",1,", ",").replace(",2.0,", ",")
    others = {"buses": "route,seats\n7,40\n", "lines": "poem\nroses\n", "line": "a\nb\n"}
    with pytest.warns(DataWarning, match="buses.* are not read: the units have no column bus"):
        assert read(TRIANGLE | others | {"units": units}).network is None


@pytest.mark.parametrize("form", FORMATS)
def test_each_format_reads_back_the_same(tmp_path, form):
    case = load_case(written(tmp_path, FULL), dispatch_only=True)
    (out := tmp_path / "out").mkdir()
    for name, content in FORMATS[form](case).items():
        (out / name).write_bytes(content)
    assert figures(load_case(out)) == figures(case)


@pytest.mark.parametrize(
    ("line", "cause"),
    [({"limit": [90] * 24}, "the lists of line mine-mill"), ({"phase_shift": 1}, "a base of 50")],
)
def test_tables_refuse_what_they_would_lose(line, cause):
    layout = load_case("grid6").model_dump()
    layout["network"]["base_mva"] = 50
    layout["network"]["lines"]["mine-mill"] |= line
    with pytest.raises(CaseError, match=f"tables cannot hold .*{cause}"):
        FORMATS["csv"](load_case(layout))


@pytest.mark.parametrize("number", [None, *range(1, 11)])
def test_what_the_command_writes_reads_back_the_same(tmp_path, number):
    made = Path(os.environ.get("PGLIB_UC", "."), "..", "grids", "made", f"grid-{number}.json")
    if number and not made.exists():
        pytest.skip("the made grids do not lie beside PGLIB_UC")
    source = str(made) if number else "grid6"
    cases.run(Options(case=source, out=tmp_path, as_json=True))
    ours, theirs = load_case(tmp_path), load_case(source)
    assert ours.reserves == pytest.approx(theirs.reserves)
    assert figures(ours) | {"reserves": None} == figures(theirs) | {"reserves": None}
    assert (tmp_path / "lines.csv").exists() == (number is None)
