import os
from pathlib import Path

import pytest

pytest.register_assert_rewrite("tests.support")

from tests.support.models import SOLVERS  # noqa: E402


def pytest_addoption(parser):
    parser.addoption(
        "--seeds", type=int, help="how many random cases each property test draws, if not its own"
    )


def pytest_configure(config):
    config.addinivalue_line("markers", "seeds(count): run the test with that many values of `seed`")


def pytest_generate_tests(metafunc):
    if marker := metafunc.definition.get_closest_marker("seeds"):
        metafunc.parametrize("seed", range(metafunc.config.getoption("seeds") or marker.args[0]))


@pytest.fixture(params=SOLVERS)
def solve(request):
    """Each solver in turn, as a function of the model."""
    return SOLVERS[request.param]


@pytest.fixture
def real_system():
    """The path of a day of RTS-GMLC: 73 units with ramps, over 48 hours."""
    if not os.environ.get("PGLIB_UC"):
        pytest.skip("PGLIB_UC does not name a copy of pglib-uc")
    return Path(os.environ["PGLIB_UC"]) / "rts_gmlc" / "2020-07-06.json"


@pytest.fixture
def no_rendering(monkeypatch):
    """Figures are still made, but their files are empty, since rendering takes seconds."""
    files = dict.fromkeys(("svg", "pdf", "png"), b"")
    monkeypatch.setattr("validation.output.page.images", lambda figure: files)
