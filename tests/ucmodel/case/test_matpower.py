import json
import math
import os
import warnings
from pathlib import Path

import pytest

from ucmodel import CaseError, DataWarning, build_model, load_case, solve_exact
from ucmodel.case.network import NO_LIMIT
from ucmodel.core import limits
from ucmodel.io.export import as_csv

PAIR = """function mpc = pair
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
    1 2 0 0 0 0;
    2 3 85 0 5 0;
];
mpc.gen = [
    1 0 0 0 0 1 100 1 200 0;
    2 0 0 0 0 1 100 0 200 0;
];
mpc.branch = [
    1 2 0 0.1 0 0 0 0 0 0 1;
    1 2 0 0.10 0 0 0 0 0 0 1;
];
mpc.gencost = [
    2 0 0 3 0.01 10 7;
    2 0 0 2 1 0;
];
"""
FIRST, SECOND, COST = "1 2 0 0.1 0 0 0 0 0 0 1", "1 2 0 0.10 0 0 0 0 0 0 1", "2 0 0 3 0.01 10 7"
LAST_BUS, NAMES = "2 3 85 0 5 0;", "mpc.gen_name = {'G2' 'it''s; 5%'; 'G1' 'b'};"


@pytest.fixture
def pair(tmp_path):
    def write(old="", new="", more=""):
        assert old in PAIR
        (path := tmp_path / "pair.m").write_text(PAIR.replace(old, new) + more)
        return path

    return write


def solved(path):
    return solve_exact(build_model(load_case(path)), gap=0).to_dict()


def flows(path):
    return {line: mw for line, [mw] in solved(path)["flows"].items()}


def two_units(**own):
    units = load_case("wood4").model_dump()["thermal_generators"]
    chosen = {"G1": units["G1"] | own, "G2": units["G2"]}
    return {"time_periods": 2, "demand": [200, 300], "thermal_generators": chosen}


def test_a_tap_multiplies_the_reactance(pair):
    found = flows(pair(SECOND, "1 2 0 0.1 0 0 0 0 1.25 0 1"))
    assert found == pytest.approx({"1-2": 50, "1-2#2": 40})


def test_an_open_branch_is_left_out_and_the_others_keep_their_names(pair):
    assert flows(pair(SECOND, SECOND[:-1] + "0")) == pytest.approx({"1-2": 90})
    assert flows(pair(FIRST, FIRST[:-1] + "0")) == pytest.approx({"1-2#2": 90})


@pytest.mark.parametrize("base", [100, 50])
def test_a_phase_shift_agrees_with_the_angles(pair, base):
    path = pair(SECOND, "1 2 0 0.1 0 0 0 0 0 3 1")
    path.write_text(path.read_text().replace("MVA = 100", f"MVA = {base}"))
    shift = math.radians(3)
    angle = (90 / base * 0.1 + shift) / 2  # since angle / x + (angle - shift) / x carries the load
    expected = {"1-2": base * angle / 0.1, "1-2#2": base * (angle - shift) / 0.1}
    assert flows(path) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("rates", "expected"),
    [("0 9 0", (None, None)), ("60 9 0", (60, NO_LIMIT)), ("0 9 80", (None, 80))],
)
def test_a_limit_of_0_is_none(pair, rates, expected):
    line = load_case(pair(FIRST, f"1 2 0 0.1 0 {rates} 0 0 1")).network.lines["1-2"]
    assert (line.limit, line.emergency_limit, line.overload_price) == (*expected, None)


