import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from matplotlib.text import Text

from ucmodel import Result, Schedule, load_case
from ucmodel.display.images import images
from ucmodel.result import Progress
from validation.common.case_summary import summary_of_case
from validation.output.schedule_pictures import difference_picture, schedule_figures
from validation.output.search_pictures import convergence_picture


@pytest.fixture
def system(edge):
    """A case and a schedule in which each unit gives 50 MW for its number of hours."""

    def make(hours_on, hours):
        layout = json.loads(edge("one_hour").read_text())
        on = pd.DataFrame({name: np.arange(hours) < n for name, n in hours_on.items()}).astype(int)
        units = dict.fromkeys(hours_on, layout["thermal_generators"]["A"])
        demand = (50 * on.sum(axis=1)).tolist()
        case = load_case({"time_periods": hours, "demand": demand, "thermal_generators": units})
        return summary_of_case(case), Schedule(on, 50.0 * on, on[[]])

    return make


def legend_of(figure):
    return [entry.get_text() for entry in figure.legends[0].get_texts()]


def test_a_few_units_are_stacked_by_name_up_to_the_demand(system):
    figure = schedule_figures(*system({"_peak": 1, "idle": 0, "base": 2}, 2), "a day")["dispatch"]
    assert legend_of(figure) == ["demand", "_peak", "base"]
    tops = [band.get_data().values.tolist() for band in figure.axes[0].patches]
    assert tops == [[50, 50], [100, 50], [100, 50]]


def test_a_thousand_units_are_grouped_and_sorted(system):
    case, schedule = system({f"G{g}": (0, 1, 8, 8)[g % 4] for g in range(1000)}, 8)
    figures = schedule_figures(case, schedule, "a day")
    assert legend_of(figures["dispatch"]) == [
        "demand",
        "250 units on for up to 25% of the hours",
        "500 units on for all of the hours",
    ]
    axes = figures["commitment"].axes[0]
    assert axes.get_ylabel().startswith("The 750 of 1,000 units that run")
    assert axes.collections[0].get_array().count(axis=1).tolist() == [8] * 500 + [1] * 250


def test_one_hour_with_nothing_on_can_be_drawn(system):
    case, schedule = system({"G1": 0}, 1)
    for figure in schedule_figures(case, schedule, "an hour").values():
        axes = figure.axes[0]
        assert [tick for tick in axes.get_xticks() if 0.5 <= tick <= 1.5] == [1]


def test_long_names_fit_one_column_in_type_of_seven_points(system):
    names = {f"A power station with a long name, unit {g}": 1 + g % 3 for g in range(18)}
    for figure in schedule_figures(*system(names, 3), "a very long title " * 9).values():
        figure.draw_without_rendering()
        assert min(text.get_size() for text in figure.findobj(Text) if text.get_text()) >= 7
        box = figure.get_tightbbox()
        assert 0 <= box.x0 < box.x1 <= 3.5
    assert len({label.get_text() for label in figure.axes[0].get_yticklabels()}) == 18


def test_any_two_bands_differ_in_grey(system):
    figure = schedule_figures(*system({f"G{g}": 1 for g in range(18)}, 1), "")["dispatch"]
    greys = {}
    for band in figure.axes[0].patches[:18]:
        grey = np.dot(to_rgb(band.get_facecolor()), [0.299, 0.587, 0.114])
        greys.setdefault(band.get_hatch(), []).append(grey)
    assert all(np.diff(sorted(alike)).min() > 0.15 for alike in greys.values())


def test_a_picture_has_the_same_bytes_at_any_time(system, monkeypatch):
    def rendered(epoch):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", epoch)
        return images(schedule_figures(*system({"A": 1}, 1), "")["dispatch"])

    assert rendered("1000000000") == rendered("1700000000")


def test_swapping_identical_units_is_no_difference(system):
    summary, best = system({"A": 3, "B": 1}, 3)
    found = {"swapped": system({"A": 1, "B": 3}, 3)[1], "longer": system({"A": 2, "B": 3}, 3)[1]}
    titles = [axes.get_title("left") for axes in difference_picture(summary, best, found).axes]
    assert titles == ["swapped: the same", "longer: 1 unit-hour apart"]


@pytest.mark.parametrize(("best", "distance"), [(200.0, 5), (-200.0, 5), (0.0, 10)])
def test_convergence_is_the_distance_from_the_best_cost(best, distance):
    history = (Progress(1.0, None, best - 10), Progress(2.0, best + 10, best - 10))
    result = Result("exact", "optimal", 3.0, best, best, history=history)
    cost, bound = convergence_picture([result], best, "a day").axes[0].lines
    assert cost.get_xydata().tolist() == [[2, distance], [3, 0]]
    assert bound.get_xydata().tolist() == [[1, -distance], [2, -distance], [3, 0]]
