"""All that a release made public is still there. Additions pass."""

import json
import zipfile
from functools import cache
from importlib import import_module

import pytest

import ucmodel
from tests.promises import samples, surface


def recorded(file, section=None):
    """A test for each entry of each release."""
    cases = []
    for release in samples.RELEASES:
        entries = json.loads((release / f"{file}.json").read_text())
        for name, released in (entries[section] if section else entries).items():
            cases.append(pytest.param(release, name, released, id=f"{release.name}-{name}"))
    assert cases
    return pytest.mark.parametrize(("release", "name", "released"), cases)


@pytest.fixture(scope="module")
def objects(tmp_path_factory):
    return cache(lambda release: samples.objects(release / "stored", tmp_path_factory.mktemp("o")))


def broken_calls(released, function):
    if released is None:
        return []
    return list(surface.broken_calls(released, surface.signature(function)))


def lost_keys(released, present):
    """A key may be null in one run and hold a value in another, but not change its kind."""
    return [
        key
        for key, kind in released.items()
        if key not in present or (kind and present[key] not in (kind, None))
    ]


@recorded("python", "names")
def test_a_name_takes_the_same_calls(release, name, released):
    path, _, name = name.rpartition(".")
    module = import_module(path)
    assert path not in surface.PACKAGES or name in module.__all__
    assert broken_calls(released, getattr(module, name)) == []


@recorded("python", "returned")
def test_a_returned_object_keeps_its_members(release, name, released, objects):
    thing, members = surface.follow(name, objects(release)), released["members"]
    assert [member for member in members if not hasattr(thing, member)] == []
    faults = {m: broken_calls(members[m], getattr(thing, m)) for m in members}
    assert {member: found for member, found in faults.items() if found} == {}
    now_methods = [m for m, held in surface.members(thing).items() if held is not None]
    assert [m for m in now_methods if members.get(m, ()) is None] == []
    if order := released.get("order"):
        assert list(thing._fields[: len(order)]) == order


def test_errors_are_caught_as_before():
    assert issubclass(ucmodel.UnsupportedModelError, ucmodel.CaseError)
    assert issubclass(ucmodel.CaseError, ValueError)
    assert issubclass(ucmodel.Interrupted, KeyboardInterrupt)


@recorded("model")
def test_the_model_keeps_its_components(release, name, released):
    assert set(released) - set(surface.components(name)) == set()


@recorded("commands", "flags")
def test_a_command_keeps_its_flags(release, name, released):
    present = surface.flags(name)
    lost = {f: facts for f, facts in released.items() if set(facts) - set(present.get(f, ()))}
    assert lost == {}


@recorded("commands", "runs")
def test_a_command_keeps_its_keys_and_files(release, name, released, tmp_path, request):
    if name not in ("campaign", "risk"):  # other tests render the pictures of the rest
        request.getfixturevalue("no_rendering")
    samples.write_inputs(tmp_path)
    present = surface.output(name, release / "stored", tmp_path)
    if name == "paper":  # a trial that is run again on corrected data must be kept too
        kept = {path.read_bytes() for path in (tmp_path / name).rglob("*.json")}
        with zipfile.ZipFile(release / "stored/paper.zip") as trials:
            assert [file for file in trials.namelist() if trials.read(file) not in kept] == []
    assert present["status"] == released["status"]
    assert lost_keys(released["keys"], present["keys"]) == []
    assert set(released["files"]) - set(present["files"]) == set()
    for file, was in released["files"].items():
        now = present["files"][file]
        if file.endswith(".csv"):
            assert [title for title in now if title in was] == was, file
        elif file.endswith(".json"):
            was = released["keys"] if was == "as printed" else was
            assert lost_keys(was, present["keys"] if now == "as printed" else now) == [], file


@pytest.mark.parametrize(
    ("present", "breaks"),
    [
        (lambda a, b=1, *, c=2: 0, False),
        (lambda a=0, b=1.0, c=2, d=3, *, e=4, **more: 0, False),
        (lambda a, b=1: 0, True),
        (lambda z, b=1, *, c=2: 0, True),
        (lambda a, d=0, b=1, *, c=2: 0, True),
        (lambda a, *, b=1, c=2: 0, True),
        (lambda a, /, b=1, *, c=2: 0, True),
        (lambda a, b=5, *, c=2: 0, True),
        (lambda a, b, *, c=2: 0, True),
        (lambda a, b=1, *, c=2, d: 0, True),
    ],
)
def test_only_additions_to_a_signature_pass(present, breaks):
    assert bool(broken_calls(surface.signature(lambda a, b=1, *, c=2: 0), present)) == breaks
