"""`--out` never destroys a file that ucmodel did not write."""

import json
import os

import pytest

from ucmodel import load_case
from validation.output.manifest import MANIFEST
from validation.output.ownership import write_run

QUICK = "--trials", 1, "--workers", 1, "--evaluations", 30, "--method", "priority-list"


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != MANIFEST)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@pytest.fixture
def speeds(tmp_path):
    rows = (f"{n % 24 + 1},{1 + n * 7 % 11}\n" for n in range(24 * 30))
    (path := tmp_path / "fit.csv").write_text("hour,speed\n" + "".join(rows))
    return path


@pytest.mark.usefixtures("no_rendering")
def test_files_that_only_bear_our_names_survive(run, edge, tmp_path):
    for name in ("costs.csv", "report.html", "schedule.csv", "result.json", "comparison.json"):
        (tmp_path / name).write_text(name)
    outcome = run("solve", edge("price_steps"), "--method", "exact", "--out", tmp_path)
    first = contents(tmp_path)
    assert (outcome.status, outcome.err.count("is kept as")) == (0, 2)
    assert first["schedule.kept-1.csv"] == b"schedule.csv"
    assert first["result.kept-1.json"] == b"result.json"
    for name in ("costs.csv", "report.html", "comparison.json"):
        assert first[name] == name.encode()
    assert run("solve", edge("price_steps"), "--method", "exact", "--out", tmp_path).err == ""
    assert contents(tmp_path).keys() == first.keys()


def test_an_edited_file_is_the_users(tmp_path):
    write_run(tmp_path, dict.fromkeys(["a.csv", "b.csv", "c.csv", "d.csv"], b"old"), "result")
    for name in ("a.csv", "a.kept-1.csv", "b.csv"):
        (tmp_path / name).write_text(name)
    write_run(tmp_path, {"a.csv": b"new", "c.csv": b"new"}, "result")
    assert contents(tmp_path) == {
        "a.csv": b"new",
        "a.kept-1.csv": b"a.kept-1.csv",
        "a.kept-2.csv": b"a.csv",
        "b.csv": b"b.csv",
        "c.csv": b"new",
    }


def test_a_run_leaves_those_of_other_kinds(tmp_path):
    write_run(tmp_path, {"trials.csv": b"1"}, "campaign")
    write_run(tmp_path, {"result.json": b"2"}, "result")
    assert contents(tmp_path) == {"trials.csv": b"1", "result.json": b"2"}
    write_run(tmp_path, {"summary.csv": b"3"}, "campaign")
    assert contents(tmp_path) == {"summary.csv": b"3", "result.json": b"2"}


def test_links_and_their_targets_survive(tmp_path):
    (target := tmp_path / "mine").write_bytes(b"old")
    write_run(out := tmp_path / "out", {"a.csv": b"old", "b.csv": b"old"}, "result")
    for name in ("a.csv", "b.csv"):
        (out / name).unlink()
        (out / name).symlink_to(target)
    (out / "c.csv").symlink_to(tmp_path / "nothing")
    write_run(out, {"a.csv": b"new", "c.csv": b"new"}, "result")
    links = {path.name for path in out.iterdir() if path.is_symlink()}
    assert links == {"a.kept-1.csv", "b.csv", "c.kept-1.csv"}
    assert (target.read_bytes(), (tmp_path / "nothing").exists()) == (b"old", False)


def test_a_manifest_has_no_say_outside_its_folder_or_when_damaged(tmp_path):
    (tmp_path / "a.csv").write_bytes(b"same")
    write_run(out := tmp_path / "out", {"a.csv": b"same"}, "result")
    (out / MANIFEST).write_text((out / MANIFEST).read_text().replace("a.csv", "../a.csv"))
    write_run(out, {"b.csv": b"old"}, "result")
    assert (tmp_path / "a.csv").exists()
    (out / MANIFEST).write_text("mine")
    write_run(out, {"b.csv": b"new"}, "result")
    assert sorted(contents(out).values()) == [b"mine", b"new", b"old", b"same"]


def test_an_input_keeps_its_name_and_a_case_is_fitted_in_place(run, speeds, tmp_path):
    assert run("cases", "kazarlis10-wind", "--out", tmp_path).status == 0
    before = contents(tmp_path)
    for _ in range(2):
        assert run("fit-wind", speeds, "--case", tmp_path, "--out", tmp_path).status == 0
    after = contents(tmp_path)
    assert (after["fit.csv"], after["case.kept-1.json"]) == (before["fit.csv"], before["case.json"])
    assert [name for name in after if "kept" in name] == ["case.kept-1.json"]
    assert "fit.new.csv" in after
    assert load_case(tmp_path).wind_farms != load_case("kazarlis10-wind").wind_farms


def test_a_run_without_a_manifest_makes_way_and_is_not_lost(run, edge, tmp_path):
    run("compare", edge("price_steps"), *QUICK, "--out", tmp_path)
    (tmp_path / MANIFEST).unlink()
    (tmp_path / "costs.csv").write_text("mine")
    (tmp_path / "schedule-mine.csv").write_bytes((tmp_path / "schedule.csv").read_bytes())
    later = (tmp_path / "comparison.json").stat().st_mtime + 60
    os.utime(tmp_path / "trials.csv", (later, later))
    before = contents(tmp_path)

    run("solve", edge("short_of_capacity"), "--method", "exact", "--out", tmp_path)
    after = contents(tmp_path)
    assert json.loads(after.pop("result.json"))["status"] == "infeasible"
    assert {n for n in after if "/" not in n} == {"costs.csv", "schedule-mine.csv", "trials.csv"}
    assert {name.rpartition("/")[2]: content for name, content in after.items()} == before
