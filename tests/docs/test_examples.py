"""The pages' examples run, and their figures are true."""

import json
import re
from pathlib import Path

import pyomo.environ as pyo
import pytest

from tests.support.awkward import random_layout
from tests.support.models import build
from tests.support.tiny import case, unit
from ucmodel import load_case, solve_exact
from ucmodel.model.formulation import FORMULATIONS, PARTS
from validation.cli import main

ROOT = Path(__file__).parents[2]
# A block of Python, and the block of text right after it, if any, which shows what it prints.
EXAMPLE = re.compile(r"```python\n(.*?)```(?:\s*```text\n(.*?)```)?", re.DOTALL)
# A constraint's name and the parts that declare it, then its meaning, its source and its equation.
CONSTRAINT = re.compile(r"^`(\w+)\[.*\]` in (.+)\n: (?:.+\n)*?.*Source: .+\n\n  \$\$\n  \S", re.M)


def page(name):
    return (ROOT / name).read_text("utf-8")


def pages_with_examples():
    """An example that must not be run is fenced as `py`, and not as `python`."""
    paths = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
    elsewhere = {"_build", "answers"}  # the answers run with their lessons
    names = [p.relative_to(ROOT).as_posix() for p in paths if not elsewhere & {*p.parts}]
    return [name for name in names if EXAMPLE.search(page(name))]


def test_the_pages_in_folders_are_found():
    assert {"README.md", "docs/tutorial/first-schedule.md"} < set(pages_with_examples())


@pytest.mark.parametrize("name", pages_with_examples())
def test_the_examples_print_what_the_page_shows(name, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for code, shown in EXAMPLE.findall(page(name)):
        exec(compile(code, name, "exec"), names)
        printed = capsys.readouterr().out
        if shown:
            assert without_times(printed) == without_times(shown), code


def test_no_example_has_an_empty_output():
    assert [name for name in pages_with_examples() if "```text\n```" in page(name)] == []


def without_times(text):
    return re.sub(r"[\d.]+ s\b| +$", "", text, flags=re.M)  # pandas pads its lines


def test_the_page_and_the_model_name_the_same_constraints():
    text = page("docs/reference/constraints.md")
    entries = CONSTRAINT.findall(text)
    assert len(entries) == text.count("\n: "), "an entry lacks its parts, source or equation"
    documented = {
        (name, part)
        for name, parts in entries
        for part in (["all"] if parts == "every formulation" else re.findall(r"\w+", parts))
    }
    declared, system = set(), constraints_of(build("kazarlis10-wind", wind_confidence=0.9))
    system |= constraints_of(build(random_layout(0) | {"emission_cap": 1}, linear=True))
    system |= constraints_of(build(real_operation())) | constraints_of(build("grid6"))
    for role, parts in PARTS.items():
        for part, declare in parts.items():
            model = build(
                "kazarlis10",
                formulation=FORMULATIONS["knueven"].using(**{role: declare_as_own(declare)}),
            )
            declared |= {
                (name, part) for name in constraints_of(model) & model.description.users_names
            }
    system -= {name for name, _ in declared}
    assert documented == declared | {(name, "all") for name in system}


def real_operation():
    """A case with an outage, a fixed commitment, a store and a product of reserve."""
    changing = {"outages": [{"first": 1, "last": 1}], "by_period": {"commitment": [None, 1]}}
    return case([50, 50], A=unit(0, 100, 10, **changing), B=unit(0, 100, 20)) | {
        "stores": {"S": {"level_maximum": 10, "charge_maximum": 5, "discharge_maximum": 5}},
        "reserve_products": {"fast": {"requirement": 5, "units": ["B"]}},
    }


def constraints_of(model):
    return set(model.component_map(pyo.Constraint))


def declare_as_own(part):
    """The model notes what a user's part declares."""
    return lambda m: part(m)


@pytest.mark.parametrize("name", FORMULATIONS)
def test_every_formulation_and_all_of_its_components_are_documented(name):
    pages = ("reference/model", "reference/constraints", "explanation/formulations")
    text = "".join(page(f"docs/{each}.md") for each in pages)
    assert " | ".join(f"`{word}`" for word in (name, *vars(FORMULATIONS[name]).values())) in text
    parts = build("kazarlis10-wind", formulation=name).component_objects(descend_into=False)
    names = {part.local_name for part in parts}
    assert [name for name in names if not re.search(rf"`{name}[`\[]", text)] == []


def test_the_json_example_is_a_real_result():
    wind = {"W": {"power_output_minimum": [0, 0], "power_output_maximum": [5, 10]}}
    result = solve_exact(build(case([50, 60], A=unit(10, 100, 2)) | {"renewable_generators": wind}))
    text = page("docs/reference/results.md")
    shown = json.loads(re.search(r"```json\n(.*?)```", text, re.DOTALL)[1])
    assert result.to_dict() | {"seconds": shown["seconds"]} == shown


def test_the_distance_of_the_linear_model_is_as_stated():
    units = load_case("kazarlis10").thermal_generators.values()
    most = 24 * sum(u.fuel.quadratic * ((u.p_max - u.p_min) / 18) ** 2 for u in units)
    assert f"{most:.2f}, or {100 * most / 563_937.69:.4f} %" in page("docs/reference/model.md")
    assert 0 < 563_937.69 - solve_exact(build("kazarlis10", linear=True)).cost < most


def test_the_referees_table_gets_the_verdict_that_is_shown(tmp_path, capsys):
    text = page("docs/how-to/referee.md")
    table, shown = (re.search(rf"```{kind}\n(.*?)```", text, re.S)[1] for kind in ("csv", "text"))
    (tmp_path / "table.txt").write_text(table)
    with pytest.raises(SystemExit, match="1"):
        main(["check", "wood4", str(tmp_path / "table.txt"), "--claimed-cost", "74,392"])
    assert shown in capsys.readouterr().out
