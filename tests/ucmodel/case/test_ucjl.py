"""UnitCommitment.jl's files. Those in tests/ucjl are ours, with optima from another model."""

import gzip
import json
import os
from pathlib import Path

import pytest

import heuristics
from tests.support.models import build
from ucmodel import CaseError, DataWarning, load_case, solve_exact
from ucmodel.core import limits
from ucmodel.io.export import as_json

FOLDER = Path(__file__).parents[2] / "ucjl"
OPTIMA = {"bus-11": 69769.9949, "bus-13": 49777.5714, "bus-14": 32436.4587}
OPTIMA |= {"grid-1": 13351.6359, "grid-9": 76552.2565}
MW, COST = "Production cost curve (MW)", "Production cost curve ($)"


def without_a_version(**unit):
    generator = {
        "Bus": "b",
        "Production cost curve (MW)": [0, 100],
        "Production cost curve ($)": [0, 1000],
        "Initial status (h)": 1,
    }
    return {
        "SOURCE": "ours",
        "Parameters": {"Time (h)": 1, "Time step (min)": 30},
        "Buses": {"b": {"Load (MW)": [50, 95]}},
        "Generators": {"g": generator | unit},
        "Reserves": {"Spinning (MW)": [10, 10]},
    }


def with_a_line(line=None, lost=None):
    usual = {"Source bus": "b", "Target bus": "c", "Susceptance (S)": 10}
    return {
        "Buses": {"b": {"Load (MW)": 1}, "c": {"Load (MW)": [2, 3]}},
        "Transmission lines": {"l": usual | (line or {})},
        "Contingencies": {"c1": lost} if lost else {},
    }


def test_several_buses_make_a_network_whose_contingencies_can_be_replaced():
    layout = without_a_version() | with_a_line(lost={"Affected generators": ["g"]})
    case = load_case(layout, contingencies="none")
    assert (case.demand, case.network.lines["l"].reactance) == ((3, 4), 0.1)


@pytest.mark.parametrize("name", OPTIMA)
def test_the_optimum_is_proven_and_found(name, tmp_path):
    (packed := tmp_path / "day.json.gz").write_bytes(
        gzip.compress((FOLDER / f"{name}.json").read_bytes())
    )
    case = load_case(packed)
    assert (case.name, load_case(json.loads(as_json(case)["case.json"])).model_dump()) == (
        "day",
        case.model_dump(),
    )
    exact, found = solve_exact(build(packed), gap=1e-8), heuristics.solve(build(packed))
    assert exact.cost == pytest.approx(OPTIMA[name], abs=1e-3)
    assert found.bound <= exact.cost <= found.cost + 1e-3 <= 1.01 * exact.cost


def test_a_benchmark_of_the_or_library():
    path = Path(os.environ.get("PGLIB_UC", "."), "..", "grids", "ucjl", "orlib-10.json.gz")
    if not path.exists():
        pytest.skip("UnitCommitment.jl's files do not lie beside PGLIB_UC")
    found = heuristics.solve(build(path))
    assert found.bound <= 1_931_171.61 <= found.cost <= 1.002 * 1_931_171.62


def test_costs_are_for_each_period_and_every_unit_offers_the_old_reserve():
    assert solve_exact(build(without_a_version())).cost == pytest.approx(10 * 140 + 5 * 1000)
    barred = without_a_version(**{"Provides spinning reserves?": False})
    assert solve_exact(build(barred)).status == "infeasible"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"Reserves": {"r": {"Type": "flexiramp", "Amount (MW)": 5}}}, "reserve r: a flexiramp"),
        ({"Buses": {"b": {"Load (MW)": 1}, "c": {"Load (MW)": 1}}}, "2 islands.*rest: c"),
        (with_a_line({"Target bus": "z"}), "line l: there is no bus z"),
        (with_a_line({"Susceptance (S)": 0}), "lines: l: has a susceptance of 0"),
        (with_a_line({"Susceptance (S)": 1e12}), "line l: has no reactance"),
        (with_a_line(lost={"Affected generators": ["g"]}), "c1: the loss of a generator"),
        (with_a_line(lost={"Affected units": ["g"]}), "c1: the loss of a generator"),
        (with_a_line(lost={"Affected lines": ["l", "m"]}), "c1: the loss of several lines"),
        (with_a_line(lost={"Affected lines": ["m"]}), "contingencies: there is no line m"),
        ({"Buses": {"b": {"Load (MW)": [1, "x"]}}}, r"Buses: b: Load \(MW\): period 2: must be a"),
        ({"Buses": {"b": {"Load (MW)": [1]}}}, "needs a value for each of 2 periods"),
        (
            {"Parameters": {"Time (h)": 1, "Version": "0.5", "New": 1}, "Branches": {"l": {}}},
            "version 0.5",
        ),
        ({"Interfaces": {"i": {}}}, "'Interfaces' is not known"),
        (without_a_version(Bus="z"), "Generators: g: there is no bus z"),
        (without_a_version(**{"Maximum daily starts": 2}), "Maximum daily starts: is not a known"),
        (without_a_version(**{"Reserve eligibility": ["r9"]}), "there is no reserve r9"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(change, cause):
    with pytest.raises(CaseError, match=cause):
        load_case(without_a_version() | change)


@pytest.mark.parametrize(
    ("unit", "repair"),
    [
        ({MW: [0, 50, 100], COST: [0, 1000, 1500]}, "a cost curve"),
        ({"Startup costs ($)": [9, 5], "Startup delays (h)": [1, 4]}, "a startup cost"),
        ({MW: [[10, 30], 100], "Startup limit (MW)": 20}, "a startup limit"),
    ],
)
def test_what_that_package_would_repair_is_named(unit, repair):
    with pytest.warns(DataWarning, match=f"would raise {repair}.*as written: g$"):
        load_case(without_a_version(**unit))


def test_the_limit_on_size_holds_after_unpacking(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    (path := tmp_path / "day.json.gz").write_bytes(packed := gzip.compress(b" " * 5000))
    with pytest.raises(CaseError, match="unpacks to more than the limit"):
        load_case(path)
    path.write_bytes(packed[:12])
    with pytest.raises(CaseError, match="damaged or cut short"):
        load_case(path)
