"""Ctrl-C, as a real signal at a known step of the work."""

import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

import heuristics
import ucmodel
import validation
from heuristics.search.state import SearchState
from tests.support.models import build
from ucmodel.core.interrupts import never_swallowed
from ucmodel.solving.exact.gap_closer import GapCloser
from ucmodel.solving.exact.rounds import RoundSolver
from validation.experiments import experiment


@pytest.fixture(autouse=True)
def as_on_a_terminal():
    """A shell's background job ignores Ctrl-C, and so would all that it starts."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, usual)


@pytest.fixture
def ctrl_c_after(monkeypatch):
    def arrange(owner, name, when=lambda *_: True):
        usual, pressed = getattr(owner, name), []

        def step(*arguments, **options):
            answer = usual(*arguments, **options)
            if not pressed and when(*arguments):
                pressed.append(True)
                os.kill(os.getpid(), signal.SIGINT)
            return answer

        monkeypatch.setattr(owner, name, step)

    return arrange


def test_highs_is_left_with_its_best_schedule_written(run, ctrl_c_after, tmp_path):
    ctrl_c_after(RoundSolver, "_hear", lambda solver, *_: solver.undispatched is not None)
    loose = "--method", "exact", "--formulation", "textbook"
    outcome = run("solve", "kazarlis20", *loose, "--json", "--out", tmp_path)
    assert (outcome.status, outcome.document["status"]) == (130, "feasible")
    assert json.loads((tmp_path / "result.json").read_text()) == outcome.document
    audit = validation.check(build("kazarlis20"), tmp_path / "schedule.csv")
    assert (audit.feasible, audit.cost) == (True, pytest.approx(outcome.document["cost"]))
    assert (outcome.document["bound"] or 0) <= 1_123_297.43 <= outcome.document["cost"] + 0.01


def test_without_a_folder_the_schedule_is_printed(run, ctrl_c_after, tmp_path):
    heuristics.solver.compile_kernels()
    ctrl_c_after(SearchState, "consider")
    status, out, _ = run("solve", "kazarlis10")
    (tmp_path / "printed.csv").write_text(out[out.index("hour,G1") :])
    assert status == 130
    assert validation.check(build("kazarlis10"), tmp_path / "printed.csv").feasible


def test_python_gets_a_keyboard_interrupt_that_holds_the_result(ctrl_c_after):
    heuristics.solver.compile_kernels()
    ctrl_c_after(SearchState, "consider")
    with pytest.raises(ucmodel.Interrupted) as stop:
        heuristics.solve(build("kazarlis10"))
    assert isinstance(stop.value, KeyboardInterrupt)
    assert stop.value.so_far.cost >= 563_937.68


def test_a_warm_start_outlives_the_exact_solve(run, ctrl_c_after, edge):
    ctrl_c_after(GapCloser, "__init__")
    warm = "--method", "exact", "--warm-start", "hho-igwo"
    outcome = run("solve", edge("price_steps"), *warm, "--json")
    assert (outcome.status, outcome.document["status"]) == (130, "feasible")


def test_a_comparison_keeps_its_finished_trials(run, edge, monkeypatch, tmp_path):
    def two_trials(*arguments):
        trials = usual(*arguments)
        yield from (next(trials), next(trials))
        raise KeyboardInterrupt

    usual = experiment.run_trials
    monkeypatch.setattr(experiment, "run_trials", two_trials)
    status, out, _ = run("compare", edge("price_steps"), "--workers", 1, "--out", tmp_path)
    kept = json.loads((tmp_path / "comparison.json").read_text())
    assert (status, "proven optimum" in out, kept["exact"]["status"]) == (130, True, "optimal")
    assert [len(method["trials"]) for method in kept["methods"]] == [2, 0]


def test_while_drawing_the_tables_are_still_written(run, edge, ctrl_c_after, tmp_path):
    from validation.output import folder

    ctrl_c_after(folder, "convergence_picture")
    outcome = run("solve", edge("price_steps"), "--method", "exact", "--json", "--out", tmp_path)
    assert outcome.status == 130
    assert json.loads((tmp_path / "result.json").read_text()) == outcome.document


def test_with_nothing_found_an_earlier_run_stays(run, edge, ctrl_c_after, tmp_path):
    (tmp_path / "result.json").write_text("earlier")
    ctrl_c_after(GapCloser, "__init__")
    assert run("solve", edge("price_steps"), "--method", "exact", "--out", tmp_path).status == 130
    assert (tmp_path / "result.json").read_text() == "earlier"


@pytest.mark.parametrize("instead", [None, SystemError])
def test_a_library_cannot_swallow_it(instead):
    def library():
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            if instead:
                raise instead from None

    with pytest.raises(KeyboardInterrupt), never_swallowed():
        library()


def test_no_process_is_left_behind(edge, tmp_path):
    mark = tmp_path / "began"
    (tmp_path / "slow.py").write_text(
        f"import time\ndef search(problem, rng):\n  open({str(mark)!r}, 'w')\n  time.sleep(600)\n"
    )
    command = [sys.executable, "-c", "from validation.cli import main; main()", "compare"]
    command += [edge("price_steps"), "--method", f"{tmp_path}/slow.py:search", "--workers", "2"]
    with subprocess.Popen([*command, "--json"], stdout=subprocess.PIPE, process_group=0) as child:
        while not mark.exists() and child.poll() is None:
            time.sleep(0.1)
        workers = psutil.Process(child.pid).children(recursive=True)
        os.killpg(child.pid, signal.SIGINT)
        out, _ = child.communicate(timeout=120)
    assert (child.returncode, json.loads(out)["exact"]["status"]) == (130, "optimal")
    assert len(workers) >= 2
    _, alive = psutil.wait_procs(workers, timeout=1)
    assert [p for p in alive if p.status() != psutil.STATUS_ZOMBIE] == []
