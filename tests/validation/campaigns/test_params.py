"""A campaign keeps the parameters of its searches, and never mixes trials with other ones."""

import json

import pytest

import validation
from heuristics import SearchParams
from tests.support import edits
from ucmodel import CaseError
from validation.output.methods import of_campaign

ROWS = SearchParams(path="rows")


@pytest.fixture
def run(here, tmp_path):
    def run(params=None, methods="priority-list"):
        options = {"methods": methods, "trials": 1, "workers": 1, "params": params}
        return validation.run_campaign([edits.CASE], tmp_path, **options)

    return run


def test_a_trial_keeps_its_parameters(run, tmp_path):
    assert [run(ROWS).ran, run(ROWS).ran] == [2, 0]
    campaign = validation.load_campaign(tmp_path)
    [result] = [trial.as_result() for trial in campaign.trials if trial.seed is not None]
    assert (result.path.name, result.params) == ("rows", ROWS.to_dict())
    assert "with path = rows" in of_campaign(campaign)


@pytest.mark.parametrize(
    ("first", "second", "fault"),
    [
        (ROWS, None, "made with path = rows, not the default parameters"),
        (None, ROWS, "made with the default parameters, not path = rows"),
    ],
)
def test_other_parameters_need_another_folder(run, first, second, fault):
    run(first)
    for methods in ("priority-list", "gwo"):
        with pytest.raises(CaseError, match=fault):
            run(second, methods)


def test_a_trial_that_stored_no_parameters_had_the_defaults(run, tmp_path):
    run()
    for path in tmp_path.glob("trials/*/*.json"):
        trial = json.loads(path.read_text("utf-8"))
        del trial["params"]
        path.write_text(json.dumps(trial), "utf-8")
    assert run(SearchParams(free_cells=150)).ran == 0
    with pytest.raises(CaseError, match="not path = rows"):
        run(ROWS)
