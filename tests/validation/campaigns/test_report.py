import json

import pytest

from ucmodel import build_model, load_case
from validation import load_campaign, run_campaign, write_report
from validation.common.case_summary import summary_of


@pytest.mark.usefixtures("here", "no_rendering")
def test_a_stored_campaign_keeps_its_convergence_its_hash_and_its_versions(edge, tmp_path):
    case, options = load_case(edge("price_steps")), {"formulation": "textbook"}
    asked = {"methods": "gwo", "trials": 1, "evaluations": 5, "model_options": options}
    ran = run_campaign([case], tmp_path, **asked)
    [path] = tmp_path.glob("trials/*/exact.json")
    stored = json.loads(path.read_text())
    stored["versions"]["highspy"] = "1.0.0"
    path.write_text(json.dumps(stored))

    loaded = load_campaign(tmp_path)
    before, after = (each.comparisons[case.name].trials[0].convergence for each in (ran, loaded))
    assert before == after != ()
    write_report(loaded, tmp_path)
    assert all((tmp_path / f"{name}.pdf").exists() for name in ("profile", "mean-convergence"))
    made = json.loads((tmp_path / "campaign.json").read_text())["provenance"]
    assert (made["function"], made["trial_versions"]) == (
        "validation.load_campaign",
        [stored["versions"]],
    )
    assert "an exact solve by HiGHS 1.0.0 " in made["method"]
    [source] = summary_of(build_model(case, **options)).sources
    assert made["cases"][0]["hash"] == stored["case_hash"] == source.hash
