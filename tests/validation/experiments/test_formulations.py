import re
from dataclasses import replace

import pytest

import validation
from tests.support import edits
from ucmodel import Formulation, load_case
from ucmodel.model.formulation import DEFAULT_FORMULATION, FORMULATIONS, PARTS


def test_the_command_measures_each_formulation(run, edge, tmp_path):
    outcome = run(
        "formulations", edge("hot_start_on_the_last_hot_hour"), "--json", "--out", tmp_path
    )
    found = {each["name"]: each for each in outcome.document["formulations"]}
    assert (outcome.status, list(found)) == (0, list(FORMULATIONS))
    for each in found.values():
        assert each["lp_bound"] <= each["cost"] == pytest.approx(600)
        assert each["integrality_gap"] == pytest.approx(1 - each["lp_bound"] / 600)
    assert found["knueven"]["binaries"] == 3 * found["carrion-arroyo"]["binaries"]
    assert (tmp_path / "formulations.png").exists()


def test_the_option_chooses_one_and_the_help_lists_them(run, edge):
    words = "".join(run("solve", "--help").out.split())
    assert all(name in words for name in FORMULATIONS)
    assert f"[default:{DEFAULT_FORMULATION}]" in words
    status, _, err = run("solve", edge("one_hour"), "--formulation", "loose")
    assert status == 2
    assert ", ".join(FORMULATIONS) in err


TIGHT = Formulation.named("knueven")
OWN = {
    "same": TIGHT.using(up_down=lambda m: PARTS["up_down"][TIGHT.up_down](m)),
    "lower": TIGHT.using(up_down=lambda m: None),
}


def with_rows(change):
    def part(m):
        OWN["same"].up_down(m)
        change(m)

    return TIGHT.using(up_down=part)


OWN["higher"] = with_rows(lambda m: m.on["C", 1].fix(1))
OWN["infeasible"] = with_rows(lambda m: m.on["A", 3].fix(0))
CASE = edits.with_unit("B", time_up_minimum=5)
CASE |= {"demand": [60, 150, 170, 60, 60], "reserves": None}


@pytest.fixture(scope="module")
def mixed():
    return validation.compare_formulations(load_case(CASE), {"built in": TIGHT, **OWN})


def test_other_optima_are_marked_and_each_gap_is_to_its_own(mixed):
    found = {each["name"]: each for each in mixed.to_dict()["formulations"]}
    assert {name: each["optimum_differs"] for name, each in found.items()} == {
        "built in": None,
        "same": None,
        **{name: name for name in ("lower", "higher", "infeasible")},
    }
    assert mixed.best_cost == pytest.approx(found["built in"]["cost"])
    assert found.pop("infeasible")["integrality_gap"] is None
    for each in found.values():
        assert each["integrality_gap"] == pytest.approx(1 - each["lp_bound"] / each["cost"])


@pytest.mark.usefixtures("no_rendering")
def test_other_optima_are_not_ranked(mixed, tmp_path):
    page = validation.write_report(mixed, tmp_path).read_text()
    assert re.search(r"<p>(built in|same) proves", page)
    for shown in (page, mixed._repr_html_(), " ".join(str(mixed).split())):
        assert shown.count("so it is not ranked") == 3


@pytest.mark.usefixtures("no_rendering")
def test_without_a_built_in_one_neither_of_two_optima_is_preferred(tmp_path):
    study = validation.compare_formulations(
        load_case(CASE), {n: OWN[n] for n in ("same", "higher")}
    )
    assert study.different == dict.fromkeys(("same", "higher"), "unlike another")
    assert "soonest" not in validation.write_report(study, tmp_path).read_text()


def test_a_loose_gap_does_not_hide_a_missing_rule():
    both = {"built in": TIGHT, "same": OWN["same"], "lower": OWN["lower"]}
    study = validation.compare_formulations(load_case(CASE), both, gap=0.5)
    unbounded = [replace(f, result=replace(f.result, bound=0.0)) for f in study.formulations]
    assert replace(study, formulations=tuple(unbounded)).different == {"lower": "other rules"}
