"""A search loads the kernels that it calls before it begins, off the clock, and no others."""

import json
import subprocess
import sys

import pytest

import heuristics
from tests.support.models import EDGE_CASES, build
from ucmodel.core import clock

PROGRAM = """
import json, sys, heuristics, ucmodel
from numba.extending import is_jitted

def signatures():
    modules = [m for n, m in sys.modules.items() if n.startswith(("heuristics", "ucmodel"))]
    kernels = {k for module in modules for k in vars(module).values() if is_jitted(k)}
    return {k.__name__: len(k.signatures) for k in kernels if k.targetoptions.get("nogil")}

case, method = sys.argv[1:]
model, seen = ucmodel.build_model(ucmodel.load_case(case)), []
heuristics.solve(model, method, iterations=1, callback=lambda _: seen.append(signatures()))
ended = signatures()
heuristics.solver.compile_kernels()
print(json.dumps([seen[0], ended, signatures()]))
"""
SWARM = {"repair", "total_cost", "follow"}


@pytest.mark.parametrize(
    ("case", "method", "needed"),
    [
        ("kazarlis10", "hho-igwo", SWARM),
        ("kazarlis10", "hho-igwo-ls", SWARM | {"_plan_all", "reprice", "search_corridor"}),
        (
            EDGE_CASES / "ramp_from_initial_output.json",
            "hho-igwo-ls",
            SWARM | {"_plan_all", "anneal"},
        ),
    ],
)
def test_a_search_begins_with_just_its_own_kernels(case, method, needed):
    printed = subprocess.check_output([sys.executable, "-c", PROGRAM, case, method])
    began, ended, after_all = json.loads(printed)
    assert {name for name, count in began.items() if count} == needed
    assert ended == began
    assert set(after_all.values()) == {1}


def test_loading_counts_on_no_clock(monkeypatch):
    now, lost = clock.time.perf_counter, []
    monkeypatch.setattr(clock.time, "perf_counter", lambda: now() + sum(lost))
    monkeypatch.setattr("heuristics.solver.load_kernels", lambda *_: lost.append(1e6))
    result = heuristics.solve(build("kazarlis10"), "priority-list", time_limit=1e5)
    assert (result.status, lost, result.seconds < 1e5) == ("feasible", [1e6], True)

    whole = clock.Clock(1e5)
    with whole.hurried(0.3).paused():
        lost.append(1e6)
    assert not whole.expired
