"""The cases that the benchmarks run on."""

import os
import warnings
from pathlib import Path

import numpy as np

import ucmodel
from tests.support.awkward import first_hours, random_layout

OPTIMA = {
    "kazarlis10": 563_937.69,
    "kazarlis10-wind": 491_699.36,
    "kazarlis20": 1_123_297.43,
    "kazarlis20-wind": 1_048_382.15,
    "ieee19": 978_242.21,
    "ieee19-wind": 929_776.29,
    "kazarlis40": 2_242_575.50,
    "kazarlis60": 3_359_955.01,
    "kazarlis80": 4_480_324.00,
    "kazarlis100": 5_597_770.34,
}
# Lower bounds for files of pglib-uc, from long runs of HiGHS and from published runs of Gurobi.
BOUNDS = {
    "rts_gmlc/2020-07-06": 3_728_881.25,
    "rts_gmlc/2020-03-05": 2_509_486.94,
    "rts_gmlc/2020-01-27": 1_230_407.98,
    "ca/2014-09-01_reserves_3": 48_404.57,
    "ferc/2015-01-01_hw": 41_482_399.55,
}
BEST_KNOWN = {
    "rts_gmlc/2020-07-06": 3_729_194.92,
    "rts_gmlc/2020-03-05": 2_509_713.53,
    "rts_gmlc/2020-01-27": 1_230_475.37,
}
# Instances of UnitCommitment.jl: the best known cost, from long runs of a separate model on HiGHS.
UCJL = {
    "orlib-10": 1_931_171.62,
    "orlib-100": 17_084_711.06,
    "tejada-168h-36": 5_049_475.36,
    "matpower-case118": 5_765_774.99,
    "matpower-case1354pegase": 19_109_063.36,
}


def pglib_days():
    """The name of every file in the folder of pglib-uc."""
    folder = Path(os.environ["PGLIB_UC"])
    return sorted(f.relative_to(folder).as_posix()[:-5] for f in folder.rglob("*.json"))


def source(name):
    """What `load_case` takes for a name here: a function below and its numbers, as `ramped-1`."""
    if name in UCJL:
        return Path(os.environ["GRIDS"], "ucjl", f"{name}.json.gz")
    if " on " in name:
        return on_its_grid(*name.split(" on "))
    kind, *numbers = name.split("-")
    if kind in (
        makers := {f.__name__: f for f in (varied, ramped, hours, cap, awkward, week, stressed)}
    ):
        return makers[kind](*map(int, numbers))
    path = Path(os.environ.get("PGLIB_UC", ""), f"{name}.json")
    return path if path.is_file() else name


def on_its_grid(day, lines):
    """A day of RTS-GMLC on its 120 lines, with the prices that UnitCommitment.jl's files have."""
    network = Path(os.environ["GRIDS"], "rts", "RTS_GMLC.m")
    with warnings.catch_warnings(action="ignore"):  # about its DC line
        case = ucmodel.load_case(
            source(day), network=network, contingencies={"lines": "none", "N-1": "all"}[lines]
        )
    layout = case.model_dump() | {"lost_load_price": 10_000}
    for line in layout["network"]["lines"].values():
        line["overload_price"] = 5000
    return layout


def stressed(load, limits):
    """PEGASE, with its loads and its lines' limits at so many per cent."""
    layout = ucmodel.load_case(source("matpower-case1354pegase")).model_dump(exclude={"demand"})
    for bus in layout["network"]["buses"].values():
        bus["demand"] = bus["demand"] and [mw * load / 100 for mw in bus["demand"]]
    for line in layout["network"]["lines"].values():
        for name in ("limit", "emergency_limit"):
            line[name] = line[name] and line[name] * limits / 100
    return layout


def week():
    """The ten units, with each day's load a share of the standard day's."""
    case = ucmodel.load_case("kazarlis10")
    demand = np.outer([1, 0.97, 0.99, 0.96, 0.93, 0.8, 0.76], case.demand).ravel()
    return _case(case.model_dump()["thermal_generators"], demand, reserve=0.1)


def hours(count):
    return first_hours("ucp13", count).model_dump()


def cap(tons):
    return ucmodel.load_case("kazarlis10-emissions", emission_cap=tons).model_dump()


def awkward(seed):
    """Two in three have a cap, of 96 % of what a cheap schedule emits."""
    layout = random_layout(seed)
    rough = ucmodel.solve_exact(ucmodel.build_model(ucmodel.load_case(layout)), gap=0.05).emissions
    return layout | {"emission_cap": round(0.96 * rough) if seed % 3 and rough else None}


def varied(units, hours):
    """Kazarlis's units, with each limit and cost changed by up to 10 %, so that none are alike."""
    rng, base = np.random.default_rng(units), ucmodel.load_case("kazarlis10")
    kinds, fleet = list(base.thermal_generators.values()), {}
    for number in range(units):
        unit = fleet[f"G{number + 1}"] = kinds[number % 10].model_dump()
        for holder, names in (
            (unit, ("power_output_minimum", "power_output_maximum")),
            (unit["quadratic_production"], ("quadratic", "linear", "constant")),
            *((tier, ("cost",)) for tier in unit["startup"]),
        ):
            for name in names:
                holder[name] *= rng.uniform(0.9, 1.1)
    capacity = sum(unit["power_output_maximum"] for unit in fleet.values())
    demand = np.resize(base.demand, hours) * capacity / sum(unit.p_max for unit in kinds)
    return _case(fleet, demand, reserve=0.1)


def ramped(seed):
    """4 to 7 units over 3 to 12 hours, in which ramps, start limits and initial states bind."""
    rng = np.random.default_rng(seed)
    fleet = {f"G{g + 1}": _ramped_unit(rng) for g in range(rng.integers(4, 8))}
    capacity = sum(unit["power_output_maximum"] for unit in fleet.values())
    level, demand = sum(unit["power_output_t0"] for unit in fleet.values()), []
    for _ in range(rng.integers(3, 13)):
        level = np.clip(level + rng.normal(0, 0.11 * capacity), 0.15 * capacity, 0.8 * capacity)
        demand.append(level)
    return _case(fleet, np.array(demand), reserve=0.08)


def _ramped_unit(rng):
    high = rng.uniform(50, 250)
    low, is_on = high * rng.uniform(0.15, 0.6), bool(rng.integers(2))
    up, down, held = rng.integers(1, 5, 3).tolist()
    return {
        "power_output_minimum": low,
        "power_output_maximum": high,
        "quadratic_production": {
            "quadratic": rng.uniform(0, 0.03),
            "linear": rng.uniform(10, 40),
            "constant": rng.uniform(50, 600),
        },
        "startup": [
            {"lag": down, "cost": rng.uniform(50, 600)},
            {"lag": down + 2, "cost": rng.uniform(600, 1500)},
        ],
        "time_up_minimum": up,
        "time_down_minimum": down,
        "ramp_up_limit": (high - low) * rng.uniform(0.15, 0.7),
        "ramp_down_limit": (high - low) * rng.uniform(0.15, 0.7),
        "ramp_startup_limit": rng.uniform(low, (low + high) / 2),
        "ramp_shutdown_limit": rng.uniform(low, (low + high) / 2),
        "unit_on_t0": is_on,
        "time_up_t0": held * is_on,
        "time_down_t0": held * (not is_on),
        "power_output_t0": rng.uniform(low, high) * is_on,
    }


def _case(fleet, demand, reserve):
    return {
        "time_periods": len(demand),
        "demand": demand.tolist(),
        "reserves": (reserve * demand).tolist(),
        "thermal_generators": fleet,
    }
