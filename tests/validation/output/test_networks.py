"""What a user sees of a network: the terminal, the files, the pictures and the report."""

import json
from dataclasses import replace
from itertools import combinations
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from matplotlib.patches import Polygon
from matplotlib.text import Text

from ucmodel import CaseError, Result, Schedule, build_model, load_case, solve_exact
from ucmodel.display.images import images
from ucmodel.display.network_layout import bus_places
from ucmodel.display.network_state import network_state
from ucmodel.display.network_text import binding_rows, price_range
from ucmodel.result import BindingLimit
from ucmodel.schedule import ScenarioDispatch
from validation.cli.network_view import network_view
from validation.common.case_summary import summary_of, summary_of_case
from validation.experiments.comparison import Comparison
from validation.output import methods
from validation.output.network_pictures import emergency_loading, price_picture
from validation.output.pictures import of_networks
from validation.output.provenance import provenance_of, stored_networks
from validation.output.reports import comparison_report
from validation.output.results import NETWORK_FILES, result_files

A, B, C, FULL = "$a_b$", "<b>", "=c", "=a<i>c"


def unit(bus, cost):
    return {
        "bus": bus,
        "power_output_minimum": 0,
        "power_output_maximum": 200,
        "quadratic_production": {"quadratic": 0, "linear": cost, "constant": 0},
        "startup": [{"lag": 1, "cost": 0}],
        "time_up_minimum": 1,
        "time_down_minimum": 1,
        "unit_on_t0": True,
        "time_up_t0": 1,
        "time_down_t0": 0,
    }


def line(start, end, **more):
    return {"from_bus": start, "to_bus": end, "reactance": 0.1, **more}


def grid(lines, demand, dear=B, **more):
    """Power costs 10 at A and 30 at the dear bus, and the load is at C."""
    buses = {bus: {"load_share": int(bus == C)} for bus in (A, dear, C)}
    return {
        "time_periods": len(demand),
        "demand": demand,
        "thermal_generators": {"cheap": unit(A, 10), "dear": unit(dear, 30)},
        "network": {"buses": buses, "lines": lines, **more},
    }


def triangle(limit=80, **more):
    lines = {"ab": line(A, B), "bc": line(B, C), FULL: line(C, A, limit=limit, **more)}
    return grid(lines, [60, 150, 90])


def solved(layout):
    """The result has been stored and read back."""
    case = load_case(layout)
    stored = json.dumps(solve_exact(build_model(case)).to_dict())
    return case, Result.from_dict(json.loads(stored))


def figures_of(case, result):
    pictures = of_networks(summary_of_case(case), result.schedule, "a day", result)
    return {picture.name: picture.figure for picture in pictures}


def legend_of(figure):
    return [entry.get_text() for entry in figure.legends[0].get_texts()]


@pytest.fixture(scope="module")
def congested():
    return solved(triangle())


@pytest.fixture(scope="module")
def secured():
    lines = {name: line(A, C, limit=60, emergency_limit=80) for name in ("one", "two")}
    return solved(grid(lines, [100], dear=C, contingencies="all"))


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    plt.close("all")


def test_a_solve_prints_and_writes_the_network(run, tmp_path, monkeypatch):
    monkeypatch.setattr("validation.output.page.images", lambda _: {"svg": b""})
    (case := tmp_path / "case.json").write_text(json.dumps(triangle()))
    text = run("solve", case, "--method", "exact", "--out", out := tmp_path / "out").out
    assert f"from 10.00 (bus {A}, hour 1) to 50.00 (bus {C}, hour 2)" in text
    assert [FULL, "-", "2", "60.00"] in [row.split() for row in text.splitlines()]
    assert [(out / name).read_text().splitlines()[:3:2] for name in NETWORK_FILES[:3]] == [
        [f"hour,ab,bc,'{FULL}", "2,10.0,70.0,-80.0"],
        [f"hour,{A},{B},'{C}", "2,10.0,30.0,50.0"],
        [f"hour,{A},{B},'{C}", "2,0.0,20.0,40.0"],
    ]
    binding = f"line,contingency,hour,way,limit,price\n'{FULL},,2,backward,80.0,60.0\n"
    assert (out / "binding.csv").read_text() == binding
    made = json.loads((out / "result.json").read_text())["provenance"]
    assert (
        made["cases"][0]["network"] == "a DC network of 3 buses and 3 lines, with no contingencies"
    )
    assert made["cases"][0]["network"] in made["method"]
    assert run("check", case, out / "schedule.csv").status == 0

    ours = {*NETWORK_FILES, "loading.svg", "nodal-prices.svg", "network.svg"}
    assert ours <= {path.name for path in out.iterdir()}
    units = {"cheap": unit(None, 10)}
    case.write_text(json.dumps({"time_periods": 1, "demand": [9], "thermal_generators": units}))
    assert "network" not in run("solve", case, "--method", "exact", "--out", out).out.replace(
        str(out), ""
    )
    assert not ours & {path.name for path in out.iterdir()}
    assert "network" not in json.loads((out / "result.json").read_text())["provenance"]["cases"][0]


