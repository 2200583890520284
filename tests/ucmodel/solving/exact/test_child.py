import os
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from ucmodel.core.clock import Clock
from ucmodel.solving.exact import child_process as child

WORK = """
import os
def greet(tell, inbox):
    print("noise", flush=True)
    tell("hello")
def refuse(tell, inbox):
    raise ValueError("refused")
def die(tell, inbox):
    os._exit(1)
def echo(tell, inbox):
    tell(2 * inbox.get())
"""


@pytest.fixture
def work(tmp_path, monkeypatch):
    """A module that only `sys.path` leads to, in a folder that `PYTHONPATH` could not name."""
    folder = tmp_path / f"my work{os.pathsep}2"
    folder.mkdir()
    (folder / "child_work.py").write_text(WORK)
    monkeypatch.setattr(sys, "path", [*sys.path, Path.cwd(), None, str(folder)])
    return __import__("child_work")


def first_report(work):
    with closing(child.reports_from_child(work, Clock())) as reports:
        return next(reports)


@pytest.mark.parametrize(
    ("name", "error", "cause"),
    [("refuse", ValueError, "refused"), ("die", RuntimeError, "without an answer")],
)
def test_a_failure_reaches_the_parent(work, name, error, cause):
    with pytest.raises(error, match=cause):
        first_report(getattr(work, name))


def test_the_child_imports_what_the_parent_can(work):
    assert first_report(work.greet) == "hello"


def test_the_parent_works_meanwhile_and_can_write_to_the_child(work):
    with closing(child.reports_from_child(work.echo, Clock(), [None, 21, None])) as reports:
        assert [next(reports), next(reports)] == [None, 42]


def test_windows_is_asked_for_a_process_group_in_its_own_way(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 512, raising=False)
    monkeypatch.setattr(subprocess, "Popen", lambda command, stdin, stdout, **more: more)
    assert child._start() == {"creationflags": 512}
