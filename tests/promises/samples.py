"""Tiny inputs, and what public calls make of them. Every release must be able to run this."""

import io
import json
import shutil
import zipfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import heuristics
import ucmodel
import ucmodel.wind
import validation
from heuristics.optimisers.swarm import Swarm
from validation.cli import main

RELEASES = sorted(Path(__file__).parent.glob("releases/[0-9]*"))


def unit(low, high, constant, linear, quadratic=0, **more):
    return {
        "power_output_minimum": low,
        "power_output_maximum": high,
        "quadratic_production": {"quadratic": quadratic, "linear": linear, "constant": constant},
        "startup": [{"lag": 1, "cost": 30}, {"lag": 3, "cost": 60}],
        "time_up_minimum": 1,
        "time_down_minimum": 1,
        "unit_on_t0": 0,
        "time_up_t0": 0,
        "time_down_t0": 1,
    } | more


ON = {"unit_on_t0": 1, "time_up_t0": 2, "time_down_t0": 0}
PLAIN = {
    "name": "plain",
    "time_periods": 3,
    "demand": [50, 150, 80],
    "thermal_generators": {
        "A": unit(10, 100, 100, 10, **ON),
        "B": unit(20, 80, 50, 20, shutdown_cost=5),
    },
}
SHORT = PLAIN | {"name": "short", "demand": [50, 200, 80]}
FARM = {"rated_power": 40, "cut_in_speed": 3, "rated_speed": 12, "cut_out_speed": 25}
FARM |= {"weibull_shape": 2, "weibull_scale": [8, 9, 7], "calm_probability": [0.1, 0, 0.05]}
WINDY = PLAIN | {"name": "windy", "wind_farms": {"W": FARM}}

RAMPS = {"ramp_up_limit": 45, "ramp_down_limit": 40}
RAMPS |= {"ramp_startup_limit": 55, "ramp_shutdown_limit": 50}
# Every figure that tables can hold.
TABULAR = PLAIN | {
    "name": "tabular",
    "reserves": [5, 12.5, 8],
    "thermal_generators": {
        "A": unit(10, 100, 100, 10, 0.0125, **ON, **RAMPS, power_output_t0=60, must_run=1),
        "B": unit(20, 80, 50, 20, 0.002, **RAMPS, time_up_minimum=2, shutdown_cost=5),
    },
    "renewable_generators": {
        "wind": {"power_output_minimum": [0, 0, 0], "power_output_maximum": [4, 22.5, 9]}
    },
}
# And those that only JSON can.
POINTS = [{"mw": 5, "cost": 150}, {"mw": 30, "cost": 800}, {"mw": 70, "cost": 2100}]
TIERS = [{"lag": 1, "cost": 40}, {"lag": 2, "cost": 25}, {"lag": 4, "cost": 70}]
KINKED = unit(5, 70, 0, 0, **ON, **RAMPS, power_output_t0=52, startup=TIERS)
del KINKED["quadratic_production"]
FULL = TABULAR | {
    "name": "full",
    "demand": [90, 150, 80],
    "thermal_generators": TABULAR["thermal_generators"]
    | {"C": KINKED | {"piecewise_production": POINTS}},
    "renewable_generators": {
        "sun": {"power_output_minimum": [0, 2, 1], "power_output_maximum": [4, 22.5, 9]}
    },
    "wind_farms": {"W": FARM},
}

STORE = {"level_maximum": 60, "charge_maximum": 25, "discharge_maximum": 20, "level_t0": 10}
STORE |= {"charge_efficiency": 0.9, "discharge_cost": 1.5, "final_level_minimum": 5}
LINE = {"reactance": 0.1, "limit": 50, "emergency_limit": 65}
# A network, a store and an outage, in the figures that tables can hold.
GRID = {
    "name": "grid",
    "time_periods": 4,
    "demand": [50, 120, 110, 60],
    "thermal_generators": {
        "A": unit(10, 100, 100, 10, **ON, bus="north"),
        "B": unit(20, 80, 50, 20, bus="city", outages=[{"first": 3, "last": 3, "available": 40}]),
    },
    "stores": {"S": STORE | {"bus": "city"}},
    "network": {
        "buses": {"north": {}, "city": {"load_share": 1}},
        "lines": {
            "east": LINE | {"from_bus": "north", "to_bus": "city"},
            "west": LINE | {"from_bus": "city", "to_bus": "north", "overload_price": 400},
        },
        "contingencies": ["east", "west"],
    },
}
# And the rest of real operation.
OPERATED = GRID | {
    "name": "operated",
    "period_minutes": 30,
    "timestamps": [f"2025-01-01T{time}" for time in ("00:00", "00:30", "01:00", "01:30")],
    "reserves": [5, 5, 30, 5],
    "flexible_loads": {"F": {"demand": 15, "value": [30, 5, 5, 30], "bus": "north"}},
    "reserve_products": {"fast": {"requirement": 8, "units": ["A"], "shortfall_price": 70}},
    "lost_load_price": 900,
    "surplus_price": 40,
    "reserve_shortfall_price": 3,
}
RIPPLE = {"valve_point": {"amplitude": 30, "frequency": 0.06}}
CURVED = PLAIN | {
    "name": "curved",
    "emission_cap": 400,
    "emission_price": 2,
    "thermal_generators": {
        "A": unit(10, 100, 100, 10, **ON, **RIPPLE, emissions={"linear": 1.2}),
        "B": unit(20, 80, 50, 20, prohibited_zones=[[45, 55]], emissions={"linear": 0.4}),
    },
}
INPUTS = PLAIN, SHORT, WINDY, TABULAR, FULL, GRID, OPERATED, CURVED

