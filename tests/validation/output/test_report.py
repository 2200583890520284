import base64
import csv
import re
from xml.etree import ElementTree

import pytest

import validation
from tests.support.models import build, edge_case
from validation.common.tabular import Column, Table, reworded

NAMES = ["<b>&amp;", "=1+1", "G_1 & $x$", "[red]"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    data, path = edge_case("price_steps"), tmp_path_factory.mktemp("report")
    units = dict(zip(NAMES, [*data["thermal_generators"].values()] * 2, strict=True))
    model = build(data | {"name": "<script>", "thermal_generators": units})
    quick = {"trials": 2, "workers": 1, "evaluations": 20, "methods": ["gwo", "random"]}
    comparison = validation.compare(model, **quick)
    validation.write_report(comparison, path)
    validation.write_report(
        validation.check(model, comparison.exact.schedule.dispatch * 0 + 500), path
    )
    return path


@pytest.mark.parametrize("name", ["report.html", "audit.html"])
def test_a_page_has_its_verdict_first_and_needs_nothing_else(folder, name):
    page = (folder / name).read_text("utf-8")
    assert page.index('class="verdict') < page.index("<table") < page.index("<img")
    assert all(source.startswith("data:") for source in re.findall(r'(?:src|href)="([^"]*)', page))
    assert not re.search(r"<script|<b>|url\(|@import", page)


def test_the_pictures_are_svg_with_the_names_as_typed(folder):
    embedded = re.findall(r"base64,([^\"]*)", (folder / "report.html").read_text("utf-8"))
    names = ["convergence", "mean-convergence", "spread", "dispatch", "commitment", "difference"]
    assert list(map(base64.b64decode, embedded)) == [
        (folder / f"{n}.svg").read_bytes() for n in names
    ]
    assert set(NAMES) <= set(ElementTree.parse(folder / "difference.svg").getroot().itertext())


def test_no_cell_is_a_formula_and_a_written_schedule_reads_back(folder):
    for path in folder.glob("*.csv"):
        cells = [cell for row in csv.reader(path.read_text("utf-8").splitlines()) for cell in row]
        assert not [cell for cell in cells if cell.startswith("=")], path
    data = edge_case("price_steps")
    units = dict(zip(NAMES, [*data["thermal_generators"].values()] * 2, strict=True))
    assert validation.check(
        build(data | {"thermal_generators": units}), folder / "schedule.csv"
    ).feasible


def test_latex_shows_names_as_typed():
    columns = [Column("name", heading="a_b"), Column("gap", "{:.0%}".format)]
    table = Table("t", "", columns, [[r"[\x] G_1 & $x$ <~>", 0.5]])
    assert table.latex().splitlines()[2:5] == [
        r"a\_b & gap \\",
        r"\hline",
        r"{[}\textbackslash{}x{]} G\_1 \& \$x\$ "
        r"\textless{}\textasciitilde{}\textgreater{} & 50\% \\",
    ]


def test_latex_folds_a_table_that_would_run_off_the_page():
    columns = [Column("why"), Column("n", format, "mean cost, low")]
    assert Table("t", "", columns, [["word " * 20, 2]]).latex().splitlines()[:4] == [
        r"\begin{tabular}{p{18em}r}",
        r"\hline",
        r" & mean \\",
        r" & cost, \\",
    ]


def test_a_reworded_column_keeps_its_place_in_a_csv_and_is_repeated():
    columns = [*reworded(str, {"mean_to": "upper end"}), Column("n", format)]
    table = Table("t", "", columns, [["a", 2]])
    assert (table.header, table.records()) == (["upper end", "n"], [{"mean_to": "a", "n": 2}])
    assert table.csv() == "mean to,n,upper end\na,2,a\n"


def test_a_wide_table_folds_its_headings_in_the_terminal():
    table = Table("t", "", [Column("name"), Column("mean_cost_low", format)], [["x" * 90, 1]])
    assert [line.split() for line in str(table).splitlines()[:2]] == [
        ["mean"],
        ["name", "cost", "low"],
    ]


def test_a_records_keys_do_not_follow_the_headings():
    table = Table("t", "", [Column("mean_gap"), Column("p_holm", heading="Holm's p")], [[1, 2]])
    assert table.header == ["mean gap", "Holm's p"]
    assert table.records() == [{"mean_gap": 1, "p_holm": 2}]
