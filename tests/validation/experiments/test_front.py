import json

import pyomo.environ as pyo
import pytest

import validation
from tests.support.models import build, close_to
from tests.support.tiny import case, unit
from ucmodel import CaseError, Result, build_model, load_case
from validation.cli import main

# One of three units serves the whole load. The middle one lies above the line between the others.
UNITS = {
    name: unit(100, 100, price) | {"emissions": {"linear": rate}}
    for name, price, rate in (("coal", 10, 1.0), ("oil", 25, 0.6), ("gas", 30, 0.2))
}
DENTED = case([100], **UNITS)


def test_caps_find_the_dent():
    model = build(DENTED)
    front = validation.front(model, points=5)
    assert [cost for _, cost in front.pairs] == close_to([1000, 2500, 2500, 3000, 3000])
    assert [emitted for emitted, _ in front.pairs] == close_to([100, 60, 60, 20, 20])
    assert front.in_a_dent == [False, True, True, False, False]
    assert {point.status for point in front.points} == {"optimal"}
    assert model.power["coal", 1].value is None


def test_edits_hold_along_the_front():
    model = build(DENTED)
    model.outage = pyo.Constraint(expr=model.on["gas", 1] == 0)
    assert validation.front(model, points=2).pairs[-1] == close_to((60, 2500))
    model.on["coal", 1].fix(0)
    assert len(validation.front(model).points) == 1
    model.on["oil", 1].fix(0)
    assert "infeasible" in str(validation.front(model))


def test_bad_requests_are_refused():
    with pytest.raises(CaseError, match="no unit has an emission curve"):
        validation.front(build("wood4"))
    with pytest.raises(CaseError, match="number of points"):
        validation.front(build(DENTED), points=1)


def test_the_command_prints_results_and_writes_a_report(tmp_path, capsys):
    (path := tmp_path / "dented.json").write_text(json.dumps(DENTED))
    with pytest.raises(SystemExit, match="0"):
        main(["front", str(path), "--points", "4", "--json", "--out", str(tmp_path)])
    points = [Result.from_dict(each) for each in json.loads(capsys.readouterr().out)["points"]]
    assert [(p.cost, p.gap) for p in points] == [(1000, 0), (2500, 0), (3000, 0), (3000, 0)]
    assert "would miss 1 of the points" in (tmp_path / "front.html").read_text()
    assert {"front.pdf", "front-schedule-4.csv"} <= {file.name for file in tmp_path.iterdir()}


def test_small_emissions_keep_their_digits():
    rates = {"coal": 0.001984, "oil": 0.001961, "gas": 0.001952}
    units = {name: UNITS[name] | {"emissions": {"linear": rate}} for name, rate in rates.items()}
    model = build(case([100], **units))
    front = validation.front(model, points=2)
    assert "from 0.19840 to 0.19520" in front.verdict
    assert "emissions 0.19840" in str(front.points[0])
    assert "It emits 0.19840." in str(validation.check(model, front.points[0]))


def test_a_point_that_sheds_load_is_pointed_out():
    farm = {"rated_power": 50, "cut_in_speed": 3, "rated_speed": 12, "cut_out_speed": 25}
    data = DENTED | {"wind_farms": {"W": farm | {"weibull_shape": 2, "weibull_scale": [8]}}}
    data["thermal_generators"] = {"coal": unit(10, 100, 10) | {"emissions": {"linear": 1}}}
    front = validation.front(build_model(load_case(data), scenarios=2), points=2)
    assert "Load goes unserved at 1 of the points" in str(front)
    assert "unserved" not in str(validation.front(build(DENTED), points=2))
