"""Cases, results and campaigns that a release wrote open whole."""

import json
import shutil

import pytest

import ucmodel
import validation
from tests.promises import samples


def stored(kind):
    cases = [
        pytest.param(release / "stored", name, recorded, id=f"{release.name}-{name}")
        for release in samples.RELEASES
        for name, recorded in read(release / "stored/figures.json")[kind].items()
    ]
    assert cases
    return pytest.mark.parametrize(("folder", "name", "recorded"), cases)


def read(path):
    return json.loads(path.read_bytes())


def assert_holds(present, released, path=""):
    """Every figure is there, exactly. Further keys may be too."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert key in present, f"{path}.{key}"
            assert_holds(present[key], value, f"{path}.{key}")
    elif isinstance(released, list):
        assert len(present) == len(released), path
        for number, value in enumerate(released):
            assert_holds(present[number], value, f"{path}[{number}]")
    else:
        assert present == released, path


def assert_whole(campaign, folder):
    files = [read(path) for path in folder.glob("trials/*/*.json")]
    trials = {(trial.case, trial.method, trial.seed): trial for trial in campaign.trials}
    assert len(trials) == len(files) > 0
    for file in files:
        trial = trials[file["case"], file["method"], file["seed"]]
        for key in file.keys() - {"format_version", "history"}:
            assert_holds(getattr(trial, key), file[key], key)
        found = campaign.comparisons[file["case"]]
        [result] = [r for r in (found.exact, *found.trials) if r.method == file["method"]]
        assert_same_result(result, file["result"])
        assert [[p.seconds, p.cost, p.bound] for p in result.history] == file["history"]


def assert_same_result(result, document):
    of_the_file = "format_version", "provenance"  # they tell how it was written, not the result
    assert_holds(result.to_dict(), {k: v for k, v in document.items() if k not in of_the_file})


@stored("cases")
def test_a_case_opens_whole(folder, name, recorded):
    figures = {key: value for key, value in recorded.items() if key != "format_version"}
    case = ucmodel.load_case(folder / "cases" / name)
    assert_holds(case.model_dump(mode="json"), figures)
    assert list(case.thermal_generators) == list(figures["thermal_generators"])
    for file in (folder / "cases" / name).glob("case.*"):
        assert_holds(ucmodel.load_case(file).model_dump(mode="json"), {"demand": figures["demand"]})


@stored("results")
def test_a_result_opens_whole(folder, name, recorded):
    document = read(folder / "results" / name / "result.json")
    result = ucmodel.Result.from_dict(document)
    assert_same_result(result, document)
    assert (result.schedule is None) == (result.conflict is not None) == (name == "infeasible")


@pytest.mark.parametrize("release", samples.RELEASES, ids=lambda release: release.name)
@pytest.mark.parametrize(
    ("case", "file", "options"),
    [
        ("full", "exact/result.json", ""),
        ("full", "exact/schedule.csv", ""),
        ("full", "exact/commitment.csv", ""),
        ("windy", "scenarios/result.json", "--scenarios 2"),
    ],
)
def test_a_stored_schedule_passes_the_check_at_its_cost(release, case, file, options):
    line = f"check inputs/{case}.json results/{file} {options} --json"
    status, printed = samples.command(line, release / "stored")
    cost = read((release / "stored/results" / file).with_name("result.json"))["cost"]
    assert (status, json.loads(printed)["cost"]) == (0, pytest.approx(cost, rel=1e-6))


@pytest.mark.parametrize("release", samples.RELEASES[1:], ids=lambda release: release.name)
@pytest.mark.parametrize(
    ("case", "name"), [("grid", "grid"), ("operated", "rolled"), ("curved", "curved")]
)
def test_a_stored_result_of_real_operation_passes_the_check(release, case, name):
    document = read(release / "stored/results" / name / "result.json")
    model = samples.model_of(release / "stored/inputs" / f"{case}.json")
    audit = validation.check(model, document, diagnose=False)
    assert (audit.violations, audit.cost) == ((), pytest.approx(document["cost"], rel=1e-6))


@stored("campaigns")
def test_a_campaign_opens_whole_and_resumes(folder, name, recorded, tmp_path):
    shutil.copytree(folder / "inputs", tmp_path, dirs_exist_ok=True)
    copy = shutil.copytree(folder / "campaigns" / name, tmp_path / "study")
    assert_whole(validation.load_campaign(copy), copy)

    before = {path: path.read_bytes() for path in copy.glob("trials/*/*.json")}
    goes_further = name == "options"  # one is enough, since new trials start a process
    line = recorded.replace("--trials 1", "--trials 2") if goes_further else recorded
    answer = json.loads(samples.command(f"campaign {line} --out study --json", tmp_path)[1])
    assert (answer["kept"], answer["ran"]) == (len(before), int(goes_further))
    assert answer["errors"] == []
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.parametrize("release", samples.RELEASES, ids=lambda release: release.name)
def test_the_papers_campaign_opens_whole(release, tmp_path):
    samples.unpack(release / "stored/paper.zip", tmp_path)
    assert_whole(validation.load_campaign(tmp_path), tmp_path)
