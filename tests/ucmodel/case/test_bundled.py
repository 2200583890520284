import pytest

from ucmodel import build_model, load_case, solve_exact
from ucmodel.io.bundled import bundled_cases

SIZES = {f"kazarlis{units}": units for units in (10, 20, 40, 60, 80, 100)} | {"ieee19": 19}


@pytest.mark.parametrize("name", SIZES)
def test_each_system_comes_with_and_without_wind(name):
    thermal, windy = load_case(name), load_case(f"{name}-wind")
    assert list(thermal.thermal_generators) == [f"G{g + 1}" for g in range(SIZES[name])]
    assert thermal.time_periods == 24
    assert thermal.reserves == pytest.approx([mw / 10 for mw in thermal.demand])
    assert (list(thermal.renewables), list(windy.renewables)) == ([], ["W1"])
    assert windy.model_copy(update={"name": name, "wind_farms": {}}) == thermal


def test_the_larger_systems_repeat_the_ten_units():
    ten, forty = load_case("kazarlis10"), load_case("kazarlis40")
    assert sum(unit.p_max for unit in ten.thermal_generators.values()) == 1662
    assert (max(ten.demand), sum(ten.demand)) == (1500, 27_100)
    assert list(forty.thermal_generators.values()) == list(ten.thermal_generators.values()) * 4
    assert forty.demand == tuple(4 * mw for mw in ten.demand)


@pytest.mark.parametrize(("name", "optimum"), [("wood4", 73_804.64), ("ieee54", 1_643_544.84)])
def test_a_system_has_its_known_optimum(name, optimum):
    result = solve_exact(build_model(load_case(name)), gap=1e-4)
    assert result.bound - 0.01 <= optimum <= result.cost + 0.01


def test_the_grid_costs_more_with_its_limits_and_more_again_with_its_contingencies():
    secure = load_case("grid6")
    assert set(secure.network.lines) - set(secure.network.outages) == {"town-village"}
    intact = secure.network.model_copy(update={"contingencies": ()})
    cases = [secure.model_copy(update={"network": n}) for n in (None, intact, secure.network)]
    results = [solve_exact(build_model(case), gap=0) for case in cases]
    assert [r.cost for r in results] == pytest.approx([190_765, 198_505.55, 210_696.25], abs=0.01)
    assert len({str(r.to_dict()["commitment"]) for r in results}) == 3


def test_stand_ins_are_marked():
    published = {name for name, case in bundled_cases().items() if not case.stand_ins}
    curved = {"ucp13", "sinha13-1800", "sinha13-2520", "sinha40", "kazarlis10-emissions"}
    assert published == SIZES.keys() - {"ieee19"} | {"ieee54", "wood4", "grid6"} | curved
    assert bundled_cases()["ieee19-wind"].stand_ins == ("units", "load", "wind farm")
