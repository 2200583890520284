import copy
import json
from functools import reduce
from operator import getitem

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ucmodel import CaseError, load_case

ABSENT = object()
A, B = ("thermal_generators", "A"), ("thermal_generators", "B")
PV, W = ("renewable_generators", "PV"), ("wind_farms", "W")

FAULTS = {
    "demand: is missing": (("demand",), ABSENT),
    "demand: must be a list, not 100": (("demand",), 100),
    "demand: hour 2: must be at least 0, not -1": (("demand", 1), -1),
    "demand: hour 1: must be a number, not 'high'": (("demand", 0), "high"),
    "demand: hour 1: must be a number, not true": (("demand", 0), True),
    "demand: hour 1: must be a finite number, not nan": (("demand", 0), float("nan")),
    "demand: hour 1: has no value": (("demand", 0), None),
    "reserves needs a value for each of 2 hours, and has 1": (("reserves",), [1]),
    "reserve: is not a known field": (("reserve",), [1, 1]),
    "time_periods: must be at least 1, not 0": (("time_periods",), 0),
    "format_version: is 2, but this release reads version 1": (("format_version",), 2),
    "thermal_generators: is empty": (("thermal_generators",), {}),
    "unit A: must be an object, not 3": (A, 3),
    "unit A: ramp_up: is not a known field": ((*A, "ramp_up"), 5),
    "unit A: time_up_minimum: must be at least 0, not -1.5": ((*A, "time_up_minimum"), -1.5),
    "unit A: unit_on_t0: must be 0 or 1, not 2": ((*A, "unit_on_t0"), 2),
    "unit A: startup: tier 2: cost: is missing": ((*A, "startup", 1, "cost"), ABSENT),
    "unit A: the lags of the startup tiers must rise": ((*A, "startup", 1, "lag"), 2),
    "unit A: the minimum output, 120 MW, is above the maximum, 100 MW": (
        (*A, "power_output_minimum"),
        120,
    ),
    "unit A: give exactly one of quadratic_production and piecewise_production": (
        (*A, "quadratic_production"),
        ABSENT,
    ),
    "unit A: the fuel cost is not convex: its quadratic term is -0.1": (
        (*A, "quadratic_production", "quadratic"),
        -0.1,
    ),
    "unit A: unit_on_t0 says on, but time_down_t0 is 2": ((*A, "time_down_t0"), 2),
    "unit A: power_output_t0 is needed, since the unit starts on and has a ramp limit": (
        (*A, "ramp_down_limit"),
        20,
    ),
    "unit B: unit_on_t0 says off, but time_up_t0 is 1": ((*B, "time_up_t0"), 1),
    "unit B: unit_on_t0 says off, but power_output_t0 is 30 MW": ((*B, "power_output_t0"), 30),
    "unit B: piecewise_production: is empty": ((*B, "piecewise_production"), []),
    "unit B: piecewise_production: point 1: mw: has no value": (
        (*B, "piecewise_production", 0, "mw"),
        None,
    ),
    "unit B: the mw of piecewise_production must rise": ((*B, "piecewise_production", 1, "mw"), 20),
    "unit B: piecewise_production runs from 20 to 80 MW, "
    "but must cover the output from 20 to 90 MW": ((*B, "power_output_maximum"), 90),
    "renewable PV: hour 2: the minimum output, 9 MW, is above the maximum, 8 MW": (
        (*PV, "power_output_minimum", 1),
        9,
    ),
    "wind farm W: weibull_scale needs a value for each of 2 hours, and has 1": (
        (*W, "weibull_scale"),
        [9],
    ),
    "wind farm W: weibull_scale: hour 2: must be greater than 0, not 0": (
        (*W, "weibull_scale", 1),
        0,
    ),
    "wind farm W: the speeds must rise from cut-in to rated to cut-out, but are 3, 30 and 25 m/s": (
        (*W, "rated_speed"),
        30,
    ),
}


def spoil(layout, path, value):
    holder = reduce(getitem, path[:-1], layout)
    if value is ABSENT:
        del holder[path[-1]]
    else:
        holder[path[-1]] = value


def paths_in(node):
    if isinstance(node, dict | list):
        for key in node if isinstance(node, dict) else range(len(node)):
            yield (key,)
            yield from ((key, *path) for path in paths_in(node[key]))


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_gets_one_line_with_its_place_and_cause(faults_of, layout, message):
    spoil(layout, *FAULTS[message])
    assert faults_of(layout) == [f"case: {message}"]


def test_an_initial_output_must_be_one_that_the_unit_can_give(faults_of, layout):
    layout["thermal_generators"]["A"] |= {"ramp_up_limit": 20, "power_output_t0": 5}
    assert faults_of(layout) == ["case: unit A: power_output_t0 is 5 MW, outside 10 to 100 MW"]


def test_generators_of_different_kinds_cannot_share_a_name(faults_of, layout):
    layout["wind_farms"]["A"] = layout["wind_farms"].pop("W")
    assert faults_of(layout) == ["case: more than one device is called A"]


def test_the_faults_of_a_file_come_at_once_under_its_name(faults_of, layout, tmp_path):
    spoil(layout, (*A, "startup"), ABSENT)
    spoil(layout, (*B, "time_up_t0"), 1)
    path = tmp_path / "case.json"
    path.write_text(json.dumps(layout))
    assert faults_of(path) == [
        f"{path}: unit A: startup: is missing",
        f"{path}: unit B: unit_on_t0 says off, but time_up_t0 is 1",
    ]


JUNK = st.one_of(
    st.sampled_from([ABSENT, None, True, "", "1,5", 10**400, 1e308, -1e308, 5e-324]),
    st.integers(-2, 200),
    st.floats(),
    st.lists(st.integers(-1, 9), max_size=3),
    st.dictionaries(st.sampled_from(["lag", "mw", "cost"]), st.integers(-1, 9)),
)


@settings(
    max_examples=250,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
@given(data=st.data())
def test_damaged_json_gives_a_case_or_a_case_error(layout, tmp_path, data):
    damaged = copy.deepcopy(layout)
    for _ in range(data.draw(st.integers(1, 2))):
        spoil(damaged, data.draw(st.sampled_from(list(paths_in(damaged)))), data.draw(JUNK))
    raw = bytearray(json.dumps(damaged).encode())
    if data.draw(st.integers(0, 3)) == 3:
        at = data.draw(st.integers(0, len(raw) - 1))
        raw[at : at + 2] = data.draw(st.binary(max_size=2))
    path = tmp_path / "case.json"
    path.write_bytes(raw)
    try:
        case = load_case(path)
    except CaseError as error:
        lines = str(error).splitlines()
        assert lines
        assert all(line.startswith(f"{path}: ") for line in lines)
    else:
        hourly = [
            case.demand,
            *(source.power_output_maximum for source in case.renewables.values()),
        ]
        assert np.isfinite(hourly).all()
        assert np.shape(hourly)[1] == case.time_periods
