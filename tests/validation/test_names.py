"""A name that a user chooses never collides with one that we make."""

import json

import pandas as pd
import pytest

from tests.support import tiny
from tests.support.models import build
from ucmodel import CaseError, DataWarning, Schedule, load_case, solve_exact
from ucmodel.display.schedule_text import output_text
from ucmodel.io.place_names import LineNamer
from ucmodel.wind import read_scenarios
from validation import check
from validation.campaigns.running import case_names
from validation.common.tabular import Table
from validation.output.results import result_files

pytestmark = pytest.mark.filterwarnings("error::ucmodel.core.errors.DataWarning")
STAMPS = ["2025-01-01 00:00", "2025-01-01 01:00", "2025-01-01 02:00"]


def case_of(unit="A", *farms):
    """With one farm, the unit gives 150 MWh at 2 each."""
    farm = {"power_output_minimum": [0] * 3, "power_output_maximum": [10] * 3}
    data = tiny.case([50, 60, 70], **{unit: tiny.unit(10, 100, 2)})
    return data | {"renewable_generators": dict.fromkeys(farms, farm)}


@pytest.mark.parametrize("timestamps", [None, STAMPS])
@pytest.mark.parametrize("name", ["hour", "Hour", "time", "day", "year", "A (again)"])
@pytest.mark.parametrize("is_unit", [True, False])
def test_our_own_tables_are_read_back(tmp_path, name, is_unit, timestamps):
    data = case_of(name, "W") if is_unit else case_of("A", name)
    model = build(data | {"timestamps": timestamps})
    files = result_files(solve_exact(model))
    for file in ("schedule.csv", "commitment.csv"):
        titles = files[file].decode().splitlines()[0].casefold().split(",")
        assert len(set(titles)) == len(titles)
        (tmp_path / file).write_bytes(files[file])
        assert check(model, tmp_path / file).cost == pytest.approx(300)


def test_the_hours_of_a_commitment_are_not_the_output_of_a_farm():
    commitment = pd.DataFrame({"hour": [1, 2, 3], "A": 1})
    assert check(build(case_of("A", "hour")), commitment).cost == pytest.approx(300)


def test_a_table_keeps_the_hour_beside_a_unit_called_so():
    table = Table.hourly("", "", pd.DataFrame({"hour": [80.0]}, index=[1]), repr)
    assert table.records() == [{"hour number": 1, "hour": 80.0}]


def test_a_store_and_a_line_are_not_taken_for_the_system():
    store = {"charge": [0.0], "discharge": [5.0], "level": [0.0]}
    operation = {quantity: {"unserved": mw} for quantity, mw in store.items()}
    operation |= {"unserved": {"system": [7.0]}, "overload": {"system": [3.0]}}
    tables = {"commitment": {"A": [1]}, "dispatch": {"A": [100.0]}, "operation": operation}
    schedule = Schedule.from_dict(tables)
    shown = output_text(schedule).loc[1].to_dict()
    assert shown == {"A": "100", "unserved": "5", "unserved (system)": "7"}
    assert "the limits of system in 1 hour" in schedule.concessions()[1]


@pytest.mark.parametrize("name", ["weight", "Weight", "probability", "scenario", "hour", "day"])
def test_a_farm_is_told_from_the_keys_of_its_scenarios(name):
    rows = [(s, t, 0.25 + 0.5 * s, 3 + s + t) for s in (0, 1) for t in (1, 2, 3)]
    table = pd.DataFrame(rows, columns=["scenario", "hour", "weight", name])
    days = read_scenarios(load_case(case_of("A", name)), table)
    assert days.available[name].tolist() == [[4, 5, 6], [5, 6, 7]]
    assert days.weights.tolist() == [0.25, 0.75]


def test_farms_that_are_spelt_alike_are_not_mixed_up():
    case = load_case(case_of("A", "Sun", "sun"))
    table = pd.DataFrame({"scenario": 1, "hour": [1, 2, 3]})
    assert list(read_scenarios(case, table.assign(**{"Sun (MW)": 5})).available) == ["Sun"]
    with pytest.raises(CaseError, match="'SUN' is not one of"):
        read_scenarios(case, table.assign(SUN=5))


def test_lines_between_buses_with_dashes_get_names_of_their_own():
    namer = LineNamer()
    assert [namer("a", "b-c"), namer("a-b", "c")] == ["a-b-c", "a-b-c#2"]


@pytest.mark.parametrize("name", ["Mean", "Total"])
def test_a_unit_that_is_taken_for_a_summary_is_named(name):
    units = {"unit": ["A", "B", name], "p_min": 10, "p_max": [100, 100, 200]}
    units |= {"cost_quadratic": 0, "cost_linear": 2, "cost_constant": 0}
    tables = {"units": pd.DataFrame(units), "load": pd.DataFrame({"hour": [1], "demand": [50]})}
    with pytest.warns(DataWarning, match=f"the row '{name}' is taken for a summary"):
        load_case(tables, dispatch_only=True)


def test_buses_that_the_units_tell_apart_by_letter_case_stay_apart():
    units = {"unit": ["A", "B"], "bus": ["n", "N"], "p_min": 0, "p_max": 100}
    units |= {"cost_quadratic": 0, "cost_linear": 2, "cost_constant": 0}
    lines = {"from_bus": ["n", "N"], "to_bus": "city", "reactance": 0.1}
    tables = {"units": units, "lines": lines, "bus_load": {"hour": [1], "city": [50]}}
    case = load_case({k: pd.DataFrame(v) for k, v in tables.items()}, dispatch_only=True)
    assert list(case.network.buses) == ["n", "city", "N"]


def test_a_product_called_spinning_stands_beside_the_older_reserve(tmp_path):
    unit = {"Bus": "b", "Initial status (h)": 5, "Initial power (MW)": 50}
    unit |= {"Production cost curve (MW)": [10, 100], "Production cost curve ($)": [20, 200]}
    layout = {
        "Parameters": {"Time horizon (h)": 1},
        "Buses": {"b": {"Load (MW)": 50}},
        "Generators": {"g": unit | {"Reserve eligibility": ["spinning"]}},
        "Reserves": {"Spinning (MW)": 5, "spinning": {"Type": "spinning", "Amount (MW)": 30}},
    }
    (path := tmp_path / "day.json").write_text(json.dumps(layout))
    needs = {name: each.requirement for name, each in load_case(path).reserve_products.items()}
    assert needs == {"spinning": 30, "Spinning (MW)": 5}


def test_a_case_without_a_name_takes_none_that_is_given():
    assert case_names(["case 2", None, None]) == ["case 2", "case 2 (unnamed)", "case 3"]
