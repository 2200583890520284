"""An output that cannot be written is a fault of its own, and never passes for an answer."""

import json
import os
import subprocess
import sys

import pytest

MAIN = f"{sys.executable} -c 'from validation.cli import main; main()'"
FAULT = "Error: standard output cannot be written: "


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (f"{MAIN} --help >/dev/full", "No space left on device"),
        (f"PYTHONIOENCODING=ascii {MAIN} --help >/dev/full", "No space left on device"),
        (f"{MAIN} --version >/dev/full", "No space left on device"),
        (f"{MAIN} --version >&-", "Bad file descriptor"),
        (f"{MAIN} solve --help", "Broken pipe"),
    ],
    ids=["full", "full in ASCII", "full at the exit", "closed", "unread pipe"],
)
def test_a_lost_output_gets_one_line_and_the_status_of_a_fault(command, cause):
    reading, unread = os.pipe()
    os.close(reading)
    ended = subprocess.run(command, shell=True, stdout=unread, stderr=subprocess.PIPE, text=True)
    os.close(unread)
    assert (ended.returncode, ended.stderr) == (2, f"{FAULT}{cause}\n")


@pytest.mark.parametrize("errors", ["2>/dev/full", "2>&-"])
def test_bad_usage_keeps_its_status_when_nobody_can_be_told(errors):
    ended = subprocess.run(f"{MAIN} solve {errors}", shell=True, stdout=subprocess.PIPE)
    assert (ended.returncode, ended.stdout) == (2, b"")


@pytest.fixture
def run_into_a_full_disk(run, monkeypatch):
    def into_it(*arguments):
        with open("/dev/full", "w") as full, monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", full)
            return run(*arguments)

    return into_it


@pytest.mark.usefixtures("no_rendering")
def test_the_files_are_still_written(run_into_a_full_disk, edge, tmp_path):
    case = edge("price_steps")
    status, _, err = run_into_a_full_disk("solve", case, "--method", "exact", "--out", tmp_path)
    assert (status, err) == (2, f"{FAULT}No space left on device\n")
    assert json.loads((tmp_path / "result.json").read_text())["status"] == "optimal"


@pytest.mark.usefixtures("no_solving")
def test_no_work_begins_for_an_answer_that_nobody_would_get(run_into_a_full_disk, edge):
    assert run_into_a_full_disk("compare", edge("price_steps")).status == 2
