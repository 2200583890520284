"""Trials that ran elsewhere. A gives up to 100 MW at 10, and B the rest at 30."""

import json

import numpy as np
import pytest

import ucmodel
import validation
from tests.support.models import build
from tests.support.tiny import case, unit

CASE = case([50, 120, 60], A=unit(10, 100, 10), B=unit(10, 100, 30)) | {"name": "day"}
OPTIMUM = 2700


@pytest.fixture
def trials(tmp_path):
    (folder := tmp_path / "pso").mkdir()
    (folder / "trial1.csv").write_text("50,0\n100,20\n60,0\n")
    np.save(folder / "trial2.npy", [[40, 100, 60], [10, 20, 0]])
    (folder / "trial3.txt").write_text("50 0\n120 0\n60 0\n")  # cheaper, but beyond A
    (folder / "trial10.csv").write_bytes(b"\x93NUMPY")
    (folder / "main.m").write_text("disp(1)")
    (tmp_path / "day.json").write_text(json.dumps(CASE))
    return folder


def test_they_are_costed_again_and_ranked_like_ours(run, trials, tmp_path):
    options = "--method", "priority-list", "--trials", 2, "--workers", 1, "--out", tmp_path / "out"
    outcome = run(
        "compare", tmp_path / "day.json", "--outside", f"<i>={trials}", *options, "--json"
    )
    ours, theirs = outcome.document["methods"]
    assert (outcome.status, ours["outside"], theirs["method"]) == (0, False, "<i>")
    assert [trial["cost"] for trial in theirs["trials"]] == pytest.approx([2700, 2900, None, None])
    assert (theirs["failures"], theirs["share_at_optimum"]) == (2, 0.25)
    assert theirs["mean_gap"] == pytest.approx(100 / OPTIMUM)
    unknown = [theirs[key] for key in ("mean_seconds", "mean_evaluations", "seconds_to_target")]
    assert {*unknown, *(trial["seconds"] for trial in theirs["trials"])} == {None}
    faults = [trial["fault"] for trial in theirs["trials"]]
    assert faults[2].startswith("A in hour 2 is 20 MW above its maximum")
    assert faults[3].startswith("cannot be read: is not a sound .npy file")
    assert [test["second"] for test in outcome.document["rank_tests"]] == ["<i>"]
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert ("trial10.csv" in page, "<i>" in page) == (True, False)


def test_a_rounded_table_gains_nothing_by_falling_short():
    short = [[49.6, 0], [100, 19.6], [59.6, 0]]
    found = validation.compare(build(CASE), methods="none", outside={"x": [short]}, tolerance=0.5)
    assert found.methods[0].best == pytest.approx(OPTIMUM)
    assert "Times and evaluations are not known" in str(found)


def test_a_campaign_keeps_them_and_follows_their_files(trials, tmp_path):
    cases, study = [CASE, CASE | {"name": "night"}], tmp_path / "study"
    (tmp_path / "runs").mkdir()
    day = trials.rename(tmp_path / "runs" / "day")
    options = {"methods": "none", "workers": 1, "outside": {"pso": tmp_path / "runs"}}
    first = validation.run_campaign(cases, study, **options)
    assert "Not ranked, for lack of trials on some case: pso." in str(first)
    assert validation.load_campaign(study).to_dict()["cases"] == first.to_dict()["cases"]
    (day / "trial1.csv").unlink()
    assert validation.run_campaign(cases, study, **options).ran == 0
    assert validation.load_campaign(study).comparisons["day"].methods[0].costs == [
        pytest.approx(2900)
    ]


@pytest.mark.parametrize(
    ("outside", "cause"),
    [
        ({"hho": "."}, "hho is the name of one of our methods"),
        ({"pso": "nowhere"}, "nowhere: cannot be read as a folder"),
        ({"pso": []}, "holds no schedule"),
        ("runs", "outside gives each method's name its folder"),
    ],
)
def test_a_bad_source_is_refused_before_the_solve(outside, cause, monkeypatch):
    monkeypatch.setattr("validation.experiments.experiment.solve_exact", pytest.fail)
    with pytest.raises(ucmodel.CaseError, match=cause):
        validation.compare(build(CASE), outside=outside)
