import csv
import errno
import json
from pathlib import Path
from unittest.mock import ANY

import pytest
from PIL import Image

from validation.output.manifest import MANIFEST

EXACT = ("--method", "exact")
TABLES = {"result.json", "schedule.csv", "commitment.csv", "prices.csv"}


def pictures(*names):
    return {f"{name}.{kind}" for name in names for kind in ("png", "pdf", "svg")}


PICTURES = pictures("dispatch", "commitment", "convergence")


def rows(path):
    return list(csv.reader(path.read_text("utf-8-sig").splitlines()))


def numbers(path):
    return [[float(cell) for cell in row] for row in rows(path)[1:]]


def names_in(folder):
    return {path.name for path in folder.iterdir()} - {MANIFEST}


def test_solve_writes_tables_and_pictures_in_which_names_stay_text(run, edge, tmp_path):
    layout = json.loads(edge("price_steps").read_text())
    units = dict(zip(["=1+1", r"$\frac{$"], layout["thermal_generators"].values(), strict=True))
    sun = {"power_output_minimum": [0, 0], "power_output_maximum": [5, 0]}
    layout |= {"name": "$_$", "thermal_generators": units, "renewable_generators": {"日": sun}}
    path, out = tmp_path / "case.json", tmp_path / "new" / "folder"
    path.write_text(json.dumps(layout))
    outcome = run("solve", path, *EXACT, "--json", "--out", out)
    assert names_in(out) == TABLES | PICTURES
    written = json.loads((out / "result.json").read_text())
    assert written.pop("provenance")["command"].startswith("ucmodel solve ")
    assert written == outcome.document
    assert rows(out / "schedule.csv")[0] == ["hour", "'=1+1", r"$\frac{$", "日"]
    assert numbers(out / "schedule.csv") == [[1, 45, 0, 5], [2, 100, 20, 0]]
    assert rows(out / "commitment.csv")[2] == ["2", "1", "1"]
    assert [row[1] for row in numbers(out / "prices.csv")] == [10, 50]
    for name in ("dispatch", "commitment", "convergence"):
        with Image.open(out / f"{name}.png") as png:
            assert (png.width, round(png.info["dpi"][0])) == (3.5 * 300, 300)
        pdf = (out / f"{name}.pdf").read_bytes()
        assert b"/MediaBox [ 0 0 252 " in pdf
        assert (b"/FontFile2" in pdf, b"/Type3" in pdf, b"Date" in pdf) == (True, False, False)


@pytest.mark.usefixtures("no_rendering")
def test_a_run_replaces_the_last_one_and_nothing_else(run, edge, tmp_path):
    (tmp_path / "notes.csv").touch()
    quick = ("--trials", 2, "--workers", 1, "--iterations", 5, "--method", "hho-igwo")
    run("compare", edge("price_steps"), *quick, "--out", tmp_path)
    of_compare = {"comparison.json", "report.html", "schedule-hho-igwo.csv"}
    of_compare |= {
        f"{n}.{s}" for n in ("costs", "success", "rank-tests", "trials") for s in ("csv", "tex")
    }
    of_compare |= pictures("mean-convergence", "spread", "difference")
    assert names_in(tmp_path) == TABLES | PICTURES | of_compare | {"notes.csv"}
    assert numbers(tmp_path / "schedule-hho-igwo.csv") == [[1, 50, 0], [2, 100, 20]]
    assert [row[1] for row in rows(tmp_path / "trials.csv")] == ["seed", "0", "1"]

    assert run("solve", edge("short_of_capacity"), *EXACT, "--out", tmp_path).status == 1
    assert names_in(tmp_path) == {"result.json", "notes.csv"}


@pytest.mark.usefixtures("no_solving")
@pytest.mark.parametrize("command", ["solve", "compare"])
@pytest.mark.parametrize("folder", ["file", "file/below", "."])
def test_a_folder_that_cannot_be_written_is_found_first(run, tmp_path, command, folder):
    (tmp_path / "file").touch()
    (tmp_path / "result.json").mkdir()
    status, out, err = run(command, "kazarlis10", "--out", tmp_path / folder)
    assert (status, out) == (2, "")
    assert ": cannot be written: " in err


def test_a_full_disk_leaves_the_last_run_whole_and_the_answer_printed(
    run, edge, tmp_path, monkeypatch
):
    def write_a_part(path, content):
        path.write_text(content[:5].decode())
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "result.json").write_text("earlier")
    monkeypatch.setattr(Path, "write_bytes", write_a_part)
    status, out, err = run("solve", edge("short_of_capacity"), *EXACT, "--out", tmp_path)
    assert (status, err) == (2, f"Error: {tmp_path}: cannot be written: No space left on device\n")
    assert "exact: infeasible" in out
    assert names_in(tmp_path) == {"result.json"}
    assert (tmp_path / "result.json").read_text() == "earlier"


def test_solve_shows_a_small_schedule_and_says_where_a_large_one_is(run, edge, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    rows = run("solve", edge("price_steps"), *EXACT).out.splitlines()[-2:]
    assert [row.split() for row in rows] == [["1", "50", ANY], ["2", "100", "20"]]
    monkeypatch.setenv("COLUMNS", "5")
    assert "--out DIR writes it as schedule.csv" in run("solve", edge("price_steps"), *EXACT).out
