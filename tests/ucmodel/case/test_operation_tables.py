"""Short periods, stores and outages in tables."""

import json

import numpy as np
import pandas as pd
import pytest

from tests.support.operation import random_layout
from ucmodel import CaseError, load_case
from ucmodel.io.export import FORMATS, as_json
from ucmodel.wind import fit_wind
from validation.cli import main

TABLES = {
    "units": "unit,p_min,p_max,c2,c1,c0,mut,mdt,hsc,csc,csh,initial_status\n"
    "A,0,100,0,10,0,0.5,0.25,0,0,0,1.5\nB,0,200,0,50,0,1,1,0,0,0,-1\n",
    "load": "time,demand\n2026-03-01 08:00,60\n2026-03-01 08:15,120\n2026-03-01 08:30,80\n",
    "stores": "Name,level_maximum (MWh),charge_maximum,discharge_maximum,charge_efficiency (%)\n"
    "S,10,40,40,80\n",
    "outages": "unit,first,last,available\nA,2026-03-01T08:30:00,3,70\n",
}


@pytest.fixture
def folder(tmp_path):
    def write(**changed):
        (place := tmp_path / "day").mkdir(exist_ok=True)
        for name, text in (TABLES | changed).items():
            (place / f"{name}.csv").write_text(text)
        return place

    return write


def run(*arguments):
    with pytest.raises(SystemExit, match="0"):
        main(list(map(str, arguments)))


def test_results_keep_the_clock_and_can_be_checked(folder, tmp_path, capsys, no_rendering):
    run("solve", folder(), "--method", "exact", "--out", out := tmp_path / "out", "--json")
    result = json.loads(capsys.readouterr().out)
    assert result["cost"] == pytest.approx((10 * (97.5 + 100 + 70)) / 4)
    assert (result["period_minutes"], result["timestamps"][1]) == (15, "2026-03-01 08:15")
    assert "2,2026-03-01 08:15," in (out / "schedule.csv").read_text()
    assert (
        (out / "operation.csv").read_text().startswith("period,time,S charge,S discharge,S level")
    )
    assert (out / "stores.pdf").exists()
    run("check", folder(), out / "schedule.csv", "--json", "--quick")
    assert json.loads(capsys.readouterr().out)["cost"] == pytest.approx(result["cost"])


def test_the_energy_of_a_short_period_becomes_its_power(folder):
    load = "time,demand (MWh)\n08:00,15\n08:15,30\n08:30,20\n"
    assert load_case(folder(load=load, outages="unit,first,last\nA,3,3\n")).demand == (60, 120, 80)


@pytest.mark.parametrize("form", FORMATS)
def test_what_is_written_reads_back_the_same(folder, tmp_path, form):
    run("cases", folder(), "--out", tmp_path / "copy", "--format", form)
    first, again = load_case(folder()), load_case(tmp_path / "copy")
    assert again.model_dump(exclude={"name"}) == first.model_dump(exclude={"name"})
    assert again.timestamps == first.timestamps


@pytest.mark.seeds(5)
def test_what_tables_cannot_hold_is_written_as_json(seed, tmp_path):
    (path := tmp_path / "day.json").write_bytes(
        as_json(load_case(random_layout(seed)))["case.json"]
    )
    run("cases", path, "--out", tmp_path / "copy")
    again = load_case(tmp_path / "copy").model_dump(exclude={"name"})
    assert again == load_case(random_layout(seed)).model_dump(exclude={"name"})


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"outages": "unit,first,last\nZ,1,1\n"}, "unit Z: is not among the units"),
        ({"outages": "unit,first,last\nA,1,noon\n"}, "unit A: last: "),
        (
            {"stores": "store,level_maximum,charge_maximum\nS,1,1\n"},
            "S: discharge_maximum: is missing",
        ),
        ({"stores": "store,level_maximum (kWh),charge_maximum\nS,1,1\n"}, "must be in MWh"),
        ({"wind": "time,W\n2026-03-01 08:00,5\n2026-03-01 09:00,5\n"}, "periods of 60 minutes"),
    ],
)
def test_a_fault_is_named(folder, table, cause):
    with pytest.raises(CaseError, match=cause):
        load_case(folder(**table))