@pytest.mark.parametrize(
    ("curve", "cost"),
    [
        (COST, 81 + 900 + 7),
        ("2 500 0 4 0 0 10 0", 900),
        ("1 0 0 3 0 0 50 500 200 3500", 1300),
        ("1 0 0 2 10 100 20 300 0 0", 1700),
        ("1 0 0 3 -20 -150 -10 -100 200 2000", 900),
    ],
)
def test_alone_it_is_one_hour_of_the_generators_in_service(pair, curve, cost):
    case = load_case(path := pair(COST, curve))
    assert (case.name, case.demand, [*case.units]) == ("pair", (90,), ["G1"])
    assert case.network.reference == "2"
    assert solved(path)["cost"] == pytest.approx(cost)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\n", "\r\n"),
        ("\n", " % it's [a remark; mpc.bus(1) = 2\n"),
        ("function", "\ufefffunction"),
        ("mpc", "grid"),
        (";\n", "\n"),
        (";\n    ", "; "),
        (FIRST, "1, 2,0 ... and so on\n 1e-1, 0 0 0 0 0 0 +1."),
        ("mpc.gen =", "%{\nmpc.gen = [1];\n%}\ndefine_constants;\nmpc.gen ="),
        (LAST_BUS, f"{LAST_BUS} 3 4 0 0 0 0"),
    ],
)
def test_the_spelling_does_not_matter(pair, old, new):
    assert load_case(pair()) == load_case(pair(old, new))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (FIRST, "1 9" + FIRST[3:], "line 13: branch: there is no bus 9"),
        ("0.10", "0", "line 14: branch 1-2#2: has no reactance"),
        (LAST_BUS, f"{LAST_BUS} 7 1 0 0 0 0", "2 islands.*rest: 7"),
        (LAST_BUS, f"{LAST_BUS} 7 4 3 0 0 0", "bus 7: is isolated .* load of 3 MW"),
        (LAST_BUS, f"{LAST_BUS} 1 1 0 0 0 0", "bus 1: is listed more than once"),
        ("1 2 0 0 0 0;", "1 4 0 0 0 0;", "is in service, but bus 1 is isolated"),
        ("0.10", "1/10", "line 14: branch: must hold plain numbers, not '1/10'"),
        ("0.10", "0.1 0", "line 14: branch: has 12 columns, and the first row has 11"),
        ("0.10", "NaN", "reactance: must be"),
        ("1 0;\n];", "1 0;", "line 16: a bracket is never closed"),
        ("'2'", "'3'", "is of version 3"),
        ("mpc.bus", "bus", "has no table mpc.bus"),
        ("mpc.branch", "mpc.other", "mpc.branch is missing"),
        ("mpc.gencost", "mpc.other", "needs .* mpc.gencost"),
        (COST, "2 0 0 4 1 0 10 0", "line 17: gencost of G1: .* above the quadratic"),
        (COST, "2 0 0 4 1 0", "NCOST is 4, and 2 figures follow"),
        (COST, "2 0 0 3 -1 10 0", "gen G1: the fuel cost is not convex"),
        ("1 200 0;", "1 200 -5;", "gen G1: PMIN is -5 MW"),
    ],
)
def test_a_fault_is_named_with_its_place(pair, old, new, cause):
    with pytest.raises(CaseError, match=rf"pair\.m: .*{cause}"):
        load_case(pair(old, new))


@pytest.mark.parametrize(
    "statement",
    [
        "mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / 2;",
        "mpc = scale_load(2, mpc);",
        "[mpc, ok] = change(mpc);",
        "mpc.baseMVA = 10;",
        "mpc.bus(mpc.bus(:, 2) == 3, 3) = 0;",
        "double_the_load;",
        "if big, x = 1; end",
    ],
)
def test_a_file_that_goes_on_to_change_its_tables_is_refused(pair, statement):
    with pytest.raises(CaseError, match=r"line 21: .* may change the tables"):
        load_case(pair(more=f"Vbase = mpc.bus(1, 2) * 1e3;\n{statement}\n"))


def test_what_is_left_out_is_warned_of(pair):
    with pytest.warns(DataWarning, match="DC lines are left out, and carry nothing: 1-2$"):
        load_case(pair(more="mpc.dcline = [1 2 1; 2 1 0];"))
    with pytest.warns(DataWarning, match="until it is convex.*: G1$"):
        load_case(pair(COST, "1 0 0 3 0 0 50 1000 200 1500"))


def warnings_of(*source, **options):
    with warnings.catch_warnings(record=True, action="always") as said:
        load_case(*source, **options)
    return [str(each.message).partition("pair.m: ")[2] for each in said]


def test_every_further_table_is_named(pair):
    tables = "mpc.switch = [1 2]; mpc.softlims.a = 1; mpc.softlims.b = []; mpc.storage = [ ];"
    path = pair(more=f"{tables} mpc.bus_name = {{'a'; 'b'}}; {NAMES}")
    expected = ["mpc.switch is not read", "mpc.softlims is not read"]
    assert warnings_of(path) == warnings_of(two_units(), network=path) == expected


@pytest.mark.parametrize(
    ("rate", "angles", "can_bind"),
    [
        (0, "-30 30", True),
        (0, "-120 120", True),
        (0, "-360 360", False),
        (0, "0 0", False),
        (100, "-30 30", False),  # 100 MW need 5.7 degrees
        (100, "0 30", True),
        (100, "-360 0", True),
        (100, "10 30", True),
    ],
)
def test_a_limit_on_angles_is_named_if_it_can_bind(pair, rate, angles, can_bind):
    path = pair(f"{FIRST};\n    {SECOND}", f"1 2 0 0.1 0 {rate} 0 0 0 0 1 {angles}")
    assert warnings_of(path) == (["the limits on angles are left out: 1-2"] if can_bind else [])


