"""A campaign solves with the user's figures as they stand, and names the rules in force."""

import importlib
import sys

import pytest

from tests.support import tiny
from ucmodel import CaseError, Formulation, build_model, load_case
from validation import compare, load_campaign, run_campaign, write_report

CASE = tiny.case([100], A=tiny.unit(10, 100, 10), B=tiny.unit(10, 100, 30)) | {"name": "small"}
MODULE = """
import pyomo.environ as pyo
from ucmodel.model.parts.up_down import turn_on_off

MOST, FIRST = {"A": 90}, 0

def cap(m):
    m.cap = pyo.Constraint(expr=m.power["A", 1] <= MOST["A"])

def nothing(m):
    pass

def part(m):
    turn_on_off(m)
    m.both = pyo.Constraint(expr=m.on["B", 1] >= FIRST)

def search(problem, seed):
    raise ValueError(f"saw {FIRST}")
"""


@pytest.fixture
def mine(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "my_rules.py").write_text(MODULE)
    yield importlib.import_module("my_rules")
    del sys.modules["my_rules"]


def run(folder, **model_options):
    plan = {"methods": "priority-list", "trials": 1, "workers": 1}
    return run_campaign(CASE, folder, model_options=model_options, **plan)


def test_a_rules_figure_that_was_set_at_run_time_counts(tmp_path, mine):
    mine.MOST["A"] = 60
    assert run(tmp_path, rules=[mine.cap]).comparisons["small"].exact.cost == pytest.approx(1800)
    assert run(tmp_path, rules=[mine.cap]).ran == 0
    mine.MOST["A"] = 70
    with pytest.raises(CaseError, match=r"other code or figures in the rules \(cap\)"):
        run(tmp_path, rules=[mine.cap])


def test_so_does_that_of_a_part(tmp_path, mine):
    mine.FIRST, formulation = 1, Formulation.named("knueven").using(up_down=mine.part)
    exact = run(tmp_path, formulation=formulation).comparisons["small"].exact
    assert exact.cost == pytest.approx(1200)
    mine.FIRST = 0
    with pytest.raises(CaseError, match="other code in the formulation"):
        run(tmp_path, formulation=formulation)


def test_so_does_that_of_an_optimiser_in_a_comparison(mine):
    mine.FIRST = 7
    with pytest.raises(CaseError, match="saw 7"):
        compare(build_model(load_case(CASE)), methods=[mine.search], trials=2, workers=2)


@pytest.mark.usefixtures("here")
@pytest.mark.usefixtures("no_rendering")
def test_the_rules_in_force_are_named(tmp_path, mine):
    first = run(tmp_path / "study", rules=iter([mine.cap, mine.nothing]))
    assert first.comparisons["small"].exact.cost == pytest.approx(1200)
    campaign = load_campaign(tmp_path / "study")
    assert campaign.to_dict()["cases"][0]["rules"] == ["cap", "nothing"]
    write_report(campaign, tmp_path / "report")
    [page] = (tmp_path / "report").glob("*.html")
    assert "Rules in force on small: cap, nothing." in page.read_text("utf-8")
    with pytest.raises(CaseError, match=r"other rules \(then cap, nothing; now none\)"):
        run(tmp_path / "study")