def test_operation_names_only_the_buses_and_lines_that_give_way():
    stored = {"commitment": {"G": [1]}, "dispatch": {"G": [5.0]}, "flows": {"x": [1.0]}}
    unserved = {f"b{n}": [2.0 * (n == 7)] for n in range(1354)}
    stored["operation"] = {"unserved": unserved, "overload": {"x": [1e-12]}}
    files = result_files(Result("exact", "optimal", 1.0, schedule=Schedule.from_dict(stored)))
    assert files["operation.csv"] == b"hour,unserved,b7 unserved,overload\n1,2.0,2.0,0.0\n"
    assert files.keys() & set(NETWORK_FILES) == {"flows.csv"}


def test_binding_limits_are_grouped_and_scenarios_add_up():
    binding = [BindingLimit("a", None, t, "forward", 9, 1.0) for t in (1, 2, 3, 5)]
    binding += [BindingLimit("a", "b", 4, "forward", 9, 2.0, scenario) for scenario in (1, 2)]
    binding += [BindingLimit("c", None, t, "forward", 9, 0.5) for t in range(1, 17, 2)]
    assert binding_rows(binding) == [
        ("a", "b", "4", 4.0),
        ("a", None, "1-3, 5", 1.0),
        ("c", None, "1, 3, 5, 7, 9 and 3 more", 0.5),
    ]


def test_the_terminal_stays_brief(congested):
    case, result = congested
    many = tuple(BindingLimit(f"l{n}", None, 1, "forward", 9, n) for n in range(1, 31))
    lines = network_view(case.network, replace(result, binding=many), 60).splitlines()
    assert (len(lines), lines[3].split()[0]) == (12, "l30")
    assert lines[-1].startswith("and 22 more")
    assert price_range(pd.DataFrame({"a": [1, 2], "b": [1, 2]}), 60).startswith("All buses share")


def test_the_drawing_shows_the_most_congested_period(congested):
    case, result = congested
    figure = result.plot_network(case)
    [axes] = figure.axes
    assert figure.get_suptitle() == "The grid in hour 2"
    places = {text.get_text(): np.array(text.get_position()) for text in axes.texts}
    assert places.keys() == {A, B, C, "10.00", "30.00", "50.00", "10", "70", "80"}
    assert [drawn.get_linewidth() > 2 for drawn in axes.lines] == [True, False, False]
    tip, *base = next(p for p in axes.patches if isinstance(p, Polygon)).get_xy()[:3]
    assert (tip - np.mean(base, axis=0)) @ (places[C] - places[A]) > 0  # against the line's own way
    assert "full" not in legend_of(result.plot_network(case, period=1))
    assert images(figure, ["svg"]) == images(result.plot_network(case), ["svg"])


def test_parallel_lines_both_show_and_one_binds_in_a_contingency(secured):
    case, result = secured
    figure = result.plot_network(case)
    first, second = (drawn.get_xydata()[20] for drawn in figure.axes[0].lines)
    assert np.hypot(*(first - second)) > 0.2
    assert "binds in a contingency" in legend_of(figure)


def test_what_cannot_be_drawn_is_refused(congested, secured):
    case, result = congested
    for period in (0, 4, 1.5, "2", True):
        with pytest.raises(CaseError, match="from 1 to 3"):
            result.plot_network(case, period)
    with pytest.raises(CaseError, match="not of this network"):
        result.plot_network(secured[0])
    with pytest.raises(CaseError, match="no network"):
        result.plot_network(load_case("kazarlis10"))
    with pytest.raises(CaseError, match="no schedule"):
        Result("exact", "infeasible", 1.0).plot_network(case)
    assert not plt.get_fignums()


def test_a_large_grid_shows_its_fullest_lines_and_no_drawing():
    layout = grid({"ac": line(A, C)}, [50], dear=C)
    layout["network"]["buses"] |= {f"b{n}": {"demand": n} for n in range(1, 41)}
    layout["network"]["lines"] |= {f"l{n}": line(A, f"b{n}", limit=50) for n in range(1, 41)}
    case = load_case(layout)
    stored = {"commitment": {"G": [1]}, "dispatch": {"G": [5.0]}}
    stored["flows"] = {"ac": [0.0]} | {f"l{n}": [n] for n in range(1, 41)}
    result = Result("exact", "optimal", 1.0, schedule=Schedule.from_dict(stored))
    [(name, figure)] = figures_of(case, result).items()
    rows = [label.get_text() for label in figure.axes[0].get_yticklabels()]
    assert (name, rows) == ("loading", [f"l{n}" for n in range(40, 28, -1)])
    with pytest.raises(CaseError, match="room for 40 buses"):
        result.plot_network(case)