def test_too_many_rows_or_cells_are_refused(pair, monkeypatch):
    with pytest.raises(CaseError, match="bus has more rows than the limit of 20,000"):
        load_case(pair(LAST_BUS, LAST_BUS * (limits.BUSES + 1)))
    monkeypatch.setattr(limits, "TABLE_CELLS", 100)
    with pytest.raises(CaseError, match="has more than the limit of 100 cells"):
        load_case(pair(FIRST, FIRST + " 0" * 100))


def test_a_case_is_put_on_the_network_by_its_own_buses_or_by_name(pair):
    case = load_case(two_units(), network=pair(more=NAMES), contingencies="all")
    assert {g: unit.bus for g, unit in case.units.items()} == {"G1": "2", "G2": "1"}
    assert {b: bus.load_share for b, bus in case.network.buses.items()} == {"1": 0, "2": 90}
    assert (case.demand, case.network.contingencies) == ((200, 300), ("1-2", "1-2#2"))
    assert load_case(two_units(bus=1), network=pair(more=NAMES)).units["G1"].bus == "1"
    with pytest.raises(CaseError, match=r"pair\.m has no gen_name that places them: G2\."):
        load_case(two_units(bus=1), network=pair())
    with pytest.raises(CaseError, match="unit G1: there is no bus 9"):
        load_case(two_units(bus=9), network=pair(more=NAMES))


def test_a_folder_of_tables_may_hold_the_network(pair, tmp_path):
    for name, content in as_csv(load_case(two_units())).items():
        (tmp_path / name).write_bytes(content)
    pair(more=NAMES).rename(tmp_path / "network.m")
    assert load_case(tmp_path).network == load_case(two_units(), network=pair(more=NAMES)).network
    (tmp_path / "bus_load.csv").write_text("hour,1,2\n1,50,150\n2,0,300\n")
    assert load_case(tmp_path).network.buses["1"].demand == (50, 0)
    (tmp_path / "network.m").write_text("plot(1)")
    with pytest.warns(DataWarning) as caught:
        assert load_case(tmp_path).network is None
    assert "network.m is not read" in str(caught[0].message)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"to_bus": "z"}, "line town-village: there is no bus z"),
        ({"reactance": 0}, "line town-village: has no reactance"),
        ({"to_bus": "city"}, "falls into 2 islands.*rest: village"),
    ],
)
def test_a_network_in_json_is_checked_wherever_it_is_given(tmp_path, change, cause):
    layout = load_case("grid6").model_dump()
    layout["network"]["lines"]["town-village"] |= change
    (path := tmp_path / "grid.json").write_text(json.dumps(layout["network"]))
    with pytest.raises(CaseError, match=rf"grid\.json: {cause}"):
        load_case("grid6", network=path)
    with pytest.raises(CaseError, match=f"network: {cause}"):
        load_case(layout)


def test_the_contingencies_are_replaced():
    def lost(given, case="grid6"):
        return load_case(case, contingencies=given).network.contingencies

    assert (lost("none"), len(lost("all"))) == ((), 8)
    assert lost("mine-city, mill-port") == lost(["mine-city", "mill-port"])
    with pytest.raises(CaseError, match="contingencies: there is no line l9"):
        lost("l9")
    with pytest.raises(CaseError, match="wood4: has no network"):
        lost("all", "wood4")


def test_rts_gmlc_is_the_grid_of_its_other_file():
    folder = Path(os.environ.get("PGLIB_UC", "."))
    if not (grids := folder / ".." / "grids" / "rts").exists():
        pytest.skip("the grid of RTS-GMLC does not lie beside PGLIB_UC")
    with pytest.warns(DataWarning, match="DC lines .* 113-316"):
        ours = load_case(folder / "rts_gmlc" / "2020-07-06.json", network=grids / "RTS_GMLC.m")
    theirs = load_case(grids / "2020-07-06.json.gz")
    assert (len(ours.network.buses), len(ours.network.lines)) == (73, 120)
    assert all(name.startswith(d.bus) for name, d in (ours.units | ours.renewables).items())
    pairs = [*zip(ours.network.lines.values(), theirs.network.lines.values(), strict=True)]
    assert all(line.limit == other.limit for line, other in pairs)
    # The other file leaves out the transformers' taps.
    assert {round(line.reactance / other.reactance, 3) for line, other in pairs} == {1, 1.015, 1.03}
