"""What a notebook and a terminal show of a schedule."""

import json
import re
import subprocess
import sys

import pandas as pd
import pytest
from matplotlib import pyplot as plt

import validation
from tests.support.models import build
from tests.support.tiny import case, unit
from ucmodel import CaseError, Result, Schedule, solve_exact
from validation.cli.schedule_view import schedule_view


@pytest.fixture(scope="module")
def solved():
    """The cheap unit gives up to 100 MW, and the dear one the rest."""
    model = build(case([50, 130], **{"<b>": unit(10, 100, 2), "$x$": unit(10, 100, 3, constant=1)}))
    return model, solve_exact(model)


def all_on(units, hours):
    on = pd.DataFrame(1, index=range(1, hours + 1), columns=[f"G{g}" for g in range(units)])
    return Schedule(on, 100.0 * on, on[[]])


def test_a_result_from_json_is_plotted_in_a_figure_of_pyplots(solved):
    figure = Result.from_dict(json.loads(json.dumps(solved[1].to_dict()))).plot()
    assert plt.gcf() is figure
    tops = [band.get_data().values.round().tolist() for band in figure.axes[0].patches]
    assert tops == [[50, 100], [50, 130]]
    assert figure.axes[1].collections[0].get_array().mask.tolist() == [
        [False, False],
        [True, False],
    ]
    assert figure._repr_mimebundle_()[0]["image/png"].startswith(b"\x89PNG")
    plt.close(figure)


def test_a_result_without_a_schedule_shows_and_says_why_it_has_no_plot():
    result = Result("exact", "infeasible", 1.0)
    assert "exact: infeasible" in result._repr_html_()
    with pytest.raises(CaseError, match="status is infeasible"):
        result.plot()


def test_the_rich_displays_hold_the_figures_and_keep_names_as_text(solved):
    model, result = solved
    cells = re.findall(r"<td[^>]*>([^<]*)", result._repr_html_())
    assert cells == ["fuel", "391.00", "&lt;b&gt;", "50", "100", "$x$", ".", "30"]
    comparison = validation.Comparison(result, ())
    audit = validation.check(model, result.schedule.dispatch * 2)
    for answer in (audit, validation.Campaign({"<b>": comparison}, ())):
        assert "&lt;b&gt;" in answer._repr_html_()
        assert "<b>" not in answer._repr_html_()
    assert "391.00" in comparison._repr_html_()


def test_a_large_schedule_is_cut_short_in_a_notebook():
    shown = all_on(100, 168)._repr_html_()
    assert shown.count("<td") == 40 * (1 + 48)
    assert "first 48 of 168 hours" in shown
    assert "first 40 of 100 rows" in shown


def test_matplotlib_is_loaded_only_to_draw():
    code = "import sys, ucmodel.result; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_small_schedule_is_a_table_for_the_terminal(solved):
    lines = schedule_view(solved[1].schedule, 80).splitlines()
    assert lines[1:] == ["hour  <b>  $x$", "   1   50    .", "   2  100   30"]


@pytest.mark.parametrize(
    ("units", "hours", "width", "tables"),
    [(20, 48, 104, 1), (20, 48, 103, 2), (20, 24, 50, 0), (25, 24, 200, 0), (2, 49, 80, 0)],
)
def test_a_schedule_fits_the_terminal_or_is_not_shown(units, hours, width, tables):
    view = schedule_view(all_on(units, hours), width) or ""
    assert view.count("hour") == tables
    assert all(len(line) <= width for line in view.splitlines())