@pytest.mark.parametrize("ends", [[(n, n + 1) for n in range(19)], [(0, n) for n in range(1, 20)]])
def test_no_two_buses_overlap(ends):
    box = np.array([0.45, 0.3])
    places = bus_places(20, ends, np.array([3.3, 4.3]), box)
    assert all((np.abs(a - b) > box).any() for a, b in combinations(places, 2))


def test_loading_is_that_of_the_worst_contingency_and_scenario(secured):
    case, result = secured
    schedule = result.schedule
    state = network_state(case.network, schedule)
    assert state.loading().to_numpy() == pytest.approx(40 / 60)
    assert emergency_loading(case.network, state).to_numpy() == pytest.approx(1)
    day = ScenarioDispatch.from_dict({"unserved": [0.0]})
    days = tuple(replace(day, flows=schedule.flows * share) for share in (0.5, -1.5))
    state = network_state(case.network, replace(schedule, scenarios=days))
    assert state.loading().to_numpy() == pytest.approx(1)
    assert emergency_loading(case.network, state).to_numpy() == pytest.approx(1.5)


def test_an_overload_is_marked_and_the_pictures_fit_one_column():
    figures = figures_of(*solved(triangle(overload_price=15)))
    assert "overloaded, up to 125.0%" in legend_of(figures["loading"])
    assert "overloaded" in legend_of(figures["network"])
    for figure in figures.values():
        figure.draw_without_rendering()
        assert min(text.get_size() for text in figure.findobj(Text) if text.get_text()) >= 7
        box = figure.get_tightbbox()
        assert 0 <= box.x0 < box.x1 <= 3.5


def test_a_picture_with_nothing_to_show_is_left_out(congested):
    assert list(figures_of(*solved(triangle(limit=None)))) == ["nodal-prices", "network"]
    case, result = congested
    unpriced = replace(result, prices=None, nodal_prices=None, binding=())
    assert list(figures := figures_of(case, unpriced)) == ["loading", "network"]
    assert figures["network"].get_suptitle().endswith("hour 2")
    assert "no prices" in network_view(case.network, unpriced, 60)


def test_a_spike_does_not_flatten_the_prices():
    prices = pd.DataFrame({"a": [20, 22, 21], "b": [25, -300, 10_000]}, index=[1, 2, 3])
    [axes] = price_picture(prices, prices["a"], "a day", 60).axes
    low, high = axes.get_ylim()
    assert axes.get_yscale() == "symlog"
    assert -1000 < low < -300 < 10_000 < high < 30_000


def test_each_block_has_its_own_pictures(congested):
    model = pyo.ConcreteModel()
    model.east, model.west = pyo.Block(), pyo.Block()
    for block in (model.east, model.west):
        build_model(congested[0], block=block)
        for objective in list(block.component_objects(pyo.Objective)):
            objective.deactivate()
    costs = [o.expr for o in model.component_objects(pyo.Objective)]
    model.total = pyo.Objective(expr=sum(costs))
    result = solve_exact(model)
    pictures = list(of_networks(summary_of(model), result.schedule, "a day", result))
    assert [picture.name for picture in pictures[2::3]] == ["network", "network-2"]
    assert pictures[-1].figure.get_suptitle() == "Grid of west in a day in hour 2"


def test_a_report_and_a_notebook_list_the_binding_lines_as_text(congested, monkeypatch):
    monkeypatch.setattr("validation.output.page.images", lambda _: {"svg": b""})
    case, result = congested
    comparison = Comparison(result, (), outline=summary_of_case(case))
    made = provenance_of(comparison, methods.of_comparison(comparison), "compare", None)
    files = comparison_report(comparison).files(made, "report.html")
    assert {"binding-lines.csv", "loading.svg", "nodal-prices.svg", "network.svg"} <= files.keys()
    assert files["report.html"].count(b"a DC network of 3 buses") == 3  # note, method and hash
    for html in (files["report.html"].decode(), result._repr_html_()):
        assert ">=a&lt;i&gt;c</td>" in html
        assert "<i>" not in html
        assert "<b>" not in html


def test_the_method_counts_the_contingencies(secured):
    case, result = secured
    assert "with 2 single-line contingencies)" in methods.of_result(result, summary_of_case(case))


def test_a_campaign_knows_a_network_by_its_flows(secured):
    results = {"grid": secured[1].to_dict(), "plain": {"cost": 1.0}, "failed": None}
    trials = [SimpleNamespace(case=name, result=result) for name, result in results.items()]
    [(name, words)] = stored_networks(SimpleNamespace(trials=trials)).items()
    assert (name, words.split(",")[0]) == ("grid", "a DC network of 2 lines")