def dated(date, *times):
    return "time,demand\n" + "".join(f"{date} {time},60\n" for time in times)


@pytest.mark.parametrize("form", FORMATS)
def test_a_date_in_doubt_is_kept_as_it_is_written(folder, tmp_path, form):
    day = folder(load=dated("3/1/2026", "08:00", "08:15"), outages="unit,first,last\nA,1,1\n")
    run("cases", day, "--out", tmp_path / "copy", "--format", form)
    for place in (day, tmp_path / "copy"):
        assert load_case(place).timestamps == ("3/1/2026 08:00", "3/1/2026 08:15")


@pytest.mark.parametrize("date", ["3/1/2026", "3/21/2026", "01.03.2026", "1 Mar 2026"])
def test_an_outage_may_be_dated_as_the_load_is(folder, date):
    load = dated(date, "8:00", "8:15", "8:30")
    case = load_case(folder(load=load, outages=f"unit,first,last\nA,{date} 8:15,{date} 08:30\n"))
    assert [(o.first, o.last) for o in case.thermal_generators["A"].outages] == [(2, 3)]


@pytest.mark.parametrize("date", ["3/1/2026", "01/03/2026"])
def test_an_outage_may_name_either_reading_of_a_date_in_doubt(folder, date):
    case = load_case(folder(load=dated(date, "8:00", "8:15", "8:30")))
    assert case.thermal_generators["A"].outages[0].first == 3


def test_an_outage_may_end_at_a_midnight_that_is_written_as_24(folder):
    rows = (f"2026-03-0{day} {hour:02}:00,60\n" for day in (1, 2) for hour in range(1, 25))
    outages = "unit,first,last\nA,1,2026-03-02 00:00\n"
    case = load_case(folder(load="time,demand\n" + "".join(rows), outages=outages))
    assert case.thermal_generators["A"].outages[0].last == 24


def test_an_outage_at_a_time_that_comes_twice_is_refused(folder):
    load = "time,demand\n" + "".join(f"{hour % 24:02}:00,60\n" for hour in range(48))
    with pytest.raises(CaseError, match="first: '08:00' is the time of several periods"):
        load_case(folder(load=load, outages="unit,first,last\nA,08:00,40\n"))


def test_an_outage_between_two_periods_is_shown_the_times(folder):
    with pytest.raises(CaseError, match="run from 2026-03-01 08:00 to 2026-03-01 08:30"):
        load_case(folder(outages="unit,first,last\nA,2026-03-01 08:10,3\n"))


def test_a_fault_of_the_load_is_not_blamed_on_the_outages(folder):
    outages = "unit,first,last\nA,2,2026-03-01 08:30\n"
    with pytest.raises(CaseError) as caught:
        load_case(folder(load=TABLES["load"].replace("120", "x"), outages=outages))
    assert len(caught.value.faults) == 1


def test_a_day_of_48_numbered_periods_is_one_of_half_hours(folder):
    load = "date,period,demand\n" + "".join(f"2026-03-01,{n},50\n" for n in range(1, 49))
    case = load_case(folder(load=load, outages="unit,first,last\nA,1,2\n"))
    assert (case.time_periods, case.period_minutes) == (48, 30)


def test_a_fitted_case_keeps_its_timestamps():
    stamps = tuple(f"{hour:02}:00" for hour in range(24))
    case = load_case("kazarlis10-wind").model_copy(update={"timestamps": stamps})
    speeds = np.random.default_rng(0).weibull(2, 24 * 40) * 8
    fit = fit_wind(pd.DataFrame({"hour": [*range(1, 25)] * 40, "speed": speeds}))
    assert fit.applied_to(case).timestamps == stamps
