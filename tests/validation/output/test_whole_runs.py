"""A folder holds all of one run, whatever happens while it is written."""

import multiprocessing
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from ucmodel import CaseError
from validation.common.locked_folder import locked
from validation.output.manifest import MANIFEST
from validation.output.ownership import write_run


def run_of(mark, count):
    return {f"{n}.csv": mark for n in range(count)} | {f"only-{mark.decode()}.csv": mark}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != MANIFEST}


def test_runs_at_the_same_moment_take_turns(tmp_path):
    (tmp_path / "0.csv").write_bytes(b"mine")
    runs = [run_of(mark, 40) for mark in (b"a", b"b", b"c", b"d")]
    with ThreadPoolExecutor(len(runs)) as pool:
        list(pool.map(lambda files: write_run(tmp_path, files, "result"), runs))
    assert contents(tmp_path) in [files | {"0.kept-1.csv": b"mine"} for files in runs]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_run_that_is_killed_during_the_renames_arrives_whole(tmp_path):
    write_run(tmp_path, run_of(b"old", 500), "result")
    (tmp_path / "0.csv").write_bytes(b"mine")
    new = run_of(b"new", 500)
    fork = multiprocessing.get_context("fork")
    writer = fork.Process(target=write_run, args=(tmp_path, new, "result"))
    writer.start()
    while writer.is_alive() and not (tmp_path / "0.kept-1.csv").exists():  # the first rename
        time.sleep(0)
    os.kill(writer.pid, signal.SIGKILL)
    writer.join()
    with locked(tmp_path):
        assert contents(tmp_path) == new | {"0.kept-1.csv": b"mine"}


def test_a_rename_that_fails_undoes_the_others(tmp_path):
    before = {"a.csv": b"old", "b.csv": b"mine", "c.csv": b"mine too"}
    for name, content in before.items():
        (tmp_path / name).write_bytes(content)
    files = dict.fromkeys(before, b"new")
    with locked(tmp_path) as held, pytest.raises(CaseError, match=r"c\.csv has appeared"):
        held.change(files, ["a.csv"], {"b.csv": tmp_path / "b.kept-1.csv"})
    assert contents(tmp_path) == before
