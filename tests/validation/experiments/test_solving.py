import pytest

from heuristics import solver
from heuristics.settings import Settings
from ucmodel import Result, load_case
from validation.experiments import solving
from validation.experiments.solving import Solve

SEARCH = Settings("hho-igwo", seed=4, iterations=5)


@pytest.fixture
def case(edge):
    return load_case(edge("price_steps"))


@pytest.mark.parametrize(
    ("search", "prove", "method"),
    [(None, True, "exact"), (SEARCH, True, "exact"), (SEARCH, False, "hho-igwo")],
)
def test_reading_the_case_counts_towards_the_limit(case, search, prove, method):
    result = Solve(search, prove, time_limit=50).run(case, spent=60)
    assert (result.method, result.status) == (method, "no_solution")
    assert result.seconds >= 60


def test_a_warm_start_gets_a_third_of_the_clock_and_hands_its_schedule_on(case, monkeypatch):
    search, prove, seen = solver.solve_within, solving.exact.solve_within, {}

    def searching(clock, *arguments):
        seen["time"] = clock.wanted_by - clock.elapsed
        return search(clock, *arguments)

    def proving(clock, model, gap, warm_start, plain):
        seen["limit"], seen["start"] = clock.limit, warm_start.cost
        return prove(clock, model, gap, warm_start, plain=plain)

    monkeypatch.setattr(solver, "solve_within", searching)
    monkeypatch.setattr(solving.exact, "solve_within", proving)
    result = Solve(SEARCH, prove=True).run(case)
    assert seen["time"] <= 100
    assert (seen["limit"], seen["start"]) == (300, pytest.approx(2500))
    assert (result.method, result.status, result.seed) == ("exact", "optimal", 4)


def test_the_warm_start_stands_if_the_exact_solve_runs_out_of_time(case, monkeypatch):
    late = Result("exact", "no_solution", 300.0)
    monkeypatch.setattr(solving.exact, "solve_within", lambda *_, **__: late)
    result = Solve(SEARCH, prove=True).run(case)
    assert (result.status, result.cost, result.seconds) == ("feasible", pytest.approx(2500), 300)
