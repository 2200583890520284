import json
import re
from pathlib import Path

import pytest
import typer

from ucmodel import __version__, build_model, load_case, solve_exact
from validation.cli.app import app

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    text = (DOCS / "reference" / page).read_text("utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_every_option_is_documented():
    commands = typer.main.get_command(app).commands.values()
    flags = {f for command in commands for p in command.params for f in p.opts if f[0] == "-"}
    assert "--warm-start" in flags
    assert flags <= set(
        re.findall(r"--[a-z-]+", "".join(p.read_text("utf-8") for p in DOCS.rglob("*.md")))
    )


def test_the_example_case_costs_the_same_as_json_and_as_tables(tmp_path):
    for name, text in zip(("units.csv", "load.csv"), blocks("tables.md", "csv")[:2], strict=True):
        (tmp_path / name).write_text(text)
    expected = 550 + sum(0.002 * mw**2 + 16.6 * mw + 700 for mw in (80, 100))
    for source in (tmp_path, json.loads(blocks("cases.md", "json")[0])):
        assert solve_exact(build_model(load_case(source))).cost == pytest.approx(expected)


def test_the_citation_names_this_release():
    assert f"\nversion: {__version__}\n" in (DOCS.parent / "CITATION.cff").read_text("utf-8")


def test_the_links_of_the_readme_lead_to_files():
    """Sphinx checks the links of all the other pages."""
    targets = re.findall(r"\]\((?!http)([^)#]+)", (DOCS.parent / "README.md").read_text("utf-8"))
    assert targets
    assert [target for target in targets if not (DOCS.parent / target).exists()] == []