SPEEDS = pd.DataFrame(
    {
        "time": pd.date_range("2025-01-01", periods=24 * 30, freq="h"),
        "speed": (8 * np.random.default_rng(0).weibull(2, 24 * 30)).round(1),
    }
)
BROKEN = pd.DataFrame({"hour": [1, 2, 3], "A": [50, 100, 80], "B": [0, 40, 0]})  # 10 MW short
QUICK = {"evaluations": 4, "agents": 2, "workers": 1}


def write_inputs(folder):
    for case in INPUTS:
        (folder / f"{case['name']}.json").write_text(json.dumps(case))
    SPEEDS.to_csv(folder / "speeds.csv", index=False)
    BROKEN.to_csv(folder / "broken.csv", index=False)
    (folder / "claims.csv").write_text("case,method,cost\nplain.json,GA,3655\n")
    (folder / "on.csv").write_text("hour,A,B\n1,1,0\n2,1,1\n3,1,0\n")


def unpack(archive, folder):
    with zipfile.ZipFile(archive) as files:
        files.extractall(folder)


def command(line, folder="."):
    """The exit status of `ucmodel LINE`, and what it printed."""
    out, err, status = io.StringIO(), io.StringIO(), 0
    with chdir(folder), redirect_stdout(out), redirect_stderr(err):
        try:
            main(line.split())
        except SystemExit as ending:
            status = ending.code or 0
    assert status in (0, 1), f"ucmodel {line}: {err.getvalue()}"
    return status, out.getvalue()


def model_of(case, **options):
    return ucmodel.build_model(ucmodel.load_case(case), **options)


def with_a_failure(stored, folder):
    """A stored campaign with one trial marked as failed. Running one would start a process."""
    shutil.copytree(stored / "campaigns/plain", folder)
    [path] = folder.glob("trials/full/random.0.json")
    failure = {"result": None, "history": [], "error": "RuntimeError: out of luck"}
    path.write_text(json.dumps(json.loads(path.read_bytes()) | failure))
    return folder


def objects(stored, folder):
    """By name, a function that gives one of each thing that a public call returns."""
    windy = ucmodel.load_case(WINDY)

    def swarm():
        made = Swarm(lambda x: float(x @ x), -np.ones(2), np.ones(2), budget=9)
        made.scatter(3, np.random.default_rng(0))
        return made

    def solved(case, **options):
        return ucmodel.solve_exact(model_of(case, **options))

    def checked(schedule, claim):
        return validation.check(model_of(PLAIN), schedule, claimed_cost=claim)

    def rolled_windows():
        windows = []
        ucmodel.roll(ucmodel.load_case(GRID), 2, progress=lambda window, _: windows.append(window))
        return windows

    def search_events():
        events = []
        heuristics.solve(model_of(PLAIN), "priority-list", callback=events.append)
        return events

    def judged_claims():
        return validation.check_claims(pd.DataFrame({"method": ["GA"], "cost": [73_000]}), "wood4")

    makers = {
        "case": lambda: ucmodel.load_case(FULL),
        "piecewise_unit": lambda: ucmodel.load_case(FULL).thermal_generators["C"],
        "formulation": lambda: ucmodel.Formulation.named("knueven"),
        "interrupted": lambda: ucmodel.Interrupted(None),
        "result": lambda: solved(PLAIN),
        "infeasible_result": lambda: solved(SHORT),
        "scenario_result": lambda: solved(WINDY, scenarios=2),
        "scenarios": lambda: ucmodel.wind.draw_scenarios(windy, 2),
        "fit": lambda: ucmodel.wind.fit_wind(SPEEDS),
        "problem": lambda: heuristics.Problem(model_of(PLAIN)),
        "swarm": swarm,
        "audit": lambda: checked(solved(PLAIN), "3655"),
        "failed_audit": lambda: checked(BROKEN, None),
        "comparison": lambda: validation.compare(model_of(PLAIN), 2, ["gwo", "hho"], **QUICK),
        "success": lambda: made["comparison"]().success(made["comparison"]().methods[0]),
        "campaign": lambda: validation.load_campaign(with_a_failure(stored, folder / "campaign")),
        "formulation_study": lambda: validation.compare_formulations(windy, ["knueven"]),
        "simulation": lambda: validation.simulate(model_of(WINDY), solved(WINDY), 20),
        "risk_study": lambda: validation.cost_against_risk(
            windy, confidences=[0.6], scenarios=2, samples=20, method="exact"
        ),
        "scenario_values": lambda: validation.scenario_values(windy, 2),
        "operated_case": lambda: ucmodel.load_case(OPERATED),
        "curved_case": lambda: ucmodel.load_case(CURVED),
        "grid_result": lambda: solved(GRID),
        "windows": rolled_windows,
        "search_events": search_events,
        "family": lambda: ucmodel.Family("one_start", "A unit starts once at most"),
        "improved": lambda: heuristics.Improved("gwo"),
        "front": lambda: validation.front(model_of(CURVED), 2),
        "claims": judged_claims,
    }
    made = {name: cache(make) for name, make in makers.items()}
    return made
