"""A fresh process imports only what its job needs."""

import subprocess
import sys

import pytest

NEVER_FOR_A_SOLVE = {"scipy.stats", "scipy.optimize", "matplotlib", "joblib", "openpyxl"}


def modules_after(code):
    program = f"import sys\ntry:\n    {code}\nfinally:\n    print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    return set(printed.splitlines()[-1].split())


@pytest.mark.parametrize(
    ("method", "unwanted"), [("exact", {"numba", "heuristics"}), ("hho-igwo-ls", set())]
)
def test_the_command_loads_nothing_heavy_for_a_solve(edge, method, unwanted):
    arguments = ["solve", str(edge("one_hour")), "--method", method]
    loaded = modules_after(f"from validation.cli import main; main({arguments})")
    assert not loaded & (NEVER_FOR_A_SOLVE | unwanted)


@pytest.mark.parametrize(
    ("imports", "call"),
    [
        ("pyomo.environ, ucmodel", "ucmodel.solve_exact(model, gap=0.5)"),
        ("heuristics, ucmodel", "heuristics.solve(model, 'priority-list')"),
    ],
)
def test_nor_does_python_even_with_wind(imports, call):
    build = "model = ucmodel.build_model(ucmodel.load_case('kazarlis10-wind'))"
    assert not modules_after(f"import {imports}; {build}; {call}") & NEVER_FOR_A_SOLVE


def test_pyomo_still_finds_scipy_and_garbage_is_still_collected():
    code = (
        "import gc, heuristics; assert gc.isenabled(); "
        "from pyomo.common.dependencies import scipy, scipy_available; "
        "assert scipy_available and scipy.sparse.eye(1).nnz == 1"
    )
    assert "scipy.stats" in modules_after(code)


def test_the_process_that_runs_highs_needs_no_model():
    assert not modules_after("import ucmodel.solving.exact.milp") & {"pyomo", "pandas", "numba"}
