"""The rolling horizon."""

import gc
import json
import weakref

import pytest

import validation
from tests.support.models import SOLVERS, build, close_to
from tests.support.tiny import case, unit
from ucmodel import CaseError, Interrupted, load_case, roll, solve_exact
from ucmodel.rolling import building, joining
from validation.cli import main

BACKUP = unit(0, 200, 50)
RESTING = case([100, 0, 100, 100, 100, 100], A=unit(50, 100, 10, time_down_minimum=3), B=BACKUP)


def test_a_minimum_time_is_carried_over(solve):
    result = roll(load_case(RESTING), 2, solve=solve)
    assert (result.status, result.cost, result.bound) == ("feasible", close_to(13_000), None)


def test_what_is_left_of_a_cap_is_carried_over(solve):
    coal = unit(0, 100, 10, emissions={"linear": 1})
    layout = case([100] * 4, A=coal, B=unit(0, 100, 30)) | {"emission_cap": 200}
    result = roll(load_case(layout), 2, solve=solve)
    assert (result.emissions, result.cost) == close_to((200, 8000))


def test_a_window_may_use_more_than_its_share_of_a_cap():
    clean = unit(0, 100, 30, outages=[{"first": 1, "last": 2}])
    layout = case([100] * 4, A=unit(0, 100, 10, emissions={"linear": 1}), B=clean)
    assert roll(load_case(layout, emission_cap=200), 2).emissions == close_to(200)


@pytest.mark.parametrize(("window", "step"), [(3, 3), (4, 3), (2, 1), (5, None), (30, 4), (7, 7)])
def test_each_hour_comes_once(window, step):
    demand, seen = [10, 20, 30, 40, 50, 60, 70], []
    layout = case(demand, A=unit(0, 100, 1)) | {"timestamps": list("abcdefg")}
    result = roll(load_case(layout), window, step, progress=lambda each, _: seen.append(each))
    assert result.schedule.dispatch["A"].to_dict() == close_to(dict(enumerate(demand, 1)))
    assert [t for each in seen for t in range(each.first, each.last_kept + 1)] == [*range(1, 8)]
    assert (result.cost, len(result.prices)) == (close_to(280), 7)
    assert result.schedule.timestamps == tuple("abcdefg")
    assert (result.bound is None) == (window < 7)


def test_a_store_keeps_its_final_level_in_reach():
    store = {"level_maximum": 40, "charge_maximum": 10, "discharge_maximum": 40, "level_t0": 40}
    layout = case([50] * 4, A=unit(0, 100, 10)) | {
        "stores": {"S": store | {"final_level_minimum": 40}}
    }
    levels = roll(load_case(layout), 1).schedule.operation["level"]["S"]
    assert levels.tolist() == close_to([10, 20, 30, 40])


def test_a_stop_does_not_take_back_reserve_that_the_last_window_counted_on():
    dear = unit(10, 100, 90, hours_on=5, ramp_shutdown_limit=10)
    layout = case([100, 50], [50, 0], A=dear, B=unit(0, 100, 10))
    assert roll(load_case(layout), 1).schedule.commitment["A"].tolist() == [1, 1]


def test_a_long_case_is_checked_in_stretches(monkeypatch):
    monkeypatch.setattr(joining, "SIZE_AT_ONCE", 40)
    result = roll(load_case("kazarlis10"), 8, 4, solve=SOLVERS["hho-igwo-ls"])
    audit = validation.check(build("kazarlis10"), result)
    assert (audit.feasible, audit.breakdown) == (True, close_to(result.breakdown))


def test_a_joined_schedule_that_breaks_a_rule_is_not_returned():
    def careless(model):
        model.min_down.deactivate()
        return solve_exact(model)

    result = roll(load_case(RESTING), 2, solve=careless)
    assert (result.status, result.cost) == ("no_solution", None)
    assert "A in hour 3 breaks its minimum down time" in str(result)


def test_each_window_is_edited():
    def hour_five_without_a(model, window):
        for own, period in enumerate(window.periods, 1):
            if period == 5:
                model.on["A", own].fix(0)

    result = roll(load_case(RESTING), 3, 2, edit=hour_five_without_a)
    assert result.schedule.commitment["A"][5] == 0
    # A can run in the first and last hours, or in hours 3 and 4, and B serves the other three.
    assert result.cost == close_to(2 * 1000 + 3 * 5000)


def test_a_dead_end_names_its_window_and_proves_nothing():
    lone = case([100, 0, 100], A=unit(50, 100, 10, time_down_minimum=3))
    result = roll(load_case(lone), 2)
    assert (result.status, "hours 3 to 3 has no schedule" in str(result)) == ("no_solution", True)


def test_ctrl_c_keeps_the_finished_windows():
    def interrupt(window, _):
        if window.number == 2:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stop:
        roll(load_case(RESTING), 2, progress=interrupt)
    assert (len(stop.value.so_far.schedule.dispatch), stop.value.so_far.cost) == (
        4,
        close_to(11_000),
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"window": 0}, "positive number of hours"),
        ({"window": 2, "step": 3}, "longer than the window"),
        ({"window": 1.5}, "no whole number of periods"),
        ({"window": 2, "scenarios": 3}, "takes no scenarios"),
    ],
)
def test_bad_arguments_are_refused(arguments, cause):
    with pytest.raises(CaseError, match=cause):
        roll(load_case(RESTING), **arguments)


def test_the_command_rolls(tmp_path, capsys):
    (path := tmp_path / "day.json").write_text(json.dumps(RESTING))
    with pytest.raises(SystemExit, match="0"):
        main(["solve", str(path), "--method", "exact", "--window", "2", "--step", "2", "--json"])
    printed = json.loads(capsys.readouterr().out)
    assert (printed["cost"], printed["bound"]) == (close_to(13_000), None)


def test_the_models_of_finished_windows_are_freed(monkeypatch):
    monkeypatch.setattr(building, "SIZE_AT_ONCE", 1)
    models, alive = weakref.WeakSet(), []

    def count(model, _):
        models.add(model)
        alive.append(len(models))

    gc.disable()
    try:
        roll(load_case(case([50] * 5, A=unit(0, 100, 1))), 1, edit=count)
    finally:
        gc.enable()
    assert alive == [1, 2, 2, 2, 2]
